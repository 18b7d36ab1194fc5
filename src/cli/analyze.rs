//! `surely analyze`.

use std::path::PathBuf;

use clap::ValueHint;

use super::flags::{BudgetFlags, OutputFlags, QuestionFlags};
use crate::check::{Analysis, Error};

const EXAMPLES: &str = "\
Examples:
  surely analyze chain.tra -p 'G !\"error\"' --exact     A chain from PRISM, Storm or JPF
  surely analyze chain.drn --measure 'mean(steps)'     The expected total of one of its rewards
  surely analyze search.pts                            The properties of a saved search
  surely analyze search.pts -p 'F end'                 A new formula over its labels
  surely analyze chain.tra --export chain.drn          Convert a chain";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A saved search (.pts), a .tra file with its .lab beside it, or a .drn file; the last two may end in .gz
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    questions: QuestionFlags,
    #[command(flatten)]
    budget: BudgetFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let analysis = Analysis {
            file: self.file,
            questions: self.questions.into(),
            memory: self.budget.memory,
            time: self.budget.time,
            outputs: self.output.files(),
        };
        self.output.present(|session| analysis.run(session))
    }
}
