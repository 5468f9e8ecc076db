//! The language server: diagnostics, completion, hover and definitions, for queries in Java, XML
//! and .hql files, and for the XML of mappings and configurations.

mod answers;
mod file_uri;
mod params;
mod position;
mod reload;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::{io, iter, thread};

use answers::Answers;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Notification as _, PublishDiagnostics, ShowMessage,
};
use lsp_types::request::{Completion, GotoDefinition, HoverRequest, Request as _, Shutdown};
use lsp_types::{
    CompletionOptions, InitializeResult, MessageType, OneOf, ServerCapabilities, ServerInfo,
    ShowMessageParams, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use params::{DiagnosticsParams, DocumentParams, InitializeParams};
use serde::Serialize;

use crate::base::diagnostic::{Diagnostic, Source};
use crate::tools::assist::Assistant;
use crate::workspace::Options;

const COMPLETION_TRIGGERS: [&str; 6] = [".", " ", "\"", "'", "<", "/"];

enum Event {
    Message(Message),
    Loaded(Box<Result<Assistant, Diagnostic>>),
    InputClosed,
}

/// Unless the options name the project, it is the editor's workspace.
pub fn run(mut options: Options, is_project_named: bool) -> io::Result<()> {
    let (connection, _threads) = Connection::stdio();
    let client = initialize(&connection)?;
    if !is_project_named && let Some(folder) = client.workspace_folder() {
        options.project = folder;
    }

    let (events, inbox) = mpsc::channel();
    let messages = connection.receiver.clone();
    let mut server = Server {
        connection,
        assistant: None,
        supports_snippets: client.supports_snippets(),
        documents: HashMap::new(),
        stale: BTreeSet::new(),
        reloads: reload::spawn(options, events.clone())?,
    };

    // Nothing is answered before the project has been read once.
    if let Ok(Event::Loaded(loaded)) = inbox.recv() {
        server.on_loaded(*loaded);
    }
    thread::spawn(move || {
        for message in messages {
            let _ = events.send(Event::Message(message));
        }
        let _ = events.send(Event::InputClosed);
    });

    // Diagnostics wait for a pause in the events, so that fast typing is checked only once.
    while let Ok(first) = inbox.recv() {
        for event in iter::once(first).chain(inbox.try_iter()) {
            match event {
                Event::InputClosed => return Ok(()),
                Event::Message(Message::Notification(notification)) => {
                    if notification.method == Exit::METHOD {
                        return Ok(());
                    }
                    server.on_notification(notification);
                }
                Event::Message(Message::Request(request)) => server.send(server.answer(request)),
                Event::Message(Message::Response(_)) => {}
                Event::Loaded(loaded) => server.on_loaded(*loaded),
            }
        }
        server.publish_diagnostics();
    }
    Ok(())
}

fn initialize(connection: &Connection) -> io::Result<InitializeParams> {
    let (id, params) = connection.initialize_start().map_err(io::Error::other)?;
    let result = InitializeResult {
        capabilities: capabilities(),
        server_info: Some(ServerInfo {
            name: "hibernaut".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        }),
    };
    connection
        .initialize_finish(id, serde_json::to_value(result)?)
        .map_err(io::Error::other)?;
    Ok(params::read(params))
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(COMPLETION_TRIGGERS.map(str::to_owned).into()),
            ..CompletionOptions::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    }
}

struct Server {
    connection: Connection,
    /// None until the project has been read without a fault.
    assistant: Option<Assistant>,
    supports_snippets: bool,
    /// The open documents, by their URIs as the editor writes them.
    documents: HashMap<String, Arc<Source>>,
    /// The URIs whose diagnostics are out of date.
    stale: BTreeSet<String>,
    reloads: Sender<()>,
}

impl Server {
    fn on_loaded(&mut self, loaded: Result<Assistant, Diagnostic>) {
        match loaded {
            Ok(assistant) => {
                self.assistant = Some(assistant);
                self.stale.extend(self.documents.keys().cloned());
            }
            Err(fault) => {
                let params = ShowMessageParams {
                    typ: MessageType::WARNING,
                    message: fault.summary(),
                };
                self.notify(ShowMessage::METHOD, params);
            }
        }
    }

    fn on_notification(&mut self, notification: Notification) {
        let params: DocumentParams = params::read(notification.params);
        let uri = params.uri();
        match notification.method.as_str() {
            DidOpenTextDocument::METHOD | DidChangeTextDocument::METHOD => {
                if let Some(text) = params.latest_text() {
                    let source = Source::new(self.document_name(uri), text);
                    self.documents.insert(uri.to_owned(), source);
                    self.stale.insert(uri.to_owned());
                }
            }
            DidCloseTextDocument::METHOD => {
                self.documents.remove(uri);
                self.stale.insert(uri.to_owned());
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {
                let _ = self.reloads.send(());
            }
            _ => {}
        }
    }

    /// A file of the project is named from the project's root, as the model names it.
    fn document_name(&self, uri: &str) -> String {
        let Some(path) = file_uri::to_path(uri) else {
            return uri.to_owned();
        };
        let root = self.assistant.as_ref().map(|it| it.index.root());
        let relative = root.and_then(|root| path.strip_prefix(root).ok());
        relative.unwrap_or(&path).to_string_lossy().into_owned()
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        let params: DocumentParams = params::read(params);
        let answers = self.answers(params.uri());
        let at = params.position();
        match method.as_str() {
            Completion::METHOD => Response::new_ok(id, answers.and_then(|it| it.completion(at))),
            HoverRequest::METHOD => Response::new_ok(id, answers.and_then(|it| it.hover(at))),
            GotoDefinition::METHOD => {
                Response::new_ok(id, answers.and_then(|it| it.definition(at)))
            }
            Shutdown::METHOD => Response::new_ok(id, ()),
            _ => {
                let message = format!("`{method}` is not served");
                Response::new_err(id, ErrorCode::MethodNotFound as i32, message)
            }
        }
    }

    fn answers(&self, uri: &str) -> Option<Answers<'_>> {
        Some(Answers {
            assistant: self.assistant.as_ref()?,
            document: self.documents.get(uri)?,
            supports_snippets: self.supports_snippets,
        })
    }

    /// A document that has been closed gets an empty list, which clears what the editor shows.
    fn publish_diagnostics(&mut self) {
        for uri in std::mem::take(&mut self.stale) {
            let diagnostics = match self.answers(&uri) {
                Some(answers) => answers.diagnostics(),
                None => Vec::new(),
            };
            self.notify(
                PublishDiagnostics::METHOD,
                DiagnosticsParams { uri, diagnostics },
            );
        }
    }

    fn notify(&self, method: &str, params: impl Serialize) {
        self.send(Notification::new(method.to_owned(), params));
    }

    /// If the editor has gone, the closed input ends the server.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }
}
