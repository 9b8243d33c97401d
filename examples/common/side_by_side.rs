//! Our figures and their simulation errors above a paper's.

use garch::{Cell, Error, Measured, Study, Table};

/// A difference of more standard errors than this is marked. Among hundreds of figures, two would mark many by chance.
const MARKED_ERRORS: f64 = 3.0;

/// A table in which each row of ours stands above the published one.
#[derive(Clone, Debug)]
pub struct SideBySide {
    table: Table,
    decimals: usize,
    /// The error of ours less theirs, over the error of ours.
    inflation: f64,
    compared: usize,
    marked: usize,
    notes: Vec<String>,
}

impl SideBySide {
    /// `labels` head the columns that say what a row is, and `figures` the rest. Ours have three decimals.
    pub fn new(title: impl Into<String>, labels: &[&str], figures: &[&str]) -> Self {
        let table = Table::new(title, labels.iter().chain(&[""]).chain(figures).copied());
        Self { table, decimals: 3, inflation: 1.0, compared: 0, marked: 0, notes: Vec::new() }
    }

    pub fn decimals(self, decimals: usize) -> Self {
        Self { decimals, ..self }
    }

    /// Allows for the paper's own simulation error, taken to be ours at its number of replications.
    pub fn replications(mut self, ours: usize, published: usize) -> Self {
        self.notes.push(format!("{ours} replications; the paper has {published}."));
        Self { inflation: (1.0 + ours as f64 / published as f64).sqrt(), ..self }
    }

    /// `published` has the figures as printed, with spaces between and `-` for a missing one. It may be empty.
    pub fn row(&mut self, labels: &[&str], ours: &[Measured], published: &str) {
        let (published, decimals): (Vec<_>, _) = (published.split_whitespace().collect(), self.decimals);
        assert!(published.is_empty() || published.len() == ours.len(), "one published figure for each of ours");
        let cells = ours.iter().map(|Measured { value, error, .. }| {
            if value.is_nan() { "-".into() } else { format!("{value:.decimals$} ({error:.decimals$})") }
        });
        self.table.row(labels.iter().chain(&["ours"]).map(|&label| label.into()).chain(cells.map(signed)).collect());
        if !published.is_empty() {
            let mut cells = vec![Cell::Empty; labels.len()];
            cells.push("paper".into());
            cells.extend(ours.iter().zip(published).map(|(&ours, printed)| signed(self.judge(ours, printed))));
            self.table.row(cells);
        }
    }

    /// The printed figure, marked if ours is further from it than simulation and rounding explain.
    fn judge(&mut self, ours: Measured, printed: &str) -> String {
        let Ok(published) = printed.parse::<f64>() else { return printed.into() };
        let rounding = 0.5 * 0.1_f64.powi(printed.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
        let agrees = (ours.value - published).abs() <= MARKED_ERRORS * self.inflation * ours.error + rounding;
        self.compared += 1;
        self.marked += usize::from(!agrees);
        format!("{printed}{}", if agrees { "" } else { " *" })
    }

    /// Draws a line above the next row.
    pub fn rule(&mut self) {
        self.table.rule();
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// Notes the fits of this estimator that failed or did not converge, if there are any.
    pub fn count_troubles(
        &mut self,
        labels: &[&str],
        study: &Study,
        rows: usize,
        estimator: &str,
    ) -> Result<(), Error> {
        let fits = study.replications(rows, estimator)?;
        let failed = fits.iter().filter(|fit| fit.failure.is_some()).count();
        let unconverged = fits.iter().filter(|fit| !fit.converged).count() - failed;
        self.note_troubles(labels, failed, unconverged);
        Ok(())
    }

    /// Like [`count_troubles`](Self::count_troubles), for fits that were counted elsewhere.
    pub fn note_troubles(&mut self, labels: &[&str], failed: usize, unconverged: usize) {
        if failed + unconverged > 0 {
            self.note(format!("{}: {failed} failed and {unconverged} did not converge.", labels.join(", ")));
        }
    }

    pub fn finish(mut self) -> Table {
        let Self { marked, compared, .. } = self;
        self.table.note(format!(
            "Simulation errors in brackets. * More than {MARKED_ERRORS} errors of the difference from ours: {marked} of \
             {compared}."
        ));
        for note in self.notes {
            self.table.note(note);
        }
        self.table
    }
}

/// Leaves room for a sign, so that digits line up.
fn signed(text: String) -> Cell {
    Cell::Text(if text.starts_with('-') { text } else { format!(" {text}") })
}
