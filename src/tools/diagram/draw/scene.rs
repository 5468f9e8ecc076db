//! A diagram as shapes in pixels, which SVG writes out and the rasteriser paints.

use std::collections::HashSet;

use super::{Caption, CellRole, captions};
use crate::tools::diagram::{Diagram, Kind, Multiplicity, Point, Tip};

/// The size of a cell, and of the type that fills it.
pub const CELL: (f32, f32) = (8.0, 18.0);
pub const TYPE_SIZE: f32 = 13.25;
const SMALL_TYPE_SIZE: f32 = 11.0;
pub const STROKE_WIDTH: f32 = 1.2;
const MARGIN: f32 = 16.0;
const RADIUS: f32 = 6.0;
/// From the middle of a row down to where its letters stand.
const BASELINE: f32 = 4.5;

/// A position or a size in pixels: x, then y.
pub type Pixel = (f32, f32);

#[derive(Clone, Copy, PartialEq)]
pub struct Colour {
    /// Its class in SVG, by which a page can give it another value.
    pub class: &'static str,
    pub rgb: u32,
}

const fn colour(class: &'static str, rgb: u32) -> Colour {
    Colour { class, rgb }
}

pub const BACKGROUND: Colour = colour("paper", 0xffffff);
const TEXT: Colour = colour("text", 0x1d2330);
const MUTED: Colour = colour("quiet", 0x5f6878);
const LINE: Colour = colour("line", 0x566074);
const BORDER: Colour = colour("border", 0x8b95a7);
const KEY: Colour = colour("key", 0xb25e00);
const COLUMN: Colour = colour("column", 0x1f6646);
const COLUMNS: Colour = colour("columns", 0xf5faf7);

pub fn heading(kind: Kind) -> Colour {
    match kind {
        Kind::Entity => colour("entity", 0xd9e7fb),
        Kind::Component => colour("component", 0xfcefd0),
        Kind::Table => colour("table", 0xdcf0e3),
    }
}

#[derive(Clone, Copy)]
pub enum Step {
    Move(Pixel),
    Line(Pixel),
    /// Round the first point, to the second.
    Curve(Pixel, Pixel),
    Close,
}

pub struct Text<'d> {
    /// Where its first letter stands.
    pub at: Pixel,
    pub text: &'d str,
    pub colour: Colour,
    pub size: f32,
    pub is_bold: bool,
}

pub enum Shape<'d> {
    Path {
        steps: Vec<Step>,
        fill: Option<Colour>,
        stroke: Option<Colour>,
    },
    Text(Text<'d>),
}

/// What a group of shapes shows.
#[derive(Clone, Copy)]
pub enum Subject {
    Node(usize),
    Edge(usize),
    Legend,
}

pub struct Scene<'d> {
    pub size: Pixel,
    pub groups: Vec<(Subject, Vec<Shape<'d>>)>,
}

/// Through the points, with each corner rounded by its radius.
fn rounded(points: &[(Pixel, f32)]) -> Vec<Step> {
    let mut steps = vec![Step::Move(points[0].0)];
    for three in points.windows(3) {
        let (corner, radius) = three[1];
        let towards = |(x, y): Pixel| {
            let length = (x - corner.0).hypot(y - corner.1).max(f32::EPSILON);
            let share = (radius / length).min(0.5);
            (
                corner.0 + (x - corner.0) * share,
                corner.1 + (y - corner.1) * share,
            )
        };
        steps.push(Step::Line(towards(three[0].0)));
        if radius > 0.0 {
            steps.push(Step::Curve(corner, towards(three[2].0)));
        }
    }
    steps.push(Step::Line(points[points.len() - 1].0));
    steps
}

fn polygon<'d>(
    corners: &[(Pixel, f32)],
    fill: Option<Colour>,
    stroke: Option<Colour>,
) -> Shape<'d> {
    let (first, last) = (corners[0].0, corners[corners.len() - 1].0);
    let start = [((first.0.midpoint(last.0), first.1.midpoint(last.1)), 0.0)];
    let mut steps = rounded(&[&start, corners, &start].concat());
    steps.pop();
    steps.push(Step::Close);
    Shape::Path {
        steps,
        fill,
        stroke,
    }
}

fn line<'d>(points: &[Pixel], colour: Colour) -> Shape<'d> {
    let corners: Vec<_> = points.iter().map(|point| (*point, RADIUS)).collect();
    Shape::Path {
        steps: rounded(&corners),
        fill: None,
        stroke: Some(colour),
    }
}

/// It touches its box at the point, and lies on the side that `away` points to.
fn tip<'d>(tip: Tip, (x, y): Pixel, away: f32) -> Option<Shape<'d>> {
    let outline: &[Pixel] = match tip {
        Tip::Plain => return None,
        Tip::Owner => &[(1.0, -3.0), (7.0, -3.0), (7.0, 3.0), (1.0, 3.0)],
        Tip::Arrow => &[(1.5, 0.0), (9.5, -3.5), (9.5, 3.5)],
        Tip::Superclass => &[(1.0, 0.0), (13.0, -6.5), (13.0, 6.5)],
        Tip::Whole => &[(1.0, 0.0), (8.0, -4.0), (15.0, 0.0), (8.0, 4.0)],
    };
    // A dot is a square with its corners fully rounded.
    let radius = if tip == Tip::Owner { 3.0 } else { 0.0 };
    let fill = if tip == Tip::Superclass {
        BACKGROUND
    } else {
        LINE
    };
    let corners: Vec<_> = outline
        .iter()
        .map(|(far, aside)| ((x + far * away, y + aside), radius))
        .collect();
    Some(polygon(&corners, Some(fill), Some(LINE)))
}

fn small(at: Pixel, text: &str, colour: Colour) -> Shape<'_> {
    Shape::Text(Text {
        at,
        text,
        colour,
        size: SMALL_TYPE_SIZE,
        is_bold: false,
    })
}

/// Of our own words, which are all ASCII.
fn small_width(text: &str) -> f32 {
    text.len() as f32 * CELL.0 * SMALL_TYPE_SIZE / TYPE_SIZE
}

struct SceneBuilder<'d> {
    diagram: &'d Diagram,
}

impl<'d> SceneBuilder<'d> {
    /// The middle of a cell.
    fn centre_of(&self, x: i32, y: i32) -> Pixel {
        let (x, y) = (
            (x - self.diagram.bounds.x) as f32,
            (y - self.diagram.bounds.y) as f32,
        );
        (MARGIN + (x + 0.5) * CELL.0, MARGIN + (y + 0.5) * CELL.1)
    }

    fn node(&self, node: usize) -> Vec<Shape<'d>> {
        let (block, kind) = (
            &self.diagram.blocks[node],
            self.diagram.graph.nodes[node].kind,
        );
        let (left, top) = self.centre_of(block.area.x, block.area.y);
        let (right, bottom) = self.centre_of(block.area.right() - 1, block.area.bottom() - 1);
        let divider = block.divider().map(|x| self.centre_of(x, 0).0);
        let rule = block.rule().map(|y| self.centre_of(0, y).1);
        let panel = |(x, y): Pixel, (far, low): Pixel, fill, stroke| {
            let is_outer = |(x, y): Pixel| [left, right].contains(&x) && [top, bottom].contains(&y);
            let corners = [(x, y), (far, y), (far, low), (x, low)]
                .map(|it| (it, if is_outer(it) { RADIUS } else { 0.0 }));
            polygon(&corners, fill, stroke)
        };
        let under_header = rule.unwrap_or(bottom);
        let mut shapes = vec![
            panel((left, top), (right, bottom), Some(BACKGROUND), None),
            panel(
                (left, top),
                (divider.unwrap_or(right), under_header),
                Some(heading(kind)),
                None,
            ),
        ];
        if let Some(x) = divider {
            shapes.push(panel((x, top), (right, bottom), Some(COLUMNS), None));
            shapes.push(panel(
                (x, top),
                (right, under_header),
                Some(heading(Kind::Table)),
                None,
            ));
            shapes.push(line(&[(x, top), (x, bottom)], BORDER));
        }
        shapes.extend(rule.map(|y| line(&[(left, y), (right, y)], BORDER)));
        shapes.push(panel((left, top), (right, bottom), None, Some(BORDER)));
        let captions = captions(self.diagram, node);
        shapes.extend(captions.into_iter().map(|it| self.caption(it)));
        shapes
    }

    fn caption(&self, caption: Caption<'d>) -> Shape<'d> {
        let colour = match caption.role {
            CellRole::Note | CellRole::Type => MUTED,
            CellRole::Key => KEY,
            CellRole::Column | CellRole::Title(Kind::Table) => COLUMN,
            _ => TEXT,
        };
        let (x, y) = self.centre_of(caption.at.x, caption.at.y);
        Shape::Text(Text {
            at: (x - CELL.0 / 2.0, y + BASELINE),
            text: caption.text,
            colour,
            size: TYPE_SIZE,
            is_bold: matches!(caption.role, CellRole::Title(_) | CellRole::Key),
        })
    }

    /// An end that several edges share is labelled once.
    fn edge(&self, edge: usize, labelled: &mut HashSet<Point>) -> Vec<Shape<'d>> {
        let mut points: Vec<Pixel> = self.diagram.lines[edge]
            .iter()
            .map(|point| self.centre_of(point.x, point.y))
            .collect();
        let places = [0, points.len() - 1];
        let mut shapes = Vec::new();
        for ((end, (at, away)), place) in self.diagram.graph.edges[edge]
            .ends()
            .into_iter()
            .zip(self.diagram.tips(edge))
            .zip(places)
        {
            let (x, y) = self.centre_of(at.x - away, at.y);
            points[place] = (x, y);
            shapes.extend(tip(end.tip, (x, y), away as f32));
            if labelled.insert(at) && end.multiplicity != Multiplicity::Unstated {
                let label = end.multiplicity.label();
                let start = if away > 0 {
                    x + 15.0
                } else {
                    x - 15.0 - small_width(label)
                };
                // An asterisk already stands high.
                let lift = if end.multiplicity == Multiplicity::Many {
                    1.0
                } else {
                    4.0
                };
                shapes.push(small((start, y - lift), label, TEXT));
            }
        }
        shapes.insert(0, line(&points, LINE));
        shapes
    }

    /// Explains the tips that are in use, in rows from `top` that keep within `width`. Also says
    /// where they end.
    fn legend(&self, top: f32, width: f32) -> (Vec<Shape<'d>>, f32) {
        let graph = &self.diagram.graph;
        let (owner, target) = if graph.nodes.iter().any(|node| node.kind == Kind::Table) {
            ("foreign key", "referenced table")
        } else {
            ("owning side", "one-way target")
        };
        let entries = [
            (Tip::Owner, owner),
            (Tip::Arrow, target),
            (Tip::Superclass, "superclass"),
            (Tip::Whole, "embeds"),
        ];
        let is_used = |tip: Tip| {
            graph
                .edges
                .iter()
                .any(|it| it.from.tip == tip || it.to.tip == tip)
        };
        let left = MARGIN + CELL.0 / 2.0;
        let mut shapes = Vec::new();
        let (mut x, mut y) = (f32::INFINITY, top);
        for (mark, words) in entries.into_iter().filter(|(tip, _)| is_used(*tip)) {
            let needed = 32.0 + small_width(words);
            if x + needed > width - MARGIN {
                (x, y) = (left, y + CELL.1);
            }
            shapes.push(line(&[(x + 1.0, y), (x + 26.0, y)], LINE));
            shapes.extend(tip(mark, (x, y), 1.0));
            shapes.push(small((x + 32.0, y + 4.0), words, MUTED));
            x += needed + 24.0;
        }
        (shapes, y)
    }
}

impl<'d> Scene<'d> {
    pub fn of(diagram: &'d Diagram) -> Self {
        let builder = SceneBuilder { diagram };
        let bounds = diagram.bounds;
        let mut labelled = HashSet::new();
        let width = 2.0 * MARGIN + bounds.width as f32 * CELL.0;
        let (legend, bottom) = builder.legend(MARGIN + bounds.height as f32 * CELL.1, width);
        let edges = (0..diagram.lines.len())
            .map(|edge| (Subject::Edge(edge), builder.edge(edge, &mut labelled)));
        let nodes = (0..diagram.blocks.len()).map(|node| (Subject::Node(node), builder.node(node)));
        Self {
            size: (width, bottom + MARGIN),
            groups: edges
                .chain(nodes)
                .chain([(Subject::Legend, legend)])
                .collect(),
        }
    }
}
