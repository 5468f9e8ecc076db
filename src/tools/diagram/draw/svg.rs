//! SVG. Colours are attributes, which every viewer knows, and classes too, which a page can
//! restyle.

use std::fmt::Write;

use super::scene::{Colour, PAPER, STROKE_WIDTH, Scene, Shape, Spot, Step, Subject, TYPE_SIZE};
use crate::base::text::escape_markup;
use crate::tools::diagram::{Diagram, Node};

const FONTS: &str = "'DejaVu Sans Mono', Menlo, Consolas, 'Liberation Mono', monospace";

fn escaped(text: &str) -> String {
    escape_markup(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn number(value: f32) -> f32 {
    (value * 10.0).round() / 10.0
}

fn path(steps: &[Step]) -> String {
    let spot = |(x, y): Spot| format!("{} {}", number(x), number(y));
    let step = |step: &Step| match *step {
        Step::Move(to) => format!("M{}", spot(to)),
        Step::Line(to) => format!("L{}", spot(to)),
        Step::Curve(round, to) => format!("Q{} {}", spot(round), spot(to)),
        Step::Close => "Z".to_owned(),
    };
    steps.iter().map(step).collect()
}

fn paint(fill: Option<Colour>, stroke: Option<Colour>) -> String {
    let used = || {
        [("fill", fill), ("stroke", stroke)]
            .into_iter()
            .filter_map(|(part, it)| Some((part, it?)))
    };
    let classes: Vec<String> = used()
        .map(|(part, colour)| format!("{part}-{}", colour.0))
        .collect();
    let values: String = used()
        .map(|(part, colour)| format!(" {part}=\"#{:06x}\"", colour.1))
        .collect();
    format!("class=\"{}\"{values}", classes.join(" "))
}

fn element(shape: &Shape<'_>) -> String {
    match shape {
        Shape::Path {
            steps,
            fill,
            stroke,
        } => format!("<path {} d=\"{}\"/>\n", paint(*fill, *stroke), path(steps)),
        Shape::Text(text) => {
            let (x, y, paint) = (
                number(text.at.0),
                number(text.at.1),
                paint(Some(text.colour), None),
            );
            let size = if text.size == TYPE_SIZE {
                String::new()
            } else {
                format!(" font-size=\"{}\"", text.size)
            };
            let weight = if text.is_bold {
                " font-weight=\"bold\""
            } else {
                ""
            };
            format!(
                "<text x=\"{x}\" y=\"{y}\" {paint}{size}{weight}>{}</text>\n",
                escaped(text.text)
            )
        }
    }
}

/// An `<svg>` element, which is also a whole file. A box is a link wherever `link` gives it an
/// address.
pub fn inline_svg(diagram: &Diagram, link: impl Fn(&Node) -> Option<String>) -> String {
    let (scene, graph) = (Scene::of(diagram), &diagram.graph);
    let (width, height) = scene.size;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"{FONTS}\" font-size=\"{TYPE_SIZE}\" fill=\"none\" stroke-width=\"{STROKE_WIDTH}\">\n\
         <rect width=\"{width}\" height=\"{height}\" {}/>\n",
        paint(Some(PAPER), None)
    );
    for (subject, shapes) in &scene.groups {
        let (tag, attributes, title) = match *subject {
            Subject::Node(node) => match link(&graph.nodes[node]) {
                Some(address) => (
                    "a",
                    format!("class=\"node\" href=\"{}\"", escaped(&address)),
                    None,
                ),
                None => ("g", "class=\"node\"".to_owned(), None),
            },
            Subject::Edge(edge) => (
                "g",
                "class=\"edge\"".to_owned(),
                Some(graph.describe(&graph.edges[edge])),
            ),
            Subject::Legend => ("g", "class=\"legend\"".to_owned(), None),
        };
        let title = title
            .map(|words| format!("<title>{}</title>", escaped(&words)))
            .unwrap_or_default();
        let _ = writeln!(
            svg,
            "<{tag} {attributes}>{title}\n{}</{tag}>",
            shapes.iter().map(element).collect::<String>()
        );
    }
    svg + "</svg>\n"
}
