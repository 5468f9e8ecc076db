//! A draft as HQL text, with the Java that each part of it came from.

use super::draft::{Binding, Draft, Form, ListKind, Origin, QueryId, SourceId, Term, Verb};
use crate::base::diagnostic::Span;
use crate::base::names;
use crate::base::text::simple_name;

/// Terms are shared, so a few lines of Java could stand for endless HQL.
const MAX_LENGTH: usize = 1 << 20;
const MAX_DEPTH: usize = 400;

/// Words that would not be read as an alias where one stands.
const KEYWORDS: &str = "all and any as by case cross current date day distinct else empty end except exists false fetch \
    from full group having in index inner instant intersect is join key left like limit local member new not null of \
    offset on or order outer right select set size some then this time true type union value when where with";

pub struct Writer<'d> {
    draft: &'d Draft,
    aliases: Vec<String>,
    /// The classic criteria whose terms are being written, the innermost last.
    scopes: Vec<SourceId>,
    depth: usize,
    pub text: String,
    /// Spans of the HQL and of the Java, inner ones first.
    pub origins: Vec<(Span, Span)>,
    pub is_endless: bool,
}

impl<'d> Writer<'d> {
    pub fn new(draft: &'d Draft) -> Self {
        let mut aliases: Vec<String> = Vec::new();
        for source in &draft.sources {
            let is_usable = |name: &String| {
                names::identifier(name) == *name
                    && !KEYWORDS
                        .split(' ')
                        .any(|word| word.eq_ignore_ascii_case(name))
            };
            let initial = simple_name(&source.target)
                .chars()
                .find(char::is_ascii_alphabetic)
                .unwrap_or('x');
            let wanted = source
                .name
                .clone()
                .filter(is_usable)
                .unwrap_or_else(|| initial.to_lowercase().collect());
            aliases.push(match source.origin {
                Origin::Correlated(outer) => aliases[outer].clone(),
                Origin::Treated(base) => format!("treat({} as {})", aliases[base], source.target),
                _ => names::unique(&wanted, |name| {
                    aliases.iter().any(|taken| taken.eq_ignore_ascii_case(name))
                }),
            });
        }
        Self {
            draft,
            aliases,
            scopes: vec![],
            depth: 0,
            text: String::new(),
            origins: vec![],
            is_endless: false,
        }
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn push_from(&mut self, text: &str, java: Span) {
        self.origins.push((
            Span::new(self.text.len(), self.text.len() + text.len()),
            java,
        ));
        self.push(text);
    }

    fn clause(&mut self, word: &str) {
        self.push(if self.depth == 0 { "\n" } else { " " });
        self.push(word);
    }

    pub fn query(&mut self, id: QueryId) {
        let (draft, query) = (self.draft, &self.draft.queries[id]);
        match (&query.compound, query.verb) {
            (Some(compound), _) => self.term(compound),
            (None, Verb::Select) => {
                self.push(if query.is_distinct {
                    "select distinct "
                } else {
                    "select "
                });
                self.items(id);
                self.clause("from ");
                self.sources(id);
            }
            (None, verb) => {
                self.push(if verb == Verb::Update {
                    "update "
                } else {
                    "delete from "
                });
                self.sources(id);
                query
                    .target
                    .iter()
                    .filter(|_| draft.sources_of(id).next().is_none())
                    .for_each(|it| self.term(it));
                if verb == Verb::Update {
                    self.clause("set ");
                    self.items(id);
                }
            }
        }
        let clauses: [(&str, &[Term], &str); 6] = [
            ("where ", &query.filter, " and "),
            ("group by ", &query.group, ", "),
            ("having ", &query.having, " and "),
            ("order by ", &query.order, ", "),
            ("limit ", query.limit.as_slice(), ""),
            ("offset ", query.offset.as_slice(), ""),
        ];
        for (word, terms, separator) in clauses
            .into_iter()
            .filter(|(_, terms, _)| !terms.is_empty())
        {
            self.clause(word);
            self.joined(
                terms,
                separator,
                if terms.len() > 1 {
                    Binding::And
                } else {
                    Binding::Or
                },
            );
        }
    }

    /// With none selected, it is the first root.
    fn items(&mut self, id: QueryId) {
        let draft = self.draft;
        for (position, item) in draft.queries[id].items.iter().enumerate() {
            self.push(if position > 0 { ", " } else { "" });
            self.term(&item.term);
            item.alias
                .iter()
                .for_each(|alias| self.push(&format!(" as {}", names::identifier(alias))));
        }
        if draft.queries[id].items.is_empty() {
            self.push(
                &draft
                    .sources_of(id)
                    .next()
                    .map_or("1".to_owned(), |root| self.aliases[root].clone()),
            );
        }
    }

    /// Each root is followed by its joins. A join from an outer query is a root of this one.
    fn sources(&mut self, id: QueryId) {
        let draft = self.draft;
        let parent = |source: &SourceId| match draft.sources[*source].origin {
            Origin::Join(parent, _) | Origin::Treated(parent) => Some(parent),
            Origin::Root | Origin::Correlated(_) => None,
        };
        let mut sources: Vec<SourceId> = draft.sources_of(id).collect();
        sources.retain(|source| {
            matches!(
                draft.sources[*source].origin,
                Origin::Root | Origin::Join(..)
            )
        });
        let top = |source: SourceId| {
            std::iter::successors(Some(source), parent)
                .last()
                .unwrap_or(source)
        };
        sources.sort_by_key(|source| {
            (
                !matches!(draft.sources[top(*source)].origin, Origin::Root),
                top(*source),
            )
        });
        for (position, id) in sources.into_iter().enumerate() {
            let source = &draft.sources[id];
            match source.origin {
                _ if position == 0 => {}
                Origin::Join(_, words) => self.clause(&format!("{words} ")),
                _ => self.push(", "),
            }
            if let Some(parent) = parent(&id).filter(|_| !source.is_entity) {
                self.push(&format!("{}.", self.aliases[parent]));
            }
            self.push_from(&source.target, source.span);
            self.push(&format!(" {}", self.aliases[id]));
            if !source.on.is_empty() {
                self.push(" on ");
                self.joined(&source.on, " and ", Binding::And);
            }
        }
    }

    fn joined(&mut self, terms: &[Term], separator: &str, least: Binding) {
        for (position, term) in terms.iter().enumerate() {
            self.push(if position > 0 { separator } else { "" });
            self.operand(term, self.binding(term, 0) < least);
        }
    }

    fn operand(&mut self, term: &Term, is_loose: bool) {
        self.push(if is_loose { "(" } else { "" });
        self.term(term);
        self.push(if is_loose { ")" } else { "" });
    }

    fn binding(&self, term: &Term, depth: usize) -> Binding {
        match &*term.form {
            _ if depth > MAX_DEPTH => Binding::Atom,
            Form::Template(_, binding, _) => *binding,
            Form::Scoped(_, inner) => self.binding(inner, depth + 1),
            Form::Parameter(id) => self.draft.parameters[*id]
                .value
                .as_ref()
                .map_or(Binding::Atom, |it| self.binding(it, depth + 1)),
            Form::List(id) => match (
                self.draft.lists[*id].kind,
                self.draft.lists[*id].terms.as_slice(),
            ) {
                (ListKind::And | ListKind::Or | ListKind::LenientOr, [only]) => {
                    self.binding(only, depth + 1)
                }
                (ListKind::And | ListKind::Or | ListKind::LenientOr, []) | (ListKind::In, _) => {
                    Binding::Test
                }
                (ListKind::And, _) => Binding::And,
                (ListKind::Or | ListKind::LenientOr, _) => Binding::Or,
                (ListKind::Case | ListKind::Coalesce, _) => Binding::Atom,
            },
            _ => Binding::Atom,
        }
    }

    fn term(&mut self, term: &Term) {
        self.is_endless |= self.depth > MAX_DEPTH || self.text.len() > MAX_LENGTH;
        if self.is_endless {
            return;
        }
        let (draft, start) = (self.draft, self.text.len());
        self.depth += 1;
        match &*term.form {
            Form::Plain(text) => self.push(text),
            Form::Template(template, binding, operands) => {
                self.template(template, *binding, operands)
            }
            Form::Alias(source) => self.push(&self.aliases[*source].clone()),
            Form::Property(path) => self.property(path, term.span),
            Form::Sql(sql, values) => {
                let alias = self.scopes.last().map_or("", |scope| &self.aliases[*scope]);
                let sql = Term::quoted(&sql.replace("{alias}", alias), term.span);
                self.template(
                    "sql($*)",
                    Binding::Atom,
                    &[&[sql], values.as_slice()].concat(),
                );
            }
            Form::Scoped(scope, inner) => {
                self.scopes.push(*scope);
                self.term(inner);
                self.scopes.pop();
            }
            Form::Subquery(query) => {
                self.push("(");
                self.query(*query);
                self.push(")");
            }
            Form::List(id) => self.list(draft.lists[*id].kind, &draft.lists[*id].terms),
            Form::Parameter(id) => {
                match (&draft.parameters[*id].value, &draft.parameters[*id].name) {
                    (Some(value), _) => self.term(value),
                    (None, Some(name)) => self.push(&format!(":{name}")),
                    (None, None) => self.push(&format!(":p{}", id + 1)),
                }
            }
        }
        self.depth -= 1;
        self.origins
            .push((Span::new(start, self.text.len()), term.span));
    }

    fn template(&mut self, template: &str, binding: Binding, operands: &[Term]) {
        let mut parts = template.split('$');
        self.push(parts.next().unwrap_or_default());
        let mut next = 0;
        for (mark, rest) in parts.filter_map(|part| part.split_at_checked(1)) {
            match mark.parse::<usize>() {
                Ok(position) => {
                    let is_loose =
                        |it: &Term| binding != Binding::Atom && self.binding(it, 0) <= binding;
                    if let Some((operand, is_loose)) =
                        operands.get(position).map(|it| (it, is_loose(it)))
                    {
                        self.operand(operand, is_loose);
                    }
                    next = next.max(position + 1);
                }
                Err(_) => self.joined(operands.get(next..).unwrap_or_default(), ", ", Binding::Or),
            }
            self.push(rest);
        }
    }

    fn list(&mut self, kind: ListKind, terms: &[Term]) {
        match (kind, terms) {
            (ListKind::And | ListKind::LenientOr, []) => self.push("1 = 1"),
            (ListKind::Or, []) | (ListKind::In, [_]) => self.push("1 = 0"),
            (ListKind::And | ListKind::Or | ListKind::LenientOr, [only]) => self.term(only),
            (ListKind::And, _) => self.joined(terms, " and ", Binding::And),
            (ListKind::Or | ListKind::LenientOr, _) => self.joined(terms, " or ", Binding::Or),
            (ListKind::In, [_, only]) if matches!(*only.form, Form::Subquery(_)) => {
                self.template("$0 in $1", Binding::Test, terms)
            }
            (ListKind::In, _) => self.template("$0 in ($*)", Binding::Test, terms),
            (ListKind::Coalesce, _) => self.template("coalesce($*)", Binding::Atom, terms),
            (ListKind::Case, _) => {
                self.push("case ");
                self.joined(terms, " ", Binding::Or);
                self.push(" end");
            }
        }
    }

    /// It starts with an alias of this criteria or an outer one, or is a projection's alias, or
    /// else is the criteria's own.
    fn property(&mut self, path: &str, java: Span) {
        let (draft, (first, rest)) = (self.draft, path.split_once('.').unwrap_or((path, "")));
        let Some(&scope) = self.scopes.last() else {
            return self.push(path);
        };
        let named = |scope: &SourceId| {
            let mut sources = draft.sources_of(draft.sources[*scope].query).enumerate();
            sources.find(|(at, id)| {
                draft.sources[*id]
                    .name
                    .as_deref()
                    .or((*at == 0).then_some("this"))
                    == Some(first)
            })
        };
        let items = &draft.queries[draft.sources[scope].query].items;
        let projected = items
            .iter()
            .find(|item| item.alias.as_deref() == Some(path))
            .filter(|_| self.is_ordering());
        let (owner, rest) = match self
            .scopes
            .iter()
            .rev()
            .find_map(named)
            .filter(|_| !rest.is_empty())
        {
            _ if projected.is_some() => return self.push(&names::identifier(path)),
            Some((_, owner)) => (owner, rest),
            None => (scope, path),
        };
        self.push(&format!("{}.", self.aliases[owner]));
        self.push_from(
            rest,
            Span::new(
                (java.start + path.len() - rest.len()).min(java.end),
                java.end,
            ),
        );
    }

    fn is_ordering(&self) -> bool {
        self.text
            .rsplit('\n')
            .next()
            .is_some_and(|line| line.starts_with("order by "))
    }
}
