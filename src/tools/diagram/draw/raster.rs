//! PNG, JPEG and BMP, painted with an embedded font so that they are the same on every machine.

use std::collections::{BTreeSet, HashMap};
use std::io;

use tiny_skia::{
    Color, FillRule, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke, Transform,
};
use ttf_parser::{Face, OutlineBuilder};
use unicode_width::UnicodeWidthChar;

use super::scene::{BACKGROUND, CELL, Colour, STROKE_WIDTH, Scene, Shape, Step, TYPE_SIZE, Text};
use crate::tools::diagram::Diagram;

/// The first of these that keeps a picture within the limits is used. Below the last, its text
/// could not be read.
const SCALES: [f32; 3] = [2.0, 1.5, 1.0];
const MAX_PIXELS: f32 = 64e6;
/// JPEG's limit, and beyond what most viewers open.
const MAX_SIDE: f32 = 65_000.0;
const JPEG_QUALITY: u8 = 92;

pub struct Raster {
    width: u16,
    height: u16,
    /// Red, green and blue, from the top row down.
    pixels: Vec<u8>,
    /// Characters that the font has no shape for.
    pub missing: BTreeSet<char>,
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

#[derive(PartialEq, Eq, Hash)]
struct StampKey {
    letter: char,
    is_bold: bool,
    size_bits: u32,
    rgb: u32,
}

struct Painter {
    pixmap: Pixmap,
    scale: f32,
    regular: Face<'static>,
    bold: Face<'static>,
    /// Each letter is painted once in each weight, size and colour, and then stamped.
    stamps: HashMap<StampKey, Option<Pixmap>>,
    missing: BTreeSet<char>,
}

fn colour(of: Colour) -> Color {
    let [_, red, green, blue] = of.rgb.to_be_bytes();
    Color::from_rgba8(red, green, blue, u8::MAX)
}

fn paint(of: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color(colour(of));
    paint
}

fn path(steps: &[Step]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for step in steps {
        match *step {
            Step::Move((x, y)) => path.move_to(x, y),
            Step::Line((x, y)) => path.line_to(x, y),
            Step::Curve(round, (x, y)) => path.quad_to(round.0, round.1, x, y),
            Step::Close => path.close(),
        }
    }
    path.finish()
}

/// A letter whose origin is one pixel from the left and `size` from the top.
fn stamp(face: &Face<'_>, letter: char, size: f32, ink: Colour) -> Option<Pixmap> {
    let mut outline = Outline(PathBuilder::new());
    face.outline_glyph(face.glyph_index(letter).unwrap_or_default(), &mut outline)?;
    let mut stamp = Pixmap::new((size * 0.7) as u32 + 2, (size * 1.3) as u32)?;
    let unit = size / f32::from(face.units_per_em());
    let upright = Transform::from_row(unit, 0.0, 0.0, -unit, 1.0, size.round());
    stamp.fill_path(
        &outline.0.finish()?,
        &paint(ink),
        FillRule::Winding,
        upright,
        None,
    );
    Some(stamp)
}

impl Painter {
    fn draw(&mut self, shape: &Shape<'_>) {
        let zoom = Transform::from_scale(self.scale, self.scale);
        match shape {
            Shape::Text(text) => self.write(text),
            Shape::Path {
                steps,
                fill,
                stroke,
            } => {
                let Some(path) = path(steps) else { return };
                // Whole pixels keep upright and level lines sharp.
                let pen = Stroke {
                    width: (STROKE_WIDTH * self.scale).round() / self.scale,
                    ..Stroke::default()
                };
                if let Some(fill) = *fill {
                    self.pixmap
                        .fill_path(&path, &paint(fill), FillRule::Winding, zoom, None);
                }
                if let Some(stroke) = *stroke {
                    self.pixmap
                        .stroke_path(&path, &paint(stroke), &pen, zoom, None);
                }
            }
        }
    }

    fn write(&mut self, text: &Text<'_>) {
        let face = if text.is_bold {
            &self.bold
        } else {
            &self.regular
        };
        let size = text.size * self.scale;
        let mut x = text.at.0 * self.scale;
        let top = (text.at.1 * self.scale).round() - size.round();
        for letter in text.text.chars() {
            if face.glyph_index(letter).is_none() {
                self.missing.insert(letter);
            }
            let key = StampKey {
                letter,
                is_bold: text.is_bold,
                size_bits: size.to_bits(),
                rgb: text.colour.rgb,
            };
            if let Some(stamp) = self
                .stamps
                .entry(key)
                .or_insert_with(|| stamp(face, letter, size, text.colour))
            {
                let (left, plain) = (x.round() as i32 - 1, PixmapPaint::default());
                self.pixmap.draw_pixmap(
                    left,
                    top as i32,
                    stamp.as_ref(),
                    &plain,
                    Transform::identity(),
                    None,
                );
            }
            x += letter.width().unwrap_or(0) as f32 * CELL.0 * size / TYPE_SIZE;
        }
    }
}

impl Raster {
    pub fn of(diagram: &Diagram) -> io::Result<Self> {
        let scene = Scene::of(diagram);
        let (width, height) = scene.size;
        let too_large = || {
            io::Error::other(format!(
                "a picture of {width} × {height} pixels is too large to paint"
            ))
        };
        let fits = |scale: &f32| {
            width * height * scale * scale <= MAX_PIXELS && width.max(height) * scale <= MAX_SIDE
        };
        let scale = SCALES.into_iter().find(fits).ok_or_else(too_large)?;
        let (width, height) = ((width * scale) as u16, (height * scale) as u16);

        let mut pixmap = Pixmap::new(width.into(), height.into()).ok_or_else(too_large)?;
        pixmap.fill(colour(BACKGROUND));
        let face = |font| Face::parse(font, 0).map_err(io::Error::other);
        let mut painter = Painter {
            pixmap,
            scale,
            regular: face(dejavu::sans_mono::regular())?,
            bold: face(dejavu::sans_mono::bold())?,
            stamps: HashMap::new(),
            missing: BTreeSet::new(),
        };
        for shape in scene.groups.iter().flat_map(|(_, shapes)| shapes) {
            painter.draw(shape);
        }

        let mut pixels = Vec::with_capacity(usize::from(width) * usize::from(height) * 3);
        for rgba in painter.pixmap.data().chunks_exact(4) {
            pixels.extend_from_slice(&rgba[..3]);
        }
        Ok(Self {
            width,
            height,
            pixels,
            missing: painter.missing,
        })
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width.into(), self.height.into());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(file)
    }

    pub fn jpeg(&self) -> io::Result<Vec<u8>> {
        let mut file = Vec::new();
        let encoder = jpeg_encoder::Encoder::new(&mut file, JPEG_QUALITY);
        encoder
            .encode(
                &self.pixels,
                self.width,
                self.height,
                jpeg_encoder::ColorType::Rgb,
            )
            .map_err(io::Error::other)?;
        Ok(file)
    }

    /// Uncompressed, at 24 bits: blue first, the bottom row first, and each row padded to four
    /// bytes.
    pub fn bmp(&self) -> Vec<u8> {
        const HEADERS: u32 = 14 + 40;
        const ONE_PLANE_OF_24_BITS: u32 = 1 | 24 << 16;
        const PIXELS_PER_METRE: u32 = 3780;
        let (width, height) = (u32::from(self.width), u32::from(self.height));
        let stride = (width * 3).next_multiple_of(4);
        let of_file = [HEADERS + stride * height, 0, HEADERS];
        let of_image = [
            40,
            width,
            height,
            ONE_PLANE_OF_24_BITS,
            0,
            0,
            PIXELS_PER_METRE,
            PIXELS_PER_METRE,
            0,
            0,
        ];
        let mut file = b"BM".to_vec();
        file.extend(
            of_file
                .into_iter()
                .chain(of_image)
                .flat_map(u32::to_le_bytes),
        );
        for row in self.pixels.chunks_exact(width as usize * 3).rev() {
            for pixel in row.chunks_exact(3) {
                file.extend_from_slice(&[pixel[2], pixel[1], pixel[0]]);
            }
            file.resize(file.len() + stride as usize - row.len(), 0);
        }
        file
    }
}
