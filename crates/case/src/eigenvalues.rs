//! The eigenvalues of a dense real matrix, by the QR iteration with Francis's double shifts
//! (Golub and Van Loan, Matrix Computations, §7.4 and §7.5).
//!
//! A uniform mesh has eigenvalues that are equal up to round-off, eight at a time. The iteration of
//! nalgebra stalls on those, and the results of faer depend on the processor.

use std::ops::Range;

/// The iterations that one eigenvalue may take. It usually needs two.
const MOST_ITERATIONS: usize = 300;

/// A square matrix, row by row.
struct Matrix {
    entries: Vec<f64>,
    size: usize,
}

impl Matrix {
    fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.size + column]
    }

    /// A ← P A P, with the Householder reflection P that maps `x` onto its first axis. P acts on the
    /// indices from `first` on. Only these `columns` of P A and these `rows` of the result are kept up.
    fn reflect(
        &mut self,
        mut x: Vec<f64>,
        first: usize,
        rows: Range<usize>,
        columns: Range<usize>,
    ) {
        let length = x.iter().map(|it| it * it).sum::<f64>().sqrt().copysign(x[0]);
        // P = I - β v vᵀ, with v = x + ‖x‖ e₁.
        x[0] += length;
        let (v, size) = (&x, self.size);
        let beta = 1.0 / (length * v[0]);
        if !beta.is_finite() {
            return;
        }
        let span = |k: usize| (first + k) * size + columns.start..(first + k) * size + columns.end;
        let mut sums = vec![0.0; columns.len()];
        for (k, share) in v.iter().enumerate() {
            sums.iter_mut().zip(&self.entries[span(k)]).for_each(|(sum, it)| *sum += share * it);
        }
        for (k, share) in v.iter().enumerate() {
            self.entries[span(k)]
                .iter_mut()
                .zip(&sums)
                .for_each(|(it, sum)| *it -= beta * share * sum);
        }
        for row in rows {
            let entries = &mut self.entries[row * size + first..][..v.len()];
            let sum = beta * entries.iter().zip(v).map(|(it, share)| it * share).sum::<f64>();
            entries.iter_mut().zip(v).for_each(|(it, share)| *it -= sum * share);
        }
    }

    /// Clears a column below its subdiagonal entry, down to the row before `end`.
    fn clear(&mut self, column: usize, end: usize, rows: Range<usize>, last_column: usize) {
        let below = (column + 1..end).map(|row| self.at(row, column)).collect();
        self.reflect(below, column + 1, rows, column..last_column);
        (column + 2..end).for_each(|row| self.entries[row * self.size + column] = 0.0);
    }

    /// The two eigenvalues of the block that starts at (k, k).
    fn pair(&self, k: usize) -> [[f64; 2]; 2] {
        let (mean, half) = (
            0.5 * (self.at(k, k) + self.at(k + 1, k + 1)),
            0.5 * (self.at(k, k) - self.at(k + 1, k + 1)),
        );
        let square = half * half + self.at(k, k + 1) * self.at(k + 1, k);
        [1.0, -1.0].map(|sign| {
            if square < 0.0 {
                [mean, sign * (-square).sqrt()]
            } else {
                [mean + sign * square.sqrt(), 0.0]
            }
        })
    }

    /// One QR step with two shifts, on a block of the diagonal that has three rows or more.
    fn francis_step(&mut self, Range { start, end }: Range<usize>, [first, second]: [[f64; 2]; 2]) {
        // The first column of (H - s₁)(H - s₂). Differences come first, so that near eigenvalues keep their digits.
        let (corner, below) = (self.at(start, start), self.at(start + 1, start));
        let column = vec![
            (corner - first[0]) * (corner - second[0]) - first[1] * second[1]
                + self.at(start, start + 1) * below,
            below * ((corner - first[0]) + (self.at(start + 1, start + 1) - second[0])),
            below * self.at(start + 2, start + 1),
        ];
        self.reflect(column, start, start..end.min(start + 4), start..end);
        for k in start..end - 2 {
            self.clear(k, end.min(k + 4), start..end.min(k + 5), end);
        }
    }
}

/// The real and imaginary parts of the eigenvalues of a matrix with `size` rows. None if they cannot be found.
pub fn eigenvalues(entries: Vec<f64>, size: usize) -> Option<Vec<[f64; 2]>> {
    let negligible = f64::EPSILON * entries.iter().map(|it| it * it).sum::<f64>().sqrt();
    if !negligible.is_finite() {
        return None;
    }
    let mut matrix = Matrix { entries, size };
    // To Hessenberg form.
    (0..size.saturating_sub(2)).for_each(|column| matrix.clear(column, size, 0..size, size));
    let (mut found, mut iterations) = (Vec::new(), 0);
    while found.len() < size {
        let end = size - found.len();
        let start = (1..end).rev().find(|&k| matrix.at(k, k - 1).abs() <= negligible).unwrap_or(0);
        iterations = if end - start > 2 { iterations + 1 } else { 0 };
        match end - start {
            1 => found.push([matrix.at(start, start), 0.0]),
            2 => found.extend(matrix.pair(start)),
            _ if iterations > MOST_ITERATIONS => return None,
            // An arbitrary shift breaks the cycles into which a matrix with symmetries can fall.
            _ if iterations % 10 == 0 => {
                let reach = matrix.at(end - 1, end - 2).abs() + matrix.at(end - 2, end - 3).abs();
                let real = matrix.at(end - 1, end - 1) + 0.7 * reach;
                matrix.francis_step(start..end, [[real, 0.6 * reach], [real, -0.6 * reach]]);
            }
            _ => matrix.francis_step(start..end, matrix.pair(end - 2)),
        }
    }
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its copies of a cyclic shift have the roots of unity as eigenvalues, and defeat plain shifts.
    #[test]
    fn multiple_eigenvalues_on_a_circle_are_found_in_any_basis() {
        for (period, copies, reflections) in
            [(1, 1, 0), (2, 1, 0), (7, 1, 0), (12, 3, 0), (12, 8, 5)]
        {
            let size = period * copies;
            let is_one = |row: usize, column: usize| {
                row / period == column / period && (row + 1) % period == column % period
            };
            let entries = (0..size * size).map(|k| f64::from(is_one(k / size, k % size))).collect();
            let mut matrix = Matrix { entries, size };
            for seed in 1..=reflections {
                let normal = (0..size).map(|k| libm::sin((seed * k * k + 1) as f64)).collect();
                matrix.reflect(normal, 0, 0..size, 0..size);
            }
            let found = eigenvalues(matrix.entries, size).unwrap();
            for k in 0..period {
                let (sine, cosine) = libm::sincos(std::f64::consts::TAU * k as f64 / period as f64);
                let near =
                    found.iter().filter(|it| libm::hypot(it[0] - cosine, it[1] - sine) < 1e-12);
                assert_eq!(near.count(), copies, "root {k} of {period}");
            }
        }
    }
}
