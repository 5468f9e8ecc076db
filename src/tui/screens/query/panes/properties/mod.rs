//! The properties of the selected entity, and the trail of associations that have been followed
//! from it. Each association is loaded, by a query of its own, when it is opened.

mod lazy_loading;
mod levels;

use std::sync::Arc;

use lazy_loading::Loaded;
use levels::{Entry, Level, Link};
use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};

use super::results::{ResultPage, ResultsPane, SelectedCell};
use crate::base::text::width;
use crate::run::query::Cell;
use crate::tui::command::{Content, Scope, commands};
use crate::tui::context::Context;
use crate::tui::dialogs::Viewer;
use crate::tui::request::ScreenMessage;
use crate::tui::screens::query::QueryMessage;
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::Tabs;
use crate::tui::store::SavedState;
use crate::tui::theme::Role;
use crate::tui::widgets::{
    FilterEdit, ListFilter, Motion, draw_line, frame_pane, line, note, padded, row,
};

const SCOPE: Scope = Scope::new("Properties", Content::List);

commands! {
    pub enum PropertiesCommand {
        in SCOPE => {
            /// Copy the property's value
            CopyProperty = "copy-property", keys "y", hint "Copy";
        }
    }
}

pub enum PropertiesMessage {
    /// Takes the focus, and follows the cell if it is an association.
    OpenSelectedCell,
    /// It is shown unless the user has gone from that place meanwhile.
    Loaded(Place, Loaded),
}

impl ScreenMessage for PropertiesMessage {}

/// Tells one place on one trail from all others, so that a late answer is not put in the wrong one.
#[derive(Clone, PartialEq)]
pub struct Place {
    row_and_item: Option<(usize, usize)>,
    titles: Vec<String>,
}

/// The cell that the trail starts from.
struct Origin {
    page: Arc<ResultPage>,
    row: usize,
    /// The position in the select clause.
    item: usize,
}

#[derive(Default)]
pub struct PropertiesPane {
    origin: Option<Origin>,
    trail: Vec<Level>,
    filter: ListFilter,
}

impl Pane for PropertiesPane {
    type Command = PropertiesCommand;
    type Message = PropertiesMessage;

    fn new(_: &SavedState) -> Self {
        Self::default()
    }

    fn slot(&self) -> Slot {
        Slot::BesideResults
    }

    fn scopes(&self) -> &'static [Scope] {
        &[SCOPE, Scope::LIST, Scope::GLOBAL]
    }

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        _: &mut Tabs,
        cx: &Context<'_>,
    ) {
        let theme = cx.theme;
        let title = self.title(usize::from(area.width).saturating_sub(4));
        let inside = frame_pane(frame, area, &title, is_focused, theme);
        let list = self.filter.draw(frame, inside, is_focused, theme);
        let Some(level) = self.trail.last_mut() else {
            return;
        };

        let entries = passing(&level.entries, &self.filter);
        if entries.is_empty() {
            note(
                frame,
                list.inner(Margin::new(1, 0)),
                "Empty.",
                Role::Muted,
                theme,
            );
        }
        let widest = entries.iter().map(|entry| width(&entry.label)).max();
        let label_width = widest.unwrap_or(0).min(usize::from(list.width) / 2);
        for (position, index) in level.cursor.visible(list, entries.len()).enumerate() {
            let entry = entries[index];
            let label = format!(" {}", padded(&entry.label, label_width));
            let arrow = if entry.role == Role::Link {
                " ▸ "
            } else {
                "   "
            };
            let pieces = [
                (&*label, Role::Plain),
                (arrow, Role::Muted),
                (&entry.text, entry.role),
            ];
            let selection = if is_focused {
                level.cursor.focused_selection(index)
            } else {
                None
            };
            draw_line(
                frame,
                row(list, position),
                line(&pieces, list.width, theme),
                selection,
                theme,
            );
        }
    }

    fn run(&mut self, command: PropertiesCommand, _: &mut Tabs, cx: &mut Context<'_>) {
        let PropertiesCommand::CopyProperty = command;
        if let Some(origin) = &self.origin
            && let Some(Link::Cell(cell)) = self.selected().map(|entry| &entry.link)
        {
            cx.copy(cell.full_text(origin.page.model()));
        }
    }

    fn receive(&mut self, message: PropertiesMessage, tabs: &mut Tabs, cx: &mut Context<'_>) {
        match message {
            PropertiesMessage::OpenSelectedCell => {
                if let Some(selected) = tabs.active().results.selected() {
                    self.open_cell(&selected, cx);
                }
            }
            PropertiesMessage::Loaded(place, _) if place != self.place() => {}
            PropertiesMessage::Loaded(_, Loaded::Level(level)) => self.enter(level),
            PropertiesMessage::Loaded(_, Loaded::MoreElements(more)) => {
                // They take the place of the entry that led to them.
                if let Some(level) = self.trail.last_mut() {
                    level.entries.pop();
                    level.entries.extend(more.entries);
                }
            }
            PropertiesMessage::Loaded(_, Loaded::Nothing) => {
                cx.warn("It does not exist, or its mapping's `where` hides it.")
            }
        }
    }

    /// Starts again whenever another cell's entity is selected, or another row.
    fn refresh(&mut self, tabs: &mut Tabs, _: &mut Context<'_>) {
        let Some(SelectedCell { page, row, column }) = tabs.active().results.selected() else {
            *self = Self::default();
            return;
        };
        let item = column.item;
        let is_same = |it: &Origin| Arc::ptr_eq(&it.page, page) && it.row == row && it.item == item;
        if !self.origin.as_ref().is_some_and(is_same) {
            self.origin = Some(Origin {
                page: Arc::clone(page),
                row,
                item,
            });
            self.trail = vec![Level::of_row(page, row, item)];
            self.filter = ListFilter::default();
        }
    }

    fn is_empty(&self, _: &Tabs) -> bool {
        self.trail.is_empty()
    }

    fn edit_filter(&mut self, edit: FilterEdit<'_>, _: &mut Tabs) -> bool {
        let is_changed = self.filter.edit(edit);
        if is_changed {
            self.move_cursor(Motion::Top);
        }
        is_changed
    }

    fn navigate(&mut self, motion: Motion, _: &mut Tabs, cx: &mut Context<'_>) {
        match motion {
            Motion::Open | Motion::Right => self.open_selected(motion, cx),
            Motion::Left => {
                self.filter = ListFilter::default();
                if self.trail.len() > 1 {
                    self.trail.pop();
                } else {
                    cx.request(QueryMessage::focus::<ResultsPane>());
                }
            }
            _ => self.move_cursor(motion),
        }
    }

    fn click(&mut self, at: Position, _: &mut Tabs) -> bool {
        let length = self.entries().len();
        self.trail
            .last_mut()
            .is_some_and(|level| level.cursor.click(at, length))
    }
}

impl PropertiesPane {
    fn open_cell(&mut self, selected: &SelectedCell<'_>, cx: &mut Context<'_>) {
        self.filter = ListFilter::default();
        self.trail.truncate(1);
        self.select(
            selected
                .column
                .property()
                .unwrap_or(&selected.column.heading),
        );
        cx.request(QueryMessage::focus::<Self>());
        if let Some(Cell::Reference(..) | Cell::Collection(_)) = selected.cell().as_deref() {
            self.open_selected(Motion::Right, cx);
        }
    }

    fn open_selected(&mut self, motion: Motion, cx: &mut Context<'_>) {
        let (Some(entry), Some(origin)) = (self.selected(), &self.origin) else {
            return;
        };
        let (label, unit) = (entry.label.trim(), &origin.page.query.unit);
        match &entry.link {
            Link::Cell(value @ Cell::Value(_)) => {
                if motion == Motion::Open {
                    cx.open(Viewer::of_value(label, value.full_text(&unit.model)));
                }
            }
            Link::Cell(Cell::Reference(entity, id)) => {
                cx.request(lazy_loading::entity(unit, *entity, id, label, self.place()))
            }
            Link::Cell(loaded) => self.enter(Level::of(label, loaded, &unit.model)),
            Link::Collection(collection) => cx.request(lazy_loading::elements(
                unit,
                collection,
                label,
                self.place(),
            )),
        }
    }

    fn place(&self) -> Place {
        Place {
            row_and_item: self.origin.as_ref().map(|it| (it.row, it.item)),
            titles: self.trail.iter().map(|level| level.title.clone()).collect(),
        }
    }

    /// Those of the last level that pass the filter.
    fn entries(&self) -> Vec<&Entry> {
        match self.trail.last() {
            Some(level) => passing(&level.entries, &self.filter),
            None => Vec::new(),
        }
    }

    fn selected(&self) -> Option<&Entry> {
        self.entries()
            .get(self.trail.last()?.cursor.selected)
            .copied()
    }

    /// Selects the entry of this name, if there is one.
    fn select(&mut self, label: &str) {
        let position = self
            .entries()
            .iter()
            .position(|it| it.label.trim() == label);
        if let (Some(level), Some(position)) = (self.trail.last_mut(), position) {
            level.cursor.selected = position;
        }
    }

    fn enter(&mut self, level: Level) {
        let selected = self.selected().map(|entry| entry.label.trim().to_owned());
        if self.filter.edit(FilterEdit::Clear) {
            self.select(&selected.unwrap_or_default());
        }
        self.trail.push(level);
    }

    fn move_cursor(&mut self, motion: Motion) {
        let length = self.entries().len();
        if let Some(level) = self.trail.last_mut() {
            level.cursor.apply(motion, length);
        }
    }

    /// As much of the trail's end as fits.
    fn title(&self, room: usize) -> String {
        let titles: Vec<&str> = self.trail.iter().map(|it| it.title.as_str()).collect();
        for first in 0..titles.len() {
            let start = if first == 0 {
                "Properties · "
            } else {
                "… › "
            };
            let title = format!("{start}{}", titles[first..].join(" › "));
            if width(&title) <= room {
                return title;
            }
        }
        (*titles.last().unwrap_or(&"Properties")).to_owned()
    }
}

fn passing<'e>(entries: &'e [Entry], filter: &ListFilter) -> Vec<&'e Entry> {
    let wanted = filter.wanted();
    let passes = |it: &&Entry| {
        format!("{} {}", it.label, it.text)
            .to_lowercase()
            .contains(&wanted)
    };
    entries.iter().filter(passes).collect()
}
