//! reveng.xml as rules, each with its place in the file.

use std::num::ParseIntError;

use super::jdbc_types::{JDBC_TYPES, JdbcType};
use crate::base::diagnostic::{Diagnostic, Location};
use crate::model::Meta;
use crate::model::catalog::Name;
use crate::read::xml::Element;

#[derive(Clone, Default)]
pub struct Rules {
    pub selections: Vec<FilterRule>,
    pub types: Vec<TypeRule>,
    pub filters: Vec<FilterRule>,
    pub tables: Vec<TableRule>,
}

/// A `<table-filter>` or a `<schema-selection>`.
#[derive(Clone)]
pub struct FilterRule {
    pub catalog: String,
    pub schema: String,
    pub name: String,
    pub exclude: bool,
    pub package: Option<String>,
    pub meta: Vec<Meta>,
    pub location: Location,
}

#[derive(Clone)]
pub struct TypeRule {
    pub jdbc_type: JdbcType,
    pub length: Option<u32>,
    pub precision: Option<u32>,
    pub scale: Option<u32>,
    pub not_null: Option<bool>,
    pub hibernate_type: String,
    pub location: Location,
}

#[derive(Clone)]
pub struct TableRule {
    pub id: Name,
    pub class: Option<String>,
    pub id_property: Option<String>,
    pub id_class: Option<String>,
    /// A strategy and its parameters.
    pub generator: Option<(String, Vec<(String, String)>)>,
    pub key_columns: Vec<String>,
    /// The key's columns are among them.
    pub columns: Vec<ColumnRule>,
    pub keys: Vec<KeyRule>,
    pub meta: Vec<Meta>,
    pub location: Location,
}

#[derive(Clone)]
pub struct ColumnRule {
    pub name: String,
    pub jdbc_type: Option<JdbcType>,
    pub hibernate_type: Option<String>,
    pub property: Option<String>,
    pub exclude: bool,
    pub meta: Vec<Meta>,
    pub location: Location,
}

#[derive(Clone)]
pub struct KeyRule {
    pub name: Option<String>,
    /// Only where the rule declares a key that the database lacks.
    pub target: Option<Name>,
    /// Each local column with its foreign one.
    pub columns: Vec<(String, Option<String>)>,
    /// The end in the table that has the key.
    pub near: EndRule,
    /// The end in the table that it refers to.
    pub far: EndRule,
    pub location: Location,
}

/// One end of an association.
#[derive(Clone, Default)]
pub struct EndRule {
    pub property: Option<String>,
    pub exclude: bool,
    pub is_one_to_one: bool,
    pub cascade: Option<String>,
    pub is_eager: bool,
    pub forbids_insert: bool,
    pub forbids_update: bool,
}

/// `.*` stands for any text, and all else for itself, as in Hibernate Tools.
pub fn matches(pattern: &str, name: &str) -> bool {
    let Some((first, rest)) = pattern.split_once(".*") else {
        return pattern == name;
    };
    let (inner, last) = rest.rsplit_once(".*").unwrap_or(("", rest));
    let Some(mut middle) = name
        .strip_prefix(first)
        .and_then(|it| it.strip_suffix(last))
    else {
        return false;
    };
    for part in inner.split(".*") {
        match middle.split_once(part) {
            Some((_, after)) => middle = after,
            None => return false,
        }
    }
    true
}

impl FilterRule {
    /// Where a database has only one level above its tables, either pattern may name it.
    pub fn covers(&self, id: &Name) -> bool {
        let fits = |pattern: &str, own: &Option<String>| {
            id.namespace().is_empty() || matches(pattern, own.as_deref().unwrap_or(id.namespace()))
        };
        fits(&self.catalog, &id.catalog)
            && fits(&self.schema, &id.schema)
            && matches(&self.name, &id.name)
    }

    /// Its patterns, without the leading ones that match anything.
    pub fn pattern(&self) -> String {
        let levels = [&self.catalog, &self.schema]
            .into_iter()
            .filter(|pattern| *pattern != ".*");
        levels
            .chain([&self.name])
            .cloned()
            .collect::<Vec<_>>()
            .join(" › ")
    }
}

impl TableRule {
    pub fn column(&self, name: &str) -> Option<&ColumnRule> {
        self.columns.iter().rfind(|column| column.name == name)
    }
}

impl Rules {
    pub fn read(root: &Element, faults: &mut Vec<Diagnostic>) -> Self {
        let mut rules = Self::default();
        let mut reader = Reader { faults };
        if root.name != "hibernate-reverse-engineering" {
            reader.error(
                root,
                format!(
                    "expected `<hibernate-reverse-engineering>`, found `<{}>`",
                    root.name
                ),
            );
            return rules;
        }
        for element in reader.known_children(
            root,
            &["schema-selection", "type-mapping", "table-filter", "table"],
        ) {
            match element.name.as_str() {
                "schema-selection" => rules.selections.push(filter(element)),
                "table-filter" => rules.filters.push(filter(element)),
                "table" => rules.tables.extend(reader.table(element)),
                _ => {
                    for sql_type in reader.known_children(element, &["sql-type"]) {
                        rules.types.extend(reader.sql_type(sql_type));
                    }
                }
            }
        }
        rules
    }

    /// Patterns for the schemas that need reading; none for the usual ones.
    pub fn schemas(&self, has_schemas: bool) -> Vec<String> {
        let level = |rule: &FilterRule| {
            if has_schemas || rule.schema != ".*" {
                rule.schema.clone()
            } else {
                rule.catalog.clone()
            }
        };
        let patterns: Vec<String> = self.selections.iter().map(level).collect();
        if patterns.iter().all(|pattern| pattern == ".*") {
            Vec::new()
        } else {
            patterns
        }
    }
}

fn text(element: &Element, attribute: &str) -> Option<String> {
    element.attribute(attribute).map(str::to_owned)
}

fn filter(element: &Element) -> FilterRule {
    let pattern = |attribute| text(element, attribute).unwrap_or_else(|| ".*".to_owned());
    FilterRule {
        catalog: pattern("match-catalog"),
        schema: pattern("match-schema"),
        name: text(element, "match-name").unwrap_or_else(|| pattern("match-table")),
        exclude: element.flag("exclude"),
        package: text(element, "package"),
        meta: element.meta(),
        location: element.location.clone(),
    }
}

fn end(key: &Element, names: [&str; 2]) -> EndRule {
    let read = |end: &Element| EndRule {
        property: text(end, "property"),
        exclude: end.flag("exclude"),
        is_one_to_one: end.name.ends_with("one-to-one"),
        cascade: text(end, "cascade"),
        is_eager: end.attribute("fetch") == Some("join"),
        forbids_insert: end.attribute("insert") == Some("false"),
        forbids_update: end.attribute("update") == Some("false"),
    };
    names
        .iter()
        .find_map(|name| key.child(name))
        .map(read)
        .unwrap_or_default()
}

/// Old files put a name that needs quoting between backticks.
fn unquoted(name: &str) -> String {
    name.trim_matches('`').to_owned()
}

struct Reader<'f> {
    faults: &'f mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn error(&mut self, element: &Element, message: String) {
        self.faults
            .push(Diagnostic::error(&element.location, message));
    }

    /// The children with these names. Any other is an error.
    fn known_children<'e>(&mut self, parent: &'e Element, names: &[&str]) -> Vec<&'e Element> {
        let (known, unknown): (Vec<_>, Vec<_>) = parent
            .children
            .iter()
            .partition(|it| names.contains(&it.name.as_str()));
        for child in unknown {
            let fault = Diagnostic::error(
                &child.location,
                format!("`<{}>` has no meaning here", child.name),
            );
            self.faults
                .push(fault.suggesting(&child.name, names.iter().copied()));
        }
        known
    }

    fn required(&mut self, element: &Element, attribute: &str) -> Option<String> {
        let value = element.attribute(attribute).map(unquoted);
        if value.is_none() {
            self.error(
                element,
                format!("`<{}>` needs a `{attribute}`", element.name),
            );
        }
        value
    }

    fn jdbc_type(&mut self, element: &Element) -> Option<JdbcType> {
        let written = element.attribute("jdbc-type")?;
        let known = JdbcType::parse(written);
        if known.is_none() {
            let fault = Diagnostic::error(
                &element.location,
                format!("`{written}` is not one of java.sql.Types"),
            );
            self.faults.push(
                fault
                    .about(written)
                    .suggesting(written, JDBC_TYPES.map(|(name, _)| name)),
            );
        }
        known
    }

    fn number(&mut self, element: &Element, attribute: &str) -> Result<Option<u32>, ParseIntError> {
        let parsed = element.attribute(attribute).map(str::parse).transpose();
        if parsed.is_err() {
            self.error(element, format!("`{attribute}` must be a whole number"));
        }
        parsed
    }

    fn sql_type(&mut self, element: &Element) -> Option<TypeRule> {
        self.required(element, "jdbc-type")?;
        let length = self.number(element, "length").ok()?;
        let precision = self.number(element, "precision").ok()?;
        let scale = self.number(element, "scale").ok()?;
        let nested = element
            .child("hibernate-type")
            .and_then(|it| text(it, "name"));
        Some(TypeRule {
            jdbc_type: self.jdbc_type(element)?,
            length,
            precision,
            scale,
            not_null: element.attribute("not-null").map(|flag| flag == "true"),
            hibernate_type: nested.or_else(|| self.required(element, "hibernate-type"))?,
            location: element.location.clone(),
        })
    }

    fn table(&mut self, element: &Element) -> Option<TableRule> {
        self.known_children(element, &["meta", "primary-key", "column", "foreign-key"]);
        let primary = element.child("primary-key");
        let in_key = primary
            .map(|it| self.known_children(it, &["generator", "key-column", "column"]))
            .unwrap_or_default();
        let in_key: Vec<ColumnRule> = in_key
            .into_iter()
            .filter(|it| it.name != "generator")
            .filter_map(|it| self.column(it))
            .collect();
        let parameter = |it: &Element| Some((text(it, "name")?, it.text().to_owned()));
        let generator = |it: &Element| {
            Some((
                text(it, "class")?,
                it.children_named("param").filter_map(parameter).collect(),
            ))
        };
        Some(TableRule {
            id: Name {
                catalog: text(element, "catalog"),
                schema: text(element, "schema"),
                name: self.required(element, "name")?,
            },
            class: text(element, "class"),
            id_property: primary.and_then(|it| text(it, "property")),
            id_class: primary.and_then(|it| text(it, "id-class")),
            generator: primary.and_then(|it| generator(it.child("generator")?)),
            key_columns: in_key.iter().map(|column| column.name.clone()).collect(),
            columns: in_key
                .into_iter()
                .chain(
                    element
                        .children_named("column")
                        .filter_map(|it| self.column(it)),
                )
                .collect(),
            keys: element
                .children_named("foreign-key")
                .map(|it| self.key(it))
                .collect(),
            meta: element.meta(),
            location: element.location.clone(),
        })
    }

    fn column(&mut self, element: &Element) -> Option<ColumnRule> {
        Some(ColumnRule {
            name: self.required(element, "name")?,
            jdbc_type: self.jdbc_type(element),
            hibernate_type: text(element, "type"),
            property: text(element, "property"),
            exclude: element.flag("exclude"),
            meta: element.meta(),
            location: element.location.clone(),
        })
    }

    fn key(&mut self, element: &Element) -> KeyRule {
        self.known_children(
            element,
            &[
                "column-ref",
                "many-to-one",
                "set",
                "one-to-one",
                "inverse-one-to-one",
            ],
        );
        let (catalog, schema) = (
            text(element, "foreign-catalog"),
            text(element, "foreign-schema"),
        );
        let pair = |it: &Element| {
            Some((
                self.required(it, "local-column")?,
                it.attribute("foreign-column").map(unquoted),
            ))
        };
        KeyRule {
            name: text(element, "constraint-name"),
            target: element.attribute("foreign-table").map(|name| Name {
                catalog,
                schema,
                name: unquoted(name),
            }),
            columns: element
                .children_named("column-ref")
                .filter_map(pair)
                .collect(),
            near: end(element, ["many-to-one", "one-to-one"]),
            far: end(element, ["set", "inverse-one-to-one"]),
            location: element.location.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn only_dot_star_is_special_in_a_pattern() {
        for (pattern, name) in [
            (".*", ""),
            ("BIN$.*", "BIN$1"),
            (".*_log", "a_log"),
            (".*b.*", "abc"),
            ("a.*c.*e", "abcde"),
        ] {
            assert!(matches(pattern, name), "{pattern}");
        }
        for (pattern, name) in [
            ("a.c", "abc"),
            ("orders", "ORDERS"),
            ("ab.*bc", "abc"),
            ("a", "ab"),
        ] {
            assert!(!matches(pattern, name), "{pattern}");
        }
    }
}
