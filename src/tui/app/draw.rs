//! Draws a frame: the panes, the layers over them, and the bar beneath.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{App, Focus};
use crate::base::diagnostic::Diagnostic;
use crate::base::text::{counted, width};
use crate::tui::command::{self, Scope};
use crate::tui::screens::query::arrangement::Layout;
use crate::tui::widgets::{blank, cells, line};

impl App {
    pub fn draw(&mut self, frame: &mut Frame<'_>) {
        let screen = frame.area();
        let body = Rect {
            height: screen.height.saturating_sub(1),
            ..screen
        };
        blank(frame, screen, self.theme.style("text"));
        self.layout = Layout::new(body, self.focus, self.is_maximised, self.parameters.len());
        for (pane, area) in self.layout.0.clone() {
            self.draw_pane(frame, pane, area);
        }
        self.editor.draw_completion(frame, body, &self.theme);
        let mut layers = std::mem::take(&mut self.layers);
        layers
            .iter_mut()
            .for_each(|layer| layer.draw(frame, body, self));
        self.layers = layers;
        self.draw_bar(
            frame,
            Rect {
                y: body.bottom(),
                height: screen.height - body.height,
                ..screen
            },
        );
    }

    fn draw_pane(&mut self, frame: &mut Frame<'_>, pane: Focus, area: Rect) {
        let (theme, is_focused) = (&self.theme, self.focus == pane && self.layers.is_empty());
        match pane {
            Focus::Tree => self.tree.draw(
                frame,
                area,
                is_focused,
                self.configuration.as_deref(),
                theme,
            ),
            Focus::Editor => {
                self.editor
                    .draw(frame, area, is_focused, &self.sql.diagnostics, theme)
            }
            Focus::Parameters => self.parameters.draw(frame, area, is_focused, theme),
            Focus::Sql => self.sql.draw(frame, area, is_focused, theme),
            Focus::Properties => self.inspector.draw(frame, area, is_focused, theme),
            Focus::Reveng => self
                .reveng
                .iter_mut()
                .for_each(|bench| bench.draw(frame, area, is_focused, theme)),
            Focus::Generate => self
                .launchpad
                .iter_mut()
                .for_each(|pad| pad.draw(frame, area, is_focused, theme)),
            Focus::Diagram => self
                .diagram
                .iter_mut()
                .for_each(|board| board.draw(frame, area, is_focused, theme)),
            Focus::Files | Focus::Structure => self.draw_files(frame, area, is_focused),
            Focus::Results => {
                let invitation = self.invitation();
                self.results
                    .draw(frame, area, is_focused, &invitation, &self.theme);
            }
        }
    }

    /// What the results pane says before any query has run.
    fn invitation(&self) -> String {
        let key = |command| self.keymap.mention(command);
        match self.unit() {
            None if self.units.is_none() => "Reading the project…".to_owned(),
            _ if self.has_nothing_to_open() => {
                format!(
                    "There is nothing to open here yet.\n{} offers ways to start.",
                    key("files")
                )
            }
            Some(unit) if unit.awaits_catalog() => {
                format!(
                    "The entities come from the database. {} reads it.",
                    key("reload")
                )
            }
            Some(unit) if !unit.model.entities.is_empty() => format!(
                "{} runs the query.\n{} browses the entities.\n{} finds any command, and {} quits.",
                key("run"),
                key("go-to-tree"),
                key("palette"),
                key("quit")
            ),
            _ => {
                let reason = self.problems().first().map(|problem| problem.summary());
                format!(
                    "Nothing to query: {}.",
                    reason.unwrap_or_else(|| "no configuration is chosen".to_owned())
                )
            }
        }
    }

    /// Keys and their words: the top layer's, or else the first global ones and then the focused
    /// pane's.
    fn hints(&self) -> Vec<(String, &'static str)> {
        let key = |name: &str| self.keymap.keys(name).next().map(|key| key.brief());
        if let Some(layer) = self.layers.last() {
            let all = layer.hints().iter().chain(&[("dismiss", "Close")]);
            return all
                .filter_map(|(name, word)| {
                    Some((
                        if command::named(name).is_some() {
                            key(name)?
                        } else {
                            (*name).to_owned()
                        },
                        *word,
                    ))
                })
                .collect();
        }
        let is_completing = self.editor.is_completing() || self.files.advice.is_completing();
        let of_list =
            is_completing.then_some(&[("Tab", "Accept"), ("↑↓", "Choose"), ("Esc", "Close")][..]);
        if let Some(fixed) = of_list.or(self.files.hints()) {
            return fixed
                .iter()
                .map(|(key, word)| ((*key).to_owned(), *word))
                .collect();
        }
        let is_hinted = |scope: &&Scope| {
            **scope != Scope::List || self.focus != Focus::Sql && !self.focus.is_screen()
        };
        let scopes = self.focus.scopes().iter().rev().filter(is_hinted);
        let commands = scopes.flat_map(|scope| {
            command::all()
                .filter(move |command| command.scope == *scope && !command.hint.is_empty())
        });
        let mut commands: Vec<_> = commands.collect();
        if self.focus.is_in_files() {
            // Tab is for typing there.
            commands.retain(|command| command.name != "next-pane");
            commands.sort_by_key(|command| {
                self.focus
                    .scopes()
                    .iter()
                    .position(|scope| *scope == command.scope)
            });
            commands.sort_by_key(|command| command.name != "help");
        }
        // Away from the editor, the pane's own keys matter more than all but help.
        commands.sort_by_key(|command| {
            self.focus != Focus::Editor
                && command.scope == Scope::Global
                && command.name != "help"
                && (command.name, self.focus) != ("run", Focus::Generate)
        });
        commands
            .into_iter()
            .filter_map(|command| Some((key(command.name)?, command.hint)))
            .collect()
    }

    fn draw_bar(&self, frame: &mut Frame<'_>, area: Rect) {
        blank(frame, area, self.theme.style("bar"));
        let busy = self.worker.current.as_ref().map(|(task, since)| {
            (
                format!(
                    "{}{}… {:.1} s · {} cancels",
                    task.label,
                    self.worker.step,
                    since.elapsed().as_secs_f32(),
                    self.keymap.mention("cancel")
                ),
                "key",
            )
        });
        let message = self.message.clone().or(busy);
        let needed = message
            .as_ref()
            .map_or(usize::from(area.width) * 3 / 5, |(text, _)| width(text) + 2);
        let status = self.status(usize::from(area.width).saturating_sub(needed));
        let status: Vec<(&str, &str)> = status
            .iter()
            .map(|(text, role)| (text.as_str(), *role))
            .collect();
        let status = line(&status, area.width, &self.theme).right_aligned();
        let mut room = usize::from(area.width).saturating_sub(status.width() + 1);
        frame.render_widget(status, area);

        let hints = self.hints();
        let mut pieces = vec![(" ", "")];
        let left = Rect {
            width: cells(room + 1),
            ..area
        }
        .intersection(area);
        if let Some((text, role)) = &message {
            pieces.push((text, role));
        }
        for (key, word) in hints.iter().filter(|_| message.is_none()) {
            let Some(rest) = room.checked_sub(width(key) + word.len() + 3) else {
                break;
            };
            room = rest;
            pieces.extend([(key.as_str(), "key"), (" ", ""), (word, ""), ("  ", "")]);
        }
        frame.render_widget(line(&pieces, left.width, &self.theme), left);
    }

    /// As much of the status as fits in `room`, what needs attention before all.
    fn status(&self, room: usize) -> Vec<(String, &'static str)> {
        let problems = self.problems();
        let role = if problems.iter().copied().any(Diagnostic::is_error) {
            "error"
        } else {
            "warning"
        };
        let key = self
            .keymap
            .keys("problems")
            .next()
            .map(|key| key.brief())
            .unwrap_or_default();
        let problems = (!problems.is_empty()).then(|| {
            (
                format!("{key} {}", counted(problems.len(), "problem", "problems")),
                role,
            )
        });
        let about = self.unit().into_iter().flat_map(|unit| {
            let filters = unit.filters.iter().map(|name| format!("filter {name}"));
            filters
                .chain(unit.sandbox.as_ref().map(|_| "sandbox".to_owned()))
                .chain([
                    format!("Hibernate {}", unit.version.0),
                    unit.name.clone(),
                    if self.options.allows_writes {
                        "writes allowed"
                    } else {
                        "read-only"
                    }
                    .to_owned(),
                ])
        });
        let about: Vec<String> = match &self.reveng {
            Some(bench) if self.focus == Focus::Reveng => bench.status(),
            _ if self.focus.is_in_files() => self.files.status(),
            _ => about.collect(),
        };
        let pending = (self.pending.as_ref()).map(|pending| {
            (
                format!(
                    "{} {} uncommitted",
                    self.keymap.mention("transaction"),
                    pending.rows()
                ),
                "warning",
            )
        });
        let (mut parts, mut used) = (Vec::new(), 0);
        for (text, role) in pending
            .into_iter()
            .chain(problems)
            .chain(about.into_iter().map(|text| (text, "muted")))
        {
            used += width(&text) + 3;
            if used > room + 2 {
                break;
            }
            parts.extend([(text, role), (" · ".to_owned(), "muted")]);
        }
        parts
            .last_mut()
            .into_iter()
            .for_each(|(separator, _)| separator.truncate(1));
        parts
    }
}
