//! Warnings about what a version of Hibernate refuses, though Hibernaut can run it.

use super::Resolver;
use super::flatten::Flat;
use super::operand::Meaning;
use crate::base::diagnostic::Span;
use crate::compile::hql::typed::{Expr, Node};
use crate::compile::hql::version_syntax::refusal;
use crate::model::{Difference, Kind, Storage, Type};

/// From Hibernate 6 on, only values of the same family can be compared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TypeFamily {
    Text,
    Boolean,
    Uuid,
    Number,
    Temporal,
}

impl TypeFamily {
    /// None where we cannot be sure what Hibernate takes the type for.
    fn of(ty: &Type) -> Option<Self> {
        match ty.kind {
            Kind::Text => Some(Self::Text),
            Kind::Boolean if ty.storage == Storage::Native => Some(Self::Boolean),
            Kind::Uuid => Some(Self::Uuid),
            Kind::Enum if ty.stored_kind().is_numeric() => Some(Self::Number),
            kind if kind.is_temporal() => Some(Self::Temporal),
            kind if kind.is_numeric() && ty.storage == Storage::Native => Some(Self::Number),
            _ => None,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Text => "a string",
            Self::Boolean => "a boolean",
            Self::Uuid => "a UUID",
            Self::Number => "a number",
            Self::Temporal => "a date or time",
        }
    }
}

/// How to write a literal as one of this kind.
fn literal_help(written: &str, kind: Kind) -> String {
    let written = written.trim_matches('\'');
    match kind {
        Kind::Date => format!("write `date {written}`"),
        Kind::Time => format!("write `time {written}`"),
        Kind::Timestamp if written.contains(':') => format!("write `datetime {written}`"),
        Kind::Timestamp => format!("write `datetime {written} 00:00`"),
        Kind::Boolean => "write `true` or `false`".to_owned(),
        Kind::Text => format!("write `'{written}'`"),
        kind if kind.is_numeric() || kind == Kind::Enum => format!("write `{written}`"),
        _ => "bind a parameter".to_owned(),
    }
}

impl<'m> Resolver<'m, '_> {
    pub(super) fn refuse(&mut self, span: Span, what: &str, rewrite: &str) {
        self.report(refusal(self.version, span, what, rewrite));
    }

    /// Warns of what the versions that have the difference refuse.
    pub(super) fn refuse_since(
        &mut self,
        difference: Difference,
        span: Span,
        what: &str,
        rewrite: &str,
    ) {
        if self.version.has(difference) {
            self.refuse(span, what, rewrite);
        }
    }

    /// Warns of what the versions that lack the difference refuse.
    pub(super) fn refuse_before(
        &mut self,
        difference: Difference,
        span: Span,
        what: &str,
        rewrite: &str,
    ) {
        if !self.version.has(difference) {
            self.refuse(span, what, rewrite);
        }
    }

    /// Whether Hibernate gives it the type that we do.
    fn has_certain_type(&self, value: &Expr<'_>) -> bool {
        match &value.node {
            Node::Literal(literal) => !literal.is_null(),
            Node::Column(_, stored) => !self
                .converted_columns
                .contains(&std::ptr::from_ref(*stored)),
            _ => false,
        }
    }

    pub(super) fn check_like_subject(&mut self, value: &Expr<'m>, span: Span) {
        if let Some(family) = TypeFamily::of(&value.ty)
            && family != TypeFamily::Text
            && self.has_certain_type(value)
        {
            let what = format!("`like` on {}", family.description());
            let rewrite = format!("write `str({})`", span.of(self.text));
            self.refuse_since(Difference::StrictTypes, span, &what, &rewrite);
        }
    }

    /// `flat`, at `span`, is compared with `other`.
    pub(super) fn check_types(&mut self, flat: &Flat<'m>, other: &Flat<'m>, span: Span) {
        let ([own], [theirs]) = (flat.parts.as_slice(), other.parts.as_slice()) else {
            return;
        };
        if !self.has_certain_type(own) || !self.has_certain_type(theirs) {
            return;
        }
        match (&flat.meaning, &other.meaning) {
            (Meaning::Entity(_), Meaning::Values) | (Meaning::Values, Meaning::Entity(_)) => {
                let what = "an entity that is compared with a plain value";
                self.refuse_since(Difference::StrictTypes, span, what, "compare its `.id`");
            }
            (Meaning::Values, Meaning::Values) => self.check_families(own, theirs, span),
            _ => {}
        }
    }

    fn check_families(&mut self, own: &Expr<'m>, theirs: &Expr<'m>, span: Span) {
        let (Some(one), Some(other)) = (TypeFamily::of(&own.ty), TypeFamily::of(&theirs.ty)) else {
            return;
        };
        if one == other {
            return;
        }
        let what = format!(
            "{} that is compared with {}",
            other.description(),
            one.description()
        );
        let rewrite = match own.source() {
            Some(_) => "cast one to the type of the other".to_owned(),
            None => literal_help(span.of(self.text), theirs.ty.kind),
        };
        self.refuse_since(Difference::StrictTypes, span, &what, &rewrite);
    }
}
