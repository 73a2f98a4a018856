//! The `gfq` program, driven as a user drives it.

mod bad_input;
mod commands;
mod curved;
mod diff;
mod experiments;
mod fields;
mod figures;
mod files;
mod folders;
mod forcing;
mod gauges;
mod golden;
mod inflows;
mod maps;
mod outputs;
mod restart;
mod resume;
mod rivers;
mod sandbox;
mod terrain;
mod warnings;
