//! `hibernaut completions` and `hibernaut man`, both made from the command line's grammar.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::args::Arguments;

pub fn print_completions(shell: Shell) -> io::Result<()> {
    // The generator panics if its output is closed.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hibernaut", &mut script);
    io::stdout().write_all(&script)
}

pub fn write_man_pages(folder: Option<&Path>) -> io::Result<()> {
    let grammar = Arguments::command().disable_help_subcommand(true);
    match folder {
        Some(folder) => {
            fs::create_dir_all(folder)?;
            clap_mangen::generate_to(grammar, folder)
        }
        None => Man::new(grammar).render(&mut io::stdout()),
    }
}
