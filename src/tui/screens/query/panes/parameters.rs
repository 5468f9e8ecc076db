//! A field for each parameter of the statement. Values are remembered by name, across queries.

use std::collections::BTreeMap;

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use crate::base::secret::is_secret;
use crate::base::text::width;
use crate::compile::hql::{Arguments, Parameter, parameter_label};
use crate::tui::command::{Common, NoCommand, Scope};
use crate::tui::context::Context;
use crate::tui::key_press::Key;
use crate::tui::request::{NoMessage, Request};
use crate::tui::screens::query::arrangement::Slot;
use crate::tui::screens::query::pane::Pane;
use crate::tui::screens::query::tab::Tabs;
use crate::tui::store::SavedState;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::{Cursor, Field, Motion, cells, frame_pane, indented, line, padded, row};

pub struct ParametersPane;

impl Pane for ParametersPane {
    type Command = NoCommand;
    type Message = NoMessage;

    fn new(_: &SavedState) -> Self {
        Self
    }

    fn slot(&self) -> Slot {
        Slot::UnderEditor
    }

    fn scopes(&self) -> &'static [Scope] {
        &[Scope::GLOBAL]
    }

    fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        area: Rect,
        is_focused: bool,
        tabs: &mut Tabs,
        cx: &Context<'_>,
    ) {
        let inside = frame_pane(frame, area, "Parameters", is_focused, cx.theme);
        tabs.active_mut()
            .parameters
            .draw(frame, inside, is_focused, cx.theme);
    }

    fn is_empty(&self, tabs: &Tabs) -> bool {
        tabs.active().parameters.is_empty()
    }

    fn intercept_key(&mut self, key: Key, tabs: &mut Tabs, cx: &mut Context<'_>) -> bool {
        let parameters = &mut tabs.active_mut().parameters;
        let (count, is_plain) = (parameters.len(), key.modifiers.is_empty());
        let cursor = &mut parameters.cursor;
        match key.code {
            KeyCode::Enter if is_plain => cx.request(Request::execute(Common::Run)),
            KeyCode::Up => cursor.apply(Motion::Up, count),
            KeyCode::Down => cursor.apply(Motion::Down, count),
            KeyCode::Tab if is_plain && cursor.selected + 1 < count => cursor.selected += 1,
            _ => return parameters.edit(|field| field.key(key)).unwrap_or(false),
        }
        true
    }

    fn paste(&mut self, text: &str, tabs: &mut Tabs) -> bool {
        tabs.active_mut().parameters.edit(|field| field.paste(text));
        true
    }

    fn click(&mut self, at: Position, tabs: &mut Tabs) -> bool {
        let parameters = &mut tabs.active_mut().parameters;
        parameters.cursor.click(at, parameters.fields.len())
    }
}

/// A tab's parameters.
#[derive(Default)]
pub struct Parameters {
    fields: Vec<(Parameter, Field)>,
    values: BTreeMap<String, String>,
    cursor: Cursor,
}

impl Parameters {
    pub fn new(values: BTreeMap<String, String>) -> Self {
        Self {
            values,
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn update(&mut self, parameters: Vec<Parameter>) {
        self.fields.clear();
        for parameter in parameters {
            let value = self.values.get(&parameter.name).map_or("", String::as_str);
            let mut field = Field::new(value).selected();
            if is_secret(&parameter.name) {
                field = field.masked();
            }
            self.fields.push((parameter, field));
        }
        self.cursor.selected = self.cursor.selected.min(self.len().saturating_sub(1));
    }

    /// A value that is named like a password is not written to disk.
    pub fn values_to_save(&self) -> BTreeMap<String, String> {
        let mut values = self.values.clone();
        values.retain(|name, value| !value.is_empty() && !is_secret(name));
        values
    }

    /// The values as they stand, or else the first parameter that has none, which is then selected.
    pub fn arguments(&mut self) -> Result<Arguments, Parameter> {
        let mut arguments = Arguments::default();
        for (position, (parameter, field)) in self.fields.iter().enumerate() {
            match field.text() {
                "" => {
                    self.cursor.selected = position;
                    return Err(parameter.clone());
                }
                "\"\"" => arguments.add(&parameter.name, ""),
                list if parameter.is_list => arguments.extend(&parameter.name, items(list)),
                text => arguments.add(&parameter.name, text),
            }
        }
        Ok(arguments)
    }

    /// Changes the selected field, if there is one, and remembers its value.
    fn edit<T>(&mut self, change: impl FnOnce(&mut Field) -> T) -> Option<T> {
        let (parameter, field) = self.fields.get_mut(self.cursor.selected)?;
        let outcome = change(field);
        self.values
            .insert(parameter.name.clone(), field.text().to_owned());
        Some(outcome)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, inside: Rect, is_focused: bool, theme: &Theme) {
        let (names, types): (Vec<String>, Vec<String>) = self
            .fields
            .iter()
            .map(|(it, _)| (parameter_label(&it.name), type_label(it)))
            .unzip();
        let column_width = |texts: &[String]| {
            let widest = texts.iter().map(|text| width(text)).max().unwrap_or(0);
            widest.min(usize::from(inside.width) / 3)
        };
        let (name_width, type_width) = (column_width(&names), column_width(&types));

        for (position, index) in self.cursor.visible(inside, names.len()).enumerate() {
            let area = row(inside, position);
            let pieces = [
                (" ", Role::Plain),
                (&padded(&names[index], name_width), Role::SyntaxParameter),
                (" ", Role::Plain),
                (&padded(&types[index], type_width), Role::Muted),
                (" = ", Role::Muted),
            ];
            frame.render_widget(line(&pieces, area.width, theme), area);

            let rest = indented(area, cells(name_width + type_width + 5));
            let has_cursor = is_focused && index == self.cursor.selected;
            self.fields[index].1.draw(frame, rest, has_cursor, theme);
        }
    }
}

fn type_label(parameter: &Parameter) -> String {
    let ty = parameter.ty.as_deref().unwrap_or("any");
    if parameter.is_list {
        format!("{ty}, …")
    } else {
        ty.to_owned()
    }
}

/// Values between commas, or a JSON array where they hold commas themselves.
fn items(list: &str) -> Vec<String> {
    let text = |item: serde_json::Value| match item {
        serde_json::Value::String(text) => text,
        other => other.to_string(),
    };
    match serde_json::from_str::<Vec<serde_json::Value>>(list) {
        Ok(items) => items.into_iter().map(text).collect(),
        Err(_) => list.split(',').map(|item| item.trim().to_owned()).collect(),
    }
}
