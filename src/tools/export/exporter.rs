//! The table of exporters.

use super::{Export, KnownProperty, Output};
use crate::base::diagnostic::Diagnostic;

/// What an exporter's module says about it.
pub(super) struct Definition {
    /// A few words for the list of exporters.
    pub purpose: &'static str,
    pub properties: &'static [KnownProperty],
    /// `None` if it needs a database, in which case `generate` runs it.
    pub export: Option<ExportFn>,
}

type ExportFn = fn(&Export<'_>) -> Result<Output, Diagnostic>;

/// Makes the `Exporter` enum from rows of `Variant "name" in module;`.
macro_rules! exporters {
    ($($variant:ident $name:literal in $module:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Exporter {
            $($variant,)*
        }

        impl Exporter {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];
            pub const NAMES: [&str; Self::ALL.len()] = [$($name),*];

            pub(super) fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$variant => &super::$module::DEFINITION,)*
                }
            }
        }
    };
}

exporters! {
    Java "java" in java;
    Dao "dao" in dao;
    Hbm "hbm" in hbm;
    Orm "orm" in orm;
    Cfg "cfg" in cfg;
    Ddl "ddl" in ddl;
    Doc "doc" in doc;
    Query "query" in query_results;
    Template "template" in user_template;
}

impl Exporter {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|exporter| exporter.name() == name)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn purpose(self) -> &'static str {
        self.definition().purpose
    }

    pub fn known_properties(self) -> &'static [KnownProperty] {
        self.definition().properties
    }
}
