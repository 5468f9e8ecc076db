//! The properties that a user gives an exporter, and those that several exporters know.

use indexmap::IndexMap;

use super::Exporter;

pub const JDK5: KnownProperty =
    KnownProperty::flag("jdk5", "Generics and other syntax since Java 5 [true]");
pub const EJB3: KnownProperty = KnownProperty::flag(
    "ejb3",
    "Annotated classes [true, unless hbm or orm runs too]",
);
pub const OUTPUT_DIR: KnownProperty =
    KnownProperty::text("outputdir", "A folder in place of the common one");
pub const TEMPLATE_PATH: KnownProperty = KnownProperty::text(
    "template_path",
    "A folder of templates, searched before any other",
);

/// A property that an exporter reads.
#[derive(Clone, Copy)]
pub struct KnownProperty {
    pub name: &'static str,
    /// What it is for, with its default in brackets.
    pub help: &'static str,
    values: Values,
}

#[derive(Clone, Copy)]
enum Values {
    AnyText,
    Flag,
    OneOf(&'static [&'static str]),
}

impl KnownProperty {
    pub(super) const fn text(name: &'static str, help: &'static str) -> Self {
        let values = Values::AnyText;
        Self { name, help, values }
    }

    pub(super) const fn flag(name: &'static str, help: &'static str) -> Self {
        let values = Values::Flag;
        Self { name, help, values }
    }

    pub(super) const fn one_of(
        name: &'static str,
        choices: &'static [&'static str],
        help: &'static str,
    ) -> Self {
        let values = Values::OneOf(choices);
        Self { name, help, values }
    }

    /// The values that it takes, or none if it takes any text.
    pub fn choices(&self) -> &'static [&'static str] {
        match self.values {
            Values::AnyText => &[],
            Values::Flag => &["true", "false"],
            Values::OneOf(choices) => choices,
        }
    }

    fn accepts(&self, value: &str) -> bool {
        match self.values {
            Values::AnyText => true,
            Values::Flag => parse_flag(value).is_some(),
            Values::OneOf(choices) => choices.contains(&value),
        }
    }
}

/// Values by name. Those that no exporter knows are for the user's templates.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Properties(pub IndexMap<String, String>);

fn parse_flag(value: &str) -> Option<bool> {
    match value.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

impl Properties {
    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.get_even_if_empty(name)
            .filter(|value| !value.is_empty())
    }

    pub(super) fn get_even_if_empty(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        parse_flag(self.get(name)?)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }

    /// Fails at the first value that the exporter does not take.
    pub fn check(&self, exporter: Exporter) -> Result<(), String> {
        for known in exporter.known_properties() {
            if let Some(value) = self.get(known.name)
                && !known.accepts(value)
            {
                let (name, choices) = (known.name, known.choices().join(", "));
                return Err(format!("`{name}` is one of {choices}, not `{value}`"));
            }
        }
        Ok(())
    }
}
