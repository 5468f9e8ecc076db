//! An entity's table with its indexes, and its secondary tables.

use super::Binder;
use super::annotations::{Annotated, nested};
use super::attributes::{self, Attribute};
use super::overrides::Site;
use crate::model::{Entity, EntityId, Index, Mapping, SecondaryTable, Table};
use crate::read::java::{Annotation, Literal};

impl Binder<'_> {
    /// From `@Table`, `@JoinTable` or their like.
    pub(super) fn table(&mut self, annotation: Option<&Annotation>, default_name: &str) -> Table {
        let context = self.context;
        let written = self.text(annotation, "name").unwrap_or(default_name);
        let (inline_schema, name) = match written.split_once('.') {
            Some((schema, name)) if !written.starts_with(['"', '`']) => (Some(schema), name),
            _ => (None, written),
        };

        let mut qualifier = |level| {
            self.text(annotation, level)
                .or(context.default_qualifier(level))
        };
        let schema = inline_schema.or(qualifier("schema"));
        let catalog = qualifier("catalog");
        Table {
            catalog: catalog.map(|name| context.naming.schema(name)),
            schema: schema.map(|name| context.naming.schema(name)),
            name: context.naming.table(name),
            subselect: None,
        }
    }

    pub(super) fn bind_table_details(&self, entity: &mut Entity, annotations: &[Annotation]) {
        if let Some(sql) = annotations.hibernate_text(&[("Subselect", "value")]) {
            entity.table.subselect = Some(sql.to_owned());
        }

        let table = annotations.jpa("Table");
        let check = annotations.hibernate_text(&[("Check", "constraints")]);
        let check = check.or_else(|| table?.nested("check").next()?.text("constraint"));
        let comment = annotations.hibernate_text(&[("Comment", "value")]);
        let comment = comment.or_else(|| table?.text("comment"));
        entity.check = check.map(str::to_owned);
        entity.comment = comment.map(str::to_owned);
        entity.indexes = self.indexes(table);
    }

    fn indexes(&self, table: Option<&Annotation>) -> Vec<Index> {
        // A column may be followed by `asc` or `desc`.
        let column = |term: &str| Some(self.context.naming.column(term.split_whitespace().next()?));

        let mut indexes = Vec::new();
        for constraint in nested(table, "uniqueConstraints") {
            let names = constraint
                .list("columnNames")
                .iter()
                .filter_map(Literal::text);
            indexes.push(Index {
                name: constraint.text("name").map(str::to_owned),
                columns: names.filter_map(column).collect(),
                unique: true,
            });
        }
        for index in nested(table, "indexes") {
            let terms = index.text("columnList").unwrap_or_default().split(',');
            indexes.push(Index {
                name: index.text("name").map(str::to_owned),
                columns: terms.filter_map(column).collect(),
                unique: index.flag("unique") == Some(true),
            });
        }
        indexes.retain(|index| !index.columns.is_empty());
        indexes
    }

    pub(super) fn bind_secondary_tables(&mut self, id: EntityId) {
        let Some(class) = self.entity_class(id) else {
            return;
        };
        let annotations = class.class.annotations.as_slice();

        for secondary in annotations.each("SecondaryTable") {
            let table = self.table(Some(secondary), "");
            let key = self.primary_key_join(id, secondary.nested("pkJoinColumns").collect());
            let is_required = |row: &Annotation| {
                let named = row.text("table").or(row.text("appliesTo"));
                row.flag("optional") == Some(false)
                    && named.is_none_or(|name| Some(name) == secondary.text("name"))
            };
            let rows = [annotations.each("SecondaryRow"), annotations.each("Table")].concat();
            let optional = !rows.into_iter().any(is_required);

            let tables = &mut self.model.entities[id.0].secondary_tables;
            tables.push(SecondaryTable {
                table,
                key,
                optional,
            });
        }
    }

    /// The position of the secondary table that an attribute's columns name. A to-one's join table
    /// is added as a secondary table like any other.
    pub(super) fn secondary_table(
        &mut self,
        site: &Site,
        attribute: &Attribute,
        mapping: &Mapping,
    ) -> Option<usize> {
        let attribute = site.applied_to(attribute);
        let mut members = Vec::new();
        match mapping {
            Mapping::Collection(_) => return None,
            Mapping::ToOne(_) => {
                if let Some(join_table) = self.join_table_of_to_one(site, &attribute) {
                    let tables = &mut self.model.entities[site.entity.0].secondary_tables;
                    tables.push(SecondaryTable {
                        table: join_table.table,
                        key: join_table.to_owner.columns,
                        optional: true,
                    });
                    return Some(tables.len() - 1);
                }
            }
            Mapping::Component(_) => {
                let chain = self.classes.embeddable_chain(&attribute.ty);
                let inner = site.inside(&attribute);
                for member in attributes::persistent(&chain, site.access) {
                    members.push(inner.applied_to(&member));
                }
            }
            Mapping::Basic(_) | Mapping::Any(_) => {}
        }

        let name = [&attribute]
            .into_iter()
            .chain(&members)
            .find_map(table_of_columns)?;
        let name = self.context.naming.table(name);
        let tables = &self.model[site.entity].secondary_tables;
        tables.iter().position(|it| it.table.name.same_as(&name))
    }
}

fn table_of_columns(attribute: &Attribute) -> Option<&str> {
    let annotations = attribute.annotations.as_slice();
    let columns = [annotations.each("Column"), annotations.each("JoinColumn")].concat();
    columns.into_iter().find_map(|column| column.text("table"))
}
