//! What the console keeps for a project between runs: its tabs and its history.

mod history;
mod saved_state;

use std::io;
use std::path::{Path, PathBuf};

pub use history::History;
pub use saved_state::{Draft, SavedState, SavedTab, StateSaver};

/// Of saved states and of history entries.
const FORMAT_VERSION: u32 = 1;

/// Makes the project's folder, named for people and told apart by a hash of the project's path.
pub fn folder(state: &Path, project: &Path) -> io::Result<PathBuf> {
    // FNV-1a, as the name must never change and the standard library's hash may.
    let bytes = project.as_os_str().as_encoded_bytes();
    let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3)
    });
    let name: String = project
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .take(40)
        .collect();
    let folder = state.join(format!("{name}-{hash:016x}"));
    // Queries may hold things that other users of a server should not read.
    crate::base::platform::create_private_folder(&folder)?;
    Ok(folder)
}
