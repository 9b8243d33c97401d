//! Constraints and hints.

use garch_ir::{Node, NodeId};

use super::Checker;
use super::names::{Binding, Scoped};
use super::shape::subscripts;
use crate::errors::{Checked, Place};
use crate::limits;
use crate::syntax::{Assignment, Expr, ExprKind, Operator, Statement};

/// One scalar comparison.
pub struct Requirement {
    pub left: NodeId,
    pub operator: Operator,
    pub right: NodeId,
    /// As written, for when the unrolled form is too long to show.
    pub written: String,
}

impl Checker<'_> {
    pub(super) fn define_requirements(&mut self, statements: &[Scoped<'_>]) {
        for &(statement, scope) in statements {
            match statement {
                Statement::Require(conditions) => conditions.iter().for_each(|c| drop(self.require(c, scope))),
                Statement::Start(hints) => hints.iter().for_each(|hint| drop(self.hint(hint, scope))),
                _ => {}
            }
        }
    }

    fn require(&mut self, condition: &Expr, scope: usize) -> Checked<()> {
        let compares =
            |operator: Operator| operator.precedence() == Operator::COMPARISON && operator != Operator::NotEqual;
        match &condition.kind {
            ExprKind::Brackets(inner) => self.require(inner, scope),
            ExprKind::Chain(first, rest) if rest[0].0 == Operator::And => {
                rest.iter().fold(self.require(first, scope), |all, (_, next)| self.require(next, scope).and(all))
            }
            ExprKind::Chain(first, rest) if rest.iter().all(|(operator, _)| compares(*operator)) => {
                self.require_chain(first, rest, scope)
            }
            _ => Err(self
                .report(condition.place, "a constraint compares with `<`, `<=`, `>`, `>=` or `==`, as in `omega > 0`")),
        }
    }

    fn require_chain(&mut self, first: &Expr, rest: &[(Operator, Expr)], scope: usize) -> Checked<()> {
        let exprs: Vec<&Expr> = std::iter::once(first).chain(rest.iter().map(|(_, side)| side)).collect();
        let sides = self.lower_all(exprs.iter().copied(), scope)?;
        let nodes: Vec<NodeId> = sides.iter().flat_map(|side| side.nodes.iter().copied()).collect();
        if let Some(leaf) = self.walk(&nodes)?.iter().find(|leaf| !matches!(leaf.node, Node::Parameter(_))) {
            return Err(self.report(leaf.place, "a constraint reads only parameters: state it in terms of them"));
        }
        for (k, &(operator, _)) in rest.iter().enumerate() {
            let place = exprs[k].place.to(exprs[k + 1].place);
            let shape = self.common_shape(sides[k].shape, sides[k + 1].shape, place)?;
            let text = format!("{} {} {}", exprs[k], operator.symbol(), exprs[k + 1]);
            for offset in 0..shape.size() {
                let (left, right) = (sides[k].at(offset), sides[k + 1].at(offset));
                if let Some((a, b)) = self.draft.constant(left).zip(self.draft.constant(right)) {
                    if holds(a, operator, b) {
                        continue;
                    }
                    return Err(self.report(place, "this constraint reads no parameter and is false: correct it"));
                }
                if self.requirements.len() == limits::CONSTRAINTS {
                    let message = format!("the model has more than {} constraints: use fewer", limits::CONSTRAINTS);
                    return Err(self.give_up(place, message));
                }
                let element = subscripts(&shape.indices(offset));
                let written = if element.is_empty() { text.clone() } else { format!("({text}){element}") };
                self.requirements.push(Requirement { left, operator, right, written });
            }
        }
        Ok(())
    }

    /// Bounds a density's shape, unless the user has bounded it on that side.
    pub(super) fn imply_bound(&mut self, left: NodeId, operator: Operator, limit: f64, place: Place) {
        let is_lower = |operator| matches!(operator, Operator::Greater | Operator::GreaterEq);
        let bounds =
            |subject, other| self.draft.node(subject) == self.draft.node(left) && self.draft.constant(other).is_some();
        let covered = self.requirements.iter().any(|given| {
            let same_side = is_lower(given.operator) == is_lower(operator);
            let fixes = given.operator == Operator::Equal;
            (bounds(given.left, given.right) && (same_side || fixes))
                || (bounds(given.right, given.left) && (!same_side || fixes))
        });
        if !covered {
            let right = self.number(limit, place);
            self.requirements.push(Requirement { left, operator, right, written: String::new() });
        }
    }

    fn hint(&mut self, hint: &Assignment, scope: usize) -> Checked<()> {
        let name = &hint.name.text;
        let (binding, value) = (self.resolve(&hint.name, scope), self.lower(&hint.value, scope));
        let Binding::Parameter(whole, first) = binding? else {
            let message =
                format!("`start` takes parameters, and `{name}` is not one: a series starts with `{name}[0] = …;`");
            return Err(self.report(hint.place, message));
        };
        let ((shape, offset), value) = (self.select(name, whole, &hint.indices, scope)?, value?);
        if value.nodes.len() > 1 && value.shape != shape {
            let message = format!("the left side is {shape}, but this is {}: give them one shape", value.shape);
            return Err(self.report(hint.value.place, message));
        }
        for k in 0..shape.size() {
            let Some(x) = self.draft.constant(value.at(k)) else {
                return Err(self.report(hint.value.place, "a hint is a constant: write a number"));
            };
            let parameter = &mut self.parameters[first + offset + k];
            if parameter.hint.replace(x).is_some() {
                let message = format!("`{}` has two hints: remove one", parameter.name);
                return Err(self.report(hint.place, message));
            }
        }
        Ok(())
    }
}

fn holds(a: f64, operator: Operator, b: f64) -> bool {
    match operator {
        Operator::Less => a < b,
        Operator::LessEq => a <= b,
        Operator::Greater => a > b,
        Operator::GreaterEq => a >= b,
        _ => a == b,
    }
}
