//! Which classes are mapped, and which extends which.

use std::collections::HashMap;

use super::qualified;
use crate::base::diagnostic::Diagnostic;
use crate::model::EntityId;
use crate::read::xml::Element;

pub const TAGS: [&str; 4] = ["class", "subclass", "joined-subclass", "union-subclass"];
const MAX_HIERARCHY_DEPTH: usize = 100;

pub struct Declaration<'x> {
    pub name: String,
    pub element: &'x Element,
    pub document: &'x Element,
    pub parent: Option<EntityId>,
}

/// Every sound class, each after its parent.
pub fn all<'x>(
    documents: &[&'x Element],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Declaration<'x>> {
    let mut declarer = Declarer {
        declared: Vec::new(),
        ids: HashMap::new(),
        diagnostics,
    };
    let mut waiting: Vec<(&Element, &Element)> = Vec::new();
    for document in documents {
        for element in classes(document) {
            match element.name.as_str() {
                "class" => declarer.declare(element, document, None),
                _ => waiting.push((element, document)),
            }
        }
    }

    // A subclass at the top of a file may extend one that comes after it.
    loop {
        let before = waiting.len();
        waiting.retain(|(element, document)| !declarer.attach(element, document));
        if waiting.len() == before {
            break;
        }
    }

    for (element, document) in waiting {
        declarer.report_orphan(element, document);
    }
    declarer.declared
}

fn classes(parent: &Element) -> impl Iterator<Item = &Element> {
    parent
        .children
        .iter()
        .filter(|child| TAGS.contains(&child.name.as_str()))
}

struct Declarer<'x, 'd> {
    declared: Vec<Declaration<'x>>,
    ids: HashMap<String, EntityId>,
    diagnostics: &'d mut Vec<Diagnostic>,
}

impl<'x> Declarer<'x, '_> {
    /// Declares a top-level subclass if its parent is known by now.
    fn attach(&mut self, element: &'x Element, document: &'x Element) -> bool {
        let find = |name: &str| {
            self.ids
                .get(name)
                .or_else(|| self.ids.get(&qualified(name, document)))
                .copied()
        };
        let Some(parent) = element.attribute("extends").and_then(find) else {
            return false;
        };
        self.declare(element, document, Some(parent));
        true
    }

    fn declare(&mut self, element: &'x Element, document: &'x Element, parent: Option<EntityId>) {
        let name = match self.entity_name(element, document, parent) {
            Ok(name) => name,
            Err(fault) => return self.diagnostics.push(fault),
        };

        let id = EntityId(self.declared.len());
        self.ids.insert(name.clone(), id);
        self.declared.push(Declaration {
            name,
            element,
            document,
            parent,
        });
        for subclass in classes(element) {
            self.declare(subclass, document, Some(id));
        }
    }

    /// The entity's name, or why it cannot be declared.
    fn entity_name(
        &self,
        element: &Element,
        document: &Element,
        parent: Option<EntityId>,
    ) -> Result<String, Diagnostic> {
        let class = element
            .attribute("name")
            .map(|class| qualified(class, document));
        let name = element
            .attribute("entity-name")
            .map(str::to_owned)
            .or(class);
        let Some(name) = name else {
            let message = format!("`<{}>` needs a `name` or an `entity-name`", element.name);
            return Err(Diagnostic::error(&element.location, message));
        };
        let refuse = |message| Err(Diagnostic::error(&element.location, message).about(&name));

        if let Some(first) = self.ids.get(&name) {
            return refuse(format!(
                "`{name}` is mapped twice, here and at {}",
                self.declared[first.0].element.location
            ));
        }
        if std::iter::successors(parent, |id| self.declared[id.0].parent).count()
            > MAX_HIERARCHY_DEPTH
        {
            return refuse(format!(
                "`{name}` has more than {MAX_HIERARCHY_DEPTH} classes above it"
            ));
        }
        if parent.is_some() && element.name == "class" {
            return refuse(format!(
                "`{name}` is inside another class, so it must be a subclass of some kind"
            ));
        }
        Ok(name)
    }

    fn report_orphan(&mut self, element: &Element, document: &Element) {
        let fault = match element.attribute("extends") {
            Some(parent) => {
                let parent = qualified(parent, document);
                let message = format!("this extends `{parent}`, which is not mapped");
                let known = self.declared.iter().map(|class| class.name.as_str());
                Diagnostic::error(&element.location, message)
                    .about(&parent)
                    .suggesting(&parent, known)
            }
            None => {
                let message = format!("a top-level `<{}>` needs `extends`", element.name);
                Diagnostic::error(&element.location, message)
            }
        };
        self.diagnostics.push(fault);
    }
}
