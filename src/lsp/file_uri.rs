//! Between the protocol's `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

/// Some editors leave these raw in a path, where a URL would drop them or give them a meaning.
const MISREAD_IF_RAW: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'?').add(b'\\');

/// `Url` leaves some characters raw that `Uri` refuses, such as `[`.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'%')
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

/// Links are resolved, as they are in the project's own paths.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let url = Url::parse(&utf8_percent_encode(uri, MISREAD_IF_RAW).to_string()).ok()?;
    if url.scheme() != "file" {
        return None;
    }
    let path = url.to_file_path().ok()?;
    Some(path.canonicalize().unwrap_or(path))
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let url = Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    let path = utf8_percent_encode(url.path(), ESCAPED);
    format!("file://{path}").parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_characters_are_escaped_and_are_read_escaped_or_raw() {
        let path = Path::new("/no/such/C# [1]/größe+?.hql");
        let escaped = "file:///no/such/C%23%20%5B1%5D/gr%C3%B6%C3%9Fe%2B%3F.hql";
        assert_eq!(from_path(path).unwrap().as_str(), escaped);
        assert_eq!(to_path(escaped).unwrap(), path);
        assert_eq!(to_path("file:///no/such/C# [1]/größe+?.hql").unwrap(), path);
    }

    #[test]
    fn other_schemes_have_no_path() {
        assert_eq!(to_path("untitled:Untitled-1"), None);
        assert_eq!(to_path("git:/app/all.hql"), None);
    }
}
