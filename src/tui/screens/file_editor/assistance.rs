//! Asking the assistant. It reads Java and databases, so it answers from other threads.

use std::sync::Arc;
use std::time::Duration;

use crossterm::event::Event;

use super::SETTLING;
use super::open_file::Check;
use crate::base::journal::Journal;
use crate::read::project::Project;
use crate::tools::assist::{Assistant, Catalogs, Completion, Index, Lack, Offer, Sort};
use crate::tui::actions::sentence;
use crate::tui::app::{App, Focus};
use crate::tui::event::{Lane, Mailbox};
use crate::tui::widgets::{Offered, Popup};

type Errand = Box<dyn FnOnce(&mut App, Assistant)>;

pub struct Advice {
    /// As it was last read. Its index is made only once that is wanted.
    project: Option<Arc<Project>>,
    index: Option<Arc<Index>>,
    is_indexing: bool,
    /// What waits for the index.
    errand: Option<Errand>,
    pub catalogs: Catalogs,
    completions: Lane,
    checks: Lane,
    /// The number of the errand that is under way.
    running: Option<u64>,
    /// How many errands and requests there have been.
    begun: u64,

    pub(super) popup: Option<Popup<Offer>>,
    pub(super) lack: Option<Lack>,
    /// Completions are due; true if the user has asked for them.
    wants_completion: Option<bool>,
    /// The number of the request for them whose answer is awaited.
    awaited: Option<u64>,
    /// Input that has come ahead of an answer on which its meaning depends.
    pub(super) held: Vec<Event>,
}

impl Offered for Offer {
    fn label(&self) -> &str {
        &self.label
    }

    fn detail(&self) -> &str {
        &self.detail
    }

    fn role(&self) -> &'static str {
        match self.sort {
            Sort::Element | Sort::Keyword => "syntax.keyword",
            Sort::Attribute => "syntax.attribute",
            Sort::Function => "syntax.function",
            Sort::Class | Sort::Table => "syntax.entity",
            _ => "",
        }
    }
}

impl Advice {
    pub fn new(mailbox: &Mailbox, journal: Journal) -> Self {
        let (listener, lane) = (mailbox.clone(), |settling| {
            Lane::start(mailbox.clone(), settling)
        });
        Self {
            project: None,
            index: None,
            is_indexing: false,
            errand: None,
            catalogs: Catalogs::new(Duration::ZERO, journal, move || {
                listener.post(App::learn_more)
            }),
            completions: lane(Duration::ZERO),
            checks: lane(SETTLING),
            running: None,
            begun: 0,
            popup: None,
            lack: None,
            wants_completion: None,
            awaited: None,
            held: Vec::new(),
        }
    }

    /// The list that is shown stays until the next arrives, so that it does not flicker.
    pub fn ask_completion(&mut self, is_asked: bool) {
        self.wants_completion = Some(is_asked);
    }

    pub fn close_completion(&mut self) {
        (self.popup, self.lack, self.wants_completion, self.awaited) = (None, None, None, None);
    }

    pub fn is_completing(&self) -> bool {
        self.popup.is_some()
    }

    pub fn awaits_completion(&self) -> bool {
        self.wants_completion.is_some() || self.awaited.is_some()
    }

    pub fn is_on_errand(&self) -> bool {
        self.errand.is_some() || self.running.is_some()
    }

    pub(super) fn give_up(&mut self) {
        (self.errand, self.running) = (None, None);
        self.held.clear();
        self.close_completion();
    }

    fn is_indexed(&self) -> bool {
        self.index
            .as_ref()
            .zip(self.project.as_ref())
            .is_some_and(|(index, own)| Arc::ptr_eq(&index.project, own))
    }

    fn next_number(&mut self) -> u64 {
        self.begun += 1;
        self.begun
    }
}

impl App {
    /// The configuration in use speaks first.
    fn assistant(&self) -> Option<Assistant> {
        let (advice, mut units) = (&self.files.advice, self.units.clone()?);
        units.sort_by_key(|unit| Some(&unit.name) != self.configuration.as_ref());
        Some(Assistant {
            index: advice.index.clone()?,
            units,
            catalogs: advice.catalogs.clone(),
        })
    }

    /// After the project has been read again.
    pub fn follow_in_files(&mut self, project: Option<Arc<Project>>) {
        self.files.advice.project = project;
        self.files
            .documents
            .iter_mut()
            .for_each(|document| document.follow_disk());
        self.pursue_index();
    }

    /// Runs `errand` as soon as the project is read and indexed.
    pub fn with_assistant(&mut self, errand: impl FnOnce(&mut Self, Assistant) + 'static) {
        self.files.advice.errand = Some(Box::new(errand));
        self.pursue_index();
    }

    /// Input waits until `then` has run.
    pub fn run_errand<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let advice = &mut self.files.advice;
        let number = advice.next_number();
        advice.running = Some(number);
        self.mailbox.spawn(work, move |app, outcome| {
            if app
                .files
                .advice
                .running
                .take_if(|running| *running == number)
                .is_some()
            {
                then(app, outcome);
            }
        });
    }

    fn pursue_index(&mut self) {
        let advice = &mut self.files.advice;
        let is_wanted = advice.errand.is_some() || self.focus.is_in_files();
        match advice.project.clone() {
            _ if !is_wanted || self.is_loading || advice.is_indexing => {}
            None => {
                advice.give_up();
                self.warn("The project could not be read.");
            }
            Some(_) if advice.is_indexed() => {
                let errand = advice.errand.take();
                errand
                    .zip(self.assistant())
                    .into_iter()
                    .for_each(|(errand, assistant)| errand(self, assistant));
            }
            Some(project) => {
                advice.is_indexing = true;
                let options = self.options.clone();
                self.mailbox.spawn(
                    move || Index::of(project, &options),
                    |app, index| {
                        (app.files.advice.index, app.files.advice.is_indexing) =
                            (Some(Arc::new(index)), false);
                        app.learn_more();
                        app.pursue_index();
                    },
                );
            }
        }
    }

    /// A new index or a catalog may change any answer.
    fn learn_more(&mut self) {
        self.files
            .documents
            .iter_mut()
            .for_each(|document| document.check = Check::Due);
        if self.files.advice.lack.is_some() || self.files.advice.awaited.is_some() {
            self.files.advice.wants_completion.get_or_insert(false);
        }
    }

    /// Sends off the questions about the document in view that are due.
    pub(super) fn seek_advice(&mut self) {
        if !self.files.advice.is_indexed() {
            self.pursue_index();
        }
        let Some(assistant) = self.assistant() else {
            return;
        };
        let (advice, document) = (
            &mut self.files.advice,
            &mut self.files.documents[self.files.active],
        );
        if document.check == Check::Due {
            let asked = Check::Asked(advice.next_number());
            let (assistant, source) = (assistant.clone(), Arc::clone(&document.source));
            document.check = asked;
            advice.checks.run(
                move || assistant.all_faults(&source),
                move |app, faults| {
                    if let Some(own) = app.files.documents.iter_mut().find(|it| it.check == asked) {
                        (own.faults, own.check) = (faults, Check::Done);
                    }
                },
            );
        }
        let Some(is_asked) = advice.wants_completion.take() else {
            return;
        };
        let (source, cursor, number) = (
            Arc::clone(&document.source),
            document.buffer.cursor(),
            advice.next_number(),
        );
        let entry = self
            .files
            .structure
            .entry
            .as_ref()
            .filter(|_| self.focus == Focus::Structure);
        let entry = entry.map(|entry| (entry.slot.clone(), entry.typed().to_owned()));
        advice.awaited = Some(number);
        let complete = move || {
            let (completion, text) = match &entry {
                Some((slot, typed)) => (
                    assistant
                        .complete_slot(&source, cursor, slot, typed)
                        .unwrap_or_default(),
                    typed,
                ),
                None => (assistant.complete(&source, cursor), &source.text),
            };
            // A word that is already whole needs no list in the way.
            let is_whole = completion
                .offers
                .first()
                .is_some_and(|best| best.text.0 == completion.replaces.of(text));
            if is_whole && !is_asked {
                Completion::default()
            } else {
                completion
            }
        };
        advice.completions.run(complete, move |app, completion| {
            let advice = &mut app.files.advice;
            if advice.awaited.take_if(|it| *it == number).is_some() {
                app.show_completion(completion, is_asked);
            }
        });
    }

    fn show_completion(
        &mut self,
        Completion {
            replaces,
            offers,
            lack,
        }: Completion,
        is_asked: bool,
    ) {
        let advice = &mut self.files.advice;
        advice.popup = (!offers.is_empty()).then(|| Popup::new(replaces, offers, is_asked));
        advice.lack.clone_from(&lack);
        match lack {
            _ if !is_asked || advice.popup.is_some() => {}
            // The console's own connection can ask for a password or a URL.
            Some(Lack::Unreachable(_)) => self
                .unit()
                .cloned()
                .into_iter()
                .for_each(|unit| self.need_catalog(&unit)),
            Some(_) => {}
            None => self.tell("Nothing to offer here."),
        }
    }

    /// Why there are no completions, for the user to read.
    pub(super) fn lack(&self) -> Option<String> {
        Some(match self.files.advice.lack.as_ref()? {
            Lack::Reading => sentence(&Lack::Reading.to_string()),
            Lack::Unknown(reason) => format!("{}.", sentence(reason)),
            Lack::Unreachable(reason) => format!(
                "{}. {} connects.",
                sentence(reason),
                self.keymap.mention("complete")
            ),
        })
    }
}
