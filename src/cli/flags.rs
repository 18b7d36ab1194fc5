//! Groups of flags that several commands share.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::values;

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

/// What a program gets from outside.
#[derive(clap::Args)]
#[command(next_help_heading = "Program")]
pub struct InputFlags {
    /// The program's standard input; `-` passes ours on
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub stdin: Option<PathBuf>,
    /// A system property
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = values::system_property)]
    pub system_properties: Vec<(String, String)>,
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
