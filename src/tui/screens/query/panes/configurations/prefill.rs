//! A first query for a node of the tree, with a title for its tab.

use std::fmt::Write;

use super::nodes::{Node, Step, Subject};
use crate::base::text::simple_name;
use crate::compile::hql::{self, Language};
use crate::model::{Difference, Entity, EntityId, Model};
use crate::tui::screens::query::NewTab;

/// Gives each name its initial, with a number if that is taken.
fn aliases() -> impl FnMut(&str) -> String {
    let mut taken: Vec<String> = Vec::new();
    move |name| {
        let initial: String = name
            .chars()
            .find(|c| c.is_alphabetic())
            .unwrap_or('x')
            .to_lowercase()
            .collect();
        let earlier = taken.iter().filter(|known| **known == initial).count();
        taken.push(initial.clone());
        if earlier == 0 {
            initial
        } else {
            format!("{initial}{}", earlier + 1)
        }
    }
}

impl Node {
    pub fn query(&self) -> Option<NewTab> {
        let model = &self.unit.model;
        match &self.subject {
            Subject::Path(entity, steps) => {
                let entity = &model[*entity];
                Some(
                    NewTab::new(Language::Hql, in_hql(entity, steps))
                        .titled(simple_name(&entity.name)),
                )
            }
            Subject::Query(position) => {
                let query = model.queries.get(*position)?;
                let tab = if query.native {
                    NewTab::new(Language::Sql, hql::without_placeholders(&query.text))
                } else {
                    let formatted = hql::format(&query.text);
                    NewTab::new(
                        Language::Hql,
                        formatted.unwrap_or_else(|| query.text.clone()),
                    )
                };
                Some(tab.titled(simple_name(&query.name)))
            }
            _ => None,
        }
    }

    /// In the API that the project's version has.
    pub fn criteria(&self) -> Option<NewTab> {
        let Subject::Path(entity, steps) = &self.subject else {
            return None;
        };
        let model = &self.unit.model;
        let java = if self.unit.version.has(Difference::Jpa21) {
            in_jpa(&model[*entity], steps)
        } else {
            in_classic(model, *entity, steps)
        };
        Some(NewTab::new(Language::Criteria, java).titled(simple_name(&model[*entity].name)))
    }
}

fn in_hql(entity: &Entity, steps: &[Step]) -> String {
    let mut alias = aliases();
    let mut path = alias(simple_name(&entity.name));
    let mut from = format!("from {} {path}", entity.name);
    for step in steps {
        path = format!("{path}.{}", step.name);
        if step.is_collection {
            let element = alias(&step.name);
            from += &format!("\njoin {path} {element}");
            path = element;
        }
    }
    if steps.is_empty() {
        from
    } else {
        format!("select {path}\n{from}")
    }
}

fn class_literal(entity: &Entity) -> String {
    match entity
        .class
        .as_deref()
        .filter(|class| *class == entity.full_name)
    {
        Some(class) => format!("{}.class", simple_name(class).replace('$', ".")),
        None => format!("\"{}\"", entity.name),
    }
}

fn in_jpa(entity: &Entity, steps: &[Step]) -> String {
    let (mut alias, class) = (aliases(), class_literal(entity));
    let mut path = alias(simple_name(&entity.name));
    let result = if steps.is_empty() && class.ends_with(".class") {
        &class
    } else {
        ""
    };
    let mut java = "var cb = em.getCriteriaBuilder();\n".to_owned();
    let _ = writeln!(java, "var query = cb.createQuery({result});");
    let _ = writeln!(java, "var {path} = query.from({class});");
    for step in steps {
        if step.is_collection {
            let element = alias(&step.name);
            let _ = writeln!(
                java,
                "var {element} = {}.join(\"{}\");",
                path.replace(".get(", ".join("),
                step.name
            );
            path = element;
        } else {
            let _ = write!(path, ".get(\"{}\")", step.name);
        }
    }
    format!("{java}query.select({path});")
}

/// It reaches through an association only by an alias.
fn in_classic(model: &Model, mut entity: EntityId, steps: &[Step]) -> String {
    let mut java = format!("session.createCriteria({})", class_literal(&model[entity]));
    let (mut alias, mut owner, mut path) = (aliases(), String::new(), Vec::new());
    for (position, step) in steps.iter().enumerate() {
        path.push(step.name.as_str());
        let target = model
            .property_at(entity, &path.join("."))
            .and_then(|property| property.mapping.target());
        if step.is_collection || target.is_some() && position + 1 < steps.len() {
            let own = alias(&step.name);
            let _ = write!(
                java,
                "\n  .createAlias(\"{owner}{}\", \"{own}\")",
                path.join(".")
            );
            entity = target.unwrap_or(entity);
            owner = own + ".";
            path.clear();
        }
    }
    if !path.is_empty() {
        let _ = write!(
            java,
            "\n  .setProjection(Projections.property(\"{owner}{}\"))",
            path.join(".")
        );
    }
    java
}
