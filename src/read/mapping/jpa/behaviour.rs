//! The [`Behaviour`] of an attribute: what its annotations say of loading, saving and DDL.

use super::annotations::{Annotated, nested};
use super::attributes::Attribute;
use crate::base::text::simple_name;
use crate::model::{Behaviour, Cascade, Lazy};
use crate::read::java::{Annotation, Literal};
use crate::read::mapping::basic_types;

/// Annotations that have an effect in Hibernate, and no place in the model.
const UNMODELLED: [&str; 24] = [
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

/// The annotations that have `fetch` and `cascade`.
const KINDS: [&str; 6] = [
    "ManyToOne",
    "OneToOne",
    "OneToMany",
    "ManyToMany",
    "ElementCollection",
    "Basic",
];

pub fn unmodelled(annotations: &[Annotation]) -> Vec<String> {
    UNMODELLED
        .iter()
        .filter(|name| !annotations.each(name).is_empty())
        .map(|name| format!("@{name}"))
        .collect()
}

pub fn behaviour(attribute: &Attribute) -> Behaviour {
    let annotations = attribute.annotations.as_slice();
    let kind = KINDS.iter().find_map(|name| annotations.jpa(name));
    let jdbc_type = annotations
        .hibernate("JdbcTypeCode")
        .and_then(|it| it.constant("value"));
    let on_delete = annotations
        .hibernate("OnDelete")
        .and_then(|it| it.constant("action"));

    Behaviour {
        java: Lazy::Known(basic_types::declared(&attribute.ty)),
        is_converted: annotations.hibernate("Type").is_none(),
        jdbc_type: jdbc_type.map(str::to_owned),
        lazy: kind.and_then(is_lazy),
        cascade: cascade(kind, annotations.hibernate("Cascade")),
        sort: sort(attribute).map(str::to_owned),
        is_one_to_one: annotations.jpa("OneToOne").is_some(),
        foreign_key: foreign_key(annotations).map(str::to_owned),
        deletes_in_database: on_delete == Some("CASCADE"),
        unmodelled: unmodelled(annotations),
    }
}

/// None where JPA's default is also Hibernate's own.
fn is_lazy(kind: &Annotation) -> Option<bool> {
    match kind.constant("fetch") {
        Some(fetch) => Some(fetch == "LAZY"),
        None if kind.name.ends_with("ToOne") => Some(false),
        None => None,
    }
}

fn cascade(kind: Option<&Annotation>, hibernates: Option<&Annotation>) -> Vec<Cascade> {
    let of_jpa = kind.into_iter().flat_map(|it| it.list("cascade"));
    let of_hibernate = hibernates.into_iter().flat_map(|it| it.list("value"));

    let mut cascade = Vec::new();
    for style in of_jpa.chain(of_hibernate) {
        if let Literal::Name(constant) = style {
            cascade.extend(Cascade::named(simple_name(constant)));
        }
    }
    // orm.xml has an element for each style.
    for (name, _) in nested(kind, "cascade").iter().flat_map(|it| &it.values) {
        cascade.extend(Cascade::named(name.trim_start_matches("cascade")));
    }
    if kind.is_some_and(|it| it.flag("orphanRemoval") == Some(true)) {
        cascade.push(Cascade::Orphans);
    }
    cascade
}

fn sort(attribute: &Attribute) -> Option<&str> {
    match attribute
        .annotations
        .hibernate_text(&[("SortComparator", "value")])
    {
        None if attribute.ty.name.starts_with("java.util.Sorted") => Some("natural"),
        comparator => comparator,
    }
}

fn foreign_key(annotations: &[Annotation]) -> Option<&str> {
    let constraint = ["JoinColumn", "JoinColumns", "JoinTable", "CollectionTable"]
        .iter()
        .find_map(|name| annotations.jpa(name)?.nested("foreignKey").next())?;
    match constraint.constant("value") {
        Some("NO_CONSTRAINT") => Some("none"),
        _ => constraint.text("name"),
    }
}
