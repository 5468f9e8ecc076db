//! Reverse engineering: a catalog, the rules of reveng.xml and a strategy's macros give a model.

mod association;
mod column_properties;
mod column_types;
mod database_family;
mod entity;
mod foreign_keys;
mod jdbc_types;
mod reveng_xml;
pub mod rule_editor;
mod sql_names;
mod strategy_macros;
mod table_selection;
mod unmatched;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use column_types::HIBERNATE_TYPES;
use database_family::DatabaseFamily;
use foreign_keys::Relation;
pub use jdbc_types::{JDBC_TYPES, JdbcType, jdbc_type};
use reveng_xml::ColumnRule;
pub use reveng_xml::{FilterRule, KeyRule, Rules, TableRule, TypeRule, matches};
use strategy_macros::StrategyMacros;
pub use table_selection::{TableStatus, Verdict};

use crate::base::diagnostic::{Diagnostic, Location, Place, Source};
use crate::base::template::Jinja;
use crate::model::catalog::{Catalog, Name, Table};
use crate::model::{Entity, EntityId, HibernateVersion, Model};

/// A reveng.xml with no rules.
pub const BLANK: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE hibernate-reverse-engineering SYSTEM "https://hibernate.org/dtd/hibernate-reverse-engineering-3.0.dtd">
<hibernate-reverse-engineering>
</hibernate-reverse-engineering>
"#;

/// What the default strategy does unless it is switched off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detection {
    ManyToMany,
    OneToOne,
    OptimisticLock,
    BasicCompositeIds,
}

/// The name of each `Detection`, in its order.
pub const DETECTIONS: [&str; 4] = [
    "many-to-many",
    "one-to-one",
    "optimistic-lock",
    "basic-composite-ids",
];

impl Detection {
    pub fn name(self) -> &'static str {
        DETECTIONS[self as usize]
    }
}

/// All that shapes the model, but for the catalog and the rules.
#[derive(Clone)]
pub struct Strategy {
    pub package: String,
    /// The names of the detections that are off.
    pub without: Vec<String>,
    pub script: Option<Arc<Source>>,
    pub version: HibernateVersion,
    /// The project's settings, which a `<table>` may leave out.
    pub default_catalog: Option<String>,
    pub default_schema: Option<String>,
}

impl Strategy {
    fn detects(&self, detection: Detection) -> bool {
        self.without.iter().all(|off| off != detection.name())
    }
}

/// A model, and how each table and rule has fared in making it.
pub struct Outcome {
    pub model: Model,
    /// For each of the catalog's tables.
    pub verdicts: Vec<Verdict>,
    /// For each type rule, how many columns it has decided.
    pub type_uses: Vec<usize>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn bind(catalog: &Catalog, rules: &Rules, strategy: &Strategy) -> Outcome {
    let mut engine = Jinja::default();
    engine.set_model_size(catalog.tables.len());
    let macros = match &strategy.script {
        Some(source) => StrategyMacros::load(&engine, source),
        None => StrategyMacros::default(),
    };
    let mut binder = Binder {
        catalog,
        family: DatabaseFamily::named(&catalog.dialect),
        rules,
        strategy,
        macros,
        tables: Vec::new(),
        relations: Vec::new(),
        model: Model::default(),
        type_uses: vec![0; rules.types.len()],
        notes: Vec::new(),
        diagnostics: Vec::new(),
    };
    let mut verdicts = binder.select_tables();
    binder.find_relations();
    binder.declare_entities();
    for position in 0..binder.tables.len() {
        binder.bind_columns(position);
    }
    binder.bind_inverse_ends();
    for table in &binder.tables {
        verdicts[table.position].status =
            table.entity.map_or(TableStatus::Link, TableStatus::Entity);
    }
    binder.report_unmatched(&verdicts);
    binder.report_notes();
    let Binder {
        model,
        type_uses,
        diagnostics,
        macros,
        ..
    } = binder;
    Outcome {
        model,
        verdicts,
        type_uses,
        diagnostics: [macros.diagnostics, diagnostics].concat(),
    }
}

/// One entity named `Rows`, whose properties `c0`, `c1`… are a table's columns just as they are.
pub fn plain_model(catalog: &Catalog, table: &Table) -> Model {
    let mut entity = Entity::new(
        "Rows",
        sql_names::table_of(catalog, &table.id),
        Location::unread(table.id.to_string()),
    );
    entity.properties = column_properties::plain_properties(catalog, table, &entity.location);
    Model {
        names: HashMap::from([("Rows".to_owned(), EntityId(0))]),
        entities: vec![entity],
        ..Model::default()
    }
}

/// The state of one run of `bind`. Tables and relations go by their positions in it.
struct Binder<'a> {
    catalog: &'a Catalog,
    family: DatabaseFamily,
    rules: &'a Rules,
    strategy: &'a Strategy,
    macros: StrategyMacros<'a>,
    tables: Vec<SelectedTable<'a>>,
    relations: Vec<Relation<'a>>,
    model: Model,
    type_uses: Vec<usize>,
    /// Each with the table or the column that it concerns.
    notes: Vec<(Note, String)>,
    diagnostics: Vec<Diagnostic>,
}

/// A table that is not left out.
struct SelectedTable<'a> {
    /// Its position in the catalog.
    position: usize,
    /// Without its excluded columns, and with the key that it is to have.
    table: Table,
    /// Neither the database nor a rule gives it a primary key.
    is_keyless: bool,
    rule: Option<&'a TableRule>,
    /// Positions among the relations.
    outgoing: Vec<usize>,
    incoming: Vec<usize>,
    /// None for a link table.
    entity: Option<EntityId>,
}

impl<'a> SelectedTable<'a> {
    fn column_rule(&self, column: &str) -> Option<&'a ColumnRule> {
        self.rule?.column(column)
    }
}

/// A warning that is given once, for all the tables or columns that it concerns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Note {
    Keyless,
    KeyedByIndex,
    Version,
    ReadOnly,
    SpecialIndex,
    Columnless,
}

impl Note {
    /// It names at most so many of them.
    const MAX_NAMES: usize = 30;

    fn message_and_help(self) -> (&'static str, &'static str) {
        const CHOOSE_KEY: &str = "choose the columns with <primary-key> in reveng.xml";
        match self {
            Self::Keyless => (
                "with no primary key, the id is all the columns, and Hibernate loses rows that \
                 hold a null",
                CHOOSE_KEY,
            ),
            Self::KeyedByIndex => (
                "with no primary key, the id is a unique key that is never null",
                CHOOSE_KEY,
            ),
            Self::Version => (
                "taken to be optimistic locks, by name and type",
                "switch this off with --without optimistic-lock",
            ),
            Self::ReadOnly => (
                "read-only, as their key shares a column with another",
                "exclude its many-to-one to get them as properties",
            ),
            Self::SpecialIndex => (
                "indexes that are more than a list of columns are left out",
                "keep them in your own DDL",
            ),
            Self::Columnless => (
                "left out, as they have no columns that can be read",
                "a view may refer to a table that is gone",
            ),
        }
    }
}

impl Binder<'_> {
    /// A table's name in a message.
    fn label(&self, id: &Name) -> String {
        self.catalog.shortened(id).to_string()
    }

    fn warn(&mut self, message: String, help: &str) {
        let warning = Diagnostic::warning(Place::Nowhere, message);
        self.diagnostics.push(warning.with_help(help));
    }

    /// Warns of a key or a column, at the rule that names it if there is one.
    fn warn_about(&mut self, name: &str, rule: Option<&Location>, message: String, help: &str) {
        let place = rule.map_or(Place::Nowhere, Place::from);
        let warning = Diagnostic::warning(place, message).about(name);
        self.diagnostics.push(warning.with_help(help));
    }

    fn report_notes(&mut self) {
        let mut names_by_note: BTreeMap<Note, Vec<String>> = BTreeMap::new();
        for (note, name) in self.notes.drain(..) {
            names_by_note.entry(note).or_default().push(name);
        }
        for (note, names) in names_by_note {
            let (message, help) = note.message_and_help();
            let (named, rest) = names.split_at(names.len().min(Note::MAX_NAMES));
            let mut message = format!("{message}: `{}`", named.join("`, `"));
            if !rest.is_empty() {
                message += &format!(" and {} more", rest.len());
            }
            self.warn(message, help);
        }
    }
}
