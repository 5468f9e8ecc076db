//! Tables, columns and formulas, with the names that Hibernate gives where a mapping is silent.

use super::Binder;
use crate::model::{Column, Selectable, Table};
use crate::project::xml::Element;

impl Binder<'_> {
    pub(super) fn table(&self, element: &Element, document: &Element, default_name: &str) -> Table {
        let mut parts = dotted_parts(element.attribute("table").unwrap_or(default_name));
        let name = self.context.naming.table(parts.pop().unwrap_or(default_name));
        let mut qualifier = |level: &str| {
            let configured =
                || self.context.settings.get(&format!("hibernate.default_{level}")).filter(|name| !name.is_empty());
            let spelling = parts.pop().or(element.attribute(level)).or(document.attribute(level)).or_else(configured);
            spelling.map(|spelling| self.context.naming.schema(spelling))
        };
        let (schema, catalog) = (qualifier("schema"), qualifier("catalog"));
        Table { catalog, schema, name, subselect: element.attribute_or_child("subselect").map(str::to_owned) }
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
        if declared.is_empty() { vec![self.column(default_name, element, element)] } else { declared }
    }

    pub(super) fn declared_columns(&self, element: &Element) -> Vec<Selectable> {
        let formula = |sql: &str| Selectable::Formula(sql.to_owned());
        let children = element.children.iter().filter_map(|child| match child.name.as_str() {
            "column" => Some(self.column(child.attribute("name")?, child, element)),
            "formula" => Some(formula(child.text())),
            _ => None,
        });
        let attribute = element.attribute("column").map(|name| self.column(name, element, element));
        attribute.or(element.attribute("formula").map(formula)).into_iter().chain(children).collect()
    }

    /// A `<column>` may leave its facts to the property around it.
    fn column(&self, name: &str, own: &Element, property: &Element) -> Selectable {
        let fact = |attribute: &str| own.attribute(attribute).or(property.attribute(attribute));
        let number = |attribute: &str| fact(attribute).and_then(|digits| digits.parse().ok());
        Selectable::Column(Column {
            name: self.context.naming.column(name),
            read: own.attribute("read").map(str::to_owned),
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
