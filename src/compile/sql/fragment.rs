//! SQL that mappings hold: formulas, `where`, `order-by` and subselects.
//! As in Hibernate, a bare name in one is a column of the owner's table, even inside a subquery.

use std::ops::Range;

use crate::model::Identifier;

#[derive(Debug, PartialEq)]
pub enum Piece<'a> {
    Verbatim(&'a str),
    /// A column of the owner's table.
    Column(Identifier),
    /// The name or alias of a table that the fragment brings in, or any other name.
    Name(Identifier),
    /// The `{alias}` placeholder.
    OwnerAlias,
}

/// Bare words that are never columns.
const KEYWORDS: &str = "all and any array as asc between binary both by case collate cross \
    current_date current_time current_timestamp current_user desc distinct div else end escape \
    except exists false fetch for from full glob group having ilike in inner intersect interval is \
    isnull join lateral leading left like limit localtime localtimestamp mod natural not notnull \
    null nulls offset on only or order outer over partition regexp right rlike rownum select \
    separator similar some sysdate then to trailing true union using when where with within xor";

/// Keywords only in some places: `interval '1' day`, `nulls first`, `at time zone`, `double
/// precision`.
const CONTEXTUAL: &str = "at day days first hour last minute month next precision preceding \
    following quarter row rows second time varying week year zone without integer";

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || matches!(c, '_' | '`' | '"'))
}

/// Whether a token is white space or a comment.
pub fn is_blank(token: &str) -> bool {
    token.starts_with(char::is_whitespace) || token.starts_with("--") || token.starts_with("/*")
}

/// Splits any SQL into tokens, which together are the whole text.
pub fn tokens(sql: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = sql;
    while let Some(first) = rest.chars().next() {
        let through = |from: usize, end: &str| {
            rest[from..]
                .find(end)
                .map_or(rest.len(), |at| from + at + end.len())
        };
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let length = match first {
            '\'' | '"' | '`' => through(1, &rest[..1]),
            '-' if rest.starts_with("--") => through(2, "\n"),
            '/' if rest.starts_with("/*") => through(2, "*/"),
            '{' if rest.starts_with("{alias}") => "{alias}".len(),
            _ if first.is_whitespace() => run(char::is_whitespace),
            _ if first.is_alphanumeric() || first == '_' => {
                run(|c| c.is_alphanumeric() || matches!(c, '_' | '$'))
            }
            _ => first.len_utf8(),
        };
        tokens.push(&rest[..length]);
        rest = &rest[length..];
    }
    tokens
}

/// Comments and line breaks become single spaces, so that a fragment can stand anywhere in a
/// statement.
pub fn pieces(sql: &str) -> Vec<Piece<'_>> {
    let tokens = tokens(sql.trim().trim_end_matches(';'));
    let mut reader = Reader::default();
    let mut pieces = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        if !is_blank(token) {
            let next = tokens[position + 1..].iter().find(|token| !is_blank(token));
            pieces.push(reader.read(token, next.copied().unwrap_or_default()));
        } else if pieces.last() != Some(&Piece::Verbatim(" ")) {
            pieces.push(Piece::Verbatim(" "));
        }
    }
    pieces
}

/// One level of parentheses.
#[derive(Default, Clone, Copy)]
struct Level {
    has_select: bool,
    in_from: bool,
}

/// Tells columns from other names, a token at a time.
#[derive(Default)]
struct Reader<'a> {
    previous: &'a str,
    /// The previous token ended a value, so a name cannot be a column.
    after_value: bool,
    level: Level,
    outer: Vec<Level>,
}

impl<'a> Reader<'a> {
    fn read(&mut self, token: &'a str, next: &str) -> Piece<'a> {
        let piece = if is_name(token) {
            self.name(token, next)
        } else {
            Self::symbol(token)
        };
        match token.to_ascii_lowercase().as_str() {
            "(" => self.outer.push(std::mem::take(&mut self.level)),
            ")" => self.level = self.outer.pop().unwrap_or_default(),
            "select" => {
                self.level = Level {
                    has_select: true,
                    in_from: false,
                }
            }
            "from" | "join" => self.level.in_from = self.level.has_select,
            "where" | "on" | "group" | "order" | "having" | "limit" | "using" => {
                self.level.in_from = false
            }
            _ => {}
        }
        let is_word = token.starts_with(|c: char| {
            c.is_alphanumeric() || matches!(c, '_' | '\'' | '`' | '"' | ')')
        });
        self.after_value =
            is_word && (!is_listed(KEYWORDS, token) || is_listed("end null true false", token));
        self.previous = token;
        piece
    }

    fn symbol(token: &'a str) -> Piece<'a> {
        match token {
            "{alias}" => Piece::OwnerAlias,
            _ => Piece::Verbatim(token),
        }
    }

    fn name(&self, token: &'a str, next: &str) -> Piece<'a> {
        let name = Identifier::parse(token);
        let is_syntax = next == "(" && !name.quoted
            || next.starts_with('\'')
            || self.previous == ":"
            || self.previous != "." && is_listed(KEYWORDS, token)
            || is_listed(CONTEXTUAL, token)
                && (self.after_value || is_listed("nulls fetch with to", self.previous));
        // The field in `extract(year from …)`.
        let is_field = self.previous == "(" && next.eq_ignore_ascii_case("from");
        if is_syntax || is_field {
            Piece::Verbatim(token)
        } else if self.level.in_from
            || self.after_value
            || next == "."
            || is_listed(". as collate", self.previous)
        {
            Piece::Name(name)
        } else {
            Piece::Column(name)
        }
    }
}

/// Whether the text stays within its place: no second statement, no stray parenthesis, no open
/// quote.
pub fn is_contained(sql: &str) -> bool {
    let mut depth = 0_usize;
    for token in tokens(sql.trim().trim_end_matches(';')) {
        match token {
            "(" => depth += 1,
            ")" if depth > 0 => depth -= 1,
            ")" | ";" => return false,
            _ if is_open_quote(token) => return false,
            _ => {}
        }
    }
    depth == 0
}

fn is_open_quote(token: &str) -> bool {
    token.starts_with(['\'', '"', '`']) && !token[1..].ends_with(&token[..1])
}

/// The tokens outside all parentheses, in lower case. A pair of parentheses leaves its `)`.
pub fn outermost(sql: &str) -> Vec<String> {
    let mut outside = Vec::new();
    let mut depth = 0_usize;
    for token in tokens(sql) {
        match token {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 && !is_blank(token) {
            outside.push(token.to_lowercase());
        }
    }
    outside
}

/// The terms of an `order-by`, each with whether it descends.
pub fn order_terms(sql: &str) -> Vec<(&str, bool)> {
    let mut depth = 0_i32;
    let ends_term = |c: char| {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0
    };
    sql.split(ends_term).map(split_direction).collect()
}

fn split_direction(term: &str) -> (&str, bool) {
    let mut term = term.trim();
    let mut descending = false;
    while let Some((rest, word)) = term.rsplit_once(char::is_whitespace)
        && is_listed("asc desc nulls first last", word)
    {
        descending |= word.eq_ignore_ascii_case("desc");
        term = rest.trim_end();
    }
    (term, descending)
}

/// A `:name` or a `?1` in SQL.
pub struct Parameter<'a> {
    pub range: Range<usize>,
    /// Without its `:` or `?`.
    pub name: &'a str,
    /// It follows `in`, and so takes any number of values.
    pub is_list: bool,
}

pub fn parameters(sql: &str) -> Vec<Parameter<'_>> {
    let mut found = Vec::new();
    let mut offset = 0;
    for pair in tokens(sql).windows(2) {
        let (token, name) = (pair[0], pair[1]);
        let before = &sql[..offset];
        let is_parameter = match token {
            // PostgreSQL's `::` is a cast.
            ":" => {
                name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !before.ends_with(':')
            }
            "?" => name.starts_with(|c: char| c.is_ascii_digit()),
            _ => false,
        };
        if is_parameter {
            found.push(Parameter {
                range: offset..offset + 1 + name.len(),
                name,
                is_list: ends_with_in(before),
            });
        }
        offset += token.len();
    }
    found
}

fn ends_with_in(sql: &str) -> bool {
    let sql = sql.trim_end().trim_end_matches('(').trim_end().as_bytes();
    sql.last_chunk::<3>()
        .is_some_and(|end| end.eq_ignore_ascii_case(b" in"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn qualified(sql: &str) -> String {
        let text_of = |piece: &Piece<'_>| match piece {
            Piece::Verbatim(text) => (*text).to_owned(),
            Piece::Column(name) => format!("t.{}", name.text),
            Piece::Name(name) => name.text.clone(),
            Piece::OwnerAlias => "t".to_owned(),
        };
        pieces(sql).iter().map(text_of).collect()
    }

    #[test]
    fn only_bare_columns_are_qualified() {
        for (sql, expected) in [
            ("a * 2 + 1e3", "t.a * 2 + 1e3"),
            (
                "kind = 'it''s a' or `order` is not null",
                "t.kind = 'it''s a' or t.order is not null",
            ),
            (
                "(select max(m.n) from m, n x join y on y.a = b where m.id = id)",
                "(select max(m.n) from m, n x join y on y.a = t.b where m.id = t.id)",
            ),
            (
                "extract(year from born) - year",
                "extract(year from t.born) - t.year",
            ),
            (
                "cast(a as double precision) + b::text",
                "cast(t.a as double precision) + t.b::text",
            ),
            (
                "due < date '2020-01-01' + interval '1' day",
                "t.due < date '2020-01-01' + interval '1' day",
            ),
            (
                "trim(both 'x' from a) -- why\n || {alias}.b",
                "trim(both 'x' from t.a) || t.b",
            ),
            (
                "case when a then b end + first",
                "case when t.a then t.b end + t.first",
            ),
        ] {
            assert_eq!(qualified(sql), expected);
        }
    }

    #[test]
    fn text_that_would_leave_its_place_is_not_contained() {
        assert!(is_contained("(a) = ';' ;"));
        assert!(
            ["a); b (", "a; b", "(a", "'a"]
                .iter()
                .all(|sql| !is_contained(sql))
        );
    }

    #[test]
    fn order_terms_split_outside_parentheses() {
        assert_eq!(
            order_terms("coalesce(a, b) DESC nulls last, c"),
            [("coalesce(a, b)", true), ("c", false)]
        );
    }
}
