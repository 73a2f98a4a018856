//! A law other than shallow water in a study. It has no limiter, so its solutions must be smooth.

use std::array::from_fn;
use std::time::Instant;

use gfq_core::{Axis, Edge, End, Integrator, Mesh, Nodal, Node, Progress, Settings, Site, Smooth};
use gfq_formats::digits::brief;
use gfq_input::{Coordinate, Document, Error, ErrorKind, Point, Result, Scope};

use super::problem::{AnyCase, Discretisation, Outline, Solution};
use super::recording::{self, Frame, Moment, Recording};
use crate::case::{Domain, Formulas, Language, Side, SmoothCase};
use crate::law::Law;
use crate::norms::Variables;
use crate::observer::{Observer, Terminal, may_go_on};
use crate::run::Pace;
use crate::setup::check_memory;

/// What a node takes for each variable and field, in 1D and in 2D.
const BYTES_A_VALUE: [f64; 2] = [80.0, 40.0];
const REMEDY: &str = "there is no limiter, so keep the flow smooth, or lower time.cfl";

/// The state beyond a node on a side, from the node inside.
type Outside<const V: usize, const F: usize> =
    Box<dyn Fn(Edge, &Node<f64, V, F>) -> [f64; V] + Sync>;
type Stepping<L, const V: usize, const F: usize> = Integrator<Smooth<L, Outside<V, F>>, V, F>;

/// The conserved variables, and then the primitive ones that are not among them.
pub fn variables(conserved: &[&'static str], primitive: &[&'static str]) -> Variables {
    let others = primitive.iter().filter(|name| !conserved.contains(name));
    let names = Vec::from_iter(conserved.iter().chain(others).copied());
    Variables { kept: names.len(), names: names.into(), fixed: &[] }
}

/// A case with its law.
#[derive(Clone)]
pub struct WithLaw<L, const V: usize, const F: usize> {
    law: L,
    case: SmoothCase,
    bands: Option<usize>,
}

impl<L: Law<V, F>, const V: usize, const F: usize> WithLaw<L, V, F> {
    pub fn read(document: &Document, bands: Option<usize>) -> Result<Self> {
        const {
            assert!(
                V > 0 && matches!(L::DIMENSIONS, 1 | 2),
                "a law has a variable, and one or two dimensions"
            );
            let mut axis = 0;
            while axis < L::MOMENTUM.len() {
                assert!(
                    L::MOMENTUM[axis] < V,
                    "the momentum must be among the conserved variables"
                );
                axis += 1;
            }
        }
        let language = Language {
            dimensions: L::DIMENSIONS,
            primitive: &L::PRIMITIVE,
            physics: L::KEYS,
            walls: L::MOMENTUM.len(),
        };
        let case = SmoothCase::read(document, &language)?;
        Ok(Self { law: L::read(&case.physics, &case.scope)?, case, bands })
    }

    /// The sum of some states of the case, in conserved variables.
    fn node(&self, terms: &[&Formulas], site: &Site, time: f64) -> Node<f64, V, F> {
        let (point, fields) =
            (Point::at_site(site, time), self.law.fields(&Point::at_site(site, 0.0)));
        let state = from_fn(|v| terms.iter().map(|it| it.values[v].value(&point)).sum());
        Node { state: self.law.conserved(&Node { state, fields }), fields }
    }

    /// The same, but refused unless waves can travel in it.
    fn checked_node(&self, terms: &[&Formulas], site: &Site, time: f64) -> Result<Node<f64, V, F>> {
        let node = self.node(terms, site, time);
        let is_finite = |values: &[f64]| values.iter().all(|value| value.is_finite());
        let (place, fault) = match terms[terms.len() - 1] {
            _ if !is_finite(&node.fields) => {
                (self.case.physics.place(), "a field of the law is not finite")
            }
            last if !is_finite(&node.state) => (&last.place, "the state is not finite"),
            last if !self.has_waves(&node) => (&last.place, "the state has no finite wave speed"),
            _ => return Ok(node),
        };
        Err(place.error(format_args!("{fault} at {}", self.describe(site))))
    }

    fn has_waves(&self, node: &Node<f64, V, F>) -> bool {
        self.law.wave_speed(Axis::X, node).is_finite()
    }

    fn describe(&self, site: &Site) -> String {
        let y = self.case.domain.y.map(|_| format!(", y = {}", brief(site.y))).unwrap_or_default();
        format!("x = {}{y}", brief(site.x))
    }

    /// The values of all the [`variables`], node after node.
    fn values(&self, nodes: impl IntoIterator<Item = Node<f64, V, F>>) -> Vec<f64> {
        let others = Vec::from_iter((0..V).filter(|&v| !L::CONSERVED.contains(&L::PRIMITIVE[v])));
        let mut values = Vec::new();
        for node in nodes {
            let primitive = self.law.primitive(&node);
            values.extend(node.state.into_iter().chain(others.iter().map(|&v| primitive[v])));
        }
        values
    }
}

impl<L: Law<V, F>, const V: usize, const F: usize> AnyCase for WithLaw<L, V, F> {
    fn outline(&self) -> Outline<'_> {
        let SmoothCase { scope, domain, degree, quadrature, exact, .. } = &self.case;
        Outline {
            variables: variables(&L::CONSERVED, &L::PRIMITIVE),
            scope,
            domain,
            degree: *degree,
            quadrature: *quadrature,
            has_exact: exact.is_some(),
            has_extended: false,
        }
    }

    fn discretise(&self, domain: Domain, degree: usize) -> Result<Box<dyn Discretisation>> {
        let mesh = domain.mesh(degree)?;
        let each = BYTES_A_VALUE[usize::from(mesh.is_planar())] * (V + F) as f64;
        check_memory(mesh.node_count(), each, &domain.place)?;
        Ok(Box::new(OnMesh { problem: self.clone(), mesh }))
    }
}

struct OnMesh<L, const V: usize, const F: usize> {
    problem: WithLaw<L, V, F>,
    mesh: Mesh,
}

impl<L: Law<V, F>, const V: usize, const F: usize> OnMesh<L, V, F> {
    /// The state beyond the sides.
    fn outside(&self) -> impl Fn(Edge, &Node<f64, V, F>) -> [f64; V] + use<L, V, F> {
        let (problem, shape) = (self.problem.clone(), self.mesh.shape());
        let along_side = |(number, &side): (usize, &Side)| {
            let (axis, case) = (number / 2, &problem.case);
            let formulas =
                case.exact.as_ref().filter(|_| side == Side::Exact).unwrap_or(&case.initial);
            let at = |along| {
                let mut index = [along; 2];
                index[axis] = number % 2 * (shape[axis] - 1);
                let site = self.mesh.site(index);
                (site, problem.node(&[formulas], &site, 0.0).state)
            };
            Vec::from_iter((0..shape[1 - axis]).map(at))
        };
        let at_start = Vec::from_iter(problem.case.sides.iter().enumerate().map(along_side));
        let moving = problem
            .case
            .exact
            .clone()
            .filter(|it| it.values.iter().any(|it| it.uses(Coordinate::T)));
        move |edge, inside| {
            let number = 2 * edge.axis as usize + usize::from(edge.end == End::High);
            let ((site, held), mut state) = (&at_start[number][edge.along], inside.state);
            match (problem.case.sides[number], &moving) {
                (Side::Exact, Some(exact)) => state = problem.node(&[exact], site, edge.time).state,
                (Side::Exact | Side::Initial, _) => state = *held,
                (Side::Wall, _) => state[L::MOMENTUM[edge.axis as usize]] *= -1.0,
                (Side::Open | Side::Periodic, _) => {}
            }
            state
        }
    }

    fn start(&self) -> Result<Stepping<L, V, F>> {
        let (WithLaw { law, case, bands }, mesh) = (&self.problem, &self.mesh);
        let (mut state, mut fields) = (Nodal::zeros(mesh), Nodal::zeros(mesh));
        for site in mesh.sites() {
            self.problem.checked_node(&[&case.initial], &site, 0.0)?;
            let node =
                self.problem.checked_node(&[&case.initial, &case.perturbation], &site, 0.0)?;
            state.set(site.index, node.state);
            fields.set(site.index, node.fields);
        }
        let mut settings = Settings::default();
        (settings.quadrature, settings.method) = (case.quadrature.into(), case.time.method.into());
        settings.periodic = [0, 2].map(|side| case.sides.get(side) == Some(&Side::Periodic));
        (settings.cfl, settings.bands) = (case.time.cfl, *bands);
        let outside: Outside<V, F> = Box::new(self.outside());
        Ok(Integrator::new(
            Smooth::new(law.clone(), outside),
            mesh.clone(),
            state,
            fields,
            settings,
        ))
    }

    /// Runs to the end, and shows `at_frame` each frame, with the seconds that the steps have taken.
    fn run(
        &self,
        observer: &dyn Observer,
        mut at_frame: impl FnMut(&Stepping<L, V, F>, f64),
    ) -> Result<Stepping<L, V, F>> {
        let (case, mut solver, mut seconds) = (&self.problem.case, self.start()?, 0.0);
        let (end, mut pace) = (case.time.need_end()?, Pace::new(&case.time.place, "the domain"));
        for &time in &case.frame_times {
            let clock = Instant::now();
            while solver.progress().time < time {
                solver
                    .step(time)
                    .map_err(|cause| Error::caused(ErrorKind::Breakdown, cause).advising(REMEDY))?;
                pace.check(&solver.progress(), end)?;
                may_go_on(observer, solver.progress().time)?;
            }
            seconds += clock.elapsed().as_secs_f64();
            let node = |site: &Site| Node {
                state: solver.state().get(site.index),
                fields: solver.fields().get(site.index),
            };
            if let Some(site) = self.mesh.sites().find(|site| !self.problem.has_waves(&node(site)))
            {
                let (place, time) = (self.problem.describe(&site), brief(time));
                let message = format!("the state has no finite wave speed at {place}, t = {time}");
                return Err(Error::new(ErrorKind::Breakdown, message).advising(REMEDY));
            }
            at_frame(&solver, seconds);
        }
        Ok(solver)
    }
}

impl<L: Law<V, F>, const V: usize, const F: usize> Discretisation for OnMesh<L, V, F> {
    fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    fn scope(&self) -> &Scope {
        &self.problem.case.scope
    }

    fn exact_row(&self, row: usize, time: f64) -> Result<Vec<f64>> {
        let exact = self
            .problem
            .case
            .exact
            .as_ref()
            .ok_or_else(|| Error::input("the case has no [exact] section"))?;
        let nodes = self
            .mesh
            .sites_in(row..row + 1)
            .map(|site| self.problem.checked_node(&[exact], &site, time));
        Ok(self.problem.values(nodes.collect::<Result<Vec<_>>>()?))
    }

    fn record(&self) -> Result<Recording> {
        let (Self { problem, mesh }, case) = (self, &self.problem.case);
        recording::check_size(case.frame_times.len(), mesh.node_count(), &case.time.place)?;
        let (mut frames, mut moments, mut start) = (Vec::new(), Vec::new(), None);
        self.run(&Terminal, |solver, seconds| {
            let (state, Progress { time, steps, stages, .. }) = (solver.state(), solver.progress());
            let node = |site: Site| Node {
                state: state.get(site.index),
                fields: solver.fields().get(site.index),
            };
            frames.push(Frame {
                time,
                values: problem.values(mesh.sites().map(node)),
                is_limited: false,
            });
            let sums: [f64; V] =
                from_fn(|v| mesh.sites().map(|it| it.weight * state.get(it.index)[v]).sum());
            let (steps, stages, nodes) = (steps as f64, stages as f64, mesh.node_count() as f64);
            let totals = [
                &sums[..],
                start.get_or_insert(sums),
                &[steps, stages, nodes, nodes * stages, seconds],
            ];
            moments.push(Moment { time, totals: totals.concat(), gauges: Vec::new() });
        })?;
        let base =
            problem.values(mesh.sites().map(|site| problem.node(&[&case.initial], &site, 0.0)));
        let sums = ["", "0"].map(|suffix| L::CONSERVED.map(|name| format!("total_{name}{suffix}")));
        let counts = ["steps", "stages", "nodes", "work", "seconds"].map(String::from);
        Ok(Recording {
            scale: base.iter().fold(0.0, |most, value| value.abs().max(most)),
            base,
            frames,
            moments,
            totals: [sums.as_flattened(), &counts].concat(),
            budget: 0..V,
            gauges: Vec::new(),
            readings: &[],
            derive: Box::new(|_, _| {}),
        })
    }

    fn solve(&self, observer: &dyn Observer) -> Result<Box<dyn Solution>> {
        let solver = self.run(observer, |_, _| {})?;
        let (state, progress) = (solver.state().clone(), solver.progress());
        Ok(Box::new(Flow {
            problem: self.problem.clone(),
            mesh: self.mesh.clone(),
            state,
            progress,
        }))
    }
}

struct Flow<L, const V: usize, const F: usize> {
    problem: WithLaw<L, V, F>,
    mesh: Mesh,
    state: Nodal<V>,
    progress: Progress,
}

impl<L: Law<V, F>, const V: usize, const F: usize> Flow<L, V, F> {
    fn with_fields(&self, site: &Site, state: [f64; V]) -> Node<f64, V, F> {
        Node { state, fields: self.problem.law.fields(&Point::at_site(site, 0.0)) }
    }

    fn node(&self, site: &Site) -> Node<f64, V, F> {
        self.with_fields(site, self.state.get(site.index))
    }
}

impl<L: Law<V, F>, const V: usize, const F: usize> Solution for Flow<L, V, F> {
    fn progress(&self) -> Progress {
        self.progress
    }

    fn row(&self, row: usize) -> Vec<f64> {
        self.problem.values(self.mesh.sites_in(row..row + 1).map(|site| self.node(&site)))
    }

    fn sampled_row(&self, mesh: &Mesh, row: usize) -> Vec<f64> {
        let sample = |site: Site| {
            let stencil = self.mesh.stencil([site.x, site.y], site.inside);
            let sum =
                |v| stencil.clone().map(|(index, share)| share * self.state.get(index)[v]).sum();
            self.with_fields(&site, from_fn(sum))
        };
        self.problem.values(mesh.sites_in(row..row + 1).map(sample))
    }

    /// Where the first variable is largest. The size of each is its value, or its flux over the wave speed
    /// if that is more, since round-off in the flux stirs up that much even in a state at rest.
    fn nudged(&self, share: f64) -> (Site, Vec<Vec<f64>>) {
        let (law, first) = (&self.problem.law, |site: &Site| self.state.get(site.index)[0].abs());
        let site = self
            .mesh
            .sites()
            .max_by(|a, b| first(a).total_cmp(&first(b)))
            .unwrap_or(self.mesh.site([0; 2]));
        let node = self.node(&site);
        let (flux, mut nodes) = (law.terms(&node, &node).flux, vec![node; V + 1]);
        for v in 0..V {
            let stirred = self
                .mesh
                .axes()
                .iter()
                .map(|&axis| flux[axis as usize][v].abs() / law.wave_speed(axis, &node));
            nodes[v + 1].state[v] +=
                share * stirred.filter(|it| it.is_finite()).fold(node.state[v].abs(), f64::max);
        }
        (site, nodes.into_iter().map(|node| self.problem.values([node])).collect())
    }
}
