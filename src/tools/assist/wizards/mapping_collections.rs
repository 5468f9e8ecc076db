//! The mapping of a field that is a collection, and the other end of its association.

use super::java_fields::{fields, snake_case, sql_name};
use super::mapping_writer::{Lines, MAX_COMPONENT_DEPTH, Site, Writer, element, leaf};
use crate::base::text::simple_name;
use crate::read::java::{Member, TypeRef};
use crate::tools::assist::index::element_type;

/// What a collection holds, and where.
struct Contents {
    /// Empty for a one-to-many.
    table: String,
    key_column: String,
    is_inverse: bool,
    element: Vec<String>,
}

impl Contents {
    fn in_own_table(field: &Member, site: Site<'_>, element: Vec<String>) -> Self {
        let owner = snake_case(site.entity);
        Self {
            table: format!("{owner}_{}", site.column(field)),
            key_column: format!("{owner}_id"),
            is_inverse: false,
            element,
        }
    }
}

fn is_map(ty: &TypeRef) -> bool {
    matches!(simple_name(&ty.name), "Map" | "SortedMap")
}

impl Writer<'_> {
    /// A list is a bag, since nothing says that its table has a column for the order.
    pub fn collection(&mut self, field: &Member, site: Site<'_>) -> Lines {
        let (kind, sort) = match simple_name(&field.ty.name) {
            "Set" => ("set", ""),
            "SortedSet" => ("set", "natural"),
            "List" | "Collection" => ("bag", ""),
            "Map" => ("map", ""),
            "SortedMap" => ("map", "natural"),
            other => {
                return Err(format!(
                    "Hibernate needs Set, List or Map in place of `{other}`"
                ));
            }
        };
        let map_key = match field.ty.arguments.first() {
            Some(key) if is_map(&field.ty) => self.map_key(key, &site.column(field))?,
            _ => Vec::new(),
        };
        let contents = self.contents(field, site)?;

        let attributes = [
            ("name", field.name.as_str()),
            ("table", &contents.table),
            ("inverse", if contents.is_inverse { "true" } else { "" }),
            ("sort", sort),
        ];
        let key = leaf("key", &[("column", &contents.key_column)]);
        Ok(element(
            kind,
            &attributes,
            [key, map_key, contents.element].concat(),
        ))
    }

    fn map_key(&self, key: &TypeRef, column: &str) -> Lines {
        let Some(ty) = self.basic_type(key) else {
            return Err(format!("its keys are of `{}`", key.erased_name()));
        };
        Ok(leaf(
            "map-key",
            &[("column", &format!("{column}_key")), ("type", &ty)],
        ))
    }

    fn contents(&mut self, field: &Member, site: Site<'_>) -> Result<Contents, String> {
        let held = element_type(&field.ty);
        let lines = if let Some(ty) = self.basic_type(held) {
            let column = sql_name(&[], site.column(field));
            leaf("element", &[("column", &column), ("type", &ty)])
        } else if self.is_mapped(&held.name) {
            return Ok(self.entities(field, site, &held.name));
        } else if self.is_component(&held.name) && site.depth == 0 {
            self.composite_element(site, &held.name)
        } else {
            return Err(self.why_not(held));
        };
        Ok(Contents::in_own_table(field, site, lines))
    }

    fn composite_element(&mut self, site: Site<'_>, class: &str) -> Vec<String> {
        let mut parts = fields(self.index, class);
        parts.retain(|Member { ty, .. }| {
            self.basic_type(ty).is_some() || self.is_mapped(&ty.name) && ty.name != site.entity
        });
        let innermost = Site {
            depth: MAX_COMPONENT_DEPTH,
            ..site
        };
        let members = self.members(&parts, innermost);
        let class = self.shortened(class, site.entity);
        element("composite-element", &[("class", class)], members)
    }

    fn entities(&self, field: &Member, site: Site<'_>, target: &str) -> Contents {
        let class = ("class", self.shortened(target, site.entity));
        let many_to_many = |column: String| {
            let element = leaf("many-to-many", &[class, ("column", &(column + "_id"))]);
            Contents::in_own_table(field, site, element)
        };

        match self.other_end(field, site.entity, target) {
            Some(back) if back.ty.name == site.entity => Contents {
                table: String::new(),
                key_column: self.column_of(target, &back),
                is_inverse: true,
                element: leaf("one-to-many", &[class]),
            },
            // Of two ends that are both collections, the one whose class comes first keeps the
            // table.
            Some(back) if target < site.entity => Contents {
                table: format!("{}_{}", snake_case(target), snake_case(&back.name)),
                is_inverse: true,
                ..many_to_many(snake_case(target))
            },
            Some(_) if target != site.entity => many_to_many(snake_case(target)),
            _ => many_to_many(site.column(field)),
        }
    }

    /// The field of `target` that leads back to `owner`. A to-one wins over a collection.
    fn other_end(&self, field: &Member, owner: &str, target: &str) -> Option<Member> {
        if is_map(&field.ty) {
            return None;
        }
        fields(self.index, target)
            .into_iter()
            .filter(|it| element_type(&it.ty).name == owner && it.name != field.name)
            .min_by_key(|it| it.ty.name != owner)
    }

    /// That of a many-to-one, as it is mapped already or as it will be.
    fn column_of(&self, class: &str, field: &Member) -> String {
        let mapped = self
            .model
            .find(class)
            .and_then(|id| self.model.property_at(id, &field.name));
        let column = mapped.and_then(|property| {
            Some(
                property
                    .mapping
                    .columns()
                    .first()?
                    .column()?
                    .name
                    .with_backticks(),
            )
        });
        column.unwrap_or_else(|| sql_name(&field.annotations, snake_case(&field.name) + "_id"))
    }
}
