//! Saving and copying the diagram as it stands on the screen.

use std::io;
use std::path::PathBuf;

use crate::base::{atomic, names};
use crate::tools::diagram::{Canvas, Format};
use crate::tui::app::App;
use crate::tui::dialogs::{Choice, Picker, Prompt};
use crate::tui::widgets::Field;

impl App {
    pub(super) fn copy_diagram(&mut self) {
        if let Some(text) = self
            .diagram
            .as_ref()
            .map(|board| Canvas::text(&board.diagram, board.alphabet))
        {
            self.copy(text);
        }
    }

    pub(super) fn ask_export(&mut self) {
        let Some(board) = self
            .diagram
            .as_ref()
            .filter(|board| !board.diagram.blocks.is_empty())
        else {
            return self.tell("There is no diagram to save.");
        };
        let centre =
            &board.diagram.graph.nodes[board.diagram.graph.find(&board.state.centre).unwrap_or(0)];
        let (name, advice) = (
            names::identifier(&centre.title) + ".svg",
            format!("End the name in {}.", Format::EXTENSIONS),
        );
        self.open(Prompt::new(
            "Save as",
            advice.clone(),
            Field::new(&name).selected(),
            move |name| {
                let path = crate::base::platform::expand_home(name.trim());
                let format = Format::of_file(&path).ok_or(advice.clone())?;
                Ok(Box::new(move |app: &mut Self| {
                    app.confirm_export(path, format)
                }))
            },
        ));
    }

    fn confirm_export(&mut self, path: PathBuf, format: Format) {
        if !path.exists() {
            return self.export_diagram(path, format);
        }
        let keep = Choice::new("Keep it, and choose another name", "", Self::ask_export);
        let replace = Choice::new("Replace it", path.display().to_string(), move |app| {
            app.export_diagram(path, format)
        });
        self.open(Picker::new("The file exists", vec![keep, replace]));
    }

    fn export_diagram(&mut self, path: PathBuf, format: Format) {
        let Some((diagram, alphabet)) = self
            .diagram
            .as_ref()
            .map(|it| (it.diagram.clone(), it.alphabet))
        else {
            return;
        };
        let name = path.display().to_string();
        self.tell(format!("Saving {name}…"));
        let save = move || {
            let rendering = format.render(&diagram, alphabet)?;
            atomic::write(&path, rendering.bytes).map_err(|fault| fault.kind())?;
            io::Result::Ok(rendering.warning)
        };
        self.mailbox.spawn(save, move |app, saved| match saved {
            Ok(None) => app.tell(format!("Saved the diagram to {name}.")),
            Ok(Some(warning)) => app.warn(format!("Saved {name}, but {warning}.")),
            Err(fault) => app.warn(format!("Nothing was saved to {name}: {fault}")),
        });
    }
}
