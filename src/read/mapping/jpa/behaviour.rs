//! What annotations say of loading, saving and DDL. No query depends on it, but generated code
//! does.

use super::Binder;
use super::annotations::Annotated;
use super::managed::{Attribute, is_id};
use crate::model::{Behaviour, Cascade, Difference, EntityId, Generator, Index, Lazy};
use crate::read::java::{Annotation, Literal};
use crate::read::mapping::basic_types;

/// Annotations that have an effect in Hibernate, and no place in the model.
const UNCARRIED: [&str; 24] = [
    "BatchSize",
    "Cache",
    "Cacheable",
    "DynamicInsert",
    "DynamicUpdate",
    "OptimisticLock",
    "OptimisticLocking",
    "SQLInsert",
    "SQLUpdate",
    "SQLDelete",
    "SQLDeleteAll",
    "SQLSelect",
    "Synchronize",
    "Fetch",
    "FetchProfile",
    "Generated",
    "CreationTimestamp",
    "UpdateTimestamp",
    "EntityListeners",
    "NamedEntityGraph",
    "SqlResultSetMapping",
    "TenantId",
    "Nationalized",
    "Parent",
];

pub fn uncarried(annotations: &[Annotation]) -> Vec<String> {
    UNCARRIED
        .iter()
        .filter(|name| !annotations.each(name).is_empty())
        .map(|name| format!("@{name}"))
        .collect()
}

pub fn behaviour(attribute: &Attribute) -> Behaviour {
    let annotations = attribute.annotations.as_slice();
    let kinds = [
        "ManyToOne",
        "OneToOne",
        "OneToMany",
        "ManyToMany",
        "ElementCollection",
        "Basic",
    ];
    let kind = kinds.iter().find_map(|name| annotations.jpa(name));
    let own = annotations
        .hibernate("Cascade")
        .into_iter()
        .flat_map(|it| it.list("value"));
    let styles = |style: &Literal| match style {
        Literal::Name(dotted) => Cascade::named(dotted.rsplit('.').next().unwrap_or_default()),
        _ => Vec::new(),
    };
    // orm.xml has an element for each style.
    let in_xml = kind
        .into_iter()
        .flat_map(|it| it.nested("cascade"))
        .flat_map(|it| &it.values);
    let mut cascade: Vec<Cascade> = kind
        .into_iter()
        .flat_map(|it| it.list("cascade"))
        .chain(own)
        .flat_map(styles)
        .collect();
    cascade.extend(in_xml.flat_map(|(name, _)| Cascade::named(name.trim_start_matches("cascade"))));
    cascade.extend(
        kind.and_then(|it| it.flag("orphanRemoval"))
            .filter(|removes| *removes)
            .map(|_| Cascade::Orphans),
    );
    let holders = ["JoinColumn", "JoinColumns", "JoinTable", "CollectionTable"]
        .iter()
        .filter_map(|name| annotations.jpa(name));
    let constraint = holders.flat_map(|it| it.nested("foreignKey")).next();
    let is_to_one = kind.is_some_and(|it| it.name.ends_with("ToOne"));
    Behaviour {
        java: Lazy::Known(basic_types::declared(&attribute.ty)),
        is_converted: annotations.hibernate("Type").is_none(),
        jdbc_type: annotations
            .hibernate("JdbcTypeCode")
            .and_then(|it| it.constant("value"))
            .map(str::to_owned),
        lazy: kind
            .and_then(|it| it.constant("fetch"))
            .map(|fetch| fetch == "LAZY")
            .or(is_to_one.then_some(false)),
        cascade,
        sort: annotations
            .hibernate_text(&[("SortComparator", "value")])
            .or(attribute
                .ty
                .name
                .starts_with("java.util.Sorted")
                .then_some("natural"))
            .map(str::to_owned),
        is_one_to_one: annotations.jpa("OneToOne").is_some(),
        foreign_key: constraint
            .and_then(|it| {
                if it.constant("value") == Some("NO_CONSTRAINT") {
                    Some("none")
                } else {
                    it.text("name")
                }
            })
            .map(str::to_owned),
        deletes_in_database: annotations
            .hibernate("OnDelete")
            .is_some_and(|it| it.constant("action") == Some("CASCADE")),
        uncarried: uncarried(annotations),
    }
}

impl Binder<'_> {
    pub(super) fn indexes(&self, table: Option<&Annotation>) -> Vec<Index> {
        let nested = |key| table.into_iter().flat_map(move |table| table.nested(key));
        let index = |one: &Annotation, names: Vec<&str>, unique| Index {
            name: one.text("name").map(str::to_owned),
            columns: names
                .iter()
                .filter_map(|it| it.split_whitespace().next())
                .map(|it| self.context.naming.column(it))
                .collect(),
            unique,
        };
        let unique = nested("uniqueConstraints").map(|it| {
            index(
                it,
                it.list("columnNames")
                    .iter()
                    .filter_map(Literal::text)
                    .collect(),
                true,
            )
        });
        let plain = nested("indexes").map(|it| {
            index(
                it,
                it.text("columnList")
                    .unwrap_or_default()
                    .split(',')
                    .collect(),
                it.flag("unique") == Some(true),
            )
        });
        unique
            .chain(plain)
            .filter(|index| !index.columns.is_empty())
            .collect()
    }

    /// A generator is looked for on the id, then on its classes, then anywhere in the unit.
    pub(super) fn generator(&self, id: EntityId) -> Option<Generator> {
        let attribute = self
            .own_attributes(id)
            .iter()
            .find(|it| is_id(&it.annotations))?;
        if attribute.annotations.hibernate("UuidGenerator").is_some() {
            return Some(Generator::Uuid);
        }
        let generated = attribute.annotations.jpa("GeneratedValue")?;
        let name = generated.text("generator");
        let own = self
            .declared(id)?
            .chain
            .iter()
            .flat_map(|(class, _)| &class.annotations);
        let classes = self
            .catalog
            .entities
            .iter()
            .flat_map(|it| &it.chain)
            .flat_map(|(class, _)| &class.annotations);
        let others = classes
            .chain(
                self.attributes
                    .iter()
                    .flatten()
                    .flat_map(|it| &it.annotations),
            )
            .chain(&self.catalog.globals);
        let is_wanted =
            |it: &&Annotation| it.name.ends_with("Generator") && it.text("name") == name;
        let declared = attribute
            .annotations
            .iter()
            .chain(own)
            .chain(others.take_while(|_| name.is_some()))
            .find(is_wanted);
        let text = |key| declared.and_then(|it| it.text(key)).map(str::to_owned);
        let step = declared
            .and_then(|it| it.number("allocationSize"))
            .unwrap_or(50);
        Some(
            match (
                declared.map(|it| it.name.as_str()),
                generated.constant("strategy"),
            ) {
                (Some("GenericGenerator"), _) => {
                    let parameter = |it: &Annotation| {
                        Some((it.text("name")?.to_owned(), it.text("value")?.to_owned()))
                    };
                    let parameters = declared?
                        .nested("parameters")
                        .filter_map(parameter)
                        .collect();
                    Generator::of_hbm(&text("strategy").or(text("type"))?, parameters)?
                }
                (None, _) if name == Some("increment") => {
                    Generator::of_hbm("increment", Vec::new())?
                }
                (_, Some("IDENTITY")) => Generator::Identity,
                (Some("TableGenerator"), _) | (_, Some("TABLE")) => Generator::Table {
                    table: text("table"),
                    key_column: text("pkColumnName"),
                    value_column: text("valueColumnName"),
                    key: text("pkColumnValue"),
                    step,
                },
                (_, Some("UUID")) => Generator::Uuid,
                (None, _) if attribute.ty.name == "java.util.UUID" => Generator::Uuid,
                (None, None | Some("AUTO"))
                    if !self.context.version.has(Difference::AutoIdsFromSequence) =>
                {
                    Generator::Native { sequence: None }
                }
                _ => {
                    let is_shared = declared.is_none()
                        && name.is_none()
                        && !self.context.version.has(Difference::SequencePerEntity);
                    let own = || {
                        if is_shared {
                            "hibernate_sequence".to_owned()
                        } else {
                            format!("{}_SEQ", self.model[id].table.name.text)
                        }
                    };
                    let name = text("sequenceName")
                        .or(name.map(str::to_owned))
                        .unwrap_or_else(own);
                    Generator::Sequence {
                        name: self.context.naming.schema(&name).text,
                        start: declared
                            .and_then(|it| it.number("initialValue"))
                            .unwrap_or(1),
                        step: if is_shared { 1 } else { step },
                    }
                }
            },
        )
    }
}
