//! Changes to a reveng.xml, in the order of elements that its DTD asks for. Each gives None if the
//! file does not allow it.

use super::reveng_xml::{FilterRule, Rules};
use super::{Strategy, TableStatus};
use crate::model::catalog::{Catalog, Name, Table};
use crate::read::xml::Markup;

/// Attributes and their values; an empty value removes its attribute.
pub type Values<'a> = [(&'a str, &'a str)];

const IN_ROOT: [&str; 4] = ["schema-selection", "type-mapping", "table-filter", "table"];
const IN_TABLE: [&str; 3] = ["primary-key", "column", "foreign-key"];

/// The element for an end of a key: the usual one, and that of a one-to-one.
const NEAR_END: [&str; 2] = ["many-to-one", "one-to-one"];
const FAR_END: [&str; 2] = ["set", "inverse-one-to-one"];

/// The pattern that matches any name.
const ANY: &str = ".*";

/// The elements that the DTD wants after `name`, and that a new one therefore goes before.
fn elements_after<'o>(order: &'o [&'o str], name: &str) -> &'o [&'o str] {
    match order.iter().position(|own| *own == name) {
        Some(position) => &order[position + 1..],
        None => &[],
    }
}

pub fn set_all(markup: &mut Markup, element: usize, values: &Values<'_>) -> Option<()> {
    for (name, value) in values {
        markup.set(element, name, value.trim())?;
    }
    Some(())
}

/// Adds a selection, a table filter, a table or an `sql-type` after the others of its kind, and
/// returns where it is.
pub fn append_rule(markup: &mut Markup, element: &str, values: &Values<'_>) -> Option<usize> {
    insert_rule(markup, element, elements_after(&IN_ROOT, element), values)
}

/// Likewise, before the others of its kind.
pub fn prepend_rule(markup: &mut Markup, element: &str, values: &Values<'_>) -> Option<usize> {
    let before = [elements_after(&IN_ROOT, element), &[element]].concat();
    insert_rule(markup, element, &before, values)
}

fn insert_rule(
    markup: &mut Markup,
    element: &str,
    before: &[&str],
    values: &Values<'_>,
) -> Option<usize> {
    let mut parent = markup.root()?;
    if element == "sql-type" {
        let before = elements_after(&IN_ROOT, "type-mapping");
        parent = markup.child_or_add(parent, "type-mapping", before)?;
    }
    let rule = markup.add(parent, element, before)?;
    set_all(markup, rule, values)?;
    Some(rule)
}

/// The DTD allows no `<type-mapping>` without a rule, so an empty one goes too.
pub fn remove_rule(markup: &mut Markup, rule: usize) -> Option<()> {
    markup.remove(rule)?;
    for holder in markup
        .children(markup.root()?, "type-mapping")
        .into_iter()
        .rev()
    {
        markup.prune(holder, &[])?;
    }
    Some(())
}

/// The file with what is needed to tell what a change will do.
pub struct Editor<'a> {
    pub markup: &'a mut Markup,
    pub rules: &'a Rules,
    pub catalog: &'a Catalog,
    pub strategy: &'a Strategy,
}

impl Editor<'_> {
    /// Excludes a table that is included, or the reverse.
    pub fn toggle_table(&mut self, table: &Table) -> Option<()> {
        let home = table.id.namespace();
        let is_only_schema = self
            .catalog
            .tables
            .iter()
            .all(|it| it.id.namespace() == home);
        let home = if is_only_schema { "" } else { home };
        self.toggle_matching(table, Patterns::new(&table.id, home, &table.id.name))
    }

    /// Likewise for all the tables in its schema.
    pub fn toggle_schema(&mut self, table: &Table) -> Option<()> {
        self.toggle_matching(table, Patterns::new(&table.id, table.id.namespace(), ANY))
    }

    /// Drops a filter with just these patterns if that is enough, and else adds a new first one.
    fn toggle_matching(&mut self, table: &Table, patterns: Patterns<'_>) -> Option<()> {
        let exclude = self.rules.verdict(self.strategy, table).status.is_taken();
        let mut rest = self.rules.clone();
        if let Some(position) = rest.filters.iter().position(|it| patterns.are_all_of(it)) {
            let dropped = rest.filters.remove(position);
            self.markup.remove(dropped.location.offset)?;
            if self.is_toggled_by(&rest, &dropped, table) {
                return Some(());
            }
        }

        // Once any filter includes, what none matches is left out. So where the first such filter
        // comes or the last one goes, a final filter keeps the other tables as they were.
        let any_includes = |rules: &Rules| rules.filters.iter().any(|rule| !rule.exclude);
        let will_include = any_includes(&rest) || !exclude;
        if any_includes(self.rules) != will_include {
            let values = [("match-name", ANY), ("exclude", flag(!will_include))];
            append_rule(self.markup, "table-filter", &values)?;
        }

        let unless_any = |pattern| if pattern == ANY { "" } else { pattern };
        let values = [
            ("match-catalog", unless_any(patterns.catalog)),
            ("match-schema", unless_any(patterns.schema)),
            ("match-name", patterns.name),
            ("exclude", flag(exclude)),
        ];
        prepend_rule(self.markup, "table-filter", &values)?;
        Some(())
    }

    /// Whether the rules that are left toggle `table` and what else `dropped` covers, and no more.
    fn is_toggled_by(&self, rest: &Rules, dropped: &FilterRule, table: &Table) -> bool {
        let is_taken_now = |table| self.rules.verdict(self.strategy, table).status.is_taken();
        let is_toggled_on = !is_taken_now(table);
        self.catalog.tables.iter().all(|other| {
            let is_wanted = if dropped.covers(&other.id) {
                is_toggled_on
            } else {
                is_taken_now(other)
            };
            let status = rest.verdict(self.strategy, other).status;
            let is_beyond_filters =
                matches!(status, TableStatus::Partition | TableStatus::Unselected);
            status.is_taken() == is_wanted || other.id != table.id && is_beyond_filters
        })
    }

    /// Edits a table's element, which is made if need be, and goes again if nothing is left in it.
    fn edit_table(
        &mut self,
        id: &Name,
        edit: impl FnOnce(&mut Markup, usize) -> Option<()>,
    ) -> Option<()> {
        let table = match self.rules.for_table(self.strategy, self.catalog, id) {
            Some(rule) => rule.location.offset,
            None => self.add_table(id)?,
        };
        edit(self.markup, table)?;
        self.markup.prune(table, &["catalog", "schema", "name"])
    }

    /// It has no more qualifiers than it needs.
    fn add_table(&mut self, id: &Name) -> Option<usize> {
        let short = self.catalog.shortened(id);
        let is_enough = self.strategy.refers_to(self.catalog, &short, id);
        let written = if is_enough { &short } else { id };
        let values = [
            ("catalog", written.catalog.as_deref().unwrap_or_default()),
            ("schema", written.schema.as_deref().unwrap_or_default()),
            ("name", &written.name),
        ];
        append_rule(self.markup, "table", &values)
    }

    pub fn table(&mut self, id: &Name, class: &str, key: &Key<'_>) -> Option<()> {
        self.edit_table(id, |markup, table| {
            markup.set(table, "class", class)?;
            let before = elements_after(&IN_TABLE, "primary-key");
            let primary = markup.child_or_add(table, "primary-key", before)?;
            set_all(
                markup,
                primary,
                &[("property", key.property), ("id-class", key.class)],
            )?;
            let columns: Vec<Vec<&str>> = key.columns.iter().map(|name| vec![*name]).collect();
            replace_children(markup, primary, "key-column", &["name"], &columns, &[])?;
            set_generator(markup, primary, key)?;
            markup.prune(primary, &[])
        })
    }

    pub fn column(&mut self, id: &Name, name: &str, values: &Values<'_>) -> Option<()> {
        self.edit_table(id, |markup, table| {
            let in_key = markup
                .children(table, "primary-key")
                .into_iter()
                .flat_map(|key| markup.children(key, "key-column"));
            let is_it = |column: &usize| markup.attribute(*column, "name").as_deref() == Some(name);
            let in_key = in_key.into_iter().find(is_it);
            let own = markup.children(table, "column").into_iter().find(is_it);
            // A `<key-column>` can say all that a `<column>` can, except `exclude`.
            let excludes = values
                .iter()
                .any(|(name, value)| *name == "exclude" && !value.is_empty());
            if let Some(column) = in_key
                && own.is_none()
                && !excludes
            {
                return set_all(markup, column, values);
            }
            let column =
                own.or_else(|| markup.add(table, "column", elements_after(&IN_TABLE, "column")))?;
            markup.set(column, "name", name)?;
            set_all(markup, column, values)?;
            markup.prune(column, &["name"])
        })
    }

    /// `existing` is the key's element, if it has one.
    pub fn foreign_key(
        &mut self,
        id: &Name,
        existing: Option<usize>,
        key: &ForeignKey<'_>,
    ) -> Option<()> {
        self.edit_table(id, |markup, table| {
            let element = existing.or_else(|| markup.add(table, "foreign-key", &[]))?;
            set_all(markup, element, key.attributes)?;
            if let Some(columns) = &key.columns {
                let attributes = ["local-column", "foreign-column"];
                let ends = [NEAR_END, FAR_END].concat();
                replace_children(markup, element, "column-ref", &attributes, columns, &ends)?;
            }
            let mut set_end = |names: [&str; 2], values: &Values<'_>, before: &[&str]| {
                let known = names
                    .iter()
                    .find_map(|name| markup.children(element, name).first().copied());
                let end = known.or_else(|| {
                    markup.add(element, names[usize::from(key.is_one_to_one)], before)
                })?;
                set_all(markup, end, values)?;
                // Even an empty element says that the key is a one-to-one.
                if known.is_none() || !key.is_one_to_one {
                    markup.prune(end, &[])?;
                }
                Some(())
            };
            set_end(NEAR_END, key.near, &FAR_END)?;
            set_end(FAR_END, key.far, &[])?;
            markup.prune(element, &["constraint-name"])
        })
    }
}

/// What a `<primary-key>` is to say.
pub struct Key<'a> {
    pub property: &'a str,
    pub class: &'a str,
    pub columns: Vec<&'a str>,
    pub generator: &'a str,
    pub parameters: Vec<(&'a str, &'a str)>,
}

/// What a `<foreign-key>` is to say.
pub struct ForeignKey<'a> {
    pub attributes: &'a Values<'a>,
    /// Local and foreign, for a key that the rule declares.
    pub columns: Option<Vec<Vec<&'a str>>>,
    pub near: &'a Values<'a>,
    pub far: &'a Values<'a>,
    pub is_one_to_one: bool,
}

/// Makes the children of one name have these values of these attributes. Those that do already are
/// left alone.
fn replace_children(
    markup: &mut Markup,
    parent: usize,
    name: &str,
    attributes: &[&str],
    wanted: &[Vec<&str>],
    before: &[&str],
) -> Option<()> {
    let has = |child: usize, values: &[&str]| {
        attributes
            .iter()
            .zip(values)
            .all(|(name, value)| markup.attribute(child, name).unwrap_or_default() == *value)
    };
    let children = markup.children(parent, name);
    let kept = children
        .iter()
        .zip(wanted)
        .take_while(|(child, values)| has(**child, values))
        .count();
    for child in children[kept..].iter().rev() {
        markup.remove(*child)?;
    }
    for values in &wanted[kept..] {
        let child = markup.add(parent, name, before)?;
        for (attribute, value) in attributes.iter().zip(values) {
            markup.set(child, attribute, value)?;
        }
    }
    Some(())
}

/// The patterns of a table filter.
#[derive(Clone, Copy)]
struct Patterns<'a> {
    catalog: &'a str,
    schema: &'a str,
    name: &'a str,
}

impl<'a> Patterns<'a> {
    /// `home` is a schema or a catalog, whichever the table `id` lies in, or empty for any.
    fn new(id: &Name, home: &'a str, name: &'a str) -> Self {
        let home = if home.is_empty() { ANY } else { home };
        let (catalog, schema) = match id.schema {
            Some(_) => (ANY, home),
            None => (home, ANY),
        };
        Self {
            catalog,
            schema,
            name,
        }
    }

    /// Whether the rule has these patterns, and neither a package nor meta attributes.
    fn are_all_of(self, rule: &FilterRule) -> bool {
        rule.catalog == self.catalog
            && rule.schema == self.schema
            && rule.name == self.name
            && rule.meta.is_empty()
            && rule.package.is_none()
    }
}

/// As an attribute's value, where false is the default and so is left out.
fn flag(is_on: bool) -> &'static str {
    if is_on { "true" } else { "" }
}

fn set_generator(markup: &mut Markup, primary_key: usize, key: &Key<'_>) -> Option<()> {
    let generator = markup.child_or_add(primary_key, "generator", &["key-column", "column"])?;
    markup.set(generator, "class", key.generator)?;

    let parameters: &[_] = if key.generator.is_empty() {
        &[]
    } else {
        &key.parameters
    };
    let names: Vec<Vec<&str>> = parameters.iter().map(|(name, _)| vec![*name]).collect();
    replace_children(markup, generator, "param", &["name"], &names, &[])?;
    // From the last, as an edit moves all that comes after it.
    let elements = markup.children(generator, "param");
    for (element, (_, value)) in elements.into_iter().zip(parameters).rev() {
        markup.set_text(element, value)?;
    }
    markup.prune(generator, &[])
}
