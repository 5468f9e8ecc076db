use std::process::ExitCode;

fn main() -> ExitCode {
    hibernaut::cli::run(|_, _, _| Ok(()))
}
