//! Making, editing and removing launchers. Each change goes to hibernaut.toml at once.

use std::path::PathBuf;

use indexmap::IndexSet;

use super::lists::properties_of;
use super::{GenerateMessage, GenerateScreen, Part};
use crate::read::project::hibernaut_toml::{self, LAUNCHER_KEYS, Named, Section};
use crate::read::reveng::DETECTIONS;
use crate::tools::export::{Exporter, Properties};
use crate::tools::generate::launcher::exporter_of;
use crate::tui::context::Context;
use crate::tui::dialogs::{Confirm, Form, Question};
use crate::tui::request::Request;
use crate::tui::sentence;
use crate::tui::widgets::Marked;

/// Where a launcher is saved.
struct Destination {
    root: PathBuf,
    /// None for one that hibernaut.toml does not have yet.
    old_name: Option<String>,
}

impl Destination {
    /// Returns the request that shows the launcher, or why it was not saved.
    fn save(&self, launcher: Named) -> Result<Request, String> {
        for entry in launcher.list("exporters") {
            exporter_of(entry).map_err(|fault| sentence(&fault.summary()))?;
        }
        hibernaut_toml::save(
            &self.root,
            Section::Launchers,
            self.old_name.as_deref(),
            Some(&launcher),
        )
        .map_err(|fault| sentence(&fault.to_string()))?;
        Ok(GenerateMessage::LauncherSaved(Box::new(launcher)).into())
    }
}

impl GenerateScreen {
    /// That of the selected launcher.
    fn destination(&self) -> Destination {
        Destination {
            root: self.root.clone(),
            old_name: self.saved_name(),
        }
    }

    fn focused_exporter(&self) -> Option<&String> {
        if self.focus == Part::Exporters {
            self.exporter_list.selected()
        } else {
            None
        }
    }

    pub(super) fn tick(&mut self, cx: &mut Context<'_>) {
        let Some(entry) = self.focused_exporter() else {
            return self.toggle_replacing(cx);
        };
        let mut launcher = self.launcher();
        let mut entries: Vec<&str> = launcher.list("exporters").collect();
        if entries.contains(&entry.as_str()) {
            entries.retain(|known| known != entry);
        } else {
            entries.push(entry);
        }
        launcher.set("exporters", &entries.join(", "));
        cx.request(
            self.destination()
                .save(launcher)
                .unwrap_or_else(Request::warn),
        );
    }

    pub(super) fn edit_selected(&self, cx: &mut Context<'_>) {
        match self.focused_exporter() {
            Some(entry) if let Some(form) = self.exporter_form(entry) => cx.open(form),
            Some(_) => {}
            None => cx.open(launcher_form(
                "Launcher",
                self.launcher(),
                self.destination(),
                cx,
            )),
        }
    }

    pub(super) fn add_launcher(&self, cx: &mut Context<'_>) {
        let mut launcher = self.launcher();
        launcher.name.clear();
        let destination = Destination {
            old_name: None,
            ..self.destination()
        };
        cx.open(launcher_form("New launcher", launcher, destination, cx));
    }

    /// Setting an exporter's properties ticks it too.
    fn exporter_form(&self, entry: &str) -> Option<Form> {
        let (exporter, label) = exporter_of(entry).ok()?;
        let (launcher, destination) = (self.launcher(), self.destination());
        let own = properties_of(&launcher, label)
            .map(|(name, value)| (name.to_owned(), value.to_owned()));
        let questions = property_questions(exporter, &Properties(own.collect()));

        let (prefix, entry) = (format!("{label}."), entry.to_owned());
        Some(Form::new(
            format!("Properties of {entry}"),
            questions,
            move |answers| {
                let given = read_properties(exporter, answers)?;
                let mut new = launcher.clone();
                new.properties
                    .retain(|(name, _)| !name.starts_with(&prefix));
                for (name, value) in given.0 {
                    new.properties.push((format!("{prefix}{name}"), value));
                }
                let entries: IndexSet<&str> = launcher.list("exporters").chain([&*entry]).collect();
                new.set("exporters", &Vec::from_iter(entries).join(", "));
                destination.save(new)
            },
        ))
    }

    pub(super) fn ask_to_remove_launcher(&self, cx: &mut Context<'_>) {
        let Some(name) = self.saved_name() else {
            return cx.tell("This launcher has not been saved.");
        };
        let details = format!(
            "{name} goes from {}. What it has generated stays.",
            hibernaut_toml::FILE
        );
        cx.open(Confirm::new(
            "Remove the launcher?",
            Marked::plain(details),
            GenerateMessage::RemoveLauncher(name),
        ));
    }

    pub(super) fn remove_launcher(&mut self, name: &str, cx: &mut Context<'_>) {
        match hibernaut_toml::save(&self.root, Section::Launchers, Some(name), None) {
            Ok(()) => {
                *self = Self::default();
                self.show(cx);
            }
            Err(fault) => cx.warn(sentence(&fault.to_string())),
        }
    }
}

fn launcher_form(title: &str, launcher: Named, destination: Destination, cx: &Context<'_>) -> Form {
    let mut questions = vec![Question::new(
        "name",
        "What --launcher calls it",
        &launcher.name,
    )];
    for (key, help) in LAUNCHER_KEYS {
        let question = Question::new(key, help, launcher.get(key).unwrap_or_default());
        questions.push(match key {
            "config" => question.completing(cx.project.units().iter().map(|unit| &unit.name)),
            "without" => question.completing(DETECTIONS),
            _ => question,
        });
    }
    Form::new(
        format!("{title} · {}", hibernaut_toml::FILE),
        questions,
        move |answers| {
            let values = LAUNCHER_KEYS.iter().zip(&answers[1..]);
            destination.save(Named {
                name: answers[0].trim().to_owned(),
                values: values
                    .map(|((key, _), value)| (*key, (*value).to_owned()))
                    .collect(),
                ..launcher.clone()
            })
        },
    )
}

/// One for each property that the exporter knows, and a last one for any others.
fn property_questions(exporter: Exporter, own: &Properties) -> Vec<Question> {
    let known = exporter.known_properties();
    let mut questions = Vec::new();
    for property in known {
        let value = own.get(property.name).unwrap_or_default();
        let question = Question::new(property.name, property.help, value);
        questions.push(question.completing(property.choices().iter().copied()));
    }
    let mut others = Vec::new();
    for (name, value) in &own.0 {
        if known.iter().all(|property| property.name != name) {
            others.push(format!("{name}={value}"));
        }
    }
    let help = "Your own, for templates: name=value; name=value";
    questions.push(Question::new("more", help, &others.join("; ")));
    questions
}

fn read_properties(exporter: Exporter, answers: &[&str]) -> Result<Properties, String> {
    let names = exporter.known_properties().iter().map(|it| it.name);
    let mut pairs: Vec<(&str, &str)> = names.zip(answers.iter().copied()).collect();
    for item in answers[pairs.len()]
        .split(';')
        .filter(|it| !it.trim().is_empty())
    {
        pairs.push(
            item.split_once('=')
                .ok_or("Write each of your own as name=value.")?,
        );
    }
    pairs.retain(|(_, value)| !value.trim().is_empty());

    let trimmed = |(name, value): (&str, &str)| (name.trim().to_owned(), value.trim().to_owned());
    let given = Properties(pairs.into_iter().map(trimmed).collect());
    given.check(exporter).map_err(|reason| sentence(&reason))?;
    Ok(given)
}
