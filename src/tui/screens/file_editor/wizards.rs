//! The wizards, and what the console offers in a folder with nothing to open.

use std::path::Path;
use std::sync::Arc;

use crate::compile::hql::Language;
use crate::model::HibernateVersion;
use crate::run::db::Target;
use crate::run::demo::{self, Demo};
use crate::tools::assist::wizards::{Made, NewConfiguration, NewMappings, VENDORS, Vendor};
use crate::tools::assist::{Assistant, Index};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::dialogs::{Choice, Deed, Form, Picker, Question};
use crate::tui::widgets::Field;
use crate::workspace::{Options, Unit};

fn is_yes(answer: &str) -> bool {
    answer.trim().starts_with(['y', 'Y'])
}

fn yes_or_no(label: &'static str, advice: &'static str, is_yes: bool) -> Question {
    Question::new(label, advice, if is_yes { "yes" } else { "no" }).offering(["yes", "no"])
}

fn password(advice: &'static str, text: &str) -> Question {
    Question {
        field: Field::new(text).masked(),
        ..Question::new("password", advice, "")
    }
}

/// It has no file, no entity and no database, and nothing in it is at fault.
fn is_blank(unit: &Unit) -> bool {
    let has_faults = unit
        .diagnostics
        .iter()
        .any(|fault| fault.location().is_some());
    unit.file.is_empty()
        && unit.model.entities.is_empty()
        && unit.target.is_err()
        && unit.reverse.is_none()
        && !has_faults
}

impl App {
    pub fn wizards() -> [Choice; 2] {
        [
            Choice::new(
                "New configuration, for a database",
                "hibernate.cfg.xml",
                Self::new_configuration,
            ),
            Choice::new(
                "New mapping, for a Java class or as a skeleton",
                "hbm.xml",
                Self::new_mapping,
            ),
        ]
    }

    pub fn has_nothing_to_open(&self) -> bool {
        self.units
            .as_ref()
            .is_some_and(|units| matches!(units.as_slice(), [only] if is_blank(only)))
            && self.options.url.is_none()
    }

    pub fn offer_a_start(&mut self) {
        let others = [
            Choice::new(
                "Open a database by its URL",
                "writes no file",
                Self::ask_database,
            ),
            Choice::new("Try the demo", "a tea shop, on SQLite", Self::open_demo),
        ];
        self.open(Picker::new(
            "There is nothing to open here yet",
            Self::wizards().into_iter().chain(others).collect(),
        ));
    }

    /// For as long as the console is open, as if it had been started so.
    fn switch_to(&mut self, options: Options) {
        (self.options, self.is_loading, self.is_quiet_reload) = (options.clone(), true, true);
        self.configuration = None;
        self.loader.switch_to(options);
    }

    fn open_demo(&mut self) {
        match Demo::unpack() {
            Ok(unpacked) => {
                let allows_writes = self.options.allows_writes;
                self.switch_to(Options {
                    project: unpacked.path(),
                    connects: true,
                    allows_writes,
                    ..Options::default()
                });
                self.demo = Some(unpacked);
                self.open_tab(None, Language::Hql, demo::FIRST_QUERY);
            }
            Err(fault) => self.warn(format!("The demo could not be unpacked: {fault}")),
        }
    }

    pub fn ask_database(&mut self) {
        if self.pending.is_some() {
            return self.warn("Commit or roll back first.");
        }
        self.open(Self::connection_form(
            "Open a database",
            "",
            |app, url, target| {
                app.loader.log_in(target.clone());
                app.switch_to(Options {
                    url: Some(url),
                    user: target.user,
                    ..app.options.clone()
                });
                app.focus = Focus::Editor;
            },
        ));
    }

    /// `connect` gets the URL as it was typed, and all that the answers say.
    pub fn connection_form(
        title: impl Into<String>,
        user: &str,
        connect: impl Fn(&mut Self, String, Target) + Clone + 'static,
    ) -> Form {
        let questions = vec![
            Question::new(
                "url",
                "Such as jdbc:postgresql://localhost/shop. It holds until the console closes.",
                "",
            ),
            Question::new("user", "Empty for the URL's own", user),
            password("Never saved", ""),
        ];
        Form::new(title, questions, move |answers| {
            let [url, user, password] = answers else {
                return Err(String::new());
            };
            let given = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
            let mut target =
                Target::parse(url.trim(), Path::new("")).map_err(|reason| sentence(&reason))?;
            (target.user, target.password) = (
                given(user.trim()).or(target.user),
                given(password).or(target.password),
            );
            let (connect, url) = (connect.clone(), url.trim().to_owned());
            Ok(Box::new(move |app: &mut Self| connect(app, url, target)))
        })
    }

    pub fn new_configuration(&mut self) {
        self.with_assistant(|app, Assistant { index, .. }| {
            let version = app
                .unit()
                .map_or(HibernateVersion::NEWEST, |unit| unit.version);
            let choice = |vendor: &'static Vendor| {
                let index = Arc::clone(&index);
                Choice::new(vendor.name, vendor.driver, move |app| {
                    let name = Some(index.usual_name())
                        .filter(|name| app.unit_named(name).is_none_or(|it| is_blank(it)));
                    let usual = NewConfiguration::usual(&index, vendor, version);
                    let new = NewConfiguration {
                        name: name.unwrap_or_default(),
                        ..usual
                    };
                    app.open(configuration_form(&index, &new, version));
                })
            };
            app.open(Picker::new(
                "New configuration: which database?",
                VENDORS.iter().map(choice).collect(),
            ));
        });
    }

    /// From a Java file, it starts on that file's class.
    pub fn new_mapping(&mut self) {
        let in_view = self
            .files
            .name()
            .filter(|_| self.focus.is_in_files())
            .map(str::to_owned);
        self.with_assistant(move |app, assistant| {
            let class = in_view.and_then(|file| assistant.index.class_in(&file).map(str::to_owned));
            app.open(mapping_form(
                assistant,
                &NewMappings {
                    classes: class.into_iter().collect(),
                    ..NewMappings::default()
                },
            ));
        });
    }

    /// Opens the first file, and says what else was done.
    fn take_made(&mut self, Made { files, notes }: Made) {
        files
            .first()
            .into_iter()
            .for_each(|file| _ = self.open_file(file));
        let wrote = match files.as_slice() {
            [only] => only.rsplit('/').next().unwrap_or_default().to_owned(),
            all => format!("{} files", all.len()),
        };
        if !notes.is_empty() {
            self.files.remark(sentence(&notes.join("; ")) + ".");
        }
        self.tell(format!(
            "Wrote {wrote}. {} goes to the query editor.",
            self.keymap.mention("dismiss")
        ));
        self.reload_quietly();
    }
}

fn configuration_form(
    index: &Arc<Index>,
    new: &NewConfiguration,
    version: HibernateVersion,
) -> Form {
    let database = index.usual_name();
    let questions = vec![
        Question::new("dialect", "The driver and the URL follow it", &new.dialect)
            .offering(VENDORS.iter().map(|vendor| vendor.dialect(version))),
        Question::new(
            "driver",
            "For the application; Hibernaut needs none",
            &new.driver,
        )
        .offering(VENDORS.iter().map(|vendor| vendor.driver)),
        Question::new("url", "In JDBC form, or the database's own", &new.url),
        Question::new("user", "Empty for the URL's own", &new.user),
        password("Kept until the console closes", &new.password),
        yes_or_no(
            "save password",
            "yes, to write it into the file, which only you can then read",
            new.writes_password,
        ),
        Question::new("schema", "For the tables that name none", &new.schema),
        Question::new("file", "From the project's folder", &new.file),
        Question::new(
            "configuration",
            "Its name in hibernaut.toml, where it becomes the default; empty for none",
            &new.name,
        ),
    ];
    let read = |answers: &[&str]| {
        let [dialect, driver, url, user, _, saves, schema, file, name] =
            std::array::from_fn(|position| answers[position].trim().to_owned());
        let (password, writes_password) = (answers[4].to_owned(), is_yes(&saves));
        NewConfiguration {
            file,
            dialect,
            driver,
            url,
            user,
            password,
            writes_password,
            schema,
            settings: Vec::new(),
            name,
        }
    };
    let (tested, made) = (Arc::clone(index), Arc::clone(index));
    let form = Form::new("New configuration", questions, move |answers| {
        let (new, index) = (read(answers), Arc::clone(&made));
        new.check(&index).map_err(|reason| sentence(&reason))?;
        Ok(Box::new(move |app: &mut App| {
            app.run_errand(
                move || (new.make(&index), new, index),
                move |app, (outcome, new, index)| match outcome {
                    Ok(made) => {
                        new.target(&index)
                            .into_iter()
                            .for_each(|target| app.loader.log_in(target));
                        app.awaited_configuration = Some(new.name).filter(|name| !name.is_empty());
                        app.take_made(made);
                    }
                    Err(reason) => app
                        .open(configuration_form(&index, &new, version).because(sentence(&reason))),
                },
            );
        }))
    });
    let follow = move |questions: &mut [Question]| {
        let [dialect, driver, url, ..] = questions else {
            return;
        };
        // A driver or a URL that the user has typed is left alone.
        let Some(vendor) = Vendor::named(dialect.field.text()).filter(|_| dialect.is_edited) else {
            return;
        };
        for (question, usual) in [
            (driver, vendor.driver.to_owned()),
            (url, vendor.url(&database)),
        ] {
            if !question.is_edited {
                question.field = Field::new(&usual);
            }
        }
    };
    form.starting_at(2)
        .following(follow)
        .testing(move |answers| {
            let target = read(answers).target(&tested)?;
            Ok(Box::new(|| {
                NewConfiguration::test(target).map_err(|fault| fault.to_string())
            }))
        })
}

fn mapping_form(assistant: Assistant, new: &NewMappings) -> Form {
    let unit = assistant.units.first().cloned();
    let is_mapped = |class: &&str| {
        unit.as_ref()
            .is_some_and(|unit| unit.reverse.is_none() && unit.model.find(class).is_some())
    };
    let tables = unit
        .iter()
        .filter_map(|unit| assistant.catalogs.at_hand(unit));
    let tables: Vec<String> = tables
        .flat_map(|it| {
            it.tables
                .iter()
                .map(|table| table.id.name.clone())
                .collect::<Vec<_>>()
        })
        .collect();
    let classes = assistant
        .index
        .class_names()
        .filter(|class| !is_mapped(class));
    let questions = vec![
        Question::new(
            "class",
            "Or several, or a package. One that is yet to be written gets a skeleton.",
            &new.classes.join(", "),
        )
        .offering(classes),
        Question::new(
            "table",
            "Empty for the class's name, in snake case",
            &new.table,
        )
        .offering(tables),
        Question::new("id", "The field that is the id; empty for `id`", &new.id),
        yes_or_no(
            "related",
            "yes, to map the classes that it refers to as well",
            new.with_related,
        ),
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
            .filter(|class| !class.is_empty())
            .map(str::to_owned)
            .collect();
        let new = NewMappings {
            classes,
            table,
            id,
            file,
            with_related: is_yes(&related),
            ..NewMappings::default()
        };
        let (assistant, unit) = (assistant.clone(), unit.clone());
        let make: Deed = Box::new(move |app| {
            app.run_errand(
                move || (new.make(&assistant.index, unit.as_deref()), new, assistant),
                |app, (outcome, new, assistant)| match outcome {
                    Ok(made) => app.take_made(made),
                    Err(reason) => {
                        app.open(mapping_form(assistant, &new).because(sentence(&reason)))
                    }
                },
            );
        });
        Ok(make)
    })
}
