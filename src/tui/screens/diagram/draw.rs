//! Draws the canvas, the line that describes the selection, and the outline and the map beside
//! them.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};

use super::{DiagramScreen, Scroll, WIDE};
use crate::base::text::counted;
use crate::tools::diagram::{Area, Canvas, CellRole, Kind};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{frame_pane, line, note, row};

const SIDE_WIDTH: u16 = 28;
const MAP_HEIGHT: u16 = 12;

fn role(ink: CellRole, is_marked: bool) -> Role {
    match ink {
        CellRole::Line | CellRole::Border if is_marked => Role::DiagramSelected,
        CellRole::Line => Role::DiagramLine,
        CellRole::Border => Role::DiagramBorder,
        CellRole::Title(Kind::Entity) => Role::DiagramEntity,
        CellRole::Title(Kind::Component) => Role::DiagramComponent,
        CellRole::Title(Kind::Table) => Role::DiagramTable,
        CellRole::Column => Role::DiagramColumn,
        CellRole::Key => Role::DiagramKey,
        CellRole::Note | CellRole::Type => Role::Muted,
        CellRole::Name => Role::Text,
    }
}

impl DiagramScreen {
    pub(super) fn draw_frames(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        theme: &Theme,
    ) {
        let side_width = if area.width >= WIDE || self.is_in_outline {
            SIDE_WIDTH
        } else {
            0
        };
        let [main, side] = Layout::horizontal([Fill(1), Length(side_width)]).areas(area);
        let [outline, map] =
            Layout::vertical([Fill(1), Length(MAP_HEIGHT.min(side.height / 3))]).areas(side);
        let is_on_canvas = is_focused && !self.is_in_outline;
        let inside = frame_pane(frame, main, &self.title(), is_on_canvas, theme);
        let canvas = Rect {
            height: inside.height.saturating_sub(1),
            ..inside
        };
        if std::mem::replace(&mut self.canvas, canvas) != canvas
            && matches!(self.scroll, Scroll::Stay)
        {
            self.scroll = Scroll::Reveal;
        }
        self.scroll_window();

        if self.diagram.blocks.is_empty() {
            note(
                frame,
                inside.inner(Margin::new(1, 0)),
                "There is nothing to draw yet.",
                Role::Muted,
                theme,
            );
        } else {
            self.draw_canvas(frame, is_on_canvas, theme);
            let (name, details) = self.caption();
            let pieces = [
                (" ", Role::Plain),
                (&*name, Role::Heading),
                ("  ", Role::Plain),
                (&*details, Role::Muted),
            ];
            frame.render_widget(
                line(&pieces, inside.width, theme),
                row(inside, canvas.height.into()),
            );
        }

        self.outline_area = outline;
        self.map = Rect::default();
        if !side.is_empty() {
            self.outline
                .draw(frame, outline, is_focused && self.is_in_outline, theme);
            self.map = frame_pane(frame, map, "Overview", false, theme);
            self.draw_map(frame.buffer_mut(), theme);
        }
    }

    fn title(&self) -> String {
        let Some(centre) = self.graph.find(&self.state.centre) else {
            return "Diagram".to_owned();
        };
        let (one, many) = if self.state.are_tables {
            ("table", "tables")
        } else {
            ("entity", "entities")
        };
        let (shown, all) = (
            self.diagram.graph.roots().count(),
            counted(self.graph.roots().count(), one, many),
        );
        format!(
            "Diagram · {} · {shown} of {all}",
            self.graph.nodes[centre].title
        )
    }

    fn draw_canvas(&self, frame: &mut Frame<'_>, is_focused: bool, theme: &Theme) {
        let (window, area, buffer) = (self.window(), self.canvas, frame.buffer_mut());
        let marked = (Some(self.selection.node), &self.selected_edges()[..]);
        let canvas = Canvas::new(&self.diagram, window, self.alphabet, marked);
        let block = &self.diagram.blocks[self.selection.node];
        let selected = Area {
            x: block.area.x + 1,
            y: block.y(self.selection.row),
            width: block.area.width - 2,
            height: 1,
        };
        for (cells, (y, top)) in canvas.rows().zip((area.y..).zip(window.y..)) {
            for (cell, (x, left)) in cells.iter().zip((area.x..).zip(window.x..)) {
                let is_selected =
                    top == selected.y && (selected.x..selected.right()).contains(&left);
                let style = theme.style(if is_selected && is_focused {
                    Role::Selection
                } else {
                    role(cell.role, cell.is_marked)
                });
                match canvas.symbol(cell) {
                    "" => {}
                    " " if !is_selected => {}
                    symbol => _ = buffer[(x, y)].set_symbol(symbol).set_style(style),
                }
            }
        }
    }

    /// The selection's name, and all that is known of it, as its box may be collapsed or its
    /// columns hidden.
    fn caption(&self) -> (String, String) {
        let Some((position, row)) = self.subject() else {
            return Default::default();
        };
        let node = &self.graph.nodes[position];
        let Some(row) = row else {
            let mut details = Vec::new();
            if !node.table.is_empty() {
                details.push(format!("in {}", node.table));
            }
            let shown = &self.diagram.graph;
            if shown.find(&node.key) == Some(self.selection.node) {
                for edge in self.selected_edges() {
                    details.push(shown.describe(&shown.edges[edge]));
                }
            }
            return (node.title.clone(), details.join(" · "));
        };

        let rest = node.rows[row + 1..]
            .iter()
            .take_while(|it| it.name.is_empty());
        let columns: Vec<&str> = std::iter::once(&node.rows[row])
            .chain(rest)
            .map(|it| it.column.as_str())
            .collect();
        let columns = columns.join(", ");

        let mut details = vec![node.rows[row].ty.clone()];
        if !columns.is_empty() {
            details.push(format!("in {columns}"));
        }
        for edge in self.graph.edges_at(position, row) {
            details.push(self.graph.describe(edge));
        }
        (
            format!("{}.{}", node.title, node.rows[row].name),
            details.join(" · "),
        )
    }
}
