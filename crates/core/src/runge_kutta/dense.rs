//! The solution within a step, from the outputs of its stages.

use super::RungeKutta;

/// A condition that the others nearly decide would only magnify round-off.
const LEAST_NOVELTY: f64 = 1e-6;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl RungeKutta {
    /// For each output, the integral of something that is `at_outputs` there, and `at_start` at first.
    fn integral(&self, at_start: f64, at_outputs: &[f64]) -> Vec<f64> {
        let at_inputs = [&[at_start], at_outputs].concat();
        self.stages.iter().map(|stage| dot(&stage.tableau, &at_inputs)).collect()
    }

    /// The coefficients of the outputs' changes in the change after a `fraction` of the step.
    ///
    /// They are the nearest to a straight line that meet the conditions of order up to 3, or up to 4
    /// in a method of higher order than that, and those for linear equations up to the method's order.
    pub fn dense_coefficients(&self, fraction: f64) -> Vec<f64> {
        let count = self.stages.len();
        // For each tree of those conditions: its weights at the outputs, its order and its density.
        let grown = |branches: &[&(Vec<f64>, i32, f64)]| {
            let product =
                Vec::from_iter((0..count).map(|s| branches.iter().map(|it| it.0[s]).product()));
            let order = 1 + branches.iter().map(|it| it.1).sum::<i32>();
            let density = f64::from(order) * branches.iter().map(|it| it.2).product::<f64>();
            (self.integral(f64::from(branches.is_empty()), &product), order, density)
        };
        let mut tall = vec![grown(&[])];
        (1..self.order).for_each(|k| tall.push(grown(&[&tall[k - 1]])));
        let mut bushy = vec![grown(&[&tall[0]; 2])];
        if self.order > 4 {
            bushy.extend([
                grown(&[&tall[0]; 3]),
                grown(&[&tall[0], &tall[1]]),
                grown(&[&bushy[0]]),
            ]);
        }
        let mut trees = [tall, bushy].concat();
        trees.sort_by_key(|tree| tree.1);

        let (mut coefficients, mut directions) = (vec![0.0; count], Vec::<Vec<f64>>::new());
        coefficients[count - 1] = fraction;
        for (weights, order, density) in trees {
            let mut direction = weights.clone();
            // Twice, since once leaves too much round-off.
            for earlier in directions.iter().chain(&directions) {
                let along = dot(&direction, earlier) / dot(earlier, earlier);
                direction.iter_mut().zip(earlier).for_each(|(it, earlier)| *it -= along * earlier);
            }
            if dot(&direction, &direction) > LEAST_NOVELTY * LEAST_NOVELTY * dot(&weights, &weights)
            {
                let wanted = (0..order).map(|_| fraction).product::<f64>() / density;
                let length = (wanted - dot(&coefficients, &weights)) / dot(&direction, &weights);
                coefficients
                    .iter_mut()
                    .zip(&direction)
                    .for_each(|(coefficient, it)| *coefficient += length * it);
                directions.push(direction);
            }
        }
        coefficients
    }
}
