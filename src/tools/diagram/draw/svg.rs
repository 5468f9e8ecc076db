//! SVG. Colours are attributes, which every viewer knows, and classes too, which a page can
//! restyle.

use std::fmt::Write;

use super::scene::{
    BACKGROUND, Colour, Pixel, STROKE_WIDTH, Scene, Shape, Step, Subject, TYPE_SIZE,
};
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
    let point = |(x, y): Pixel| format!("{} {}", number(x), number(y));
    let step = |step: &Step| match *step {
        Step::Move(to) => format!("M{}", point(to)),
        Step::Line(to) => format!("L{}", point(to)),
        Step::Curve(round, to) => format!("Q{} {}", point(round), point(to)),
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
        .map(|(part, colour)| format!("{part}-{}", colour.class))
        .collect();
    let values: String = used()
        .map(|(part, colour)| format!(" {part}=\"#{:06x}\"", colour.rgb))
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
            let (x, y) = (number(text.at.0), number(text.at.1));
            let paint = paint(Some(text.colour), None);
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
    let background = paint(Some(BACKGROUND), None);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\" font-size=\"{TYPE_SIZE}\" \
         fill=\"none\" stroke-width=\"{STROKE_WIDTH}\">\n\
         <rect width=\"{width}\" height=\"{height}\" {background}/>\n"
    );
    for (subject, shapes) in &scene.groups {
        let body: String = shapes.iter().map(element).collect();
        let _ = match *subject {
            Subject::Node(node) => match link(&graph.nodes[node]) {
                Some(address) => {
                    let address = escaped(&address);
                    writeln!(svg, "<a class=\"node\" href=\"{address}\">\n{body}</a>")
                }
                None => writeln!(svg, "<g class=\"node\">\n{body}</g>"),
            },
            Subject::Edge(edge) => {
                let title = escaped(&graph.describe(&graph.edges[edge]));
                writeln!(svg, "<g class=\"edge\"><title>{title}</title>\n{body}</g>")
            }
            Subject::Legend => writeln!(svg, "<g class=\"legend\">\n{body}</g>"),
        };
    }
    svg + "</svg>\n"
}
