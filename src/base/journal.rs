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

#[derive(Debug, Clone)]
pub struct Entry {
    pub time: Zoned,
    pub level: Level,
    pub text: String,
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

    /// An entry to a line. A full disk costs the log, not the query.
    pub fn with_file(self, file: File, most_detailed: Level) -> Self {
        self.with_listener(move |entry| {
            if entry.level <= most_detailed {
                let text = entry
                    .text
                    .lines()
                    .map(str::trim)
                    .collect::<Vec<_>>()
                    .join(" ");
                let line = format!(
                    "{} {:5} {}\n",
                    entry.time.strftime("%F %T%.3f"),
                    entry.level.name(),
                    printable(&text)
                );
                let _ = (&file).write_all(line.as_bytes());
            }
        })
    }

    pub fn record(&self, level: Level, text: impl Into<String>) {
        let entry = Entry {
            time: Zoned::now(),
            level,
            text: text.into(),
        };
        self.listeners.iter().for_each(|listener| listener(&entry));
    }
}
