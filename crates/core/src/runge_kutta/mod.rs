//! Explicit Runge-Kutta methods, in the form of Shu and Osher.

mod dense;
mod designed;
#[cfg(test)]
mod tests;
pub(crate) mod update;

use crate::{Settings, TimeMethod};

/// The most stages of any method here.
pub(crate) const MAX_STAGES: usize = 11;

/// One stage. From the derivative k of its input, which is the output of the stage before, it makes
/// U + Σ `coefficients`ⱼ (Yⱼ - U) + Δt `weight` k. U is the state at the start, and Yⱼ are earlier outputs.
///
/// So no derivative is stored, and a stage builds on the others as a limiter left them.
#[derive(Clone, Debug)]
pub(crate) struct StageRule {
    /// Each with the number of its stage, in order.
    pub coefficients: Vec<(usize, f64)>,
    pub weight: f64,
    /// The time of the stage's input, as a fraction of the step.
    pub time: f64,
    /// The weight b of the stage's derivative in the whole step.
    pub butcher_weight: f64,
    /// The weights of all derivatives in its output: a row of the Butcher tableau.
    tableau: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct RungeKutta {
    pub stages: Vec<StageRule>,
    /// The largest safe product of the time step and the operator's spectral radius.
    pub limit: f64,
    order: usize,
    /// Whether it preserves strong stability: a convex mix of Euler steps, each of the step over `limit`.
    pub is_strong: bool,
}

impl RungeKutta {
    /// Two methods of high order, then two that preserve strong stability. In each pair, the first
    /// has fewer stages, and the second a longer step for each stage.
    pub fn chosen(settings: &Settings, degree: usize, is_planar: bool) -> [Self; 4] {
        let [short, long, few, many] = Self::for_mesh(degree, is_planar, settings.changes_spectrum);
        match settings.method {
            // The designed methods are not stable on the imaginary axis.
            TimeMethod::Auto if settings.is_undamped && degree > 3 => {
                [Self::cooper_verner_eighth(), Self::cooper_verner_eighth(), few, many]
            }
            TimeMethod::Auto if !settings.is_undamped => [short, long, few, many],
            TimeMethod::Auto | TimeMethod::Rk4 => {
                let classical = Self::classical(if degree == 1 { 2.45 } else { 2.78 });
                [classical.clone(), classical, few, many]
            }
            // It is linearly stable for longer steps than preserve strong stability: on the imaginary axis, up to √3.
            TimeMethod::Ssprk3 => {
                let linear = if settings.is_undamped { 1.7 } else { 2.0 };
                [linear, linear, 1.0, 1.0].map(Self::shu_osher)
            }
        }
    }

    /// Their limits hold for the 2D spectrum with any upwind flux, which reaches the bound on the real axis.
    fn for_mesh(degree: usize, is_planar: bool, changes_spectrum: bool) -> [Self; 4] {
        let (short, long) = match degree {
            1 => {
                (Self::classical(2.45), Self::new(designed::FOURTH_LIMITS[0], 4, designed::FOURTH))
            }
            2 if is_planar => {
                (Self::classical(2.78), Self::new(designed::FOURTH_LIMITS[1], 4, designed::FOURTH))
            }
            3 if changes_spectrum => (Self::classical(2.78), Self::classical(2.78)),
            // On a line a wave goes twice as far in a step, so degree 2 needs a higher order there.
            2 | 3 => (
                Self::classical(2.78),
                Self::new(designed::FIFTH_LIMITS[degree - 2], 5, designed::FIFTH),
            ),
            4..=6 => {
                let fraction = if changes_spectrum { 0.5 } else { 1.0 };
                let sixth =
                    Self::new(fraction * designed::SIXTH_LIMITS[degree - 4], 6, designed::SIXTH);
                (sixth.clone(), sixth)
            }
            // Beyond order 8, round-off dominates.
            _ => (Self::cooper_verner_eighth(), Self::cooper_verner_eighth()),
        };
        [short, long, Self::strong(2), Self::strong(3)]
    }

    /// Ketcheson's method of order 3 (2008), whose n² stages go as far as n² - n Euler steps.
    fn strong(n: usize) -> Self {
        let (limit, count) = ((n * n - n) as f64, n as f64);
        let mut rows = vec![vec![1.0, 1.0 / limit]; n * n];
        let own = (count - 1.0) / (2.0 * count - 1.0);
        // One stage goes back to an early output, or for n = 2 to the start.
        rows[n * (n + 1) / 2 - 1] =
            [vec![1.0 - own], vec![0.0; 2 * n - 3], vec![own, own / limit]].concat();
        Self { is_strong: true, ..Self::new(limit, 3, &rows) }
    }

    fn shu_osher(limit: f64) -> Self {
        let rows: [&[f64]; 3] = [&[1.0], &[0.25, 0.25], &[2.0 / 3.0, 2.0 / 3.0]];
        Self { is_strong: limit <= 1.0, ..Self::new(limit, 3, &rows) }
    }

    pub fn euler() -> Self {
        Self::new(2.0, 1, &[[1.0]])
    }

    fn classical(limit: f64) -> Self {
        let last = [1.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0];
        Self::new(limit, 4, &[&[0.5][..], &[0.5], &[1.0], &last])
    }

    #[rustfmt::skip]
    fn cooper_verner_eighth() -> Self {
        let r = |a: f64, b: f64, divisor: f64| (a + b * 21_f64.sqrt()) / divisor;
        Self::of_tableau(3.7, 8, &[
            &[1. / 2.],
            &[1. / 4., 1. / 4.],
            &[1. / 7., r(-7., -3., 98.), r(21., 5., 49.)],
            &[r(11., 1., 84.), 0., r(18., 4., 63.), r(21., -1., 252.)],
            &[r(5., 1., 48.), 0., r(9., 1., 36.), r(-231., 14., 360.), r(63., -7., 80.)],
            &[r(10., -1., 42.), 0., r(-432., 92., 315.), r(633., -145., 90.), r(-504., 115., 70.), r(63., -13., 35.)],
            &[1. / 14., 0., 0., 0., r(14., -3., 126.), r(13., -3., 63.), 1. / 9.],
            &[1. / 32., 0., 0., 0., r(91., -21., 576.), 11. / 72., r(-385., -75., 1152.), r(63., 13., 128.)],
            &[1. / 14., 0., 0., 0., 1. / 9., r(-733., -147., 2205.), r(515., 111., 504.), r(-51., -11., 56.),
              r(132., 28., 245.)],
            &[0., 0., 0., 0., r(-42., 7., 18.), r(-18., 28., 45.), r(-273., -53., 72.), r(301., 53., 72.),
              r(28., -28., 45.), r(49., -7., 18.)],
            &[1. / 20., 0., 0., 0., 0., 0., 0., 49. / 180., 16. / 45., 49. / 180., 1. / 20.],
        ])
    }

    /// A method from the rows of its Butcher tableau, without the empty first one.
    fn of_tableau(limit: f64, order: usize, tableau: &[&[f64]]) -> Self {
        let in_outputs = |(s, &row): (usize, &&[f64])| {
            let mut row = row.to_vec();
            for j in (0..s).rev() {
                row[j] /= tableau[j][j];
                (0..j).for_each(|k| row[k] -= row[j] * tableau[j][k]);
            }
            row
        };
        Self::new(limit, order, &Vec::from_iter(tableau.iter().enumerate().map(in_outputs)))
    }

    /// Each row has the coefficients of the last few outputs, and then the weight of its own derivative.
    fn new(limit: f64, order: usize, rows: &[impl AsRef<[f64]>]) -> Self {
        let mut stages: Vec<StageRule> = Vec::new();
        for (s, row) in rows.iter().enumerate() {
            let (&weight, coefficients) = row.as_ref().split_last().expect("no row is empty");
            let coefficients = (0..s)
                .rev()
                .zip(coefficients.iter().rev().copied())
                .filter(|&(_, coefficient)| coefficient != 0.0);
            let (mut coefficients, mut tableau) =
                (Vec::from_iter(coefficients), vec![0.0; rows.len()]);
            coefficients.reverse();
            tableau[s] = weight;
            for &(j, coefficient) in &coefficients {
                tableau
                    .iter_mut()
                    .zip(&stages[j].tableau)
                    .for_each(|(sum, part)| *sum += coefficient * part);
            }
            let time =
                stages.last().map_or(0.0, |input| input.tableau.iter().sum::<f64>().min(1.0));
            stages.push(StageRule { coefficients, weight, time, butcher_weight: 0.0, tableau });
        }
        let weights = stages[rows.len() - 1].tableau.clone();
        stages.iter_mut().zip(weights).for_each(|(stage, weight)| stage.butcher_weight = weight);
        Self { stages, limit, order, is_strong: false }
    }
}
