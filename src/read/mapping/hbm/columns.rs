//! Tables, columns and formulas, with the names that Hibernate gives where a mapping is silent.

use super::Binder;
use crate::model::{Column, Index, Selectable, Table};
use crate::read::xml::Element;

impl Binder<'_> {
    pub(super) fn table(&self, element: &Element, document: &Element, default_name: &str) -> Table {
        let mut parts = dotted_parts(element.attribute("table").unwrap_or(default_name));
        let name = self
            .context
            .naming
            .table(parts.pop().unwrap_or(default_name));
        let mut qualifier = |level: &str| {
            let configured = || {
                self.context
                    .settings
                    .get(&format!("hibernate.default_{level}"))
                    .filter(|name| !name.is_empty())
            };
            let spelling = parts
                .pop()
                .or(element.attribute(level))
                .or(document.attribute(level))
                .or_else(configured);
            spelling.map(|spelling| self.context.naming.schema(spelling))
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
        let (mut indexes, mut open) = (
            Vec::<Index>::new(),
            class.children.iter().rev().collect::<Vec<_>>(),
        );
        while let Some(element) = open.pop() {
            if [
                "property",
                "many-to-one",
                "component",
                "properties",
                "natural-id",
            ]
            .contains(&element.name.as_str())
            {
                open.extend(element.children.iter().rev());
            }
            if element
                .attribute("index")
                .or(element.attribute("unique-key"))
                .is_none()
            {
                continue;
            }
            let own = match element.attribute("name") {
                Some(name) if element.name == "column" => vec![self.column(name, element, element)],
                name => self.columns(element, name.unwrap_or_default()),
            };
            for (attribute, unique) in [("index", false), ("unique-key", true)] {
                for name in element
                    .attribute(attribute)
                    .into_iter()
                    .flat_map(|names| names.split(','))
                {
                    let (name, columns) = (
                        Some(name.trim().to_owned()),
                        own.iter().filter_map(|it| Some(it.column()?.name.clone())),
                    );
                    match indexes.iter_mut().find(|index| index.name == name) {
                        Some(index) => index.columns.extend(columns),
                        None => indexes.push(Index {
                            name,
                            columns: columns.collect(),
                            unique,
                        }),
                    }
                }
            }
        }
        indexes
    }

    /// A `<column>` may leave its facts to the property around it.
    fn column(&self, name: &str, own: &Element, property: &Element) -> Selectable {
        let fact = |attribute: &str| own.attribute(attribute).or(property.attribute(attribute));
        let number = |attribute: &str| fact(attribute).and_then(|digits| digits.parse().ok());
        Selectable::Column(Column {
            name: self.context.naming.column(name),
            read: own.attribute("read").map(str::to_owned),
            write: own.attribute("write").map(str::to_owned),
            insertable: property.attribute("insert") != Some("false"),
            updatable: property.attribute("update") != Some("false"),
            default: own.attribute("default").map(str::to_owned),
            check: own.attribute("check").map(str::to_owned),
            comment: own
                .attribute_or_child("comment")
                .filter(|_| own.name == "column")
                .map(str::to_owned),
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
