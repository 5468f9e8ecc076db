//! The major versions of Hibernate, and the named differences between them.

/// Makes the `Difference` enum and its descriptions from sections of rows, each of them
/// `Name since VERSION: "the case", "what happens before" => "what happens from then on";`.
macro_rules! differences {
    ($($section:literal {
        $($name:ident since $since:literal: $case:literal, $before:literal => $after:literal;)*
    })*) => {
        /// A way in which Hibernate behaves from some version on.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Difference {
            $($(#[doc = concat!($case, ": ", $after, ".")] $name,)*)*
        }

        impl Difference {
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            /// The first version that has it.
            pub fn since(self) -> super::HibernateVersion {
                match self {
                    $($(Self::$name => super::HibernateVersion($since),)*)*
                }
            }

            pub fn description(self) -> super::Description {
                match self {
                    $($(Self::$name => super::Description {
                        section: $section,
                        case: $case,
                        before: $before,
                        after: $after,
                    },)*)*
                }
            }
        }
    };
}

mod table;

pub use table::Difference;

/// The major version of Hibernate whose behaviour is followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HibernateVersion(pub u8);

impl HibernateVersion {
    pub const NEWEST: Self = Self(7);

    pub fn has(self, difference: Difference) -> bool {
        self >= difference.since()
    }

    /// This version, or the last one without the difference if this one has it.
    pub fn before(self, difference: Difference) -> Self {
        self.min(Self(difference.since().0 - 1))
    }
}

/// A difference as the manual tells it.
pub struct Description {
    pub section: &'static str,
    pub case: &'static str,
    pub before: &'static str,
    pub after: &'static str,
}
