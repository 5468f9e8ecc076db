//! `Projections`, and what they make a criteria select.

use crate::compile::criteria::draft::{Item, Join, Origin, SourceId, Term, TermKind};
use crate::compile::criteria::host::{Answer, Call, CriteriaHost, Object, Spanned, Value, answer};
use crate::model::{EntityId, Mapping};
use crate::read::java::interpreter::{Collection, Outcome, flatten};

impl CriteriaHost<'_> {
    pub(super) fn projection(&mut self, call: &Call<'_>) -> Outcome<Value> {
        let term = match call.name {
            "projectionList" => return Ok(Value::collection(Vec::new())),
            "distinct" => return Ok(Object::Distinct(Box::new(call.argument(0)?.clone())).into()),
            "alias" => return self.with_alias(call.argument(0)?, call.text(1)?.0),
            "rowCount" => Term::plain("count(*)", call.span),
            "id" => self.property("id", call.name_span),
            name => {
                let property = self.property_argument(call, 0)?;
                match aggregate(name) {
                    Some(template) => Term::atom(template, vec![property], call.span),
                    None => property,
                }
            }
        };
        Ok(Value::Object(Object::Projection {
            item: Item { term, alias: None },
            is_grouped: matches!(call.name, "group" | "groupProperty"),
        }))
    }

    pub(super) fn with_alias(&mut self, projection: &Spanned, alias: &str) -> Outcome<Value> {
        Ok(Value::Object(Object::Projection {
            item: Item {
                term: self.term(projection)?,
                alias: Some(alias.to_owned()),
            },
            is_grouped: is_grouped(projection),
        }))
    }

    pub fn projection_method(&mut self, item: &Item, this: &Spanned, call: &Call<'_>) -> Answer {
        match (call.name, &*item.term.kind) {
            ("as", _) => answer(self.with_alias(this, call.text(0)?.0)?),
            ("setDistinct", TermKind::Template(_, _, counted)) => answer(Object::Projection {
                item: Item {
                    term: Term::atom("count(distinct $0)", counted.clone(), call.span),
                    alias: item.alias.clone(),
                },
                is_grouped: false,
            }),
            _ => Ok(None),
        }
    }

    /// A projection list is one of the interpreter's collections, which may also be given an alias
    /// with each item.
    pub fn projection_list_method(&mut self, list: &Collection<Object>, call: &Call<'_>) -> Answer {
        let ("add" | "addAll", [projection, _], Some(alias)) =
            (call.name, call.arguments.as_slice(), call.optional_text(1))
        else {
            return Ok(None);
        };
        let span = projection.span;
        let value = self.with_alias(projection, alias)?;
        list.extend(vec![Spanned { value, span }], span)?;
        answer(Value::Collection(list.clone()))
    }

    pub(super) fn set_projection(&mut self, source: SourceId, given: &Spanned) -> Outcome<()> {
        let mut is_distinct = false;
        let mut unwrap_distinct = |projection: &Spanned| match projection.object() {
            Some(Object::Distinct(inner)) => {
                is_distinct = true;
                Spanned::clone(inner)
            }
            _ => projection.clone(),
        };

        let mut items = Vec::new();
        let mut group = Vec::new();
        for projection in flatten(&[unwrap_distinct(given)]) {
            if matches!(projection.value, Value::Null) {
                continue;
            }
            let projection = unwrap_distinct(&projection);
            let term = self.term(&projection)?;
            let term = self.selected(source, term);
            if is_grouped(&projection) {
                group.push(term.clone());
            }
            let alias = match projection.object() {
                Some(Object::Projection { item, .. }) => item.alias.clone(),
                _ => None,
            };
            items.push(Item { term, alias });
        }

        // Nothing is fetched for a projection, so such a join becomes a name for its parent.
        let id = self.draft.sources[source].query;
        for source in self.draft.sources.iter_mut().filter(|it| it.query == id) {
            if let Origin::Join(parent, Join::LEFT_FETCH) = source.origin {
                source.origin = Origin::Correlated(parent);
            }
        }

        let query = &mut self.draft.queries[id];
        query.items = items;
        query.group = group;
        query.is_distinct = is_distinct;
        Ok(())
    }

    /// A projected association keeps the rows that have none, where HQL's would drop them.
    fn selected(&mut self, source: SourceId, term: Term) -> Term {
        if let TermKind::Property(whole_path) = &*term.kind
            && let (owner, path) = self.follow_joins(source, whole_path)
            && let Some(entity) = self.entity_of(owner)
            && let Some(property) = self.model.property_at(entity, path)
            && matches!(property.mapping, Mapping::ToOne(_))
        {
            let joined = self.draft.add_join(owner, Join::LEFT, path, term.span);
            return Term::new(TermKind::Alias(joined), term.span);
        }
        term.scoped(source)
    }

    /// The entity that a source ranges over, where it is plain to see.
    fn entity_of(&self, source: SourceId) -> Option<EntityId> {
        let source = &self.draft.sources[source];
        match source.origin {
            Origin::Join(parent, _) if !source.is_entity => {
                let owner = self.entity_of(parent)?;
                let property = self.model.property_at(owner, &source.target)?;
                property.mapping.target()
            }
            Origin::Correlated(outer) => self.entity_of(outer),
            _ => self.model.find(&source.target),
        }
    }
}

fn aggregate(method: &str) -> Option<&'static str> {
    Some(match method {
        "count" => "count($0)",
        "countDistinct" => "count(distinct $0)",
        "sum" => "sum($0)",
        "avg" => "avg($0)",
        "min" => "min($0)",
        "max" => "max($0)",
        _ => return None,
    })
}

fn is_grouped(projection: &Spanned) -> bool {
    match projection.object() {
        Some(Object::Projection { is_grouped, .. }) => *is_grouped,
        _ => false,
    }
}
