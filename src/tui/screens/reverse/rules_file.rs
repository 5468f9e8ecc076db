//! The file under the editor: its text, its undo history, and its way back to disk.

use std::io;
use std::mem;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, Source};
use crate::read::reveng::BLANK;
use crate::read::xml::{self, Element, Markup};
use crate::tui::disk_file::DiskFile;

pub struct RulesFile {
    pub on_disk: DiskFile,
    pub markup: Markup,
    undone: Vec<Markup>,
    done: Vec<Markup>,
}

/// A file that is empty, or does not exist, starts with no rules.
fn decoded(file: &DiskFile) -> Markup {
    let text = file.text();
    Markup {
        text: if text.is_empty() {
            BLANK.to_owned()
        } else {
            text
        },
    }
}

impl RulesFile {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        let file = DiskFile::open(path, root)?;
        Ok(Self {
            markup: decoded(&file),
            on_disk: file,
            undone: Vec::new(),
            done: Vec::new(),
        })
    }

    pub fn parse(&self) -> Result<Element, Diagnostic> {
        xml::parse(&Source::new(&self.on_disk.name, &self.markup.text), &|_| {
            Err("the editor reads no included file".to_owned())
        })
    }

    pub fn is_modified(&self) -> bool {
        self.markup != decoded(&self.on_disk)
    }

    /// Takes a change made on disk, unless there are edits here to lose.
    pub fn follow_disk(&mut self) {
        if !self.is_modified() && self.on_disk.read_again().is_ok() {
            self.replace(decoded(&self.on_disk));
        }
    }

    pub fn replace(&mut self, markup: Markup) {
        if markup != self.markup {
            self.done.push(mem::replace(&mut self.markup, markup));
            self.undone.clear();
        }
    }

    /// Returns whether there was anything to undo.
    pub fn undo(&mut self) -> bool {
        let Some(previous) = self.done.pop() else {
            return false;
        };
        self.undone.push(mem::replace(&mut self.markup, previous));
        true
    }

    pub fn redo(&mut self) -> bool {
        let Some(next) = self.undone.pop() else {
            return false;
        };
        self.done.push(mem::replace(&mut self.markup, next));
        true
    }

    /// The path and the text, while that is not saved.
    pub fn draft(&self) -> Option<(PathBuf, String)> {
        self.is_modified()
            .then(|| (self.on_disk.path.clone(), self.markup.text.clone()))
    }

    pub fn save(&mut self) -> io::Result<()> {
        self.on_disk.write(&self.markup.text)?;
        // A code page may have turned a letter into a character reference.
        self.markup = decoded(&self.on_disk);
        Ok(())
    }
}
