//! All that only Unix has: signals, the shell, file modes, and where a user's folders are.

use std::fs::{DirBuilder, File, OpenOptions};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

/// A request from outside that the process should end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signal(i32);

impl Signal {
    pub const HANG_UP: Self = Self(SIGHUP);
    pub const INTERRUPT: Self = Self(SIGINT);
    pub const QUIT: Self = Self(SIGQUIT);
    pub const TERMINATE: Self = Self(SIGTERM);

    /// What a shell reports for a process that this signal has ended.
    pub fn exit_code(self) -> i32 {
        128 + self.0
    }
}

/// From now on these signals do not end the process, but call `handle` on a thread of its own.
pub fn on_signals(
    signals: &[Signal],
    mut handle: impl FnMut(Signal) + Send + 'static,
) -> io::Result<()> {
    let mut signals = Signals::new(signals.iter().map(|signal| signal.0))?;
    thread::spawn(move || {
        for number in &mut signals {
            handle(Signal(number));
        }
    });
    Ok(())
}

/// A command line, to be run by the shell.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

/// The name of the user's editor, and the command that opens `file` in it.
pub fn editor(file: &Path) -> (String, Command) {
    let name = ["VISUAL", "EDITOR"]
        .iter()
        .filter_map(|variable| env::var(variable).ok())
        .find(|editor| !editor.trim().is_empty())
        .unwrap_or_else(|| "vi".to_owned());
    // Through the shell, as the variable may hold arguments too.
    let mut command = shell(&format!("{name} \"$1\""));
    command.arg("sh").arg(file);
    (name, command)
}

/// Who may read a new file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Readers {
    Owner,
    /// As far as the user's umask allows.
    Anyone,
}

/// Fails if the file exists.
pub fn create_file(path: &Path, readers: Readers) -> io::Result<File> {
    let mode = match readers {
        Readers::Owner => 0o600,
        Readers::Anyone => 0o666,
    };
    OpenOptions::new()
        .mode(mode)
        .write(true)
        .create_new(true)
        .open(path)
}

/// Makes a folder, and those above it that are missing, which only their owner can enter.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().mode(0o700).recursive(true).create(path)
}

/// The value of Java's `user.home` property.
pub fn user_home() -> Option<String> {
    env::var("HOME").ok()
}

/// Reads a leading `~/` as a shell does.
pub fn expand_home(path: &str) -> PathBuf {
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(path),
    }
}

/// Where the user's settings and themes are.
pub fn config_folder() -> PathBuf {
    xdg_folder("XDG_CONFIG_HOME", ".config")
}

/// Where the console keeps tabs and history between runs.
pub fn state_folder() -> PathBuf {
    xdg_folder("XDG_STATE_HOME", ".local/state")
}

fn xdg_folder(variable: &str, default: &str) -> PathBuf {
    let given = env::var_os(variable)
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    let base = given.unwrap_or_else(|| env::home_dir().unwrap_or_else(env::temp_dir).join(default));
    base.join("hibernaut")
}
