//! The parts of SQL that some databases lack.

/// Something that standard SQL has. A dialect lists those that it lacks; the compiler then writes
/// the query another way, or reports that it cannot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// A condition as a value, and a value as a condition: `select a > b`, `where flag`. Emulated
    /// with `case`, 1 and 0.
    Booleans,
    /// `order by a nulls first`. Emulated by ordering by a null test first.
    NullOrdering,
    /// `a > all (select …)` and `a > any (select …)`. Emulated with `exists`, or `min` and `max`.
    Quantifiers,
    /// `(a, b) in (select …)`. Emulated with `exists`.
    RowValues,
    /// `a in (select … limit 3)`. Emulated with a derived table inside the subquery.
    LimitInSubquery,
    /// `group by (select …)`. Such a formula is left out, as it follows from the other keys.
    SubqueriesInGroupBy,
    /// `group by cube(a, b)`.
    Cube,
    /// `group by rollup(a, b)`.
    Rollup,

    /// `full join`. Emulated with left joins.
    FullJoin,
    /// `join lateral (select …)`, or `cross apply`. Emulated where the subquery can be
    /// decorrelated, or gives one row at most.
    Lateral,
    /// `lateral` on every server that the dialect's URLs may lead to. Without this, `lateral` is
    /// written only where it cannot be emulated.
    LateralOnEveryServer,

    /// `(select … order by a) union (select …)`. Emulated with derived tables.
    ParenthesizedBranches,
    /// `intersect all`. Emulated by numbering equal rows.
    IntersectAll,
    /// `except all`. Emulated by numbering equal rows.
    ExceptAll,
    /// `search depth first by …` and `cycle … set …` after a recursive common table expression.
    SearchAndCycle,

    /// `select distinct … offset 5` and `group by … offset 5` skip the right rows. HSQLDB may skip
    /// rows before it merges them, and MariaDB skips none of a distinct constant. Emulated by
    /// paging in an outer select.
    OffsetAfterGrouping,
    /// `fetch first 5 rows with ties`. Emulated with `rank()`.
    FetchWithTies,
    /// `fetch first (select …) rows`, which is how `fetch first 5 percent rows` is written.
    FetchPercent,

    /// `count(*) filter (where …)`. Emulated with a `case` in the argument.
    AggregateFilter,
    /// `percentile_cont(0.5) within group (order by a)` and the other ordered-set aggregates.
    OrderedSetAggregates,
    /// `var_pop`, `var_samp`, `stddev_pop` and `stddev_samp`. Emulated with `avg` and `count`.
    StatisticalAggregates,
    /// `listagg(distinct a, ', ')`.
    DistinctListagg,
    /// `… over (partition by a order by b)`.
    WindowFunctions,
    /// The third argument of `lag(a, 1, 0)` and `lead(a, 1, 0)`. Emulated with `case`.
    LagDefault,
    /// `nth_value(a, 2)`.
    NthValue,
}
