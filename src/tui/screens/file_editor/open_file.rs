//! One open file: its text, and all that follows from the text.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::line_endings::{Change, restored};
use super::viewport::Window;
use crate::base::diagnostic::{Location, Source, Span};
use crate::base::secret::MASK;
use crate::tools::assist::{Fault, Format, Outline, secrets};
use crate::tui::disk_file::Stored;
use crate::tui::store::Draft;
use crate::tui::widgets::{Buffer, colouring, tame};

pub struct Document {
    pub file: Stored,
    /// As it was when opened, so that no half-typed root element unmasks a password.
    pub format: Option<Format>,
    pub buffer: Buffer,
    /// What the buffer held when it was last as the file is.
    saved: String,
    /// The file has changed on disk, and there are edits here that following it would lose.
    pub is_outdated: bool,
    pub shows_passwords: bool,
    /// What its wizard has to say, until the first edit.
    pub remark: Option<String>,
    pub window: Window,

    /// From here on, as of the last refresh.
    pub source: Arc<Source>,
    pub roles: Vec<(Range<usize>, &'static str)>,
    pub secrets: Vec<Span>,
    /// In order. Until new ones arrive, those that an edit has not touched stay.
    pub faults: Vec<Fault>,
    pub check: Check,
    /// Where each element that is folded starts.
    pub folded: Vec<usize>,
}

/// How far the search for a document's faults has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Due,
    /// With the number of the request whose answer is awaited.
    Asked(u64),
    Done,
}

impl Document {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        Stored::open(path, root).map(Self::of)
    }

    /// Undo leads back to what the file holds.
    pub fn resume(draft: &Draft) -> io::Result<Self> {
        let mut document = Self::of(Stored::resume(draft)?);
        document.format = document
            .format
            .or(Format::of(&draft.name, &Outline::of(&draft.text)));
        document.replace_all(&tame(&draft.text));
        document.refresh();
        Ok(document)
    }

    /// A text with a password in it is not kept.
    pub fn draft(&self) -> Option<Draft> {
        let is_kept =
            self.is_modified() && self.secrets.is_empty() && self.source.text == self.buffer.text();
        is_kept.then(|| self.file.draft(self.buffer.text()))?
    }

    fn of(file: Stored) -> Self {
        let buffer = Buffer::unwrapped(
            file.name.rsplit('/').next().unwrap_or_default().to_owned(),
            &file.text(),
        );
        let (is_outdated, shows_passwords, remark, window, roles, secrets, faults, folded) =
            Default::default();
        Self {
            format: Format::of(&file.name, &Outline::of(buffer.text()))
                .filter(|_| file.name.ends_with(".xml")),
            saved: buffer.text().to_owned(),
            source: Source::new(&file.name, ""),
            check: Check::Due,
            file,
            buffer,
            is_outdated,
            shows_passwords,
            remark,
            window,
            roles,
            secrets,
            faults,
            folded,
        }
    }

    pub fn refresh(&mut self) {
        let text = self.buffer.text();
        if text == self.source.text {
            return;
        }
        self.remark.take_if(|_| text != self.saved);
        let change = Change::between(&self.source.text, text);
        self.faults.retain_mut(|fault| {
            change
                .carry(fault.span)
                .map(|span| fault.span = span)
                .is_some()
        });
        self.folded.retain_mut(|at| {
            change
                .carry(Span::new(*at, *at + 1))
                .map(|span| *at = span.start)
                .is_some()
        });
        self.roles = colouring::quickly(&self.file.name, text.to_owned()).roles;
        self.secrets = self
            .format
            .map(|format| secrets(format, text))
            .unwrap_or_default();
        (self.source, self.check) = (Source::new(&self.file.name, text), Check::Due);
    }

    pub fn is_modified(&self) -> bool {
        self.buffer.text() != self.saved
    }

    /// The parts that are not to be seen now.
    pub fn masked(&self) -> &[Span] {
        if self.shows_passwords {
            &[]
        } else {
            &self.secrets
        }
    }

    pub fn is_masked(&self, part: Span) -> bool {
        self.masked()
            .iter()
            .any(|secret| secret.start < part.end && part.start < secret.end)
    }

    /// A part of the text, as far as it may be seen.
    pub fn shown(&self, part: Span) -> String {
        let (text, mut shown, mut at) = (&self.source.text, String::new(), part.start);
        for secret in self
            .masked()
            .iter()
            .filter(|secret| secret.start < part.end && part.start < secret.end)
        {
            shown.extend([Span::new(at, secret.start).of(text), MASK]);
            at = secret.end;
        }
        shown + Span::new(at, part.end).of(text)
    }

    /// The one at the cursor, or else the first on its line.
    pub fn fault_at_cursor(&self) -> Option<&Fault> {
        let cursor = self.buffer.cursor();
        let is_on_line = |fault: &&Fault| {
            !Span::new(cursor.min(fault.span.start), cursor.max(fault.span.start))
                .of(&self.source.text)
                .contains('\n')
        };
        let at_cursor = self
            .faults
            .iter()
            .find(|fault| (fault.span.start..=fault.span.end).contains(&cursor));
        at_cursor.or_else(|| self.faults.iter().find(is_on_line))
    }

    /// Both count from 1, and the column is in characters.
    pub fn offset_of(&self, line: usize, column: usize) -> usize {
        self.buffer
            .offset(line.saturating_sub(1), column.saturating_sub(1))
            .min(self.buffer.text().len())
    }

    /// That of a place in the file as the project read it, which may be before some edits here.
    pub fn offset_as_read(&self, at: &Location) -> usize {
        let (read, offset) = (
            tame(&at.source.text),
            tame(Span::new(0, at.offset).of(&at.source.text)).len(),
        );
        let carried =
            Change::between(&read, self.buffer.text()).carry(Span::new(offset, offset + 1));
        carried.map_or_else(|| self.offset_of(at.line(), at.column()), |span| span.start)
    }

    pub fn location(&self, offset: usize) -> Location {
        Location::new(&self.source, offset)
    }

    /// Unlike a step, a jump brings the lines around it into view too.
    pub fn jump_to(&mut self, offset: usize) {
        self.buffer.deselect();
        self.buffer.move_to(offset);
        self.window.has_jumped = true;
    }

    /// Takes a change made on disk, unless there are edits here to lose.
    pub fn follow_disk(&mut self) {
        self.is_outdated = self.file.has_changed();
        if self.is_outdated && !self.is_modified() && self.file.path.exists() {
            let _ = self.revert();
        }
    }

    /// Undo brings back what was here.
    pub fn revert(&mut self) -> io::Result<()> {
        self.file.read_again()?;
        self.take_from_file();
        Ok(())
    }

    pub fn save(&mut self) -> io::Result<()> {
        self.file
            .write(&restored(&self.file.text(), self.buffer.text()))?;
        // A code page may have turned a letter into a character reference.
        self.take_from_file();
        Ok(())
    }

    fn take_from_file(&mut self) {
        (self.saved, self.is_outdated) = (tame(&self.file.text()), false);
        if self.is_modified() {
            self.replace_all(&self.saved.clone());
        }
    }

    /// The cursor stays with the text that it is in.
    pub fn replace_all(&mut self, text: &str) {
        let cursor = self.buffer.cursor();
        let carried = Change::between(self.buffer.text(), text).carry(Span::new(cursor, cursor));
        self.buffer
            .set_text(text, carried.map_or(cursor, |span| span.start));
    }
}
