//! The language server: diagnostics, completion, hover and definitions, for queries in Java, XML
//! and .hql files, and for the XML of mappings and configurations.

mod answers;
mod position;

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use answers::Answers;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use position::{offset, path_of};
use serde_json::{Value as Json, json};

use crate::base::diagnostic::{Diagnostic, Source};
use crate::base::journal::Journal;
use crate::tools::assist::{Assistant, Catalogs, Index};
use crate::workspace::{Options, watch};

/// An editor's save, or a checkout, is several changes in quick succession.
const SETTLING: Duration = Duration::from_millis(120);
/// How long the first completion of a table or a column waits for the database.
const PATIENCE: Duration = Duration::from_secs(2);

enum Event {
    Message(Message),
    Loaded(Box<Result<Assistant, Diagnostic>>),
    Closed,
}

struct Server {
    connection: Connection,
    assistant: Option<Assistant>,
    takes_snippets: bool,
    /// By URI.
    documents: HashMap<String, Arc<Source>>,
    /// Those whose diagnostics are due.
    stale: BTreeSet<String>,
    reloads: Sender<()>,
}

/// `is_named` if the options name the project. Otherwise the editor's workspace is it.
pub fn run(mut options: Options, is_named: bool) -> io::Result<()> {
    let (connection, _threads) = Connection::stdio();
    let (id, asked) = connection.initialize_start().map_err(io::Error::other)?;
    let folder = [&asked["workspaceFolders"][0]["uri"], &asked["rootUri"]]
        .into_iter()
        .find_map(|uri| path_of(uri.as_str()?));
    options.project = folder.filter(|_| !is_named).unwrap_or(options.project);
    let capabilities = json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "completionProvider": {"triggerCharacters": [".", " ", "\"", "'", "<", "/"]},
        "hoverProvider": true,
        "definitionProvider": true,
    });
    let about = json!({"name": "hibernaut", "version": env!("CARGO_PKG_VERSION")});
    connection
        .initialize_finish(
            id,
            json!({"capabilities": capabilities, "serverInfo": about}),
        )
        .map_err(io::Error::other)?;

    let (events, inbox) = mpsc::channel();
    let (reloads, messages) = (
        keep_loading(options, events.clone())?,
        connection.receiver.clone(),
    );
    let takes_snippets = asked["capabilities"]["textDocument"]["completion"]["completionItem"]["snippetSupport"]
        == true;
    let mut server = Server {
        connection,
        assistant: None,
        takes_snippets,
        documents: HashMap::new(),
        stale: BTreeSet::new(),
        reloads,
    };
    // Nothing is answered before the project has been read once.
    inbox
        .recv()
        .into_iter()
        .for_each(|first| _ = server.handle(first));
    thread::spawn(move || {
        messages
            .iter()
            .map(Event::Message)
            .chain([Event::Closed])
            .try_for_each(|event| events.send(event).map_err(drop))
    });
    while let Ok(first) = inbox.recv() {
        if ![first]
            .into_iter()
            .chain(inbox.try_iter())
            .all(|event| server.handle(event))
        {
            break;
        }
        server.publish();
    }
    Ok(())
}

/// Reads the project now, whenever one of its files changes, and whenever it is told to.
fn keep_loading(options: Options, events: Sender<Event>) -> io::Result<Sender<()>> {
    let (reloads, asked) = mpsc::channel();
    let changed = reloads.clone();
    thread::Builder::new()
        .stack_size(crate::base::parallel::STACK_SIZE)
        .spawn(move || {
            loop {
                let (mut files, changed) = (Vec::new(), changed.clone());
                let assistant = options.open().and_then(|project| {
                    let units = options.load_for_checking(&project);
                    files = project.files_read();
                    // The database may have changed along with the mappings, so its catalog is not
                    // kept.
                    let catalogs = Catalogs::new(PATIENCE, Journal::default(), || {});
                    let units = units?.into_iter().map(Arc::new).collect();
                    Ok(Assistant {
                        index: Arc::new(Index::of(project.into(), &options)),
                        units,
                        catalogs,
                    })
                });
                let _watcher = watch(files, move || _ = changed.send(()));
                if events.send(Event::Loaded(Box::new(assistant))).is_err() || asked.recv().is_err()
                {
                    return;
                }
                while asked.recv_timeout(SETTLING).is_ok() {}
            }
        })?;
    Ok(reloads)
}

impl Server {
    fn notify(&self, method: &str, params: Json) {
        let _ = self.connection.sender.send(
            Notification {
                method: method.to_owned(),
                params,
            }
            .into(),
        );
    }

    /// Whether to go on.
    fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Closed => return false,
            Event::Message(Message::Notification(told)) if told.method == "exit" => return false,
            Event::Message(Message::Notification(told)) => self.take(&told),
            Event::Message(Message::Request(request)) => {
                _ = self.connection.sender.send(self.answer(request).into())
            }
            Event::Message(Message::Response(_)) => {}
            Event::Loaded(loaded) => match *loaded {
                Ok(assistant) => {
                    self.assistant = Some(assistant);
                    self.stale.extend(self.documents.keys().cloned());
                }
                Err(fault) => self.notify(
                    "window/showMessage",
                    json!({"type": 2, "message": fault.summary()}),
                ),
            },
        }
        true
    }

    fn take(&mut self, Notification { method, params }: &Notification) {
        let uri = params["textDocument"]["uri"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        let latest = params["contentChanges"]
            .as_array()
            .and_then(|changes| changes.last())
            .unwrap_or(&params["textDocument"]);
        match (method.as_str(), latest["text"].as_str()) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                let path = path_of(&uri).unwrap_or_else(|| uri.clone().into());
                let name = self
                    .assistant
                    .as_ref()
                    .and_then(|it| path.strip_prefix(it.index.root()).ok())
                    .unwrap_or(&path);
                self.documents
                    .insert(uri.clone(), Source::new(name.to_string_lossy(), text));
                self.stale.insert(uri);
            }
            ("textDocument/didClose", _) => {
                self.documents.remove(&uri);
                self.stale.insert(uri);
            }
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {
                _ = self.reloads.send(())
            }
            _ => {}
        }
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        let question = match method.as_str() {
            "textDocument/completion" => Answers::completion,
            "textDocument/hover" => Answers::hover,
            "textDocument/definition" => Answers::definition,
            "shutdown" => return Response::new_ok(id, Json::Null),
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("`{method}` is not served"),
                );
            }
        };
        let answers = params["textDocument"]["uri"]
            .as_str()
            .and_then(|uri| self.answers(uri));
        Response::new_ok(
            id,
            answers.and_then(|it| question(&it, offset(&it.document.text, &params["position"]))),
        )
    }

    fn answers(&self, uri: &str) -> Option<Answers<'_>> {
        let (assistant, document) = self.assistant.as_ref().zip(self.documents.get(uri))?;
        Some(Answers {
            assistant,
            document,
            takes_snippets: self.takes_snippets,
        })
    }

    fn publish(&mut self) {
        for uri in std::mem::take(&mut self.stale) {
            let diagnostics = self
                .answers(&uri)
                .map_or(json!([]), |answers| answers.diagnostics());
            self.notify(
                "textDocument/publishDiagnostics",
                json!({"uri": uri, "diagnostics": diagnostics}),
            );
        }
    }
}
