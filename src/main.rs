//! Joins the three fronts, which do not know each other.

use std::process::ExitCode;
use std::thread;

use hibernaut::base::parallel::STACK_SIZE;
use hibernaut::{cli, lsp, tui};

fn main() -> ExitCode {
    let main = thread::Builder::new().stack_size(STACK_SIZE).spawn(|| {
        cli::run(cli::Fronts {
            console: tui::run,
            language_server: lsp::run,
        })
    });
    main.ok()
        .and_then(|main| main.join().ok())
        .unwrap_or(ExitCode::FAILURE)
}
