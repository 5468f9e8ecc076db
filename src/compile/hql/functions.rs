//! The functions that HQL knows, with their types. How each is spelled is the dialects' business.

use crate::model::Kind;

pub struct Function {
    pub name: &'static str,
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

use Kind::{Date, Decimal, Double, Integer, Long, Text, Time, Timestamp, Unknown};
use Returns::{Always, Common, First};

const fn function(
    name: &'static str,
    parameters: &'static str,
    takes: &'static [Kind],
    returns: Returns,
) -> Function {
    Function {
        name,
        parameters,
        takes,
        returns,
    }
}

pub static FUNCTIONS: &[Function] = &[
    function("upper", "text", &[Text], Always(Text)),
    function("lower", "text", &[Text], Always(Text)),
    function("length", "text", &[Text], Always(Integer)),
    function("bit_length", "text", &[Text], Always(Integer)),
    function("octet_length", "text", &[Text], Always(Integer)),
    function("concat", "text, …", &[Text], Always(Text)),
    function(
        "substring",
        "text, start[, length]",
        &[Text, Integer],
        Always(Text),
    ),
    function(
        "locate",
        "sought, text[, start]",
        &[Text, Text, Integer],
        Always(Integer),
    ),
    function("replace", "text, old, new", &[Text], Always(Text)),
    function("left", "text, length", &[Text, Integer], Always(Text)),
    function("right", "text, length", &[Text, Integer], Always(Text)),
    function(
        "lpad",
        "text, length[, filler]",
        &[Text, Integer, Text],
        Always(Text),
    ),
    function(
        "rpad",
        "text, length[, filler]",
        &[Text, Integer, Text],
        Always(Text),
    ),
    function("repeat", "text, times", &[Text, Integer], Always(Text)),
    function("reverse", "text", &[Text], Always(Text)),
    function("ascii", "text", &[Text], Always(Integer)),
    function("chr", "code", &[Integer], Always(Text)),
    function(
        "overlay",
        "text, placed, start[, length]",
        &[Text, Text, Integer],
        Always(Text),
    ),
    function("format", "date, pattern", &[Timestamp, Text], Always(Text)),
    function("trim_both", "text[, character]", &[Text], Always(Text)),
    function("trim_leading", "text[, character]", &[Text], Always(Text)),
    function("trim_trailing", "text[, character]", &[Text], Always(Text)),
    function("coalesce", "value, …", &[Unknown], Common),
    function("nullif", "value, other", &[Unknown], Common),
    function("least", "value, other, …", &[Unknown], Common),
    function("greatest", "value, other, …", &[Unknown], Common),
    function("abs", "number", &[Decimal], First),
    function("sign", "number", &[Decimal], Always(Integer)),
    function("mod", "whole, divisor", &[Long], Common),
    function("round", "number[, digits]", &[Decimal, Integer], First),
    function("truncate", "number[, digits]", &[Decimal, Integer], First),
    function("floor", "number", &[Decimal], First),
    function("ceiling", "number", &[Decimal], First),
    function("sqrt", "number", &[Double], Always(Double)),
    function("power", "base, exponent", &[Double], Always(Double)),
    function("exp", "number", &[Double], Always(Double)),
    function("ln", "number", &[Double], Always(Double)),
    function("log10", "number", &[Double], Always(Double)),
    function("sin", "radians", &[Double], Always(Double)),
    function("cos", "radians", &[Double], Always(Double)),
    function("tan", "radians", &[Double], Always(Double)),
    function("asin", "number", &[Double], Always(Double)),
    function("acos", "number", &[Double], Always(Double)),
    function("atan", "number", &[Double], Always(Double)),
    function("atan2", "y, x", &[Double], Always(Double)),
    function("log", "base, number", &[Double], Always(Double)),
    function("sinh", "number", &[Double], Always(Double)),
    function("cosh", "number", &[Double], Always(Double)),
    function("tanh", "number", &[Double], Always(Double)),
    function("bitand", "whole, other", &[Long], Common),
    function("bitor", "whole, other", &[Long], Common),
    function("bitxor", "whole, other", &[Long], Common),
    function("bitnot", "whole", &[Long], First),
    function("degrees", "radians", &[Double], Always(Double)),
    function("radians", "degrees", &[Double], Always(Double)),
    function("pi", "", &[], Always(Double)),
    function("rand", "", &[], Always(Double)),
    function("current_date", "", &[], Always(Date)),
    function("current_time", "", &[], Always(Time)),
    function("current_timestamp", "", &[], Always(Timestamp)),
    function("current_instant", "", &[], Always(Kind::Instant)),
    function("year", "date", &[Timestamp], Always(Integer)),
    function("quarter", "date", &[Timestamp], Always(Integer)),
    function("month", "date", &[Timestamp], Always(Integer)),
    function("week", "date", &[Timestamp], Always(Integer)),
    function("day", "date", &[Timestamp], Always(Integer)),
    function("dayofweek", "date", &[Timestamp], Always(Integer)),
    function("dayofyear", "date", &[Timestamp], Always(Integer)),
    function("hour", "time", &[Timestamp], Always(Integer)),
    function("minute", "time", &[Timestamp], Always(Integer)),
    function("second", "time", &[Timestamp], Always(Integer)),
];

/// Names that dialects have registered for the same functions.
const SYNONYMS: [(&str, &str); 21] = [
    ("char", "chr"),
    ("local_date", "current_date"),
    ("local_time", "current_time"),
    ("local_datetime", "current_timestamp"),
    ("instant", "current_instant"),
    ("offset_datetime", "current_instant"),
    ("ucase", "upper"),
    ("lcase", "lower"),
    ("char_length", "length"),
    ("character_length", "length"),
    ("substr", "substring"),
    ("ltrim", "trim_leading"),
    ("rtrim", "trim_trailing"),
    ("ifnull", "coalesce"),
    ("nvl", "coalesce"),
    ("trunc", "truncate"),
    ("ceil", "ceiling"),
    ("pow", "power"),
    ("random", "rand"),
    ("now", "current_timestamp"),
    ("sysdate", "current_timestamp"),
];

/// Those that the resolver deals with itself, and their parameters.
pub const SPECIAL: [(&str, &str); 39] = [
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
pub fn find(name: &str) -> Option<&'static Function> {
    let name = SYNONYMS
        .iter()
        .find(|(synonym, _)| *synonym == name)
        .map_or(name, |(_, own)| own);
    FUNCTIONS.iter().find(|function| function.name == name)
}

/// Every name that a user would write, with its parameters.
pub fn signatures() -> impl Iterator<Item = (&'static str, &'static str)> {
    let plain = FUNCTIONS
        .iter()
        .filter(|function| !function.name.starts_with("trim_"));
    SPECIAL
        .into_iter()
        .chain(plain.map(|function| (function.name, function.parameters)))
}

impl Function {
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
