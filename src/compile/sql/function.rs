//! The functions that SQL statements call. A dialect may have a template for any of them.

use super::Feature;

/// Makes the `Function` enum from rows of `Variant = "name",`.
macro_rules! functions {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A function, which is written as `name(arguments)` unless the dialect has a template for
        /// it. Some are the compiler's own, for what SQL has no single word for.
        #[derive(Debug, Clone, PartialEq, Eq)]
        pub enum Function {
            $($(#[$doc])* $variant,)*
            /// Any other function of the database, by the name that the user wrote.
            Native(String),
        }

        impl Function {
            pub fn named(name: &str) -> Self {
                match name {
                    $($name => Self::$variant,)*
                    other => Self::Native(other.to_owned()),
                }
            }

            pub fn name(&self) -> &str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Native(name) => name,
                }
            }
        }
    };
}

functions! {
    // Text.
    Upper = "upper",
    Lower = "lower",
    Length = "length",
    BitLength = "bit_length",
    OctetLength = "octet_length",
    Concat = "concat",
    Substring = "substring",
    /// `locate(sought, text[, start])`, which gives 0 if the text is not found.
    Locate = "locate",
    /// `locate` with a start, as Hibernate writes it before version 7.
    LegacyLocate = "locate_loosely",
    Replace = "replace",
    Left = "left",
    Right = "right",
    Lpad = "lpad",
    Rpad = "rpad",
    Repeat = "repeat",
    Reverse = "reverse",
    Ascii = "ascii",
    Chr = "chr",
    /// `overlay(text, placed, start, length)`.
    Overlay = "overlay",
    /// The text, and perhaps the character to take off. Likewise for the next two.
    TrimBoth = "trim_both",
    TrimLeading = "trim_leading",
    TrimTrailing = "trim_trailing",
    /// The text, and the name of a collation.
    Collate = "collate",
    /// The text, the pattern, and perhaps the escape character.
    Ilike = "ilike",

    // Nulls and alternatives.
    Coalesce = "coalesce",
    Nullif = "nullif",
    Least = "least",
    Greatest = "greatest",
    /// `a is not distinct from b`.
    NotDistinct = "not_distinct",

    // Numbers.
    Abs = "abs",
    Sign = "sign",
    Mod = "mod",
    Round = "round",
    /// `round` of a floating-point number to some digits.
    RoundFloat = "round_float",
    Truncate = "truncate",
    Floor = "floor",
    Ceiling = "ceiling",
    Sqrt = "sqrt",
    Power = "power",
    Exp = "exp",
    Ln = "ln",
    /// `log(base, number)`.
    Log = "log",
    Log10 = "log10",
    Sin = "sin",
    Cos = "cos",
    Tan = "tan",
    Asin = "asin",
    Acos = "acos",
    Atan = "atan",
    Atan2 = "atan2",
    Sinh = "sinh",
    Cosh = "cosh",
    Tanh = "tanh",
    Degrees = "degrees",
    Radians = "radians",
    Pi = "pi",
    Rand = "rand",
    BitAnd = "bitand",
    BitOr = "bitor",
    BitXor = "bitxor",
    BitNot = "bitnot",

    // Dates and times.
    CurrentDate = "current_date",
    CurrentTime = "current_time",
    CurrentTimestamp = "current_timestamp",
    /// The present with its zone, or else in UTC.
    CurrentInstant = "current_instant",
    Year = "year",
    Quarter = "quarter",
    Month = "month",
    /// The ISO week.
    Week = "week",
    Day = "day",
    /// From 1 for Sunday to 7.
    DayOfWeek = "dayofweek",
    DayOfYear = "dayofyear",
    Hour = "hour",
    Minute = "minute",
    /// With its fraction.
    Second = "second",
    /// A date or time, and a pattern in the database's own letters.
    Format = "format",
    /// A date or time, and the amount. Likewise for the next two.
    AddMonths = "add_months",
    AddDays = "add_days",
    AddSeconds = "add_seconds",
    /// From the first argument to the second. Likewise for the next two.
    MonthsBetween = "months_between",
    DaysBetween = "days_between",
    SecondsBetween = "seconds_between",

    // Aggregates.
    Count = "count",
    Sum = "sum",
    Avg = "avg",
    Min = "min",
    Max = "max",
    VarPop = "var_pop",
    VarSamp = "var_samp",
    StddevPop = "stddev_pop",
    StddevSamp = "stddev_samp",
    /// `count(distinct …)` of several columns.
    CountDistinctRows = "count_distinct_rows",
    /// The text, the separator, and perhaps an order.
    Listagg = "listagg",
    /// An ordered-set aggregate: the call, and the order of its rows.
    WithinGroup = "within_group",
    PercentileCont = "percentile_cont",
    PercentileDisc = "percentile_disc",
    Mode = "mode",
    Cube = "cube",
    Rollup = "rollup",

    // Window functions.
    RowNumber = "row_number",
    Rank = "rank",
    DenseRank = "dense_rank",
    PercentRank = "percent_rank",
    CumeDist = "cume_dist",
    Ntile = "ntile",
    Lag = "lag",
    Lead = "lead",
    FirstValue = "first_value",
    LastValue = "last_value",
    NthValue = "nth_value",

    // Conversions that only some databases need.
    /// A `like` pattern in which a backslash is an ordinary character.
    UnescapedPattern = "unescaped_pattern",
    /// A number that must not be divided as an integer.
    Fractional = "fractional",
    /// A number to be averaged without loss.
    Precise = "precise",
    /// The contents of a large object that holds text.
    LargeText = "large_text",
    /// The contents of a large object that holds bytes.
    LargeBinary = "large_binary",
    /// A date that is compared with a timestamp.
    StartOfDay = "start_of_day",
    /// A computed decimal that is compared, and its scale.
    Exact = "exact",
    /// A part of a concatenation that is not text.
    AsText = "as_text",
    /// A fraction that is about to be cast to an integer.
    Rounded = "rounded",
    /// A decimal that is about to be cast to text, and its scale.
    Padded = "padded",
    /// Text that a recursive query may make longer.
    Unbounded = "unbounded",
    /// A number as a decimal, with the precision and the scale.
    SizedDecimal = "sized_decimal",

    // Added by the driver, for a dialect with loose types.
    AsDate = "as_date",
    AsTime = "as_time",
    AsTimestamp = "as_timestamp",
    AsInstant = "as_instant",
    AsUuid = "as_uuid",

    // Ids.
    RandomUuid = "random_uuid",
}

impl Function {
    /// The feature that a dialect needs for it, if it needs one.
    pub fn feature(&self) -> Option<Feature> {
        match self {
            Self::Cube => Some(Feature::Cube),
            Self::Rollup => Some(Feature::Rollup),
            Self::WithinGroup => Some(Feature::OrderedSetAggregates),
            Self::VarPop => Some(Feature::StatisticalAggregates),
            Self::NthValue => Some(Feature::NthValue),
            _ => None,
        }
    }
}
