//! The HQL compiler: text → syntax → typed query → SQL tree. It knows no connection and no screen.

mod completion;
mod formatter;
mod functions;
mod highlight;
mod hover;
mod language;
mod lexer;
mod lower;
mod native_sql;
mod parser;
mod plan;
mod resolve;
pub mod shape;
mod syntax;
mod typed;
mod version_syntax;

pub use completion::{Candidate, Category, Completion};
pub use formatter::format;
pub use highlight::{Highlight, highlights};
pub use hover::Description;
pub use language::Language;
pub use lexer::{Token, TokenKind, is_name_part, statement_at, statements, tokens};
pub use lower::Arguments;
pub use native_sql::without_placeholders;
pub use plan::{Column, Compiled, Merge, Parameter, Plan, Reading, Writes, parameter_label};

use lower::Lowering;
use plan::{Dropped, Repeats};
use resolve::{Resolver, implementors};

use crate::base::diagnostic::{Diagnostic, Rule, Severity};
use crate::compile::criteria;
use crate::compile::sql::Dialect;
use crate::model::{Difference, EntityId, HibernateVersion, Model};

#[derive(Clone, Copy)]
pub struct Compiler<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub dialect: &'m Dialect,
    /// The names of the mapped filters that are switched on.
    pub filters: &'m [String],
}

impl Compiler<'_> {
    pub fn compile_as(
        &self,
        language: Language,
        text: &str,
        arguments: Option<&Arguments>,
    ) -> Compiled {
        match language {
            Language::Hql => self.compile(text, arguments),
            Language::Criteria => self.compile_criteria(text, arguments),
            Language::Sql => self.compile_native(text, arguments),
        }
    }

    fn compile_criteria(&self, java: &str, arguments: Option<&Arguments>) -> Compiled {
        let translation = match criteria::translate(java, self.model) {
            Ok(translation) => translation,
            Err(fault) => {
                return Compiled {
                    diagnostics: vec![*fault],
                    ..Compiled::default()
                };
            }
        };
        // The classic API went with Hibernate 6, and has only ever had the ways of 5.
        let version = if translation.is_classic {
            self.version.before(Difference::ClassicCriteriaRemoved)
        } else {
            self.version
        };
        let mut compiled = Compiler { version, ..*self }.compile(&translation.hql, arguments);
        // The HQL is ours, and no version ever sees it.
        compiled
            .diagnostics
            .retain(|diagnostic| diagnostic.rule != Some(Rule::Refused));
        compiled.fetch = compiled.fetch.map(|span| translation.source_of(span));
        for diagnostic in &mut compiled.diagnostics {
            diagnostic.place = diagnostic.span().map_or(diagnostic.place.clone(), |span| {
                translation.source_of(span).into()
            });
        }
        compiled.diagnostics.extend(translation.warnings);
        Compiled {
            hql: Some(translation.hql),
            is_classic: translation.is_classic,
            ..compiled
        }
    }

    /// Compiles one statement. Without `arguments`, the SQL is fit to show but not to run.
    pub fn compile(&self, text: &str, arguments: Option<&Arguments>) -> Compiled {
        let parsed = parser::parse(text);
        let mut compiled = Compiled {
            diagnostics: parsed.diagnostics,
            ..Compiled::default()
        };
        if let Some(span) = parsed.stray_parenthesis {
            // Hibernate 3 lets it pass and 5.6 does not; which release of 5 began to mind is not
            // known.
            let severity = if self.version.has(Difference::StrictSyntax) {
                Severity::Error
            } else {
                Severity::Warning
            };
            let fault = Diagnostic::error(
                span,
                "this closes nothing, which Hibernate refuses from 5.6 on",
            );
            let rule = if self.version.has(Difference::UnknownWordsRefused) {
                Rule::Refused
            } else {
                Rule::Surprise
            };
            compiled.diagnostics.push(Diagnostic {
                severity,
                ..fault.with_help("leave it out").under(rule)
            });
        }
        compiled.diagnostics.extend(version_syntax::refusals(
            &parsed.tokens,
            &parsed.keyword_spans,
            self.version,
        ));
        // With a `from` that could not be read, every name would be reported as unknown.
        let is_lost = compiled.has_errors() && parsed.query.from.is_empty();
        for object in self.objects(&parsed.query).into_iter().filter(|_| !is_lost) {
            let plan = self.plan(text, &parsed.query, object, arguments, &mut compiled);
            compiled.plans.extend(plan);
        }
        if compiled.has_errors() {
            (compiled.plans, compiled.writes) = (Vec::new(), None);
        }
        let is_limited = parsed.query.limit.is_some() || parsed.query.offset.is_some();
        compiled
            .diagnostics
            .extend(compiled.paging_warning().filter(|_| is_limited));
        compiled
            .diagnostics
            .sort_by_key(|diagnostic| diagnostic.severity);
        compiled
    }

    /// A query for `Object`, or for any other supertype that is not mapped, is one query for each
    /// entity below it.
    fn objects(&self, query: &syntax::Query) -> Vec<Option<EntityId>> {
        let root = query.from.first().and_then(|item| item.target.dotted());
        let found = root
            .filter(|root| self.model.find(&root.text).is_none())
            .map(|root| implementors(self.model, &root.text));
        found
            .filter(|found| !found.is_empty())
            .map_or(vec![None], |found| found.into_iter().map(Some).collect())
    }

    fn plan(
        &self,
        text: &str,
        query: &syntax::Query,
        object: Option<EntityId>,
        arguments: Option<&Arguments>,
        compiled: &mut Compiled,
    ) -> Option<Plan> {
        let mut resolver = Resolver::new(*self, text, object);
        let mut output = resolver.statement(query);
        compiled.fetch = output.fetch;
        compiled.parameters = std::mem::take(&mut resolver.parameters);
        merge(
            &mut compiled.diagnostics,
            std::mem::take(&mut resolver.diagnostics),
        );
        if compiled.has_errors() {
            return None;
        }
        if let (Some(_), [column]) = (object, output.columns.as_mut_slice())
            && query.items.is_empty()
        {
            "Object".clone_into(&mut column.name);
        }

        let mut lowering = Lowering::new(*self, (&resolver.sources, &resolver.derived), arguments);
        if let Some(change) = &output.change {
            let writes = lowering.change(&output.query, change);
            if compiled.writes.is_some() {
                compiled.diagnostics.push(Diagnostic::unsupported(
                    query.span,
                    "changing several hierarchies at once",
                ));
            }
            compiled.writes = writes;
            merge(&mut compiled.diagnostics, lowering.diagnostics);
            return None;
        }
        let element_order = lowering.order(&output.element_order);
        let repeats = output.anchor.map(|anchor| Repeats {
            item: anchor.item,
            key: lowering.all(&anchor.key),
            decides_order: anchor.decides_order,
            nullable: anchor.nullable,
            dropped: match output.columns.len() {
                1 if query.distinct || self.version.has(Difference::LoneEntityOnce) => {
                    Dropped::Always
                }
                1 => Dropped::WhenLimited,
                _ => Dropped::Never,
            },
        });
        // With a collection fetched, `distinct` can only take effect in memory.
        output.query.distinct &= repeats
            .as_ref()
            .is_none_or(|repeats| repeats.dropped == Dropped::Never);
        let select = lowering.select(&output.query);
        merge(&mut compiled.diagnostics, lowering.diagnostics);
        Some(Plan {
            native: None,
            columns: output.columns,
            select,
            repeats,
            element_order,
        })
    }
}

fn merge(known: &mut Vec<Diagnostic>, more: Vec<Diagnostic>) {
    for diagnostic in more {
        if !known.contains(&diagnostic) {
            known.push(diagnostic);
        }
    }
}
