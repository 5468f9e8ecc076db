//! JPA's API: `CriteriaBuilder`, its queries, their roots and joins, and expressions.

mod builder_methods;
mod builder_table;
mod path_methods;
mod query_methods;

pub const QUERY_METHODS: &str = "from select multiselect distinct where groupBy having orderBy \
    subquery correlate set setFirstResult setMaxResults setParameter getResultList getSingleResult \
    executeUpdate";
pub const SOURCE_METHODS: &str = "join fetch on key value entry index";
pub const EXPRESSION_METHODS: &str =
    "get in isNull isNotNull not as alias type equalTo notEqualTo when otherwise";

/// Those of the builder that are not in its table.
const OTHER_BUILDER_METHODS: &str = "createQuery createTupleQuery createCriteriaUpdate \
    createCriteriaDelete getCriteriaBuilder and or conjunction disjunction in coalesce selectCase \
    parameter literal nullLiteral function treat trim extract asc desc array tuple construct union \
    unionAll intersect intersectAll except exceptAll";

pub fn builder_methods() -> impl Iterator<Item = &'static str> {
    builder_table::FUNCTIONS
        .iter()
        .map(|function| function.names)
        .chain([OTHER_BUILDER_METHODS])
        .flat_map(str::split_whitespace)
}
