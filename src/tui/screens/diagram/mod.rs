//! The diagram screen: an entity among its neighbours, beside an outline of the model and a map of
//! the diagram.

mod actions;
mod arrange;
mod draw;
mod navigation;
mod overview;
mod saving;

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use saving::SaveDiagram;

use super::query::TREE_SCOPE;
use crate::compile::sql::Schema;
use crate::tools::diagram::{Alphabet, Canvas, Diagram, Effort, Graph, Pins, Point, View};
use crate::tui::command::{Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::screen::{Screen, Startup};
use crate::tui::theme::Role;
use crate::tui::widgets::{Direction, FilterEdit, List, ListEntry, Motion};
use crate::workspace::Unit;

const SCOPE: Scope = Scope::local("Diagram", Content::List);

commands! {
    pub enum DiagramCommand {
        in Scope::GLOBAL => {
            /// Show the mapping diagram
            Diagram = "diagram", keys "F10";
        }
        in TREE_SCOPE => {
            /// Show the entity in the mapping diagram
            DiagramNode = "diagram-node", keys "d", hint "Diagram";
        }
        in SCOPE => {
            /// Expand or collapse the box; in the outline, show or hide it
            FoldBox = "fold-box", keys "Space", hint "Fold";
            /// Start again from the box, or from where the property leads
            Refocus = "refocus", keys "f", hint "Focus";
            /// Add the box's neighbours
            AddNeighbours = "add-neighbours", keys "+ =", hint "More";
            /// Take the box off the diagram
            HideBox = "hide-box", keys "- Delete", hint "Hide";
            /// Save the diagram as SVG, PNG, JPEG, BMP, DOT, Mermaid or text
            ExportDiagram = "export-diagram", keys "s Ctrl+S", hint "Save";
            /// Write a query for the entity or the property
            QueryBox = "query-box", keys "q", hint "Query";
            /// Show its mapping at the line
            BoxMapping = "box-mapping", keys "m", hint "Mapping";
            /// Show its Java class or field
            BoxSource = "box-source", keys "o F3", hint "Source";
            /// Undo
            UndoDiagram = "undo-diagram", keys "u Ctrl+Z", hint "Undo";
            /// Redo
            RedoDiagram = "redo-diagram", keys "Ctrl+Y U";
            /// Lay the diagram out again
            AutoLayout = "auto-layout", keys "a", hint "Arrange";
            /// Expand every box, or else collapse them all
            FoldAll = "fold-all", keys "z";
            /// Show the whole model
            ShowAll = "show-all", keys "*";
            /// Show or hide the tables and columns beside the properties
            SwitchColumns = "switch-columns", keys "c", hint "Columns";
            /// Go from entities to tables and foreign keys, or back
            SwitchTables = "switch-tables", keys "t", hint "Tables";
            /// Draw the diagram in ASCII, or in Unicode
            SwitchAscii = "switch-ascii", keys "i";
            /// Copy the diagram as text
            CopyDiagram = "copy-diagram", keys "y";
            /// Move the box a column to the left
            MoveBoxLeft = "move-box-left", keys "H";
            /// Move the box down
            MoveBoxDown = "move-box-down", keys "J";
            /// Move the box up
            MoveBoxUp = "move-box-up", keys "K";
            /// Move the box a column to the right
            MoveBoxRight = "move-box-right", keys "L";
            /// Pan left
            PanLeft = "pan-left", keys "Shift+Left <";
            /// Pan down
            PanDown = "pan-down", keys "Shift+Down";
            /// Pan up
            PanUp = "pan-up", keys "Shift+Up";
            /// Pan right
            PanRight = "pan-right", keys "Shift+Right >";
        }
    }
}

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
pub struct DiagramScreen {
    has_been_shown: bool,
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
    dragging: Option<arrange::Drag>,
    /// Where they were last drawn.
    canvas: Rect,
    map: Rect,
    outline_area: Rect,
}

impl Screen for DiagramScreen {
    type Command = DiagramCommand;
    type Message = SaveDiagram;

    fn new(_: &Startup<'_>) -> Self {
        Self::default()
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, cx: &Context<'_>) {
        self.draw_frames(frame, area, cx.has_focus(), cx.theme);
    }

    fn run(&mut self, command: DiagramCommand, cx: &mut Context<'_>) {
        match command {
            DiagramCommand::Diagram => self.show(cx),
            DiagramCommand::DiagramNode => self.show_selected_node(cx),
            DiagramCommand::FoldBox => self.fold(),
            DiagramCommand::Refocus => self.refocus(),
            DiagramCommand::AddNeighbours => self.add_neighbours_and_tell(cx),
            DiagramCommand::HideBox => self.hide(),
            DiagramCommand::ExportDiagram => self.ask_file_name(cx),
            DiagramCommand::QueryBox => self.with_target(cx, actions::write_query),
            DiagramCommand::BoxMapping => self.with_target(cx, actions::show_mapping),
            DiagramCommand::BoxSource => self.with_target(cx, actions::show_class),
            DiagramCommand::UndoDiagram => self.undo(),
            DiagramCommand::RedoDiagram => self.redo(),
            DiagramCommand::AutoLayout => self.auto_layout(),
            DiagramCommand::FoldAll => self.fold_all(),
            DiagramCommand::ShowAll => self.show_whole_model(cx),
            DiagramCommand::SwitchColumns => self.switch_columns(),
            DiagramCommand::SwitchTables => self.switch_tables(),
            DiagramCommand::SwitchAscii => self.switch_alphabet(),
            DiagramCommand::CopyDiagram => cx.copy(Canvas::text(&self.diagram, self.alphabet)),
            DiagramCommand::MoveBoxLeft => self.move_box(-1, 0),
            DiagramCommand::MoveBoxDown => self.move_box(0, 1),
            DiagramCommand::MoveBoxUp => self.move_box(0, -1),
            DiagramCommand::MoveBoxRight => self.move_box(1, 0),
            DiagramCommand::PanLeft => self.pan(-1, 0),
            DiagramCommand::PanDown => self.pan(0, 1),
            DiagramCommand::PanUp => self.pan(0, -1),
            DiagramCommand::PanRight => self.pan(1, 0),
        }
    }

    fn receive(&mut self, message: SaveDiagram, cx: &mut Context<'_>) {
        self.save_as(message, cx);
    }

    fn refresh(&mut self, cx: &mut Context<'_>) {
        if cx.is_shown()
            && let Some(unit) = cx.project.unit()
        {
            self.take_model(unit);
        }
    }

    /// The filter is the outline's, so starting one goes there.
    fn edit_filter(&mut self, edit: FilterEdit<'_>) -> bool {
        let is_changed = self.outline.edit_filter(edit);
        self.is_in_outline |= is_changed;
        is_changed
    }

    fn navigate(&mut self, motion: Motion, _: &mut Context<'_>) {
        self.apply(motion);
    }

    fn cycle_focus(&mut self, _: Direction) {
        self.is_in_outline = !self.is_in_outline;
    }

    fn click(&mut self, at: Position, _: &mut Context<'_>) -> bool {
        self.click_at(at)
    }

    fn drag(&mut self, to: Position) {
        self.drag_to(to);
    }
}

impl DiagramScreen {
    /// Takes in the model as it has been read again, and keeps whatever of the diagram is still in
    /// it.
    fn take_model(&mut self, unit: &Arc<Unit>) {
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
        let is_gone = |key: &String| self.graph.find(key).is_none();
        if is_other || self.state.view.shown.iter().all(is_gone) {
            let neighbours = |node: &usize| std::cmp::Reverse(self.graph.neighbours(*node).len());
            if let Some(hub) = self.graph.roots().min_by_key(neighbours) {
                self.state = self.around(hub);
            }
            self.past.clear();
            self.future.clear();
            self.diagram = Diagram::default();
        }
        self.lay_out();
    }

    fn read_graph(&mut self) {
        let Some(unit) = &self.unit else { return };
        let (model, dialect) = (&unit.model, unit.dialect());
        self.graph = if self.state.are_tables {
            Graph::of_tables(model, &Schema::of(model, unit.version, dialect), dialect)
        } else {
            Graph::of_entities(model)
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
        self.list_outline();
    }

    fn list_outline(&mut self) {
        let mut roots: Vec<usize> = self.graph.roots().collect();
        roots.sort_by_cached_key(|node| self.graph.nodes[*node].title.to_lowercase());
        let entry = |position: usize| {
            let node = &self.graph.nodes[position];
            let (mark, role) = if self.state.view.shown.contains(&node.key) {
                ("•", Role::Plain)
            } else {
                (" ", Role::Muted)
            };
            ListEntry::new(position).with(format!("{mark} {}", node.title), role)
        };
        self.outline
            .show("Outline", "", roots.into_iter().map(entry).collect());
    }
}
