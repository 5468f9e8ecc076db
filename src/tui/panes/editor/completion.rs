//! The list of completions under the editor's cursor.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use crate::hql::{Candidate, Category, Completion};
use crate::text::width;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Motion, blank, cells, draw_line, frame_titled, line, padded, row};

const MOST_ROWS: usize = 8;
const WIDEST_LABEL: usize = 32;
const WIDEST_DETAIL: usize = 28;

pub struct Popup {
    pub completion: Completion,
    cursor: Cursor,
    /// The user has asked for it or moved in it. Until then, Enter still means a new line.
    pub is_engaged: bool,
}

impl Popup {
    pub fn new(completion: Completion, is_engaged: bool) -> Self {
        Self { completion, cursor: Cursor::default(), is_engaged }
    }

    pub fn apply(&mut self, motion: Motion) {
        self.cursor.apply(motion, self.completion.candidates.len());
        self.is_engaged = true;
    }

    pub fn selected(&self) -> Option<&Candidate> {
        self.completion.candidates.get(self.cursor.selected)
    }

    /// `word` is where the word being completed starts on the screen.
    pub fn draw(&mut self, frame: &mut Frame<'_>, screen: Rect, word: Position, theme: &Theme) {
        let candidates = &self.completion.candidates;
        let widest = |part: fn(&Candidate) -> &str, most: usize| {
            candidates.iter().map(|c| width(part(c))).max().unwrap_or(0).min(most)
        };
        let (labels, details) = (widest(|c| &c.label, WIDEST_LABEL), widest(|c| &c.detail, WIDEST_DETAIL));
        let size =
            (cells(labels + details + if details > 0 { 6 } else { 4 }), cells(candidates.len().min(MOST_ROWS)) + 2);
        let fits_below = word.y + 1 + size.1 <= screen.bottom() || word.y < size.1;
        let x = word.x.saturating_sub(2).min(screen.right().saturating_sub(size.0));
        let area =
            Rect::new(x, if fits_below { word.y + 1 } else { word.y - size.1 }, size.0, size.1).intersection(screen);
        blank(frame, area, theme.style("text").patch(theme.style("popup")));
        let inside = frame_titled(frame, area, "".into(), false, theme);
        for (position, index) in self.cursor.visible(inside, candidates.len()).enumerate() {
            let Candidate { label, detail, category } = &candidates[index];
            let role = match category {
                Category::Keyword => "syntax.keyword",
                Category::Function => "syntax.function",
                Category::Entity => "syntax.entity",
                Category::Alias | Category::Property | Category::Association => "",
            };
            let gap = if details > 0 { "  " } else { "" };
            let pieces = [(" ", ""), (&*padded(label, labels), role), (gap, ""), (detail, "muted")];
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
