//! The command line of `sif-solve`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum};
use sif_solver::Method;

use crate::input::InputArgs;
use crate::manual::ManualArgs;

const SOLVING: &str = "Solving";
const OUTPUT: &str = "Output";
const LANCELOT: &str = "The lancelot method (each of these selects it)";
const SEVERAL: &str = "Several problems";

const EXAMPLES: &str = "\
Examples:
  sif-solve MODEL.SIF                    write SOLUTION.d, SUMMARY.d and SAVEDATA.d here
  sif-solve MODEL --param N=1000 --json  find MODEL.SIF here or in $MASTSIF; print JSON
  sif-solve MODEL.SIF --spec SPEC.SPC    use the options of a LANCELOT spec file
  sif-solve MODEL --report MODEL.html    draw the result on a page for a browser
  sif-solve diet.mod --data diet.dat     solve a model in AMPL's notation
  sif-solve MODEL.SIF --restart          go on from SAVEDATA.d
  sif-solve problems/ -l 10 --out runs   solve a folder, 10 seconds each; end with a table

Ctrl-C, or deleting ALIVE.d, stops a solve and saves its point.
Exit status: 0 converged, 1 stopped for another reason, 2 could not run.";

/// Solves optimisation problems written in SIF
#[derive(Debug, Parser)]
#[command(name = "sif-solve", version, after_help = EXAMPLES, arg_required_else_help = true)]
pub(super) struct Args {
    /// Problem files, folders of them, models (.mod, .run or .nl), or names to look up here and in $MASTSIF
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<PathBuf>,

    /// The method [default: auto; lancelot with --spec]
    #[arg(long, value_name = "NAME", value_parser = method_parser(), help_heading = SOLVING)]
    pub(super) method: Option<Method>,
    /// Take options from a LANCELOT spec file; flags override it
    #[arg(long, value_name = "SPEC.SPC", help_heading = SOLVING)]
    pub(super) spec: Option<PathBuf>,
    /// Print a spec file with every keyword, its default and a line of help
    #[arg(long, exclusive = true, help_heading = SOLVING)]
    pub(super) print_spec: bool,
    /// Stop each solve after this long, and save its point
    #[arg(short = 'l', long, value_name = "SECONDS", value_parser = seconds, help_heading = SOLVING)]
    pub(super) time_limit: Option<Duration>,
    /// Stop after this many iterations [default: 100000]
    #[arg(long, value_name = "N", help_heading = SOLVING)]
    pub(super) max_iterations: Option<usize>,
    /// The largest violation of a constraint at a solution [default: 1e-5]
    #[arg(long, value_name = "EPS", value_parser = positive, help_heading = SOLVING)]
    pub(super) constraint_accuracy: Option<f64>,
    /// The largest projected gradient at a solution [default: 1e-5]
    #[arg(long, value_name = "EPS", value_parser = positive, help_heading = SOLVING)]
    pub(super) gradient_accuracy: Option<f64>,
    /// Seek a maximum
    #[arg(long, help_heading = SOLVING)]
    pub(super) maximize: bool,
    /// Start from the SAVEDATA.d in the output folder
    #[arg(long, help_heading = SOLVING)]
    pub(super) restart: bool,
    /// Do not solve if sif-check finds a wrong G or H card
    #[arg(long, help_heading = SOLVING)]
    pub(super) check_derivatives: bool,

    /// The folder for the files; with several problems, each gets a folder in it
    #[arg(long, value_name = "DIR", default_value = ".", help_heading = OUTPUT)]
    pub(super) out: PathBuf,
    /// Print one line of JSON for each problem, in place of the log
    #[arg(long, help_heading = OUTPUT)]
    pub(super) json: bool,
    /// 0 no log or tables, 1 a line for each iteration, 2 longer lines and whole tables, 3 to 5 the point too [default: 1].
    /// With --json the log goes to standard error
    #[arg(long, value_name = "LEVEL", help_heading = OUTPUT)]
    pub(super) print_level: Option<usize>,
    /// Write the result, with its plots and whole tables, as one self-contained page
    #[arg(long, value_name = "FILE.html", help_heading = OUTPUT)]
    pub(super) report: Option<PathBuf>,
    /// Write the solution into FILE, as the START POINT vector SOLUTION and a *LO SOLTN comment
    #[arg(long, help_heading = OUTPUT)]
    pub(super) write_solution: bool,
    /// Write SAVEDATA.d every so many iterations, as well as at the end
    #[arg(long, value_name = "N", help_heading = OUTPUT)]
    pub(super) save_every: Option<usize>,
    /// As for sdlan: 1 also describes the decoded problem and shows all its findings
    #[arg(short = 'o', value_name = "0|1", default_value_t = 0, hide_default_value = true, value_parser = decoding_level, help_heading = OUTPUT)]
    pub(super) decoding_level: u8,

    /// How many problems to solve at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = SEVERAL)]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Where to write the table as CSV [default: results.csv in the output folder]
    #[arg(long, value_name = "FILE", help_heading = SEVERAL)]
    pub(super) csv: Option<PathBuf>,

    #[command(flatten)]
    pub(super) lancelot: LancelotArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) manual: ManualArgs,

    /// Set by a run of several problems for each of its workers: the problem, and its folder
    #[arg(long, num_args = 2, hide = true, allow_hyphen_values = true)]
    pub(super) worker: Option<Vec<PathBuf>>,
}

#[derive(Debug, Default, PartialEq, clap::Args)]
pub(super) struct LancelotArgs {
    /// How to minimise the model beyond the Cauchy point
    #[arg(long, value_name = "NAME", help_heading = LANCELOT)]
    pub(super) linear_solver: Option<LinearSolver>,
    /// Precondition by the band of this semi-bandwidth
    #[arg(long, value_name = "N", conflicts_with = "linear_solver", help_heading = LANCELOT)]
    pub(super) band: Option<usize>,
    /// The elements' second derivatives
    #[arg(long, value_name = "NAME", help_heading = LANCELOT)]
    pub(super) hessians: Option<Hessians>,
    /// The shape of the trust region
    #[arg(long, value_name = "SHAPE", help_heading = LANCELOT)]
    pub(super) trust_region: Option<TrustRegion>,
    /// The first radius of the trust region
    #[arg(long, value_name = "R", value_parser = positive, help_heading = LANCELOT)]
    pub(super) radius: Option<f64>,
    /// The first penalty parameter
    #[arg(long, value_name = "MU", value_parser = positive, help_heading = LANCELOT)]
    pub(super) penalty: Option<f64>,
    /// Scale the variables and constraints by Curtis-Reid factors
    #[arg(long, help_heading = LANCELOT)]
    pub(super) scale: bool,
    /// As for sdlan: 0 chooses, 1 insists on SBMIN (bounds only), 2 on AUGLG
    #[arg(short = 'm', value_name = "0|1|2", value_parser = clap::value_parser!(u8).range(0..=2), help_heading = LANCELOT)]
    pub(super) optimizer: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum LinearSolver {
    Automatic,
    Cg,
    Diagonal,
    ExpandingBand,
    Munksgaard,
    SchnabelEskow,
    Gmps,
    Multifrontal,
    ModifiedMultifrontal,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Hessians {
    Exact,
    Bfgs,
    Dfp,
    Psb,
    Sr1,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum TrustRegion {
    Box,
    Ball,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    let names = Method::ALL.iter().map(|method| PossibleValue::new(method.as_str()));
    PossibleValuesParser::new(names).try_map(|name| Method::from_name(&name).ok_or("no such method"))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| *value > 0.0 && value.is_finite())
        .ok_or("expected a positive number")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0).ok_or("expected a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn decoding_level(text: &str) -> Result<u8, &'static str> {
    text.parse().ok().filter(|level| *level <= 1).ok_or("expected 0 or 1; the output folder is set by --out")
}
