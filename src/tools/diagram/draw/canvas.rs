//! A part of a diagram as characters, for the terminal and for text.

use unicode_segmentation::UnicodeSegmentation;

use super::{CellRole, captions};
use crate::base::text::width;
use crate::tools::diagram::{Area, Block, Diagram, Kind, Point, Tip};

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

/// By the directions in which a line leaves the cell.
const ROUND: [&str; 16] = [
    " ", "│", "│", "│", "─", "╯", "╮", "┤", "─", "╰", "╭", "├", "─", "┴", "┬", "┼",
];
const SQUARE: [&str; 16] = [
    " ", "│", "│", "│", "─", "┘", "┐", "┤", "─", "└", "┌", "├", "─", "┴", "┬", "┼",
];
const ASCII: [&str; 16] = [
    " ", "|", "|", "|", "-", "+", "+", "+", "-", "+", "+", "+", "-", "+", "+", "+",
];

/// Text is drawn so many rows at a time, which bounds the memory that a huge diagram takes.
const BAND: i32 = 256;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Alphabet {
    #[default]
    Unicode,
    Ascii,
}

#[derive(Clone, Copy, Default)]
pub struct Cell<'d> {
    /// Empty where a wide character to the left covers the cell.
    text: Option<&'d str>,
    /// The directions in which a line leaves it.
    arms: u8,
    /// Where the line through it ends, which tells lines that join from lines that cross.
    destination: Point,
    is_square: bool,
    pub role: CellRole,
    /// Part of a box or a line that was asked to stand out.
    pub is_marked: bool,
}

pub struct Canvas<'d> {
    window: Area,
    alphabet: Alphabet,
    cells: Vec<Cell<'d>>,
}

impl Alphabet {
    /// `away` is the step along the row that leads away from the box.
    fn tip(self, tip: Tip, away: i32) -> &'static str {
        let points_left = away > 0;
        let [unicode, ascii] = match tip {
            Tip::Plain => ["", ""],
            Tip::Owner => ["●", "o"],
            Tip::Whole => ["◆", "@"],
            Tip::Arrow if points_left => ["◂", "<"],
            Tip::Arrow => ["▸", ">"],
            Tip::Superclass if points_left => ["◁", "<|"],
            Tip::Superclass => ["▷", "|>"],
        };
        if self == Self::Ascii { ascii } else { unicode }
    }

    /// Letters in names stay as they are. Only our own marks have a stand-in.
    fn substitute(self, grapheme: &str) -> &str {
        match (self, grapheme) {
            (Self::Ascii, "…") => "~",
            _ => grapheme,
        }
    }
}

impl<'d> Canvas<'d> {
    /// What lies in `window`. The marked node and edges stand out.
    pub fn new(
        diagram: &'d Diagram,
        window: Area,
        alphabet: Alphabet,
        (marked_node, marked_edges): (Option<usize>, &[usize]),
    ) -> Self {
        let size = usize::try_from(window.width * window.height).unwrap_or(0);
        let mut canvas = Self {
            window,
            alphabet,
            cells: vec![Cell::default(); size],
        };
        for (edge, line) in diagram.lines.iter().enumerate() {
            let pen = Cell {
                destination: line[line.len() - 1],
                is_marked: marked_edges.contains(&edge),
                ..Cell::default()
            };
            for pair in line.windows(2) {
                canvas.stroke(pair[0], pair[1], pen);
            }
        }
        for edge in 0..diagram.lines.len() {
            canvas.label(diagram, edge);
        }
        for (node, block) in diagram.blocks.iter().enumerate() {
            if !block.area.intersects(window) {
                continue;
            }
            let pen = Cell {
                role: CellRole::Border,
                is_square: diagram.graph.nodes[node].kind != Kind::Component,
                is_marked: marked_node == Some(node),
                ..Cell::default()
            };
            canvas.frame(block, pen);
            for caption in captions(diagram, node) {
                canvas.write(caption.at, caption.text, caption.role);
            }
        }
        canvas
    }

    /// The whole diagram, as lines of text.
    pub fn text(diagram: &Diagram, alphabet: Alphabet) -> String {
        let bounds = diagram.bounds;
        let mut text = String::new();
        for y in (bounds.y..bounds.bottom()).step_by(BAND as usize) {
            let band = Area {
                y,
                height: BAND.min(bounds.bottom() - y),
                ..bounds
            };
            let canvas = Canvas::new(diagram, band, alphabet, (None, &[]));
            for row in canvas.rows() {
                text.extend(row.iter().map(|cell| canvas.symbol(cell)));
                text.truncate(text.trim_end_matches(' ').len());
                text.push('\n');
            }
        }
        text
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Cell<'d>]> {
        self.cells.chunks(self.window.width.max(1) as usize)
    }

    pub fn symbol(&self, cell: &Cell<'d>) -> &'d str {
        let lines = match self.alphabet {
            Alphabet::Ascii => &ASCII,
            Alphabet::Unicode if cell.is_square => &SQUARE,
            Alphabet::Unicode => &ROUND,
        };
        cell.text.unwrap_or(lines[usize::from(cell.arms)])
    }

    fn cell(&mut self, at: Point) -> Option<&mut Cell<'d>> {
        let window = self.window;
        if !window.contains(at) {
            return None;
        }
        let position = (at.y - window.y) * window.width + at.x - window.x;
        self.cells.get_mut(position as usize)
    }

    /// Where two lines cross, the upright one passes over, so that a crossing never looks like a
    /// junction.
    fn stroke(&mut self, from: Point, to: Point, pen: Cell<'d>) {
        let (reach, window) = (Area::between(from, to), self.window);
        for y in reach.y.max(window.y)..reach.bottom().min(window.bottom()) {
            for x in reach.x.max(window.x)..reach.right().min(window.right()) {
                let ways = [
                    (y > reach.y, UP),
                    (y + 1 < reach.bottom(), DOWN),
                    (x > reach.x, LEFT),
                    (x + 1 < reach.right(), RIGHT),
                ];
                let arms = ways
                    .iter()
                    .filter(|(goes_on, _)| *goes_on)
                    .map(|(_, arm)| arm)
                    .sum();
                match self.cell(Point { x, y }) {
                    Some(cell) if cell.destination == pen.destination => {
                        *cell = Cell {
                            arms: cell.arms | arms,
                            is_marked: cell.is_marked || pen.is_marked,
                            ..pen
                        };
                    }
                    Some(cell) if cell.arms == 0 || from.x == to.x => *cell = Cell { arms, ..pen },
                    _ => {}
                }
            }
        }
    }

    fn label(&mut self, diagram: &'d Diagram, edge: usize) {
        for (end, (at, away)) in diagram.graph.edges[edge]
            .ends()
            .into_iter()
            .zip(diagram.tips(edge))
        {
            for (gap, text) in [
                (0, self.alphabet.tip(end.tip, away)),
                (2, end.multiplicity.label()),
            ] {
                let x = if away > 0 {
                    at.x + gap
                } else {
                    at.x + 1 - gap - width(text) as i32
                };
                self.write(Point { x, ..at }, text, CellRole::Line);
            }
        }
    }

    fn frame(&mut self, block: &Block, pen: Cell<'d>) {
        let (left, right) = (block.area.x, block.area.right() - 1);
        let (top, bottom) = (block.area.y, block.area.bottom() - 1);
        for y in [top, bottom].into_iter().chain(block.rule()) {
            self.stroke(Point { x: left, y }, Point { x: right, y }, pen);
        }
        for x in [left, right].into_iter().chain(block.divider()) {
            self.stroke(Point { x, y: top }, Point { x, y: bottom }, pen);
        }
    }

    /// A wide character is left out where the window's edge would cut it.
    fn write(&mut self, Point { mut x, y }: Point, text: &'d str, role: CellRole) {
        for grapheme in text.graphemes(true) {
            let end = x + width(grapheme) as i32;
            if x >= self.window.x && end <= self.window.right() {
                // The first cell holds the character, and any others that it covers hold nothing.
                let mut shown = self.alphabet.substitute(grapheme);
                for x in x..end {
                    if let Some(cell) = self.cell(Point { x, y }) {
                        cell.text = Some(shown);
                        cell.role = role;
                    }
                    shown = "";
                }
            }
            x = end;
        }
    }
}
