//! The elements of a `<hibernatetool>` that run exporters, with the defaults of Hibernate Tools.

use std::path::PathBuf;

use super::file_sets::FileSet;
use super::hibernatetool::check_attributes;
use super::{Build, children};
use crate::base::diagnostic::Diagnostic;
use crate::read::xml::Element;
use crate::tools::export::query_results::HQL;
use crate::tools::export::templates::needs_porting;
use crate::tools::export::user_template::PROGRAM;
use crate::tools::export::{Exporter, Properties};
use crate::tools::generate::Job;

pub struct ExporterElement {
    pub name: &'static str,
    exporter: Exporter,
    /// Besides the common ones.
    attributes: &'static [Attribute],
}

struct Attribute {
    name: &'static str,
    /// The exporter's property that it sets.
    property: &'static str,
    default: Option<&'static str>,
}

const fn attribute(name: &'static str) -> Attribute {
    Attribute {
        name,
        property: name,
        default: None,
    }
}

impl Attribute {
    const fn setting(self, property: &'static str) -> Self {
        Self { property, ..self }
    }

    const fn or(self, default: &'static str) -> Self {
        let default = Some(default);
        Self { default, ..self }
    }
}

const COMMON_ATTRIBUTES: [&str; 3] = ["destdir", "templatepath", "templateprefix"];
const JDK: Attribute = attribute("jdk").setting("jdk5");
const JDK5: Attribute = attribute("jdk5").or("false");
const EJB3: Attribute = attribute("ejb3").or("false");
const EXPORTER_CLASS: Attribute = attribute("exporterclass");

pub const EXPORTER_ELEMENTS: [ExporterElement; 8] = [
    ExporterElement {
        name: "hbm2java",
        exporter: Exporter::Java,
        attributes: &[JDK, JDK5, EJB3],
    },
    ExporterElement {
        name: "hbm2dao",
        exporter: Exporter::Dao,
        attributes: &[JDK, JDK5, EJB3],
    },
    ExporterElement {
        name: "hbm2hbmxml",
        exporter: Exporter::Hbm,
        attributes: &[],
    },
    ExporterElement {
        name: "hbm2cfgxml",
        exporter: Exporter::Cfg,
        attributes: &[EJB3],
    },
    ExporterElement {
        name: "hbm2ddl",
        exporter: Exporter::Ddl,
        attributes: &[
            attribute("export").or("true"),
            attribute("update").or("false"),
            attribute("drop").or("false"),
            attribute("create").or("true"),
            attribute("outputfilename").setting("file").or(""),
            attribute("delimiter").or(";"),
            attribute("format").or("false"),
            attribute("haltonerror").or("false"),
            attribute("console"),
        ],
    },
    ExporterElement {
        name: "hbm2doc",
        exporter: Exporter::Doc,
        attributes: &[],
    },
    ExporterElement {
        name: "query",
        exporter: Exporter::Query,
        attributes: &[attribute("destfile").or("")],
    },
    ExporterElement {
        name: "hbmtemplate",
        exporter: Exporter::Template,
        attributes: &[
            attribute("template").setting("template_name"),
            attribute("filepattern").setting("file_pattern"),
            attribute("foreach").setting("for_each"),
            EXPORTER_CLASS,
            JDK5,
            EJB3,
        ],
    },
];

impl Build {
    /// The job for an exporter's `element` in the task `tool`.
    pub(super) fn job(
        &self,
        tool: &Element,
        element: &Element,
        known: &ExporterElement,
    ) -> Result<Job, Diagnostic> {
        let mut names: Vec<&str> = known.attributes.iter().map(|it| it.name).collect();
        names.extend(COMMON_ATTRIBUTES);
        check_attributes(element, &names)?;

        let exporter = known.exporter;
        let error = |message: &str| Diagnostic::error(&element.location, message);
        let mut properties = self.job_properties(tool, element, known)?;
        if let Some(class) = properties.get(EXPORTER_CLASS.property) {
            return Err(needs_porting(&format!("the exporter class `{class}`")));
        }
        if exporter == Exporter::Template && properties.get(PROGRAM.name).is_some() {
            return Err(error("a program runs only from `hibernaut generate`"));
        }
        if exporter == Exporter::Query {
            properties.set(HQL.name, &self.queries(element));
        }

        let destination = self
            .file(element, "destdir")?
            .or(self.file(tool, "destdir")?);
        let templates = self.job_templates(tool, element)?;
        let out = match (destination, exporter) {
            (Some(folder), _) => folder,
            (None, Exporter::Query | Exporter::Ddl) => self.base.clone(),
            (None, _) => return Err(error("this needs a `destdir`, here or on its task")),
        };
        let job = Job {
            exporter,
            properties,
            out,
            templates,
        };
        job.check(&self.base)?;
        Ok(job)
    }

    /// Each of these overrides the one before: the defaults, the task's properties, the element's
    /// properties, and the element's attributes.
    fn job_properties(
        &self,
        tool: &Element,
        element: &Element,
        known: &ExporterElement,
    ) -> Result<Properties, Diagnostic> {
        let mut properties = Properties::default();
        for attribute in known.attributes {
            if let Some(default) = attribute.default {
                properties.set(attribute.property, default);
            }
        }
        self.add_nested_properties(tool, &mut properties)?;
        self.add_nested_properties(element, &mut properties)?;
        for attribute in known.attributes {
            if let Some(value) = self.attribute(element, attribute.name) {
                properties.set(attribute.property, &value);
            }
        }
        Ok(properties)
    }

    fn add_nested_properties(
        &self,
        parent: &Element,
        properties: &mut Properties,
    ) -> Result<(), Diagnostic> {
        for set in children(parent, "propertyset") {
            properties.0.extend(self.property_set(set)?);
        }
        for property in children(parent, "property") {
            let first_of =
                |names: &[&str]| names.iter().find_map(|it| self.attribute(property, it));
            if let Some(name) = first_of(&["key", "name"])
                && let Some(value) = first_of(&["value", "path", "file"])
            {
                properties.set(&name, &value);
            }
        }
        Ok(())
    }

    /// The element's own text and that of each `<hql>` in it, as one script.
    fn queries(&self, element: &Element) -> String {
        let queries: Vec<String> = std::iter::once(element)
            .chain(children(element, "hql"))
            .map(|it| self.expanded(it.text()))
            .filter(|query| !query.is_empty())
            .collect();
        queries.join("\n;\n")
    }

    /// The folders of the element and of its task, and then the `templateprefix` in each of them.
    fn job_templates(&self, tool: &Element, element: &Element) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut folders = self.template_path(element)?;
        folders.extend(self.template_path(tool)?);
        if let Some(prefix) = self.attribute(element, "templateprefix") {
            let prefixed: Vec<PathBuf> = folders.iter().map(|it| it.join(&prefix)).collect();
            folders.extend(prefixed);
        }
        folders.retain(|folder| folder.is_dir());
        Ok(folders)
    }

    fn template_path(&self, element: &Element) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut entries =
            self.split_paths(&self.attribute(element, "templatepath").unwrap_or_default());
        for nested in children(element, "templatepath") {
            entries.extend(self.path(nested)?);
        }
        Ok(entries.iter().flat_map(FileSet::files).collect())
    }
}
