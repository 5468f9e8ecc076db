//! The list of completions under a cursor.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::{Cursor, Motion, blank, cells, draw_line, frame_titled, line, padded, row};
use crate::base::diagnostic::Span;
use crate::base::text::width;
use crate::tui::command::Hint;
use crate::tui::key_press::Key;
use crate::tui::theme::{Role, Theme};

const MOST_ROWS: usize = 8;
const WIDEST_LABEL: usize = 48;
const WIDEST_DETAIL: usize = 28;

pub const POPUP_HINTS: [Hint; 3] = [
    Hint::Key("Tab", "Accept"),
    Hint::Key("↑↓", "Choose"),
    Hint::Key("Esc", "Close"),
];

pub trait PopupItem {
    fn label(&self) -> &str;
    fn detail(&self) -> &str;
    /// The theme role of its label.
    fn role(&self) -> Role;
}

/// Why completions are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    /// The user has pressed the key for them.
    Asked,
    Typing,
}

pub struct Popup<T> {
    /// What the chosen one takes the place of.
    pub replaces: Span,
    items: Vec<T>,
    cursor: Cursor,
    /// The user has asked for it or moved in it. Until then, Enter means what it does without the
    /// list.
    is_engaged: bool,
}

/// What a key that the list takes has done.
pub enum PopupAnswer<T> {
    Moved,
    Closed,
    Chosen(Span, T),
}

impl<T: PopupItem + Clone> Popup<T> {
    pub fn new(replaces: Span, items: Vec<T>, trigger: Trigger) -> Self {
        Self {
            replaces,
            items,
            cursor: Cursor::default(),
            is_engaged: trigger == Trigger::Asked,
        }
    }

    /// None for a key that is left to the text.
    pub fn key(&mut self, key: Key) -> Option<PopupAnswer<T>> {
        if key.modifiers != KeyModifiers::NONE {
            return None;
        }
        let motion = match key.code {
            KeyCode::Up => Motion::Up,
            KeyCode::Down => Motion::Down,
            KeyCode::PageUp => Motion::PageUp,
            KeyCode::PageDown => Motion::PageDown,
            KeyCode::Esc => return Some(PopupAnswer::Closed),
            code if code == KeyCode::Tab || code == KeyCode::Enter && self.is_engaged => {
                return Some(PopupAnswer::Chosen(
                    self.replaces,
                    self.items.get(self.cursor.selected)?.clone(),
                ));
            }
            _ => return None,
        };
        self.cursor.apply(motion, self.items.len());
        self.is_engaged = true;
        Some(PopupAnswer::Moved)
    }

    /// `word` is where the word being completed starts on the screen.
    pub fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, word: Position, theme: &Theme) {
        let items = &self.items;
        let widest = |part: fn(&T) -> &str, most: usize| {
            items
                .iter()
                .map(|it| width(part(it)))
                .max()
                .unwrap_or(0)
                .min(most)
        };
        let (labels, details) = (
            widest(T::label, WIDEST_LABEL),
            widest(T::detail, WIDEST_DETAIL),
        );
        let size = (
            cells(labels + details + if details > 0 { 6 } else { 4 }),
            cells(items.len().min(MOST_ROWS)) + 2,
        );
        let area = place(size, word, screen);
        blank(
            frame,
            area,
            theme.style(Role::Text).patch(theme.style(Role::Popup)),
        );
        let inside = frame_titled(frame, area, "".into(), false, theme);
        for (position, index) in self.cursor.visible(inside, items.len()).enumerate() {
            let item = &items[index];
            let gap = if details > 0 { "  " } else { "" };
            let pieces = [
                (" ", Role::Plain),
                (&*padded(item.label(), labels), item.role()),
                (gap, Role::Plain),
                (item.detail(), Role::Muted),
            ];
            draw_line(
                frame,
                row(inside, position),
                line(&pieces, inside.width, theme),
                self.cursor.focused_selection(index),
                theme,
            );
        }
    }
}

/// Under the word if there is room, and else above it.
fn place((width, height): (u16, u16), word: Position, screen: Rect) -> Rect {
    let x = word
        .x
        .saturating_sub(2)
        .min(screen.right().saturating_sub(width));
    let fits_below = word.y + 1 + height <= screen.bottom() || word.y < height;
    let y = if fits_below {
        word.y + 1
    } else {
        word.y - height
    };
    Rect::new(x, y, width, height).intersection(screen)
}
