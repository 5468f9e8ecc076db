//! The methods of `Criteria` and `DetachedCriteria`.

use crate::compile::criteria::draft::{Join, Origin, Query, SourceId};
use crate::compile::criteria::host::{Answer, Call, CriteriaHost, Object, Spanned, Value, answer};
use crate::compile::criteria::terms::{is_execution_method, join_type};
use crate::read::java::interpreter::Outcome;

impl CriteriaHost<'_> {
    pub(super) fn new_criteria(&mut self, call: &Call<'_>) -> Outcome<Object> {
        let (entity, span) = self.entity_name(call.argument(0)?)?;
        let query = self.draft.add_query(Query {
            is_classic: true,
            ..Query::default()
        });
        let root = self.draft.add_source(query, Origin::Root, &entity, span);
        self.draft.sources[root].name = call.optional_text(1).map(str::to_owned);
        Ok(Object::Criteria(root))
    }

    pub fn criteria_method(&mut self, source: SourceId, call: &Call<'_>) -> Answer {
        let id = self.draft.sources[source].query;
        match call.name {
            "add" | "addOrder" | "setMaxResults" | "setFirstResult" => {
                let term = self.argument(call, 0)?.scoped(source);
                let query = &mut self.draft.queries[id];
                match call.name {
                    "add" => query.filter.push(term),
                    "addOrder" => query.order.push(term),
                    "setMaxResults" => query.limit = Some(term),
                    _ => query.offset = Some(term),
                }
            }
            "createAlias" => {
                self.create_alias(source, call)?;
                return answer(Object::Criteria(source));
            }
            "createCriteria" => return answer(Object::Criteria(self.create_alias(source, call)?)),
            "setFetchMode" => {
                if call.constants().any(|it| matches!(it, "JOIN" | "EAGER")) {
                    self.join_once(source, Join::LEFT_FETCH, call)?;
                }
            }
            "setProjection" => self.set_projection(source, call.argument(0)?)?,
            "setResultTransformer" => {
                let is_distinct = call.arguments.iter().any(is_distinct_transformer);
                self.draft.queries[id].is_distinct |= is_distinct;
            }
            name if is_execution_method(name) => {}
            _ => return Ok(None),
        }
        self.last_query = Some(id);
        answer(Object::Criteria(source))
    }

    /// The arguments are a path, and then perhaps an alias, a join type and a condition.
    fn create_alias(&mut self, source: SourceId, call: &Call<'_>) -> Outcome<SourceId> {
        let join = Join {
            join_type: join_type(call),
            is_fetch: false,
        };
        let joined = self.join_once(source, join, call)?;
        self.draft.sources[joined].name = call.optional_text(1).map(str::to_owned);
        if let Some(condition) = call.arguments.get(3) {
            let condition = self.term(condition)?.scoped(joined);
            self.draft.sources[joined].on.push(condition);
        }
        Ok(joined)
    }

    /// Joins the path in the first argument. An alias takes the place of a fetch of the same
    /// association, whichever comes first.
    fn join_once(&mut self, source: SourceId, join: Join, call: &Call<'_>) -> Outcome<SourceId> {
        let (whole_path, span) = call.text(0)?;
        let (parent, path) = self.follow_joins(source, whole_path);
        let existing = self.draft.sources.iter().position(|it| match it.origin {
            Origin::Join(from, earlier) => {
                from == parent && it.target == path && (earlier.is_fetch || join.is_fetch)
            }
            _ => false,
        });

        let Some(existing) = existing else {
            return Ok(self.draft.add_join(parent, join, path, span));
        };
        if !join.is_fetch {
            self.draft.sources[existing].origin = Origin::Join(parent, join);
        }
        Ok(existing)
    }

    /// Follows the aliases and joins that a path starts with. Gives the last of them, and the rest
    /// of the path.
    pub(super) fn follow_joins<'p>(
        &self,
        mut source: SourceId,
        mut path: &'p str,
    ) -> (SourceId, &'p str) {
        let query = self.draft.sources[source].query;
        while let Some((step, rest)) = path.split_once('.') {
            let is_step = |id: &SourceId| {
                let other = &self.draft.sources[*id];
                let is_child = matches!(other.origin, Origin::Join(from, _) if from == source);
                other.name.as_deref() == Some(step) || is_child && other.target == step
            };
            let Some(next) = self.draft.sources_of(query).find(is_step) else {
                break;
            };
            (source, path) = (next, rest);
        }
        (source, path)
    }
}

/// Such as `Criteria.DISTINCT_ROOT_ENTITY` or `DistinctRootEntityResultTransformer.INSTANCE`.
fn is_distinct_transformer(argument: &Spanned) -> bool {
    matches!(&argument.value, Value::External(name) if name.to_uppercase().contains("DISTINCT"))
}
