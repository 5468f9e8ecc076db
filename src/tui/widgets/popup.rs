//! The list of completions under a cursor.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::{Cursor, Motion, blank, cells, draw_line, frame_titled, line, padded, row};
use crate::base::diagnostic::Span;
use crate::base::text::width;
use crate::tui::keys::Key;
use crate::tui::theme::Theme;

const MOST_ROWS: usize = 8;
const WIDEST_LABEL: usize = 48;
const WIDEST_DETAIL: usize = 28;

pub trait Offered {
    fn label(&self) -> &str;
    fn detail(&self) -> &str;
    /// The theme role of its label.
    fn role(&self) -> &'static str;
}

pub struct Popup<T> {
    /// What the chosen one takes the place of.
    pub replaces: Span,
    offers: Vec<T>,
    cursor: Cursor,
    /// The user has asked for it or moved in it. Until then, Enter means what it does without the
    /// list.
    is_engaged: bool,
}

/// What a key that the list takes has done.
pub enum Answer<T> {
    Moved,
    Closed,
    Chosen(Span, T),
}

impl<T: Offered + Clone> Popup<T> {
    pub fn new(replaces: Span, offers: Vec<T>, is_engaged: bool) -> Self {
        Self {
            replaces,
            offers,
            cursor: Cursor::default(),
            is_engaged,
        }
    }

    /// None for a key that is left to the text.
    pub fn key(&mut self, key: Key) -> Option<Answer<T>> {
        let motion = match Some(key.code).filter(|_| key.modifiers == KeyModifiers::NONE)? {
            KeyCode::Up => Motion::Up,
            KeyCode::Down => Motion::Down,
            KeyCode::PageUp => Motion::PageUp,
            KeyCode::PageDown => Motion::PageDown,
            KeyCode::Esc => return Some(Answer::Closed),
            code if code == KeyCode::Tab || code == KeyCode::Enter && self.is_engaged => {
                return Some(Answer::Chosen(
                    self.replaces,
                    self.offers.get(self.cursor.selected)?.clone(),
                ));
            }
            _ => return None,
        };
        self.cursor.apply(motion, self.offers.len());
        self.is_engaged = true;
        Some(Answer::Moved)
    }

    /// `word` is where the word being completed starts on the screen.
    pub fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, word: Position, theme: &Theme) {
        let offers = &self.offers;
        let widest = |part: fn(&T) -> &str, most: usize| {
            offers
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
            cells(offers.len().min(MOST_ROWS)) + 2,
        );
        let fits_below = word.y + 1 + size.1 <= screen.bottom() || word.y < size.1;
        let x = word
            .x
            .saturating_sub(2)
            .min(screen.right().saturating_sub(size.0));
        let area = Rect::new(
            x,
            if fits_below {
                word.y + 1
            } else {
                word.y - size.1
            },
            size.0,
            size.1,
        )
        .intersection(screen);
        blank(frame, area, theme.style("text").patch(theme.style("popup")));
        let inside = frame_titled(frame, area, "".into(), false, theme);
        for (position, index) in self.cursor.visible(inside, offers.len()).enumerate() {
            let offer = &offers[index];
            let gap = if details > 0 { "  " } else { "" };
            let pieces = [
                (" ", ""),
                (&*padded(offer.label(), labels), offer.role()),
                (gap, ""),
                (offer.detail(), "muted"),
            ];
            draw_line(
                frame,
                row(inside, position),
                line(&pieces, inside.width, theme),
                self.cursor.selection(index, true),
                theme,
            );
        }
    }
}
