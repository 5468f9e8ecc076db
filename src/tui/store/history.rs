//! The queries that have been run, a JSON line each. Consoles only append, so several can share the
//! file.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::FORMAT_VERSION;
use crate::compile::hql::Language;

/// How much of the file's end is searched, in bytes.
const SEARCHED: u64 = 4 << 20;

#[derive(Serialize, Deserialize)]
pub struct HistoryEntry {
    version: u32,
    /// Seconds since 1970.
    pub time: i64,
    pub query: String,
    #[serde(default)]
    pub language: Language,
}

pub struct History(PathBuf);

impl History {
    pub fn of(folder: &Path) -> Self {
        Self(folder.join("history.jsonl"))
    }

    /// An entry starts with its line break, so that one cut short by a crash does not spoil the
    /// next.
    pub fn add(&self, language: Language, query: &str) -> io::Result<()> {
        let entry = HistoryEntry {
            version: FORMAT_VERSION,
            time: jiff::Timestamp::now().as_second(),
            query: query.to_owned(),
            language,
        };
        File::options()
            .create(true)
            .append(true)
            .open(&self.0)?
            .write_all(format!("\n{}", serde_json::to_string(&entry)?).as_bytes())
    }

    /// The latest first, each query once. Damaged lines are passed over.
    pub fn recent(&self) -> Vec<HistoryEntry> {
        let mut bytes = Vec::new();
        let _ = File::open(&self.0).and_then(|mut file| {
            file.seek(SeekFrom::Start(
                file.metadata()?.len().saturating_sub(SEARCHED),
            ))?;
            file.read_to_end(&mut bytes)
        });
        let mut seen = HashSet::new();
        let entries = bytes
            .rsplit(|byte| *byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<HistoryEntry>(line).ok());
        entries
            .filter(|entry| seen.insert(entry.query.clone()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_version_1_opens_and_a_torn_line_spoils_only_itself() {
        let folder = tempfile::tempdir().unwrap();
        let history = History::of(folder.path());
        std::fs::write(
            &history.0,
            "\n{\"version\":1,\"time\":5,\"query\":\"from A\"}\n{\"version\":1,\"ti",
        )
        .unwrap();
        for query in ["from B", "from C", "from B"] {
            history.add(Language::Hql, query).unwrap();
        }
        let queries: Vec<String> = history
            .recent()
            .into_iter()
            .map(|entry| entry.query)
            .collect();
        assert_eq!(queries, ["from B", "from C", "from A"]);
    }
}
