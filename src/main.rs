//! The `garch` program: the command line over the built-in models.

mod catalogue;

fn main() -> std::process::ExitCode {
    garch::cli::main_with(&catalogue::catalogue())
}
