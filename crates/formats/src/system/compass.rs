//! Which way the axes of another system point in the domain.

use super::transform::Transform;

/// Two unit vectors in the domain's axes. On the sphere those are east and north.
pub type Axes = [[f64; 2]; 2];

pub const UNTURNED: Axes = [[1.0, 0.0], [0.0, 1.0]];

/// Half the span of the central differences on a plane, in metres, and on the sphere, in degrees.
const STEPS: [f64; 2] = [10.0, 1e-4];
/// East is not defined at a pole, so the sphere's axes are taken no nearer to it.
const HIGHEST_LATITUDE: f64 = 89.99;

/// At one place of the domain. Each is none if no system tells it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Directions {
    /// Of the file's x and y.
    pub file: Option<Axes>,
    /// Of true east and north.
    pub earth: Option<Axes>,
}

/// The directions in which each coordinate that `transform` gives grows while the other stays.
pub fn axes(transform: &Transform, [x, y]: [f64; 2]) -> Option<Axes> {
    let [is_sphere, gives_angles] = transform.are_angles();
    let y = if is_sphere { y.clamp(-HIGHEST_LATITUDE, HIGHEST_LATITUDE) } else { y };
    let step = STEPS[usize::from(is_sphere)];
    let step_x = if is_sphere { step / libm::cos(y.to_radians()) } else { step };
    let [lon, lat] = transform.apply([x, y])?.map(f64::to_radians);
    // Angles are measured on the tangent plane, which has no seam and no pole.
    let flat = |place| {
        let image = transform.apply(place)?;
        if !gives_angles {
            return Some(image);
        }
        let (sine, cosine) = libm::sincos(image[0].to_radians() - lon);
        let (z, radius) = libm::sincos(image[1].to_radians());
        Some([radius * sine, z * libm::cos(lat) - radius * cosine * libm::sin(lat)])
    };
    let change = |[dx, dy]: [f64; 2]| {
        let (to, from) = (flat([x + dx, y + dy])?, flat([x - dx, y - dy])?);
        Some([to[0] - from[0], to[1] - from[1]])
    };
    // The columns of the Jacobian, and then those of its inverse.
    let ([a, c], [b, d]) = (change([step_x, 0.0])?, change([0.0, step])?);
    let sign = (a * d - b * c).signum();
    let axes = [[d, -c], [-b, a]].map(|[u, v]| [u, v].map(|it| sign * it / libm::hypot(u, v)));
    axes.as_flattened().iter().all(|it| it.is_finite()).then_some(axes)
}
