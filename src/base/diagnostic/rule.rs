//! The kinds of diagnostics that have names, by which warnings are switched off and SARIF sorts
//! them.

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
    /// Hibernaut cannot tell whether it is right.
    Unsupported,
}

impl Rule {
    pub const ALL: [(Self, &str, &str); 16] = [
        (
            Self::PagedFetch,
            "paged-fetch",
            "A collection is fetched in a query that is paged",
        ),
        (Self::TwoBags, "two-bags", "Two bags are fetched at once"),
        (
            Self::CrossJoin,
            "cross-join",
            "Nothing ties an entity after a comma to the others",
        ),
        (
            Self::JoinUnderOr,
            "join-under-or",
            "A path's inner join drops the rows that an `or` would keep",
        ),
        (
            Self::Refused,
            "refused",
            "This version of Hibernate refuses what another accepts",
        ),
        (
            Self::NoSelect,
            "no-select",
            "Hibernate 7 needs a `select` or a result class for this query",
        ),
        (
            Self::Surprise,
            "surprise",
            "Hibernate does not do what the query seems to say",
        ),
        (
            Self::UnknownFunction,
            "unknown-function",
            "A function that HQL does not know goes to the database",
        ),
        (
            Self::Upgrade,
            "upgrade",
            "The query may give other rows after an upgrade",
        ),
        (
            Self::Nullability,
            "nullability",
            "A mapping and its column disagree about nulls",
        ),
        (
            Self::Schema,
            "schema",
            "A table or column is missing, or is of another type",
        ),
        (
            Self::OtherProvider,
            "other-provider",
            "A persistence unit is not for Hibernate",
        ),
        (
            Self::UnknownEntity,
            "unknown-entity",
            "There is no such entity",
        ),
        (
            Self::UnknownProperty,
            "unknown-property",
            "There is no such property",
        ),
        (
            Self::UnknownConstant,
            "unknown-constant",
            "There is no such constant",
        ),
        (
            Self::Unsupported,
            "unsupported",
            "Hibernaut cannot tell whether this is right",
        ),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .find(|(_, own, _)| *own == name)
            .map(|(rule, ..)| *rule)
    }
}

#[cfg(test)]
mod tests {
    use super::Rule;

    #[test]
    fn each_rule_is_at_its_own_place() {
        Rule::ALL
            .iter()
            .for_each(|(rule, name, _)| assert_eq!(rule.name(), *name));
    }
}
