//! What has been done and sent, for the console's log screen and for `--log-file`.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use jiff::Zoned;

use crate::base::text::printable;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Level {
    /// Failed statements and connections
    Error,
    /// Also lost connections and ignored options
    Warn,
    /// Also every connection made and statement sent
    Info,
    /// Also the values bound to statements
    Debug,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warn => "warn",
            Self::Info => "info",
            Self::Debug => "debug",
        }
    }
}

/// What an entry's text is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EntryKind {
    /// The SQL of a select.
    Select,
    /// The SQL of any other statement.
    Statement,
    /// Words for the user.
    Note,
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub time: Zoned,
    pub level: Level,
    pub kind: EntryKind,
    pub text: String,
}

impl Entry {
    /// The entry as one line of a log file.
    fn to_line(&self) -> String {
        let lines: Vec<&str> = self.text.lines().map(str::trim).collect();
        let time = self.time.strftime("%F %T%.3f");
        let level = self.level.name();
        format!("{time} {level:5} {}\n", printable(&lines.join(" ")))
    }
}

type Listener = Arc<dyn Fn(&Entry) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Journal {
    listeners: Vec<Listener>,
}

impl Journal {
    pub fn with_listener(mut self, listener: impl Fn(&Entry) + Send + Sync + 'static) -> Self {
        self.listeners.push(Arc::new(listener));
        self
    }

    /// A failed write is ignored, so that a full disk does not fail the query.
    pub fn with_file(self, file: File, most_detailed: Level) -> Self {
        self.with_listener(move |entry| {
            if entry.level <= most_detailed {
                let _ = (&file).write_all(entry.to_line().as_bytes());
            }
        })
    }

    pub fn record(&self, level: Level, text: impl Into<String>) {
        self.publish(level, EntryKind::Note, text.into());
    }

    /// Records SQL that is sent to the database.
    pub fn record_statement(&self, sql: &str) {
        let kind = if sql.starts_with("select") {
            EntryKind::Select
        } else {
            EntryKind::Statement
        };
        self.publish(Level::Info, kind, sql.to_owned());
    }

    fn publish(&self, level: Level, kind: EntryKind, text: String) {
        let entry = Entry {
            time: Zoned::now(),
            level,
            kind,
            text,
        };
        for listener in &self.listeners {
            listener(&entry);
        }
    }
}
