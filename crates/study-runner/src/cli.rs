//! The command line, as typed.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use gfq_case::{Format, Norm, TEMPLATES};
use gfq_input::Choice;

const EXAMPLES: &str = "\
Examples:
  gfq reproduce fig3                   one of the paper's figures, into reports/fig3
  gfq diff old/reports reports         what has changed between two folders of reports
  gfq new river.toml                   a commented case to start from
  gfq new street.toml --kind flood     one for a river, a flood or a coast
  gfq run river.toml --out river       advance it in time
  gfq steady river.toml                its steady state, without time stepping

Exit status: 0 done, 1 a claim failed, a run broke down or reports differ, 2 bad input.";

const FORMATS: &[(&str, Format)] = &[
    ("text", Format::Text),
    ("csv", Format::Csv),
    ("markdown", Format::Markdown),
    ("latex", Format::Latex),
];

fn one_of<T: Copy + Send + Sync>(
    options: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let meaning =
        move |word: String| options.iter().find(|it| it.0 == word).map_or(options[0].1, |it| it.1);
    PossibleValuesParser::new(options.iter().map(|it| it.0)).map(meaning)
}

/// Well-balanced, high-order shallow water simulation.
#[derive(Parser)]
#[command(name = "gfq", version, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Study(Study),
    /// Advance a case in time
    #[command(
        after_help = "Examples:\n  gfq run river.toml --set scheme.degree=4\n  gfq run river.toml --out river --resume"
    )]
    Run {
        #[command(flatten)]
        job: Job,
        /// Continue from the checkpoint in the folder of results
        #[arg(long)]
        resume: bool,
    },
    /// Solve a 1D case for its discrete steady state
    #[command(after_help = "Example:\n  gfq steady river.toml --set domain.cells=200")]
    Steady {
        #[command(flatten)]
        job: Job,
    },
    /// Measure errors and orders, against [exact] or else a finer run
    #[command(
        after_help = "Examples:\n  gfq converge river.toml --degrees 1,2,3 --cells 25,50,100\n  gfq converge river.toml --norm l2 --variable u --format latex"
    )]
    Converge {
        #[command(flatten)]
        job: Job,
        /// Polynomial degrees [default: the case's]
        #[arg(long, value_delimiter = ',', value_parser = value_parser!(u8).range(1..=gfq_core::MAX_DEGREE as i64))]
        degrees: Vec<u8>,
        /// Cells along x; those along y keep their proportion [default: 1, 2 and 4 times the case's]
        #[arg(long, value_delimiter = ',', value_parser = value_parser!(u32).range(1..))]
        cells: Vec<u32>,
        /// Study the discrete steady state instead of the state at the end time
        #[arg(long)]
        steady: bool,
        /// The mean error at the nodes, or a norm over the domain on a finer quadrature
        #[arg(long, default_value = "mean", value_parser = one_of(Norm::NAMES))]
        norm: Norm,
        /// An expression of h, hu, hv, u, v, bed and surface whose error is measured. May be repeated [default: h, hu and hv]
        #[arg(long = "variable", value_name = "EXPRESSION", allow_hyphen_values = true)]
        variables: Vec<String>,
        /// How the table is printed. Unless as text, all else goes to standard error
        #[arg(long, default_value = "text", value_parser = one_of(FORMATS))]
        format: Format,
    },
    /// Find the eigenvalues of the scheme, linearised about the initial state
    #[command(after_help = "Example:\n  gfq spectrum river.toml --set domain.cells=20")]
    Spectrum {
        #[command(flatten)]
        job: Job,
    },
    /// Write a commented case that runs as it is
    New {
        /// The file to write. It must not exist yet
        file: PathBuf,
        /// A pulse on a 1D stream, a river with its flood plain, a flood in a street, or a storm on a coast
        #[arg(long, default_value = TEMPLATES[0].0, value_parser = PossibleValuesParser::new(TEMPLATES.iter().map(|it| it.0)))]
        kind: String,
    },
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  gfq completions bash > ~/.local/share/bash-completion/completions/gfq"
    )]
    Completions { shell: clap_complete::Shell },
}

/// The commands that every program has, whatever its law.
#[derive(Subcommand)]
pub enum Study {
    /// List the program's experiments
    List,
    /// Run experiments and judge their claims
    #[command(
        after_help = "Examples:\n  gfq reproduce all\n  gfq reproduce fig10 fig11 --set constants.w=0.1\n  gfq reproduce mine.toml --out results"
    )]
    Reproduce {
        /// Built-in experiments or experiment files; or `all`, the paper's `figures`, or the `rates` of convergence
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
        /// The folder in which each experiment gets its own [default: reports, or out/reports where
        /// --set would change a whole report]
        #[arg(long)]
        out: Option<PathBuf>,
        /// Leave the curves of data files out of the pictures, which then hold only gfq's results
        #[arg(long)]
        shareable: bool,
        /// Do not run the controls, which check that claims fail when the physics is wrong
        #[arg(long)]
        no_controls: bool,
        /// Judge the paper's claims under every reading of what it leaves open, as `all` does
        #[arg(long)]
        readings: bool,
        /// Write the points of each panel of curves, as panel-N.csv
        #[arg(long)]
        curves: bool,
        /// How tables are printed. Unless as text, all else goes to standard error
        #[arg(long, default_value = "text", value_parser = one_of(FORMATS))]
        format: Format,
        /// Print every repetition of each claim, and every control
        #[arg(long, short)]
        verbose: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Compare two folders of reports: verdicts, then orders, then other numbers
    #[command(
        after_help = "Example:\n  gfq reproduce all --out new && gfq diff reports new\n\nExit status: 0 they agree to round-off, 1 they differ, 2 bad input."
    )]
    Diff {
        /// A folder that `reproduce` wrote, or one experiment's folder in it
        old: PathBuf,
        /// The same, after a change
        new: PathBuf,
        /// Markdown suits a pull request
        #[arg(long, default_value = "text", value_parser = one_of(&[("text", Format::Text), ("markdown", Format::Markdown)]))]
        format: Format,
        /// List every change, not only the largest of each experiment
        #[arg(long, short)]
        verbose: bool,
    },
}

/// The command line of a program for another law, without what only gfq has.
pub fn of_other_law(name: &str) -> clap::Command {
    let plain = |command: clap::Command| command.after_help(None::<&str>);
    let reproduce = |command| {
        plain(command)
            .mut_arg("names", |it| it.help("The program's experiments or other experiment files; or `all`, or the `rates` of convergence"))
            .mut_arg("data", |it| it.hide(true))
            .mut_arg("shareable", |it| it.hide(true))
    };
    Study::augment_subcommands(clap::Command::new("program"))
        .bin_name(name)
        .about("Experiments with a balance law, and their claims")
        .after_help("Exit status: 0 done, 1 a claim failed, a run broke down or reports differ, 2 bad input.")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .mut_subcommand("reproduce", reproduce)
        .mut_subcommand("diff", plain)
}

/// A case, and where its results go.
#[derive(Args)]
pub struct Job {
    /// The case file
    pub case: PathBuf,
    /// The folder of results
    #[arg(long, default_value = "out")]
    pub out: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Common {
    /// Override a key of the case, as in scheme.degree=4. May be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// The number of threads. It changes no result [default: one a core, or one under mpirun]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The folder of the files that `data` keys name
    #[arg(long, value_name = "FOLDER", env = "GFQ_DATA")]
    pub data: Option<PathBuf>,
}
