//! Dimensional analysis: how each parameter scales with the data.
//!
//! Terms that are added or compared have the same unit, and `eps` has that of `y`. These are linear
//! equations in the exponents of the units. They are solved by least squares, so a model that breaks
//! them, say with a constant in the data's units, still gets an answer.

use std::collections::BTreeMap;

use garch_ir::{Blueprint, Function, Node, NodeId, SeriesKind, Source};
use nalgebra::DMatrix;

use super::Expression;

/// A unit as a product of powers of others, which are numbered. The empty product is a pure number.
type Unit = BTreeMap<usize, f64>;

fn combine(a: &Unit, weight_a: f64, b: &Unit, weight_b: f64) -> Unit {
    let mut sum: Unit = a.iter().map(|(&i, &power)| (i, power * weight_a)).collect();
    b.iter().for_each(|(&i, &power)| *sum.entry(i).or_default() += power * weight_b);
    sum.retain(|_, power| *power != 0.0);
    sum
}

fn power(unit: &Unit, exponent: f64) -> Unit {
    combine(unit, exponent, &Unit::new(), 0.0)
}

/// Units that must be pure numbers, each with the weight of that demand.
#[derive(Default)]
struct Equations(Vec<(Unit, f64)>);

impl Equations {
    /// Makes two units equal and returns the result's. `None` is any unit: that of 0, or of an exponential.
    fn same(&mut self, a: &Option<Unit>, b: &Option<Unit>) -> Option<Unit> {
        let (Some(first), Some(second)) = (a, b) else { return a.clone().or(b.clone()) };
        // A literal may be meant in the data's units, so it has little say.
        let weight = if first.is_empty() || second.is_empty() { 1e-3 } else { 1.0 };
        self.0.push((combine(first, 1.0, second, -1.0), weight));
        Some(if first.is_empty() { second } else { first }.clone())
    }
}

/// For each parameter, the exponents of the scales of each series, each input and t.
/// `typical` gives the values of parameters that are exponents.
pub(super) fn infer(blueprint: &Blueprint, typical: &[f64]) -> Vec<Vec<f64>> {
    let definition = &blueprint.definition;
    let sources = blueprint.series + blueprint.inputs.len() + 1;
    let first_series = sources + typical.len();
    let first_average = first_series + definition.series.len();
    let base = |i: usize| Some(Unit::from([(i, 1.0)]));
    let pure = Some(Unit::new());
    let exponent = |id: NodeId| {
        let leaf = |node| if let Node::Parameter(i) = node { typical[i] } else { 1.0 };
        Some(Expression::new(definition, id).evaluate::<f64>(&leaf)).filter(|x| x.is_finite())
    };
    let mut equations = Equations::default();
    let mut units: Vec<Option<Unit>> = Vec::with_capacity(definition.nodes.len());
    for node in &definition.nodes {
        let at = |id: NodeId| &units[id as usize];
        let product = |a, b, sign| Some(combine(at(a).as_ref()?, 1.0, at(b).as_ref()?, sign));
        let raised = |a, by: Option<f64>| Some(power(at(a).as_ref()?, by?));
        let unit = match *node {
            Node::Number(x) => pure.clone().filter(|_| x != 0.0),
            Node::Parameter(i) => base(sources + i),
            Node::Series(lagged) => base(first_series + lagged.series),
            Node::Average(i) => base(first_average + i),
            Node::Data(read) => base(match read.source {
                Source::Observed(i) => i,
                Source::Input(i) => blueprint.series + i,
                Source::Period => sources - 1,
            }),
            Node::Add(a, b) | Node::Sub(a, b) | Node::If(_, a, b) => equations.same(at(a), at(b)),
            Node::Less(a, b) | Node::LessEq(a, b) | Node::Equal(a, b) => {
                equations.same(at(a), at(b));
                pure.clone()
            }
            Node::Mul(a, b) => product(a, b, 1.0),
            Node::Div(a, b) | Node::Diff(a, b) => product(a, b, -1.0),
            Node::Neg(a) | Node::Call(Function::Abs, a) => at(a).clone(),
            Node::Powi(a, n) => raised(a, Some(f64::from(n))),
            Node::Pow(a, b) => raised(a, exponent(b)),
            Node::Call(Function::Sqrt, a) => raised(a, Some(0.5)),
            Node::Call(Function::Ln | Function::Sign, _) => pure.clone(),
            Node::Call(function, a) => {
                equations.same(at(a), &pure);
                pure.clone().filter(|_| function != Function::Exp)
            }
        };
        units.push(unit);
    }
    for (i, series) in definition.series.iter().enumerate() {
        let own = base(first_series + i);
        for id in series.start.into_iter().chain([series.equation]) {
            equations.same(&own, &units[id as usize]);
        }
        let observed = |k: usize| Unit::from([(series.element.get(k).copied().unwrap_or(0), 1.0)]);
        match series.kind {
            SeriesKind::Mean | SeriesKind::Eps => equations.same(&own, &Some(observed(0))),
            SeriesKind::Var => equations.same(&own, &Some(combine(&observed(0), 1.0, &observed(1), 1.0))),
            SeriesKind::Z | SeriesKind::Own => None,
        };
    }
    for (i, average) in definition.averages.iter().enumerate() {
        equations.same(&base(first_average + i), &units[average.of as usize]);
    }
    solve(&equations, sources, typical.len(), first_average + definition.averages.len())
}

fn solve(equations: &Equations, sources: usize, parameters: usize, total: usize) -> Vec<Vec<f64>> {
    let mut normal = DMatrix::<f64>::zeros(total, total);
    for (unit, weight) in &equations.0 {
        for (&i, a) in unit {
            unit.iter().for_each(|(&j, b)| normal[(i, j)] += weight * a * b);
        }
    }
    // Where the equations leave a choice, a parameter is a pure number and a series takes the unit.
    (sources..total).for_each(|i| normal[(i, i)] += if i < sources + parameters { 1e-7 } else { 1e-10 });
    let unknowns = total - sources;
    let known = -normal.view((sources, 0), (unknowns, sources));
    let solution = normal.view((sources, sources), (unknowns, unknowns)).cholesky().map(|factor| factor.solve(&known));
    let exponent = |i, source| solution.as_ref().map_or(0.0, |x| (x[(i, source)] * 20.0_f64).round() / 20.0);
    (0..parameters).map(|i| (0..sources).map(|source| exponent(i, source)).collect()).collect()
}
