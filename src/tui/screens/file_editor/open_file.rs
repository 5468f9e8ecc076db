//! One open file: its text, and all that follows from the text.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::assistance::Ticket;
use super::line_endings::{Change, restored};
use super::viewport::Viewport;
use crate::base::diagnostic::{Location, Source, Span};
use crate::base::secret::MASK;
use crate::base::text::counted;
use crate::read::xml::Outline;
use crate::tools::assist::{Fault, Format, secrets};
use crate::tui::disk_file::DiskFile;
use crate::tui::store::Draft;
use crate::tui::theme::Role;
use crate::tui::widgets::{Buffer, colouring, file_name, sanitised};

pub struct OpenFile {
    pub on_disk: DiskFile,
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
    pub viewport: Viewport,

    /// From here on, as of the last refresh.
    pub source: Arc<Source>,
    pub roles: Vec<(Range<usize>, Role)>,
    pub secrets: Vec<Span>,
    /// In order. Until new ones arrive, those that an edit has not touched stay.
    pub faults: Vec<Fault>,
    pub check: Check,
    /// Where each element that is folded starts.
    pub folded: Vec<usize>,
}

/// How far the search for a file's faults has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    Due,
    Asked(Ticket),
    Done,
}

impl OpenFile {
    pub fn open(path: &Path, root: &Path) -> io::Result<Self> {
        DiskFile::open(path, root).map(Self::of)
    }

    /// Undo leads back to what the file holds.
    pub fn resume(draft: &Draft) -> io::Result<Self> {
        let mut file = Self::of(DiskFile::resume(draft)?);
        file.format = file
            .format
            .or(Format::of(&draft.name, &Outline::of(&draft.text)));
        file.replace_all(&sanitised(&draft.text));
        file.refresh();
        Ok(file)
    }

    /// A text with a password in it is not kept.
    pub fn draft(&self) -> Option<Draft> {
        let is_kept =
            self.is_modified() && self.secrets.is_empty() && self.source.text == self.buffer.text();
        if is_kept {
            self.on_disk.draft(self.buffer.text())
        } else {
            None
        }
    }

    fn of(on_disk: DiskFile) -> Self {
        let buffer = Buffer::unwrapped(&on_disk.text());
        let format = if on_disk.name.ends_with(".xml") {
            Format::of(&on_disk.name, &Outline::of(buffer.text()))
        } else {
            None
        };
        Self {
            format,
            saved: buffer.text().to_owned(),
            source: Source::new(&on_disk.name, ""),
            check: Check::Due,
            on_disk,
            buffer,
            is_outdated: false,
            shows_passwords: false,
            remark: None,
            viewport: Viewport::default(),
            roles: Vec::new(),
            secrets: Vec::new(),
            faults: Vec::new(),
            folded: Vec::new(),
        }
    }

    pub fn title(&self) -> &str {
        file_name(&self.on_disk.name)
    }

    /// For the bar.
    pub fn status(&self) -> Vec<String> {
        let mut parts = Vec::new();
        if self.is_modified() {
            parts.push("not saved".to_owned());
        }
        if !self.faults.is_empty() {
            parts.push(counted(self.faults.len(), "fault", "faults"));
        }
        let at = self.location(self.buffer.cursor());
        parts.push(format!("{}:{}", at.line(), at.column()));
        parts.push(self.on_disk.name.clone());
        parts
    }

    pub fn refresh(&mut self) {
        let text = self.buffer.text();
        if text == self.source.text {
            return;
        }
        if text != self.saved {
            self.remark = None;
        }

        let change = Change::between(&self.source.text, text);
        self.faults.retain_mut(|fault| {
            let Some(span) = change.moved_span(fault.span) else {
                return false;
            };
            fault.span = span;
            true
        });
        let moved = |at: &usize| Some(change.moved_span(Span::new(*at, at + 1))?.start);
        self.folded = self.folded.iter().filter_map(moved).collect();

        self.roles = colouring::by_file_name(&self.on_disk.name, text.to_owned()).roles;
        self.secrets = self
            .format
            .map(|format| secrets(format, text))
            .unwrap_or_default();
        self.source = Source::new(&self.on_disk.name, text);
        self.check = Check::Due;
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
        let read = sanitised(&at.source.text);
        let offset = sanitised(Span::new(0, at.offset).of(&at.source.text)).len();
        let carried =
            Change::between(&read, self.buffer.text()).moved_span(Span::new(offset, offset + 1));
        carried.map_or_else(|| self.offset_of(at.line(), at.column()), |span| span.start)
    }

    pub fn location(&self, offset: usize) -> Location {
        Location::new(&self.source, offset)
    }

    /// Unlike a step, a jump brings the lines around it into view too.
    pub fn jump_to(&mut self, offset: usize) {
        self.buffer.deselect();
        self.buffer.move_to(offset);
        self.viewport.has_jumped = true;
    }

    /// Takes a change made on disk, unless there are edits here to lose.
    pub fn follow_disk(&mut self) {
        self.is_outdated = self.on_disk.has_changed();
        if self.is_outdated && !self.is_modified() && self.on_disk.path.exists() {
            let _ = self.revert();
        }
    }

    /// Undo brings back what was here.
    pub fn revert(&mut self) -> io::Result<()> {
        self.on_disk.read_again()?;
        self.take_from_file();
        Ok(())
    }

    pub fn save(&mut self) -> io::Result<()> {
        self.on_disk
            .write(&restored(&self.on_disk.text(), self.buffer.text()))?;
        // A code page may have turned a letter into a character reference.
        self.take_from_file();
        Ok(())
    }

    fn take_from_file(&mut self) {
        self.saved = sanitised(&self.on_disk.text());
        self.is_outdated = false;
        if self.is_modified() {
            self.replace_all(&self.saved.clone());
        }
    }

    /// The file keeps the white space at its end.
    pub fn replace_keeping_end(&mut self, text: &str) {
        let old = self.buffer.text();
        self.replace_all(&(sanitised(text.trim_end()) + &old[old.trim_end().len()..]));
    }

    /// The cursor stays with the text that it is in.
    pub fn replace_all(&mut self, text: &str) {
        let cursor = self.buffer.cursor();
        let carried =
            Change::between(self.buffer.text(), text).moved_span(Span::new(cursor, cursor));
        self.buffer
            .set_text(text, carried.map_or(cursor, |span| span.start));
    }
}
