//! The `gfq` program, driven as a user drives it.

mod bad_input;
mod commands;
mod experiments;
mod golden;
mod manual;
mod outputs;
mod resume;
mod sandbox;
