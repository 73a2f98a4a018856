//! The `gfq` program as a function: its commands, experiments and reports.
//!
//! To load and run cases from Rust, use `gfq-case`.

mod cli;
mod commands;
mod console;
mod diff;
mod failure;
mod launch;
mod study;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::Parser;
use gfq_core::Ranks;

use self::failure::Failure;

/// Does what the program does with these arguments, the first of which is its name, and returns its
/// exit status. `gfq run` takes over Ctrl-C for the rest of the process.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    gfq_formats::silence_decoder_panics();
    launch::on_ranks(|ranks| {
        let (status, message) = work(arguments, ranks).map_or((0, None), |it| (it.0, Some(it.1)));
        // The status goes with the message, from whichever rank has failed to the one that speaks.
        let failure = ranks.conclude(message.map(|message| format!("{status}{message}")));
        let Some(failure) = failure.filter(|_| ranks.rank() == 0) else { return 0 };
        let (status, message) = failure.split_at(1);
        let _ = std::io::stderr().write_all(message.as_bytes());
        status.parse().unwrap_or(1)
    })
}

/// Returns the exit status and the message of a failure.
fn work(arguments: impl IntoIterator<Item = OsString>, ranks: &Ranks) -> Option<(u8, String)> {
    let command = match cli::Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(usage) => {
            let _ = (ranks.rank() == 0).then(|| usage.print());
            return usage.use_stderr().then(|| (2, String::new()));
        }
    };
    let mut text = String::new();
    let outcome = commands::execute(&command, ranks, &mut text);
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
