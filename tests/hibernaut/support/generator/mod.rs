//! Valid queries over any model, made at random from a seed.

mod expressions;
mod queries;

use hibernaut::model::{EntityId, Kind, Mapping, Model, Property, Storage};

#[derive(Clone, Copy, PartialEq)]
enum ValueType {
    Text,
    Integer,
    Decimal,
    Date,
    Timestamp,
    Boolean,
}

use ValueType::{Boolean, Date, Decimal, Integer, Text, Timestamp};

const VALUE_TYPES: [ValueType; 9] = [
    Text, Text, Integer, Integer, Integer, Decimal, Date, Timestamp, Boolean,
];

pub struct Generator<'m> {
    model: &'m Model,
    random: fastrand::Rng,
    /// The aliases in scope, of which those from `innermost` on are the innermost query's.
    entities: Vec<(String, EntityId)>,
    innermost: usize,
    /// Aliases of collections' elements, with what else can be said of them.
    values: Vec<(String, ValueType)>,
    aliases: usize,
    /// Paths may lead through associations.
    may_join: bool,
    /// Hibernate leaves out the wrong classes for a `type()` within a `not` or an `on`.
    is_negated: bool,
    /// Every database gives the same rows for the query so far.
    pub is_portable: bool,
}

/// None for what queries leave alone.
fn value_type(mapping: &Mapping) -> Option<ValueType> {
    let Mapping::Basic(basic) = mapping else {
        return None;
    };
    // Hibernate does not bracket a formula, and only Java can convert.
    let is_plain = basic
        .columns
        .iter()
        .all(|it| it.column().is_some_and(|column| column.read.is_none()));
    let is_converted = basic
        .type_name
        .as_ref()
        .is_some_and(|name| name.contains('$'));
    if !is_plain || is_converted {
        return None;
    }
    match basic.ty.kind {
        Kind::Boolean => Some(Boolean),
        _ if basic.ty.storage != Storage::default() => None,
        Kind::Text => Some(Text),
        Kind::Integer | Kind::Long => Some(Integer),
        Kind::Decimal => Some(Decimal),
        Kind::Date => Some(Date),
        Kind::Timestamp => Some(Timestamp),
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
            innermost: 0,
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
            let joins = if self.may_join && position >= self.innermost {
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
}
