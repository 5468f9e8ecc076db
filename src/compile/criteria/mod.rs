//! Criteria code, classic or JPA, as HQL. The Java interpreter runs the code with the Criteria APIs
//! as its host, which builds a draft of the query, and the draft is written as HQL.

mod classic_api;
mod completion;
mod draft;
mod host;
mod jdk_values;
mod jpa_api;
mod terms;
mod to_hql;

pub use completion::{CriteriaCompletion, complete};
use host::CriteriaHost;
use to_hql::Mapped;

use crate::base::diagnostic::{Diagnostic, Span};
use crate::model::Model;
pub use crate::read::java::interpreter::CURSOR as MARK;
use crate::read::java::interpreter::Interpreter;

pub struct Translation {
    pub hql: String,
    pub is_classic: bool,
    pub warnings: Vec<Diagnostic>,
    /// Inner parts come first.
    source_map: Vec<Mapped>,
    java_length: usize,
}

impl Translation {
    /// The Java that a part of the HQL stands for.
    pub fn source_of(&self, part: Span) -> Span {
        let mut parts = self.source_map.iter();
        let span = match parts.find(|it| it.hql.start <= part.start && part.end <= it.hql.end) {
            None => Span::new(0, self.java_length),
            // It has been copied, so each of its bytes has a place.
            Some(Mapped { hql, java }) if hql.range().len() == java.range().len() => Span::new(
                java.start + part.start - hql.start,
                java.start + part.end - hql.start,
            ),
            Some(mapped) => mapped.java,
        };
        // The brackets that were added to close unfinished code are not in the user's text.
        let end = self.java_length;
        Span::new(span.start.min(end), span.end.min(end))
    }
}

/// Whether a text is meant as Criteria code rather than as HQL.
pub fn is_criteria(text: &str) -> bool {
    let signs = [
        "createCriteria",
        "DetachedCriteria.for",
        "getCriteriaBuilder",
        "CriteriaBuilder",
        "CriteriaQuery<",
        ".createTupleQuery(",
    ];
    let outside_strings: String = text.split(['"', '\'']).step_by(2).collect();
    signs.iter().any(|sign| outside_strings.contains(sign))
        || outside_strings.contains(".from(") && outside_strings.contains(".class")
}

pub fn translate(java: &str, model: &Model) -> Result<Translation, Box<Diagnostic>> {
    let mut host = CriteriaHost::new(model);
    Interpreter::new(&mut host).run(java)?;

    let whole = Span::new(0, java.len());
    let query = host.outermost_query().ok_or_else(|| {
        let help = "start with `session.createCriteria(…)`, or with `cb.createQuery(…)` and `from`";
        Diagnostic::error(whole, "this code builds no query").with_help(help)
    })?;
    let written = to_hql::write(&host.draft, query);
    if written.is_cut_short {
        let message = "this query holds itself, or is too large";
        return Err(Box::new(Diagnostic::error(whole, message)));
    }

    Ok(Translation {
        hql: written.text,
        is_classic: host.draft.queries[query].is_classic,
        warnings: host.warnings,
        source_map: written.source_map,
        java_length: java.len(),
    })
}
