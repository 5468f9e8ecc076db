//! The file under the editor: its text, its undo history, and its way back to disk.

use std::path::{Path, PathBuf};
use std::io;

use crate::diagnostic::{Diagnostic, Source};
use crate::project::markup::Markup;
use crate::project::xml::{self, Element};
use crate::reveng::BLANK;
use crate::{atomic, text};

pub struct Document {
    pub path: PathBuf,
    /// Its path from the project's root.
    pub name: String,
    pub markup: Markup,
    /// What the file held when it was last read or written; empty if there is no file.
    on_disk: Vec<u8>,
    undone: Vec<Markup>,
    done: Vec<Markup>,
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    crate::bounded::read_if_there(path).map(Option::unwrap_or_default)
}

fn decoded(bytes: &[u8]) -> Markup {
    Markup { text: if bytes.is_empty() { BLANK.to_owned() } else { text::decode(bytes) } }
}

impl Document {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        let (on_disk, name) = (read(path)?, path.strip_prefix(root).unwrap_or(path).display().to_string());
        Ok(Self {
            path: path.to_owned(),
            name,
            markup: decoded(&on_disk),
            on_disk,
            undone: Vec::new(),
            done: Vec::new(),
        })
    }

    pub fn parse(&self) -> Result<Element, Diagnostic> {
        xml::parse(
            &Source::new(&self.name, &self.markup.text),
            &|_| Err("the editor reads no included file".to_owned()),
        )
    }

    pub fn is_modified(&self) -> bool {
        self.markup != decoded(&self.on_disk)
    }

    /// Takes a change made on disk, unless there are edits here to lose.
    pub fn follow_disk(&mut self) {
        if let Some(bytes) = read(&self.path).ok().filter(|_| !self.is_modified()) {
            self.replace(decoded(&bytes));
            self.on_disk = bytes;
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
        let (from, to) = if is_back { (&mut self.done, &mut self.undone) } else { (&mut self.undone, &mut self.done) };
        from.pop().map(|markup| to.push(std::mem::replace(&mut self.markup, markup))).is_some()
    }

    pub fn has_changed_on_disk(&self) -> bool {
        read(&self.path).is_ok_and(|bytes| bytes != self.on_disk)
    }

    pub fn save(&mut self) -> io::Result<()> {
        let bytes = text::encode_like(&self.on_disk, &self.markup.text);
        atomic::write(&self.path, &bytes)?;
        // A code page may have turned a letter into a character reference.
        (self.markup, self.on_disk) = (decoded(&bytes), bytes);
        Ok(())
    }
}
