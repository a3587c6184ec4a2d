//! The problem that the declarations and the data make together.

use super::evaluate::Evaluator;
use super::sets::within_limit;
use crate::expr::{NodeId, Op};
use crate::formats::suffix::{self, Inputs};
use crate::interval::Interval;
use crate::language::syntax::{Class, Declaration, Entity, Expr, Kind, Location, Restriction, Result};
use crate::language::value::{Tuple, Value};
use crate::model::{Constraint, Function, Problem, Sense, Variable};

/// What each variable and each algebraic constraint of a problem is in the program.
#[derive(Default)]
pub(super) struct Origins {
    pub variables: Vec<(Entity, Tuple)>,
    pub constraints: Vec<(Entity, Tuple)>,
}

#[derive(Default)]
struct Instance {
    problem: Problem,
    origins: Origins,
    objectives: usize,
}

/// `declared` lists the entities in the order of their declarations.
pub(super) fn build(
    mut evaluator: Evaluator<'_>,
    declared: &[Entity],
    objective_number: usize,
    at: Location,
) -> Result<(Problem, Origins)> {
    let mut instance = Instance::default();
    evaluator.scope.is_symbolic = true;
    for &entity in declared {
        let declaration = &evaluator.declarations[entity];
        if matches!(declaration.class, Class::Set(_) | Class::Parameter) {
            continue;
        }
        let mut count = 0;
        evaluator.scope.owner = Some(entity);
        // Counting first refuses a huge declaration before its memory is taken.
        evaluator.for_each(&declaration.indexing, &mut |_, _| {
            count += 1;
            within_limit(count, declaration.at)
        })?;
        evaluator.spend(10 * count, declaration.at)?;
        evaluator.for_each(&declaration.indexing, &mut |evaluator, key| {
            let slot = (entity, Tuple::from(key));
            match (declaration.class, &declaration.definition) {
                (Class::Variable, None) => instance.add_variable(evaluator, declaration, slot),
                (Class::Variable, Some(_)) => instance.restrict_defined_variable(evaluator, declaration, slot),
                (Class::Constraint, Some(formula)) => instance.add_constraint(evaluator, formula, slot),
                (Class::Objective(sense), Some(formula)) => {
                    instance.objectives += 1;
                    let chosen = instance.objectives == objective_number;
                    if chosen { instance.set_objective(evaluator, sense, formula, &slot) } else { Ok(()) }
                }
                _ => Ok(()),
            }
        })?;
    }
    let Instance { mut problem, origins, objectives } = instance;
    if objective_number > objectives.max(1) {
        return Err(at.error(format_args!("objno is {objective_number}, but the number of objectives is {objectives}")));
    }
    if problem.variables.is_empty() {
        return Err(at.error("the model has no variables"));
    }
    let mut inputs = Inputs::new();
    for (index, slot) in origins.variables.iter().enumerate().chain(origins.constraints.iter().enumerate()) {
        inputs.extend(
            evaluator.store.suffixes.get(slot).into_iter().flatten().map(|&(input, value)| ((input, index), value)),
        );
    }
    suffix::apply(&inputs, &mut problem);
    problem.graph = evaluator.formulas.graph;
    Ok((problem, origins))
}

impl Instance {
    fn add_variable(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        declaration: &Declaration,
        slot: (Entity, Tuple),
    ) -> Result<()> {
        let var = evaluator.column(&slot);
        let (mut variable, name, store) =
            (Variable::new(Interval::ALL, false), evaluator.name(&slot)?, evaluator.store);
        if store.values.contains_key(&slot) || store.defaults.contains_key(&slot.0) || declaration.default.is_some() {
            variable.start = Some(start(evaluator, declaration, &slot)?);
        }
        for restriction in &declaration.restrictions {
            match restriction {
                Restriction::Integer => variable.integer = true,
                Restriction::Compare(op, limit) => {
                    let bounds = sides(*op, evaluator.number(limit)?, limit.at)?;
                    variable.bounds = variable.bounds.intersect(bounds.ok_or_else(|| limit.at.error(STRICT_BOUND))?);
                }
                Restriction::In(set) => {
                    let extent = evaluator.extent(set)?;
                    if extent.bounds.lo == f64::INFINITY || extent.bounds.hi == f64::NEG_INFINITY {
                        return Err(set.at.error("this set holds no number"));
                    }
                    variable.bounds = variable.bounds.intersect(extent.bounds);
                    variable.integer |= extent.is_integer;
                    if !extent.is_exact {
                        let node = Value::Node(evaluator.formulas.graph.variable(var));
                        let condition = evaluator.lies_in(&node, set)?;
                        self.add_logical(evaluator.node(&condition, set.at)?, format!("{name} in its set"));
                    }
                }
            }
        }
        if store.fixed.contains(&slot) {
            let value = variable.start.unwrap_or(0.0);
            (variable.bounds, variable.integer) = (Interval::point(value), false);
        }
        self.problem.variables.push(variable);
        self.problem.names.variables.push(name);
        self.origins.variables.push(slot);
        Ok(())
    }

    /// A defined variable is replaced by its formula, so that its bounds become constraints.
    fn restrict_defined_variable(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        declaration: &Declaration,
        slot: (Entity, Tuple),
    ) -> Result<()> {
        for restriction in &declaration.restrictions {
            let value = evaluator.look_up(slot.0, slot.1.clone(), declaration.at)?;
            let condition = evaluator.satisfies(&value, restriction, declaration.at)?;
            self.add_logical(evaluator.node(&condition, declaration.at)?, evaluator.name(&slot)?);
        }
        Ok(())
    }

    fn add_logical(&mut self, condition: NodeId, name: String) {
        self.problem.logical.push(condition);
        self.problem.names.logical.push(name);
    }

    fn add_constraint(&mut self, evaluator: &mut Evaluator<'_>, formula: &Expr, slot: (Entity, Tuple)) -> Result<()> {
        let (name, at) = (evaluator.name(&slot)?, formula.at);
        let Some((body, sides)) = algebraic(evaluator, formula)? else {
            if !is_condition(formula) {
                return Err(at.error("a constraint needs a comparison such as <=, = or >="));
            }
            let condition = evaluator.value(formula)?;
            self.add_logical(evaluator.node(&condition, at)?, name);
            return Ok(());
        };
        let constraint = match body {
            // As `x - cap <= 0` is with an infinite `cap`.
            Value::Number(body) if body.is_infinite() && sides.contains(body) => {
                Constraint::new(Function::default(), Interval::ALL)
            }
            _ => Constraint::new(function(evaluator, &body, at)?, sides),
        };
        self.problem.constraints.push(constraint);
        self.problem.names.constraints.push(name);
        self.origins.constraints.push(slot);
        Ok(())
    }

    fn set_objective(
        &mut self,
        evaluator: &mut Evaluator<'_>,
        sense: Sense,
        formula: &Expr,
        slot: &(Entity, Tuple),
    ) -> Result<()> {
        let body = evaluator.value(formula)?;
        self.problem.objective = function(evaluator, &body, formula.at)?;
        (self.problem.sense, self.problem.has_objective) = (sense, true);
        self.problem.names.objective = evaluator.name(slot)?;
        Ok(())
    }
}

const STRICT_BOUND: &str = "a variable's bound must use <= or >=";

fn start(evaluator: &mut Evaluator<'_>, declaration: &Declaration, slot: &(Entity, Tuple)) -> Result<f64> {
    match evaluator.at_current_values(|this| this.look_up(slot.0, slot.1.clone(), declaration.at))? {
        Value::Number(start) if start.is_finite() => Ok(start),
        _ => Err(declaration.at.error(format_args!("the value of {} must be a finite number", evaluator.name(slot)?))),
    }
}

fn function(evaluator: &mut Evaluator<'_>, body: &Value, at: Location) -> Result<Function> {
    let root = evaluator.node(body, at)?;
    let (function, work) = Function::split(&mut evaluator.formulas.graph, root);
    evaluator.spend(work, at).map(|()| function)
}

/// The body and sides of a constraint, unless it is a logical one.
fn algebraic(evaluator: &mut Evaluator<'_>, formula: &Expr) -> Result<Option<(Value, Interval)>> {
    let at = formula.at;
    match &formula.kind {
        Kind::Between([Op::LessEqual, Op::LessEqual], parts) => {
            let lower = sides(Op::GreaterEqual, evaluator.number(&parts[0])?, at)?;
            let upper = sides(Op::LessEqual, evaluator.number(&parts[2])?, at)?;
            let body = evaluator.value(&parts[1])?;
            Ok(lower.zip(upper).map(|(lower, upper)| (body, lower.intersect(upper))))
        }
        Kind::Call(op @ (Op::LessEqual | Op::Equal | Op::GreaterEqual), operands) => {
            let (op, body, limit) = match (evaluator.value(&operands[0])?, evaluator.value(&operands[1])?) {
                (body, Value::Number(limit)) => (*op, body, limit),
                (Value::Number(limit), body) => (op.mirrored(), body, limit),
                (left, right) => (*op, evaluator.apply(Op::Subtract, &[left, right], at)?, 0.0),
            };
            Ok(sides(op, limit, at)?.map(|sides| (body, sides)))
        }
        _ => Ok(None),
    }
}

/// The values `x` with `x op limit`, unless the comparison is strict.
fn sides(op: Op, limit: f64, at: Location) -> Result<Option<Interval>> {
    let sides = match op {
        Op::LessEqual => Interval::at_most(limit),
        Op::GreaterEqual => Interval::at_least(limit),
        Op::Equal => Interval::point(limit),
        _ => return Ok(None),
    };
    if sides.lo < f64::INFINITY && sides.hi > f64::NEG_INFINITY {
        Ok(Some(sides))
    } else {
        Err(at.error("a lower bound cannot be Infinity, nor an upper bound -Infinity"))
    }
}

fn is_condition(formula: &Expr) -> bool {
    let op = match &formula.kind {
        Kind::Call(op, _) | Kind::Iterated(op, ..) => *op,
        Kind::Chain(_, rest) => rest[0].0,
        _ => return matches!(formula.kind, Kind::In(_) | Kind::Between(..)),
    };
    op.is_comparison() || matches!(op, Op::Not | Op::And | Op::Or | Op::Iff | Op::IfThenElse | Op::AllDifferent)
}
