//! The convergence study of one case, into one folder.

use std::fmt;
use std::path::Path;

use gfq_formats::atomic;
use gfq_formats::text_table::Format;
use gfq_input::Result;
use gfq_plot::Figure;

use crate::case::Case;
use crate::convergence::{self, Abscissa, Curve, Plan};
use crate::norms::Norm;
use crate::observer::Observer;
use crate::run::Folder;
use crate::setup::Setup;
use crate::study::Problem;
use crate::water::VARIABLES;

const FILES: [&str; 4] = ["errors.csv", "errors.svg", "work.csv", "work.svg"];

/// The runs of a convergence study.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Meshes {
    /// If empty, the case's own.
    pub degrees: Vec<usize>,
    /// Along x; those along y keep their proportion. If empty, 1, 2 and 4 times the case's.
    pub cells: Vec<usize>,
    /// Whether to study the discrete steady state, in place of the state at the end time.
    pub steady: bool,
    /// That of the errors.
    pub norm: Norm,
    /// Expressions of `h`, `hu`, `hv`, `u`, `v`, `bed` and `surface`. If empty, the first three.
    pub variables: Vec<String>,
}

/// The errors of a convergence study. Its text is their table.
pub struct Orders {
    title: String,
    curves: Vec<Curve>,
}

impl Orders {
    /// The cells and the error of one of the variables, on each mesh.
    pub fn errors(&self, variable: &str, degree: usize) -> Option<&[(usize, f64)]> {
        self.curve(variable, degree).map(|curve| &curve.errors[..])
    }

    /// The order of those errors, on the finest pair of meshes above round-off.
    pub fn order(&self, variable: &str, degree: usize) -> Option<f64> {
        self.curve(variable, degree)?.final_order()
    }

    /// The table in a format. As CSV it has every digit.
    pub fn table(&self, format: Format) -> String {
        let table = if format == Format::Csv {
            convergence::csv_table
        } else {
            convergence::readable_table
        };
        table(&self.curves).written(format)
    }

    fn curve(&self, variable: &str, degree: usize) -> Option<&Curve> {
        self.curves.iter().find(|curve| {
            (&*curve.variable, curve.nodes, curve.degree) == (variable, "all", degree)
        })
    }
}

impl fmt::Display for Orders {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}\n{}", self.title, convergence::readable_table(&self.curves).aligned())
    }
}

impl Case {
    /// Measures errors against `[exact]`, or else a finer run, and writes `errors.csv` and `errors.svg`.
    /// A study in time also writes `work.csv` and `work.svg`. If a run breaks down, the others are written first.
    pub fn converge(
        &self,
        meshes: &Meshes,
        folder: impl AsRef<Path>,
        observer: &dyn Observer,
    ) -> Result<Orders> {
        let (plan, folder, inputs) =
            (self.plan(meshes)?, folder.as_ref(), Setup::load(self)?.inputs);
        inputs.report_to(observer);
        let claimed = Folder::claim(folder, &FILES, &inputs)?;
        claimed.remove(FILES)?;
        let curves = plan.run(&Problem(Box::new(self.clone())), observer)?;
        convergence::csv_table(&curves).write_csv(&folder.join("errors.csv"))?;
        let title = match curves.iter().find_map(|it| it.reference.as_ref()) {
            Some(reference) => format!("Errors against a run on {reference}"),
            None => "Errors against the exact solution".into(),
        };
        let draw = |file: &str, abscissas: &[Abscissa]| -> Result<()> {
            let panels =
                Vec::from_iter(abscissas.iter().map(|&it| convergence::plain_panels(&curves, it)));
            let columns = if abscissas.len() > 1 { panels[0].len().min(4) } else { 2 };
            Ok(atomic::write(
                &folder.join(file),
                Figure::new(&title, columns, panels.concat()).to_svg()?,
            )?)
        };
        draw("errors.svg", &[Abscissa::Cells])?;
        if !plan.steady {
            convergence::work_table(&curves).write_csv(&folder.join("work.csv"))?;
            draw("work.svg", &[Abscissa::Work, Abscissa::Seconds])?;
        }
        if let Some(error) = curves.iter().find_map(Curve::breakdown) {
            return Err(error
                .clone()
                .advising(format_args!("the other runs are in {}", folder.display())));
        }
        Ok(Orders { title, curves })
    }

    fn plan(&self, meshes: &Meshes) -> Result<Plan> {
        let tidy = |given: &[usize], default: &[usize]| {
            let mut list = if given.is_empty() { default } else { given }.to_vec();
            list.sort_unstable();
            list.dedup();
            list
        };
        let plan = Plan {
            steady: meshes.steady,
            degrees: tidy(&meshes.degrees, &[self.scheme.degree]),
            extended_degrees: Vec::new(),
            cells: tidy(&meshes.cells, &[1, 2, 4].map(|factor| factor * self.domain.x.cells)),
            variables: match &meshes.variables[..] {
                [] => VARIABLES.kept().iter().map(|&it| it.into()).collect(),
                given => given
                    .iter()
                    .enumerate()
                    .filter(|&(k, it)| !given[..k].contains(it))
                    .map(|(_, it)| it.clone())
                    .collect(),
            },
            norm: meshes.norm,
        };
        plan.check().map(|()| plan)
    }
}
