//! A field for each parameter of the statement. Values are remembered by name, across queries.

use std::collections::BTreeMap;

use crossterm::event::KeyCode;
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use crate::base::secret::is_secret;
use crate::base::text::width;
use crate::compile::hql::{Arguments, Parameter, parameter_label};
use crate::tui::keys::Key;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Cursor, Field, Motion, cells, frame_pane, line, padded, row};

pub struct Parameters {
    fields: Vec<(Parameter, Field)>,
    values: BTreeMap<String, String>,
    cursor: Cursor,
}

impl Parameters {
    pub fn new(values: BTreeMap<String, String>) -> Self {
        Self {
            fields: Vec::new(),
            values,
            cursor: Cursor::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.fields.len()
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn follow(&mut self, parameters: Vec<Parameter>) {
        let with_field = |parameter: Parameter| {
            let field =
                Field::new(self.values.get(&parameter.name).map_or("", String::as_str)).selected();
            let field = if is_secret(&parameter.name) {
                field.masked()
            } else {
                field
            };
            (parameter, field)
        };
        self.fields = parameters.into_iter().map(with_field).collect();
        self.cursor.selected = self
            .cursor
            .selected
            .min(self.fields.len().saturating_sub(1));
    }

    /// A value that is named like a password is not written to disk.
    pub fn worth_keeping(&self) -> BTreeMap<String, String> {
        self.values
            .iter()
            .filter(|(name, value)| !value.is_empty() && !is_secret(name))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect()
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

    /// Whether the key was for a field, or for moving between them.
    pub fn key(&mut self, key: Key) -> bool {
        match key.code {
            KeyCode::Up => self.cursor.apply(Motion::Up, self.fields.len()),
            KeyCode::Down => self.cursor.apply(Motion::Down, self.fields.len()),
            KeyCode::Tab
                if key.modifiers.is_empty() && self.cursor.selected + 1 < self.fields.len() =>
            {
                self.cursor.selected += 1
            }
            _ => return self.edit(|field| field.key(key)),
        }
        true
    }

    pub fn paste(&mut self, text: &str) {
        self.edit(|field| {
            field.paste(text);
            true
        });
    }

    fn edit(&mut self, change: impl FnOnce(&mut Field) -> bool) -> bool {
        let Some((parameter, field)) = self.fields.get_mut(self.cursor.selected) else {
            return false;
        };
        let changed = change(field);
        self.values
            .insert(parameter.name.clone(), field.text().to_owned());
        changed
    }

    pub fn click(&mut self, at: Position) -> bool {
        self.cursor.click(at, self.fields.len())
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, is_focused: bool, theme: &Theme) {
        let inside = frame_pane(frame, area, "Parameters", is_focused, theme);
        let described = |(parameter, _): &(Parameter, Field)| {
            let ty = parameter.ty.as_deref().unwrap_or("any");
            (
                parameter_label(&parameter.name),
                if parameter.is_list {
                    format!("{ty}, …")
                } else {
                    ty.to_owned()
                },
            )
        };
        let labels: Vec<(String, String)> = self.fields.iter().map(described).collect();
        let most = usize::from(inside.width) / 3;
        let names = labels
            .iter()
            .map(|(name, _)| width(name))
            .max()
            .unwrap_or(0)
            .min(most);
        let types = labels
            .iter()
            .map(|(_, ty)| width(ty))
            .max()
            .unwrap_or(0)
            .min(most);
        for (position, index) in self.cursor.visible(inside, labels.len()).enumerate() {
            let (area, (name, ty)) = (row(inside, position), &labels[index]);
            let pieces = [
                (" ", ""),
                (&*padded(name, names), "syntax.parameter"),
                (" ", ""),
                (&*padded(ty, types), "muted"),
                (" = ", "muted"),
            ];
            frame.render_widget(line(&pieces, area.width, theme), area);
            let rest = Rect {
                x: area.x + cells(names + types + 5),
                ..area
            }
            .intersection(area);
            self.fields[index].1.draw(
                frame,
                rest,
                is_focused && index == self.cursor.selected,
                theme,
            );
        }
    }
}

/// Values between commas, or a JSON array where they hold commas themselves.
fn items(list: &str) -> Vec<String> {
    match serde_json::from_str::<Vec<serde_json::Value>>(list) {
        Ok(items) => items
            .iter()
            .map(|item| {
                item.as_str()
                    .map_or_else(|| item.to_string(), str::to_owned)
            })
            .collect(),
        Err(_) => list.split(',').map(|item| item.trim().to_owned()).collect(),
    }
}
