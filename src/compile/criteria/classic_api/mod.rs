//! The classic API of Hibernate 3 to 5: `Criteria`, `Restrictions`, `Projections`, `Order`,
//! `Property` and `Subqueries`.

use super::draft::{Binding, Form, Item, ListKind, Origin, Query, SourceId, Term};
use super::host::{Call, Machine, Object, Value};
use super::jpa_api::{CONCATENATION, join_words};
use crate::base::diagnostic::Diagnostic;
use crate::model::Mapping;
use crate::read::java::interpreter::statements::Outcome;

pub const CRITERIA_METHODS: &str = "add addOrder createAlias createCriteria setFetchMode setProjection setFirstResult \
    setMaxResults setResultTransformer getExecutableCriteria list uniqueResult";
pub const PROPERTY_METHODS: &str = "asc desc avg count max min group getProperty";

const FUNCTIONS: [(&str, &str); 6] = [
    (
        "Restrictions Expression",
        "eq ne gt ge lt le between like ilike in isNull isNotNull isEmpty isNotEmpty and or not conjunction disjunction \
         idEq naturalId eqOrIsNull neOrIsNotNull eqProperty neProperty gtProperty geProperty ltProperty leProperty \
         sizeEq sizeNe sizeGt sizeGe sizeLt sizeLe sqlRestriction",
    ),
    (
        "Projections",
        "projectionList property groupProperty id rowCount count countDistinct sum avg min max distinct alias",
    ),
    ("Order", "asc desc"),
    ("Property", "forName"),
    ("DetachedCriteria", "forClass forEntityName"),
    (
        "Subqueries",
        "exists notExists in notIn eq ne gt ge lt le eqAll gtAll geAll ltAll leAll gtSome geSome ltSome leSome \
         propertyIn propertyNotIn propertyEq propertyNe propertyGt propertyGe propertyLt propertyLe propertyEqAll \
         propertyGtAll propertyGeAll propertyLtAll propertyLeAll propertyGtSome propertyGeSome propertyLtSome \
         propertyLeSome propertiesIn propertiesNotIn propertiesEq propertiesNotEq",
    ),
];

const TESTS: [(&str, &str); 16] = [
    ("eq", "$0 = $1"),
    ("ne", "$0 <> $1"),
    ("noteq", "$0 <> $1"),
    ("gt", "$0 > $1"),
    ("ge", "$0 >= $1"),
    ("lt", "$0 < $1"),
    ("le", "$0 <= $1"),
    ("like", "$0 like $1"),
    ("ilike", "$0 ilike $1"),
    ("between", "$0 between $1 and $2"),
    ("in", "$0 in $1"),
    ("notin", "$0 not in $1"),
    ("isnull", "$0 is null"),
    ("isnotnull", "$0 is not null"),
    ("isempty", "$0 is empty"),
    ("isnotempty", "$0 is not empty"),
];

const PROJECTIONS: [(&str, &str); 9] = [
    ("property", "$0"),
    ("groupProperty", "$0"),
    ("group", "$0"),
    ("count", "count($0)"),
    ("countDistinct", "count(distinct $0)"),
    ("sum", "sum($0)"),
    ("avg", "avg($0)"),
    ("min", "min($0)"),
    ("max", "max($0)"),
];

/// Methods that do not change the rows.
pub const HARMLESS: &str = "list uniqueResult scroll getExecutableCriteria setCacheable setCacheMode setCacheRegion \
    setComment setFetchSize setFlushMode setLockMode setReadOnly setTimeout addQueryHint setHint getResultList \
    getResultStream getSingleResult getSingleResultOrNull uniqueResultOptional stream executeUpdate unwrap";

/// The static methods of a class. With no class named, those of all, which may have been imported.
pub fn functions(class: &str) -> impl Iterator<Item = &'static str> {
    let own = FUNCTIONS
        .iter()
        .filter(move |(classes, _)| class.is_empty() || classes.split(' ').any(|it| it == class));
    own.flat_map(|(_, names)| names.split_whitespace())
}

impl Machine<'_> {
    pub(super) fn classic_function(
        &mut self,
        class: &str,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let is_in = |owner: &str| {
            (class.is_empty() || class == owner || (class, owner) == ("Expression", "Restrictions"))
                && functions(owner).any(|name| name == call.name)
        };
        Ok(Some(match call.name {
            _ if call.name == "createCriteria" || is_in("DetachedCriteria") => {
                self.new_criteria(call)?
            }
            _ if class == "Example" => {
                return Err(Box::new(Diagnostic::unsupported(
                    call.span,
                    "queries by example",
                )));
            }
            _ if is_in("Property") => Value::Property(call.text(0)?.0.to_owned()),
            _ if is_in("Order") => self.named(call, 0).map(|it| Value::Term(order(it, call)))?,
            _ if is_in("Restrictions") => Value::Term(self.restriction(call)?),
            _ if is_in("Projections") => self.projection(call)?,
            _ if is_in("Subqueries") => Value::Term(self.subquery_test(call)?),
            _ => return Ok(None),
        }))
    }

    fn new_criteria(&mut self, call: &Call<'_>) -> Outcome<Value> {
        let (entity, span) = self.entity(call.argument(0)?)?;
        let query = self.draft.query(Query {
            is_classic: true,
            ..Query::default()
        });
        let root = self.draft.source(query, Origin::Root, entity, span);
        self.draft.sources[root].name = call
            .arguments
            .get(1)
            .and(call.text(1).ok())
            .map(|(name, _)| name.to_owned());
        Ok(Value::Criteria(root))
    }

    /// The property that an argument names.
    fn named(&mut self, call: &Call<'_>, position: usize) -> Outcome<Term> {
        match call.argument(position)? {
            property @ Object {
                value: Value::Property(_),
                ..
            } => self.term(property),
            _ => call
                .text(position)
                .map(|(path, span)| self.property(path, span)),
        }
    }

    fn restriction(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let (span, rest) = (call.span, call.arguments.get(1..).unwrap_or_default());
        let is_null = matches!(
            rest,
            [Object {
                value: Value::Null,
                ..
            }]
        );
        let (name, left, right) = match call.name {
            "and" | "conjunction" | "naturalId" | "or" | "disjunction" => {
                let kind = if matches!(call.name, "or" | "disjunction") {
                    ListKind::LenientOr
                } else {
                    ListKind::And
                };
                let terms = self.terms(&call.arguments)?;
                return Ok(self.draft.list(kind, terms, span));
            }
            "not" => {
                return Ok(Term::of(
                    "not $0",
                    Binding::Test,
                    vec![self.term(call.argument(0)?)?],
                    span,
                ));
            }
            "sqlRestriction" => {
                let values = self.terms(rest.get(..1).unwrap_or_default())?;
                return Ok(Term::new(
                    Form::Sql(call.text(0)?.0.to_owned(), values),
                    span,
                ));
            }
            "in" => {
                let terms = [vec![self.named(call, 0)?], self.terms(rest)?].concat();
                return Ok(self.draft.list(ListKind::In, terms, span));
            }
            "idEq" => (
                "eq",
                self.property("id", call.name_span),
                self.terms(&call.arguments)?,
            ),
            "eqOrIsNull" => (
                if is_null { "isnull" } else { "eq" },
                self.named(call, 0)?,
                self.terms(rest)?,
            ),
            "neOrIsNotNull" => (
                if is_null { "isnotnull" } else { "ne" },
                self.named(call, 0)?,
                self.terms(rest)?,
            ),
            "like" | "ilike" => (call.name, self.named(call, 0)?, vec![self.pattern(call)?]),
            name => match (name.strip_prefix("size"), name.strip_suffix("Property")) {
                (Some(test), _) => (
                    test,
                    Term::of("size($0)", Binding::Atom, vec![self.named(call, 0)?], span),
                    self.terms(rest)?,
                ),
                (_, Some(test)) => (test, self.named(call, 0)?, vec![self.named(call, 1)?]),
                // HQL of the same age would take `= null` for `is null`.
                _ if is_null => {
                    let warning = Diagnostic::warning(span, "a comparison with null is never true");
                    self.warnings
                        .push(warning.with_help("use `isNull` or `isNotNull`"));
                    let left = self.named(call, 0)?;
                    (
                        name,
                        left.clone(),
                        vec![Term::of("nullif($0, $0)", Binding::Atom, vec![left], span)],
                    )
                }
                _ => (name, self.named(call, 0)?, self.terms(rest)?),
            },
        };
        test(name, [vec![left], right].concat(), call)
    }

    fn pattern(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let (value, mode) = (call.argument(1)?, |mode: &str| {
            call.constants()
                .any(|name| name == mode || name == "ANYWHERE")
        });
        let wildcard = |is_open: bool| if is_open { "%" } else { "" };
        let (before, after) = (wildcard(mode("END")), wildcard(mode("START")));
        if let Value::Text(text) = &value.value {
            return Ok(Term::quoted(&format!("{before}{text}{after}"), value.span));
        }
        let affix = |text: &str| (!text.is_empty()).then(|| Term::quoted(text, value.span));
        let (middle, join) = (self.term(value)?, |left, right| {
            Term::of(CONCATENATION, Binding::Sum, vec![left, right], value.span)
        });
        Ok(affix(after).into_iter().fold(
            affix(before)
                .into_iter()
                .fold(middle, |middle, before| join(before, middle)),
            join,
        ))
    }

    fn subquery_test(&mut self, call: &Call<'_>) -> Outcome<Term> {
        let (name, left) = match (
            call.name.strip_prefix("property"),
            call.name.strip_prefix("properties"),
        ) {
            _ if call.name.ends_with("xists") => {
                let template = if call.name == "exists" {
                    "exists $0"
                } else {
                    "not exists $0"
                };
                return Ok(Term::of(
                    template,
                    Binding::Test,
                    vec![self.term(call.argument(0)?)?],
                    call.span,
                ));
            }
            (Some(name), _) => (name, self.named(call, 0)?),
            (_, Some(name)) => {
                let paths = Call {
                    arguments: self.spread(call.arguments.get(..1).unwrap_or_default()),
                    ..*call
                };
                let paths = (0..paths.arguments.len())
                    .map(|at| self.named(&paths, at))
                    .collect::<Outcome<_>>()?;
                (name, Term::of("($*)", Binding::Atom, paths, call.span))
            }
            _ => (call.name, self.term(call.argument(0)?)?),
        };
        self.quantified(name, left, call)
    }

    /// A test against the subquery that is the second argument, with `All` or `Some` at the end of
    /// its name or not.
    fn quantified(&mut self, name: &str, left: Term, call: &Call<'_>) -> Outcome<Term> {
        let (name, template) = match (name.strip_suffix("All"), name.strip_suffix("Some")) {
            (Some(name), _) => (name, "all $0"),
            (_, Some(name)) => (name, "some $0"),
            _ => (name, "$0"),
        };
        let right = Term::of(
            template,
            Binding::Atom,
            vec![self.term(call.argument(1)?)?],
            call.span,
        );
        test(name, vec![left, right], call)
    }

    fn projection(&mut self, call: &Call<'_>) -> Outcome<Value> {
        let term = match call.name {
            "projectionList" => return Ok(self.collection(Vec::new())),
            "distinct" => return Ok(Value::Distinct(Box::new(call.argument(0)?.clone()))),
            "alias" => return Ok(self.aliased(call.argument(0)?, call.text(1)?.0)?.value),
            "rowCount" => Term::plain("count(*)", call.span),
            "id" => self.property("id", call.name_span),
            name => match PROJECTIONS.iter().find(|(own, _)| *own == name) {
                Some((_, "$0")) | None => self.named(call, 0)?,
                Some((_, template)) => Term::of(
                    template,
                    Binding::Atom,
                    vec![self.named(call, 0)?],
                    call.span,
                ),
            },
        };
        Ok(Value::Projection(
            Item { term, alias: None },
            call.name.starts_with("group"),
        ))
    }

    pub(super) fn aliased(&mut self, projection: &Object, alias: &str) -> Outcome<Object> {
        let item = Item {
            term: self.term(projection)?,
            alias: Some(alias.to_owned()),
        };
        let value = Value::Projection(item, matches!(projection.value, Value::Projection(_, true)));
        Ok(Object {
            value,
            span: projection.span,
        })
    }

    /// A `Property` has the methods of `Restrictions` and the others, with itself as their first
    /// argument.
    pub(super) fn property_method(
        &mut self,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let whole = Call {
            arguments: [std::slice::from_ref(receiver), &call.arguments].concat(),
            ..*call
        };
        let has_subquery = matches!(
            call.arguments.as_slice(),
            [Object {
                value: Value::Criteria(_),
                ..
            }]
        );
        Ok(Some(match (call.name, &receiver.value) {
            ("as", _) => self.aliased(receiver, call.text(0)?.0)?.value,
            ("setDistinct", Value::Projection(item, _)) => match &*item.term.form {
                Form::Template(_, _, counted) => {
                    let term = Term::of(
                        "count(distinct $0)",
                        Binding::Atom,
                        counted.clone(),
                        call.span,
                    );
                    Value::Projection(
                        Item {
                            term,
                            ..item.clone()
                        },
                        false,
                    )
                }
                _ => return Ok(None),
            },
            ("getProperty", Value::Property(path)) => {
                Value::Property(format!("{path}.{}", call.text(0)?.0))
            }
            ("asc" | "desc", Value::Property(_)) => Value::Term(order(self.term(receiver)?, call)),
            ("avg" | "count" | "max" | "min" | "group", Value::Property(_)) => {
                self.projection(&whole)?
            }
            (name, Value::Property(_)) if has_subquery => {
                let left = self.term(receiver)?;
                Value::Term(self.quantified(name, left, &whole)?)
            }
            (_, Value::Property(_)) => return self.classic_function("Restrictions", &whole),
            _ => return Ok(None),
        }))
    }

    /// Those of junctions, comparisons and orders.
    pub(super) fn criterion_method(
        &mut self,
        receiver: &Object,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let Value::Term(term) = &receiver.value else {
            return Ok(None);
        };
        Ok(Some(Value::Term(match (call.name, &*term.form) {
            ("add" | "set", Form::List(list)) => {
                let added = if call.name == "set" {
                    self.restriction(&Call {
                        name: "eq",
                        arguments: call.arguments.clone(),
                        ..*call
                    })?
                } else {
                    self.term(call.argument(0)?)?
                };
                self.draft.lists[*list].terms.push(added);
                term.clone()
            }
            ("ignoreCase", Form::Template(template, binding, operands)) => {
                let lowered = |operand: &Term| {
                    Term::of(
                        "lower($0)",
                        Binding::Atom,
                        vec![operand.clone()],
                        operand.span,
                    )
                };
                Term::of(
                    template,
                    *binding,
                    operands.iter().map(lowered).collect(),
                    call.span,
                )
            }
            ("nulls", _) => super::jpa_api::with_nulls(term.clone(), call),
            _ => return Ok(None),
        })))
    }

    pub(super) fn criteria_method(
        &mut self,
        source: SourceId,
        call: &Call<'_>,
    ) -> Outcome<Option<Value>> {
        let query = self.draft.sources[source].query;
        let scoped = |term: Term| Term::new(Form::Scoped(source, term.clone()), term.span);
        match call.name {
            "add" | "addOrder" | "setMaxResults" | "setFirstResult" => {
                let (term, query) = (
                    scoped(self.term(call.argument(0)?)?),
                    &mut self.draft.queries[query],
                );
                match call.name {
                    "add" => query.filter.push(term),
                    "addOrder" => query.order.push(term),
                    "setMaxResults" => query.limit = Some(term),
                    _ => query.offset = Some(term),
                }
            }
            "createAlias" | "createCriteria" => {
                let joined = self.classic_join(source, call, join_words(call, false))?;
                self.draft.sources[joined].name = call
                    .arguments
                    .get(1)
                    .and(call.text(1).ok())
                    .map(|(name, _)| name.to_owned());
                let condition = call.arguments.get(3).map(|it| self.term(it)).transpose()?;
                self.draft.sources[joined].on.extend(
                    condition.map(|it| Term::new(Form::Scoped(joined, it.clone()), it.span)),
                );
                return Ok(Some(Value::Criteria(if call.name == "createAlias" {
                    source
                } else {
                    joined
                })));
            }
            "setFetchMode"
                if call
                    .constants()
                    .any(|mode| mode == "JOIN" || mode == "EAGER") =>
            {
                self.classic_join(source, call, "left join fetch")?;
            }
            "setProjection" => self.project(source, call.argument(0)?)?,
            "setResultTransformer" => {
                let drops_repeats = |it: &Object| matches!(&it.value, Value::Foreign(name) if name.to_uppercase().contains("DISTINCT"));
                self.draft.queries[query].is_distinct |= call.arguments.iter().any(drops_repeats);
            }
            name if name == "setFetchMode"
                || HARMLESS.split_whitespace().any(|known| known == name) => {}
            _ => return Ok(None),
        }
        self.result = Some(query);
        Ok(Some(Value::Criteria(source)))
    }

    /// The source that a path starts from, and the rest of it. Joins that lead along the path are
    /// followed.
    fn along<'p>(&self, mut source: SourceId, mut path: &'p str) -> (SourceId, &'p str) {
        let all: Vec<SourceId> = self
            .draft
            .sources_of(self.draft.sources[source].query)
            .collect();
        while let Some((first, rest)) = path.split_once('.') {
            let leads = |id: &&SourceId| {
                let known = &self.draft.sources[**id];
                known.name.as_deref() == Some(first)
                    || known.target == first
                        && matches!(known.origin, Origin::Join(from, _) if from == source)
            };
            let Some(next) = all.iter().find(leads) else {
                break;
            };
            (source, path) = (*next, rest);
        }
        (source, path)
    }

    /// An association is joined once: an alias takes the place of a fetch, whichever comes first.
    fn classic_join(
        &mut self,
        source: SourceId,
        call: &Call<'_>,
        words: &'static str,
    ) -> Outcome<SourceId> {
        let (whole, span) = call.text(0)?;
        let (query, (parent, path)) = (self.draft.sources[source].query, self.along(source, whole));
        let is_same = |id: &SourceId| {
            let known = &self.draft.sources[*id];
            known.target == path
                && matches!(known.origin, Origin::Join(from, how) if from == parent && (how.ends_with("fetch") || words.ends_with("fetch")))
        };
        let known = self.draft.sources_of(query).find(is_same);
        let joined = known.unwrap_or_else(|| {
            self.draft
                .source(query, Origin::Join(parent, words), path.to_owned(), span)
        });
        if !words.ends_with("fetch") {
            self.draft.sources[joined].origin = Origin::Join(parent, words);
        }
        Ok(joined)
    }

    fn project(&mut self, source: SourceId, mut projection: &Object) -> Outcome<()> {
        let id = self.draft.sources[source].query;
        let (mut items, mut group, mut is_distinct) = (Vec::new(), Vec::new(), false);
        if let Value::Distinct(inner) = &projection.value {
            (projection, is_distinct) = (inner, true);
        }
        for mut object in self
            .spread(std::slice::from_ref(projection))
            .into_iter()
            .filter(|it| !matches!(it.value, Value::Null))
        {
            if let Value::Distinct(inner) = object.value {
                (object, is_distinct) = (*inner, true);
            }
            let term = self.term(&object)?;
            let term = self.selected(source, term);
            let alias = if let Value::Projection(item, _) = &object.value {
                item.alias.clone()
            } else {
                None
            };
            group.extend(matches!(object.value, Value::Projection(_, true)).then(|| term.clone()));
            items.push(Item { term, alias });
        }
        // Nothing is fetched for a projection.
        for fetched in self.draft.sources_of(id).collect::<Vec<_>>() {
            if let Origin::Join(parent, "left join fetch") = self.draft.sources[fetched].origin {
                self.draft.sources[fetched].origin = Origin::Correlated(parent);
            }
        }
        let query = &mut self.draft.queries[id];
        (query.items, query.group, query.is_distinct) = (items, group, is_distinct);
        Ok(())
    }

    /// A projected association keeps the rows that have none, where HQL's would drop them.
    fn selected(&mut self, source: SourceId, term: Term) -> Term {
        if let Form::Property(whole) = &*term.form {
            let (owner, path) = self.along(source, whole);
            let property = self
                .entity_of(owner)
                .and_then(|entity| self.model.property_at(entity, path));
            if property.is_some_and(|property| matches!(property.mapping, Mapping::ToOne(_))) {
                let query = self.draft.sources[source].query;
                let joined = self.draft.source(
                    query,
                    Origin::Join(owner, "left join"),
                    path.to_owned(),
                    term.span,
                );
                return Term::new(Form::Alias(joined), term.span);
            }
        }
        Term::new(Form::Scoped(source, term.clone()), term.span)
    }
}

fn order(property: Term, call: &Call<'_>) -> Term {
    Term::of(
        if call.name == "asc" { "$0" } else { "$0 desc" },
        Binding::Atom,
        vec![property],
        call.span,
    )
}

fn test(name: &str, operands: Vec<Term>, call: &Call<'_>) -> Outcome<Term> {
    let found = TESTS.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
    let (_, template) = found.ok_or_else(|| {
        Diagnostic::error(call.name_span, format!("there is no test `{}`", call.name))
    })?;
    if operands.len() < template.matches('$').count() {
        call.argument(call.arguments.len())?;
    }
    Ok(Term::of(template, Binding::Test, operands, call.span))
}
