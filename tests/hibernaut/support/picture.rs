//! A terminal's screen as SVG, with a line for each row.

use std::fmt::Write;

use hibernaut::base::text::escape_markup;
use vt100::{Cell, Color, Screen};

const CELL: (f32, f32) = (8.4, 16.0);
const MARGIN: f32 = 10.0;
const PAPER: &str = "#1c1c1c";
const INK: &str = "#d0d0d0";

/// By xterm's cube of colours and its greys. The dark theme uses no others.
fn colour(colour: Color) -> Option<String> {
    let [red, green, blue] = match colour {
        Color::Default => return None,
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(index @ 16..) => {
            [36, 6, 1].map(|step| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / step % 6)])
        }
        other => panic!("{other:?} depends on the terminal"),
    };
    Some(format!("#{red:02x}{green:02x}{blue:02x}"))
}

fn look(cell: &Cell) -> (Color, Color, bool, bool) {
    (cell.fgcolor(), cell.bgcolor(), cell.bold(), cell.inverse())
}

/// Cells that look alike.
fn stretch(cells: &[&Cell], x: f32, y: f32) -> String {
    let (mut svg, width) = (String::new(), cells.len() as f32 * CELL.0);
    let mut ink = colour(cells[0].fgcolor()).unwrap_or(INK.to_owned());
    let mut paper = colour(cells[0].bgcolor()).unwrap_or(PAPER.to_owned());
    if cells[0].inverse() {
        std::mem::swap(&mut ink, &mut paper);
    }
    if paper != PAPER {
        write!(
            svg,
            r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{}" fill="{paper}"/>"#,
            CELL.1
        )
        .unwrap();
    }
    let shown = cells.iter().filter(|cell| !cell.is_wide_continuation());
    let text: String = shown
        .map(|cell| {
            if cell.has_contents() {
                cell.contents()
            } else {
                " "
            }
        })
        .collect();
    if !text.trim().is_empty() {
        let (y, weight) = (
            y + 12.5,
            if cells[0].bold() {
                r#" font-weight="bold""#
            } else {
                ""
            },
        );
        let text = escape_markup(&text).replace(' ', "\u{a0}");
        write!(
            svg,
            r#"<text x="{x:.1}" y="{y}" textLength="{width:.1}" fill="{ink}"{weight}>{text}</text>"#
        )
        .unwrap();
    }
    svg
}

pub fn svg(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) = (
        f32::from(columns) * CELL.0 + 2.0 * MARGIN,
        f32::from(rows) * CELL.1 + 2.0 * MARGIN,
    );
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} \
         {height}\" font-size=\"14\" \
         font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\">\n\
         <rect width=\"100%\" height=\"100%\" rx=\"8\" fill=\"{PAPER}\"/>\n"
    );
    for row in 0..rows {
        let cells: Vec<&Cell> = (0..columns)
            .filter_map(|column| screen.cell(row, column))
            .collect();
        let mut x = MARGIN;
        for alike in cells.chunk_by(|one, next| look(one) == look(next)) {
            svg += &stretch(alike, x, MARGIN + f32::from(row) * CELL.1);
            x += alike.len() as f32 * CELL.0;
        }
        svg.push('\n');
    }
    svg + "</svg>\n"
}
