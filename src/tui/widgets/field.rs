//! Typing: the keys that every text area takes, and a field of one line.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui_textarea::{CursorMove, TextArea};

use super::cells;
use crate::base::secret::{self, MASK};
use crate::base::text::{printable, unix_lines, width};
use crate::tui::key_press::Key;
use crate::tui::theme::{Role, Theme};

/// Text from elsewhere, fit for a text area: with LF line ends, and nothing else that a terminal
/// would obey.
pub fn sanitised(text: &str) -> String {
    let keep = |piece: &str| match piece.strip_suffix(['\n', '\t']) {
        Some(before) => format!("{}{}", printable(before), &piece[before.len()..]),
        None => printable(piece).into_owned(),
    };
    unix_lines(text)
        .split_inclusive(['\n', '\t'])
        .map(keep)
        .collect()
}

/// A text area with no styles of its own: the terminal draws the cursor.
pub fn plain_area(text: &str) -> TextArea<'static> {
    let mut area = TextArea::new(sanitised(text).split('\n').map(str::to_owned).collect());
    area.set_cursor_style(Style::new());
    area.set_cursor_line_style(Style::new());
    area.set_max_histories(0);
    area
}

/// Types, deletes or moves as desktop editors do. Returns whether the key was one of those.
pub fn edit(area: &mut TextArea<'_>, key: Key) -> bool {
    let by_word = key
        .modifiers
        .intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
    if let Some(c) = key.typed() {
        area.insert_char(c);
        return true;
    }
    let movement = match (key.code, by_word) {
        (KeyCode::Left, false) => CursorMove::Back,
        (KeyCode::Left, true) => CursorMove::WordBack,
        (KeyCode::Right, false) => CursorMove::Forward,
        (KeyCode::Right, true) => CursorMove::WordForward,
        (KeyCode::Up, _) => CursorMove::Up,
        (KeyCode::Down, _) => CursorMove::Down,
        (KeyCode::Home, false) => CursorMove::Head,
        (KeyCode::Home, true) => CursorMove::Jump(0, 0),
        (KeyCode::End, false) => CursorMove::End,
        (KeyCode::End, true) => CursorMove::Jump(u16::MAX, u16::MAX),
        _ => return delete(area, key.code, by_word),
    };
    if !key.modifiers.contains(KeyModifiers::SHIFT) {
        area.cancel_selection();
    } else if !area.is_selecting() {
        area.start_selection();
    }
    area.move_cursor(movement);
    true
}

fn delete(area: &mut TextArea<'_>, code: KeyCode, by_word: bool) -> bool {
    match (code, by_word) {
        // Some terminals send Ctrl+H for Backspace.
        (KeyCode::Backspace, false) | (KeyCode::Char('h'), true) => area.delete_char(),
        (KeyCode::Backspace | KeyCode::Char('w'), true) => area.delete_word(),
        (KeyCode::Delete, false) => area.delete_next_char(),
        (KeyCode::Delete, true) => area.delete_next_word(),
        (KeyCode::Char('u'), true) => area.delete_line_by_head(),
        _ => return false,
    };
    true
}

pub struct Field(TextArea<'static>);

impl Default for Field {
    fn default() -> Self {
        Self::new("")
    }
}

impl Field {
    pub fn new(text: &str) -> Self {
        let mut field = Self(plain_area(""));
        field.paste(text);
        field
    }

    /// With its text selected, so that typing replaces it.
    pub fn selected(mut self) -> Self {
        self.0.select_all();
        self
    }

    pub fn masked(mut self) -> Self {
        self.0.set_mask_char('•');
        self
    }

    pub fn text(&self) -> &str {
        self.0.lines().first().map_or("", String::as_str)
    }

    /// Up and down are left to the list around the field.
    pub fn key(&mut self, key: Key) -> bool {
        !matches!(key.code, KeyCode::Up | KeyCode::Down) && edit(&mut self.0, key)
    }

    pub fn paste(&mut self, text: &str) {
        self.0
            .insert_str(sanitised(text).trim_end_matches('\n').replace('\n', " "));
    }

    /// Those of the password, if the text is a URL that holds one.
    fn password_columns(&self) -> Range<usize> {
        let text = self.text();
        let shown = secret::masked(text);
        let is_url = text.contains("://") || text.starts_with("jdbc:");
        if is_url
            && let Some((before, _)) = shown.split_once(MASK)
            && let Some((_, after)) = shown.rsplit_once(MASK)
        {
            width(before)..width(text).saturating_sub(width(after))
        } else {
            0..0
        }
    }

    pub fn draw_focused(&mut self, frame: &mut Frame<'_>, area: Rect, theme: &Theme) {
        self.draw(frame, area, true, theme);
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        if area.is_empty() {
            return;
        }
        self.0.set_selection_style(if is_focused {
            theme.style(Role::Selection)
        } else {
            Style::new()
        });
        frame.render_widget(&self.0, area);
        let scrolled = usize::from(self.0.scroll_offset().1);
        let hidden = self
            .password_columns()
            .filter_map(|column| column.checked_sub(scrolled));
        for column in hidden.take_while(|column| *column < area.width.into()) {
            frame.buffer_mut()[(area.x + cells(column), area.y)].set_symbol("•");
        }
        if is_focused {
            let column = cells(self.0.screen_cursor().col).saturating_sub(self.0.scroll_offset().1);
            frame.set_cursor_position((area.x + column.min(area.width - 1), area.y));
        }
    }
}
