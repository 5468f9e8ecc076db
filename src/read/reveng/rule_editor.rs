//! Changes to a reveng.xml, in the order of elements that its DTD asks for. Each gives None if the
//! file does not allow it.

use super::reveng_xml::{FilterRule, Rules};
use super::{Fate, Strategy};
use crate::model::catalog::{Catalog, Name, Table};
use crate::read::project::markup::Markup;

/// Attributes and their values; an empty value removes its attribute.
pub type Values<'a> = [(&'a str, &'a str)];

const IN_ROOT: [&str; 4] = ["schema-selection", "type-mapping", "table-filter", "table"];
const IN_TABLE: [&str; 3] = ["primary-key", "column", "foreign-key"];

fn later<'o>(order: &'o [&'o str], name: &str) -> &'o [&'o str] {
    &order[order
        .iter()
        .position(|own| *own == name)
        .map_or(order.len(), |at| at + 1)..]
}

pub fn set_all(markup: &mut Markup, element: usize, values: &Values<'_>) -> Option<()> {
    values
        .iter()
        .try_for_each(|(name, value)| markup.set(element, name, value.trim()))
}

/// A selection, a table filter or an `sql-type`. Returns where it is.
pub fn add_rule(
    markup: &mut Markup,
    kind: &str,
    is_first: bool,
    values: &Values<'_>,
) -> Option<usize> {
    let root = markup.root()?;
    let parent = if kind == "sql-type" {
        markup.child_or_add(root, "type-mapping", later(&IN_ROOT, "type-mapping"))?
    } else {
        root
    };
    let before = [
        later(&IN_ROOT, kind),
        if is_first {
            std::slice::from_ref(&kind)
        } else {
            &[]
        },
    ]
    .concat();
    let rule = markup.add(parent, kind, &before)?;
    set_all(markup, rule, values).map(|()| rule)
}

/// The DTD allows no `<type-mapping>` without a rule.
pub fn remove_rule(markup: &mut Markup, rule: usize) -> Option<()> {
    markup.remove(rule)?;
    markup
        .children(markup.root()?, "type-mapping")
        .into_iter()
        .rev()
        .try_for_each(|holder| markup.prune(holder, &[]))
}

/// The file with what is needed to tell what a change will do.
pub struct Editor<'a> {
    pub markup: &'a mut Markup,
    pub rules: &'a Rules,
    pub catalog: &'a Catalog,
    pub strategy: &'a Strategy,
}

impl Editor<'_> {
    /// Excludes what is included, or the reverse: by dropping a rule for just this if that is
    /// enough, or by a new first one.
    pub fn toggle(&mut self, table: &Table, whole_schema: bool) -> Option<()> {
        let is_alone = self
            .catalog
            .tables
            .iter()
            .all(|other| other.id.home() == table.id.home());
        let home = if is_alone && !whole_schema || table.id.home().is_empty() {
            ".*"
        } else {
            table.id.home()
        };
        let (catalog, schema) = if table.id.schema.is_some() {
            (".*", home)
        } else {
            (home, ".*")
        };
        let name = if whole_schema { ".*" } else { &table.id.name };
        let exclude = self.rules.verdict(self.strategy, table).fate.is_taken();
        let is_own = |rule: &FilterRule| {
            (&*rule.catalog, &*rule.schema, &*rule.name) == (catalog, schema, name)
                && rule.meta.is_empty()
                && rule.package.is_none()
        };

        let mut rest = self.rules.clone();
        let own = rest
            .filters
            .iter()
            .position(is_own)
            .map(|position| rest.filters.remove(position));
        let fares_alike = |other: &Table| {
            let wanted = if own.as_ref().is_some_and(|own| own.covers(&other.id)) {
                !exclude
            } else {
                self.rules.verdict(self.strategy, other).fate.is_taken()
            };
            let fate = rest.verdict(self.strategy, other).fate;
            fate.is_taken() == wanted
                || other.id != table.id && matches!(fate, Fate::Partition | Fate::Unselected)
        };
        if let Some(own) = &own {
            self.markup.remove(own.location.offset)?;
            if self.catalog.tables.iter().all(fares_alike) {
                return Some(());
            }
        }
        // The first rule that includes would leave out all that no rule matches, and so would
        // dropping the last one.
        let includes = |rules: &Rules| rules.filters.iter().any(|rule| !rule.exclude);
        match (includes(self.rules), includes(&rest) || !exclude) {
            (false, true) => {
                _ = add_rule(self.markup, "table-filter", false, &[("match-name", ".*")])?
            }
            (true, false) => {
                _ = add_rule(
                    self.markup,
                    "table-filter",
                    false,
                    &[("match-name", ".*"), ("exclude", "true")],
                )?
            }
            _ => {}
        }
        let given = |pattern| if pattern == ".*" { "" } else { pattern };
        let values = [
            ("match-catalog", given(catalog)),
            ("match-schema", given(schema)),
            ("match-name", name),
            ("exclude", if exclude { "true" } else { "" }),
        ];
        add_rule(self.markup, "table-filter", true, &values).map(drop)
    }

    /// Edits a table's element, which is made if need be, and goes again if nothing is left in it.
    fn within(
        &mut self,
        id: &Name,
        edit: impl FnOnce(&mut Markup, usize) -> Option<()>,
    ) -> Option<()> {
        let table = match self.rules.for_table(self.strategy, self.catalog, id) {
            Some(rule) => rule.location.offset,
            None => {
                let short = Some(self.catalog.shortened(id))
                    .filter(|short| self.strategy.means(self.catalog, short, id));
                let Name {
                    catalog,
                    schema,
                    name,
                } = short.unwrap_or_else(|| id.clone());
                add_rule(
                    self.markup,
                    "table",
                    false,
                    &[
                        ("catalog", &catalog.unwrap_or_default()),
                        ("schema", &schema.unwrap_or_default()),
                        ("name", &name),
                    ],
                )?
            }
        };
        edit(self.markup, table)?;
        self.markup.prune(table, &["catalog", "schema", "name"])
    }

    pub fn table(&mut self, id: &Name, class: &str, key: &Key<'_>) -> Option<()> {
        self.within(id, |markup, table| {
            markup.set(table, "class", class)?;
            let primary =
                markup.child_or_add(table, "primary-key", later(&IN_TABLE, "primary-key"))?;
            set_all(
                markup,
                primary,
                &[("property", key.property), ("id-class", key.class)],
            )?;
            let columns: Vec<Vec<&str>> = key.columns.iter().map(|name| vec![*name]).collect();
            replace_children(markup, primary, "key-column", &["name"], &columns, &[])?;
            let generator = markup.child_or_add(primary, "generator", &["key-column", "column"])?;
            markup.set(generator, "class", key.generator)?;
            let parameters = if key.generator.is_empty() {
                &[][..]
            } else {
                &key.parameters
            };
            replace_children(
                markup,
                generator,
                "param",
                &["name"],
                &parameters
                    .iter()
                    .map(|(name, _)| vec![*name])
                    .collect::<Vec<_>>(),
                &[],
            )?;
            for (parameter, (_, value)) in markup
                .children(generator, "param")
                .into_iter()
                .zip(parameters)
                .rev()
            {
                markup.set_text(parameter, value)?;
            }
            markup.prune(generator, &[])?;
            markup.prune(primary, &[])
        })
    }

    pub fn column(&mut self, id: &Name, name: &str, values: &Values<'_>) -> Option<()> {
        self.within(id, |markup, table| {
            let in_key = markup
                .children(table, "primary-key")
                .into_iter()
                .flat_map(|key| markup.children(key, "key-column"));
            let is_it = |column: &usize| markup.attribute(*column, "name").as_deref() == Some(name);
            let (own, in_key) = (
                markup.children(table, "column").into_iter().find(is_it),
                in_key.into_iter().find(is_it),
            );
            if let Some(column) = in_key.filter(|_| {
                own.is_none()
                    && values
                        .iter()
                        .all(|(name, value)| *name != "exclude" || value.is_empty())
            }) {
                return set_all(markup, column, values);
            }
            let column = own.or_else(|| markup.add(table, "column", later(&IN_TABLE, "column")))?;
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
        self.within(id, |markup, table| {
            let element = existing.or_else(|| markup.add(table, "foreign-key", &[]))?;
            set_all(markup, element, key.attributes)?;
            if let Some(columns) = &key.columns {
                let ends = ["many-to-one", "one-to-one", "set", "inverse-one-to-one"];
                replace_children(
                    markup,
                    element,
                    "column-ref",
                    &["local-column", "foreign-column"],
                    columns,
                    &ends,
                )?;
            }
            let sides = [
                (
                    ["many-to-one", "one-to-one"],
                    key.near,
                    &["set", "inverse-one-to-one"][..],
                ),
                (["set", "inverse-one-to-one"], key.far, &[]),
            ];
            for (names, values, before) in sides {
                let known = names
                    .iter()
                    .find_map(|name| markup.children(element, name).first().copied());
                let end = known.or_else(|| {
                    markup.add(element, names[usize::from(key.is_one_to_one)], before)
                })?;
                set_all(markup, end, values)?;
                if known.is_none() || !key.is_one_to_one {
                    markup.prune(end, &[])?;
                }
            }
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
    children[kept..]
        .iter()
        .rev()
        .try_for_each(|child| markup.remove(*child))?;
    wanted[kept..].iter().try_for_each(|values| {
        let child = markup.add(parent, name, before)?;
        attributes
            .iter()
            .zip(values)
            .try_for_each(|(name, value)| markup.set(child, name, value))
    })
}
