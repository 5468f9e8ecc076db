//! What changes the diagram: which boxes it has, how much they show and where they stand. All of it
//! can be undone.

use std::ops::Range;

use ratatui::layout::Position;

use super::{DiagramScreen, NEIGHBOURS, Scroll, State};
use crate::tools::diagram::{Alphabet, Graph, Pins, Point};
use crate::tui::widgets::FilterEdit;

/// Rows by which a key moves a box.
const STEP: i32 = 2;

/// The outcome of adding a box's neighbours.
#[derive(Default)]
pub struct Added {
    pub count: usize,
    /// How many more it has.
    pub left: usize,
}

/// What the mouse has hold of, as things stood when it took hold.
pub enum Drag {
    Canvas {
        at: Position,
        origin: Point,
    },
    Map,
    Box {
        at: Position,
        x: i32,
        key: String,
        pins: Pins,
        columns: Vec<Range<i32>>,
        has_moved: bool,
    },
}

impl DiagramScreen {
    pub(super) fn change(&mut self, state: State) {
        if state != self.state {
            self.future.clear();
            let before = self.restore(state);
            self.past.push(before);
        }
    }

    /// Returns the state that it replaces.
    fn restore(&mut self, state: State) -> State {
        let before = std::mem::replace(&mut self.state, state);
        if before.are_tables != self.state.are_tables {
            self.read_graph();
        }
        self.lay_out();
        if before.centre != self.state.centre {
            self.select_centre();
        }
        before
    }

    pub(super) fn undo(&mut self) {
        if let Some(state) = self.past.pop() {
            let undone = self.restore(state);
            self.future.push(undone);
        }
    }

    pub(super) fn redo(&mut self) {
        if let Some(state) = self.future.pop() {
            let redone = self.restore(state);
            self.past.push(redone);
        }
    }

    /// For a small change, through which the boxes should keep their order.
    fn keeping_order(&self) -> State {
        State {
            pins: Pins {
                are_exact: self.state.pins.are_exact,
                ..self.diagram.exact_pins()
            },
            ..self.state.clone()
        }
    }

    /// For a large change, which is worth a new layout unless the user has placed the boxes.
    fn for_new_layout(&self) -> State {
        if self.state.pins.are_exact {
            self.keeping_order()
        } else {
            State {
                pins: Pins::default(),
                ..self.state.clone()
            }
        }
    }

    pub(super) fn auto_layout(&mut self) {
        self.change(State {
            pins: Pins::default(),
            ..self.state.clone()
        });
        self.scroll = Scroll::Centre;
    }

    pub(super) fn focus_on(&mut self, whole: usize) {
        self.change(self.around(whole));
        self.is_in_outline = false;
        self.outline.edit_filter(FilterEdit::Clear);
        self.select_centre();
    }

    pub(super) fn refocus(&mut self) {
        if let Some((node, row)) = self.subject() {
            let target = row.and_then(|row| self.graph.target(node, row));
            self.focus_on(self.graph.root(target.unwrap_or(node)));
        }
    }

    pub(super) fn fold(&mut self) {
        let Some((node, _)) = self.subject() else {
            return;
        };
        let (key, mut state) = (self.graph.nodes[node].key.clone(), self.keeping_order());
        if self.is_in_outline && state.view.shown.contains(&key) {
            return self.hide();
        }
        if self.is_in_outline {
            state = self.for_new_layout();
            state.view.shown.insert(key);
        } else if !state.view.collapsed.remove(&key) {
            state.view.collapsed.insert(key);
        }
        self.change(state);
        self.follow_outline();
    }

    pub(super) fn fold_all(&mut self) {
        let mut state = self.for_new_layout();
        let is_any_collapsed = self
            .diagram
            .graph
            .nodes
            .iter()
            .any(|node| state.view.collapsed.contains(&node.key));
        state.view.collapsed = if is_any_collapsed {
            Default::default()
        } else {
            state.view.shown.clone()
        };
        self.change(state);
        self.scroll = Scroll::Centre;
    }

    /// The last box stays.
    pub(super) fn hide(&mut self) {
        let Some((node, _)) = self.subject() else {
            return;
        };
        if self.diagram.graph.roots().count() < 2 {
            return;
        }
        let mut state = self.keeping_order();
        if state
            .view
            .shown
            .remove(&self.graph.nodes[self.graph.root(node)].key)
        {
            self.change(state);
        }
    }

    pub(super) fn add_neighbours(&mut self) -> Added {
        let Some(whole) = self.subject().map(|(node, _)| self.graph.root(node)) else {
            return Added::default();
        };
        let mut state = self.for_new_layout();
        let missing = state.view.add_neighbours(&self.graph, whole, NEIGHBOURS);
        if missing > 0 {
            state.view.shown.insert(self.graph.nodes[whole].key.clone());
            self.change(state);
        }
        Added {
            count: missing.min(NEIGHBOURS),
            left: missing.saturating_sub(NEIGHBOURS),
        }
    }

    pub(super) fn show_all(&mut self) {
        let mut state = self.for_new_layout();
        for key in self.graph.roots().map(|node| &self.graph.nodes[node].key) {
            if state.view.shown.insert(key.clone()) {
                state.view.collapsed.insert(key.clone());
            }
        }
        self.change(state);
        self.scroll = Scroll::Centre;
    }

    pub(super) fn switch_columns(&mut self) {
        let mut state = self.keeping_order();
        state.view.has_columns = !state.view.has_columns;
        self.change(state);
    }

    /// Goes to the table of what is selected, or to the entity that the selected table stores.
    pub(super) fn switch_tables(&mut self) {
        let entity = self
            .subject()
            .and_then(|(node, _)| self.graph.nodes[node].entity);
        let key = entity.zip(self.unit.as_ref()).map(|(id, unit)| {
            if self.state.are_tables {
                unit.model[id].full_name.clone()
            } else {
                Graph::table_key(&unit.model[id].table)
            }
        });

        self.past.push(self.state.clone());
        self.future.clear();
        self.state.are_tables = !self.state.are_tables;
        self.read_graph();
        if let Some(centre) = key
            .and_then(|key| self.graph.find(&key))
            .or(self.graph.roots().next())
        {
            self.state = self.around(centre);
        }
        self.lay_out();
        self.select_centre();
    }

    pub(super) fn switch_alphabet(&mut self) {
        self.alphabet = if self.alphabet == Alphabet::Ascii {
            Alphabet::Unicode
        } else {
            Alphabet::Ascii
        };
    }

    /// Moves the selected box by columns, or by steps. One that is in its way changes places with
    /// it.
    pub(super) fn move_box(&mut self, columns: i32, steps: i32) {
        let (node, blocks) = (self.selection.node, &self.diagram.blocks);
        let Some(own) = blocks.get(node) else { return };
        let mut pins = self.diagram.exact_pins();
        let mut nudge = |node: usize, columns: i32, rows: i32| {
            if let Some(pin) = pins.by_key.get_mut(&self.diagram.graph.nodes[node].key) {
                pin.column += columns;
                pin.top += rows;
            }
        };
        let gap = |other: usize| match steps {
            1 => blocks[other].area.y - own.area.bottom(),
            _ => own.area.y - blocks[other].area.bottom(),
        };
        let in_the_way = (0..blocks.len())
            .filter(|it| steps != 0 && blocks[*it].column == own.column && gap(*it) >= 0);
        match in_the_way
            .min_by_key(|other| gap(*other))
            .filter(|other| gap(*other) <= STEP)
        {
            Some(other) => {
                nudge(node, 0, steps * (blocks[other].area.height + gap(other)));
                nudge(other, 0, -steps * (own.area.height + gap(other)));
            }
            None => nudge(node, columns, steps * STEP),
        }
        // It is the box that should be seen to move, not the rest.
        let origin = self.origin;
        self.change(State {
            pins,
            ..self.state.clone()
        });
        self.origin = origin;
    }

    pub(super) fn drag_to(&mut self, to: Position) {
        let moved = |from: Position| {
            (
                i32::from(to.x) - i32::from(from.x),
                i32::from(to.y) - i32::from(from.y),
            )
        };
        match &mut self.dragging {
            None => {}
            Some(Drag::Map) => self.pan_by_map(to),
            Some(Drag::Canvas { at, origin }) => {
                self.origin = Point {
                    x: origin.x - moved(*at).0,
                    y: origin.y - moved(*at).1,
                };
            }
            Some(Drag::Box {
                at,
                x,
                key,
                pins,
                columns,
                has_moved,
            }) => {
                let (across, down) = moved(*at);
                let mut pins = pins.clone();
                if let Some(pin) = pins.by_key.get_mut(key) {
                    pin.column = column_at(columns, *x + across);
                    pin.top += down;
                }
                let state = State {
                    pins,
                    ..self.state.clone()
                };
                let origin = self.origin;
                // One drag is one step to undo.
                if std::mem::replace(has_moved, true) {
                    self.restore(state);
                } else {
                    self.change(state);
                }
                (self.origin, self.scroll) = (origin, Scroll::Stay);
            }
        }
    }
}

/// The nearest, or a new one well beyond either end.
fn column_at(columns: &[Range<i32>], x: i32) -> i32 {
    const BEYOND: i32 = 6;
    let distance = |column: &Range<i32>| (column.start - x).max(x - column.end);
    let nearest = (0..)
        .zip(columns)
        .min_by_key(|(_, column)| distance(column))
        .map_or(0, |(position, _)| position);
    let is_before = columns
        .first()
        .is_some_and(|first| x < first.start - BEYOND);
    let is_after = columns.last().is_some_and(|last| x > last.end + BEYOND);
    nearest + i32::from(is_after) - i32::from(is_before)
}
