//! `surely jar`.

use std::path::PathBuf;

use clap::ValueHint;

use super::terminal;
use crate::check::{self, Error};

const EXAMPLES: &str = "\
Example:
  surely jar lib/surely.jar && javac -g -cp lib/surely.jar -d classes App.java";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write, or a folder to write surely.jar in
    #[arg(default_value = "surely.jar", value_hint = ValueHint::AnyPath)]
    file: PathBuf,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let file = if self.file.is_dir() { self.file.join("surely.jar") } else { self.file };
        check::write_api_jar(&file)?;
        terminal::print(&format!("wrote {}\n", file.display()))?;
        Ok(0)
    }
}
