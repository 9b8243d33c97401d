//! The command line of an example.

use std::io::Write;
use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap::{CommandFactory, FromArgMatches, Parser, value_parser};
use garch::{Error, Table};

/// Reruns one table of a paper, and gives what is to be printed.
pub type Job = fn(&Flags) -> Result<Vec<Table>, Error>;

#[derive(Debug, Parser)]
pub struct Flags {
    /// Replications of each experiment [default: set for each table, to finish within about two minutes in all]
    #[arg(long, value_parser = value_parser!(u32).range(10..=1_000_000))]
    replications: Option<u32>,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Run only these tables
    #[arg(long, value_delimiter = ',')]
    table: Vec<String>,
    /// Print Markdown
    #[arg(long)]
    markdown: bool,
}

impl Flags {
    /// The number asked for, or else the table's own default.
    pub fn replications(&self, default: usize) -> usize {
        self.replications.map_or(default, |asked| asked as usize)
    }
}

/// An example's `main`: runs the jobs that `--table` names, or all, and prints each as it ends.
pub fn run(about: &'static str, jobs: &[(&'static str, Job)]) -> ExitCode {
    let names = PossibleValuesParser::new(jobs.iter().map(|job| job.0));
    let matches = Flags::command().about(about).mut_arg("table", |arg| arg.value_parser(names)).get_matches();
    let flags = Flags::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    for (name, job) in jobs.iter().filter(|job| flags.table.is_empty() || flags.table.iter().any(|name| name == job.0))
    {
        let tables = match job(&flags) {
            Ok(tables) => tables,
            Err(error) => {
                eprintln!("error in table {name}: {error}");
                return ExitCode::FAILURE;
            }
        };
        for table in tables {
            let text = if flags.markdown { table.to_markdown() } else { table.to_string() };
            // The reader of a pipe has left.
            if writeln!(std::io::stdout(), "{text}\n").is_err() {
                return ExitCode::SUCCESS;
            }
        }
    }
    ExitCode::SUCCESS
}
