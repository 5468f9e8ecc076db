//! The wizards, and what the console offers in a folder with nothing to open.

use std::sync::Arc;

use super::assistance::{Errand, JobOutcome};
use super::{FilesCommand, FilesMessage, FilesScreen};
use crate::model::HibernateVersion;
use crate::tools::assist::wizards::{Created, NewConfiguration, NewMappings, VENDORS, Vendor};
use crate::tools::assist::{Assistant, Index};
use crate::tui::command::Common;
use crate::tui::context::Context;
use crate::tui::dialogs::{Choice, Form, Picker, Question, is_yes};
use crate::tui::open_project::{ProjectRequest, forms, is_blank};
use crate::tui::request::Request;
use crate::tui::screens::query::QueryMessage;
use crate::tui::sentence;
use crate::tui::widgets::{Field, file_name};

/// The configuration form starts on the URL, as the vendor has settled what is before it.
const URL_QUESTION: usize = 2;

/// The result of one of a wizard's dialogs.
pub enum WizardStep {
    VendorChosen(&'static Vendor, Arc<Index>),
    Write(Box<Answers>),
}

impl From<WizardStep> for Request {
    fn from(step: WizardStep) -> Self {
        FilesMessage::Wizard(step).into()
    }
}

/// A filled form, with all that is needed to open it again.
pub enum Answers {
    Configuration {
        new: NewConfiguration,
        index: Arc<Index>,
        version: HibernateVersion,
    },
    Mappings {
        new: NewMappings,
        assistant: Assistant,
    },
}

pub struct WizardOutcome {
    answers: Answers,
    made: Result<Created, String>,
}

impl Answers {
    fn write(self) -> WizardOutcome {
        let made = match &self {
            Self::Configuration { new, index, .. } => new.make(index),
            Self::Mappings { new, assistant } => {
                new.make(&assistant.index, assistant.units.first().map(Arc::as_ref))
            }
        };
        WizardOutcome {
            answers: self,
            made,
        }
    }

    fn into_form(self) -> Form {
        match self {
            Self::Configuration {
                new,
                index,
                version,
            } => configuration_form(index, &new, version),
            Self::Mappings { new, assistant } => mapping_form(assistant, &new),
        }
    }
}

impl FilesScreen {
    /// From a Java file, it starts on that file's class.
    pub(super) fn new_mapping(&mut self, cx: &mut Context<'_>) {
        let in_view = match self.file() {
            Some(file) if cx.is_shown() => Some(file.on_disk.name.clone()),
            _ => None,
        };
        self.start_errand(Errand::NewMapping(in_view), cx);
    }

    pub(super) fn continue_wizard(&mut self, step: WizardStep, cx: &mut Context<'_>) {
        match step {
            WizardStep::VendorChosen(vendor, index) => {
                let version = cx
                    .project
                    .unit()
                    .map_or(HibernateVersion::NEWEST, |it| it.version);
                let name = index.usual_name();
                let is_free = cx.project.unit_named(&name).is_none_or(|it| is_blank(it));
                let mut new = NewConfiguration::usual(&index, vendor, version);
                new.name = if is_free { name } else { String::new() };
                cx.open(configuration_form(index, &new, version));
            }
            WizardStep::Write(answers) => self
                .assistance
                .start_job(cx.mailbox, || JobOutcome::Wizard(Box::new(answers.write()))),
        }
    }

    /// Opens the first file and says what else was done, or else opens the form again.
    pub(super) fn finish_wizard(&mut self, outcome: WizardOutcome, cx: &mut Context<'_>) {
        let Created { files, notes } = match outcome.made {
            Ok(made) => made,
            Err(reason) => return cx.open(outcome.answers.into_form().because(sentence(&reason))),
        };
        if let Answers::Configuration { new, index, .. } = outcome.answers {
            if let Ok(target) = new.target(&index) {
                cx.request(ProjectRequest::LogIn(target));
            }
            if !new.name.is_empty() {
                cx.request(ProjectRequest::UseWhenLoaded(new.name));
            }
        }

        if let Some(first) = files.first() {
            self.open(first, cx);
        }
        if !notes.is_empty()
            && let Some(file) = self.file_mut()
        {
            file.remark = Some(sentence(&notes.join("; ")) + ".");
        }
        let written = match files.as_slice() {
            [only] => file_name(only).to_owned(),
            all => format!("{} files", all.len()),
        };
        let back = cx.keymap.mention(Common::Dismiss);
        cx.tell(format!("Wrote {written}. {back} goes to the query editor."));
        cx.request(ProjectRequest::ReloadQuietly);
    }
}

/// One for each wizard.
pub fn choices() -> Vec<Choice> {
    vec![
        Choice::new(
            "New configuration, for a database",
            Request::execute(FilesCommand::NewCfg),
        )
        .noting("hibernate.cfg.xml"),
        Choice::new(
            "New mapping, for a Java class or as a skeleton",
            Request::execute(FilesCommand::NewHbm),
        )
        .noting("hbm.xml"),
    ]
}

pub fn ways_to_start() -> Picker {
    let mut choices = choices();
    choices.extend([
        Choice::new(
            "Open a database by its URL",
            Request::execute(FilesCommand::OpenDatabase),
        )
        .noting("writes no file"),
        Choice::new("Try the demo", ProjectRequest::OpenDemo).noting("a tea shop, on SQLite"),
    ]);
    Picker::new("There is nothing to open here yet", choices)
}

pub fn ask_for_database(cx: &mut Context<'_>) {
    if cx.tasks.transaction().is_some() {
        return cx.warn("Commit or roll back first.");
    }
    cx.open(forms::connection_form(
        "Open a database",
        "",
        |url, target| {
            Request::from(ProjectRequest::OpenDatabase { url, target })
                .then(QueryMessage::focus_editor())
        },
    ));
}

pub fn vendor_picker(index: &Arc<Index>) -> Picker {
    let choice = |vendor: &'static Vendor| {
        Choice::new(
            vendor.name,
            WizardStep::VendorChosen(vendor, Arc::clone(index)),
        )
        .noting(vendor.driver)
    };
    Picker::new(
        "New configuration: which database?",
        VENDORS.iter().map(choice).collect(),
    )
}

fn configuration_form(
    index: Arc<Index>,
    new: &NewConfiguration,
    version: HibernateVersion,
) -> Form {
    let save_help = "yes, to write it into the file, which only you can then read";
    let name_help = "Its name in hibernaut.toml, where it becomes the default; empty for none";
    let questions = vec![
        Question::new("dialect", "The driver and the URL follow it", &new.dialect)
            .completing(VENDORS.iter().map(|vendor| vendor.dialect(version))),
        Question::new(
            "driver",
            "For the application; Hibernaut needs none",
            &new.driver,
        )
        .completing(VENDORS.iter().map(|vendor| vendor.driver)),
        Question::new("url", "In JDBC form, or the database's own", &new.url),
        Question::new("user", "Empty for the URL's own", &new.user),
        Question::password("Kept until the console closes", &new.password),
        Question::yes_or_no("save password", save_help, new.writes_password),
        Question::new("schema", "For the tables that name none", &new.schema),
        Question::new("file", "From the project's folder", &new.file),
        Question::new("configuration", name_help, &new.name),
    ];

    let (database, tested) = (index.usual_name(), Arc::clone(&index));
    let accept = move |answers: &[&str]| {
        let new = read_configuration(answers);
        new.check(&index).map_err(|reason| sentence(&reason))?;
        let index = Arc::clone(&index);
        let answers = Answers::Configuration {
            new,
            index,
            version,
        };
        Ok(WizardStep::Write(Box::new(answers)).into())
    };
    Form::new("New configuration", questions, accept)
        .starting_at(URL_QUESTION)
        .on_change(move |questions| follow_dialect(questions, &database))
        .with_test(move |answers| {
            let target = read_configuration(answers).target(&tested)?;
            Ok(Box::new(|| {
                NewConfiguration::test(target).map_err(|fault| fault.to_string())
            }))
        })
}

fn read_configuration(answers: &[&str]) -> NewConfiguration {
    let [
        dialect,
        driver,
        url,
        user,
        password,
        saves,
        schema,
        file,
        name,
    ] = std::array::from_fn(|position| answers[position]);
    let trimmed = |answer: &str| answer.trim().to_owned();
    NewConfiguration {
        file: trimmed(file),
        dialect: trimmed(dialect),
        driver: trimmed(driver),
        url: trimmed(url),
        user: trimmed(user),
        password: password.to_owned(),
        writes_password: is_yes(saves),
        schema: trimmed(schema),
        settings: Vec::new(),
        name: trimmed(name),
    }
}

/// Sets the driver and the URL to the dialect's usual ones, unless the user has typed their own.
fn follow_dialect(questions: &mut [Question], database: &str) {
    let [dialect, driver, url, ..] = questions else {
        return;
    };
    if dialect.is_edited
        && let Some(vendor) = Vendor::named(dialect.field.text())
    {
        if !driver.is_edited {
            driver.field = Field::new(vendor.driver);
        }
        if !url.is_edited {
            url.field = Field::new(&vendor.url(database));
        }
    }
}

pub fn first_mapping_form(assistant: Assistant, java_file: Option<&str>) -> Form {
    let class = java_file.and_then(|file| assistant.index.class_in(file));
    let new = NewMappings {
        classes: class.into_iter().map(str::to_owned).collect(),
        ..NewMappings::default()
    };
    mapping_form(assistant, &new)
}

fn mapping_form(assistant: Assistant, new: &NewMappings) -> Form {
    let unit = assistant.units.first();
    let is_mapped =
        |class: &str| unit.is_some_and(|it| it.reverse.is_none() && it.model.find(class).is_some());
    let unmapped = assistant.index.class_names().filter(|it| !is_mapped(it));
    let catalog = unit.and_then(|unit| assistant.catalogs.cached(unit));
    let tables = catalog
        .iter()
        .flat_map(|it| &it.tables)
        .map(|table| &table.id.name);

    let class_help = "Or several, or a package. One that is yet to be written gets a skeleton.";
    let related_help = "yes, to map the classes that it refers to as well";
    let questions = vec![
        Question::new("class", class_help, &new.classes.join(", ")).completing(unmapped),
        Question::new(
            "table",
            "Empty for the class's name, in snake case",
            &new.table,
        )
        .completing(tables),
        Question::new("id", "The field that is the id; empty for `id`", &new.id),
        Question::yes_or_no("related", related_help, new.with_related),
        Question::new(
            "file",
            "Empty for beside the class, or among the resources",
            &new.file,
        ),
    ];

    Form::new("New mapping", questions, move |answers| {
        let [classes, table, id, related, file] =
            std::array::from_fn(|position| answers[position].trim().to_owned());
        let classes = classes
            .split(',')
            .map(str::trim)
            .filter(|it| !it.is_empty());
        let new = NewMappings {
            classes: classes.map(str::to_owned).collect(),
            table,
            id,
            file,
            with_related: is_yes(&related),
            ..NewMappings::default()
        };
        let assistant = assistant.clone();
        let answers = Answers::Mappings { new, assistant };
        Ok(WizardStep::Write(Box::new(answers)).into())
    })
}
