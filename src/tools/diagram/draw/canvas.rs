//! A part of a diagram as characters, for the terminal and for text.

use unicode_segmentation::UnicodeSegmentation;

use super::{Ink, captions};
use crate::base::text::width;
use crate::tools::diagram::{Area, Diagram, Kind, Point, Tip};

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
    arms: u8,
    /// Where the line through it ends, which tells lines that join from lines that cross.
    bound_for: Point,
    is_square: bool,
    pub ink: Ink,
    /// Part of a box or a line that was asked to stand out.
    pub is_marked: bool,
}

pub struct Canvas<'d> {
    window: Area,
    alphabet: Alphabet,
    cells: Vec<Cell<'d>>,
}

impl Alphabet {
    fn tip(self, tip: Tip, points_left: bool) -> Option<&'static str> {
        let [unicode, ascii] = match (tip, points_left) {
            (Tip::Plain, _) => return None,
            (Tip::Owner, _) => ["●", "o"],
            (Tip::Whole, _) => ["◆", "@"],
            (Tip::Arrow, true) => ["◂", "<"],
            (Tip::Arrow, false) => ["▸", ">"],
            (Tip::Superclass, true) => ["◁", "<|"],
            (Tip::Superclass, false) => ["▷", "|>"],
        };
        Some(if self == Self::Ascii { ascii } else { unicode })
    }

    /// Letters in names stay as they are. Only our own marks have a stand-in.
    fn spell(self, grapheme: &str) -> &str {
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
        marked: (Option<usize>, &[usize]),
    ) -> Self {
        let size = usize::try_from(window.width * window.height).unwrap_or(0);
        let mut canvas = Self {
            window,
            alphabet,
            cells: vec![Cell::default(); size],
        };
        for (edge, line) in diagram.lines.iter().enumerate() {
            let pen = Cell {
                bound_for: line[line.len() - 1],
                is_marked: marked.1.contains(&edge),
                ..Cell::default()
            };
            line.windows(2)
                .for_each(|pair| canvas.stroke(pair[0], pair[1], pen));
        }
        (0..diagram.lines.len()).for_each(|edge| canvas.label(diagram, edge));
        for node in
            (0..diagram.blocks.len()).filter(|node| diagram.blocks[*node].area.meets(window))
        {
            canvas.frame(diagram, node, marked.0 == Some(node));
            captions(diagram, node)
                .iter()
                .for_each(|caption| canvas.write(caption.at, caption.text, caption.ink));
        }
        canvas
    }

    /// The whole diagram, as lines of text.
    pub fn text(diagram: &Diagram, alphabet: Alphabet) -> String {
        let (bounds, mut text) = (diagram.bounds, String::new());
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
        let position = self
            .window
            .contains(at)
            .then(|| (at.y - self.window.y) * self.window.width + at.x - self.window.x);
        self.cells.get_mut(position? as usize)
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
                    Some(cell) if cell.bound_for == pen.bound_for => {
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
                (0, self.alphabet.tip(end.tip, away > 0).unwrap_or_default()),
                (2, end.count),
            ] {
                let x = if away > 0 {
                    at.x + gap
                } else {
                    at.x + 1 - gap - width(text) as i32
                };
                self.write(Point { x, ..at }, text, Ink::Line);
            }
        }
    }

    fn frame(&mut self, diagram: &Diagram, node: usize, is_marked: bool) {
        let (block, is_square) = (
            &diagram.blocks[node],
            diagram.graph.nodes[node].kind != Kind::Component,
        );
        let (left, top, right, bottom) = (
            block.area.x,
            block.area.y,
            block.area.right() - 1,
            block.area.bottom() - 1,
        );
        let pen = Cell {
            ink: Ink::Border,
            is_square,
            is_marked,
            ..Cell::default()
        };
        for y in [top, bottom].into_iter().chain(block.rule()) {
            self.stroke(Point { x: left, y }, Point { x: right, y }, pen);
        }
        for x in [left, right].into_iter().chain(block.divider()) {
            self.stroke(Point { x, y: top }, Point { x, y: bottom }, pen);
        }
    }

    /// A wide character is left out where the window's edge would cut it.
    fn write(&mut self, Point { mut x, y }: Point, text: &'d str, ink: Ink) {
        for grapheme in text.graphemes(true) {
            let (end, spelled) = (x + width(grapheme) as i32, self.alphabet.spell(grapheme));
            let fits = x >= self.window.x && end <= self.window.right();
            for (x, text) in (x..end)
                .zip(std::iter::once(spelled).chain(std::iter::repeat("")))
                .filter(|_| fits)
            {
                self.cell(Point { x, y })
                    .into_iter()
                    .for_each(|cell| (cell.text, cell.ink) = (Some(text), ink));
            }
            x = end;
        }
    }
}
