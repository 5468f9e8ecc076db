//! The HQL compiler. It needs a model, a Hibernate version and a dialect, and no connection.
//!
//! `lexer` and `parser` turn text into a `syntax` tree. `resolve` gives its names their meaning in
//! the model, which makes a `typed` query. `lower` turns that into a SQL tree, which a `Plan` holds
//! together with the `shape` of its rows.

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
mod statements;
mod syntax;
mod typed;
mod version_syntax;

pub use completion::{Candidate, Category, Completion};
pub use formatter::format;
pub use highlight::{Highlight, highlights};
pub use hover::Description;
pub use language::Language;
pub use lexer::{Token, TokenKind, is_name_part, tokens};
pub use lower::Arguments;
pub use native_sql::without_placeholders;
pub use plan::{Column, Compiled, Merge, PagedSelect, Parameter, Plan, Writes, parameter_label};
pub use statements::{statement_at, statements};

use lower::Lowering;
use plan::{Deduplication, Repeats};
use resolve::{Output, Resolver, implementors};

use crate::base::diagnostic::{Diagnostic, Rule};
use crate::compile::criteria;
use crate::compile::sql::{Dialect, PageKey};
use crate::model::{Difference, EntityId, HibernateVersion, Model};

#[derive(Clone, Copy)]
pub struct Compiler<'m> {
    pub model: &'m Model,
    pub version: HibernateVersion,
    pub dialect: &'m Dialect,
    /// The names of the mapped filters that are switched on.
    pub filters: &'m [String],
}

impl<'m> Compiler<'m> {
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
            Err(error) => {
                return Compiled {
                    diagnostics: vec![*error],
                    ..Compiled::default()
                };
            }
        };
        // The classic API is gone from Hibernate 6 on, so it runs as the last version with it does.
        let version = if translation.is_classic {
            self.version.before(Difference::ClassicCriteriaRemoved)
        } else {
            self.version
        };
        let mut compiled = Compiler { version, ..*self }.compile(&translation.hql, arguments);

        // Hibernate never sees this HQL, so it cannot refuse it.
        compiled
            .diagnostics
            .retain(|diagnostic| diagnostic.rule() != Some(Rule::Refused));
        compiled.fetch = compiled.fetch.map(|span| translation.source_of(span));
        for diagnostic in &mut compiled.diagnostics {
            if let Some(span) = diagnostic.span() {
                diagnostic.place = translation.source_of(span).into();
            }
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
        let refusals = version_syntax::refusals(&parsed, self.version);
        let query = &parsed.query;
        let mut compiled = Compiled {
            diagnostics: parsed.diagnostics,
            ..Compiled::default()
        };
        compiled.diagnostics.extend(refusals);

        // With a `from` that could not be read, every name would be reported as unknown.
        if !(compiled.has_errors() && query.from.is_empty()) {
            let entities = self.polymorphic_roots(query);
            if entities.is_empty() {
                self.add_plan(text, query, None, arguments, &mut compiled);
            }
            for entity in entities {
                self.add_plan(text, query, Some(entity), arguments, &mut compiled);
            }
        }

        if compiled.has_errors() {
            compiled.plans.clear();
            compiled.writes = None;
        }
        if query.limit.is_some() || query.offset.is_some() {
            compiled.diagnostics.extend(compiled.paging_warning());
        }
        compiled
            .diagnostics
            .sort_by_key(|diagnostic| diagnostic.severity);
        compiled
    }

    /// A query for `Object`, or for any other supertype that is not mapped, is one query for each
    /// entity below it. Empty for any other query.
    fn polymorphic_roots(&self, query: &syntax::Query) -> Vec<EntityId> {
        match query.from.first().and_then(|item| item.target.dotted()) {
            Some(root) if self.model.find(&root.text).is_none() => {
                implementors(self.model, &root.text)
            }
            _ => Vec::new(),
        }
    }

    /// Resolves and lowers the statement, and adds its plan or its writes to `compiled`.
    fn add_plan(
        &self,
        text: &str,
        query: &syntax::Query,
        polymorphic_root: Option<EntityId>,
        arguments: Option<&Arguments>,
        compiled: &mut Compiled,
    ) {
        let mut resolver = Resolver::new(*self, text, polymorphic_root);
        let mut output = resolver.statement(query);
        compiled.fetch = output.fetch;
        compiled.parameters = resolver.parameters;
        merge(&mut compiled.diagnostics, resolver.diagnostics);
        if compiled.has_errors() {
            return;
        }
        if polymorphic_root.is_some()
            && query.items.is_empty()
            && let [column] = output.columns.as_mut_slice()
        {
            "Object".clone_into(&mut column.name);
        }

        let mut lowering = Lowering::new(*self, &resolver.sources, &resolver.derived, arguments);
        if let Some(change) = &output.change {
            if compiled.writes.is_some() {
                let what = "changing several hierarchies at once";
                compiled
                    .diagnostics
                    .push(Diagnostic::unsupported(query.span, what));
            }
            compiled.writes = lowering.change(&output.query, change);
        } else {
            compiled
                .plans
                .push(self.read_plan(query, output, &mut lowering));
        }
        merge(&mut compiled.diagnostics, lowering.diagnostics);
    }

    fn read_plan(
        &self,
        query: &syntax::Query,
        mut output: Output<'m>,
        lowering: &mut Lowering<'m, '_>,
    ) -> Plan {
        let deduplication = match output.columns.len() {
            1 if query.distinct || self.version.has(Difference::LoneEntityOnce) => {
                Deduplication::Always
            }
            1 => Deduplication::WhenLimited,
            _ => Deduplication::Never,
        };
        let element_order = lowering.order(&output.element_order);
        let repeats = output.repeated_entity.map(|entity| Repeats {
            item: entity.item,
            key: PageKey {
                columns: lowering.all(&entity.key),
                decides_order: entity.decides_order,
                nullable: entity.nullable,
            },
            deduplication,
        });
        // With a collection fetched, `distinct` can only take effect in memory.
        if repeats.is_some() && deduplication != Deduplication::Never {
            output.query.distinct = false;
        }
        Plan {
            native: None,
            columns: output.columns,
            select: lowering.select(&output.query),
            repeats,
            element_order,
        }
    }
}

/// Adds the diagnostics that are new.
fn merge(known: &mut Vec<Diagnostic>, more: Vec<Diagnostic>) {
    for diagnostic in more {
        if !known.contains(&diagnostic) {
            known.push(diagnostic);
        }
    }
}
