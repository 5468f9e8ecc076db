//! The queries that a project's own files hold, each with the place that every part of its text
//! comes from.

mod criteria_statements;
mod java_queries;
mod named_queries;
mod repository;
mod rewrite;

use std::sync::Arc;

pub use rewrite::Rewrite;

use crate::base::diagnostic::{Location, Source, Span};
use crate::base::parallel;
pub use crate::base::source_map::MappedText;
use crate::base::text::indentation;
use crate::compile::hql::{self, Language};
use crate::model::NamedQuery;
pub use crate::read::java::interpreter::static_string::Classes;
use crate::read::java::interpreter::static_string::StaticText;
use crate::read::project::{Project, Resource};

#[derive(Clone)]
pub struct EmbeddedQuery {
    pub location: Location,
    /// Its own, or its method's; empty if there is neither.
    pub name: String,
    pub text: StaticText,
    pub flavour: Flavour,
    escaping: Escaping,
    pub is_paged: bool,
    pub has_result_class: bool,
    /// The classes that may be its entity if it names none, the likeliest first.
    entity_candidates: Vec<String>,
    /// Those of its Java file.
    pub imports: Arc<[String]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Hql,
    /// HQL with Spring Data's additions.
    Spring,
    Sql,
    Criteria,
}

/// How a query's text is written in its file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Escaping {
    Java,
    Xml,
    /// As in an .hql file, or in Criteria code.
    Verbatim,
}

impl EmbeddedQuery {
    fn new(
        location: Location,
        name: &str,
        text: StaticText,
        flavour: Flavour,
        escaping: Escaping,
    ) -> Self {
        Self {
            location,
            name: name.to_owned(),
            text,
            flavour,
            escaping,
            is_paged: false,
            has_result_class: false,
            entity_candidates: Vec::new(),
            imports: Arc::default(),
        }
    }

    /// One that is known from the model alone, as its file is compiled or in a library.
    pub fn named(query: &NamedQuery) -> Self {
        let at = &query.location;
        let text = MappedText::of(&query.text, &at.source, at.offset..at.offset).assembled();
        let flavour = if query.native {
            Flavour::Sql
        } else {
            Flavour::Hql
        };
        Self {
            has_result_class: true,
            ..Self::new(
                at.clone(),
                &query.name,
                Ok(text),
                flavour,
                Escaping::Verbatim,
            )
        }
    }

    /// A statement of an .hql file.
    fn statement(source: &Arc<Source>, span: Span) -> Self {
        // The spaces after it are kept, as the user may be about to type its next word there.
        let end = span.end + indentation(&source.text[span.end..]).len();
        let text = MappedText::verbatim(source, span.start..end);
        let location = Location::new(source, span.start);
        Self {
            has_result_class: true,
            ..Self::new(location, "", Ok(text), Flavour::Hql, Escaping::Verbatim)
        }
    }

    pub fn language(&self) -> Language {
        match self.flavour {
            Flavour::Hql | Flavour::Spring => Language::Hql,
            Flavour::Sql => Language::Sql,
            Flavour::Criteria => Language::Criteria,
        }
    }
}

/// The queries of one file, whose kind is told by its extension.
pub fn find(source: &Arc<Source>, classes: &Classes) -> Vec<EmbeddedQuery> {
    match source.name.rsplit('.').next() {
        Some("java") => java_queries::find(source, classes),
        Some("xml") => named_queries::find(source),
        Some("hql") => hql::statements(&source.text)
            .into_iter()
            .map(|span| EmbeddedQuery::statement(source, span))
            .collect(),
        _ => Vec::new(),
    }
}

/// In the order of their files. Those of tests are left out, as they may well be wrong on purpose.
pub fn find_all(project: &Project, classes: &Classes) -> Vec<EmbeddedQuery> {
    let read = |file: &Resource| {
        let words: &[&str] = match file.path.extension()?.to_str()? {
            "java" => &java_queries::WORDS,
            "xml" => &named_queries::WORDS,
            _ => &[""],
        };
        Some(find(&project.read_mentioning(file, words)?, classes))
    };
    parallel::map(&project.files_ending(&[".java", ".xml", ".hql"]), read)
        .into_iter()
        .flatten()
        .flatten()
        .collect()
}
