//! Saving the diagram as it stands on the screen.

use std::io;
use std::path::PathBuf;

use super::{DiagramCommand, DiagramScreen};
use crate::base::{atomic, names, platform};
use crate::tools::diagram::Format;
use crate::tui::context::Context;
use crate::tui::dialogs::{Prompt, confirm_replacing};
use crate::tui::request::{Request, ScreenMessage};
use crate::tui::widgets::Field;

pub struct SaveDiagram {
    path: PathBuf,
    format: Format,
}

impl ScreenMessage for SaveDiagram {}

impl DiagramScreen {
    pub(super) fn ask_file_name(&self, cx: &mut Context<'_>) {
        if self.diagram.blocks.is_empty() {
            return cx.tell("There is no diagram to save.");
        }
        let graph = &self.diagram.graph;
        let centre = &graph.nodes[graph.find(&self.state.centre).unwrap_or(0)];
        let field = Field::new(&(names::identifier(&centre.title) + ".svg")).selected();
        let help = format!("End the name in {}.", Format::EXTENSIONS);

        cx.open(Prompt::new("Save as", help.clone(), field, move |name| {
            let path = platform::expand_home(name.trim());
            let format = Format::of_file(&path).ok_or(help.clone())?;
            let save = SaveDiagram {
                path: path.clone(),
                format,
            };
            Ok(confirm_replacing(
                &path,
                save,
                Request::execute(DiagramCommand::ExportDiagram),
            ))
        }));
    }

    /// On another thread, as a picture takes a while to draw.
    pub(super) fn save_as(&self, SaveDiagram { path, format }: SaveDiagram, cx: &mut Context<'_>) {
        let (diagram, alphabet) = (self.diagram.clone(), self.alphabet);
        let name = path.display().to_string();
        cx.tell(format!("Saving {name}…"));

        let save = move || {
            let rendering = format.render(&diagram, alphabet)?;
            atomic::write(&path, rendering.bytes).map_err(|fault| fault.kind())?;
            io::Result::Ok(rendering.warning)
        };
        cx.mailbox.spawn(move || match save() {
            Ok(None) => Request::tell(format!("Saved the diagram to {name}.")),
            Ok(Some(warning)) => Request::warn(format!("Saved {name}, but {warning}.")),
            Err(fault) => Request::warn(format!("Nothing was saved to {name}: {fault}")),
        });
    }
}
