//! The `gfq` program, driven as a user drives it.

mod analysis;
mod bad_input;
mod commands;
mod diff;
mod experiments;
mod fields;
mod figures;
mod files;
mod folders;
mod golden;
mod maps;
mod other_law;
mod pictures;
mod readings;
mod restart;
#[expect(dead_code, reason = "the tests in `verify` use the rest")]
mod sandbox;
