//! The models that a program offers.

use crate::{Error, GarchModel, Model};

/// The models among which `--model` chooses. The first is the default.
///
/// ```no_run
/// use garch::cli::Catalogue;
/// use garch::models::{Garch, Gjr};
///
/// fn main() -> std::process::ExitCode {
///     garch::cli::main_with(&Catalogue::new::<Garch>("garch", "GARCH(1,1)").with::<Gjr>("gjr", "With leverage"))
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Catalogue {
    pub(super) entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub name: String,
    pub summary: String,
    /// A function, so that only the models in use are loaded.
    pub load: fn() -> &'static Model,
}

impl Catalogue {
    /// A catalogue of one model, with its name for `--model` and a line for the `models` command.
    pub fn new<M: GarchModel>(name: &str, summary: &str) -> Self {
        Self { entries: Vec::new() }.add(name, summary, M::model)
    }

    /// Adds a model, in place of any of the same name.
    pub fn with<M: GarchModel>(self, name: &str, summary: &str) -> Self {
        self.add(name, summary, M::model)
    }

    fn add(mut self, name: &str, summary: &str, load: fn() -> &'static Model) -> Self {
        let entry = Entry { name: name.into(), summary: summary.into(), load };
        match self.entries.iter_mut().find(|old| plain(&old.name) == plain(name)) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
        self
    }

    pub(super) fn find(&self, name: &str) -> Result<&Entry, Error> {
        self.entries.iter().find(|entry| plain(&entry.name) == plain(name)).ok_or_else(|| {
            let names: Vec<&str> = self.entries.iter().map(|entry| entry.name.as_str()).collect();
            Error::usage(format!("there is no model {name:?}: choose one of {}", names.join(", ")))
        })
    }
}

/// Without case or punctuation, so that `ar-garch` is also `ArGarch`, the name in tables.
fn plain(name: &str) -> String {
    name.to_lowercase().replace(['-', '_'], "")
}
