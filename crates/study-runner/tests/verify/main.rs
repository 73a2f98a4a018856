//! The long tests, which `just verify` adds to those of `cargo test`.

mod curved;
mod edges;
mod forcing;
mod gauges;
#[path = "../cli/golden.rs"]
mod golden;
mod inflows;
mod manual;
mod manufactured;
mod meshes;
mod outputs;
mod overrides;
mod peaks;
mod resume;
mod rivers;
#[path = "../cli/sandbox.rs"]
mod sandbox;
mod structures;
mod subgrid;
mod terrain;
mod walls;
mod warnings;
mod weather;

#[test]
fn all_experiments_reproduce_and_fail_under_their_controls() {
    golden::check(golden::Scope::All);
}
