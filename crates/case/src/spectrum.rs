//! The eigenvalues of the scheme, linearised about the initial state.

use std::fmt;
use std::path::Path;

use gfq_formats::atomic;
use gfq_formats::digits::{brief, exact};
use gfq_formats::text_table::TextTable;
use gfq_input::{Error, ErrorKind, Result};
use gfq_plot::{Figure, Panel, Series, Stroke};

use crate::case::{Case, Entropy, Limiter};
use crate::eigenvalues::eigenvalues;
use crate::observer::Observer;
use crate::run::Folder;
use crate::setup::Setup;

const FILES: [&str; 2] = ["spectrum.csv", "spectrum.svg"];
/// The matrix is dense, so the time grows as the cube of this. At the limit it is minutes.
const MOST_UNKNOWNS: usize = 3000;
/// The fraction of the largest eigenvalue below which a growth rate or a frequency means nothing. The Jacobian
/// is good to about 10⁻¹⁰, and a multiple eigenvalue can magnify that.
const RESOLUTION: f64 = 1e-8;

/// The eigenvalues of a scheme, in 1/s. Its text sums them up.
pub struct Spectrum {
    eigenvalues: Vec<[f64; 2]>,
}

impl Spectrum {
    /// The caller has [checked the size](check_size), which it can do before the set-up is loaded.
    pub(crate) fn of(setup: &Setup) -> Result<Self> {
        check_nodes(&setup.case, setup.mesh().node_count())?;
        let (jacobian, count) = (setup.jacobian()?, 3 * setup.mesh().node_count());
        let failure = || {
            Error::new(
                ErrorKind::Breakdown,
                "the eigenvalues could not be found; check that the scheme can take a step from this state",
            )
        };
        let mut eigenvalues = eigenvalues(jacobian, count).ok_or_else(failure)?;
        eigenvalues.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        Ok(Self { eigenvalues })
    }

    /// The real and the imaginary part of each, in the order of the second.
    pub fn eigenvalues(&self) -> &[[f64; 2]] {
        &self.eigenvalues
    }

    /// The largest real part.
    pub fn growth_rate(&self) -> f64 {
        self.eigenvalues.iter().map(|it| it[0]).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The largest modulus.
    pub fn radius(&self) -> f64 {
        self.eigenvalues.iter().map(|it| libm::hypot(it[0], it[1])).fold(0.0, f64::max)
    }
}

pub(crate) fn check_size(case: &Case) -> Result<()> {
    let per_axis = |cells: usize| cells.saturating_mul(case.scheme.degree + 1);
    let nodes = per_axis(case.domain.x.cells)
        .saturating_mul(case.domain.y.map_or(1, |y| per_axis(y.cells)));
    // Any other mesh is counted once it is built.
    check_nodes(case, if case.domain.is_block() { nodes } else { 0 })
}

fn check_nodes(case: &Case, nodes: usize) -> Result<()> {
    if nodes <= MOST_UNKNOWNS / 3 {
        return Ok(());
    }
    Err(case.domain.place.error(format_args!(
        "a spectrum can have at most {MOST_UNKNOWNS} unknowns, which is {} nodes, and this mesh has {nodes} nodes; use fewer cells or a lower degree",
        MOST_UNKNOWNS / 3
    )))
}

impl fmt::Display for Spectrum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (growth, least) = (self.growth_rate(), RESOLUTION * self.radius());
        let (count, radius) = (self.eigenvalues.len(), brief(self.radius()));
        writeln!(formatter, "{count} eigenvalues, of modulus up to {radius} 1/s")?;
        let meaning = match growth {
            _ if growth > least => {
                format!("a disturbance doubles in {} s", brief(std::f64::consts::LN_2 / growth))
            }
            _ if growth < -least => "every disturbance decays".into(),
            _ => "which is round-off".into(),
        };
        writeln!(
            formatter,
            "largest growth rate: {} 1/s, {}{meaning}",
            brief(growth),
            if growth.abs() > least { "so " } else { "" }
        )
    }
}

impl Case {
    /// Finds the eigenvalues of the scheme without limiter or entropy correction, linearised about the initial state,
    /// and writes `spectrum.csv` and `spectrum.svg`.
    pub fn spectrum(&self, folder: impl AsRef<Path>, observer: &dyn Observer) -> Result<Spectrum> {
        check_size(self)?;
        let (mut setup, folder) = (Setup::load(self)?, folder.as_ref());
        if self.scheme.limiter != Limiter::None || self.scheme.entropy != Entropy::None {
            let note = "the limiter and the entropy correction have no derivative, so this is the spectrum without them";
            setup.inputs.notes.push(note.into());
        }
        setup.inputs.report_to(observer);
        let claimed = Folder::claim(folder, &FILES, &setup.inputs)?;
        claimed.remove(FILES)?;
        let spectrum = Spectrum::of(&setup)?;
        let mut table = TextTable::new(["real", "imaginary"]);
        spectrum.eigenvalues.iter().for_each(|it| table.push(it.map(exact)));
        table.write_csv(&folder.join(FILES[0]))?;

        let points = Series::new("", vec![spectrum.eigenvalues.clone()]).styled(None, Stroke::None);
        let title = format!("Largest growth rate: {} 1/s", brief(spectrum.growth_rate()));
        let panel = Panel::lines(
            &title,
            ["real part (1/s)", "imaginary part (1/s)"],
            vec![points.marked()],
        );
        let figure = Figure::new("Eigenvalues of the linearised scheme", 1, vec![panel]);
        atomic::write(&folder.join(FILES[1]), figure.to_svg()?)?;
        Ok(spectrum)
    }
}
