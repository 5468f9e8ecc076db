//! Where the class, the field or the file that a document names is.

use std::sync::Arc;

use super::scope::{Scope, Value};
use super::{Assistant, CursorContext, Meaning, Outline, outline_of};
use crate::base::diagnostic::{Location, Source};

impl Assistant {
    pub fn definition(&self, document: &Arc<Source>, offset: usize) -> Option<Location> {
        let offset = document.text.floor_char_boundary(offset);
        let outline = outline_of(document);
        let in_xml = self
            .scope(document, &outline)
            .and_then(|scope| scope.definition(&outline, offset));
        in_xml.or_else(|| Some(self.describe(document, offset)?.0?.location))
    }
}

impl Scope<'_> {
    /// Elsewhere in a tag, the first thing that the element names will do.
    fn definition(&self, outline: &Outline<'_>, offset: usize) -> Option<Location> {
        let named =
            |context: CursorContext<'_>, offset| self.named_by(&self.value_at(&context, offset)?);
        named(outline.context_at(offset), offset).or_else(|| {
            let node = outline
                .around(offset)
                .filter(|node| offset < node.tag.end)?;
            let in_text = || named(CursorContext::Content(node), node.text_span()?.start);
            node.element()
                .attributes
                .iter()
                .find_map(|it| named(CursorContext::Value(node, it), offset))
                .or_else(in_text)
        })
    }

    /// Java comes first. Without it, an entity or a property is where it is mapped.
    fn named_by(&self, value: &Value<'_>) -> Option<Location> {
        let Value {
            node,
            span,
            meaning,
            ..
        } = value;
        let name = span.of(&self.document.text).trim();
        let class = |name: &str| Some(self.index.class(name)?.location.clone());
        let field = |class: &str| {
            let member = self
                .index
                .properties(class)?
                .members
                .into_iter()
                .find(|member| member.name == name)?;
            Some(member.location)
        };

        match meaning {
            Meaning::Class | Meaning::Type => class(&self.qualified(*node, name)),
            Meaning::SomeOf(_) => class(name),
            Meaning::Entity => {
                let full = self.qualified(*node, name);
                class(&full)
                    .or_else(|| Some(self.entity(&full).or(self.entity(name))?.location.clone()))
            }
            Meaning::Property => field(&self.owner(*node)?),
            Meaning::TargetProperty => {
                let target = self.target(*node)?;
                field(&target).or_else(|| {
                    let model = &self.unit?.model;
                    let property = model.property_at(model.find(&target)?, name)?;
                    Some(property.location.clone())
                })
            }
            Meaning::Resource => {
                let file = format!("/{}", name.trim_start_matches('/'));
                let (file, _) = self
                    .index
                    .files
                    .iter()
                    .find(|(own, _)| format!("/{own}").ends_with(&file))?;
                Some(Location::unread(file))
            }
            _ => None,
        }
    }
}
