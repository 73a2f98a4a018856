//! A field made ready to draw: checked, scaled, coloured, and sampled anywhere.

use kurbo::{Affine, Point};

use crate::error::{Error, Result};
use crate::figure::{Field, Panel};
use crate::scale::Scale;

pub struct Grid {
    /// The part of the plane that the panel shows.
    pub view: [Scale; 2],
    pub z: Scale,
    pub counts: [usize; 2],
    /// The values as fractions of `z`, which keeps round-off noise from being rounded away.
    pub fractions: Vec<f64>,
    /// From fractions of the view to fractions of the field.
    pub to_field: Affine,
    /// Diverging colours are neutral at this fraction, and equally strong at equal distances.
    centre: Option<f64>,
}

impl Grid {
    pub fn new(panel: &Panel, field: &Field) -> Result<Self> {
        let counts = [field.x.len(), field.y.len()];
        if counts.contains(&0) || counts[0].checked_mul(counts[1]) != Some(field.values.len()) {
            return Err(Error::FieldSize { values: field.values.len(), points: counts });
        }
        let [x, y] = [&field.x, &field.y].map(|side| Scale::spanning(side.iter().copied(), false));
        let view = [x.limited_to(panel.x.range), y.limited_to(panel.y.range)];
        let zoom = Affine::scale_non_uniform(view[0].span() / x.span(), view[1].span() / y.span());
        let to_field = Affine::translate((x.fraction(view[0].low), y.fraction(view[1].low))) * zoom;

        let centre = field.centre.filter(|centre| centre.is_finite());
        let mirrored = centre.iter().flat_map(|c| field.values.iter().map(move |v| c - (v - c)));
        let zero = field.starts_at_zero.then_some(0.0);
        let values = field.values.iter().copied().chain(mirrored).chain(zero);
        let z = Scale::spanning(values, false).limited_to(field.range).blind_to(panel.round_off);
        let z = z.limited_to(zero.map(|zero| [zero, f64::NAN]));
        let fractions = field.values.iter().map(|&value| z.fraction(value)).collect();
        Ok(Self { view, z, counts, fractions, to_field, centre: centre.map(|at| z.fraction(at)) })
    }

    /// Other fractions at the same places.
    pub fn with_fractions(&self, fractions: Vec<f64>) -> Self {
        Self { fractions, ..*self }
    }

    /// Lines would vanish on white in the palest colours, so `for_lines` leaves those out.
    pub fn colour(&self, fraction: f64, for_lines: bool) -> [u8; 3] {
        let (palest, weakest) = if for_lines { (0.92, 0.4) } else { (1.0, 0.0) };
        let Some(centre) = self.centre else {
            return colorous::VIRIDIS.eval_continuous(palest * fraction).as_array();
        };
        let away = (fraction - centre) / centre.max(1.0 - centre);
        let away = weakest * away.signum() + (1.0 - weakest) * away;
        colorous::RED_BLUE.eval_continuous(0.5 - 0.5 * away).as_array()
    }

    /// The fraction of `z` at fractions of the view: NaN on dry land, and None outside the field.
    pub fn sample(&self, at: Point) -> Option<f64> {
        let neighbours = |along: f64, count: usize| {
            let index = (0.0..=1.0).contains(&along).then_some(along * (count - 1) as f64)?;
            let (before, weight) = (index as usize, index.fract());
            Some([(before, 1.0 - weight), ((before + 1).min(count - 1), weight)])
        };
        let (at, [columns, rows]) = (self.to_field * at, self.counts);
        let corners = itertools::iproduct!(neighbours(at.y, rows)?, neighbours(at.x, columns)?);
        let values = corners.map(|(y, x)| (self.fractions[y.0 * columns + x.0], x.1 * y.1));
        let wet = values.filter(|(value, _)| !value.is_nan());
        let (sum, weight) = wet.fold((0.0, 0.0), |(sum, all), (z, w)| (sum + w * z, all + w));
        Some(if weight >= 0.5 { sum / weight } else { f64::NAN })
    }
}
