//! The methods of a criteria query, a subquery, an update or a delete, and of the `Query` that runs
//! one.

use crate::compile::criteria::draft::{Item, Origin, Query, QueryId, Term, TermKind};
use crate::compile::criteria::host::{Answer, Call, CriteriaHost, Object, Spanned, Value, answer};
use crate::compile::criteria::terms::is_execution_method;
use crate::read::java::interpreter::{Outcome, flatten};

impl CriteriaHost<'_> {
    pub fn query_method(&mut self, id: QueryId, this: &Spanned, call: &Call<'_>) -> Answer {
        let arguments = &call.arguments;
        match call.name {
            "from" => {
                let (entity, span) = self.entity_name(call.argument(0)?)?;
                let root = self.draft.add_source(id, Origin::Root, &entity, span);
                return answer(Object::From(root));
            }
            "correlate" => {
                let argument = call.argument(0)?;
                let Some(&Object::From(outer)) = argument.object() else {
                    return Err(argument.expected("a root or a join"));
                };
                let origin = Origin::Correlated(outer);
                return answer(Object::From(
                    self.draft.add_source(id, origin, "", call.span),
                ));
            }
            "subquery" => {
                return answer(Object::Query(self.draft.add_query(Query {
                    is_subquery: true,
                    ..Query::default()
                })));
            }
            "select" | "multiselect" => {
                self.draft.queries[id].items = self.selections(arguments)?
            }
            "where" => self.draft.queries[id].filter = self.terms(arguments)?,
            "groupBy" => self.draft.queries[id].group = self.terms(arguments)?,
            "having" => self.draft.queries[id].having = self.terms(arguments)?,
            "orderBy" => self.draft.queries[id].order = self.terms(arguments)?,
            "setMaxResults" => self.draft.queries[id].limit = self.terms(arguments)?.pop(),
            "setFirstResult" => self.draft.queries[id].offset = self.terms(arguments)?.pop(),
            "distinct" => {
                self.draft.queries[id].is_distinct = self.terms(arguments)?.iter().any(is_true);
            }
            "set" => self.add_assignment(id, call)?,
            "setParameter" => self.set_parameter(call.argument(0)?, call.argument(1)?)?,
            "getSelection" => {}
            name if is_execution_method(name) => self.last_query = Some(id),
            _ => return self.expression_method(this, call),
        }
        answer(Object::Query(id))
    }

    fn selections(&mut self, arguments: &[Spanned]) -> Outcome<Vec<Item>> {
        let mut items = Vec::new();
        // A list of selections may itself hold an array, or a constructor's arguments.
        for selection in flatten(&flatten(arguments)) {
            items.push(match selection.object() {
                Some(Object::Selection(item)) => item.clone(),
                _ => Item {
                    term: self.term(&selection)?,
                    alias: None,
                },
            });
        }
        Ok(items)
    }

    fn add_assignment(&mut self, id: QueryId, call: &Call<'_>) -> Outcome<()> {
        let attribute = call.argument(0)?;
        let root = self.draft.sources_of(id).next();
        let target = match (attribute.object(), root) {
            (Some(Object::Term(path)), _) => path.clone(),
            (_, Some(root)) => {
                let owner = Term::new(TermKind::Alias(root), call.span);
                self.attribute_path(owner, Some(id), call)?
            }
            (_, None) => {
                let (name, span) = self.attribute_name(attribute)?;
                Term::plain(name, span)
            }
        };
        let term = Term::atom("$0 = $1", vec![target, self.argument(call, 1)?], call.span);
        let assignments = &mut self.draft.queries[id].items;
        assignments.push(Item { term, alias: None });
        Ok(())
    }

    /// A value that the code spells out takes the parameter's place. Any other is still asked for.
    fn set_parameter(&mut self, key: &Spanned, given: &Spanned) -> Outcome<()> {
        let terms = self.terms(std::slice::from_ref(given))?;
        let value = match terms.as_slice() {
            [only] if matches!(*only.kind, TermKind::Parameter(_)) => None,
            [only] => Some(only.clone()),
            _ => Some(Term::atom("$*", terms, given.span)),
        };

        for (id, parameter) in self.draft.parameters.iter_mut().enumerate() {
            let is_meant = match &key.value {
                Value::Text(name) => parameter.name.as_ref() == Some(name),
                Value::Object(Object::Term(term)) => {
                    matches!(*term.kind, TermKind::Parameter(meant) if meant == id)
                }
                _ => false,
            };
            if is_meant {
                parameter.value.clone_from(&value);
            }
        }
        Ok(())
    }
}

fn is_true(term: &Term) -> bool {
    matches!(&*term.kind, TermKind::Plain(text) if text == "true")
}
