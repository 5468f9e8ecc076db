//! The queries that a project's own files hold, each with the place where every part of it is
//! spelled.

mod java_queries;
mod named_queries;
mod repository;
mod rewrite;

use std::sync::Arc;

pub use crate::base::source_map::Spelled;
pub use crate::read::java::interpreter::static_string::Classes;
pub use rewrite::Rewrite;

use crate::base::diagnostic::{Location, Source};
use crate::base::parallel;
use crate::compile::hql::{self, Language};
use crate::read::java::interpreter::static_string::Known;
use crate::read::project::{Project, Resource};

#[derive(Clone)]
pub struct Found {
    pub location: Location,
    /// Its own, or its method's; empty if there is neither.
    pub name: String,
    /// Or why it is known only at run time.
    pub text: Known,
    pub flavour: Flavour,
    style: Style,
    pub is_paged: bool,
    pub has_result_class: bool,
    /// Classes that may be the entity which it leaves unsaid, the likeliest first.
    subjects: Vec<String>,
    /// Those of its Java file.
    pub imports: Arc<[String]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Hql,
    Spring,
    Sql,
    Criteria,
}

/// How its text is spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Java,
    Xml,
    /// As it is.
    Code,
}

impl Found {
    fn new(location: Location, name: &str, text: Known, flavour: Flavour, style: Style) -> Self {
        let (is_paged, has_result_class, subjects, imports) = Default::default();
        Self {
            location,
            name: name.to_owned(),
            text,
            flavour,
            style,
            is_paged,
            has_result_class,
            subjects,
            imports,
        }
    }

    /// One that is known from the model alone, as its file is compiled or in a library.
    pub fn named(query: &crate::model::NamedQuery) -> Self {
        let at = &query.location;
        let text = Spelled::of(&query.text, &at.source, at.offset..at.offset).assembled();
        let found = Self::new(
            at.clone(),
            &query.name,
            Ok(text),
            if query.native {
                Flavour::Sql
            } else {
                Flavour::Hql
            },
            Style::Code,
        );
        Self {
            has_result_class: true,
            ..found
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

/// By the ending of the file's name.
pub fn find(source: &Arc<Source>, classes: &Classes) -> Vec<Found> {
    let statement = |span: crate::base::diagnostic::Span| {
        // What follows may be the start of its next word.
        let end = span.end + source.text[span.end..].len()
            - source.text[span.end..]
                .trim_start_matches([' ', '\t'])
                .len();
        let text = Ok(Spelled::verbatim(source, span.start..end));
        Found {
            has_result_class: true,
            ..Found::new(
                Location::new(source, span.start),
                "",
                text,
                Flavour::Hql,
                Style::Code,
            )
        }
    };
    match source.name.rsplit('.').next() {
        Some("java") => java_queries::find(source, classes),
        Some("xml") => named_queries::find(source),
        Some("hql") => hql::statements(&source.text)
            .into_iter()
            .map(statement)
            .collect(),
        _ => Vec::new(),
    }
}

/// In the order of their files. Those of tests are left out, as they may well be wrong on purpose.
pub fn find_all(project: &Project, classes: &Classes) -> Vec<Found> {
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
