//! Warns of a generated `toString` or `equals` that would never end. A method that takes in an
//! association calls itself on the other end, and so may come back to where it began.

use std::collections::HashSet;

use super::facts::{Class, ClassesByName, Field};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::text::simple_name;
use crate::model::Model;

#[derive(Clone, Copy)]
enum Method {
    ToString,
    Equals,
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::ToString => "toString",
            Self::Equals => "equals",
        }
    }

    /// The fields that the class's own method takes in.
    fn fields(self, class: &Class) -> &[Field] {
        match self {
            Self::ToString => &class.shown,
            Self::Equals => &class.compared,
        }
    }

    /// Likewise for the method that a class has or inherits.
    fn effective_fields<'c>(self, classes: &'c ClassesByName, class: &str) -> &'c [Field] {
        let superclass = |class: &&Class| classes.get(class.extends.as_ref()?);
        // An `extends` meta attribute can lead in a circle.
        let lineage = std::iter::successors(classes.get(class), superclass).take(classes.len());
        lineage
            .map(|class| self.fields(class))
            .find(|fields| !fields.is_empty())
            .unwrap_or_default()
    }
}

pub fn warnings(model: &Model, classes: &ClassesByName) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for method in [Method::ToString, Method::Equals] {
        for (name, class) in classes {
            for field in method.fields(class) {
                // A cycle is found from both of its ends, and reported from one.
                if let Some((other, back)) = way_back(classes, method, name, field)
                    && (name.as_str(), &field.name) < (other, &back.name)
                {
                    let at = class
                        .entity
                        .map_or(Place::Nowhere, |id| (&model[id].location).into());
                    let there = format!("{}.{}", class.name, field.name);
                    let back = format!("{}.{}", simple_name(other), back.name);
                    warnings.push(warning(at, method, &there, &back));
                }
            }
        }
    }
    warnings
}

fn warning(at: Place, method: Method, there: &str, back: &str) -> Diagnostic {
    let method = method.name();
    let message = format!("`{method}` would recurse through `{there}` and `{back}`");
    let help = format!("set `use-in-{}` on one side only", method.to_lowercase());
    Diagnostic::warning(at, message).with_help(help)
}

/// The class and the field by which the method comes back to `start`, after leaving it by `field`.
fn way_back<'c>(
    classes: &'c ClassesByName,
    method: Method,
    start: &str,
    field: &'c Field,
) -> Option<(&'c str, &'c Field)> {
    let first = field.target.as_deref()?;
    let mut seen = HashSet::from([first]);
    let mut pending = vec![first];
    while let Some(class) = pending.pop() {
        for next in method.effective_fields(classes, class) {
            let Some(target) = next.target.as_deref() else {
                continue;
            };
            // A chain of parents ends, so it takes a second property to come back by.
            let is_same_field = class == start && next.name == field.name;
            if target == start && !is_same_field {
                return Some((class, next));
            }
            if seen.insert(target) {
                pending.push(target);
            }
        }
    }
    None
}
