//! Writing an edited query back. Only the words that differ are touched, so the rest keeps its
//! layout and escapes.

use similar::{Algorithm, DiffTag};

use super::{Classes, EmbeddedQuery, Escaping, MappedText, StaticText};
use crate::base::diagnostic::{Location, Source, Span};
use crate::base::text::indentation;
use crate::compile::hql::{self, is_name_part};
use crate::model::Model;

/// A file as it was read, and as it would be.
pub struct Rewrite {
    pub file: String,
    pub before: String,
    pub after: String,
}

impl EmbeddedQuery {
    /// Its text as the console's editor shows it.
    pub fn editable_text(&self, model: &Model) -> StaticText {
        Ok(self.effective_text(model)?.dedented())
    }

    /// The file that holds its text need not be the one that it was found in.
    pub fn rewritten(
        &self,
        edited: &str,
        model: &Model,
        classes: &Classes,
    ) -> Result<Rewrite, String> {
        let old = self.editable_text(model)?;
        let start = match old.place(Span::new(0, 1)) {
            Some((start, _)) if !old.is_assembled => start,
            _ => return Err("its text comes from several places".to_owned()),
        };
        let rewrite = Rewrite {
            file: start.source.name.clone(),
            before: start.source.text.clone(),
            after: self.apply_edits(&old, &start, edited),
        };

        let is_own_file = rewrite.file == self.location.source.name;
        if is_own_file && !reads_back(&rewrite, edited, model, classes) {
            return Err("it cannot be written there so that it reads the same".to_owned());
        }
        Ok(rewrite)
    }

    /// The text of the file in which `old` begins at `start`, with `edited` in its place.
    fn apply_edits(&self, old: &MappedText, start: &Location, edited: &str) -> String {
        let escaper = Escaper {
            escaping: self.escaping,
            file: &start.source.text,
            query_start: start.offset,
            query: &old.text,
        };
        let (old_words, new_words) = (words(&old.text), words(edited));
        let offset_of = |word: usize| old_words[..word].iter().map(|it| it.len()).sum();

        // From the end, so that the offsets before each edit still hold.
        let mut file = start.source.text.clone();
        let edits = similar::capture_diff_slices(Algorithm::Myers, &old_words, &new_words);
        for edit in edits.iter().rev() {
            let (tag, removed, added) = edit.as_tag_tuple();
            let span = Span::new(offset_of(removed.start), offset_of(removed.end));
            if tag != DiffTag::Equal
                && let Some((at, length)) = old.place(span)
            {
                let text = escaper.escape(&new_words[added].concat(), at.offset);
                file.replace_range(at.offset..at.offset + length, &text);
            }
        }
        file
    }
}

/// Splits a text into names, runs of space, and single signs.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let after = if is_name_part(first) {
            rest.trim_start_matches(is_name_part)
        } else if first.is_whitespace() {
            rest.trim_start()
        } else {
            &rest[first.len_utf8()..]
        };
        words.push(&rest[..rest.len() - after.len()]);
        rest = after;
    }
    words
}

/// Writes new text in the manner of the query that it goes into.
struct Escaper<'a> {
    escaping: Escaping,
    file: &'a str,
    query_start: usize,
    query: &'a str,
}

impl Escaper<'_> {
    /// `text` as it must be written at this offset of the file.
    fn escape(&self, text: &str, offset: usize) -> String {
        let before = &self.file[..offset];
        let escaped = match self.escaping {
            Escaping::Verbatim => text.to_owned(),
            Escaping::Xml if before.rfind("<![CDATA[") > before.rfind("]]>") => {
                text.replace("]]>", "]]]]><![CDATA[>")
            }
            Escaping::Xml => {
                let escaped = text.replace('&', "&amp;").replace('<', "&lt;");
                if self.file.contains("&gt;") {
                    escaped.replace('>', "&gt;")
                } else {
                    escaped
                }
            }
            // Inside a text block.
            Escaping::Java if before.matches("\"\"\"").count() % 2 == 1 => {
                self.escape_java(text).replace("\"\"\"", "\\\"\"\"")
            }
            Escaping::Java => {
                let escaped = self.escape_java(text).replace('"', "\\\"");
                return escaped.replace('\n', &self.break_in_literal(offset));
            }
        };
        let margin = indentation(self.rest_from_line_of(self.query_start));
        escaped.replace('\n', &format!("{}{margin}", self.line_ending()))
    }

    /// Escapes backslashes, and what is not ASCII if the query has such escapes already.
    fn escape_java(&self, text: &str) -> String {
        let text = text.replace('\\', "\\\\");
        let lines = self.rest_from_line_of(self.query_start).lines();
        let mut query_lines = lines.take(self.query.lines().count());
        if !query_lines.any(|line| line.contains("\\u")) {
            return text;
        }

        let mut ascii = String::new();
        for unit in text.encode_utf16() {
            match u8::try_from(unit) {
                Ok(byte) if byte.is_ascii() => ascii.push(byte.into()),
                _ => ascii += &format!("\\u{unit:04x}"),
            }
        }
        ascii
    }

    /// Closes a string literal, and adds another to it on the next line.
    fn break_in_literal(&self, offset: usize) -> String {
        let gap = if self.query.contains('\n') {
            "\\n"
        } else {
            " "
        };
        let line = self.rest_from_line_of(offset);
        let is_continuation = line.trim_start().starts_with(['+', '"']);
        let extra = if is_continuation { "" } else { "        " };
        let (ending, margin) = (self.line_ending(), indentation(line));
        format!("{gap}\"{ending}{margin}{extra}+ \"")
    }

    /// The file from the start of the line that holds an offset.
    fn rest_from_line_of(&self, offset: usize) -> &str {
        let line_start = self.file[..offset].rfind('\n').map_or(0, |at| at + 1);
        &self.file[line_start..]
    }

    fn line_ending(&self) -> &'static str {
        if self.file.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        }
    }
}

/// Whether the file would then hold a query with the same tokens.
fn reads_back(rewrite: &Rewrite, edited: &str, model: &Model, classes: &Classes) -> bool {
    let wanted = hql::tokens(edited);
    let is_edited = |read: MappedText| {
        let tokens = hql::tokens(&read.text);
        tokens
            .iter()
            .map(|it| it.text)
            .eq(wanted.iter().map(|it| it.text))
    };
    let queries = super::find(&Source::new(&rewrite.file, &rewrite.after), classes);
    queries.iter().any(|query| {
        query.escaping == Escaping::Verbatim || query.editable_text(model).is_ok_and(is_edited)
    })
}
