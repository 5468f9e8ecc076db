//! The functions that HQL knows, with their types. The dialects say how each is written in SQL.

use Kind::{Date, Decimal, Double, Integer, Long, Text, Time, Timestamp, Unknown};
use Returns::{Always, Common, First};

use crate::compile::sql::Function as F;
use crate::model::Kind;

pub struct Signature {
    pub function: F,
    /// As shown to users. Its commas, brackets and dots give the number of arguments.
    pub parameters: &'static str,
    /// The kinds that untyped arguments take. The last one repeats.
    pub takes: &'static [Kind],
    pub returns: Returns,
}

#[derive(Clone, Copy)]
pub enum Returns {
    Always(Kind),
    /// The type of the first argument.
    First,
    /// The type that all the arguments have in common.
    Common,
}

const fn signature(
    function: F,
    parameters: &'static str,
    takes: &'static [Kind],
    returns: Returns,
) -> Signature {
    Signature {
        function,
        parameters,
        takes,
        returns,
    }
}

static SIGNATURES: &[Signature] = &[
    signature(F::Upper, "text", &[Text], Always(Text)),
    signature(F::Lower, "text", &[Text], Always(Text)),
    signature(F::Length, "text", &[Text], Always(Integer)),
    signature(F::BitLength, "text", &[Text], Always(Integer)),
    signature(F::OctetLength, "text", &[Text], Always(Integer)),
    signature(F::Concat, "text, …", &[Text], Always(Text)),
    signature(
        F::Substring,
        "text, start[, length]",
        &[Text, Integer],
        Always(Text),
    ),
    signature(
        F::Locate,
        "sought, text[, start]",
        &[Text, Text, Integer],
        Always(Integer),
    ),
    signature(F::Replace, "text, old, new", &[Text], Always(Text)),
    signature(F::Left, "text, length", &[Text, Integer], Always(Text)),
    signature(F::Right, "text, length", &[Text, Integer], Always(Text)),
    signature(
        F::Lpad,
        "text, length[, filler]",
        &[Text, Integer, Text],
        Always(Text),
    ),
    signature(
        F::Rpad,
        "text, length[, filler]",
        &[Text, Integer, Text],
        Always(Text),
    ),
    signature(F::Repeat, "text, times", &[Text, Integer], Always(Text)),
    signature(F::Reverse, "text", &[Text], Always(Text)),
    signature(F::Ascii, "text", &[Text], Always(Integer)),
    signature(F::Chr, "code", &[Integer], Always(Text)),
    signature(
        F::Overlay,
        "text, placed, start[, length]",
        &[Text, Text, Integer],
        Always(Text),
    ),
    signature(F::Format, "date, pattern", &[Timestamp, Text], Always(Text)),
    signature(F::TrimBoth, "text[, character]", &[Text], Always(Text)),
    signature(F::TrimLeading, "text[, character]", &[Text], Always(Text)),
    signature(F::TrimTrailing, "text[, character]", &[Text], Always(Text)),
    signature(F::Coalesce, "value, …", &[Unknown], Common),
    signature(F::Nullif, "value, other", &[Unknown], Common),
    signature(F::Least, "value, other, …", &[Unknown], Common),
    signature(F::Greatest, "value, other, …", &[Unknown], Common),
    signature(F::Abs, "number", &[Decimal], First),
    signature(F::Sign, "number", &[Decimal], Always(Integer)),
    signature(F::Mod, "whole, divisor", &[Long], Common),
    signature(F::Round, "number[, digits]", &[Decimal, Integer], First),
    signature(F::Truncate, "number[, digits]", &[Decimal, Integer], First),
    signature(F::Floor, "number", &[Decimal], First),
    signature(F::Ceiling, "number", &[Decimal], First),
    signature(F::Sqrt, "number", &[Double], Always(Double)),
    signature(F::Power, "base, exponent", &[Double], Always(Double)),
    signature(F::Exp, "number", &[Double], Always(Double)),
    signature(F::Ln, "number", &[Double], Always(Double)),
    signature(F::Log10, "number", &[Double], Always(Double)),
    signature(F::Sin, "radians", &[Double], Always(Double)),
    signature(F::Cos, "radians", &[Double], Always(Double)),
    signature(F::Tan, "radians", &[Double], Always(Double)),
    signature(F::Asin, "number", &[Double], Always(Double)),
    signature(F::Acos, "number", &[Double], Always(Double)),
    signature(F::Atan, "number", &[Double], Always(Double)),
    signature(F::Atan2, "y, x", &[Double], Always(Double)),
    signature(F::Log, "base, number", &[Double], Always(Double)),
    signature(F::Sinh, "number", &[Double], Always(Double)),
    signature(F::Cosh, "number", &[Double], Always(Double)),
    signature(F::Tanh, "number", &[Double], Always(Double)),
    signature(F::BitAnd, "whole, other", &[Long], Common),
    signature(F::BitOr, "whole, other", &[Long], Common),
    signature(F::BitXor, "whole, other", &[Long], Common),
    signature(F::BitNot, "whole", &[Long], First),
    signature(F::Degrees, "radians", &[Double], Always(Double)),
    signature(F::Radians, "degrees", &[Double], Always(Double)),
    signature(F::Pi, "", &[], Always(Double)),
    signature(F::Rand, "", &[], Always(Double)),
    signature(F::CurrentDate, "", &[], Always(Date)),
    signature(F::CurrentTime, "", &[], Always(Time)),
    signature(F::CurrentTimestamp, "", &[], Always(Timestamp)),
    signature(F::CurrentInstant, "", &[], Always(Kind::Instant)),
    signature(F::Year, "date", &[Timestamp], Always(Integer)),
    signature(F::Quarter, "date", &[Timestamp], Always(Integer)),
    signature(F::Month, "date", &[Timestamp], Always(Integer)),
    signature(F::Week, "date", &[Timestamp], Always(Integer)),
    signature(F::Day, "date", &[Timestamp], Always(Integer)),
    signature(F::DayOfWeek, "date", &[Timestamp], Always(Integer)),
    signature(F::DayOfYear, "date", &[Timestamp], Always(Integer)),
    signature(F::Hour, "time", &[Timestamp], Always(Integer)),
    signature(F::Minute, "time", &[Timestamp], Always(Integer)),
    signature(F::Second, "time", &[Timestamp], Always(Integer)),
];

/// Names that dialects have registered for the same functions.
static SYNONYMS: &[(&str, F)] = &[
    ("char", F::Chr),
    ("local_date", F::CurrentDate),
    ("local_time", F::CurrentTime),
    ("local_datetime", F::CurrentTimestamp),
    ("instant", F::CurrentInstant),
    ("offset_datetime", F::CurrentInstant),
    ("ucase", F::Upper),
    ("lcase", F::Lower),
    ("char_length", F::Length),
    ("character_length", F::Length),
    ("substr", F::Substring),
    ("ltrim", F::TrimLeading),
    ("rtrim", F::TrimTrailing),
    ("ifnull", F::Coalesce),
    ("nvl", F::Coalesce),
    ("trunc", F::Truncate),
    ("ceil", F::Ceiling),
    ("pow", F::Power),
    ("random", F::Rand),
    ("now", F::CurrentTimestamp),
    ("sysdate", F::CurrentTimestamp),
];

/// The functions that the resolver has code of its own for, and their parameters.
const SPECIAL: [(&str, &str); 39] = [
    ("every", "condition"),
    ("any", "condition"),
    ("listagg", "text, separator"),
    ("stddev_pop", "number"),
    ("stddev_samp", "number"),
    ("row_number", ""),
    ("rank", ""),
    ("dense_rank", ""),
    ("lag", "value[, rows, default]"),
    ("lead", "value[, rows, default]"),
    ("first_value", "value"),
    ("timestampadd", "unit, amount, date"),
    ("timestampdiff", "unit, from, to"),
    ("naturalid", "entity"),
    ("fk", "association"),
    ("sql", "text, …"),
    ("count", "value"),
    ("sum", "number"),
    ("avg", "number"),
    ("min", "value"),
    ("max", "value"),
    ("size", "collection"),
    ("elements", "collection"),
    ("indices", "collection"),
    ("minelement", "collection"),
    ("maxelement", "collection"),
    ("minindex", "collection"),
    ("maxindex", "collection"),
    ("index", "alias"),
    ("key", "alias"),
    ("value", "alias"),
    ("type", "entity"),
    ("id", "entity"),
    ("version", "entity"),
    ("treat", "entity as Subclass"),
    ("cast", "value as type"),
    ("str", "value"),
    ("trim", "[leading | trailing] [character from] text"),
    ("extract", "field from date"),
];

/// `name` is in lower case.
pub fn find(name: &str) -> Option<&'static Signature> {
    let synonym = SYNONYMS.iter().find(|(synonym, _)| *synonym == name);
    let function = synonym.map_or_else(|| F::named(name), |(_, function)| function.clone());
    SIGNATURES
        .iter()
        .find(|signature| signature.function == function)
}

/// Every name that a user would write, with its parameters.
pub fn signatures() -> impl Iterator<Item = (&'static str, &'static str)> {
    // These three are all written as `trim(…)`.
    let plain = SIGNATURES
        .iter()
        .filter(|it| !matches!(it.function, F::TrimBoth | F::TrimLeading | F::TrimTrailing));
    SPECIAL
        .into_iter()
        .chain(plain.map(|it| (it.function.name(), it.parameters)))
}

impl Signature {
    pub fn accepts(&self, arguments: usize) -> bool {
        let count = |list: &str| {
            list.split(',')
                .filter(|name| name.contains(char::is_alphabetic))
                .count()
        };
        let required = count(self.parameters.split('[').next().unwrap_or_default());
        arguments >= required
            && (self.parameters.ends_with('…') || arguments <= count(self.parameters))
    }
}
