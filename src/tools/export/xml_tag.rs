//! An element of an XML file that is to be written.

use serde::Serialize;

#[derive(Clone, Default, Serialize)]
pub struct Tag {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub text: Option<String>,
    /// The text of an XML comment before it.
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

    pub fn of_text(name: &str, text: &str) -> Self {
        Self {
            text: Some(text.to_owned()),
            ..Self::new(name)
        }
    }

    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push((name.to_owned(), value.to_string()));
        self
    }

    pub fn with_some(self, name: &str, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    pub fn with_if(self, condition: bool, name: &str, value: impl ToString) -> Self {
        if condition {
            self.with(name, value)
        } else {
            self
        }
    }

    pub fn with_child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }
}
