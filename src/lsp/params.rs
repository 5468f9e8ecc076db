//! The parameters for which lsp-types is too strict.
//!
//! Its types refuse a whole message over a field that we never read, such as a missing `version`,
//! or over a URI with a raw space in it. These take only what is needed, and treat a field that is
//! missing or malformed as empty.

use std::path::PathBuf;

use lsp_types::{Diagnostic, Position};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value as Json;

use super::file_uri;

pub fn read<T: DeserializeOwned + Default>(json: Json) -> T {
    serde_json::from_value(json).unwrap_or_default()
}

/// A field that does not spoil its message if it is malformed.
#[derive(Default)]
struct Lenient<T>(T);

impl<'de, T: DeserializeOwned + Default> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(read(Json::deserialize(deserializer)?)))
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct InitializeParams {
    workspace_folders: Lenient<Vec<Resource>>,
    root_uri: Lenient<String>,
    capabilities: Json,
}

impl InitializeParams {
    pub fn workspace_folder(&self) -> Option<PathBuf> {
        let first = self.workspace_folders.0.first();
        first
            .and_then(|folder| file_uri::to_path(&folder.uri.0))
            .or_else(|| file_uri::to_path(&self.root_uri.0))
    }

    pub fn supports_snippets(&self) -> bool {
        let path = "/textDocument/completion/completionItem/snippetSupport";
        self.capabilities.pointer(path) == Some(&Json::Bool(true))
    }
}

/// The parameters of any request or notification about one document.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct DocumentParams {
    text_document: Lenient<Resource>,
    content_changes: Lenient<Vec<Resource>>,
    position: Lenient<WidePosition>,
}

impl DocumentParams {
    pub fn uri(&self) -> &str {
        &self.text_document.0.uri.0
    }

    /// We ask for the whole text with each change, so only the last one counts.
    pub fn latest_text(&self) -> Option<&str> {
        let last_change = self.content_changes.0.last();
        let latest = last_change.unwrap_or(&self.text_document.0);
        latest.text.0.as_deref()
    }

    pub fn position(&self) -> Position {
        let narrow = |number: u64| u32::try_from(number).unwrap_or(u32::MAX);
        let WidePosition { line, character } = &self.position.0;
        Position::new(narrow(line.0), narrow(character.0))
    }
}

/// A folder, a document or a change to one.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Resource {
    uri: Lenient<String>,
    text: Lenient<Option<String>>,
}

/// An editor may give its largest integer for the end of a line.
#[derive(Default, Deserialize)]
#[serde(default)]
struct WidePosition {
    line: Lenient<u64>,
    character: Lenient<u64>,
}

/// The editor knows a document by the URI that it has sent, even if that is not a valid one.
#[derive(Serialize)]
pub struct DiagnosticsParams {
    pub uri: String,
    pub diagnostics: Vec<CodedDiagnostic>,
}

/// Our diagnostics always have a `code`, which is null if no rule applies. `Diagnostic` would leave
/// it out.
#[derive(PartialEq, Serialize)]
pub struct CodedDiagnostic {
    #[serde(flatten)]
    pub diagnostic: Diagnostic,
    pub code: Option<&'static str>,
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_malformed_field_spoils_only_itself() {
        let params: DocumentParams = read(json!({
            "textDocument": {"uri": "file:///my app/größe.hql", "version": "one", "text": "a"},
            "contentChanges": null,
            "position": {"line": -1, "character": 9_007_199_254_740_991_u64},
        }));
        assert_eq!(params.uri(), "file:///my app/größe.hql");
        assert_eq!(params.latest_text(), Some("a"));
        assert_eq!(params.position(), Position::new(0, u32::MAX));
    }

    #[test]
    fn the_root_stands_in_for_workspace_folders() {
        let params: InitializeParams = read(json!({
            "workspaceFolders": null,
            "rootUri": "file:///no/such/app",
            "capabilities": {
                "workspace": 7,
                "textDocument": {"completion": {"completionItem": {"snippetSupport": true}}},
            },
        }));
        assert_eq!(params.workspace_folder(), Some("/no/such/app".into()));
        assert!(params.supports_snippets());
    }
}
