//! Tables, columns and formulas, with the names that Hibernate gives where a mapping is silent.

use super::Binder;
use crate::model::{Column, Identifier, Index, Selectable, Table};
use crate::read::xml::Element;

/// Elements within which a column of the entity's own table may name an index.
const HOLDS_COLUMNS: [&str; 5] = [
    "property",
    "many-to-one",
    "component",
    "properties",
    "natural-id",
];

impl Binder<'_> {
    pub(super) fn table(&self, element: &Element, document: &Element, default_name: &str) -> Table {
        let mut parts = dotted_parts(element.attribute("table").unwrap_or(default_name));
        let name = self
            .context
            .naming
            .table(parts.pop().unwrap_or(default_name));
        let mut qualifier = |level: &str| {
            let written = parts
                .pop()
                .or(element.attribute(level))
                .or(document.attribute(level));
            let name = written.or_else(|| self.context.default_qualifier(level))?;
            Some(self.context.naming.schema(name))
        };
        let (schema, catalog) = (qualifier("schema"), qualifier("catalog"));
        Table {
            catalog,
            schema,
            name,
            subselect: element.attribute_or_child("subselect").map(str::to_owned),
        }
    }

    /// The columns of an element's `<key>`.
    pub(super) fn key(&mut self, element: &Element, default_name: &str) -> Vec<Selectable> {
        if element.child("key").is_none() {
            self.error(element, format!("`<{}>` needs a `<key>`", element.name));
        }
        self.columns(element.child("key").unwrap_or(element), default_name)
    }

    /// Never empty.
    pub(super) fn columns(&self, element: &Element, default_name: &str) -> Vec<Selectable> {
        let declared = self.declared_columns(element);
        if declared.is_empty() {
            vec![self.column(default_name, element, element)]
        } else {
            declared
        }
    }

    pub(super) fn declared_columns(&self, element: &Element) -> Vec<Selectable> {
        let formula = |sql: &str| Selectable::Formula(sql.to_owned());
        let children = element
            .children
            .iter()
            .filter_map(|child| match child.name.as_str() {
                "column" => Some(self.column(child.attribute("name")?, child, element)),
                "formula" => Some(formula(child.text())),
                _ => None,
            });
        let attribute = element
            .attribute("column")
            .map(|name| self.column(name, element, element));
        attribute
            .or(element.attribute("formula").map(formula))
            .into_iter()
            .chain(children)
            .collect()
    }

    /// Columns that give the same `index` or `unique-key` make up one index.
    pub(super) fn indexes(&self, class: &Element) -> Vec<Index> {
        let mut indexes = Vec::new();
        self.gather_indexes(class, &mut indexes);
        indexes
    }

    fn gather_indexes(&self, parent: &Element, indexes: &mut Vec<Index>) {
        for element in &parent.children {
            for attribute in ["index", "unique-key"] {
                let names = element.attribute(attribute);
                for name in names.iter().flat_map(|names| names.split(',')) {
                    let name = Some(name.trim().to_owned());
                    let columns = self.column_names(element);
                    match indexes.iter_mut().find(|index| index.name == name) {
                        Some(index) => index.columns.extend(columns),
                        None => indexes.push(Index {
                            name,
                            columns,
                            unique: attribute == "unique-key",
                        }),
                    }
                }
            }
            if HOLDS_COLUMNS.contains(&element.name.as_str()) {
                self.gather_indexes(element, indexes);
            }
        }
    }

    /// Those of a property, or that of a `<column>`.
    fn column_names(&self, element: &Element) -> Vec<Identifier> {
        match element.attribute("name") {
            Some(name) if element.name == "column" => vec![self.context.naming.column(name)],
            name => {
                let columns = self.columns(element, name.unwrap_or_default());
                columns
                    .iter()
                    .filter_map(|it| Some(it.column()?.name.clone()))
                    .collect()
            }
        }
    }

    /// A `<column>` may leave its facts to the property around it.
    fn column(&self, name: &str, own: &Element, property: &Element) -> Selectable {
        let fact = |attribute: &str| own.attribute(attribute).or(property.attribute(attribute));
        let number = |attribute: &str| fact(attribute).and_then(|digits| digits.parse().ok());
        let comment = match own.name.as_str() {
            "column" => own.attribute_or_child("comment"),
            _ => None,
        };

        Selectable::Column(Column {
            name: self.context.naming.column(name),
            read: own.attribute("read").map(str::to_owned),
            write: own.attribute("write").map(str::to_owned),
            insertable: property.attribute("insert") != Some("false"),
            updatable: property.attribute("update") != Some("false"),
            default: own.attribute("default").map(str::to_owned),
            check: own.attribute("check").map(str::to_owned),
            comment: comment.map(str::to_owned),
            nullable: fact("not-null") != Some("true"),
            unique: fact("unique") == Some("true"),
            length: number("length"),
            precision: number("precision"),
            scale: number("scale"),
            sql_type: own.attribute("sql-type").map(str::to_owned),
        })
    }
}

/// Splits `schema.table` at the dots that are outside quotes.
fn dotted_parts(name: &str) -> Vec<&str> {
    let mut quoted = false;
    name.split(|c: char| {
        quoted ^= matches!(c, '`' | '"' | '[' | ']');
        c == '.' && !quoted
    })
    .collect()
}
