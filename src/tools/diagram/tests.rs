//! Whatever the model, the view and the pins, a diagram must be readable.

use std::collections::HashMap;

use fastrand::Rng;

use super::*;
use crate::base::diagnostic::Location;
use crate::base::text::width;
use crate::compile::sql::{POSTGRESQL, Schema};
use crate::model::{
    Any, Basic, Collection, CollectionKind, Column, Component, Element, Entity, EntityId,
    HibernateVersion, Identifier, Inheritance, Link, Mapping, Model, Property, Role, Selectable,
    Table, ToOne, Type,
};

fn word(rng: &mut Rng) -> String {
    let alphabet: Vec<char> = if rng.u8(..8) == 0 {
        "aø港\u{301}\x1b <\""
    } else {
        "abcdefgh"
    }
    .chars()
    .collect();
    (0..rng.usize(1..14))
        .map(|_| alphabet[rng.usize(..alphabet.len())])
        .collect()
}

fn column(rng: &mut Rng) -> Vec<Selectable> {
    vec![Selectable::Column(Column {
        nullable: rng.bool(),
        ..Column::named(Identifier::plain(word(rng)))
    })]
}

fn basic(rng: &mut Rng) -> Basic {
    Basic {
        type_name: Some("long".to_owned()),
        ty: Type::named("long").unwrap(),
        columns: column(rng),
    }
}

fn property(rng: &mut Rng, mapping: Mapping) -> Property {
    Property::new(
        format!("{}{}", word(rng), rng.u32(..1000)),
        mapping,
        Location::unread("random"),
    )
}

fn to_one(rng: &mut Rng, target: EntityId) -> Mapping {
    Mapping::ToOne(ToOne {
        target,
        link: Link::ForeignKey {
            columns: column(rng),
            may_dangle: false,
        },
        referenced: None,
    })
}

fn mapping(rng: &mut Rng, entities: usize, depth: usize) -> Mapping {
    // The first few entities are hubs.
    let among = if rng.bool() {
        entities
    } else {
        entities.min(2)
    };
    let target = EntityId(rng.usize(..among));
    match rng.u8(..12) {
        0..=2 => to_one(rng, target),
        3 => {
            let element = Element::Stored(to_one(rng, target));
            let collection = Collection::new(CollectionKind::Set, column(rng), element);
            Mapping::Collection(Box::new(Collection {
                table: Some(Table::parse(&word(rng))),
                ..collection
            }))
        }
        4 if depth < 2 => {
            let members: Vec<Mapping> = (0..rng.usize(..4))
                .map(|_| mapping(rng, entities, depth + 1))
                .collect();
            let properties = members
                .into_iter()
                .map(|member| property(rng, member))
                .collect();
            Mapping::Component(Component {
                class: Some(word(rng)),
                inline: false,
                properties,
            })
        }
        5 if rng.u8(..4) == 0 => {
            let targets = (0..3)
                .map(|_| (word(rng), EntityId(rng.usize(..entities))))
                .collect();
            Mapping::Any(Any {
                class: basic(rng),
                id: basic(rng),
                targets,
            })
        }
        _ => Mapping::Basic(basic(rng)),
    }
}

/// With cycles, self-references, parallel and two-way associations, hierarchies and nested
/// components.
fn model(rng: &mut Rng, count: usize) -> Model {
    let mut entities: Vec<Entity> = Vec::new();
    for position in 0..count {
        let name = format!("{}{position}", word(rng));
        let mut entity = Entity::new(&name, Table::parse(&name), Location::unread("random"));
        if position > 0 && rng.u8(..4) == 0 {
            let parent = rng.usize(..position);
            (entity.parent, entity.inheritance) = (
                Some(EntityId(parent)),
                Inheritance::Joined { key: column(rng) },
            );
            entities[parent].children.push(EntityId(position));
        } else {
            let id = Mapping::Basic(basic(rng));
            entity.properties.push(Property {
                role: Role::Id,
                ..property(rng, id)
            });
        }
        for _ in 0..rng.usize(..7) {
            let mapping = mapping(rng, count, 0);
            entity.properties.push(property(rng, mapping));
        }
        entities.push(entity);
    }
    for owner in 0..count {
        for own in entities[owner].properties.clone() {
            if let (Mapping::ToOne(to_one), true) = (&own.mapping, rng.bool()) {
                let key = own.mapping.columns().into_iter().cloned().collect();
                let back = Collection::new(
                    CollectionKind::Bag,
                    key,
                    Element::OneToMany(EntityId(owner)),
                );
                let back = Mapping::Collection(Box::new(Collection {
                    inverse: true,
                    ..back
                }));
                entities[to_one.target.0]
                    .properties
                    .push(property(rng, back));
            }
        }
    }
    Model {
        entities,
        ..Model::default()
    }
}

fn cells(area: Area) -> impl Iterator<Item = Point> {
    (area.y..area.bottom()).flat_map(move |y| (area.x..area.right()).map(move |x| Point { x, y }))
}

fn check(diagram: &Diagram) -> Result<(), String> {
    let boxes: Vec<Area> = diagram.blocks.iter().map(|block| block.area).collect();
    let fail_if = |is_wrong: bool, what: &str| {
        if is_wrong {
            Err(what.to_owned())
        } else {
            Ok(())
        }
    };
    for (position, one) in boxes.iter().enumerate() {
        fail_if(
            boxes[..position].iter().any(|other| one.intersects(*other)),
            "two boxes overlap",
        )?;
    }
    // A cell, and whether a line runs upright through it: where that line ends. Only lines that end
    // together may share one.
    let mut taken: HashMap<(Point, bool), Point> = HashMap::new();
    for line in &diagram.lines {
        let end = line[line.len() - 1];
        for pair in line.windows(2) {
            let (stretch, is_upright) = (Area::between(pair[0], pair[1]), pair[0].x == pair[1].x);
            fail_if(
                is_upright == (pair[0].y == pair[1].y),
                "a stretch is slanted, or has no length",
            )?;
            fail_if(
                boxes.iter().any(|area| area.intersects(stretch)),
                "a line goes through a box",
            )?;
            for cell in cells(stretch) {
                fail_if(
                    *taken.entry((cell, is_upright)).or_insert(end) != end,
                    "two lines run together",
                )?;
                fail_if(!diagram.bounds.contains(cell), "a line leaves the picture")?;
            }
        }
    }
    for (position, edge) in diagram.graph.edges.iter().enumerate() {
        for (end, (at, away)) in edge.ends().into_iter().zip(diagram.tips(position)) {
            let block = &diagram.blocks[end.node];
            fail_if(
                !block.area.contains(Point {
                    x: at.x - away,
                    ..at
                }),
                "a line does not reach its box",
            )?;
            fail_if(
                block.row_at(at.y).is_some_and(|row| Some(row) != end.row),
                "a line ends at another's row",
            )?;
            let label = Area::between(
                at,
                Point {
                    x: at.x + away * (end.multiplicity.label().len() as i32 + 1),
                    ..at
                },
            );
            fail_if(
                cells(label).any(|cell| taken.contains_key(&(cell, true))),
                "a line goes through a label",
            )?;
        }
    }
    Ok(())
}

/// In the text, each box must have its right side where the layout put it, whatever the widths of
/// its letters.
fn check_text(diagram: &Diagram) -> Result<(), String> {
    let text = Canvas::text(diagram, Alphabet::Ascii);
    let rows: Vec<&str> = text.lines().collect();
    let is_edge = |area: Area, y: i32| {
        let (row, x) = (
            rows[(y - diagram.bounds.y) as usize],
            (area.right() - 1 - diagram.bounds.x) as usize,
        );
        row.match_indices(['|', '+'])
            .any(|(at, _)| width(&row[..at]) == x)
    };
    let is_sound = diagram
        .blocks
        .iter()
        .all(|it| (it.area.y..it.area.bottom()).all(|y| is_edge(it.area, y)));
    if is_sound && !text.contains('\x1b') {
        Ok(())
    } else {
        Err("a box is ragged".to_owned())
    }
}

#[test]
fn no_boxes_overlap_and_no_line_goes_through_one() {
    let rounds = std::env::var("HIBERNAUT_ROUNDS").map_or(60, |count| count.parse().unwrap());
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let count = if seed % 10 == 9 {
            rng.usize(15..50)
        } else {
            rng.usize(1..9)
        };
        let model = model(&mut rng, count);
        let graph = match seed % 4 {
            0 => Graph::of_tables(
                &model,
                &Schema::of(&model, HibernateVersion::NEWEST, &POSTGRESQL),
                &POSTGRESQL,
            ),
            _ => Graph::of_entities(&model),
        };
        let mut view = View::of(
            &graph,
            graph.roots(),
            if rng.bool() {
                Detail::Columns
            } else {
                Detail::Properties
            },
        );
        let mut pins = Pins::default();
        // First as it is laid out, and then as a user might fold, hide and move its boxes.
        for step in 0..4 {
            let diagram = Diagram::new(graph.excerpt(&view), &pins, Effort::Quick);
            if let Err(fault) = check(&diagram).and_then(|()| {
                if count < 9 {
                    check_text(&diagram)
                } else {
                    Ok(())
                }
            }) {
                panic!(
                    "seed {seed}, step {step}: {fault}\n{}",
                    Canvas::text(&diagram, Alphabet::Unicode)
                );
            }
            pins = diagram.exact_pins();
            pins.are_exact = rng.bool();
            for pin in pins.by_key.values_mut() {
                if rng.u8(..3) == 0 {
                    *pin = Pin {
                        column: pin.column + rng.i32(-2..=2),
                        top: pin.top + rng.i32(-30..=30),
                    };
                }
            }
            view.collapsed = graph
                .nodes
                .iter()
                .filter(|_| rng.u8(..3) == 0)
                .map(|node| node.key.clone())
                .collect();
            view.shown = graph
                .roots()
                .filter(|_| rng.u8(..6) > 0)
                .map(|node| graph.nodes[node].key.clone())
                .collect();
        }
    }
}

#[test]
fn the_check_sees_a_box_that_is_in_the_way() {
    let model = model(&mut Rng::with_seed(1), 6);
    let graph = Graph::of_entities(&model);
    let view = View::of(&graph, graph.roots(), Detail::Names);
    let mut diagram = Diagram::new(graph.excerpt(&view), &Pins::default(), Effort::Quick);
    let Point { x, y } = diagram.lines[0][0];
    diagram.blocks[0].area = Area {
        x,
        y,
        width: 1,
        height: 1,
    };
    assert_eq!(check(&diagram), Err("a line goes through a box".to_owned()));
    diagram.blocks[0].area = diagram.blocks[1].area;
    assert_eq!(check(&diagram), Err("two boxes overlap".to_owned()));
}

#[test]
fn of_a_thousand_entities_only_the_neighbourhood_is_laid_out() {
    let graph = Graph::of_entities(&model(&mut Rng::with_seed(0), 1000));
    assert!(graph.neighbours(0).len() > 100);
    let diagram = Diagram::new(
        graph.excerpt(&View::around(&graph, 0, 24)),
        &Pins::default(),
        Effort::Quick,
    );
    assert_eq!(diagram.graph.roots().count(), 25);
    assert_eq!(
        diagram.graph.nodes[0].note,
        format!("+{}", graph.neighbours(0).len() - 24)
    );
    assert_eq!(check(&diagram), Ok(()));
}
