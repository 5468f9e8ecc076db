//! An element of a parsed document, which knows its place.

use crate::base::diagnostic::Location;
use crate::model::Meta;

#[derive(Debug, Clone)]
pub struct Element {
    /// Without any namespace prefix.
    pub name: String,
    pub(super) attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    pub(super) text: String,
    pub location: Location,
}

impl Element {
    pub(super) fn new(name: &str, location: Location) -> Self {
        Self {
            name: name.to_owned(),
            attributes: Vec::new(),
            children: Vec::new(),
            text: String::new(),
            location,
        }
    }

    /// Trimmed; an empty attribute counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.raw_attribute(name)
            .map(str::trim)
            .filter(|value| !value.is_empty())
    }

    pub fn raw_attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.as_str())
    }

    pub fn attributes(&self) -> &[(String, String)] {
        &self.attributes
    }

    pub fn flag(&self, name: &str) -> bool {
        self.attribute(name) == Some("true")
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Its `<meta>` children, which hbm.xml and reveng.xml write alike.
    pub fn meta(&self) -> Vec<Meta> {
        let read = |meta: &Self| {
            let attribute = meta.attribute("attribute")?.to_owned();
            Some(Meta {
                attribute,
                value: meta.text().to_owned(),
                inherit: meta.attribute("inherit") != Some("false"),
            })
        };
        self.children_named("meta").filter_map(read).collect()
    }

    /// A value that may be given as an attribute or as a child's text.
    pub fn attribute_or_child(&self, name: &str) -> Option<&str> {
        self.attribute(name).or_else(|| {
            self.child(name)
                .map(Self::text)
                .filter(|text| !text.is_empty())
        })
    }
}
