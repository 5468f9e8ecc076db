//! The methods of `CriteriaBuilder` that are one template of HQL each.

use crate::compile::criteria::draft::Precedence::{self, Atom, Product, Sum, Test};

pub struct Function {
    /// With spaces between them.
    pub names: &'static str,
    pub template: &'static str,
    pub precedence: Precedence,
}

const fn row(names: &'static str, template: &'static str, precedence: Precedence) -> Function {
    Function {
        names,
        template,
        precedence,
    }
}

/// Of the rows for one name, the last that is given enough operands is taken.
pub const FUNCTIONS: &[Function] = &[
    row("equal", "$0 = $1", Test),
    row("notEqual", "$0 <> $1", Test),
    row("greaterThan gt", "$0 > $1", Test),
    row("greaterThanOrEqualTo ge", "$0 >= $1", Test),
    row("lessThan lt", "$0 < $1", Test),
    row("lessThanOrEqualTo le", "$0 <= $1", Test),
    row("between", "$0 between $1 and $2", Test),
    row("like", "$0 like $1", Test),
    row("like", "$0 like $1 escape $2", Test),
    row("notLike", "$0 not like $1", Test),
    row("notLike", "$0 not like $1 escape $2", Test),
    row("ilike", "$0 ilike $1", Test),
    row("notIlike", "$0 not ilike $1", Test),
    row("distinctFrom", "$0 is distinct from $1", Test),
    row("notDistinctFrom", "$0 is not distinct from $1", Test),
    row("isNull", "$0 is null", Test),
    row("isNotNull", "$0 is not null", Test),
    row("isTrue", "$0 = true", Test),
    row("isFalse", "$0 = false", Test),
    row("isEmpty", "$0 is empty", Test),
    row("isNotEmpty", "$0 is not empty", Test),
    row("isMember", "$0 member of $1", Test),
    row("isNotMember", "$0 not member of $1", Test),
    row("not", "not $0", Test),
    row("exists", "exists $0", Test),
    row("all", "all $0", Atom),
    row("any some", "any $0", Atom),
    row("count", "count(*)", Atom),
    row("count", "count($0)", Atom),
    row("countDistinct", "count(distinct $0)", Atom),
    row("sum sumAsLong sumAsDouble", "sum($0)", Atom),
    row("avg", "avg($0)", Atom),
    row("max greatest", "max($0)", Atom),
    row("min least", "min($0)", Atom),
    row("sum", "$0 + $1", Sum),
    row("diff", "$0 - $1", Sum),
    row("prod", "$0 * $1", Product),
    row("quot", "$0 / $1", Product),
    row("neg", "-$0", Product),
    row("mod", "mod($0, $1)", Atom),
    row("power", "power($0, $1)", Atom),
    row("round", "round($0, $1)", Atom),
    row("abs", "abs($0)", Atom),
    row("sign", "sign($0)", Atom),
    row("sqrt", "sqrt($0)", Atom),
    row("exp", "exp($0)", Atom),
    row("ln", "ln($0)", Atom),
    row("floor", "floor($0)", Atom),
    row("ceiling", "ceiling($0)", Atom),
    row(
        "toLong toInteger toFloat toDouble toBigDecimal toBigInteger toString value",
        "$0",
        Product,
    ),
    row("concat", "concat($0, $*)", Atom),
    row("substring", "substring($0, $*)", Atom),
    row("replace", "replace($0, $1, $2)", Atom),
    row("left", "left($0, $1)", Atom),
    row("right", "right($0, $1)", Atom),
    row("lower", "lower($0)", Atom),
    row("upper", "upper($0)", Atom),
    row("length", "length($0)", Atom),
    row("locate", "locate($1, $0)", Atom),
    row("locate", "locate($1, $0, $2)", Atom),
    row("nullif", "nullif($0, $1)", Atom),
    row("size", "size($0)", Atom),
    row("currentDate", "current_date", Atom),
    row("currentTime", "current_time", Atom),
    row("currentTimestamp", "current_timestamp", Atom),
    row("localDate", "local date", Atom),
    row("localTime", "local time", Atom),
    row("localDateTime", "local datetime", Atom),
];

pub fn set_operation(method: &str) -> Option<&'static str> {
    Some(match method {
        "union" => "$0 union $1",
        "unionAll" => "$0 union all $1",
        "intersect" => "$0 intersect $1",
        "intersectAll" => "$0 intersect all $1",
        "except" => "$0 except $1",
        "exceptAll" => "$0 except all $1",
        _ => return None,
    })
}
