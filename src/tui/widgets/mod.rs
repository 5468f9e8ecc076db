//! Small parts that screens, panes and dialogs share.

mod buffer;
pub mod colouring;
mod cursor;
mod field;
mod list;
mod list_filter;
mod page;
mod popup;
mod titles;

pub use buffer::Buffer;
pub use cursor::{Cursor, Direction, Motion};
pub use field::{Field, sanitised};
pub use list::{List, ListEntry};
pub use list_filter::{FilterEdit, ListFilter};
pub use page::{Marked, Page, role_at};
pub use popup::{POPUP_HINTS, Popup, PopupAnswer, PopupItem, Trigger};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear};
pub use titles::Titles;

use super::theme::{Role, Theme};
use crate::base::text::{clip, width};

/// Draws a pane's border and title, and returns the room inside.
pub fn frame_pane(
    frame: &mut Frame<'_>,
    area: Rect,
    title: &str,
    is_focused: bool,
    theme: &Theme,
) -> Rect {
    let title = format!(
        " {} ",
        clip(title, usize::from(area.width).saturating_sub(4))
    );
    let title = Line::styled(
        title,
        theme.style(if is_focused {
            Role::TitleFocused
        } else {
            Role::Title
        }),
    );
    frame_titled(frame, area, title, is_focused, theme)
}

/// The focused pane's border is heavier, so that it shows without colour too.
pub fn frame_titled(
    frame: &mut Frame<'_>,
    area: Rect,
    title: Line<'_>,
    is_focused: bool,
    theme: &Theme,
) -> Rect {
    let (role, kind) = if is_focused {
        (Role::BorderFocused, BorderType::Thick)
    } else {
        (Role::Border, BorderType::Plain)
    };
    let block = Block::bordered()
        .border_type(kind)
        .border_style(theme.style(role));
    let inside = block.inner(area);
    frame.render_widget(block, area);
    let top = Rect {
        x: inside.x,
        width: inside.width.min(cells(title.width())),
        height: area.height.min(1),
        ..area
    };
    blank(frame, top, theme.style(Role::Text));
    frame.render_widget(title, top);
    inside
}

/// Clears an area to a style.
pub fn blank(frame: &mut Frame<'_>, area: Rect, style: Style) {
    frame.render_widget(Clear, area);
    frame.buffer_mut().set_style(area, style);
}

/// A framed area over the middle of the screen. Returns the room inside.
pub fn dialog(
    frame: &mut Frame<'_>,
    screen: Rect,
    size: (u16, u16),
    title: &str,
    theme: &Theme,
) -> Rect {
    let (width, height) = (size.0.min(screen.width), size.1.min(screen.height));
    let area = Rect::new(
        screen.x + (screen.width - width) / 2,
        screen.y + (screen.height - height) / 3,
        width,
        height,
    );
    blank(frame, area, theme.style(Role::Text));
    frame_pane(frame, area, title, true, theme)
}

pub fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

/// One row of an area; empty if the area has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    Rect {
        y: area.y.saturating_add(cells(index)),
        height: 1,
        ..area
    }
    .intersection(area)
}

/// An area without its first rows.
pub fn below(area: Rect, rows: u16) -> Rect {
    Rect {
        y: area.y.saturating_add(rows),
        ..area
    }
    .intersection(area)
}

/// An area without its first columns.
pub fn indented(area: Rect, columns: u16) -> Rect {
    Rect {
        x: area.x.saturating_add(columns),
        ..area
    }
    .intersection(area)
}

/// Pieces of text, each in the style of a role, made printable and cut to fit.
pub fn line<'a>(pieces: &[(&str, Role)], room: u16, theme: &Theme) -> Line<'a> {
    let mut left = usize::from(room);
    let mut line = Line::default();
    for (text, role) in pieces {
        let shown = clip(text, left);
        left = left.saturating_sub(width(&shown));
        line.push_span(Span::styled(shown, theme.style(*role)));
    }
    line
}

/// A selected line is drawn in the selection's style alone, so that it stays readable whatever its
/// pieces' colours.
pub fn draw_line(
    frame: &mut Frame<'_>,
    area: Rect,
    mut line: Line<'_>,
    selection: Option<Role>,
    theme: &Theme,
) {
    if selection == Some(Role::Selection) {
        for span in &mut line.spans {
            span.style = Style::new();
        }
    }
    frame.render_widget(line, area);
    if let Some(role) = selection {
        frame.buffer_mut().set_style(area, theme.style(role));
    }
}

/// Fills a pane that has nothing else to show.
pub fn note(frame: &mut Frame<'_>, area: Rect, text: &str, role: Role, theme: &Theme) {
    Page::new(Marked::default().with(text, role)).draw(frame, area, theme);
}

/// `text` with spaces after it, up to `cells`.
pub fn padded(text: &str, cells: usize) -> String {
    let shown = clip(text, cells);
    let padding = " ".repeat(cells.saturating_sub(width(&shown)));
    shown + &padding
}

/// The last part of a path within the project.
pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}
