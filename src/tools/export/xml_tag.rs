//! An element of an XML file that is to be written.

use serde::Serialize;

#[derive(Clone, Default, Serialize)]
pub struct Tag {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub text: Option<String>,
    /// For an XML comment before it.
    pub comment: Option<String>,
    pub children: Vec<Tag>,
}

impl Tag {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    pub fn holding(name: &str, text: &str) -> Self {
        Self {
            text: Some(text.to_owned()),
            ..Self::new(name)
        }
    }

    pub fn with(self, name: &str, value: impl ToString) -> Self {
        self.with_some(name, Some(value))
    }

    pub fn with_some(mut self, name: &str, value: Option<impl ToString>) -> Self {
        self.attributes
            .extend(value.map(|value| (name.to_owned(), value.to_string())));
        self
    }

    pub fn with_if(self, condition: bool, name: &str, value: impl ToString) -> Self {
        self.with_some(name, condition.then_some(value))
    }

    pub fn around(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }
}
