//! Adding, editing and removing the configurations of hibernaut.toml, and connecting one that names
//! no database.

use crate::read::project::named::{self, KEYS, Named};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::{Choice, Form, Picker, Question};
use crate::tui::open_project::loader::TWIN;
use crate::workspace::Unit;

/// A configuration as hibernaut.toml has it, or as it would have it.
fn as_named(unit: &Unit) -> Named {
    let own = [
        ("file", unit.file.clone()),
        ("unit", unit.part.clone().unwrap_or_default()),
    ];
    let discovered = || Named {
        name: unit.name.clone(),
        values: [&own, &*unit.named.values].concat(),
        ..Named::default()
    };
    if unit.named.name.is_empty() {
        discovered()
    } else {
        unit.named.clone()
    }
}

impl App {
    fn selected_configuration(&self) -> Option<Named> {
        self.tree
            .selected()
            .map(|node| &node.unit)
            .or(self.unit())
            .map(|unit| as_named(unit))
    }

    pub fn edit_reverse_options(&mut self, unit: &Unit) {
        let mut named = as_named(unit);
        named.values.push(("reverse", "yes".to_owned()));
        let first = KEYS
            .iter()
            .position(|(key, _)| *key == "package")
            .unwrap_or_default();
        self.configuration_form("Configuration", Some(named.name.clone()), &named, first + 2);
    }

    pub fn add_configuration(&mut self) {
        self.configuration_form(
            "New configuration",
            None,
            &Named {
                name: String::new(),
                is_default: false,
                ..self.selected_configuration().unwrap_or_default()
            },
            0,
        );
    }

    pub fn edit_configuration(&mut self) {
        if let Some(named) = self.selected_configuration() {
            self.configuration_form("Configuration", Some(named.name.clone()), &named, 0);
        }
    }

    fn configuration_form(
        &mut self,
        title: &str,
        old: Option<String>,
        named: &Named,
        first: usize,
    ) {
        let Some(root) = self.root.clone() else {
            return self.warn("The project has not been read.");
        };
        let mut questions = vec![
            Question::new("name", "What the tree and --config call it", &named.name),
            Question::new(
                "default",
                "yes, to use it when none is named",
                if named.is_default { "yes" } else { "" },
            ),
        ];
        questions.extend(
            KEYS.map(|(key, advice)| {
                Question::new(key, advice, named.get(key).unwrap_or_default())
            }),
        );
        self.open(
            Form::new(
                format!("{title} · {}", named::FILE),
                questions,
                move |answers| {
                    let [name, default, rest @ ..] = answers else {
                        return Err(String::new());
                    };
                    let values = KEYS
                        .iter()
                        .zip(rest)
                        .map(|((key, _), value)| (*key, (*value).to_owned()))
                        .collect();
                    let new = Named {
                        name: name.trim().to_owned(),
                        values,
                        is_default: default.trim().starts_with(['y', 'Y']),
                        ..Named::default()
                    };
                    named::save(
                        &root,
                        named::Section::Configurations,
                        old.as_deref(),
                        Some(&new),
                    )
                    .map_err(|fault| sentence(&fault.to_string()))?;
                    Ok(Box::new(move |app: &mut Self| {
                        app.awaited_configuration = Some(new.name);
                        app.opens_reveng = app.focus == Focus::Reveng;
                        app.reload();
                    }))
                },
            )
            .starting_at(first),
        );
    }

    pub fn remove_configuration(&mut self) {
        let name = self
            .tree
            .selected()
            .map(|node| node.unit.named.name.clone())
            .filter(|name| !name.is_empty());
        let Some((name, root)) = name.zip(self.root.clone()) else {
            return self.tell(format!(
                "Only the configurations of {} can be removed.",
                named::FILE
            ));
        };
        let remove = Choice::new(
            format!("Remove {name} from {}", named::FILE),
            "",
            move |app| match named::save(&root, named::Section::Configurations, Some(&name), None) {
                Ok(()) => app.reload(),
                Err(fault) => app.warn(sentence(&fault.to_string())),
            },
        );
        self.open(Picker::new(
            "Remove the configuration",
            vec![Choice::new("Keep it", "", |_| {}), remove],
        ));
    }

    /// For a configuration with a JNDI data source, or none. The answer holds until the console
    /// closes.
    pub fn ask_connection(&mut self, unit: &Unit, reason: &str) {
        let name = unit.name.trim_end_matches(TWIN).to_owned();
        let user = unit.settings.user().unwrap_or_default();
        let form = Self::connection_form(format!("Connect {name}"), user, move |app, _, target| {
            // The URL also picks the dialect, so the query runs once the configuration has been
            // read with it.
            (app.runs_when_loaded, app.opens_reveng) =
                (!app.focus.is_screen(), app.focus == Focus::Reveng);
            app.loader.connect(name.clone(), target);
        });
        self.open(form.because(sentence(reason)));
    }
}
