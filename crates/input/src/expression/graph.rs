//! The steps of all definitions, with constants folded, from which tapes are cut.

use std::collections::BTreeSet;

use gfq_core::Extended;

use super::elementary::Elementary;
use super::operation::{Constant, Operation, Step};
use super::tape::Tape;

/// Each integral has its own copy of the definitions that it needs, so their number is bounded.
const MAX_INTEGRALS: usize = 32;

/// Steps that continue those of a scope, without copying them.
pub struct Graph<'a> {
    shared: &'a [Step],
    pub own: Vec<Step>,
}

/// Gives the position among the extra variables of a scope's free variable.
type Binding<'a> = &'a dyn Fn(usize) -> Result<usize, String>;

impl<'a> Graph<'a> {
    pub fn after(shared: &'a [Step]) -> Self {
        Self { shared, own: Vec::new() }
    }

    fn step(&self, number: usize) -> Step {
        *self.shared.get(number).unwrap_or_else(|| &self.own[number - self.shared.len()])
    }

    fn constant(&self, number: usize) -> Option<Constant> {
        match self.step(number).operation {
            Operation::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// Adds a step, and returns the number of the step that holds its result.
    pub fn push(&mut self, step: Step) -> usize {
        let [condition, yes, no] = step.operands;
        if step.operation == Operation::If
            && let Some(condition) = self.constant(condition).filter(|c| !c.double.is_nan())
        {
            return if condition.double == 0.0 { no } else { yes };
        }
        let folded = self.fold(step).map(|value| Step::new(Operation::Constant(value), &[]));
        self.own.push(folded.unwrap_or(step));
        self.shared.len() + self.own.len() - 1
    }

    fn fold(&self, step: Step) -> Option<Constant> {
        let a = self.constant(*step.inputs().first()?)?;
        let b = self.constant(step.operands[1])?;
        let (double, extended): (f64, Extended) = match step.operation {
            Operation::Unary(function) => (a.double.unary(function), a.extended.unary(function)),
            Operation::Binary(operator) => {
                (a.double.binary(operator, b.double), a.extended.binary(operator, b.extended))
            }
            Operation::Decision(test) => return Some(test.decide(a.double, b.double).into()),
            _ => return None,
        };
        // Rounding may put only one of the two just outside a function's domain.
        Some(if extended.is_nan() { double.into() } else { Constant { double, extended } })
    }

    /// The steps that `result` needs, each once and in order.
    pub fn tape(&self, result: usize, bind: Binding) -> Result<Tape, String> {
        self.cut(result, Some(bind))
    }

    /// `bind` is absent within an integrand, which must be a function of the coordinates alone.
    fn cut(&self, result: usize, bind: Option<Binding>) -> Result<Tape, String> {
        let needed = self.needed_by(result);
        let position = |number: usize| needed.partition_point(|&other| other < number);
        let (mut steps, mut integrands) = (Vec::with_capacity(needed.len()), Vec::new());
        for &number in &needed {
            let mut step = self.step(number);
            match (step.operation, bind) {
                (Operation::Integral(_), None) => {
                    return Err("an integral cannot hold another; work out the inner one".into());
                }
                (Operation::Free(_) | Operation::Extra(_), None) => {
                    return Err("an integrand may depend only on x, y, t and constants".into());
                }
                (Operation::Integral(_), _) if integrands.len() == MAX_INTEGRALS => {
                    return Err(format!("more than {MAX_INTEGRALS} integrals; combine some"));
                }
                (Operation::Integral(along), _) => {
                    let [integrand, start, _] = step.operands;
                    step = Step::new(Operation::Quadrature(integrands.len(), along), &[start]);
                    integrands.push(self.cut(integrand, None)?);
                }
                (Operation::Free(free), Some(bind)) => {
                    step.operation = Operation::Extra(bind(free)?);
                }
                _ => {}
            }
            steps.push(step.renumbered(position));
        }
        Ok(Tape::new(steps, integrands))
    }

    fn needed_by(&self, result: usize) -> Vec<usize> {
        let mut needed = BTreeSet::new();
        let mut pending = vec![result];
        while let Some(number) = pending.pop() {
            if needed.insert(number) {
                let step = self.step(number);
                // An integrand goes on a tape of its own.
                let skipped = usize::from(matches!(step.operation, Operation::Integral(_)));
                pending.extend(&step.inputs()[skipped..]);
            }
        }
        needed.into_iter().collect()
    }
}
