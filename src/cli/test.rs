//! `surely test`.

use std::ffi::OsString;

use clap::ValueHint;

use super::check::CheckFlags;
use super::flags::EnvironmentFlags;
use super::{signals, terminal};
use crate::check::{Error, Session, Suite};

const EXAMPLES: &str = "\
Examples:
  surely test                                          The Maven or Gradle project in this folder
  surely test com.example.DiceTest#twoRollsDiffer      One test of that project
  surely test DiceTest.java -cp 'lib/*'                A source file, with JUnit's jars in lib
  surely test build/test-classes -cp 'build/classes:lib/*' --report tests.html

Each test method is one check. --time is for each test, and is 10s by default.

Exit codes: 0 every test passes or is skipped, 1 some test fails, 2 unusable input, 3 some test is unknown.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A class, Class#method, a source file, a folder of classes or a jar [default: the project in this folder]
    #[arg(value_name = "TARGET", value_hint = ValueHint::AnyPath)]
    targets: Vec<String>,
    /// Check the tests that another process sends
    #[arg(long, hide = true)]
    worker: bool,
    #[command(flatten)]
    environment: EnvironmentFlags,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let Self { targets, worker, environment, flags } = self;
        let (check, output) = flags.into_check(environment.into());
        let suite = Suite::new(check, targets);
        if worker {
            return suite.serve().map(|()| 0);
        }
        // The command's name comes first, since `surely` itself takes no flag but --help and --version.
        let given = std::env::args_os().skip(2);
        let worker_arguments: Vec<OsString> = ["test".into(), "--worker".into()].into_iter().chain(given).collect();
        let mut screen = terminal::Screen::default();
        let mut session = Session::new(&mut screen, signals::stop_flag());
        let (report, faults) = (suite.run(&worker_arguments, &mut session), session.faults);
        drop(screen);
        let report = report?;
        terminal::print(&if output.json { report.to_json() } else { report.to_text(terminal::colour()) })?;
        Ok(super::exit_code(report.verdict(), &faults))
    }
}
