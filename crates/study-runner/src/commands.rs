//! What each command does.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use clap::CommandFactory;
use gfq_case::threads::thread_pool;
use gfq_case::{Case, Draft, Format, Meshes, TEMPLATE, TEMPLATES, Terminal};
use gfq_core::Ranks;
use gfq_formats::atomic::create_folder;
use gfq_input::{Document, Error};

use crate::cli::{Cli, Command, Common, Job, Study};
use crate::console::Console;
use crate::diff::Difference;
use crate::failure::Failure;
use crate::study::{self, Program};

/// Carries out a command. Its results for the terminal go into `text`, even if it then fails.
pub fn execute(command: &Command, ranks: &Ranks, text: &mut String) -> Result<(), Failure> {
    *text = match command {
        Command::Run { job, resume } => with_case(job, ranks, |case| {
            let console = Console::open(ranks.rank() == 0);
            if *resume { case.resume(&job.out, &console) } else { case.run(&job.out, &console) }
        })?,
        _ if ranks.count() > 1 => return Err(Failure::NotShared),
        Command::Study(command) => return study(command, &Program::gfq(), ranks, text),
        Command::New { file, kind } => write_template(file, kind)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "gfq", &mut script);
            String::from_utf8_lossy(&script).into()
        }
        Command::Steady { job } => with_case(job, ranks, |case| case.steady(&job.out, &Terminal))?,
        Command::Converge { job, degrees, cells, steady, norm, variables, format } => {
            let mut meshes = Meshes::default();
            meshes.degrees = degrees.iter().map(|&degree| degree.into()).collect();
            meshes.cells = cells.iter().map(|&cells| cells as usize).collect();
            (meshes.steady, meshes.norm, meshes.variables) = (*steady, *norm, variables.clone());
            let mut table = String::new();
            let lines = with_case(job, ranks, |case| {
                let orders = case.converge(&meshes, &job.out, &Terminal)?;
                if *format == Format::Text {
                    return Ok(orders.to_string());
                }
                table = orders.table(*format);
                Ok(String::new())
            })?;
            study::remark(&lines, *format, &mut table);
            table
        }
        Command::Spectrum { job } => {
            with_case(job, ranks, |case| case.spectrum(&job.out, &Terminal))?
        }
    };
    Ok(())
}

/// The same for the commands that serve any law.
pub fn study(
    command: &Study,
    program: &Program,
    ranks: &Ranks,
    text: &mut String,
) -> Result<(), Failure> {
    match command {
        Study::List => Ok(study::list(program).map(|list| *text = list)?),
        Study::Diff { old, new, format, verbose } => {
            let difference = Difference::between(old, new)?;
            *text = difference.describe(*format, *verbose);
            if difference.is_round_off() { Ok(()) } else { Err(Failure::ReportsDiffer) }
        }
        Study::Reproduce {
            names,
            out,
            shareable,
            no_controls,
            readings,
            curves,
            format,
            verbose,
            common,
        } => {
            let overrides = common.set.iter().map(|argument| Document::assignment(argument));
            let overrides = overrides.collect::<Result<Vec<_>, _>>()?;
            // A whole report, such as the committed one, is of the experiments as they are written.
            let would_mix = !overrides.is_empty() && Path::new("reports/index.html").exists();
            let out = out.as_deref().unwrap_or(Path::new(if would_mix {
                "out/reports"
            } else {
                "reports"
            }));
            let options = study::Options {
                program,
                out,
                data_folder: common.data.as_deref(),
                overrides: &overrides,
                shareable: *shareable,
                runs_controls: !no_controls && overrides.is_empty(),
                runs_readings: (*readings || study::asks_for_all(names)) && overrides.is_empty(),
                writes_curves: *curves,
                format: *format,
                verbose: *verbose,
            };
            let failed = on_threads(common, ranks, || study::reproduce(names, &options, text))?;
            if failed.is_empty() { Ok(()) } else { Err(Failure::Experiments(failed)) }
        }
    }
}

fn on_threads<T: Send>(
    common: &Common,
    ranks: &Ranks,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Failure> {
    // Launchers start a process for each core.
    Ok(thread_pool(common.threads.map_or(usize::from(ranks.count() > 1), usize::from))?
        .install(work)?)
}

/// Returns the lines for the terminal.
fn with_case<T: Display>(
    job: &Job,
    ranks: &Ranks,
    work: impl FnOnce(&Case) -> Result<T, Error> + Send,
) -> Result<String, Failure> {
    on_threads(&job.common, ranks, || {
        let mut draft = Draft::read(&job.case)?;
        job.common.set.iter().try_for_each(|argument| draft.set(argument))?;
        if let Some(folder) = &job.common.data {
            draft.set_data_folder(folder);
        }
        Ok(format!(
            "{}results are in {}\n",
            work(&draft.check()?.shared_among(ranks.clone()))?,
            job.out.display()
        ))
    })
}

fn write_template(path: &Path, kind: &str) -> Result<String, Failure> {
    let text = TEMPLATES.iter().find(|(name, _)| *name == kind).map_or(TEMPLATE, |(_, text)| text);
    path.parent().map_or(Ok(()), create_folder).map_err(Error::from)?;
    match std::fs::File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => Ok(format!("wrote {0}; try `gfq run {0}`\n", path.display())),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Err(Failure::Exists(path.into())),
        Err(cause) => Err(Failure::writing(path, cause)),
    }
}
