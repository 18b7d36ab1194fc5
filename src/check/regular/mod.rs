//! The pipeline of `surely regular`: reads a protocol, verifies it for every size, and builds the report.
//!
//! A budget that runs out during verification gives an unknown verdict or a counterexample, never a pass.

mod java;

use std::path::Path;
use std::time::Instant;

use super::model_file::{self, Limits};
use crate::check::{Error, Lookup, output};
use crate::regular::{self, Alphabet, Automaton, Domain, Label, Method, Outcome, Protocol};
use crate::report::Verdict;
use crate::report::regular::{Closure, Counterexample, Listing, Report, Step};
use crate::support::meter::Meter;

pub struct Request {
    pub target: String,
    pub methods: Vec<Method>,
    pub wants_closure: bool,
    pub assumptions: Vec<String>,
}

/// Reads a model file or a Java class. Also gives the assumptions that running the class's rules relied on.
pub fn read(target: &str, lookup: &Lookup, limits: &Limits) -> Result<(Protocol, Vec<String>), Error> {
    let path = Path::new(target);
    match output::extension(path).as_str() {
        "java" | "class" | "jar" | "tba" => java::read(target, lookup, limits),
        extension if extension == "rmc" || path.exists() && !path.is_dir() => {
            Ok((model_file::read(path, regular::parse)?, Vec::new()))
        }
        _ => java::read(target, lookup, limits),
    }
}

pub fn verify(protocol: &Protocol, request: Request, limits: &Limits) -> Report {
    let start = Instant::now();
    let (outcome, safe_up_to, closure) = limits.metered(|meter| {
        let (outcome, safe_up_to) = regular::verify(protocol, &request.methods, meter);
        let closure = request.wants_closure.then(|| closure(protocol, &outcome, meter));
        (outcome, safe_up_to, closure)
    });
    let unknown = Report {
        target: request.target,
        verdict: Verdict::Unknown,
        size_counts: if protocol.alphabet.is_ranked() { "nodes" } else { "processes" },
        method: None,
        invariant: None,
        counterexample: None,
        safe_up_to,
        stopped_by: None,
        closure,
        assumptions: request.assumptions,
        seconds: start.elapsed().as_secs_f64(),
    };
    match outcome {
        Outcome::Safe { invariant, method } => Report {
            verdict: Verdict::Pass,
            method: Some(match method {
                Method::Closure => "transitive closure",
                Method::Widening => "widening",
                Method::Forward => "forward abstraction refinement",
                Method::Backward => "backward abstraction refinement",
            }),
            invariant: Some(listed(&invariant, &protocol.alphabet)),
            safe_up_to: None,
            ..unknown
        },
        Outcome::Unsafe { counterexample, is_smallest } => Report {
            verdict: Verdict::Fail,
            counterexample: Some(shown(&counterexample, is_smallest, protocol)),
            ..unknown
        },
        Outcome::Unknown { spent } => Report { stopped_by: Some(spent), ..unknown },
    }
}

fn closure(protocol: &Protocol, outcome: &Outcome, meter: &Meter) -> Closure {
    let invariant = if let Outcome::Safe { invariant, .. } = outcome { Some(invariant) } else { None };
    match regular::widest_closure(&protocol.transducer(), invariant, meter) {
        Ok((closure, domain)) => Closure::Found {
            listing: listed(&closure, &protocol.alphabet),
            within_invariant: domain == Domain::Invariant,
        },
        Err(stopped_by) => Closure::Diverged { stopped_by },
    }
}

fn listed<L: Label>(automaton: &Automaton<L>, alphabet: &Alphabet) -> Listing {
    let (expression, rules) = (regular::expression(automaton, alphabet), regular::listing(automaton, alphabet));
    Listing { states: automaton.states(), expression, rules }
}

fn shown(run: &regular::Counterexample, smallest: bool, protocol: &Protocol) -> Counterexample {
    let steps = run.steps.iter().map(|(step, configuration)| Step {
        rule: protocol.steps[*step].name.clone(),
        configuration: protocol.alphabet.show(configuration),
    });
    Counterexample { size: run.size, smallest, initial: protocol.alphabet.show(&run.initial), steps: steps.collect() }
}
