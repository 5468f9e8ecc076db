//! Adding, editing and removing the configurations of hibernaut.toml, and connecting one that names
//! no database.

use std::path::Path;

use super::{OpenProject, ProjectRequest, original_name};
use crate::read::project::hibernaut_toml::{self, KEYS, Named, Section};
use crate::run::db::Target;
use crate::tui::dialogs::{Choice, Form, Picker, Question, is_yes};
use crate::tui::request::{Notice, Request};
use crate::tui::sentence;
use crate::workspace::Unit;

/// The name and `default` are asked for before the keys.
const QUESTIONS_BEFORE_KEYS: usize = 2;

/// A configuration as hibernaut.toml has it, or as it would have it.
fn as_named(unit: &Unit) -> Named {
    if !unit.named.name.is_empty() {
        return unit.named.clone();
    }
    let own = [
        ("file", unit.file.clone()),
        ("unit", unit.part.clone().unwrap_or_default()),
    ];
    Named {
        name: unit.name.clone(),
        values: [&own, &*unit.named.values].concat(),
        ..Named::default()
    }
}

pub fn add_configuration(project: &OpenProject, like: Option<&Unit>) -> Request {
    let named = Named {
        name: String::new(),
        is_default: false,
        ..like.map(as_named).unwrap_or_default()
    };
    configuration_form(project, None, &named, 0)
}

pub fn edit_configuration(project: &OpenProject, unit: &Unit) -> Request {
    let named = as_named(unit);
    configuration_form(project, Some(named.name.clone()), &named, 0)
}

/// The same form, at the questions about reverse engineering.
pub fn edit_reverse_options(project: &OpenProject, unit: &Unit) -> Request {
    let mut named = as_named(unit);
    named.values.push(("reverse", "yes".to_owned()));
    let package = KEYS.iter().position(|(key, _)| *key == "package");
    let first = QUESTIONS_BEFORE_KEYS + package.unwrap_or_default();
    configuration_form(project, Some(named.name.clone()), &named, first)
}

/// `old_name` is None for a new configuration.
fn configuration_form(
    project: &OpenProject,
    old_name: Option<String>,
    named: &Named,
    first_question: usize,
) -> Request {
    let Some(root) = project.root().map(Path::to_owned) else {
        return Request::warn("The project has not been read.");
    };
    let title = if old_name.is_some() {
        "Configuration"
    } else {
        "New configuration"
    };
    let is_default = if named.is_default { "yes" } else { "" };
    let mut questions = vec![
        Question::new("name", "What the tree and --config call it", &named.name),
        Question::new("default", "yes, to use it when none is named", is_default),
    ];
    for (key, help) in KEYS {
        questions.push(Question::new(key, help, named.get(key).unwrap_or_default()));
    }

    let save = move |answers: &[&str]| {
        let values = KEYS.iter().zip(&answers[QUESTIONS_BEFORE_KEYS..]);
        let new = Named {
            name: answers[0].trim().to_owned(),
            is_default: is_yes(answers[1]),
            values: values
                .map(|((key, _), value)| (*key, (*value).to_owned()))
                .collect(),
            ..Named::default()
        };
        hibernaut_toml::save(
            &root,
            Section::Configurations,
            old_name.as_deref(),
            Some(&new),
        )
        .map_err(|fault| sentence(&fault.to_string()))?;
        Ok(Request::from(ProjectRequest::UseWhenLoaded(new.name))
            .then(Notice::ConfigurationSaved)
            .then(ProjectRequest::Reload))
    };
    let form = Form::new(
        format!("{title} · {}", hibernaut_toml::FILE),
        questions,
        save,
    );
    Request::open(form.starting_at(first_question))
}

pub fn remove_configuration(unit: Option<&Unit>) -> Request {
    let file = hibernaut_toml::FILE;
    let name = unit.map_or("", |unit| &unit.named.name);
    if name.is_empty() {
        return Request::tell(format!("Only the configurations of {file} can be removed."));
    }
    let remove = ProjectRequest::RemoveConfiguration(name.to_owned());
    let choices = vec![
        Choice::new("Keep it", Request::NOTHING),
        Choice::new(format!("Remove {name} from {file}"), remove),
    ];
    Request::open(Picker::new("Remove the configuration", choices))
}

/// For a configuration with a JNDI data source, or none.
pub fn connect(unit: &Unit, reason: &str) -> Request {
    let name = original_name(unit).to_owned();
    let user = unit.settings.user().unwrap_or_default();
    let form = connection_form(format!("Connect {name}"), user, move |_, target| {
        ProjectRequest::Connect {
            configuration: name.clone(),
            target,
        }
        .into()
    });
    Request::open(form.because(sentence(reason)))
}

/// `connect` gets the URL as it was typed, and all that the answers say.
pub fn connection_form(
    title: impl Into<String>,
    user: &str,
    connect: impl Fn(String, Target) -> Request + Send + 'static,
) -> Form {
    let url_help = "Such as jdbc:postgresql://localhost/shop. It holds until the console closes.";
    let questions = vec![
        Question::new("url", url_help, ""),
        Question::new("user", "Empty for the URL's own", user),
        Question::password("Never saved", ""),
    ];
    Form::new(title, questions, move |answers| {
        let (url, user, password) = (answers[0].trim(), answers[1].trim(), answers[2]);
        let mut target = Target::parse(url, Path::new("")).map_err(|reason| sentence(&reason))?;
        if !user.is_empty() {
            target.user = Some(user.to_owned());
        }
        if !password.is_empty() {
            target.password = Some(password.to_owned());
        }
        Ok(connect(url.to_owned(), target))
    })
}
