//! `surely regular`.

use clap::ValueHint;

use super::answer::AnswerFlags;
use super::flags::JavaFlags;
use super::terminal;
use crate::check::Error;
use crate::check::regular::{self, Request};
use crate::regular::Method;

const EXAMPLES: &str = "\
Examples:
  surely regular token-line.rmc --closure
  surely regular Tokens.java

Exit codes: 0 safe at every size, 1 some size fails, 2 unusable input, 3 the budget ran out.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .rmc model, or a class with @EverySize: its name, or a .java, .class or .jar file
    #[arg(value_hint = ValueHint::FilePath)]
    target: String,
    /// How to look for a proof
    #[arg(long, value_enum, default_value_t = Methods::All)]
    method: Methods,
    /// Also print the transitive closure of the steps
    #[arg(long)]
    closure: bool,
    #[command(flatten)]
    answer: AnswerFlags,
    #[command(flatten)]
    java: JavaFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Methods {
    /// The others in turns
    All,
    /// The transitive closure, by columns with saturation
    Closure,
    /// Widening of the reachable set
    Widening,
    /// Abstraction refinement from the initial configurations
    Forward,
    /// Abstraction refinement from the bad configurations
    Backward,
}

impl Args {
    pub fn execute(self) -> Result<u8, Error> {
        let limits = self.answer.limits();
        let (protocol, assumptions) = regular::read(&self.target, &self.java.into(), &limits)?;
        protocol.doubts().iter().for_each(|doubt| terminal::warn(&format!("{}: {doubt}", self.target)));
        let methods = match self.method {
            Methods::All => vec![Method::Closure, Method::Widening, Method::Forward, Method::Backward],
            Methods::Closure => vec![Method::Closure],
            Methods::Widening => vec![Method::Widening],
            Methods::Forward => vec![Method::Forward],
            Methods::Backward => vec![Method::Backward],
        };
        let request = Request { target: self.target, methods, wants_closure: self.closure, assumptions };
        self.answer.print(&regular::verify(&protocol, request, &limits))
    }
}
