//! Random floods between walls, on anything from flat beds to cliffs.

use std::f64::consts::TAU;
use std::sync::Arc;

use gfq_shallow_water::{
    Coarse, Flux, Friction, Ground, Mesh, Physics, Problem, Quadrature, Simulation, Site, Water,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::random::{Ripples, Warp, noise, ripples, seeded, warps};
use crate::refinements::{Refining, refinings};
use crate::works::{Works, works};

pub const GRAVITY: f64 = 9.81;

#[derive(Clone, Copy, Debug)]
enum Terrain {
    Flat,
    Slope,
    Hills,
    Scarp,
    /// Steps inside elements.
    Blocks,
    /// Steps on faces.
    Terraces,
    /// An unrelated height at every place.
    Rubble,
    /// Ridges and ditches far narrower than the nodes' spacing, at some angle.
    Furrows,
}

#[derive(Clone, Copy, Debug)]
enum Start {
    /// A reservoir with a level surface, beside lower water or dry land.
    Dam,
    /// Water of one depth over part of the bed.
    Sheet,
    /// A lake with a hump and currents.
    Swell,
}

#[derive(Clone, Debug)]
pub struct Flood {
    cells: [usize; 2],
    degree: usize,
    terrain: Terrain,
    start: Start,
    /// These three are in metres.
    pub depth: f64,
    pub length: f64,
    pub relief: f64,
    /// The water beyond the dam, as a share of that behind it.
    tailwater: f64,
    friction: Friction,
    friction_scale: f64,
    /// Turns of the Earth while a wave crosses.
    pub rotation: f64,
    scheme: (Quadrature, Flux),
    shapes: [Ripples; 3],
    place: f64,
    shape: Shape,
    refining: Option<Refining>,
    /// Whether the solver is given the terrain between the nodes.
    is_fine: bool,
    pub works: Option<Works>,
}

#[derive(Clone, Debug)]
enum Shape {
    Flat,
    Mapped(Warp),
    /// With the latitude of its southern side.
    Sphere(f64),
}

/// The same on mapped meshes and on the sphere.
pub fn curved_floods() -> impl Strategy<Value = Flood> {
    let shapes = prop_oneof![2 => warps().prop_map(Shape::Mapped), 1 => (-80.0..40.0).prop_map(Shape::Sphere)];
    (floods(), shapes).prop_map(|(flood, shape)| Flood { shape, ..flood })
}

/// The same on any mesh, over terrain that is far finer than the nodes.
pub fn fine_floods() -> impl Strategy<Value = Flood> {
    use Terrain::*;
    let terrain = select(&[Hills, Scarp, Blocks, Rubble, Furrows, Furrows]);
    (prop_oneof![2 => floods(), 1 => curved_floods()], terrain).prop_map(|(flood, terrain)| Flood {
        terrain,
        is_fine: true,
        ..flood
    })
}

/// All of those on refined and unstructured meshes.
pub fn refined_floods() -> impl Strategy<Value = Flood> {
    (prop_oneof![2 => floods(), 1 => curved_floods(), 3 => fine_floods()], refinings()).prop_map(
        |(flood, refining)| {
            let cells = flood.cells.map(|count| (count / 2).clamp(3, 8));
            Flood { cells, degree: 1 + (flood.degree - 1) % 5, refining: Some(refining), ..flood }
        },
    )
}

/// Any of those with viscosity and a culvert, and some with Nikuradse's friction.
pub fn river_floods() -> impl Strategy<Value = Flood> {
    (prop_oneof![floods(), curved_floods(), fine_floods(), refined_floods()], works()).prop_map(
        |(flood, works)| {
            let friction = if flood.friction == Friction::Manning {
                Friction::Nikuradse
            } else {
                flood.friction
            };
            Flood { friction, works: Some(works), ..flood }
        },
    )
}

pub fn powers_of_ten(exponents: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    exponents.prop_map(|exponent| 10_f64.powf(exponent))
}

pub fn floods() -> impl Strategy<Value = Flood> {
    use {Friction as F, Quadrature as Q, Terrain::*};
    let mesh =
        (1_usize..=8, any::<bool>(), [0.0..1.0, 0.0..1.0]).prop_map(|(degree, planar, [a, b])| {
            let cells = |nodes: f64| (nodes as usize / (degree + 1)).max(2);
            (
                degree,
                if planar {
                    [cells(16.0 + 24.0 * a), cells(12.0 + 20.0 * b)]
                } else {
                    [cells(30.0 + 130.0 * a), 0]
                },
            )
        });
    let sizes = (powers_of_ten(-2.0..3.0), powers_of_ten(1.0..4.0), powers_of_ten(-1.0..2.5));
    let water = (
        select(&[Start::Dam, Start::Sheet, Start::Swell]),
        select(&[0.0, 0.0, 1e-6, 1e-3, 0.1, 0.5, 0.95]),
    );
    let friction = (
        select(&[F::None, F::None, F::None, F::Manning, F::Manning, F::Linear, F::Chezy, F::Darcy]),
        powers_of_ten(-1.0..0.7),
    );
    let rotation = prop_oneof![Just(0.0), powers_of_ten(-1.0..1.5)];
    let scheme = (
        select(&[
            Q::GlobalFlux,
            Q::GlobalFlux,
            Q::GlobalFlux,
            Q::Collocated,
            Q::Tensor,
            Q::AdaptiveTensor,
        ]),
        select(&[Flux::Rusanov, Flux::Rusanov, Flux::Rusanov, Flux::Roe, Flux::Hll, Flux::Central]),
    );
    let terrain = select(&[Flat, Slope, Hills, Scarp, Blocks, Terraces, Rubble]);
    (
        mesh,
        terrain,
        sizes,
        water,
        friction,
        rotation,
        scheme,
        prop::array::uniform3(ripples()),
        0.2..0.7,
    )
        .prop_map(
            |(
                (degree, cells),
                terrain,
                (depth, length, relief),
                (start, tailwater),
                (friction, friction_scale),
                rotation,
                scheme,
                shapes,
                place,
            )| Flood {
                cells,
                degree,
                terrain,
                start,
                depth,
                length: depth * length,
                relief: depth * relief,
                tailwater,
                friction,
                friction_scale,
                rotation,
                scheme,
                shapes,
                place,
                shape: Shape::Flat,
                refining: None,
                is_fine: false,
                works: None,
            },
        )
}

impl Flood {
    pub fn mesh(&self) -> Mesh {
        let x = [0.0, self.length];
        if let Some(refining) = self.refining {
            let refined = |coarse: Coarse| refining.mesh(coarse, false, self.degree);
            return match &self.shape {
                Shape::Flat => {
                    refined(Coarse::Rectangle([x, [0.0, 0.7 * self.length]], self.cells))
                }
                Shape::Mapped(warp) => {
                    refined(Coarse::Mapped(&|at| warp.place(at, self.length), self.cells))
                }
                &Shape::Sphere(south) => refined(Coarse::Sphere(
                    [[0.0, 60.0], [south, south + 42.0]],
                    self.cells,
                    self.length,
                )),
            };
        }
        match (&self.shape, self.cells) {
            (Shape::Mapped(warp), cells) => Ok(warp.mesh(cells, self.degree, self.length)),
            (&Shape::Sphere(south), [columns, rows]) => {
                let cells = if rows == 0 { [columns.min(12), 2] } else { [columns, rows] };
                Mesh::sphere([[0.0, 60.0], [south, south + 42.0]], self.length, cells, self.degree)
            }
            (_, [cells, 0]) => Mesh::line(x, cells, self.degree),
            (_, cells) => Mesh::rectangle(x, [0.0, 0.7 * self.length], cells, self.degree),
        }
        .unwrap()
    }

    /// A place, as fractions of the length.
    fn scaled(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        match self.shape {
            Shape::Sphere(south) => [x / 60.0, (y - south) / 60.0],
            _ => [x / self.length, y / self.length],
        }
    }

    fn bed(&self, site: &Site) -> f64 {
        let [column, row] = site.index.map(|index| (index / (self.degree + 1)) as f64);
        match self.terrain {
            Terrain::Terraces => self.relief * noise(column + self.place, row),
            Terrain::Blocks => self.height(site.inside),
            _ => self.height([site.x, site.y]),
        }
    }

    fn height(&self, place: [f64; 2]) -> f64 {
        let [x, y] = self.scaled(place);
        self.relief
            * match self.terrain {
                Terrain::Flat | Terrain::Terraces => 0.0,
                Terrain::Slope => 1.0 - x + 0.3 * y,
                Terrain::Hills => {
                    let fineness = if self.is_fine { 23.0 } else { 5.0 };
                    self.shapes[0].at(x, y) + 0.3 * self.shapes[1].at(fineness * x, fineness * y)
                }
                Terrain::Scarp => 0.5 - 0.5 * ((x + 0.2 * y - self.place - 0.05) * 70.0).tanh(),
                Terrain::Blocks => 0.3 * (4.0 * self.shapes[0].at(2.0 * x, 2.0 * y)).floor(),
                Terrain::Rubble if self.is_fine => {
                    noise((300.0 * x).floor() + self.place, (300.0 * y).floor())
                }
                Terrain::Rubble => noise(x + self.place, y),
                Terrain::Furrows => {
                    let (sin, cos) = (40.0 * self.place).sin_cos();
                    0.3 * self.shapes[0].at(x, y)
                        + 0.5 * (30.0 * (x * cos + y * sin)).sin().powi(41)
                }
            }
    }

    fn is_behind(&self, place: [f64; 2]) -> bool {
        let [x, y] = self.scaled(place);
        x + 0.3 * y < self.place
    }

    /// That of the reservoir or the lake.
    fn level(&self, mesh: &Mesh) -> f64 {
        let beds =
            mesh.sites().filter(|site| self.is_behind(site.inside)).map(|site| self.bed(&site));
        beds.fold(f64::INFINITY, f64::min) + self.depth + self.relief * (self.place - 0.2)
    }

    /// With some `water` at each place and bed. The first place lies a hair inside its element.
    fn problem_with(&self, water: impl Fn([[f64; 2]; 2], f64) -> Water) -> Problem {
        let celerity = (GRAVITY * self.depth).sqrt();
        let mut physics = Physics::default();
        physics.friction = self.friction;
        let mut problem = Problem::new(self.mesh(), physics, |site| {
            let mut ground = Ground::at_height(self.bed(site));
            ground.coriolis = TAU * self.rotation * celerity / self.length;
            ground.friction = match self.friction {
                Friction::Linear => 10.0 * self.friction_scale * celerity / self.length,
                Friction::Chezy => 40.0 / self.friction_scale,
                _ => 0.03 * self.friction_scale,
            };
            (ground, water([site.inside, [site.x, site.y]], ground.bed))
        });
        (problem.scheme.quadrature, problem.scheme.flux) = self.scheme;
        if self.is_fine {
            let flood = self.clone();
            let terrain = Arc::new(move |place| flood.height(place));
            problem.set_terrain(terrain, |_, place, bed| water([place; 2], bed));
        }
        self.works.iter().for_each(|works| works.add_to(&mut problem, self.depth));
        problem
    }

    pub fn problem(&self) -> Problem {
        let (level, celerity) = (self.level(&self.mesh()), (GRAVITY * self.depth).sqrt());
        self.problem_with(|[inside, place], bed| {
            let share = if self.is_behind(inside) { 1.0 } else { self.tailwater };
            let [x, y] = self.scaled(place);
            let [hump, u, v] =
                self.shapes.each_ref().map(|shape| (1.0 - self.tailwater) * shape.at(y, x));
            match self.start {
                Start::Dam => Water::still(share * (level - bed).max(0.0)),
                Start::Sheet => Water::still(share * self.depth),
                Start::Swell => {
                    let h = (level + 0.5 * self.depth * hump - bed).max(0.0);
                    Water { h, hu: h * u * celerity, hv: h * v * celerity }
                }
            }
        })
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_lake_over_fine_terrain_rests_and_takes_the_steps_of_a_flat_bed(flood in prop_oneof![fine_floods(), refined_floods().prop_filter("", |it| it.is_fine)]) {
        // Rotation and stiff friction have bounds of their own on the step.
        let flood = Flood { rotation: 0.0, friction: Friction::None, ..flood };
        let level = flood.level(&flood.mesh());
        let mut lake = Simulation::new(flood.problem_with(|_, bed| Water::still((level - bed).max(0.0)))).unwrap();
        let sites = Vec::from_iter(lake.mesh().sites());
        let deepest = sites.iter().map(|it| level - lake.surface_at(it.index, 0.0)).fold(0.0, f64::max);
        let flat = Flood { terrain: Terrain::Flat, is_fine: false, ..flood.clone() };
        let mut flat = Simulation::new(flat.problem_with(|_, _| Water::still(deepest))).unwrap();
        for _ in 0..40 {
            lake.step(f64::MAX).unwrap();
            flat.step(f64::MAX).unwrap();
        }
        for site in &sites {
            let Water { h, hu, hv } = lake.water(site.index);
            let error = (h - lake.depth_under(site.index, level)).abs() + hu.hypot(hv) / (GRAVITY * deepest).sqrt();
            prop_assert!(error < 1e-11 * (deepest + level.abs()), "{error:e} at {:?}", site.index);
        }
        // A limited step over a flat bed goes 6 Euler steps in 9 stages, and one Euler step is w₀ Δx / c along an axis.
        let lifts = |site: &Site| -> f64 {
            let mesh = flat.mesh();
            mesh.axes().iter().map(|&axis| 1.0 / (mesh.basis().weights()[0] * mesh.width_at(axis, site.index))).sum()
        };
        let euler_step = 0.8 / ((GRAVITY * deepest).sqrt() * sites.iter().map(lifts).fold(0.0, f64::max));
        let step = lake.time() / 40.0;
        prop_assert!(step > 0.8 * (flat.time() / 40.0).min(6.0 * euler_step), "{step} for {}", flat.time() / 40.0);
    }
}
