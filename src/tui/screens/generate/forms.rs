//! Making, editing and removing launchers. Each change goes to hibernaut.toml at once.

use super::Side;
use crate::read::project::named::{self, LAUNCHER_KEYS, Named, Section};
use crate::read::reveng::DETECTIONS;
use crate::tools::export::Properties;
use crate::tools::generate::launcher::exporter_of;
use crate::tui::actions::sentence;
use crate::tui::app::App;
use crate::tui::dialogs::{Confirm, Deed, Form, Question};
use crate::tui::widgets::Marked;

/// Saves a launcher, and returns the deed that shows it.
fn save(root: &std::path::Path, old: Option<&str>, new: Named) -> Result<Deed, String> {
    new.list("exporters")
        .try_for_each(|entry| exporter_of(entry).map(drop))
        .map_err(|fault| sentence(&fault.summary()))?;
    named::save(root, Section::Launchers, old, Some(&new))
        .map_err(|fault| sentence(&fault.to_string()))?;
    Ok(Box::new(move |app: &mut App| {
        app.is_quiet_reload = true;
        app.launchpad
            .iter_mut()
            .for_each(|pad| pad.read(|it| it.name == new.name, new.clone()));
        app.make_plan();
    }))
}

impl App {
    /// The selected launcher, the name that it is saved under, and the project's folder.
    fn edited_launcher(&self) -> Option<(Named, Option<String>, std::path::PathBuf)> {
        self.launchpad.as_ref().map(|pad| {
            (
                pad.launcher(),
                pad.is_saved().then(|| pad.launcher().name),
                pad.root.clone(),
            )
        })
    }

    pub fn toggle_in_launchpad(&mut self) {
        let entry = self
            .launchpad
            .as_ref()
            .filter(|pad| pad.side == Side::Exporters)
            .and_then(|pad| pad.exporter_list.selected().cloned());
        let Some((entry, (mut launcher, old, root))) = entry.zip(self.edited_launcher()) else {
            return self.toggle_replacing();
        };
        let mut entries: Vec<&str> = launcher.list("exporters").collect();
        if entries.extract_if(.., |known| *known == entry).count() == 0 {
            entries.push(&entry);
        }
        let entries = entries.join(", ");
        launcher.set("exporters", &entries);
        match save(&root, old.as_deref(), launcher) {
            Ok(show) => show(self),
            Err(reason) => self.warn(reason),
        }
    }

    pub fn edit_in_launchpad(&mut self) {
        let entry = self
            .launchpad
            .as_ref()
            .filter(|pad| pad.side == Side::Exporters)
            .and_then(|pad| pad.exporter_list.selected().cloned());
        match entry {
            Some(entry) => self.exporter_form(entry),
            None => self.launcher_form(false),
        }
    }

    pub fn launcher_form(&mut self, is_new: bool) {
        let Some((launcher, old, root)) = self.edited_launcher() else {
            return;
        };
        let (name, old) = if is_new {
            ("", None)
        } else {
            (launcher.name.as_str(), old)
        };
        let question = |(key, advice): (&'static str, &'static str)| {
            let offers: Vec<String> = match key {
                "config" => self
                    .units
                    .iter()
                    .flatten()
                    .map(|unit| unit.name.clone())
                    .collect(),
                "without" => DETECTIONS.map(str::to_owned).into(),
                _ => Vec::new(),
            };
            Question::new(key, advice, launcher.get(key).unwrap_or_default()).offering(offers)
        };
        let questions = [Question::new("name", "What --launcher calls it", name)]
            .into_iter()
            .chain(LAUNCHER_KEYS.map(question))
            .collect();
        self.open(Form::new(
            format!(
                "{} · {}",
                if is_new { "New launcher" } else { "Launcher" },
                named::FILE
            ),
            questions,
            move |answers| {
                let [name, rest @ ..] = answers else {
                    return Err(String::new());
                };
                let values = LAUNCHER_KEYS
                    .iter()
                    .zip(rest)
                    .map(|((key, _), value)| (*key, (*value).to_owned()))
                    .collect();
                save(
                    &root,
                    old.as_deref(),
                    Named {
                        name: name.trim().to_owned(),
                        values,
                        ..launcher.clone()
                    },
                )
            },
        ));
    }

    /// Setting an exporter's properties ticks it too.
    fn exporter_form(&mut self, entry: String) {
        let Some(((launcher, old, root), (exporter, label))) =
            self.edited_launcher().zip(exporter_of(&entry).ok())
        else {
            return;
        };
        let (prefix, known) = (format!("{label}."), exporter.properties());
        let own = Properties(
            launcher
                .properties
                .iter()
                .filter_map(|(name, value)| {
                    Some((name.strip_prefix(&prefix)?.to_owned(), value.clone()))
                })
                .collect(),
        );
        let others = own
            .0
            .iter()
            .filter(|(name, _)| known.iter().all(|(known, ..)| known != name))
            .map(|(name, value)| format!("{name}={value}"));
        let others = Question::new(
            "more",
            "Your own, for templates: name=value; name=value",
            &others.collect::<Vec<_>>().join("; "),
        );
        let questions = known.iter().map(|(name, choices, advice)| {
            Question::new(name, advice, own.get(name).unwrap_or_default())
                .offering(choices.iter().copied())
        });
        let (title, questions) = (
            format!("Properties of {entry}"),
            questions.chain([others]).collect(),
        );
        self.open(Form::new(title, questions, move |answers| {
            let more = answers
                .last()
                .into_iter()
                .flat_map(|more| more.split(';'))
                .filter(|it| !it.trim().is_empty());
            let more: Vec<(&str, &str)> = more
                .map(|it| {
                    it.split_once('=')
                        .ok_or("Write each of your own as name=value.")
                })
                .collect::<Result<_, _>>()?;
            let given = known
                .iter()
                .map(|(name, ..)| *name)
                .zip(answers.iter().copied())
                .chain(more)
                .filter(|(_, value)| !value.trim().is_empty());
            let given = Properties(
                given
                    .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
                    .collect(),
            );
            given.check(exporter).map_err(|reason| sentence(&reason))?;
            let mut new = launcher.clone();
            new.properties
                .retain(|(name, _)| !name.starts_with(&prefix));
            new.properties.extend(
                given
                    .0
                    .into_iter()
                    .map(|(name, value)| (format!("{prefix}{name}"), value)),
            );
            new.set(
                "exporters",
                &launcher
                    .list("exporters")
                    .chain([&*entry])
                    .collect::<indexmap::IndexSet<_>>()
                    .into_iter()
                    .collect::<Vec<_>>()
                    .join(", "),
            );
            save(&root, old.as_deref(), new)
        }));
    }

    pub fn remove_launcher(&mut self) {
        let Some((_, Some(name), root)) = self.edited_launcher() else {
            return self.tell("This launcher has not been saved.");
        };
        let details = Marked::default().with(
            &format!(
                "{name} goes from {}. What it has generated stays.",
                named::FILE
            ),
            "",
        );
        self.open(Confirm::new(
            "Remove the launcher?",
            details,
            move |app| match named::save(&root, Section::Launchers, Some(&name), None) {
                Ok(()) => {
                    app.launchpad = None;
                    app.show_launchpad();
                }
                Err(fault) => app.warn(sentence(&fault.to_string())),
            },
        ));
    }
}
