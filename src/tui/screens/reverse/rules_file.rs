//! The file under the editor: its text, its undo history, and its way back to disk.

use std::io;
use std::path::Path;

use crate::base::diagnostic::{Diagnostic, Source};
use crate::read::project::markup::Markup;
use crate::read::project::xml::{self, Element};
use crate::read::reveng::BLANK;
use crate::tui::disk_file::Stored;

pub struct Document {
    pub file: Stored,
    pub markup: Markup,
    undone: Vec<Markup>,
    done: Vec<Markup>,
}

fn decoded(file: &Stored) -> Markup {
    Markup {
        text: Some(file.text())
            .filter(|text| !text.is_empty())
            .unwrap_or(BLANK.to_owned()),
    }
}

impl Document {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        let file = Stored::open(path, root)?;
        Ok(Self {
            markup: decoded(&file),
            file,
            undone: Vec::new(),
            done: Vec::new(),
        })
    }

    pub fn parse(&self) -> Result<Element, Diagnostic> {
        xml::parse(&Source::new(&self.file.name, &self.markup.text), &|_| {
            Err("the editor reads no included file".to_owned())
        })
    }

    pub fn is_modified(&self) -> bool {
        self.markup != decoded(&self.file)
    }

    /// Takes a change made on disk, unless there are edits here to lose.
    pub fn follow_disk(&mut self) {
        if !self.is_modified() && self.file.read_again().is_ok() {
            self.replace(decoded(&self.file));
        }
    }

    pub fn replace(&mut self, markup: Markup) {
        if markup != self.markup {
            self.done.push(std::mem::replace(&mut self.markup, markup));
            self.undone.clear();
        }
    }

    /// Returns whether there was a step to take.
    pub fn step(&mut self, is_back: bool) -> bool {
        let (from, to) = if is_back {
            (&mut self.done, &mut self.undone)
        } else {
            (&mut self.undone, &mut self.done)
        };
        from.pop()
            .map(|markup| to.push(std::mem::replace(&mut self.markup, markup)))
            .is_some()
    }

    pub fn save(&mut self) -> io::Result<()> {
        self.file.write(&self.markup.text)?;
        // A code page may have turned a letter into a character reference.
        self.markup = decoded(&self.file);
        Ok(())
    }
}
