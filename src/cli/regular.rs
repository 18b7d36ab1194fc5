//! `surely regular`.

use crate::check::Error;

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        Err(Error::new("this command is not available yet"))
    }
}
