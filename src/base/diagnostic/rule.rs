//! The kinds of diagnostic that code tells apart.

/// Code that treats some diagnostics differently asks for their kind, and never reads the message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Nothing depends on what it is about.
    General,
    /// A configuration lists a file that is not there.
    MissingFile,
    Rule(Rule),
}

/// A kind that users know by name: JSON and SARIF show it, and `--allow` takes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    PagedFetch,
    TwoBags,
    CrossJoin,
    JoinUnderOr,
    Refused,
    NoSelect,
    Surprise,
    UnknownFunction,
    Upgrade,
    Nullability,
    Schema,
    OtherProvider,
    UnknownEntity,
    UnknownProperty,
    UnknownConstant,
    Unsupported,
}

impl Rule {
    /// In the order in which they are listed to users.
    pub fn all() -> [Self; 16] {
        [
            Self::PagedFetch,
            Self::TwoBags,
            Self::CrossJoin,
            Self::JoinUnderOr,
            Self::Refused,
            Self::NoSelect,
            Self::Surprise,
            Self::UnknownFunction,
            Self::Upgrade,
            Self::Nullability,
            Self::Schema,
            Self::OtherProvider,
            Self::UnknownEntity,
            Self::UnknownProperty,
            Self::UnknownConstant,
            Self::Unsupported,
        ]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().into_iter().find(|rule| rule.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::PagedFetch => "paged-fetch",
            Self::TwoBags => "two-bags",
            Self::CrossJoin => "cross-join",
            Self::JoinUnderOr => "join-under-or",
            Self::Refused => "refused",
            Self::NoSelect => "no-select",
            Self::Surprise => "surprise",
            Self::UnknownFunction => "unknown-function",
            Self::Upgrade => "upgrade",
            Self::Nullability => "nullability",
            Self::Schema => "schema",
            Self::OtherProvider => "other-provider",
            Self::UnknownEntity => "unknown-entity",
            Self::UnknownProperty => "unknown-property",
            Self::UnknownConstant => "unknown-constant",
            Self::Unsupported => "unsupported",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::PagedFetch => "A collection is fetched in a query that is paged",
            Self::TwoBags => "Two bags are fetched at once",
            Self::CrossJoin => "Nothing ties an entity after a comma to the others",
            Self::JoinUnderOr => "A path's inner join drops the rows that an `or` would keep",
            Self::Refused => "This version of Hibernate refuses what another accepts",
            Self::NoSelect => "Hibernate 7 needs a `select` or a result class for this query",
            Self::Surprise => "Hibernate does not do what the query seems to say",
            Self::UnknownFunction => "A function that HQL does not know goes to the database",
            Self::Upgrade => "The query may give other rows after an upgrade",
            Self::Nullability => "A mapping and its column disagree about nulls",
            Self::Schema => "A table or column is missing, or is of another type",
            Self::OtherProvider => "A persistence unit is not for Hibernate",
            Self::UnknownEntity => "There is no such entity",
            Self::UnknownProperty => "There is no such property",
            Self::UnknownConstant => "There is no such constant",
            Self::Unsupported => "Hibernaut cannot tell whether this is right",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Rule;

    #[test]
    fn each_rule_is_listed_in_order_under_its_own_name() {
        for (position, rule) in Rule::all().into_iter().enumerate() {
            assert_eq!(rule as usize, position);
            assert_eq!(Rule::named(rule.name()), Some(rule));
        }
    }
}
