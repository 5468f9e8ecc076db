//! Associations to one entity, and finding the entity that an element means.

use super::property::Owner;
use super::{Binder, qualified};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::simple_name;
use crate::model::{Any, Basic, EntityId, Link, Mapping, ToOne, Type};
use crate::read::xml::Element;

impl Binder<'_> {
    /// Also a many-to-many's element and a map's entity key. With no target to be found, the key
    /// stays as a plain value.
    pub(super) fn many_to_one(
        &mut self,
        element: &Element,
        owner: Owner<'_>,
        default_column: &str,
    ) -> Mapping {
        let columns = self.columns(element, default_column);
        match self.target(element, owner) {
            Some(target) => {
                let may_dangle = element.attribute("not-found") == Some("ignore");
                to_one(
                    element,
                    target,
                    Link::ForeignKey {
                        columns,
                        may_dangle,
                    },
                )
            }
            None => {
                let type_name = element.attribute("class").map(str::to_owned);
                Mapping::Basic(Basic {
                    type_name,
                    ty: Type::default(),
                    columns,
                })
            }
        }
    }

    pub(super) fn one_to_one(&mut self, element: &Element, owner: Owner<'_>) -> Option<Mapping> {
        let (columns, constrained) = (self.declared_columns(element), element.flag("constrained"));
        let link = if columns.is_empty() {
            Link::OwnerId { constrained }
        } else {
            Link::ForeignKey {
                columns,
                may_dangle: !constrained,
            }
        };
        Some(to_one(element, self.target(element, owner)?, link))
    }

    pub(super) fn any(&mut self, element: &Element, owner: Owner<'_>) -> Option<Mapping> {
        let mut columns = self.declared_columns(element);
        if columns.len() < 2 {
            self.error(
                element,
                format!(
                    "`<{}>` needs a column for the class and one for the id",
                    element.name
                ),
            );
            return None;
        }
        let id = Basic {
            columns: columns.split_off(1),
            ..self.typed(element, element.attribute("id-type"))
        };
        let class = Basic {
            columns,
            ..self.typed(element, element.attribute("meta-type").or(Some("string")))
        };

        let mut targets = Vec::new();
        for meta in element.children_named("meta-value") {
            if let Some(value) = self.required(meta, "value")
                && let Some(target) = self.target(meta, owner)
            {
                targets.push((value.to_owned(), target));
            }
        }
        Some(Mapping::Any(Any { class, id, targets }))
    }

    /// Reports when there is none.
    pub(super) fn target(&mut self, element: &Element, owner: Owner<'_>) -> Option<EntityId> {
        let entity_name = element.attribute("entity-name");
        let name = match entity_name.or(element.attribute("class")) {
            Some(name) => name.to_owned(),
            None => match element
                .attribute("name")
                .and_then(|it| self.java_type(owner, it))
            {
                Some(declared) => declared.name,
                None => return self.guess_target(element),
            },
        };

        let class = qualified(&name, owner.document);
        let candidates = match entity_name {
            Some(_) => [&name, &class],
            None => [&class, &name],
        };
        let found = candidates
            .iter()
            .find_map(|name| self.model.find(name))
            .or_else(|| self.entity_of_class(&class));

        if found.is_none() {
            let known = self.declarations.iter().map(|it| simple_name(&it.name));
            let message = format!("`{name}` is not a mapped entity");
            let fault = Diagnostic::error(&element.location, message).about(&name);
            self.diagnostics
                .push(fault.suggesting(simple_name(&name), known));
        }
        found
    }

    /// A class may be mapped under an `entity-name`.
    fn entity_of_class(&self, class: &str) -> Option<EntityId> {
        let position = self.declarations.iter().position(|declared| {
            let name = declared.element.attribute("name");
            name.is_some_and(|name| qualified(name, declared.document) == class)
        });
        position.map(EntityId)
    }

    /// Without the Java class, the property's name is the next best thing: `homePort` suggests
    /// `Port`.
    fn guess_target(&mut self, element: &Element) -> Option<EntityId> {
        let property = element.attribute("name").unwrap_or_default().to_lowercase();
        let names = self
            .declarations
            .iter()
            .map(|declared| simple_name(&declared.name))
            .enumerate();
        let guess = names
            .filter(|(_, name)| property.ends_with(&name.to_lowercase()))
            .max_by_key(|(_, name)| name.len());

        let outcome = guess.map_or("its target is unknown".to_owned(), |(_, name)| {
            format!("it is taken to be `{name}`")
        });
        let warning = Diagnostic::warning(
            &element.location,
            format!("this association names no class, so {outcome}"),
        );
        self.diagnostics
            .push(warning.with_help("add a `class` attribute"));
        guess.map(|(position, _)| EntityId(position))
    }
}

fn to_one(element: &Element, target: EntityId, link: Link) -> Mapping {
    Mapping::ToOne(ToOne {
        target,
        link,
        referenced: element.attribute("property-ref").map(str::to_owned),
    })
}
