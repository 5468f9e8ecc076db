//! One `<hibernatetool>`: its configuration and its exporters, with the defaults of Hibernate
//! Tools.

use std::path::PathBuf;

use super::file_sets::FileSet;
use super::{Build, children, plain};
use crate::base::diagnostic::{Diagnostic, Location, Place};
use crate::base::text::simple_name;
use crate::read::project::named::Named;
use crate::read::project::{Candidate, Origin, Project, Resource, unfilled};
use crate::read::xml::Element;
use crate::tools::export::templates::needs_porting;
use crate::tools::export::{Exporter, Properties};
use crate::tools::generate::Job;
use crate::workspace::{Options, Unit};

const CONFIGURATIONS: [&str; 5] = [
    "configuration",
    "annotationconfiguration",
    "jpaconfiguration",
    "ejb3configuration",
    "jdbcconfiguration",
];

const CONFIGURATION_ATTRIBUTES: &str = "configurationfile propertyfile entityresolver namingstrategy persistenceunit packagename revengfile \
    reversestrategy detectmanytomany detectonetoone detectoptimisticlock detectoptmisticlock preferbasiccompositeids";

/// Each element, its exporter, and its own attributes with their defaults. An attribute sets the
/// property after its `>`, or else its namesake.
const EXPORTERS: [(&str, Exporter, &str); 8] = [
    ("hbm2java", Exporter::Java, "jdk>jdk5 jdk5=false ejb3=false"),
    ("hbm2dao", Exporter::Dao, "jdk>jdk5 jdk5=false ejb3=false"),
    ("hbm2hbmxml", Exporter::Hbm, ""),
    ("hbm2cfgxml", Exporter::Cfg, "ejb3=false"),
    (
        "hbm2ddl",
        Exporter::Ddl,
        "export=true update=false drop=false create=true outputfilename>file= delimiter=; format=false haltonerror=false console",
    ),
    ("hbm2doc", Exporter::Doc, ""),
    ("query", Exporter::Query, "destfile="),
    (
        "hbmtemplate",
        Exporter::Template,
        "template>template_name filepattern>file_pattern foreach>for_each exporterclass jdk5=false ejb3=false",
    ),
];

/// The attributes that switch off a detection.
const DETECTIONS: [(&str, &str); 5] = [
    ("detectmanytomany", "many-to-many"),
    ("detectonetoone", "one-to-one"),
    ("detectoptimisticlock", "optimistic-lock"),
    ("detectoptmisticlock", "optimistic-lock"),
    ("preferbasiccompositeids", "basic-composite-ids"),
];

pub struct Task {
    pub location: Location,
    base: PathBuf,
    classpath: Vec<FileSet>,
    mappings: Vec<FileSet>,
    /// A hibernate.cfg.xml.
    file: Option<PathBuf>,
    is_jpa: bool,
    named: Named,
    pub jobs: Vec<Job>,
    pub warnings: Vec<Diagnostic>,
}

fn at(element: &Element, fault: Diagnostic) -> Diagnostic {
    if fault.place == Place::Nowhere {
        Diagnostic {
            place: Place::from(&element.location),
            ..fault
        }
    } else {
        fault
    }
}

fn check_attributes<'k>(
    element: &Element,
    known: impl Iterator<Item = &'k str> + Clone,
) -> Result<(), Diagnostic> {
    let is_known = |name: &str| {
        ["id", "description", "taskname"].contains(&name)
            || known.clone().any(|known| known == name)
    };
    element
        .attributes()
        .iter()
        .find(|(name, _)| !is_known(&plain(name)))
        .map_or(Ok(()), |(name, _)| {
            Err(Diagnostic::error(
                &element.location,
                format!("`<{}>` has no attribute `{name}`", element.name),
            )
            .suggesting(&plain(name), known.clone()))
        })
}

impl Build {
    fn file(&self, element: &Element, name: &str) -> Result<Option<PathBuf>, Diagnostic> {
        let Some(written) = self.attribute(element, name) else {
            return Ok(None);
        };
        match unfilled(&written) {
            Some(property) => Err(Diagnostic::error(
                &element.location,
                format!("the property `{property}` is not set"),
            )
            .with_help(format!("give it with -D{property}=…"))),
            None => Ok(Some(self.base.join(written))),
        }
    }

    fn properties_of(&self, element: &Element) -> Result<Vec<(String, String)>, Diagnostic> {
        let mut all = Vec::new();
        for set in children(element, "propertyset") {
            all.extend(self.property_set(set)?);
        }
        let own = |it: &Element| {
            let value = self
                .attribute(it, "value")
                .or(self.attribute(it, "path"))
                .or(self.attribute(it, "file"));
            self.attribute(it, "key")
                .or(self.attribute(it, "name"))
                .zip(value)
        };
        Ok(all
            .into_iter()
            .chain(children(element, "property").filter_map(own))
            .collect())
    }

    fn template_folders(&self, element: &Element) -> Result<Vec<PathBuf>, Diagnostic> {
        let listed = self.attribute(element, "templatepath").unwrap_or_default();
        let mut folders: Vec<PathBuf> = listed
            .split([':', ';'])
            .filter(|it| !it.is_empty())
            .map(|it| self.base.join(it))
            .collect();
        for nested in children(element, "templatepath") {
            folders.extend(self.path(nested)?.iter().flat_map(FileSet::files));
        }
        Ok(folders)
    }

    pub(super) fn task(&self, tool: &Element) -> Result<Task, Diagnostic> {
        check_attributes(
            tool,
            ["destdir", "templatepath", "classpath", "classpathref"].into_iter(),
        )?;
        let fault = |message: &str| Diagnostic::error(&tool.location, message);
        let configurations: Vec<&Element> = tool
            .children
            .iter()
            .filter(|it| CONFIGURATIONS.contains(&plain(&it.name).as_str()))
            .collect();
        let [configuration] = configurations[..] else {
            return Err(fault("this task needs exactly one configuration"));
        };
        let mut task = self.configuration(configuration)?;
        task.location = tool.location.clone();
        task.classpath = self.path(tool)?;
        let others = ["classpath", "templatepath", "property", "propertyset"];
        for element in tool.children.iter().filter(|it| {
            !others
                .iter()
                .chain(&CONFIGURATIONS)
                .any(|name| *name == plain(&it.name))
        }) {
            match EXPORTERS
                .iter()
                .find(|(name, ..)| *name == plain(&element.name))
            {
                Some((_, exporter, attributes)) => task.jobs.push(
                    self.job(tool, element, *exporter, attributes)
                        .map_err(|fault| at(element, fault))?,
                ),
                None if plain(&element.name) == "hbmlint" => {
                    task.warnings.push(Diagnostic::warning(
                        &element.location,
                        "`<hbmlint>` is skipped; `hibernaut check` does its work",
                    ))
                }
                None => {
                    let unknown = Diagnostic::error(
                        &element.location,
                        format!("there is no exporter `<{}>`", element.name),
                    );
                    return Err(unknown.suggesting(&element.name, EXPORTERS.map(|(name, ..)| name)));
                }
            }
        }
        if task.jobs.is_empty() && task.warnings.is_empty() {
            Err(fault("this task has no exporter"))
        } else {
            Ok(task)
        }
    }

    fn configuration(&self, element: &Element) -> Result<Task, Diagnostic> {
        check_attributes(element, CONFIGURATION_ATTRIBUTES.split_whitespace())?;
        let (kind, mut named, mut warnings) = (plain(&element.name), Named::default(), Vec::new());
        let foreign = |name: &str| {
            self.attribute(element, name)
                .filter(|class| !class.starts_with("org.hibernate."))
        };
        let strategy = self
            .file(element, "reversestrategy")?
            .filter(|file| file.is_file() && file.extension().is_none_or(|it| it != "java"));
        let classes = [
            ("entity resolver", foreign("entityresolver")),
            ("naming strategy", foreign("namingstrategy")),
            (
                "strategy",
                foreign("reversestrategy").filter(|_| strategy.is_none()),
            ),
        ];
        if let Some((what, class)) = classes
            .into_iter()
            .find_map(|(what, class)| Some((what, class?)))
        {
            return Err(at(element, needs_porting(&format!("the {what} `{class}`"))));
        }
        let naming =
            self.attribute(element, "namingstrategy")
                .map(|class| match simple_name(&class) {
                    "ImprovedNamingStrategy" => "improved",
                    "EJB3NamingStrategy" => "legacy-jpa",
                    "DefaultComponentSafeNamingStrategy" => "component-path",
                    _ => "legacy-hbm",
                });
        let off: Vec<&str> = DETECTIONS
            .iter()
            .filter(|(name, _)| self.flag(element, name) == Some(false))
            .map(|(_, detection)| *detection)
            .collect();
        let text = |file: Option<PathBuf>| file.map(|file| file.display().to_string());
        let values = [
            ("properties", text(self.file(element, "propertyfile")?)),
            ("unit", self.attribute(element, "persistenceunit")),
            ("naming", naming.map(str::to_owned)),
            (
                "reverse",
                (kind == "jdbcconfiguration").then(|| "true".to_owned()),
            ),
            ("package", self.attribute(element, "packagename")),
            ("reveng", text(self.file(element, "revengfile")?)),
            ("strategy", text(strategy)),
            ("without", Some(off.join(","))),
        ];
        named.values.extend(
            values
                .into_iter()
                .filter_map(|(key, value)| Some((key, value?))),
        );
        let file = self.file(element, "configurationfile")?;
        match kind.as_str() {
            "ejb3configuration" => warnings.push(Diagnostic::warning(
                &element.location,
                "`<ejb3configuration>` is the old name of `<jpaconfiguration>`",
            )),
            "annotationconfiguration" if file.is_none() => {
                return Err(Diagnostic::error(
                    &element.location,
                    "this needs a `configurationfile`",
                ));
            }
            _ => {}
        }
        Ok(Task {
            location: element.location.clone(),
            base: self.base.clone(),
            classpath: Vec::new(),
            mappings: children(element, "fileset")
                .map(|set| self.file_set(set))
                .collect::<Result<_, _>>()?,
            file,
            is_jpa: kind == "jpaconfiguration" || kind == "ejb3configuration",
            named,
            jobs: Vec::new(),
            warnings,
        })
    }

    fn job(
        &self,
        tool: &Element,
        element: &Element,
        exporter: Exporter,
        attributes: &str,
    ) -> Result<Job, Diagnostic> {
        let attributes = attributes.split_whitespace().map(|entry| {
            let (names, usual) = entry
                .split_once('=')
                .map_or((entry, None), |(names, usual)| (names, Some(usual)));
            (names.split_once('>').unwrap_or((names, names)), usual)
        });
        check_attributes(
            element,
            attributes.clone().map(|((name, _), _)| name).chain([
                "destdir",
                "templatepath",
                "templateprefix",
            ]),
        )?;
        let mut properties = Properties(
            attributes
                .clone()
                .filter_map(|((_, key), usual)| Some((key.to_owned(), usual?.to_owned())))
                .collect(),
        );
        properties.0.extend(
            self.properties_of(tool)?
                .into_iter()
                .chain(self.properties_of(element)?),
        );
        properties.0.extend(
            attributes.filter_map(|((name, key), _)| {
                Some((key.to_owned(), self.attribute(element, name)?))
            }),
        );
        if let Some(class) = properties.get("exporterclass") {
            return Err(needs_porting(&format!("the exporter class `{class}`")));
        }
        if exporter == Exporter::Template && properties.get("program").is_some() {
            return Err(Diagnostic::error(
                Place::Nowhere,
                "a program runs only from `hibernaut generate`",
            ));
        }
        if exporter == Exporter::Query {
            let queries = std::iter::once(element)
                .chain(children(element, "hql"))
                .map(|it| self.expanded(it.text()));
            properties.set(
                "hql",
                &queries
                    .filter(|query| !query.is_empty())
                    .collect::<Vec<_>>()
                    .join("\n;\n"),
            );
        }
        let is_optional = matches!(exporter, Exporter::Query | Exporter::Ddl);
        let out = self
            .file(element, "destdir")?
            .or(self.file(tool, "destdir")?)
            .or(is_optional.then(|| self.base.clone()));
        let mut templates = [
            self.template_folders(element)?,
            self.template_folders(tool)?,
        ]
        .concat();
        let prefix = self.attribute(element, "templateprefix");
        templates.extend(
            templates
                .clone()
                .iter()
                .filter_map(|folder| Some(folder.join(prefix.as_ref()?))),
        );
        templates.retain(|folder| folder.is_dir());
        let job = Job {
            exporter,
            properties,
            out: out.ok_or_else(|| {
                Diagnostic::error(
                    Place::Nowhere,
                    "this needs a `destdir`, here or on its task",
                )
            })?,
            templates,
        };
        job.check(&self.base).map(|_| job)
    }
}

impl Task {
    /// `given` holds what the command line says, such as a URL.
    pub fn load(&self, given: &Options) -> Result<Unit, Diagnostic> {
        let classpath = given
            .classpath
            .iter()
            .cloned()
            .chain(self.classpath.iter().flat_map(FileSet::files));
        let classpath = classpath
            .filter(|entry| {
                entry.is_dir()
                    || entry
                        .extension()
                        .is_some_and(|it| it == "jar" || it == "war")
            })
            .collect();
        let options = Options {
            project: self.base.clone(),
            classpath,
            is_literal: true,
            ..given.clone()
        };
        let project = options.open()?;
        let mut named = self.named.clone();
        let mappings: Vec<String> = self
            .mappings
            .iter()
            .flat_map(FileSet::files)
            .map(|file| file.display().to_string())
            .collect();
        named.set("mappings", &mappings.join(","));
        let origin = match &self.file {
            _ if self.is_jpa => self.unit_in(&project)?,
            Some(file) => Origin::Xml(Resource::file(file)),
            None => Origin::Listed,
        };
        Ok(options.load(
            &project,
            &Candidate {
                origin,
                named,
                ..project.whole()
            },
        ))
    }

    fn unit_in(&self, project: &Project) -> Result<Origin, Diagnostic> {
        let wanted = self.named.get("unit");
        let units = project
            .candidates
            .iter()
            .filter(|it| matches!(it.origin, Origin::Unit(..)) && it.named.name.is_empty());
        let units: Vec<&Candidate> = units
            .filter(|it| wanted.map_or(!it.for_tests, |name| it.origin.part() == Some(name)))
            .collect();
        match (units.as_slice(), wanted) {
            ([only], _) | ([only, ..], Some(_)) => Ok(only.origin.clone()),
            ([], Some(name)) => Err(Diagnostic::error(
                &self.location,
                format!("there is no persistence unit `{name}`"),
            )),
            ([], None) => Err(Diagnostic::error(
                &self.location,
                "there is no META-INF/persistence.xml",
            )),
            _ => Err(
                Diagnostic::error(&self.location, "there are several persistence units")
                    .with_help("name one with `persistenceunit`"),
            ),
        }
    }
}
