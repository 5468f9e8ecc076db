//! A draft as HQL text, with the Java that each part of it came from.

use super::draft::{
    Draft, Join, JoinType, ListKind, Origin, Precedence, QueryId, Source, SourceId, StatementKind,
    Term, TermKind,
};
use crate::base::diagnostic::Span;
use crate::base::names;
use crate::base::text::simple_name;

/// Terms are shared, so a few lines of Java could stand for endless HQL.
const MAX_LENGTH: usize = 1 << 20;
const MAX_DEPTH: usize = 400;

/// Words that would not be read as an alias where one stands.
const KEYWORDS: &str = "all and any as by case cross current date day distinct else empty end \
    except exists false fetch from full group having in index inner instant intersect is join key \
    left like limit local member new not null of offset on or order outer right select set size \
    some then this time true type union value when where with";

#[derive(Default)]
pub struct Hql {
    pub text: String,
    /// Inner parts come first.
    pub source_map: Vec<Mapped>,
    /// The query holds itself, or is too large.
    pub is_cut_short: bool,
}

/// A part of the HQL, and the Java that it came from.
pub struct Mapped {
    pub hql: Span,
    pub java: Span,
}

pub fn write(draft: &Draft, query: QueryId) -> Hql {
    let mut writer = Writer {
        draft,
        aliases: &choose_aliases(&draft.sources),
        scopes: Vec::new(),
        depth: 0,
        is_in_order_by: false,
        hql: Hql::default(),
    };
    writer.query(query);
    writer.hql
}

/// How the HQL refers to each source.
fn choose_aliases(sources: &[Source]) -> Vec<String> {
    let mut aliases: Vec<String> = Vec::new();
    for source in sources {
        aliases.push(match source.origin {
            Origin::Correlated(outer) => aliases[outer].clone(),
            Origin::Treated(base) => format!("treat({} as {})", aliases[base], source.target),
            Origin::Root | Origin::Join(..) => names::unique(&preferred_alias(source), |name| {
                aliases.iter().any(|taken| taken.eq_ignore_ascii_case(name))
            }),
        });
    }
    aliases
}

/// Its name in the code if HQL takes that, or else its initial.
fn preferred_alias(source: &Source) -> String {
    if let Some(name) = &source.name
        && names::identifier(name) == *name
        && !KEYWORDS.split(' ').any(|it| it.eq_ignore_ascii_case(name))
    {
        return name.clone();
    }
    let mut letters = simple_name(&source.target).chars();
    let initial = letters.find(char::is_ascii_alphabetic).unwrap_or('x');
    initial.to_ascii_lowercase().to_string()
}

struct Writer<'d> {
    draft: &'d Draft,
    aliases: &'d [String],
    /// The classic criteria whose terms are being written, the innermost last.
    scopes: Vec<SourceId>,
    /// How many terms are open. It is zero in the clauses of the outermost query.
    depth: usize,
    /// That of the outermost query, which may name a projection by its alias.
    is_in_order_by: bool,
    hql: Hql,
}

impl Writer<'_> {
    fn push(&mut self, text: &str) {
        self.hql.text.push_str(text);
    }

    fn push_from(&mut self, text: &str, java: Span) {
        let start = self.hql.text.len();
        self.push(text);
        self.map_since(start, java);
    }

    fn map_since(&mut self, start: usize, java: Span) {
        let hql = Span::new(start, self.hql.text.len());
        self.hql.source_map.push(Mapped { hql, java });
    }

    /// Each clause of the outermost query starts a line.
    fn keyword(&mut self, keyword: &str) {
        self.push(if self.depth == 0 { "\n" } else { " " });
        self.push(keyword);
        self.push(" ");
    }

    fn query(&mut self, id: QueryId) {
        let query = &self.draft.queries[id];
        match (&query.compound, query.kind) {
            (Some(compound), _) => self.term(compound),
            (None, StatementKind::Select) => {
                self.push("select ");
                if query.is_distinct {
                    self.push("distinct ");
                }
                self.items(id);
                self.keyword("from");
                self.sources(id);
            }
            (None, StatementKind::Update) => {
                self.push("update ");
                self.target(id);
                self.keyword("set");
                self.items(id);
            }
            (None, StatementKind::Delete) => {
                self.push("delete from ");
                self.target(id);
            }
        }

        self.clause("where", &query.filter, " and ");
        self.clause("group by", &query.group, ", ");
        self.clause("having", &query.having, " and ");
        let was_in_order_by = self.is_in_order_by;
        self.is_in_order_by |= self.depth == 0;
        self.clause("order by", &query.order, ", ");
        self.is_in_order_by = was_in_order_by;
        self.clause("limit", query.limit.as_slice(), "");
        self.clause("offset", query.offset.as_slice(), "");
    }

    fn clause(&mut self, keyword: &str, terms: &[Term], separator: &str) {
        let loosest = match terms {
            [] => return,
            [_] => Precedence::Or,
            _ => Precedence::And,
        };
        self.keyword(keyword);
        self.separated(terms, separator, loosest);
    }

    /// With none selected, it is the first root.
    fn items(&mut self, id: QueryId) {
        let items = &self.draft.queries[id].items;
        if items.is_empty() {
            let root = self.draft.sources_of(id).next();
            self.push(root.map_or("1", |root| &self.aliases[root]));
        }
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.push(", ");
            }
            self.term(&item.term);
            if let Some(alias) = &item.alias {
                self.push(&format!(" as {}", names::identifier(alias)));
            }
        }
    }

    /// What an update or a delete changes.
    fn target(&mut self, id: QueryId) {
        let has_root = self.draft.sources_of(id).next().is_some();
        match &self.draft.queries[id].target {
            Some(entity) if !has_root => self.term(entity),
            _ => self.sources(id),
        }
    }

    /// Each root is followed by its joins. A join from an outer query is a root of this one.
    fn sources(&mut self, query: QueryId) {
        let all = &self.draft.sources;
        let parent = |id: &SourceId| match all[*id].origin {
            Origin::Join(parent, _) | Origin::Treated(parent) => Some(parent),
            Origin::Root | Origin::Correlated(_) => None,
        };
        let mut ids: Vec<SourceId> = self.draft.sources_of(query).collect();
        ids.retain(|id| matches!(all[*id].origin, Origin::Root | Origin::Join(..)));
        ids.sort_by_key(|id| {
            let top = std::iter::successors(Some(*id), parent)
                .last()
                .unwrap_or(*id);
            let is_correlated = !matches!(all[top].origin, Origin::Root);
            (is_correlated, top)
        });

        for (position, id) in ids.into_iter().enumerate() {
            let source = &all[id];
            match source.origin {
                _ if position == 0 => {}
                Origin::Join(_, join) => self.join_keywords(join),
                _ => self.push(", "),
            }
            if let Some(parent) = parent(&id)
                && !source.is_entity
            {
                self.push(&format!("{}.", self.aliases[parent]));
            }
            self.push_from(&source.target, source.span);
            self.push(&format!(" {}", self.aliases[id]));
            if !source.on.is_empty() {
                self.push(" on ");
                self.separated(&source.on, " and ", Precedence::And);
            }
        }
    }

    fn join_keywords(&mut self, join: Join) {
        self.keyword(match join.join_type {
            JoinType::Inner => "join",
            JoinType::Left => "left join",
            JoinType::Right => "right join",
            JoinType::Full => "full join",
        });
        if join.is_fetch {
            self.push("fetch ");
        }
    }

    /// A term that is looser than `loosest` gets parentheses.
    fn separated(&mut self, terms: &[Term], separator: &str, loosest: Precedence) {
        for (position, term) in terms.iter().enumerate() {
            if position > 0 {
                self.push(separator);
            }
            if self.precedence(term, 0) < loosest {
                self.parenthesized(term);
            } else {
                self.term(term);
            }
        }
    }

    fn parenthesized(&mut self, term: &Term) {
        self.push("(");
        self.term(term);
        self.push(")");
    }

    fn precedence(&self, term: &Term, depth: usize) -> Precedence {
        match &*term.kind {
            _ if depth > MAX_DEPTH => Precedence::Atom,
            TermKind::Template(_, precedence, _) => *precedence,
            TermKind::Scoped(_, inner) => self.precedence(inner, depth + 1),
            TermKind::Parameter(id) => self.draft.parameters[*id]
                .value
                .as_ref()
                .map_or(Precedence::Atom, |it| self.precedence(it, depth + 1)),
            TermKind::List(id) => match (
                self.draft.lists[*id].kind,
                self.draft.lists[*id].terms.as_slice(),
            ) {
                (ListKind::And | ListKind::Or | ListKind::ClassicOr, [only]) => {
                    self.precedence(only, depth + 1)
                }
                (ListKind::And | ListKind::Or | ListKind::ClassicOr, []) | (ListKind::In, _) => {
                    Precedence::Test
                }
                (ListKind::And, _) => Precedence::And,
                (ListKind::Or | ListKind::ClassicOr, _) => Precedence::Or,
                (ListKind::Case | ListKind::Coalesce, _) => Precedence::Atom,
            },
            _ => Precedence::Atom,
        }
    }

    fn term(&mut self, term: &Term) {
        self.hql.is_cut_short |= self.depth > MAX_DEPTH || self.hql.text.len() > MAX_LENGTH;
        if self.hql.is_cut_short {
            return;
        }

        let draft = self.draft;
        let start = self.hql.text.len();
        self.depth += 1;
        match &*term.kind {
            TermKind::Plain(text) => self.push(text),
            TermKind::Template(template, precedence, operands) => {
                self.template(template, *precedence, operands)
            }
            TermKind::Alias(source) => self.push(&self.aliases[*source]),
            TermKind::Property(path) => self.property(path, term.span),
            TermKind::Sql(sql, values) => {
                let alias = self.scopes.last().map_or("", |scope| &self.aliases[*scope]);
                let sql = Term::quoted(&sql.replace("{alias}", alias), term.span);
                self.template(
                    "sql($*)",
                    Precedence::Atom,
                    &[&[sql], values.as_slice()].concat(),
                );
            }
            TermKind::Scoped(scope, inner) => {
                self.scopes.push(*scope);
                self.term(inner);
                self.scopes.pop();
            }
            TermKind::Subquery(query) => {
                self.push("(");
                self.query(*query);
                self.push(")");
            }
            TermKind::List(id) => self.list(draft.lists[*id].kind, &draft.lists[*id].terms),
            TermKind::Parameter(id) => {
                match (&draft.parameters[*id].value, &draft.parameters[*id].name) {
                    (Some(value), _) => self.term(value),
                    (None, Some(name)) => self.push(&format!(":{name}")),
                    (None, None) => self.push(&format!(":p{}", id + 1)),
                }
            }
        }
        self.depth -= 1;
        self.map_since(start, term.span);
    }

    fn template(&mut self, template: &str, precedence: Precedence, operands: &[Term]) {
        let mut parts = template.split('$');
        self.push(parts.next().unwrap_or_default());
        let mut unused = 0;
        for (placeholder, text) in parts.filter_map(|part| part.split_at_checked(1)) {
            if let Ok(position) = placeholder.parse::<usize>() {
                if let Some(operand) = operands.get(position) {
                    self.operand(operand, precedence);
                }
                unused = unused.max(position + 1);
            } else {
                let rest = operands.get(unused..).unwrap_or_default();
                self.separated(rest, ", ", Precedence::Or);
            }
            self.push(text);
        }
    }

    fn operand(&mut self, operand: &Term, outer: Precedence) {
        if outer != Precedence::Atom && self.precedence(operand, 0) <= outer {
            self.parenthesized(operand);
        } else {
            self.term(operand);
        }
    }

    fn list(&mut self, kind: ListKind, terms: &[Term]) {
        match (kind, terms) {
            (ListKind::And | ListKind::ClassicOr, []) => self.push("1 = 1"),
            (ListKind::Or, []) | (ListKind::In, [_]) => self.push("1 = 0"),
            (ListKind::And | ListKind::Or | ListKind::ClassicOr, [only]) => self.term(only),
            (ListKind::And, _) => self.separated(terms, " and ", Precedence::And),
            (ListKind::Or | ListKind::ClassicOr, _) => {
                self.separated(terms, " or ", Precedence::Or)
            }
            (ListKind::In, [_, only]) if matches!(*only.kind, TermKind::Subquery(_)) => {
                self.template("$0 in $1", Precedence::Test, terms)
            }
            (ListKind::In, _) => self.template("$0 in ($*)", Precedence::Test, terms),
            (ListKind::Coalesce, _) => self.template("coalesce($*)", Precedence::Atom, terms),
            (ListKind::Case, _) => {
                self.push("case ");
                self.separated(terms, " ", Precedence::Or);
                self.push(" end");
            }
        }
    }

    /// A classic path is a projection's alias, or starts with an alias of this criteria or an outer
    /// one, or else is the criteria's own.
    fn property(&mut self, path: &str, java: Span) {
        let Some(&scope) = self.scopes.last() else {
            return self.push(path);
        };
        let items = &self.draft.queries[self.draft.sources[scope].query].items;
        if self.is_in_order_by && items.iter().any(|it| it.alias.as_deref() == Some(path)) {
            return self.push(&names::identifier(path));
        }

        let (owner, rest) = if let Some((alias, rest)) = path.split_once('.')
            && !rest.is_empty()
            && let Some(owner) = self.source_named(alias)
        {
            (owner, rest)
        } else {
            (scope, path)
        };
        self.push(&format!("{}.", self.aliases[owner]));
        let rest_start = java.start + path.len() - rest.len();
        self.push_from(rest, Span::new(rest_start.min(java.end), java.end));
    }

    /// The innermost that has this classic alias. A root without one is `this`.
    fn source_named(&self, alias: &str) -> Option<SourceId> {
        let sources = &self.draft.sources;
        for scope in self.scopes.iter().rev() {
            for (position, id) in self.draft.sources_of(sources[*scope].query).enumerate() {
                let is_it = match &sources[id].name {
                    Some(name) => name == alias,
                    None => position == 0 && alias == "this",
                };
                if is_it {
                    return Some(id);
                }
            }
        }
        None
    }
}
