//! The diagram screen: an entity among its neighbours, beside an outline of the model and a map of
//! the diagram.

pub mod actions;
pub mod arrange;
pub mod draw;
pub mod navigation;
pub mod overview;
pub mod saving;

use std::sync::Arc;

use ratatui::layout::Rect;

use super::query::panes::{Entry, Filter, List};
use crate::compile::sql::Schema;
use crate::tools::diagram::{Alphabet, Diagram, Effort, Graph, Pins, Point, View};
use crate::tui::app::App;
use crate::tui::command::Action::Run;
use crate::tui::command::{Command, commands};
use crate::workspace::Unit;

pub static COMMANDS: &[Command] = commands! {
    Global {
        "diagram", "F10", "", "Show the mapping diagram" => Run(App::show_diagram);
    }
    Tree {
        "diagram-node", "d", "Diagram", "Show the entity in the mapping diagram" => Run(App::diagram_for_node);
    }
    Diagram {
        "fold-box", "Space", "Fold", "Expand or collapse the box; in the outline, show or hide it" => Run(|app| app.on_board(Board::fold));
        "refocus", "f", "Focus", "Start again from the box, or from where the property leads" => Run(|app| app.on_board(Board::refocus));
        "add-neighbours", "+ =", "More", "Add the box's neighbours" => Run(App::add_neighbours);
        "hide-box", "- Delete", "Hide", "Take the box off the diagram" => Run(|app| app.on_board(Board::hide));
        "export-diagram", "s Ctrl+S", "Save", "Save the diagram as SVG, PNG, JPEG, BMP, DOT, Mermaid or text" => Run(App::ask_export);
        "query-box", "q", "Query", "Write a query for the entity or the property" => Run(App::query_box);
        "box-mapping", "m", "Mapping", "Show its mapping at the line" => Run(App::show_box_mapping);
        "box-source", "o F3", "Source", "Show its Java class or field" => Run(App::show_box_source);
        "undo-diagram", "u Ctrl+Z", "Undo", "Undo" => Run(|app| app.on_board(Board::undo));
        "redo-diagram", "Ctrl+Y U", "", "Redo" => Run(|app| app.on_board(Board::redo));
        "auto-layout", "a", "Arrange", "Lay the diagram out again" => Run(|app| app.on_board(Board::auto_layout));
        "fold-all", "z", "", "Expand every box, or else collapse them all" => Run(|app| app.on_board(Board::fold_all));
        "show-all", "*", "", "Show the whole model" => Run(App::show_whole_model);
        "switch-columns", "c", "Columns", "Show or hide the tables and columns beside the properties" => Run(|app| app.on_board(Board::switch_columns));
        "switch-tables", "t", "Tables", "Go from entities to tables and foreign keys, or back" => Run(|app| app.on_board(Board::switch_tables));
        "switch-ascii", "i", "", "Draw the diagram in ASCII, or in Unicode" => Run(|app| app.on_board(Board::switch_alphabet));
        "copy-diagram", "y", "", "Copy the diagram as text" => Run(App::copy_diagram);
        "move-box-left", "H", "", "Move the box a column to the left" => Run(|app| app.on_board(|board| board.shift(-1, 0)));
        "move-box-down", "J", "", "Move the box down" => Run(|app| app.on_board(|board| board.shift(0, 1)));
        "move-box-up", "K", "", "Move the box up" => Run(|app| app.on_board(|board| board.shift(0, -1)));
        "move-box-right", "L", "", "Move the box a column to the right" => Run(|app| app.on_board(|board| board.shift(1, 0)));
        "pan-left", "Shift+Left <", "", "Pan left" => Run(|app| app.on_board(|board| board.pan(-1, 0)));
        "pan-down", "Shift+Down", "", "Pan down" => Run(|app| app.on_board(|board| board.pan(0, 1)));
        "pan-up", "Shift+Up", "", "Pan up" => Run(|app| app.on_board(|board| board.pan(0, -1)));
        "pan-right", "Shift+Right >", "", "Pan right" => Run(|app| app.on_board(|board| board.pan(1, 0)));
    }
};

/// How many neighbours come at a time. A table of users may have a thousand.
const NEIGHBOURS: usize = 24;
/// From this width on there is room for the outline, and for columns beside the properties.
const WIDE: u16 = 120;

/// All that undo takes back. The diagram follows from it.
#[derive(Clone, Default, PartialEq)]
struct State {
    are_tables: bool,
    /// The key of the node that it started from.
    centre: String,
    view: View,
    pins: Pins,
}

/// A box of the diagram, and one of its rows or else its title.
#[derive(Clone, Copy, Default, PartialEq)]
struct Selection {
    node: usize,
    row: Option<usize>,
}

/// What the next frame, which knows its size, should scroll to.
#[derive(Clone, Copy, Default)]
enum Scroll {
    #[default]
    Stay,
    Reveal,
    Centre,
}

#[derive(Default)]
pub struct Board {
    unit: Option<Arc<Unit>>,
    /// Of the whole model.
    graph: Graph,
    state: State,
    past: Vec<State>,
    future: Vec<State>,
    diagram: Diagram,
    selection: Selection,
    alphabet: Alphabet,
    /// Nodes of the whole graph.
    outline: List<usize>,
    is_in_outline: bool,
    /// The diagram's cell at the top left of the canvas.
    origin: Point,
    scroll: Scroll,
    grip: Option<arrange::Grip>,
    /// Where they were last drawn.
    canvas: Rect,
    map: Rect,
    outline_area: Rect,
}

impl Board {
    fn new(width: u16) -> Self {
        let view = View {
            has_columns: width >= WIDE,
            ..View::default()
        };
        Self {
            state: State {
                view,
                ..State::default()
            },
            ..Self::default()
        }
    }

    pub fn cycle(&mut self, _step: isize) {
        self.is_in_outline ^= true;
    }

    /// The filter is the outline's, so starting one goes there.
    pub fn edit_filter(&mut self, change: impl FnOnce(&mut Filter) -> bool) -> bool {
        let has_changed = change(&mut self.outline.filter);
        if has_changed {
            self.is_in_outline = true;
            self.outline.filtered();
        }
        has_changed
    }

    /// Takes in the model as it has been read again, and keeps whatever of the diagram is still in
    /// it.
    fn follow(&mut self, unit: &Arc<Unit>) {
        if self
            .unit
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(known, unit))
        {
            return;
        }
        let is_other = self
            .unit
            .replace(Arc::clone(unit))
            .is_none_or(|known| known.name != unit.name);
        self.read_graph();
        if is_other
            || self
                .state
                .view
                .shown
                .iter()
                .all(|key| self.graph.find(key).is_none())
        {
            let hub = self
                .graph
                .wholes()
                .min_by_key(|node| std::cmp::Reverse(self.graph.neighbours(*node).len()));
            self.state = hub.map_or_else(|| self.state.clone(), |hub| self.around(hub));
            (self.past, self.future, self.diagram) = Default::default();
        }
        self.lay_out();
    }

    fn read_graph(&mut self) {
        let Some(unit) = &self.unit else { return };
        let (model, dialect) = (&unit.model, unit.dialect());
        self.graph = match self.state.are_tables {
            true => Graph::of_tables(model, &Schema::of(model, unit.version, dialect), dialect),
            false => Graph::of_entities(model),
        };
    }

    fn around(&self, whole: usize) -> State {
        let view = View {
            has_columns: self.state.view.has_columns,
            ..View::around(&self.graph, whole, NEIGHBOURS)
        };
        State {
            centre: self.graph.nodes[whole].key.clone(),
            view,
            pins: Pins::default(),
            ..self.state
        }
    }

    /// The selected box stays selected, and at its place on the screen, if it is still there.
    fn lay_out(&mut self) {
        let diagram = Diagram::new(
            self.graph.excerpt(&self.state.view),
            &self.state.pins,
            Effort::Quick,
        );
        let old = std::mem::replace(&mut self.diagram, diagram);
        let Selection { node, row } = self.selection;
        match old
            .graph
            .nodes
            .get(node)
            .and_then(|it| Some((it, self.diagram.graph.find(&it.key)?)))
        {
            Some((before, now)) => {
                let (from, to) = (old.blocks[node].area, self.diagram.blocks[now].area);
                self.origin = Point {
                    x: self.origin.x + to.x - from.x,
                    y: self.origin.y + to.y - from.y,
                };
                let rows = &self.diagram.graph.nodes[now].rows;
                let row =
                    row.and_then(|row| rows.iter().position(|it| it.name == before.rows[row].name));
                self.select(Selection { node: now, row });
            }
            None => self.select_centre(),
        }
        self.list();
    }

    fn list(&mut self) {
        let mut wholes: Vec<usize> = self.graph.wholes().collect();
        wholes.sort_by_cached_key(|node| self.graph.nodes[*node].title.to_lowercase());
        let entry = |position: usize| {
            let node = &self.graph.nodes[position];
            let (mark, role) = if self.state.view.shown.contains(&node.key) {
                ("•", "")
            } else {
                (" ", "muted")
            };
            Entry::new(position).with(format!("{mark} {}", node.title), role)
        };
        self.outline
            .show("Outline", "", wholes.into_iter().map(entry).collect());
    }
}
