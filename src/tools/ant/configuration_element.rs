//! The element of a `<hibernatetool>` that says where its model comes from.

use std::path::PathBuf;

use super::file_sets::FileSet;
use super::hibernatetool::{check_attributes, placed_at};
use super::{Build, children, normalised};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::simple_name;
use crate::read::project::hibernaut_toml::Named;
use crate::read::reveng::Detection;
use crate::read::xml::Element;
use crate::tools::export::templates::needs_porting;

/// Besides those of the detections.
const ATTRIBUTES: [&str; 8] = [
    "configurationfile",
    "propertyfile",
    "entityresolver",
    "namingstrategy",
    "persistenceunit",
    "packagename",
    "revengfile",
    "reversestrategy",
];

/// The attributes that switch off a detection. Hibernate Tools takes the misspelt one too.
const DETECTION_ATTRIBUTES: [(&str, Detection); 5] = [
    ("detectmanytomany", Detection::ManyToMany),
    ("detectonetoone", Detection::OneToOne),
    ("detectoptimisticlock", Detection::OptimisticLock),
    ("detectoptmisticlock", Detection::OptimisticLock),
    ("preferbasiccompositeids", Detection::BasicCompositeIds),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConfigurationKind {
    Core,
    Annotation,
    Jpa,
    /// The old name of `Jpa`.
    Ejb3,
    Jdbc,
}

impl ConfigurationKind {
    /// `None` for an element that is no configuration.
    pub fn of(element: &Element) -> Option<Self> {
        match normalised(&element.name).as_str() {
            "configuration" => Some(Self::Core),
            "annotationconfiguration" => Some(Self::Annotation),
            "jpaconfiguration" => Some(Self::Jpa),
            "ejb3configuration" => Some(Self::Ejb3),
            "jdbcconfiguration" => Some(Self::Jdbc),
            _ => None,
        }
    }
}

pub struct Configuration {
    pub kind: ConfigurationKind,
    /// A hibernate.cfg.xml.
    pub file: Option<PathBuf>,
    pub mappings: Vec<FileSet>,
    /// The rest, as hibernaut.toml would have it.
    pub named: Named,
}

impl Build {
    pub(super) fn configuration(
        &self,
        element: &Element,
        kind: ConfigurationKind,
    ) -> Result<Configuration, Diagnostic> {
        let mut known = ATTRIBUTES.to_vec();
        known.extend(DETECTION_ATTRIBUTES.map(|(name, _)| name));
        check_attributes(element, &known)?;

        // A strategy is a file of macros here, where Hibernate Tools takes a class.
        let strategy = self
            .file(element, "reversestrategy")?
            .filter(|file| file.is_file() && file.extension().is_none_or(|it| it != "java"));
        self.refuse_own_class(element, "entityresolver", "entity resolver")?;
        self.refuse_own_class(element, "namingstrategy", "naming strategy")?;
        if strategy.is_none() {
            self.refuse_own_class(element, "reversestrategy", "strategy")?;
        }

        let text = |file: PathBuf| file.display().to_string();
        let naming = self.attribute(element, "namingstrategy");
        let is_reverse = kind == ConfigurationKind::Jdbc;
        let values = [
            ("properties", self.file(element, "propertyfile")?.map(text)),
            ("unit", self.attribute(element, "persistenceunit")),
            ("naming", naming.map(|class| naming_of(&class).to_owned())),
            ("reverse", is_reverse.then(|| "true".to_owned())),
            ("package", self.attribute(element, "packagename")),
            ("reveng", self.file(element, "revengfile")?.map(text)),
            ("strategy", strategy.map(text)),
            ("without", Some(self.detections_off(element).join(","))),
        ];
        let mut named = Named::default();
        named.values.extend(
            values
                .into_iter()
                .filter_map(|(key, value)| Some((key, value?))),
        );

        let file = self.file(element, "configurationfile")?;
        if kind == ConfigurationKind::Annotation && file.is_none() {
            return Err(Diagnostic::error(
                &element.location,
                "this needs a `configurationfile`",
            ));
        }
        let mappings = children(element, "fileset")
            .map(|set| self.file_set(set))
            .collect::<Result<_, _>>()?;
        Ok(Configuration {
            kind,
            file,
            mappings,
            named,
        })
    }

    /// Fails if the attribute names a class that is not Hibernate's, as only Java could run it.
    fn refuse_own_class(
        &self,
        element: &Element,
        attribute: &str,
        what: &str,
    ) -> Result<(), Diagnostic> {
        match self.attribute(element, attribute) {
            Some(class) if !class.starts_with("org.hibernate.") => Err(placed_at(
                element,
                needs_porting(&format!("the {what} `{class}`")),
            )),
            _ => Ok(()),
        }
    }

    fn detections_off(&self, element: &Element) -> Vec<&'static str> {
        DETECTION_ATTRIBUTES
            .iter()
            .filter(|(attribute, _)| self.flag(element, attribute) == Some(false))
            .map(|(_, detection)| detection.name())
            .collect()
    }
}

/// Our name for one of Hibernate's naming strategies.
fn naming_of(class: &str) -> &'static str {
    match simple_name(class) {
        "ImprovedNamingStrategy" => "improved",
        "EJB3NamingStrategy" => "legacy-jpa",
        "DefaultComponentSafeNamingStrategy" => "component-path",
        _ => "legacy-hbm",
    }
}
