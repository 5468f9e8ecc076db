//! Random values and predicates, over the aliases that are in scope.

use hibernaut::model::{Mapping, Strategy};

use super::ValueType::{self, Boolean, Date, Decimal, Integer, Text, Timestamp};
use super::{Generator, VALUE_TYPES, value_type};

impl<'m> Generator<'m> {
    pub(super) fn column(&mut self, wanted: ValueType) -> Option<String> {
        let values: Vec<_> = self
            .values
            .iter()
            .filter(|(_, own)| *own == wanted)
            .cloned()
            .collect();
        if let Some((value, _)) = self.pick(&values)
            && self.one_in(2)
        {
            return Some(value);
        }
        let (path, _) = self.path(|mapping| value_type(mapping) == Some(wanted))?;
        Some(path)
    }

    fn literal(&mut self, ty: ValueType) -> String {
        self.word(match ty {
            Text => "'Oslo'|'NO'|'Tern'|'M'|'a'|'Physics'|'SCI'|'mate'|'it''s'",
            Integer => "0|1|2|3|5|8|12|50|1000|20000",
            Decimal => "0.5BD|2.75BD|10BD|500.25BD|6000BD",
            Date => "date 1990-01-01|date 2005-06-30|date 2022-09-01|date 2024-02-29",
            Timestamp => {
                "datetime 2023-07-04 15:00:00|datetime 2024-03-01 00:00:00|datetime \
                2025-01-31 12:30:00"
            }
            Boolean => "true|false",
        })
    }

    /// Picks one of the templates between bars, and fills its holes. One that starts with `!` is
    /// not portable.
    ///
    /// `%t`, `%w`, `%n`, `%d`, `%m` and `%b` become a text, a whole number, a decimal, a date, a
    /// timestamp and a boolean. `%s` is a value of the type `same`, and `%l` a literal of it. `%p`
    /// is a predicate, `%c` a plain date, and `%_` a percent sign.
    pub(super) fn fill(&mut self, templates: &str, same: ValueType, depth: usize) -> String {
        let template = self.word(templates);
        self.is_portable &= !template.starts_with('!');

        let mut parts = template.trim_start_matches('!').split('%');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let (hole, rest) = part.split_at(1);
            text += &match hole {
                "t" => self.value(Text, depth),
                "w" => self.value(Integer, depth),
                "n" => self.value(Decimal, depth),
                "d" => self.value(Date, depth),
                "m" => self.value(Timestamp, depth),
                "b" => self.value(Boolean, depth),
                "s" => self.value(same, depth),
                "l" => self.literal(same),
                "p" => self.predicate(depth),
                // Hibernate takes days for nanoseconds where a date is a collection's element.
                "c" => match self.path(|it| value_type(it) == Some(Date)) {
                    Some((path, _)) => path,
                    None => self.literal(Date),
                },
                "_" => "%".to_owned(),
                _ => panic!("`{template}` has an unknown hole"),
            };
            text += rest;
        }
        text
    }

    pub(super) fn value(&mut self, ty: ValueType, depth: usize) -> String {
        if depth == 0 || self.one_in(2) {
            let column = self.column(ty);
            // MariaDB compares constants without regard to case.
            self.is_portable &= column.is_some() || ty != Text;
            return column.unwrap_or_else(|| self.literal(ty));
        }
        let templates = match ty {
            Boolean => "coalesce(%s, %l)",
            _ if self.one_in(4) => {
                "coalesce(%s, %s)|nullif(%s, %l)|case when %p then %s else %l end|\
                 case when %p then %s when %p then %s end"
            }
            _ if self.one_in(12) => {
                return self.subquery(
                    |it| format!("{}({})", it.word("min|max"), it.own_value(ty)),
                    depth - 1,
                );
            }
            Integer if self.one_in(8) => {
                return self
                    .collection()
                    .map_or("1".to_owned(), |(path, _)| format!("size({path})"));
            }
            Text => {
                "upper(%t)|lower(%t)|concat(%t, '-', %t)|substring(%t, 2, 3)|substring(%t, 3)|\
                 trim(%t)|trim(leading 'A' from %t)|replace(%t, 'a', 'oo')|left(%t, 2)|\
                 right(%t, 3)|cast(%w as String)|pad(%t with 6 leading '.')|\
                 !format(%d as 'yyyy/MM/dd')"
            }
            Integer => {
                "(%w + %w)|(%w - %w)|(%w * 3)|(-%w + 1)|abs(%w)|mod(%w, 7)|length(%t)|\
                 locate('a', %t)|year(%d)|month(%d)|day(%m)|hour(%m)|sign(%n)|\
                 extract(day of week from %d)|!(%w / 3)|((%c - %c) by day)|!least(%w, %w)"
            }
            Decimal => "(%n + %n)|(%n * 2)|(%n - %w)|abs(%n)|round(%n, 1)|floor(%n)|ceiling(%n)",
            Date => "(%d + 10 day)|(%d - 1 year)|(%d + 1 month)|cast(%m as LocalDate)",
            Timestamp => "(%m + 90 minute)|(%m - 2 day)|(%m + 1 month)",
        };
        self.fill(templates, ty, depth - 1)
    }

    /// An aggregate of an outer query's column alone would belong to that query.
    fn own_value(&mut self, ty: ValueType) -> String {
        let (outer, values) = (
            self.entities.drain(..self.innermost).collect::<Vec<_>>(),
            std::mem::take(&mut self.values),
        );
        let own = std::mem::take(&mut self.innermost);
        let value = self.value(ty, 0);
        self.entities.splice(..0, outer);
        (self.innermost, self.values) = (own, values);
        value
    }

    fn collection(&mut self) -> Option<(String, &'m Mapping)> {
        let all: Vec<_> = self
            .paths(0)
            .into_iter()
            .filter(|(_, it)| matches!(it, Mapping::Collection(_)))
            .collect();
        self.pick(&all)
    }

    pub(super) fn predicate(&mut self, depth: usize) -> String {
        let (ty, inner) = (self.pick(&VALUE_TYPES).unwrap(), depth.saturating_sub(1));
        let special = match self.random.u32(..if depth == 0 { 8 } else { 14 }) {
            0 => self.association_test(),
            1 => self
                .collection()
                .map(|(path, _)| format!("{path} {}", self.word("is empty|is not empty"))),
            2 if !self.is_negated => self.class_test(),
            8 | 9 => Some(self.fill("(%p and %p)|(%p or %p)", ty, inner)),
            10 => {
                let was_negated = std::mem::replace(&mut self.is_negated, true);
                let negation = self.fill("not (%p)", ty, inner);
                self.is_negated = was_negated;
                Some(negation)
            }
            11 => Some(format!(
                "{} {}",
                self.word("exists|not exists"),
                self.subquery(|_| "1".to_owned(), inner)
            )),
            12 if ty != Boolean => {
                let (left, test) = (
                    self.value(ty, 0),
                    self.word("in|not in|> all|<= any|= any|<> all"),
                );
                Some(format!(
                    "{left} {test} {}",
                    self.subquery(|it| it.value(ty, 0), inner)
                ))
            }
            _ => None,
        };
        special.unwrap_or_else(|| {
            let templates = match ty {
                Boolean => "%b = true|%b = false|%b <> %b|%b is null|%b is not null",
                Text if self.one_in(3) => {
                    "%t like '%_a%_'|%t not like 'S%_'|%t like '_e%_'|%t ilike '%_E%_'"
                }
                _ => {
                    "%s = %l|%s <> %l|%s < %l|%s >= %l|%s > %s|%s = %s|%s is null|%s is not null|\
                 %s between %l and %l|%s not between %l and %s|%s in (%l, %l)|\
                 %s not in (%l, %l)|%s is distinct from %s"
                }
            };
            self.fill(templates, ty, inner)
        })
    }

    fn association_test(&mut self) -> Option<String> {
        let (path, mapping) =
            self.path(|mapping| mapping.target().is_some() && !mapping.columns().is_empty())?;
        let target = mapping.target()?;
        let others: Vec<_> = self
            .entities
            .iter()
            .filter(|(_, entity)| self.model.is_a(*entity, target))
            .cloned()
            .collect();
        Some(match self.pick(&others) {
            Some((other, _)) => format!("{path} {} {other}", self.word("=|<>")),
            None => format!("{path} {}", self.word("is null|is not null")),
        })
    }

    fn class_test(&mut self) -> Option<String> {
        let (alias, entity) = self.pick(&self.entities.clone())?;
        let class = self
            .pick(&self.model.with_subclasses(entity)[1..])
            .filter(|class| !self.model[*class].is_abstract)?;
        // So it does for `<>` and for a class with subclasses, where the classes have tables of
        // their own.
        let is_shared = self.model.strategy(entity) == Strategy::SingleTable;
        if !is_shared && !self.model[class].children.is_empty() {
            return None;
        }
        Some(format!(
            "type({alias}) {} {}",
            self.word(if is_shared { "=|<>" } else { "=" }),
            self.model[class].name
        ))
    }
}
