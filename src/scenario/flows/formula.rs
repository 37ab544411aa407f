//! A `[[flow]]` of `kind = "formula"`: its names, its functions and its mistakes.

use super::syntax::{self, Mistake, Token};
use crate::model::flow::Flow;
use crate::model::formula::{Compiler, Formula, INPUTS, MOST_TERMS, Operation, Term};
use crate::model::problem::Problem;
use crate::scenario::document::{Ordered, Value};
use crate::scenario::encoding::excerpt;
use crate::scenario::field::{Field, Table, suggestion};
use crate::scenario::geometry::probes;
use crate::scenario::quantity::Measure;
use crate::{Error, Result};
use serde_json::{Map, json};
use std::ops::RangeInclusive;

const COMPONENTS: [&str; 3] = ["u", "v", "w"];
/// Each function, and how many arguments it takes.
const FUNCTIONS: [(&str, Operation, RangeInclusive<usize>); 11] = [
    ("sin", Operation::Sin, 1..=1),
    ("cos", Operation::Cos, 1..=1),
    ("tan", Operation::Tan, 1..=1),
    ("tanh", Operation::Tanh, 1..=1),
    ("atan2", Operation::Atan2, 2..=2),
    ("exp", Operation::Exp, 1..=1),
    ("log", Operation::Log, 1..=1),
    ("sqrt", Operation::Sqrt, 1..=1),
    ("abs", Operation::Abs, 1..=1),
    ("min", Operation::Min, 2..=usize::MAX),
    ("max", Operation::Max, 2..=usize::MAX),
];

/// The flow, and its table as a result records it.
pub(super) fn read_formula(table: &Table, problem: &Problem) -> Result<(Formula, serde_json::Value)> {
    let domain = problem.domain;
    let definitions = table.read_optional("where", |field| field.entries("a table, such as { r = \"x^2 + y^2\" }"))?;
    let definitions = definitions.unwrap_or_default();
    let mut scope = Scope::new(domain.dimensions, definitions.iter().map(|(name, _)| *name).collect());
    let (mut resolved, mut names) = (json!({ "kind": "formula" }), Map::new());
    for (name, field) in &definitions {
        if !syntax::is_name(name) {
            return Err(field.error("is not a name: begin with a letter, and use only letters, digits and _"));
        }
        let (term, recorded) = scope.read(field)?;
        scope.terms.insert(name, term);
        names.insert(name.to_string(), recorded);
    }
    let zero = scope.compiler.constant(0.0);
    let mut outputs = [zero; 3];
    for (output, key) in outputs.iter_mut().zip(COMPONENTS) {
        if let Some(field) = table.optional(key) {
            (*output, resolved[key]) = scope.read(&field)?;
        }
    }
    if domain.dimensions == 2 && scope.compiler.value(outputs[2]) != Some(0.0) {
        return Err(table.required("w")?.error("needs a domain with three coordinates: add one, or leave `w` out"));
    }
    if scope.compiler.is_full() {
        return Err(too_long(&table.field));
    }
    if !names.is_empty() {
        resolved["where"] = names.into();
    }
    let formula = scope.compiler.finish(outputs, domain);
    check_finite(&formula, table, problem)?;
    Ok((formula, resolved))
}

/// Tries the formula over the water at the departure. The solver checks every value that it goes on to use.
fn check_finite(formula: &Formula, table: &Table, problem: &Problem) -> Result<()> {
    let t = if problem.domain.is_geographic() { 0.0 } else { problem.clock() };
    for x in probes(&problem.domain) {
        let velocity = formula.velocity_at(x, t);
        let Some(axis) = velocity.iter().position(|component| !component.is_finite()) else { continue };
        if !problem.is_blocked(x) {
            let when = if formula.is_steady() { String::new() } else { format!(" when t = {t}") };
            return Err(table.required(COMPONENTS[axis])?.error(format!(
                "is not a finite number at {}{when}: look for a division by 0, or a root or log of a number below 0",
                problem.domain.describe(x)
            )));
        }
    }
    Ok(())
}

fn too_long(field: &Field) -> Error {
    field.error(format!("takes the flow past its limit of {MOST_TERMS} terms: share it out over several [[flow]]s"))
}

/// The names known so far.
struct Scope<'a> {
    compiler: Compiler,
    terms: Ordered<&'a str, Term>,
    /// Every name in `where`, known yet or not.
    declared: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    fn new(dimensions: usize, declared: Vec<&'a str>) -> Self {
        let mut compiler = Compiler::new();
        let inputs = INPUTS.into_iter().enumerate().map(|(index, name)| (name, Compiler::input(index)));
        let mut terms: Ordered<_, _> = inputs.filter(|(name, _)| *name != "z" || dimensions == 3).collect();
        terms.insert("pi", compiler.constant(std::f64::consts::PI));
        Self { compiler, terms, declared }
    }

    /// The formula or number in `field`, and the same as JSON.
    fn read(&mut self, field: &Field) -> Result<(Term, serde_json::Value)> {
        let (term, recorded) = match field.value() {
            Value::Text(text) => (self.compile(text).map_err(|mistake| point_at(field, text, mistake))?, json!(text)),
            Value::Number(_) => field.number(Measure::Plain).map(|n| (self.compiler.constant(n), json!(n)))?,
            _ => return Err(field.mismatch("a formula in quotes, or a number")),
        };
        if self.compiler.is_full() { Err(too_long(field)) } else { Ok((term, recorded)) }
    }

    fn compile(&mut self, text: &str) -> std::result::Result<Term, Mistake> {
        let mut stack: Vec<Term> = Vec::new();
        for token in syntax::parse(text)? {
            let (operation, count) = match token {
                Token::Number(number) => {
                    stack.push(self.compiler.constant(number));
                    continue;
                }
                Token::Name(name, at) => {
                    stack.push(*self.terms.get(name).ok_or_else(|| Mistake { at, reason: self.unknown(name) })?);
                    continue;
                }
                Token::Negate => (Operation::Negate, 1),
                Token::Binary(operation) => (operation, 2),
                Token::Call { name, at, arguments } => {
                    (function(name, arguments).map_err(|reason| Mistake { at, reason })?, arguments)
                }
            };
            let operands = stack.split_off(stack.len() - count);
            let others = &operands[usize::from(count > 1)..];
            stack.push(others.iter().fold(operands[0], |a, b| self.compiler.apply(operation, a, *b)));
        }
        Ok(stack[0])
    }

    fn unknown(&self, name: &str) -> String {
        let shown = excerpt(name);
        if self.declared.contains(&name) {
            format!("`{shown}` is used before it is defined: in `where`, put each name after those that it uses")
        } else if FUNCTIONS.iter().any(|(function, ..)| *function == name) {
            format!("`{shown}` is a function: write {shown}(…)")
        } else if name == "z" {
            "there is no `z`, as the domain has only two coordinates".into()
        } else {
            let known = excerpt(&self.terms.keys().copied().collect::<Vec<_>>().join(", "));
            format!("unknown name `{shown}`: define it in `where`, or use one of {known}")
        }
    }
}

fn function(name: &str, arguments: usize) -> std::result::Result<Operation, String> {
    match FUNCTIONS.iter().find(|(known, ..)| *known == name) {
        Some((_, operation, takes)) if takes.contains(&arguments) => Ok(*operation),
        Some((.., takes)) => {
            let more = if takes.start() == takes.end() { "" } else { " or more" };
            Err(format!("`{name}` takes {}{more} argument(s), not {arguments}", takes.start()))
        }
        None => {
            let names = FUNCTIONS.map(|(name, ..)| name);
            let near = suggestion(name, &names);
            Err(format!("unknown function `{}`.{near} The functions are {}", excerpt(name), names.join(", ")))
        }
    }
}

/// The mistake's column, and the text around it with a mark below.
fn point_at(field: &Field, text: &str, Mistake { at, reason }: Mistake) -> Error {
    const SHOWN_BEFORE: usize = 50;
    let before = text[..at].chars().count();
    let skipped = before.saturating_sub(SHOWN_BEFORE);
    let shown = excerpt(&text.chars().skip(skipped).collect::<String>());
    let located = field.locate(&format!("{}, column {}: {reason}", field.key, before + 1));
    let headline = located.lines().next().unwrap_or_default();
    Error::Input(format!("{headline}\n  {shown}\n  {}^", " ".repeat(before - skipped)))
}
