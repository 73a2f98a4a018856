//! The limiter, which the paper lacks. Each element takes a blend of four schemes:
//!
//! 1. The paper's, in divergence form, where it keeps the element's energy balance.
//! 2. The split form, which keeps that balance exactly, and damps nothing.
//! 3. Second-order finite volumes on subcells, at shocks and shores.
//! 4. First-order ones, by just the blending factor that leaves no energy made and no node drained.
//!
//! All four share their face fluxes. The `indicator` reads a `summary` of the element and chooses among the
//! first three, and the `blender` applies them. Energy and depth change linearly with the blend, so the factors of
//! the second and the fourth are solved for. Only that of the third is tuned: see `tuning.rs`.

pub(crate) mod blender;
pub(crate) mod indicator;
mod interface;
mod line_frame;
mod reconstruction;
mod split_form;
mod stiff_friction;
mod subcell_lines;
mod subcells;
pub(crate) mod summary;
mod tilt;
