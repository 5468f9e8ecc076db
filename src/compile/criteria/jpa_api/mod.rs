//! JPA's API: `CriteriaBuilder`, its queries, their roots and joins, and expressions.

use Binding::{Atom, Product, Sum, Test};

use super::MARK;
use super::classic_api::HARMLESS;
use super::draft::{Binding, Form, Item, ListKind, Origin, Query, QueryId, SourceId, Term, Verb};
use super::host::{Call, Machine, Object, Value};
use crate::base::diagnostic::Span;
use crate::base::names;
use crate::base::text::simple_name;
use crate::read::java::interpreter::statements::Outcome;

pub const CONCATENATION: &str = "$0 || $1";
pub const QUERY_METHODS: &str = "from select multiselect distinct where groupBy having orderBy subquery correlate set \
    setFirstResult setMaxResults setParameter getResultList getSingleResult executeUpdate";
pub const SOURCE_METHODS: &str = "join fetch on key value entry index";
pub const EXPRESSION_METHODS: &str =
    "get in isNull isNotNull not as alias type equalTo notEqualTo when otherwise";

const OTHER_FUNCTIONS: &str = "createQuery createTupleQuery createCriteriaUpdate createCriteriaDelete getCriteriaBuilder \
    and or conjunction disjunction in coalesce selectCase parameter literal nullLiteral function treat trim extract \
    asc desc array tuple construct union unionAll intersect intersectAll except exceptAll";

/// Names, and what they stand for. Of those with the same name, the longest that has its operands
/// is taken.
const FUNCTIONS: &[(&str, &str, Binding)] = &[
    ("equal", "$0 = $1", Test),
    ("notEqual", "$0 <> $1", Test),
    ("greaterThan gt", "$0 > $1", Test),
    ("greaterThanOrEqualTo ge", "$0 >= $1", Test),
    ("lessThan lt", "$0 < $1", Test),
    ("lessThanOrEqualTo le", "$0 <= $1", Test),
    ("between", "$0 between $1 and $2", Test),
    ("like", "$0 like $1", Test),
    ("like", "$0 like $1 escape $2", Test),
    ("notLike", "$0 not like $1", Test),
    ("notLike", "$0 not like $1 escape $2", Test),
    ("ilike", "$0 ilike $1", Test),
    ("notIlike", "$0 not ilike $1", Test),
    ("distinctFrom", "$0 is distinct from $1", Test),
    ("notDistinctFrom", "$0 is not distinct from $1", Test),
    ("isNull", "$0 is null", Test),
    ("isNotNull", "$0 is not null", Test),
    ("isTrue", "$0 = true", Test),
    ("isFalse", "$0 = false", Test),
    ("isEmpty", "$0 is empty", Test),
    ("isNotEmpty", "$0 is not empty", Test),
    ("isMember", "$0 member of $1", Test),
    ("isNotMember", "$0 not member of $1", Test),
    ("not", "not $0", Test),
    ("exists", "exists $0", Test),
    ("all", "all $0", Atom),
    ("any some", "any $0", Atom),
    ("count", "count(*)", Atom),
    ("count", "count($0)", Atom),
    ("countDistinct", "count(distinct $0)", Atom),
    ("sum sumAsLong sumAsDouble", "sum($0)", Atom),
    ("avg", "avg($0)", Atom),
    ("max greatest", "max($0)", Atom),
    ("min least", "min($0)", Atom),
    ("sum", "$0 + $1", Sum),
    ("diff", "$0 - $1", Sum),
    ("prod", "$0 * $1", Product),
    ("quot", "$0 / $1", Product),
    ("neg", "-$0", Product),
    ("mod", "mod($0, $1)", Atom),
    ("power", "power($0, $1)", Atom),
    ("round", "round($0, $1)", Atom),
    ("abs", "abs($0)", Atom),
    ("sign", "sign($0)", Atom),
    ("sqrt", "sqrt($0)", Atom),
    ("exp", "exp($0)", Atom),
    ("ln", "ln($0)", Atom),
    ("floor", "floor($0)", Atom),
    ("ceiling", "ceiling($0)", Atom),
    (
        "toLong toInteger toFloat toDouble toBigDecimal toBigInteger toString value",
        "$0",
        Product,
    ),
    ("concat", "concat($0, $*)", Atom),
    ("substring", "substring($0, $*)", Atom),
    ("replace", "replace($0, $1, $2)", Atom),
    ("left", "left($0, $1)", Atom),
    ("right", "right($0, $1)", Atom),
    ("lower", "lower($0)", Atom),
    ("upper", "upper($0)", Atom),
    ("length", "length($0)", Atom),
    ("locate", "locate($1, $0)", Atom),
    ("locate", "locate($1, $0, $2)", Atom),
    ("nullif", "nullif($0, $1)", Atom),
    ("size", "size($0)", Atom),
    ("currentDate", "current_date", Atom),
    ("currentTime", "current_time", Atom),
    ("currentTimestamp", "current_timestamp", Atom),
    ("localDate", "local date", Atom),
    ("localTime", "local time", Atom),
    ("localDateTime", "local datetime", Atom),
];

const SET_OPERATIONS: [(&str, &str); 6] = [
    ("union", "$0 union $1"),
    ("unionAll", "$0 union all $1"),
    ("intersect", "$0 intersect $1"),
    ("intersectAll", "$0 intersect all $1"),
    ("except", "$0 except $1"),
    ("exceptAll", "$0 except all $1"),
];

pub fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS
        .iter()
        .map(|(names, ..)| *names)
        .chain([OTHER_FUNCTIONS])
        .flat_map(str::split_whitespace)
}

/// By the join type among a call's arguments, in either API's spelling, or as Hibernate 3's number.
pub fn join_words(call: &Call<'_>, is_fetch: bool) -> &'static str {
    let sides = [
        ("LEFT", "1", "left join", "left join fetch"),
        ("RIGHT", "2", "right join", "right join fetch"),
        ("FULL", "4", "full join", "full join fetch"),
    ];
    let has_number = |number: &str| {
        call.arguments
            .iter()
            .any(|it| super::jdk_values::spelled(it).as_deref() == Some(number))
    };
    let side = sides.into_iter().find(|(side, number, ..)| {
        call.constants().any(|name| name.starts_with(side)) || has_number(number)
    });
    let (.., plain, fetch) = side.unwrap_or(("", "", "join", "join fetch"));
    if is_fetch { fetch } else { plain }
}

pub fn with_nulls(order: Term, call: &Call<'_>) -> Term {
    match call.constants().last() {
        Some("FIRST") => Term::of("$0 nulls first", Atom, vec![order], call.span),
        Some("LAST") => Term::of("$0 nulls last", Atom, vec![order], call.span),
        _ => order,
    }
}

impl Machine<'_> {
    /// The builder and the entity manager are whatever these methods are called on.
    pub(super) fn builder_function(&mut self, call: &Call<'_>) -> Outcome<Option<Value>> {
        let (span, arguments) = (call.span, call.arguments.as_slice());
        let term = match (call.name, arguments) {
            (
                "createQuery" | "createSelectionQuery" | "createMutationQuery",
                [
                    Object {
                        value: Value::Query(query),
                        ..
                    },
                ],
            ) => {
                self.result = Some(*query);
                return Ok(Some(Value::Query(*query)));
            }
            (
                "createQuery",
                [
                    hql @ Object {
                        value: Value::Text(_),
                        ..
                    },
                    ..,
                ],
            ) => {
                return Err(hql.is_not("a criteria query, as HQL has a tab of its own"));
            }
            ("createQuery" | "createTupleQuery", _) => {
                return Ok(Some(self.new_query(Query::default())));
            }
            ("createCriteriaUpdate" | "createCriteriaDelete", _) => {
                let verb = if call.name.ends_with("Update") {
                    Verb::Update
                } else {
                    Verb::Delete
                };
                let (entity, span) = self.entity(call.argument(0)?)?;
                return Ok(Some(self.new_query(Query {
                    verb,
                    target: Some(Term::plain(entity, span)),
                    ..Query::default()
                })));
            }
            ("array" | "tuple", items) | ("construct", [_, items @ ..]) => {
                return Ok(Some(self.collection(self.spread(items))));
            }
            (
                "treat",
                [
                    Object {
                        value: Value::From(base),
                        ..
                    },
                    class,
                ],
            ) => {
                let (entity, span) = self.entity(class)?;
                let query = self.draft.sources[*base].query;
                return Ok(Some(Value::From(self.draft.source(
                    query,
                    Origin::Treated(*base),
                    entity,
                    span,
                ))));
            }
            ("treat", _) => Term::of("treat($0 as $1)", Atom, self.terms(arguments)?, span),
            ("and" | "conjunction", _) => self.listed(ListKind::And, call)?,
            ("or" | "disjunction", _) => self.listed(ListKind::Or, call)?,
            ("in", [_, ..]) => self.listed(ListKind::In, call)?,
            ("coalesce", _) => self.listed(ListKind::Coalesce, call)?,
            ("selectCase", _) => self.listed(ListKind::Case, call)?,
            ("parameter", _) => self.draft.parameter(
                arguments
                    .get(1)
                    .and(call.text(1).ok())
                    .map(|(name, _)| name.to_owned()),
                span,
            ),
            ("literal", _) => self.term(call.argument(0)?)?,
            ("nullLiteral", _) => Term::plain("null", span),
            ("function", [name, _, rest @ ..]) => Term::of(
                "function($*)",
                Atom,
                [vec![self.term(name)?], self.terms(rest)?].concat(),
                span,
            ),
            ("extract", [_, from]) => {
                let field = Term::plain(
                    call.constants().next().unwrap_or_default().to_lowercase(),
                    span,
                );
                Term::of(
                    "extract($0 from $1)",
                    Atom,
                    vec![field, self.term(from)?],
                    span,
                )
            }
            ("trim", [.., _]) => self.trim(call)?,
            ("asc" | "desc", _) => {
                let template = if call.name == "asc" { "$0" } else { "$0 desc" };
                with_nulls(
                    Term::of(template, Atom, vec![self.term(call.argument(0)?)?], span),
                    call,
                )
            }
            (name, _) => match SET_OPERATIONS.iter().find(|(own, _)| *own == name) {
                Some((_, template)) => {
                    let compound = Some(Term::of(
                        template,
                        Atom,
                        vec![self.term(call.argument(0)?)?, self.term(call.argument(1)?)?],
                        span,
                    ));
                    return Ok(Some(self.new_query(Query {
                        compound,
                        ..Query::default()
                    })));
                }
                None => return self.tabled(name, arguments, call),
            },
        };
        Ok(Some(Value::Term(term)))
    }

    fn tabled(
        &mut self,
        name: &str,
        arguments: &[Object],
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let mut named = FUNCTIONS
            .iter()
            .filter(|(names, ..)| names.split(' ').any(|own| own == name))
            .peekable();
        let Some(first) = named.peek().copied() else {
            return Ok(None);
        };
        let needs = |template: &str| template.matches('$').count();
        let operands = self.terms(arguments)?;
        let (_, template, binding) =
            match named.rfind(|(_, template, _)| needs(template) <= operands.len()) {
                Some(fitting) => fitting,
                // A getter of the user's, such as `name.length()`.
                None if arguments.is_empty() => return Ok(None),
                None => call.argument(arguments.len()).map(|_| first)?,
            };
        Ok(Some(Value::Term(match operands.as_slice() {
            [only] if *template == "$0" => only.clone(),
            _ => Term::of(template, *binding, operands, call.span),
        })))
    }

    fn new_query(&mut self, query: Query) -> Value {
        Value::Query(self.draft.query(query))
    }

    fn listed(&mut self, kind: ListKind, call: &Call<'_>) -> Outcome<Term> {
        let terms = self.terms(&call.arguments)?;
        Ok(self.draft.list(kind, terms, call.span))
    }

    fn trim(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let side = call
            .constants()
            .find(|name| ["LEADING", "TRAILING", "BOTH"].contains(name));
        let mut operands = self.terms(&call.arguments[usize::from(side.is_some())..])?;
        let template = if operands.len() > 1 {
            "trim($0 $1 from $2)"
        } else {
            "trim($0 from $1)"
        };
        operands.insert(
            0,
            Term::plain(side.unwrap_or("both").to_lowercase(), call.span),
        );
        Ok(Term::of(template, Atom, operands, call.span))
    }

    pub(super) fn query_method(
        &mut self,
        id: QueryId,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        match call.name {
            "from" => {
                let (entity, span) = self.entity(call.argument(0)?)?;
                return Ok(Some(Value::From(self.draft.source(
                    id,
                    Origin::Root,
                    entity,
                    span,
                ))));
            }
            "correlate" => {
                let Value::From(outer) = call.argument(0)?.value else {
                    return Err(call.argument(0)?.is_not("a root or a join"));
                };
                return Ok(Some(Value::From(self.draft.source(
                    id,
                    Origin::Correlated(outer),
                    String::new(),
                    call.span,
                ))));
            }
            "subquery" => {
                return Ok(Some(self.new_query(Query {
                    is_inner: true,
                    ..Query::default()
                })));
            }
            "select" | "multiselect" => {
                // A list of selections may hold an array or a constructor's.
                let objects = self.spread(&self.spread(&call.arguments));
                let item = |object: &Object| match &object.value {
                    Value::Item(item) => Ok(item.clone()),
                    _ => self.term(object).map(|term| Item { term, alias: None }),
                };

                self.draft.queries[id].items = objects.iter().map(item).collect::<Outcome<_>>()?;
            }
            "set" => {
                let root = self.draft.sources_of(id).next();
                let target = match (&call.argument(0)?.value, root) {
                    (Value::Term(path), _) => path.clone(),
                    (_, Some(root)) => {
                        self.member(Term::new(Form::Alias(root), call.span), Some(id), call)?
                    }
                    (_, None) => self
                        .attribute(call.argument(0)?)
                        .map(|(name, span)| Term::plain(name, span))?,
                };
                let term = Term::of(
                    "$0 = $1",
                    Atom,
                    vec![target, self.term(call.argument(1)?)?],
                    call.span,
                );
                self.draft.queries[id]
                    .items
                    .push(Item { term, alias: None });
            }
            "setParameter" => self.set_parameter(call)?,
            "distinct" | "where" | "groupBy" | "having" | "orderBy" | "setMaxResults"
            | "setFirstResult" => {
                let (mut terms, query) =
                    (self.terms(&call.arguments)?, &mut self.draft.queries[id]);
                match call.name {
                    "distinct" => {
                        query.is_distinct = terms
                            .iter()
                            .any(|it| matches!(&*it.form, Form::Plain(text) if text == "true"))
                    }
                    "where" => query.filter = terms,
                    "groupBy" => query.group = terms,
                    "having" => query.having = terms,
                    "orderBy" => query.order = terms,
                    "setMaxResults" => query.limit = terms.pop(),
                    _ => query.offset = terms.pop(),
                }
            }
            "getSelection" => {}
            name if HARMLESS.split_whitespace().any(|known| known == name) => {
                self.result = Some(id)
            }
            _ => return self.expression_method(receiver, call),
        }
        Ok(Some(Value::Query(id)))
    }

    /// A value that the code spells out takes the parameter's place. Any other is still asked for.
    fn set_parameter(&mut self, call: &Call<'_>) -> Outcome<()> {
        let (key, given) = (call.argument(0)?, call.argument(1)?);
        let mut values = self.terms(std::slice::from_ref(given))?;
        let value = if values.len() == 1 {
            values.pop()
        } else {
            Some(Term::of("$*", Atom, values, given.span))
        };
        let value = value.filter(|value| !matches!(*value.form, Form::Parameter(_)));
        for (id, parameter) in self.draft.parameters.iter_mut().enumerate() {
            let is_meant = match &key.value {
                Value::Text(name) => parameter.name.as_ref() == Some(name),
                Value::Term(term) => matches!(*term.form, Form::Parameter(meant) if meant == id),
                _ => false,
            };
            if is_meant {
                parameter.value.clone_from(&value);
            }
        }
        Ok(())
    }

    /// A string, or a field of the static metamodel: `Order_.placedOn` or `Order_.PLACED_ON`.
    fn attribute(&self, object: &Object) -> Outcome<(String, Span)> {
        match &object.value {
            Value::Text(name) => Ok((name.clone(), object.inside())),
            Value::Foreign(field) if field.contains("_.") => {
                let (name, end) = (simple_name(field), object.span.end);
                let is_same = |own: &str| {
                    own.replace('_', "")
                        .eq_ignore_ascii_case(&name.replace('_', ""))
                };
                let mapped = || {
                    self.model
                        .entities
                        .iter()
                        .flat_map(|it| &it.properties)
                        .find(|it| is_same(&it.name))
                };
                let spelled = match name.contains(char::is_lowercase) || name.contains(MARK) {
                    true => name.to_owned(),
                    false => mapped().map_or_else(
                        || names::decapitalised(&names::upper_camel(&name.to_lowercase())),
                        |it| it.name.clone(),
                    ),
                };
                Ok((spelled, Span::new(end.saturating_sub(name.len()), end)))
            }
            _ => Err(object.is_not("an attribute's name, or its field in the metamodel")),
        }
    }

    fn member(&mut self, owner: Term, query: Option<QueryId>, call: &Call<'_>) -> Outcome<Term> {
        let (name, span) = self.attribute(call.argument(0)?)?;
        let is_marked = name.contains(MARK);
        let term = Term::of(
            "$0.$1",
            Atom,
            vec![owner, Term::plain(name, span)],
            call.span,
        );
        if is_marked {
            self.probe = Some((term.clone(), query));
        }
        Ok(term)
    }

    pub(super) fn source_method(
        &mut self,
        source: SourceId,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let (query, own) = (self.draft.sources[source].query, self.term(receiver)?);
        let template = match call.name {
            "join" | "joinSet" | "joinList" | "joinMap" | "joinCollection" | "fetch" => {
                let target = call.argument(0)?;
                let is_entity = matches!(target.value, Value::Class(_));
                let (name, span) = if is_entity {
                    self.entity(target)?
                } else {
                    self.attribute(target)?
                };
                let joined = self.draft.source(
                    query,
                    Origin::Join(source, join_words(call, call.name == "fetch")),
                    name,
                    span,
                );
                self.draft.sources[joined].is_entity = is_entity;
                return Ok(Some(Value::From(joined)));
            }
            "on" => {
                self.draft.sources[source].on = self.terms(&call.arguments)?;
                return Ok(Some(Value::From(source)));
            }
            "alias" => {
                self.draft.sources[source].name = Some(call.text(0)?.0.to_owned());
                return Ok(Some(Value::From(source)));
            }
            "get" => return Ok(Some(Value::Term(self.member(own, Some(query), call)?))),
            "key" => "key($0)",
            "value" => "value($0)",
            "entry" => "entry($0)",
            "index" => "index($0)",
            _ => return self.expression_method(receiver, call),
        };
        Ok(Some(Value::Term(Term::of(
            template,
            Atom,
            vec![own],
            call.span,
        ))))
    }

    pub(super) fn expression_method(
        &mut self,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let (own, span) = (self.term(receiver)?, call.span);
        let whole = Call {
            arguments: [std::slice::from_ref(receiver), &call.arguments].concat(),
            ..*call
        };
        Ok(Some(Value::Term(match (call.name, &*own.form) {
            ("get", _) => self.member(own, None, call)?,
            ("in", _) => self.listed(ListKind::In, &whole)?,
            ("isNull" | "isNotNull" | "not", _) => {
                return self.tabled(call.name, &whole.arguments, &whole);
            }
            ("equalTo", _) => return self.tabled("equal", &whole.arguments, &whole),
            ("notEqualTo", _) => return self.tabled("notEqual", &whole.arguments, &whole),
            ("type", _) => Term::of("type($0)", Atom, vec![own], span),
            ("alias", _) => {
                return Ok(Some(Value::Item(Item {
                    term: own,
                    alias: Some(call.text(0)?.0.to_owned()),
                })));
            }
            ("as" | "cast", _) => match &call.argument(0)?.value {
                Value::Class(class) => Term::of(
                    "cast($0 as $1)",
                    Atom,
                    vec![own, Term::plain(simple_name(class), span)],
                    span,
                ),
                _ => return Err(call.argument(0)?.is_not("a class")),
            },
            ("getExpressions", Form::List(_)) => own,
            ("value" | "when" | "otherwise", Form::List(list)) => {
                let given = self.terms(&call.arguments)?;
                self.draft.lists[*list].terms.extend(match call.name {
                    "when" => vec![Term::of("when $0 then $1", Atom, given, span)],
                    "otherwise" => vec![Term::of("else $0", Atom, given, span)],
                    _ => given,
                });
                own
            }
            _ => return Ok(None),
        })))
    }
}
