//! The derivation, for people.
#![allow(dead_code)]

mod notation;

use garch_ir::{Explanation, Node};

use crate::check::{Model, Requirement};
use crate::derive::Derived;
use notation::{Math, print};

pub fn explain(_model: &Model, _derived: &mut Derived) -> Explanation {
    Vec::new()
}

/// A constraint with its indices filled in.
pub fn requirement_text(model: &Model, requirement: &Requirement) -> String {
    let leaf = |node| match node {
        Node::Parameter(index) => Math::atom(&model.parameters[index].name, ""),
        _ => Math::atom("", ""),
    };
    let side = |root| print(&model.requirement_nodes, root, &leaf);
    match side(requirement.left).zip(side(requirement.right)) {
        Some((left, right)) => left.compare(requirement.operator.symbol(), "", &right).text,
        None => requirement.written.clone(),
    }
}
