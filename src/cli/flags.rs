//! Groups of flags that several commands share.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::ValueHint;
use dashu_ratio::RBig;

use super::{signals, terminal, values};
use crate::check::TimedProperty;
use crate::check::{self, CheckOutcome, Error, Invocation, Lookup, Outputs, Questions, Session, Writing, Written};
use crate::jvm;
use crate::logic::Logic;

/// Where a program's classes come from.
#[derive(clap::Args)]
#[command(next_help_heading = "Program")]
pub struct JavaFlags {
    /// Folders and jars to find classes in, as for `java`; also -cp and -classpath
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub class_path: Vec<OsString>,
    /// The JDK to use, 17 to 25 [default: JAVA_HOME, else that of the `java` on PATH]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub jdk: Option<PathBuf>,
    /// The encoding of Java sources, such as windows-1252 [default: UTF-8, or UTF-16 if the file says so]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

impl From<JavaFlags> for Lookup {
    fn from(flags: JavaFlags) -> Self {
        let class_path = flags.class_path.iter().flat_map(std::env::split_paths).collect();
        Self { class_path, source_path: Vec::new(), jdk: flags.jdk, encoding: flags.encoding }
    }
}

/// A program, and what it gets from outside.
#[derive(clap::Args)]
pub struct ProgramFlags {
    /// A class, Class#method (static, or a JUnit test), or a .java, .class, .jar or .jpf file; for a .jpf file also +key=value
    #[arg(value_name = "TARGET", required = true, value_hint = ValueHint::FilePath)]
    words: Vec<String>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<String>,
    #[command(flatten)]
    environment: EnvironmentFlags,
}

/// What a program or a test runs in.
#[derive(clap::Args)]
pub struct EnvironmentFlags {
    #[command(flatten)]
    java: JavaFlags,
    /// The program's standard input; `-` passes ours on
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Program")]
    stdin: Option<PathBuf>,
    /// A further folder that the program may read; may repeat
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Program")]
    files: Vec<PathBuf>,
    /// The folder in which the program runs [default: the current one]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Program")]
    working_folder: Option<PathBuf>,
    /// A system property
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = values::system_property, help_heading = "Program")]
    system_properties: Vec<(String, String)>,
    /// Open a package of the JDK to reflection, as for `java`; may repeat
    #[arg(long, value_name = "MODULE/PACKAGE", value_parser = values::opened_package, help_heading = "Program")]
    add_opens: Vec<String>,
    /// Whether `new Random(seed)` makes choices or runs its real algorithm [default: ideal; for a plain `run`, concrete]
    #[arg(long, value_name = "HOW", help_heading = "Program")]
    seeded: Option<Seeded>,
    /// Make this class's nextInt, nextDouble and the like ideal draws; may repeat
    #[arg(long, value_name = "CLASS", help_heading = "Program")]
    generator: Vec<String>,
    /// Give fixed values to the draws that this code makes; may repeat
    #[arg(long, value_name = "PACKAGE_OR_CLASS", help_heading = "Program")]
    pin: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Seeded {
    Ideal,
    Concrete,
}

impl ProgramFlags {
    pub fn invocation(self) -> Result<Invocation, Error> {
        let (overrides, targets): (Vec<_>, Vec<_>) = self.words.into_iter().partition(|word| word.starts_with('+'));
        let target = match &targets[..] {
            [target] => target.clone(),
            [] => return Err(Error::new("no target is named").remedy("name the .jpf file that +key=value is for")),
            [target, rest @ ..] => {
                let error = Error::new(format!("`{}` follows the target, and there can be only one", rest[0]));
                return Err(error.remedy(format!("the program's arguments go last: {target} -- {}", rest.join(" "))));
            }
        };
        Ok(Invocation {
            target,
            overrides: overrides.iter().map(|entry| entry[1..].to_owned()).collect(),
            arguments: self.arguments,
            ..self.environment.into()
        })
    }
}

impl From<EnvironmentFlags> for Invocation {
    fn from(flags: EnvironmentFlags) -> Self {
        Self {
            lookup: flags.java.into(),
            stdin: flags.stdin,
            files: flags.files,
            working_folder: flags.working_folder,
            opened_packages: flags.add_opens,
            system_properties: flags.system_properties,
            randomness: jvm::Randomness { generators: flags.generator, pinned: flags.pin },
            seeded: flags.seeded.map(|seeded| match seeded {
                Seeded::Ideal => jvm::Seeded::Ideal,
                Seeded::Concrete => jvm::Seeded::Concrete,
            }),
            ..Self::default()
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Budgets")]
pub struct BudgetFlags {
    /// Peak resident memory, such as 512M [default: half of what is available]
    #[arg(long, value_name = "SIZE", value_parser = values::memory)]
    pub memory: Option<u64>,
    /// Stop and report after this long, such as 30s
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    pub time: Option<Duration>,
}

/// What to find out.
#[derive(clap::Args)]
#[command(next_help_heading = "Properties")]
pub struct QuestionFlags {
    /// An LTL property, such as 'G balance >= 0'; may repeat
    #[arg(short, long, value_name = "LTL", allow_hyphen_values = true)]
    property: Vec<String>,
    /// A CTL property, such as 'AG EF "stable"'; may repeat
    #[arg(long, value_name = "CTL")]
    ctl: Vec<String>,
    /// A number to report or to compare, such as 'mean(retries) <= 4', 'P(F won)', 'quantile(elapsed, 0.99)' or 'bias(stdout, 6) == 0'; may repeat
    #[arg(long, value_name = "MEASURE", allow_hyphen_values = true)]
    measure: Vec<String>,
    #[arg(long, hide = true, value_name = "LTL", allow_hyphen_values = true, value_parser = refuse_ltl)]
    ltl: Option<String>,
    /// A deterministic timed automaton (.tba) that accepts the good runs; may repeat
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    timed: Vec<PathBuf>,
    /// Any timed automaton that accepts the bad runs; may repeat
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    timed_bad: Vec<PathBuf>,
    /// The violation probability allowed to each property that sets none [default: 0]
    #[arg(long, value_name = "P", value_parser = check::threshold, allow_negative_numbers = true)]
    max_violation: Option<RBig>,
    /// Fail a property on any violating path, even one of probability 0
    #[arg(long)]
    every_path: bool,
    /// Bound the probability of each final value of an expression, or with `stdout` of each complete output
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    distribution: Option<String>,
    /// Also give results as fractions
    #[arg(long)]
    exact: bool,
}

/// Other checkers have a flag `--ltl`.
fn refuse_ltl(_: &str) -> Result<String, &'static str> {
    Err("there is no such flag; give an LTL property with -p or --property")
}

impl From<QuestionFlags> for Questions {
    fn from(flags: QuestionFlags) -> Self {
        let ltl = flags.property.iter().map(|text| Written::given(text, Logic::Ltl));
        let ctl = flags.ctl.iter().map(|text| Written::given(text, Logic::Ctl));
        let good = flags.timed.into_iter().map(|file| TimedProperty { file, accepts_bad: false });
        let bad = flags.timed_bad.into_iter().map(|file| TimedProperty { file, accepts_bad: true });
        Self {
            properties: ltl.chain(ctl).collect(),
            automata: good.chain(bad).collect(),
            measures: flags.measure.iter().map(|text| Written::measure(text)).collect(),
            threshold: flags.max_violation,
            every_path: flags.every_path,
            exact: flags.exact,
            distribution: flags.distribution,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Print the report as JSON, and nothing else on standard output
    #[arg(long)]
    pub json: bool,
    /// Also write the report, as .html or as JUnit .xml; may repeat
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Vec<PathBuf>,
    /// Write the chain as .tra (with .lab, for PRISM), .drn (for Storm) or .dot; may repeat
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    export: Vec<PathBuf>,
}

impl OutputFlags {
    pub fn files(&self) -> Outputs {
        Outputs { exports: self.export.clone(), reports: self.report.clone() }
    }

    /// Does `work` with the terminal as its console, prints its report, and gives the exit code.
    pub fn present<C: Into<CheckOutcome>>(
        &self,
        work: impl FnOnce(&mut Session) -> Result<C, Error>,
    ) -> Result<u8, Error> {
        let mut screen = terminal::Screen::default();
        let mut session = Session::new(&mut screen, signals::stop_flag());
        let (report, mut faults, writing) = (work(&mut session), session.faults, session.writing);
        drop(screen);
        let CheckOutcome { verdict, report } = report?.into();
        match report {
            Some(report) if self.json => terminal::stream(|out| report.write_json(out))?,
            Some(report) => terminal::print(&report.to_text(terminal::colour()))?,
            None => {}
        }
        faults.extend(finish(writing));
        Ok(super::exit_code(verdict, &faults))
    }
}

/// Waits for the files that the report has not waited for, and says so if that takes a while. Gives their faults.
fn finish(mut writing: Writing) -> Vec<Error> {
    const SILENT_WAIT: Duration = Duration::from_millis(250);
    let began = Instant::now();
    let early = writing.wait(|| began.elapsed() >= SILENT_WAIT);
    writing.unfinished().for_each(|files| terminal::note(&format!("still writing {files}")));
    let late = writing.wait(|| false);
    early.warnings.iter().chain(&late.warnings).for_each(|warning| terminal::warn(warning));
    early.faults.into_iter().chain(late.faults).collect()
}
