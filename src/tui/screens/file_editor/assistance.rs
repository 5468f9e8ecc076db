//! Asking the assistant. It reads Java and databases, so it answers from other threads.

use std::sync::Arc;
use std::time::Duration;

use super::open_file::Check;
use super::wizards::{self, WizardOutcome};
use super::{FilesMessage, FilesScreen, View};
use crate::base::diagnostic::{Location, Source};
use crate::base::journal::Journal;
use crate::read::project::Project;
use crate::tools::assist::{
    Assistant, CatalogCache, Completion, Fault, Index, Suggestion, SuggestionKind, Unavailable,
};
use crate::tui::command::Common;
use crate::tui::context::Context;
use crate::tui::event::{Debouncer, Mailbox};
use crate::tui::request::Request;
use crate::tui::sentence;
use crate::tui::tasks::TaskRequest;
use crate::tui::theme::Role;
use crate::tui::widgets::{Popup, PopupItem, Trigger};

/// A pause in typing, after which the faults are looked for.
const CHECK_DELAY: Duration = Duration::from_millis(150);

/// A command that needs the project's index. Input waits until it is done.
pub enum Errand {
    ChooseFile,
    NewConfiguration,
    /// With the file in view, whose class the form starts on.
    NewMapping(Option<String>),
    GoToDefinition(Arc<Source>, usize),
}

/// Tells the answer that is awaited from those to earlier questions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(u64);

/// What comes back from another thread.
pub enum Answer {
    Indexed(Arc<Index>),
    CatalogRead,
    Faults(Ticket, Vec<Fault>),
    Completions {
        ticket: Ticket,
        completion: Completion,
        trigger: Trigger,
    },
    /// The end of an errand.
    Job(Ticket, JobOutcome),
}

pub enum JobOutcome {
    Definition(Option<Location>),
    Wizard(Box<WizardOutcome>),
}

impl From<Answer> for Request {
    fn from(answer: Answer) -> Self {
        FilesMessage::Answer(Box::new(answer)).into()
    }
}

pub struct Assistance {
    /// It is made only once it is wanted, and may be of an earlier load.
    index: Option<Arc<Index>>,
    is_indexing: bool,
    pub catalogs: CatalogCache,
    /// What waits for the index.
    errand: Option<Errand>,
    /// The job that an errand has started.
    awaited_job: Option<Ticket>,
    latest_ticket: Ticket,
    checks: Debouncer,

    completions: Debouncer,
    due_completion: Option<Trigger>,
    awaited_completion: Option<Ticket>,
    pub popup: Option<Popup<Suggestion>>,
    /// Why there are no completions.
    unavailable: Option<Unavailable>,
}

impl PopupItem for Suggestion {
    fn label(&self) -> &str {
        &self.label
    }

    fn detail(&self) -> &str {
        &self.detail
    }

    fn role(&self) -> Role {
        match self.kind {
            SuggestionKind::Element | SuggestionKind::Keyword => Role::SyntaxKeyword,
            SuggestionKind::Attribute => Role::SyntaxAttribute,
            SuggestionKind::Function => Role::SyntaxFunction,
            SuggestionKind::Class | SuggestionKind::Table => Role::SyntaxEntity,
            _ => Role::Plain,
        }
    }
}

impl Assistance {
    pub fn new(mailbox: &Mailbox, journal: Journal) -> Self {
        let listener = mailbox.clone();
        let on_catalog = move || listener.request(Answer::CatalogRead);
        Self {
            index: None,
            is_indexing: false,
            catalogs: CatalogCache::new(Duration::ZERO, journal, on_catalog),
            errand: None,
            awaited_job: None,
            latest_ticket: Ticket(0),
            checks: Debouncer::start(mailbox.clone(), CHECK_DELAY),
            completions: Debouncer::start(mailbox.clone(), Duration::ZERO),
            due_completion: None,
            awaited_completion: None,
            popup: None,
            unavailable: None,
        }
    }

    /// The list that is shown stays until the next arrives, so that it does not flicker.
    pub fn want_completions(&mut self, trigger: Trigger) {
        self.due_completion = Some(trigger);
    }

    pub fn close_completions(&mut self) {
        self.popup = None;
        self.unavailable = None;
        self.due_completion = None;
        self.awaited_completion = None;
    }

    pub fn awaits_completion(&self) -> bool {
        self.due_completion.is_some() || self.awaited_completion.is_some()
    }

    pub fn is_on_errand(&self) -> bool {
        self.errand.is_some() || self.awaited_job.is_some()
    }

    pub fn give_up(&mut self) {
        self.errand = None;
        self.awaited_job = None;
        self.close_completions();
    }

    /// Input waits until the outcome has come.
    pub fn start_job(
        &mut self,
        mailbox: &Mailbox,
        job: impl FnOnce() -> JobOutcome + Send + 'static,
    ) {
        let ticket = self.next_ticket();
        self.awaited_job = Some(ticket);
        mailbox.spawn(move || Answer::Job(ticket, job()));
    }

    /// Why there are no completions, for the user to read.
    pub fn excuse(&self, cx: &Context<'_>) -> Option<String> {
        Some(match self.unavailable.as_ref()? {
            Unavailable::Reading => sentence(&Unavailable::Reading.to_string()),
            Unavailable::Unknown(reason) => format!("{}.", sentence(reason)),
            Unavailable::Unreachable(reason) => {
                let key = cx.keymap.mention(Common::Complete);
                format!("{}. {key} connects.", sentence(reason))
            }
        })
    }

    fn has_index_of(&self, project: &Arc<Project>) -> bool {
        self.index
            .as_ref()
            .is_some_and(|it| Arc::ptr_eq(&it.project, project))
    }

    fn next_ticket(&mut self) -> Ticket {
        self.latest_ticket.0 += 1;
        self.latest_ticket
    }

    /// The configuration in use is asked first.
    fn assistant(&self, cx: &Context<'_>) -> Option<Assistant> {
        let index = self.index.clone()?;
        let mut units = cx.project.units().to_vec();
        units.sort_by_key(|unit| cx.project.configuration() != Some(&unit.name));
        Some(Assistant {
            index,
            units,
            catalogs: self.catalogs.clone(),
        })
    }

    fn show_completions(&mut self, completion: Completion, trigger: Trigger, cx: &mut Context<'_>) {
        self.unavailable = completion.unavailable;
        if !completion.suggestions.is_empty() {
            self.popup = Some(Popup::new(
                completion.replaces,
                completion.suggestions,
                trigger,
            ));
            return;
        }
        self.popup = None;
        match (trigger, &self.unavailable, cx.project.unit()) {
            // The console's own connection can ask for a password or a URL.
            (Trigger::Asked, Some(Unavailable::Unreachable(_)), Some(unit)) => {
                cx.request(TaskRequest::NeedCatalog(Arc::clone(unit)))
            }
            (Trigger::Asked, None, _) => cx.tell("Nothing to offer here."),
            _ => {}
        }
    }
}

impl FilesScreen {
    /// It is done as soon as the project is read and indexed.
    pub(super) fn start_errand(&mut self, errand: Errand, cx: &mut Context<'_>) {
        self.assistance.errand = Some(errand);
        self.advance_errand(cx);
    }

    /// Indexes the project if that is wanted and not done, or else does the errand that waits.
    pub(super) fn advance_errand(&mut self, cx: &mut Context<'_>) {
        let assistance = &mut self.assistance;
        let is_wanted = assistance.errand.is_some() || cx.is_shown();
        if !is_wanted || cx.project.is_loading() || assistance.is_indexing {
            return;
        }
        let Some(project) = cx.project.project() else {
            assistance.give_up();
            cx.request(Request::DropHeldInput);
            return cx.warn("The project could not be read.");
        };

        if !assistance.has_index_of(project) {
            assistance.is_indexing = true;
            let (project, options) = (Arc::clone(project), cx.project.options().clone());
            cx.mailbox
                .spawn(move || Answer::Indexed(Arc::new(Index::of(project, &options))));
        } else if let Some(errand) = assistance.errand.take()
            && let Some(assistant) = assistance.assistant(cx)
        {
            self.do_errand(errand, assistant, cx);
        }
    }

    fn do_errand(&mut self, errand: Errand, assistant: Assistant, cx: &mut Context<'_>) {
        match errand {
            Errand::ChooseFile
                if cx.project.has_nothing_to_open() && assistant.index.files.is_empty() =>
            {
                cx.open(wizards::ways_to_start())
            }
            Errand::ChooseFile => cx.open(self.file_picker(&assistant.index)),
            Errand::NewConfiguration => cx.open(wizards::vendor_picker(&assistant.index)),
            Errand::NewMapping(file) => {
                cx.open(wizards::first_mapping_form(assistant, file.as_deref()))
            }
            Errand::GoToDefinition(source, offset) => {
                let find = move || JobOutcome::Definition(assistant.definition(&source, offset));
                self.assistance.start_job(cx.mailbox, find);
            }
        }
    }

    pub(super) fn take_answer(&mut self, answer: Answer, cx: &mut Context<'_>) {
        let assistance = &mut self.assistance;
        match answer {
            Answer::Indexed(index) => {
                assistance.index = Some(index);
                assistance.is_indexing = false;
                self.ask_again();
                self.advance_errand(cx);
            }
            Answer::CatalogRead => self.ask_again(),
            Answer::Faults(ticket, faults) => {
                if let Some(file) = self
                    .files
                    .iter_mut()
                    .find(|it| it.check == Check::Asked(ticket))
                {
                    file.faults = faults;
                    file.check = Check::Done;
                }
            }
            Answer::Completions {
                ticket,
                completion,
                trigger,
            } if assistance.awaited_completion == Some(ticket) => {
                assistance.awaited_completion = None;
                assistance.show_completions(completion, trigger, cx);
            }
            Answer::Job(ticket, outcome) if assistance.awaited_job == Some(ticket) => {
                assistance.awaited_job = None;
                match outcome {
                    JobOutcome::Definition(Some(location)) => self.edit_at(&location, cx),
                    JobOutcome::Definition(None) => {
                        cx.tell("Nothing that the project has is named here.")
                    }
                    JobOutcome::Wizard(outcome) => self.finish_wizard(*outcome, cx),
                }
            }
            Answer::Completions { .. } | Answer::Job(..) => {}
        }
    }

    /// A new index or a catalog may change any answer.
    fn ask_again(&mut self) {
        for file in &mut self.files {
            file.check = Check::Due;
        }
        let assistance = &mut self.assistance;
        if assistance.unavailable.is_some() || assistance.awaited_completion.is_some() {
            assistance.due_completion.get_or_insert(Trigger::Typing);
        }
    }

    /// Sends off the questions about the file in view that are due.
    pub(super) fn ask_what_is_due(&mut self, cx: &mut Context<'_>) {
        if !cx
            .project
            .project()
            .is_some_and(|it| self.assistance.has_index_of(it))
        {
            self.advance_errand(cx);
        }
        let assistance = &mut self.assistance;
        let (Some(assistant), Some(file)) =
            (assistance.assistant(cx), self.files.get_mut(self.active))
        else {
            return;
        };

        if file.check == Check::Due {
            let ticket = assistance.next_ticket();
            file.check = Check::Asked(ticket);
            let (assistant, source) = (assistant.clone(), Arc::clone(&file.source));
            assistance
                .checks
                .run(move || Answer::Faults(ticket, assistant.all_faults(&source)));
        }
        if let Some(trigger) = assistance.due_completion.take() {
            let ticket = assistance.next_ticket();
            assistance.awaited_completion = Some(ticket);
            let value = match (&self.element_view.editing, self.view) {
                (Some(value), View::Elements) => {
                    Some((value.slot.clone(), value.typed().to_owned()))
                }
                _ => None,
            };
            let question = CompletionQuestion {
                source: Arc::clone(&file.source),
                cursor: file.buffer.cursor(),
                value,
                trigger,
            };
            assistance.completions.run(move || Answer::Completions {
                ticket,
                completion: question.ask(&assistant),
                trigger,
            });
        }
    }
}

struct CompletionQuestion {
    source: Arc<Source>,
    cursor: usize,
    /// In the element view: the attribute, and what has been typed for it.
    value: Option<(String, String)>,
    trigger: Trigger,
}

impl CompletionQuestion {
    fn ask(&self, assistant: &Assistant) -> Completion {
        let (completion, text) = match &self.value {
            Some((slot, typed)) => {
                let completion = assistant.complete_slot(&self.source, self.cursor, slot, typed);
                (completion.unwrap_or_default(), typed)
            }
            None => (
                assistant.complete(&self.source, self.cursor),
                &self.source.text,
            ),
        };
        // A word that is already whole needs no list in the way.
        let is_whole = completion
            .suggestions
            .first()
            .is_some_and(|best| best.before_cursor == completion.replaces.of(text));
        if is_whole && self.trigger == Trigger::Typing {
            Completion::default()
        } else {
            completion
        }
    }
}
