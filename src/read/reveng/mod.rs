//! Reverse engineering: a catalog, the rules of reveng.xml and a strategy's macros give a model.

mod association;
pub mod rule_editor;
pub use rule_editor as edit;
mod column_types;
mod entity;
mod foreign_keys;
mod jdbc_types;
mod reveng_xml;
mod strategy_macros;
mod table_selection;
mod unmatched;

use std::collections::HashMap;
use std::sync::Arc;

pub use column_types::HIBERNATE_TYPES;
use foreign_keys::Relation;
pub use jdbc_types::{JDBC_TYPES, jdbc_type};
pub use reveng_xml::{FilterRule, KeyRule, Rules, TableRule, TypeRule, matches};
use strategy_macros::StrategyMacros;
pub use table_selection::{Fate, Verdict};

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
pub const DETECTIONS: [&str; 4] = [
    "many-to-many",
    "one-to-one",
    "optimistic-lock",
    "basic-composite-ids",
];

/// All that shapes the model, but for the catalog and the rules.
#[derive(Clone)]
pub struct Strategy {
    pub package: String,
    /// Those of the detections that are off.
    pub without: Vec<String>,
    pub script: Option<Arc<Source>>,
    pub version: HibernateVersion,
    /// The project's settings, which a `<table>` may leave out.
    pub default_catalog: Option<String>,
    pub default_schema: Option<String>,
}

pub struct Outcome {
    pub model: Model,
    /// For each of the catalog's tables.
    pub verdicts: Vec<Verdict>,
    /// For each type rule, the columns that it has decided.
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
    let mut verdicts = binder.select();
    binder.relate();
    binder.declare_entities();
    for position in 0..binder.tables.len() {
        binder.bind_columns(position);
    }
    binder.bind_other_ends();
    for table in &binder.tables {
        verdicts[table.position].fate = table.entity.map_or(Fate::Link, Fate::Entity);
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
        entity::table_of(catalog, &table.id),
        Location::unread(table.id.to_string()),
    );
    entity.properties = entity::plain_properties(catalog, table, &entity.location);
    Model {
        names: HashMap::from([("Rows".to_owned(), EntityId(0))]),
        entities: vec![entity],
        ..Model::default()
    }
}

struct Binder<'a> {
    catalog: &'a Catalog,
    rules: &'a Rules,
    strategy: &'a Strategy,
    macros: StrategyMacros<'a>,
    tables: Vec<Chosen<'a>>,
    relations: Vec<Relation<'a>>,
    model: Model,
    type_uses: Vec<usize>,
    /// What is said once for all the tables or columns that it concerns.
    notes: Vec<(Note, String)>,
    diagnostics: Vec<Diagnostic>,
}

/// A table that is not left out.
struct Chosen<'a> {
    /// In the catalog.
    position: usize,
    /// Without its excluded columns, and with the key that it is to have.
    table: Table,
    is_keyless: bool,
    rule: Option<&'a TableRule>,
    /// Positions among the relations.
    outgoing: Vec<usize>,
    incoming: Vec<usize>,
    /// None for a link table.
    entity: Option<EntityId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Note {
    Keyless,
    KeyedByIndex,
    Version,
    Unwritten,
    SpecialIndex,
    Columnless,
}

impl Binder<'_> {
    fn detects(&self, what: &str) -> bool {
        self.strategy.without.iter().all(|off| off != what)
    }

    fn label(&self, id: &Name) -> String {
        self.catalog.shortened(id).to_string()
    }

    fn warn(&mut self, at: Option<&Location>, message: String, help: &str) {
        self.diagnostics.push(
            Diagnostic::warning(at.map_or(Place::Nowhere, Place::from), message).with_help(help),
        );
    }

    fn report_notes(&mut self) {
        let pick_key = "choose the columns with <primary-key> in reveng.xml";
        let wordings = [
            (
                Note::Keyless,
                "with no primary key, the id is all the columns, and Hibernate loses rows that hold a null",
                pick_key,
            ),
            (
                Note::KeyedByIndex,
                "with no primary key, the id is a unique key that is never null",
                pick_key,
            ),
            (
                Note::Version,
                "taken to be optimistic locks, by name and type",
                "switch this off with --without optimistic-lock",
            ),
            (
                Note::Unwritten,
                "read-only, as their key shares a column with another",
                "exclude its many-to-one to get them as properties",
            ),
            (
                Note::SpecialIndex,
                "indexes that are more than a list of columns are left out",
                "keep them in your own DDL",
            ),
            (
                Note::Columnless,
                "left out, as they have no columns that can be read",
                "a view may refer to a table that is gone",
            ),
        ];
        for (note, wording, help) in wordings {
            let subjects: Vec<&str> = self
                .notes
                .iter()
                .filter(|(it, _)| *it == note)
                .map(|(_, name)| name.as_str())
                .collect();
            if let Some((named, rest)) = Some(subjects.split_at(subjects.len().min(MOST_NAMED)))
                .filter(|(named, _)| !named.is_empty())
            {
                let more = if rest.is_empty() {
                    String::new()
                } else {
                    format!(" and {} more", rest.len())
                };
                self.warn(
                    None,
                    format!("{wording}: `{}`{more}", named.join("`, `")),
                    help,
                );
            }
        }
    }
}

const MOST_NAMED: usize = 30;
