//! The methods of roots, joins, paths and other expressions.

use crate::base::diagnostic::Span;
use crate::base::names;
use crate::base::text::simple_name;
use crate::compile::criteria::MARK;
use crate::compile::criteria::draft::{Item, Join, ListKind, QueryId, SourceId, Term, TermKind};
use crate::compile::criteria::host::{
    Answer, Call, CriteriaHost, MarkedPath, Object, Spanned, Value, answer,
};
use crate::compile::criteria::terms::join_type;
use crate::read::java::interpreter::Outcome;

impl CriteriaHost<'_> {
    pub fn source_method(&mut self, source: SourceId, this: &Spanned, call: &Call<'_>) -> Answer {
        let alias = self.term(this)?;
        let template = match call.name {
            "join" | "joinSet" | "joinList" | "joinMap" | "joinCollection" | "fetch" => {
                return answer(Object::From(self.join(source, call)?));
            }
            "on" => {
                self.draft.sources[source].on = self.terms(&call.arguments)?;
                return answer(Object::From(source));
            }
            "alias" => {
                self.draft.sources[source].name = Some(call.text(0)?.0.to_owned());
                return answer(Object::From(source));
            }
            "get" => {
                let query = self.draft.sources[source].query;
                return answer(self.attribute_path(alias, Some(query), call)?);
            }
            "key" => "key($0)",
            "value" => "value($0)",
            "entry" => "entry($0)",
            "index" => "index($0)",
            _ => return self.expression_method(this, call),
        };
        answer(Term::atom(template, vec![alias], call.span))
    }

    /// The first argument is an attribute, or the class of an entity.
    fn join(&mut self, parent: SourceId, call: &Call<'_>) -> Outcome<SourceId> {
        let target = call.argument(0)?;
        let is_entity = matches!(target.value, Value::Class(_));
        let (name, span) = if is_entity {
            self.entity_name(target)?
        } else {
            self.attribute_name(target)?
        };
        let join = Join {
            join_type: join_type(call),
            is_fetch: call.name == "fetch",
        };
        let joined = self.draft.add_join(parent, join, &name, span);
        self.draft.sources[joined].is_entity = is_entity;
        Ok(joined)
    }

    pub fn expression_method(&mut self, receiver: &Spanned, call: &Call<'_>) -> Answer {
        let this = self.term(receiver)?;
        let span = call.span;
        let as_static = call.with_first_argument(receiver);
        match (call.name, &*this.kind) {
            ("get", _) => answer(self.attribute_path(this, None, call)?),
            ("in", _) => answer(self.list_of(ListKind::In, &as_static)?),
            ("isNull" | "isNotNull" | "not", _) => self.function_from_table(call.name, &as_static),
            ("equalTo", _) => self.function_from_table("equal", &as_static),
            ("notEqualTo", _) => self.function_from_table("notEqual", &as_static),
            ("type", _) => answer(Term::atom("type($0)", vec![this], span)),
            ("alias", _) => answer(Object::Selection(Item {
                term: this,
                alias: Some(call.text(0)?.0.to_owned()),
            })),
            ("as" | "cast", _) => {
                let argument = call.argument(0)?;
                let Value::Class(class) = &argument.value else {
                    return Err(argument.expected("a class"));
                };
                let operands = vec![this, Term::plain(simple_name(class), span)];
                answer(Term::atom("cast($0 as $1)", operands, span))
            }
            ("getExpressions", TermKind::List(_)) => answer(this),
            ("value" | "when" | "otherwise", TermKind::List(list)) => {
                let given = self.terms(&call.arguments)?;
                let terms = &mut self.draft.lists[*list].terms;
                match call.name {
                    "when" => terms.push(Term::atom("when $0 then $1", given, span)),
                    "otherwise" => terms.push(Term::atom("else $0", given, span)),
                    _ => terms.extend(given),
                }
                answer(this)
            }
            _ => Ok(None),
        }
    }

    /// The path from `owner` to the attribute in the first argument.
    pub(super) fn attribute_path(
        &mut self,
        owner: Term,
        query: Option<QueryId>,
        call: &Call<'_>,
    ) -> Outcome<Term> {
        let (name, span) = self.attribute_name(call.argument(0)?)?;
        let path = Term::atom("$0.$1", vec![owner, Term::plain(&name, span)], call.span);
        if name.contains(MARK) {
            let path = path.clone();
            self.path_at_mark = Some(MarkedPath { path, query });
        }
        Ok(path)
    }

    /// From a string, or from a field of the static metamodel: `Order_.placedOn` or
    /// `Order_.PLACED_ON`.
    pub(super) fn attribute_name(&self, given: &Spanned) -> Outcome<(String, Span)> {
        match &given.value {
            Value::Text(name) => Ok((name.clone(), given.unquoted_span())),
            Value::External(dotted) if dotted.contains("_.") => {
                let field = simple_name(dotted);
                let span = Span::new(given.span.end.saturating_sub(field.len()), given.span.end);
                if field.contains(char::is_lowercase) || field.contains(MARK) {
                    Ok((field.to_owned(), span))
                } else {
                    Ok((self.attribute_of_constant(field), span))
                }
            }
            _ => Err(given.expected("an attribute's name, or its field in the metamodel")),
        }
    }

    /// A name in capitals has lost its case, so the model is asked first.
    fn attribute_of_constant(&self, constant: &str) -> String {
        let letters = constant.replace('_', "");
        let mut properties = self.model.entities.iter().flat_map(|it| &it.properties);
        match properties.find(|it| it.name.replace('_', "").eq_ignore_ascii_case(&letters)) {
            Some(property) => property.name.clone(),
            None => names::decapitalised(&names::upper_camel(&constant.to_lowercase())),
        }
    }
}
