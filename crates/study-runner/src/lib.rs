//! The `gfq` program as a function, and its experiments, claims and reports for any other balance law.
//!
//! [`main`] is `gfq`. [`main_for`] gives a program for a [`Law`] of yours the commands `list`, `reproduce`
//! and `diff`: see `docs/other-laws.md` and `examples/euler` in the repository.
//!
//! To load and run shallow water cases from Rust, use `gfq-case`.

mod cli;
mod commands;
mod console;
mod diff;
mod failure;
mod launch;
mod study;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::{FromArgMatches, Parser};
pub use gfq_case::Law;
use gfq_case::study::Equations;
use gfq_core::Ranks;

use self::cli::{Cli, Study};
use self::failure::Failure;
use self::study::{Library, Program};

/// Does what the program does with these arguments, the first of which is its name, and returns its
/// exit status. `gfq run` takes over Ctrl-C for the rest of the process.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    gfq_formats::silence_decoder_panics();
    launch::on_ranks(|ranks| {
        let execute = |cli: Cli, text: &mut String| commands::execute(&cli.command, ranks, text);
        conclude(work(Cli::try_parse_from(arguments), execute, ranks), ranks)
    })
}

/// The same for a program that solves the law `L`. Its own experiments are the TOML files in the folder
/// `experiments`, which is read when it runs.
pub fn main_for<L: Law<V, F>, const V: usize, const F: usize>(
    experiments: impl Into<PathBuf>,
    arguments: impl IntoIterator<Item = OsString>,
) -> u8 {
    main_of(Equations::of::<L, V, F>(), experiments.into(), arguments.into_iter().collect())
}

/// Not generic, so that it is not compiled again for each law.
fn main_of(equations: Equations, experiments: PathBuf, arguments: Vec<OsString>) -> u8 {
    let name = arguments
        .first()
        .and_then(|it| Path::new(it).file_stem())
        .unwrap_or_default()
        .display()
        .to_string();
    let matches = cli::of_other_law(&name).try_get_matches_from(arguments);
    let (program, ranks) =
        (Program { name, equations, library: Library::Folder(experiments) }, &Ranks::default());
    let execute =
        |command: Study, text: &mut String| commands::study(&command, &program, ranks, text);
    conclude(work(matches.and_then(|it| Study::from_arg_matches(&it)), execute, ranks), ranks)
}

/// Prints the message of a failure, and returns the exit status.
fn conclude(failure: Option<(u8, String)>, ranks: &Ranks) -> u8 {
    // The status goes with the message, from whichever rank has failed to the one that speaks.
    let failure = ranks.conclude(failure.map(|(status, message)| format!("{status}{message}")));
    let Some(failure) = failure.filter(|_| ranks.rank() == 0) else { return 0 };
    let (status, message) = failure.split_at(1);
    let _ = std::io::stderr().write_all(message.as_bytes());
    status.parse().unwrap_or(1)
}

/// Carries out a command, and prints its results. Returns the exit status and the message of a failure.
fn work<C>(
    command: Result<C, clap::Error>,
    execute: impl FnOnce(C, &mut String) -> Result<(), Failure>,
    ranks: &Ranks,
) -> Option<(u8, String)> {
    let command = match command {
        Ok(command) => command,
        Err(usage) => {
            let _ = (ranks.rank() == 0).then(|| usage.print());
            return usage.use_stderr().then(|| (2, String::new()));
        }
    };
    let mut text = String::new();
    let outcome = execute(command, &mut text);
    text.truncate(if ranks.rank() == 0 { text.len() } else { 0 });
    let printed = match std::io::stdout().write_all(text.as_bytes()) {
        // A reader such as `head` may stop early, which is no failure.
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::writing("standard output".as_ref(), cause))
        }
        _ => Ok(()),
    };
    outcome.and(printed).err().map(|failure| match failure {
        Failure::ReportsDiffer => (failure.exit_status(), String::new()),
        _ => (failure.exit_status(), format!("error: {failure}\n")),
    })
}
