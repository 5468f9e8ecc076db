//! Valid queries over any model, made at random from a seed.

use hibernaut::model::{
    CollectionKind, Element, EntityId, Kind, Mapping, Model, Property, Storage, Strategy,
};

use hibernaut::base::text::simple_name;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Text,
    Whole,
    Decimal,
    Date,
    Moment,
    Truth,
}

use Sort::{Date, Decimal, Moment, Text, Truth, Whole};

const SORTS: [Sort; 9] = [
    Text, Text, Whole, Whole, Whole, Decimal, Date, Moment, Truth,
];

pub struct Generator<'m> {
    model: &'m Model,
    random: fastrand::Rng,
    /// The aliases in scope, of which those from `own` on are the innermost query's.
    entities: Vec<(String, EntityId)>,
    own: usize,
    /// Aliases of collections' elements, with what else can be said of them.
    values: Vec<(String, Sort)>,
    aliases: usize,
    /// Paths may lead through associations.
    may_join: bool,
    /// Hibernate leaves out the wrong classes for a `type()` within a `not` or an `on`.
    is_negated: bool,
    /// Every database gives the same rows for the query so far.
    pub is_portable: bool,
}

fn sort(mapping: &Mapping) -> Option<Sort> {
    let Mapping::Basic(basic) = mapping else {
        return None;
    };
    // Hibernate does not bracket a formula, and only Java can convert.
    let is_plain = basic
        .columns
        .iter()
        .all(|it| it.column().is_some_and(|column| column.read.is_none()));
    match basic.ty.kind {
        _ if !is_plain
            || basic
                .type_name
                .as_ref()
                .is_some_and(|name| name.contains('$')) =>
        {
            None
        }
        Kind::Boolean => Some(Truth),
        _ if basic.ty.storage != Storage::default() => None,
        Kind::Text => Some(Text),
        Kind::Integer | Kind::Long => Some(Whole),
        Kind::Decimal => Some(Decimal),
        Kind::Date => Some(Date),
        Kind::Timestamp => Some(Moment),
        _ => None,
    }
}

impl<'m> Generator<'m> {
    pub fn new(model: &'m Model, seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self {
            model,
            random,
            entities: vec![],
            own: 0,
            values: vec![],
            aliases: 0,
            may_join: true,
            is_negated: false,
            is_portable: true,
        }
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.random.choice(items).cloned()
    }

    fn word(&mut self, words: &str) -> String {
        self.pick(&words.split('|').collect::<Vec<_>>())
            .unwrap()
            .to_owned()
    }

    fn alias(&mut self) -> String {
        self.aliases += 1;
        format!("a{}", self.aliases)
    }

    /// Every path from an alias in scope, through components and up to `joins` associations.
    fn paths(&self, joins: usize) -> Vec<(String, &'m Mapping)> {
        fn walk<'m>(
            model: &'m Model,
            owner: &str,
            members: Vec<&'m Property>,
            joins: usize,
            all: &mut Vec<(String, &'m Mapping)>,
        ) {
            for property in members {
                let path = format!("{owner}.{}", property.name);
                match &property.mapping {
                    Mapping::Component(component) => walk(
                        model,
                        &path,
                        component.properties.iter().collect(),
                        joins,
                        all,
                    ),
                    Mapping::ToOne(to_one) if joins > 0 => walk(
                        model,
                        &path,
                        model.properties(to_one.target).map(|it| it.1).collect(),
                        joins - 1,
                        all,
                    ),
                    _ => {}
                }
                all.push((path, &property.mapping));
            }
        }
        let mut all = Vec::new();
        for (position, (alias, entity)) in self.entities.iter().enumerate() {
            let joins = if self.may_join && position >= self.own {
                joins
            } else {
                0
            };
            walk(
                self.model,
                alias,
                self.model.properties(*entity).map(|it| it.1).collect(),
                joins,
                &mut all,
            );
        }
        all
    }

    fn path(&mut self, fits: impl Fn(&Mapping) -> bool) -> Option<(String, &'m Mapping)> {
        let joins = self.pick(&[0, 0, 0, 1, 1, 2]).unwrap();
        let fitting: Vec<_> = self
            .paths(joins)
            .into_iter()
            .filter(|(_, mapping)| fits(mapping))
            .collect();
        self.pick(&fitting)
    }

    fn column(&mut self, wanted: Sort) -> Option<String> {
        let values: Vec<_> = self
            .values
            .iter()
            .filter(|(_, own)| *own == wanted)
            .cloned()
            .collect();
        match self.pick(&values).filter(|_| self.one_in(2)) {
            Some((value, _)) => Some(value),
            None => self
                .path(|mapping| sort(mapping) == Some(wanted))
                .map(|(path, _)| path),
        }
    }

    fn literal(&mut self, sort: Sort) -> String {
        self.word(match sort {
            Text => "'Oslo'|'NO'|'Tern'|'M'|'a'|'Physics'|'SCI'|'mate'|'it''s'",
            Whole => "0|1|2|3|5|8|12|50|1000|20000",
            Decimal => "0.5BD|2.75BD|10BD|500.25BD|6000BD",
            Date => "date 1990-01-01|date 2005-06-30|date 2022-09-01|date 2024-02-29",
            Moment => "datetime 2023-07-04 15:00:00|datetime 2024-03-01 00:00:00|datetime 2025-01-31 12:30:00",
            Truth => "true|false",
        })
    }

    /// Each `%` and a letter becomes a value of that sort; `%p` a predicate, `%c` a plain date, and
    /// `%s` a value of `same`.
    fn fill(&mut self, templates: &str, same: Sort, depth: usize) -> String {
        let template = self.word(templates);
        self.is_portable &= !template.starts_with('!');
        let mut parts = template.trim_start_matches('!').split('%');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| {
            let filled = match &part[..1] {
                "p" => self.predicate(depth),
                "l" => self.literal(same),
                // Hibernate takes days for nanoseconds where a date is a collection's element.
                "c" => self
                    .path(|it| sort(it) == Some(Date))
                    .map_or_else(|| self.literal(Date), |(path, _)| path),
                "_" => "%".to_owned(),
                letter => {
                    let sorts = [
                        ("t", Text),
                        ("w", Whole),
                        ("n", Decimal),
                        ("d", Date),
                        ("m", Moment),
                        ("b", Truth),
                    ];
                    self.value(
                        sorts
                            .iter()
                            .find(|it| it.0 == letter)
                            .map_or(same, |it| it.1),
                        depth,
                    )
                }
            };
            text + &filled + &part[1..]
        })
    }

    fn value(&mut self, sort: Sort, depth: usize) -> String {
        if depth == 0 || self.one_in(2) {
            let column = self.column(sort);
            // MariaDB compares constants without regard to case.
            self.is_portable &= column.is_some() || sort != Text;
            return column.unwrap_or_else(|| self.literal(sort));
        }
        let templates = match sort {
            Truth => "coalesce(%s, %l)",
            _ if self.one_in(4) => {
                "coalesce(%s, %s)|nullif(%s, %l)|case when %p then %s else %l end|case when %p then %s when %p then %s end"
            }
            _ if self.one_in(12) => {
                return self.subquery(
                    |it| format!("{}({})", it.word("min|max"), it.own_value(sort)),
                    depth - 1,
                );
            }
            Whole if self.one_in(8) => {
                return self
                    .collection()
                    .map_or("1".to_owned(), |(path, _)| format!("size({path})"));
            }
            Text => {
                "upper(%t)|lower(%t)|concat(%t, '-', %t)|substring(%t, 2, 3)|substring(%t, 3)|trim(%t)|trim(leading 'A' from %t)|replace(%t, 'a', 'oo')|left(%t, 2)|right(%t, 3)|cast(%w as String)|pad(%t with 6 leading '.')|!format(%d as 'yyyy/MM/dd')"
            }
            Whole => {
                "(%w + %w)|(%w - %w)|(%w * 3)|(-%w + 1)|abs(%w)|mod(%w, 7)|length(%t)|locate('a', %t)|year(%d)|month(%d)|day(%m)|hour(%m)|sign(%n)|extract(day of week from %d)|!(%w / 3)|((%c - %c) by day)|!least(%w, %w)"
            }
            Decimal => "(%n + %n)|(%n * 2)|(%n - %w)|abs(%n)|round(%n, 1)|floor(%n)|ceiling(%n)",
            Date => "(%d + 10 day)|(%d - 1 year)|(%d + 1 month)|cast(%m as LocalDate)",
            Moment => "(%m + 90 minute)|(%m - 2 day)|(%m + 1 month)",
        };
        self.fill(templates, sort, depth - 1)
    }

    /// An aggregate of an outer query's column alone would belong to that query.
    fn own_value(&mut self, sort: Sort) -> String {
        let (outer, values) = (
            self.entities.drain(..self.own).collect::<Vec<_>>(),
            std::mem::take(&mut self.values),
        );
        let own = std::mem::take(&mut self.own);
        let value = self.value(sort, 0);
        self.entities.splice(..0, outer);
        (self.own, self.values) = (own, values);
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

    fn predicate(&mut self, depth: usize) -> String {
        let (sort, inner) = (self.pick(&SORTS).unwrap(), depth.saturating_sub(1));
        let special = match self.random.u32(..if depth == 0 { 8 } else { 14 }) {
            0 => self.association_test(),
            1 => self
                .collection()
                .map(|(path, _)| format!("{path} {}", self.word("is empty|is not empty"))),
            2 if !self.is_negated => self.class_test(),
            8 | 9 => Some(self.fill("(%p and %p)|(%p or %p)", sort, inner)),
            10 => {
                let was_negated = std::mem::replace(&mut self.is_negated, true);
                let negation = self.fill("not (%p)", sort, inner);
                self.is_negated = was_negated;
                Some(negation)
            }
            11 => Some(format!(
                "{} {}",
                self.word("exists|not exists"),
                self.subquery(|_| "1".to_owned(), inner)
            )),
            12 if sort != Truth => {
                let (left, test) = (
                    self.value(sort, 0),
                    self.word("in|not in|> all|<= any|= any|<> all"),
                );
                Some(format!(
                    "{left} {test} {}",
                    self.subquery(|it| it.value(sort, 0), inner)
                ))
            }
            _ => None,
        };
        special.unwrap_or_else(|| {
            let templates = match sort {
                Truth => "%b = true|%b = false|%b <> %b|%b is null|%b is not null",
                Text if self.one_in(3) => "%t like '%_a%_'|%t not like 'S%_'|%t like '_e%_'|%t ilike '%_E%_'",
                _ => "%s = %l|%s <> %l|%s < %l|%s >= %l|%s > %s|%s = %s|%s is null|%s is not null|%s between %l and %l|%s not between %l and %s|%s in (%l, %l)|%s not in (%l, %l)|%s is distinct from %s",
            };
            self.fill(templates, sort, inner)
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
            .pick(&self.model.family(entity)[1..])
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

    fn root(&mut self) -> String {
        let (entity, alias) = (
            self.pick(&self.model.ids().collect::<Vec<_>>()).unwrap(),
            self.alias(),
        );
        self.entities.push((alias.clone(), entity));
        format!("{} {alias}", self.model[entity].name)
    }

    fn join(&mut self) -> Option<String> {
        let may_join = std::mem::replace(&mut self.may_join, false);
        let (kind, outer) = (
            self.word("join|join|left join|left join"),
            self.entities.drain(..self.own).collect::<Vec<_>>(),
        );
        let joined = if self.one_in(8) {
            let root = self.root();
            // Hibernate keeps wrong rows where the condition is on another of the entity's tables.
            let entity = self.entities.last().unwrap().1;
            let kind = if self.model[entity].parent.is_some() {
                "join"
            } else {
                &kind
            };
            if self
                .model
                .lineage(entity)
                .any(|id| !self.model[id].secondary_tables.is_empty())
            {
                self.entities.splice(..0, outer);
                self.may_join = may_join;
                self.entities.pop();
                return None;
            }
            let was_negated = std::mem::replace(&mut self.is_negated, true);
            let condition = self.fill("%w = %w|%t = %t|%p", Whole, 0);
            self.is_negated = was_negated;
            Some(format!("{kind} {root} on {condition}"))
        } else {
            self.path(|it| matches!(it, Mapping::ToOne(_) | Mapping::Collection(_)))
                .map(|(path, mapping)| {
                    let alias = self.alias();
                    self.entities
                        .extend(mapping.target().map(|target| (alias.clone(), target)));
                    if let Mapping::Collection(collection) = mapping {
                        if let Element::Stored(element) = &collection.element {
                            self.values
                                .extend(sort(element).map(|sort| (alias.clone(), sort)));
                            self.values
                                .extend(element.members().iter().filter_map(|it| {
                                    Some((format!("{alias}.{}", it.name), sort(&it.mapping)?))
                                }));
                        }
                        let function = if collection.kind == CollectionKind::Map {
                            "key"
                        } else {
                            "index"
                        };
                        self.values.extend(
                            collection
                                .index
                                .as_ref()
                                .and_then(sort)
                                .map(|sort| (format!("{function}({alias})"), sort)),
                        );
                    }
                    // Hibernate reads a composite id from the owner, whatever the condition says.
                    let is_composite =
                        matches!(mapping, Mapping::ToOne(_)) && mapping.columns().len() > 1;
                    let on = if self.one_in(4) && !is_composite {
                        format!(
                            " on {}",
                            self.fill("%s > %l|%s is not null|%s <> %l", Whole, 0)
                        )
                    } else {
                        String::new()
                    };
                    // Hibernate takes the owner for the element's reference to it, even where there
                    // is no element.
                    let kind = if path.ends_with(".enrolments") || path.ends_with(".card") {
                        "join"
                    } else {
                        &kind
                    };
                    format!("{kind} {path} {alias}{on}")
                })
        };
        self.entities.splice(..0, outer);
        self.may_join = may_join;
        joined
    }

    /// The `from` and the `where`.
    fn body(&mut self, depth: usize) -> String {
        let mut text = format!("from {}", self.root());
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]).unwrap() {
            text.extend(self.join().map(|join| format!(" {join}")));
        }
        if self.one_in(4) {
            text
        } else {
            format!("{text} where {}", self.predicate(depth))
        }
    }

    fn scoped(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        let (entities, values) = (self.entities.len(), self.values.len());
        let own = std::mem::replace(&mut self.own, entities);
        let text = make(self);
        self.entities.truncate(entities);
        self.values.truncate(values);
        self.own = own;
        text
    }

    fn subquery(&mut self, item: impl FnOnce(&mut Self) -> String, depth: usize) -> String {
        self.scoped(|it| {
            let body = it.body(depth);
            format!("(select {} {body})", item(it))
        })
    }

    fn select(&mut self, sorts: &[Sort]) -> String {
        self.scoped(|it| {
            let body = it.body(2);
            let items: Vec<String> = sorts
                .iter()
                .enumerate()
                .map(|(at, sort)| format!("{} as c{at}", it.value(*sort, 2)))
                .collect();
            format!(
                "select {}{} {body}",
                it.word("|||distinct "),
                items.join(", ")
            )
        })
    }

    fn aggregate(&mut self) -> String {
        let total = self.fill(
            "count(*)|count(%t)|count(distinct %w)|sum(%w)|sum(%n)|min(%t)|max(%d)|max(%w)|min(%m)|!avg(%w)",
            Whole,
            0,
        );
        if self.one_in(6) {
            format!(
                "{total} filter (where {})",
                self.fill("%w > 3|%t is not null", Whole, 0)
            )
        } else {
            total
        }
    }

    pub fn query(&mut self) -> String {
        (self.aliases, self.is_portable) = (0, true);
        let sorts: Vec<Sort> = (0..self.random.usize(1..4))
            .map(|_| self.pick(&SORTS).unwrap())
            .collect();
        let names = |owner: &str| {
            (0..sorts.len())
                .map(|at| format!("{owner}c{at}"))
                .collect::<Vec<_>>()
        };
        match self.random.u32(..16) {
            0..=2 => self.scoped(|it| {
                let (body, alias) = (it.body(2), it.pick(&it.entities.clone()).unwrap().0);
                let other = it.path(|it| matches!(it, Mapping::ToOne(_) | Mapping::Component(_))).filter(|_| it.one_in(3));
                // Hibernate drops a repeated null in place of a composite id.
 // It also takes another alias's join of the same association for this one.
 let is_spoilt = |path: &str| path.ends_with(".id") || body.contains(&format!(".{} a", simple_name(path)));
 let item = other.filter(|(path, _)| !is_spoilt(path)).map_or(alias, |(path, _)| path);
                format!("select {item}{} {body}", if it.one_in(2) { format!(", {}", it.value(sorts[0], 1)) } else { String::new() })
            }),
            3..=5 => self.scoped(|it| {
                let (body, key) = (it.body(1), it.column(sorts[0]).filter(|_| !it.one_in(4)));
                let totals = format!("{}, {}", it.aggregate(), it.aggregate());
                let having = it.fill("||| having count(*) > 1| having max(%w) >= %l", Whole, 0);
                key.map_or(format!("select {totals} {body}"), |key| format!("select {key}, {totals} {body} group by {key}{having}"))
            }),
            6 => format!("{} {} {}", self.select(&sorts), self.word("union|union all|intersect|except|except all"), self.select(&sorts)),
            7 => format!("select {} from ({}) t where t.c0 is not null", names("t.").join(", "), self.select(&sorts)),
            8 => format!("with w as ({}) select t.c0, count(*) from w t group by t.c0", self.select(&sorts)),
            9 => {
                let keys: Vec<String> = names("").iter().map(|name| format!("{name} {}", self.word("nulls first|nulls last|desc nulls first|desc nulls last"))).collect();
                let select = self.select(&sorts);


 format!("{select} order by {} {}", keys.join(", "), self.word("limit 3|limit 4 offset 2|offset 5|fetch first 2 rows with ties"))
            }
            10 => self.scoped(|it| {
                let body = it.body(1);
                let windows = "rank() over (order by %w nulls last)|count(*) over (partition by %t)|sum(%w) over (partition by %w)|dense_rank() over (partition by %w order by %t desc nulls first)";
                format!("select {}, {} {body}", it.value(Whole, 0), it.fill(windows, Whole, 0))
            }),
            _ => self.select(&sorts),
        }
    }
}
