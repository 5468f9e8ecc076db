//! What holds for the whole unit, wherever it is declared: named queries, filters and types.

use std::collections::HashSet;

use super::Binder;
use super::annotations::{Annotated, text_pair};
use crate::model::{FilterDefinition, NamedQuery};
use crate::read::java::Annotation;

impl Binder<'_> {
    pub(super) fn define_types(&mut self, annotations: &[Annotation]) {
        for definition in annotations.each("TypeDef") {
            self.typedefs
                .extend(text_pair(definition, "name", "typeClass"));
        }
    }

    pub(super) fn bind_globals(&mut self) {
        let classes = self.classes;
        let mut seen = HashSet::new();
        for (class, _) in classes.entities.iter().flat_map(|entity| &entity.chain) {
            if seen.insert(&class.name) {
                self.bind_definitions(&class.annotations);
            }
        }
        self.bind_definitions(&classes.globals);
    }

    fn bind_definitions(&mut self, annotations: &[Annotation]) {
        for kind in ["NamedQuery", "NamedNativeQuery"] {
            for query in annotations.each(kind) {
                let name = self.text(Some(query), "name");
                let (Some(name), Some(text)) = (name, self.text(Some(query), "query")) else {
                    continue;
                };
                // A later one, such as orm.xml's, takes the place of an earlier one.
                self.model.queries.retain(|known| known.name != name);
                self.model.queries.push(NamedQuery {
                    name: name.to_owned(),
                    text: text.trim().to_owned(),
                    native: kind == "NamedNativeQuery",
                    location: query.location.clone(),
                });
            }
        }

        for filter in annotations.each("FilterDef") {
            self.model.filters.extend(filter_definition(filter));
        }
    }
}

fn filter_definition(filter: &Annotation) -> Option<FilterDefinition> {
    let parameters = filter.nested("parameters");
    Some(FilterDefinition {
        name: filter.text("name")?.to_owned(),
        condition: filter.text("defaultCondition").map(str::to_owned),
        parameters: parameters
            .filter_map(|it| text_pair(it, "name", "type"))
            .collect(),
    })
}
