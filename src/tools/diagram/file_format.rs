//! The formats in which a diagram is exported.

use std::io;
use std::path::Path;

use super::draw::raster::Raster;
use super::draw::{dot, mermaid};
use super::{Alphabet, Canvas, Diagram, inline_svg};

/// Of the characters that the font lacks, the few that a warning shows.
const MAX_MISSING_SHOWN: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Svg,
    Png,
    #[value(alias = "jpg")]
    Jpeg,
    Bmp,
    Dot,
    Mermaid,
}

pub struct Rendering {
    pub bytes: Vec<u8>,
    pub warning: Option<String>,
}

impl Format {
    /// For the message about an extension that is not known.
    pub const EXTENSIONS: &str = ".svg, .png, .jpg, .bmp, .dot, .mmd or .txt";

    pub fn of_file(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "txt" | "text" => Self::Text,
            "svg" => Self::Svg,
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "bmp" => Self::Bmp,
            "dot" | "gv" => Self::Dot,
            "mmd" | "mermaid" => Self::Mermaid,
            _ => return None,
        })
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::Bmp)
    }

    /// Graphviz and Mermaid place the boxes themselves.
    pub fn keeps_layout(self) -> bool {
        !matches!(self, Self::Dot | Self::Mermaid)
    }

    /// The alphabet matters only to text.
    pub fn render(self, diagram: &Diagram, alphabet: Alphabet) -> io::Result<Rendering> {
        let text = match self {
            Self::Text => Canvas::text(diagram, alphabet),
            Self::Svg => inline_svg(diagram, |_| None),
            Self::Dot => dot::write(&diagram.graph),
            Self::Mermaid => mermaid::write(&diagram.graph),
            Self::Png => return painted(diagram, Raster::png),
            Self::Jpeg => return painted(diagram, Raster::jpeg),
            Self::Bmp => return painted(diagram, |raster| Ok(raster.bmp())),
        };
        Ok(Rendering {
            bytes: text.into_bytes(),
            warning: None,
        })
    }
}

fn painted(diagram: &Diagram, encode: fn(&Raster) -> io::Result<Vec<u8>>) -> io::Result<Rendering> {
    let raster = Raster::of(diagram)
        .map_err(|fault| io::Error::other(format!("{fault}; draw less, or write SVG")))?;
    let missing: String = raster.missing.iter().take(MAX_MISSING_SHOWN).collect();
    let warning = (!missing.is_empty()).then(|| {
        format!("the built-in font lacks some characters, such as `{missing}`; SVG shows them all")
    });
    Ok(Rendering {
        bytes: encode(&raster)?,
        warning,
    })
}
