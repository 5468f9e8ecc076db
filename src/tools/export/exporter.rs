//! The exporters, and the properties that each listens to.

use indexmap::IndexMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exporter {
    Java,
    Dao,
    Hbm,
    Orm,
    Cfg,
    Ddl,
    Doc,
    Query,
    Template,
}

/// A property's name, the values that it takes if they are few, and what it is for.
pub type Known = (&'static str, &'static [&'static str], &'static str);

const FLAG: &[&str] = &["true", "false"];
const JDK5: Known = (
    "jdk5",
    FLAG,
    "Generics and other syntax since Java 5 [true]",
);
const EJB3: Known = (
    "ejb3",
    FLAG,
    "Annotated classes [true, unless hbm or orm runs too]",
);
const OUTPUT: Known = ("outputdir", &[], "A folder in place of the common one");
const TEMPLATES: Known = (
    "template_path",
    &[],
    "A folder of templates, searched before any other",
);

impl Exporter {
    pub const ALL: [Self; 9] = [
        Self::Java,
        Self::Dao,
        Self::Hbm,
        Self::Orm,
        Self::Cfg,
        Self::Ddl,
        Self::Doc,
        Self::Query,
        Self::Template,
    ];
    pub const NAMES: [&str; 9] = [
        "java", "dao", "hbm", "orm", "cfg", "ddl", "doc", "query", "template",
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|exporter| exporter.name() == name)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn purpose(self) -> &'static str {
        match self {
            Self::Java => "Entities, embeddables and id classes",
            Self::Dao => "DAOs or repositories",
            Self::Hbm => "hbm.xml mappings",
            Self::Orm => "JPA's orm.xml",
            Self::Cfg => "hibernate.cfg.xml",
            Self::Ddl => "The schema's SQL",
            Self::Doc => "A site about the model",
            Self::Query => "Rows of queries",
            Self::Template => "Your template or program",
        }
    }

    pub fn properties(self) -> &'static [Known] {
        match self {
            Self::Java => &[JDK5, EJB3, OUTPUT, TEMPLATES],
            Self::Dao => &[
                (
                    "style",
                    &["entity-manager", "session", "spring-data"],
                    "What it works through [entity-manager; session without ejb3]",
                ),
                JDK5,
                EJB3,
                OUTPUT,
                TEMPLATES,
            ],
            Self::Hbm | Self::Orm => &[OUTPUT, TEMPLATES],
            Self::Cfg => &[
                ("ejb3", FLAG, "List classes rather than mapping files"),
                OUTPUT,
                TEMPLATES,
            ],
            Self::Ddl => &[
                ("file", &[], "The script [schema.sql]"),
                ("create", FLAG, "Create everything [true]"),
                ("drop", FLAG, "Drop everything first [false]"),
                ("update", FLAG, "Only add what the database lacks [false]"),
                ("export", FLAG, "Run it on the database [false]"),
                (
                    "haltonerror",
                    FLAG,
                    "Stop at the first statement that fails [false]",
                ),
                ("delimiter", &[], "After each statement [;]"),
                ("format", FLAG, "A line for each column [true]"),
                ("dialect", &[], "In place of the project's"),
                OUTPUT,
            ],
            Self::Doc => &[
                ("title", &[], "Of the site [the configuration's name]"),
                ("dot.executable", &[], "Accepted, and not needed"),
                OUTPUT,
                TEMPLATES,
            ],
            Self::Query => &[
                ("hql", &[], "Queries, between semicolons"),
                ("destfile", &[], "For their rows [query-results.txt]"),
                (
                    "rows",
                    &["table", "csv", "json", "jsonl"],
                    "Their format [by the file's extension]",
                ),
                OUTPUT,
            ],
            Self::Template => &[
                ("template_name", &[], "The template"),
                ("program", &[], "Or a command, which reads the model's JSON"),
                (
                    "file_pattern",
                    &[],
                    "Such as {package-name}/{class-name}.txt",
                ),
                (
                    "for_each",
                    &[],
                    "Any of entity, component and configuration",
                ),
                JDK5,
                EJB3,
                OUTPUT,
                TEMPLATES,
            ],
        }
    }
}

/// Those that no exporter knows are for the user's templates.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Properties(pub IndexMap<String, String>);

fn truth(value: &str) -> Option<bool> {
    match value.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

impl Properties {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0
            .get(name)
            .map(String::as_str)
            .filter(|value| !value.is_empty())
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        truth(self.get(name)?)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }

    pub fn check(&self, exporter: Exporter) -> Result<(), String> {
        for (name, choices, _) in exporter
            .properties()
            .iter()
            .filter(|(_, choices, _)| !choices.is_empty())
        {
            let fits = |value: &&str| {
                if *choices == FLAG {
                    truth(value).is_some()
                } else {
                    choices.contains(value)
                }
            };
            if let Some(value) = self.get(name).filter(|value| !fits(value)) {
                return Err(format!(
                    "`{name}` is one of {}, not `{value}`",
                    choices.join(", ")
                ));
            }
        }
        Ok(())
    }
}
