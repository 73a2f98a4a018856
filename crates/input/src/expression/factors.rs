//! Parting an expression into a shape in space and a history in time.

use super::operation::{Binary, Coordinate, Decision, Operation, Step};
use super::tape::Tape;

const MOST_FACTORS: usize = 64;

impl Tape {
    /// Two tapes whose product this is: the first free of t, and the second of x and y.
    pub fn separated(&self) -> Option<[Tape; 2]> {
        let mut depends: Vec<[bool; 2]> = Vec::new();
        for step in &self.steps {
            let own = match step.operation {
                Operation::Coordinate(Coordinate::T) => [false, true],
                Operation::Coordinate(_) | Operation::Field(_) => [true, false],
                Operation::Quadrature(n, _) => [true, self.integrands[n].uses(Coordinate::T)],
                _ => [false; 2],
            };
            let either = |a: [bool; 2], &b: &usize| [0, 1].map(|k| a[k] || depends[b][k]);
            depends.push(step.inputs().iter().fold(own, either));
        }
        let is_zero = |n: usize| self.steps[n].operation == Operation::Constant(0.0.into());

        // Each factor is a step, how it enters the product, and whether only its truth counts.
        let mut pending = vec![(self.steps.len() - 1, Binary::Multiply, false)];
        let mut parts = [Vec::new(), Vec::new()];
        while let Some(factor @ (n, way, is_test)) = pending.pop() {
            let Step { operation, operands: [a, b, c] } = self.steps[n];
            match operation {
                _ if pending.len() + parts[0].len() + parts[1].len() > MOST_FACTORS => return None,
                _ if depends[n] != [true; 2] => parts[usize::from(depends[n][1])].push(factor),
                _ if way == Binary::Divide => return None,
                Operation::Binary(way @ (Binary::Multiply | Binary::Divide)) if !is_test => {
                    pending.extend([(a, Binary::Multiply, false), (b, way, false)]);
                }
                Operation::Decision(Decision::And) => {
                    pending.extend([(a, way, true), (b, way, true)])
                }
                Operation::If if is_zero(c) && !is_test => {
                    pending.extend([(a, way, true), (b, way, false)])
                }
                _ => return None,
            }
        }
        Some(parts.map(|mut factors| {
            // Tests come last, so that they guard the rest as the branches did.
            factors.sort_by_key(|&(_, _, is_test)| is_test);
            let (mut steps, zero) = (self.steps.clone(), self.steps.len());
            steps.extend([0.0, 1.0].map(|it| Step::new(Operation::Constant(it.into()), &[])));
            for (n, way, is_test) in factors {
                steps.push(match is_test {
                    true => Step::new(Operation::If, &[n, steps.len() - 1, zero]),
                    false => Step::new(Operation::Binary(way), &[steps.len() - 1, n]),
                });
            }
            self.with_steps(steps)
        }))
    }

    /// The same tape with other steps, of which it keeps those that the last needs.
    fn with_steps(&self, mut steps: Vec<Step>) -> Tape {
        let mut is_needed = vec![false; steps.len()];
        is_needed[steps.len() - 1] = true;
        for n in (0..steps.len()).rev() {
            match is_needed[n] {
                true => steps[n].inputs().iter().for_each(|&input| is_needed[input] = true),
                false => steps[n] = Step::new(Operation::Constant(0.0.into()), &[]),
            }
        }
        Tape::new(steps, self.integrands.clone()).bound(&self.fields)
    }
}
