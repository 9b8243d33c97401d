//! The commands.

use std::path::PathBuf;

use clap::Parser;

use super::estimation::Estimation;
use super::source::Source;
use super::{Catalogue, Ending, output};
use crate::Error;

#[derive(Parser)]
enum Command {
    /// Estimate a model
    Fit {
        file: PathBuf,
        #[arg(long)]
        model: Option<String>,
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        estimation: Estimation,
        #[command(flatten)]
        source: Source,
    },
}

pub(super) fn run(catalogue: &Catalogue) -> Result<Ending, Error> {
    let Command::Fit { file, model, json, estimation, source } = Command::parse();
    let model = (catalogue.find(model.as_deref())?.load)();
    let estimate = model.fit(&source.read(&file, &[model])?.data()?, &*estimation.build(model))?;
    output::print(&if json { estimate.to_json() } else { estimate.to_string() })?;
    Ok(Ending::of(&estimate))
}
