//! The pipeline of `surely timed`: reads timed automata, answers a question about them, and builds the report.
//!
//! A budget that runs out leaves the question undecided.

mod property;

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::model_file::{self, Limits};
use crate::check::Error;
use crate::logic::timed::{self, Automaton, Undecided};
use crate::report::timed::{Question, Reply, Report, Run, Witness};
use crate::support::meter::Meter;

pub fn read(path: &Path) -> Result<Automaton, Error> {
    model_file::read(path, timed::parse)
}

pub fn empty(file: PathBuf, limits: &Limits) -> Result<Report, Error> {
    let automaton = read(&file)?;
    answer(Question::Empty, &[file], &automaton, limits, |meter| timed::witness(&automaton, meter))
}

pub fn accepts(file: PathBuf, word: &str, limits: &Limits) -> Result<Report, Error> {
    let automaton = read(&file)?;
    let word = timed::parse_word(word, &automaton.letters)
        .map_err(|complaint| Error::new(format!("in the word: {}", complaint.cause)).remedy(complaint.remedy))?;
    answer(Question::Accepts, &[file], &automaton, limits, |meter| timed::accepting_run(&automaton, &word, meter))
}

pub fn included(files: [PathBuf; 2], limits: &Limits) -> Result<Report, Error> {
    inclusion(Question::Included, &files, &read(&files[0])?, &read(&files[1])?, limits)
}

pub fn universal(file: PathBuf, limits: &Limits) -> Result<Report, Error> {
    let automaton = read(&file)?;
    inclusion(Question::Universal, &[file], &Automaton::everything(automaton.letters.clone()), &automaton, limits)
}

fn inclusion(
    question: Question,
    files: &[PathBuf],
    inner: &Automaton,
    outer: &Automaton,
    limits: &Limits,
) -> Result<Report, Error> {
    let mut overlap = None;
    let report = answer(question, files, inner, limits, |meter| {
        overlap = outer.overlap(meter)?;
        timed::outsider(inner, outer, meter)
    })?;
    let nondeterminism = overlap.filter(|_| report.answer == Reply::Undecided).map(|overlap| overlap.to_string());
    Ok(Report { nondeterminism, ..report })
}

/// `search` looks for a run of `automaton`, which proves membership and refutes everything else.
fn answer(
    question: Question,
    files: &[PathBuf],
    automaton: &Automaton,
    limits: &Limits,
    search: impl FnOnce(&Meter) -> Result<Option<timed::Witness>, Undecided>,
) -> Result<Report, Error> {
    let (start, files) = (Instant::now(), files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>());
    let (answer, witness, stopped_by) = match limits.metered(search) {
        Ok(found) if found.is_some() == (question == Question::Accepts) => (Reply::Yes, found, None),
        Ok(found) => (Reply::No, found, None),
        Err(Undecided::Spent(spent)) => (Reply::Undecided, None, Some(spent)),
        Err(Undecided::Range) => {
            let cause = format!("{}: made whole by a common denominator, the numbers exceed 2^52", files.join(", "));
            return Err(Error::new(cause).remedy("use smaller constants and delays, or round them"));
        }
    };
    let witness = witness.map(|witness| shown(&witness, automaton, question));
    Ok(Report {
        question,
        files,
        answer,
        witness,
        nondeterminism: None,
        stopped_by,
        seconds: start.elapsed().as_secs_f64(),
    })
}

fn shown(timed::Witness { run, word }: &timed::Witness, automaton: &Automaton, question: Question) -> Witness {
    let edges = |numbers: &[usize]| numbers.iter().map(|&edge| automaton.show(&automaton.edges[edge])).collect();
    let (text, repeats) = (word.show(&automaton.letters), !word.cycle.is_empty());
    Witness {
        first_rounds: (!repeats && !word.prefix.is_empty()).then(|| text.clone()),
        word: repeats.then_some(text),
        run: (question != Question::Universal).then(|| Run { prefix: edges(&run.prefix), cycle: edges(&run.cycle) }),
    }
}

/// The text of an automaton for the words that either accepts.
pub fn union(left: &Path, right: &Path) -> Result<String, Error> {
    Ok(read(left)?.union(&read(right)?).to_string())
}

/// The text of an automaton for the words that both accept.
pub fn intersection(left: &Path, right: &Path) -> Result<String, Error> {
    const EFFORT: u64 = 5_000_000;
    let product = read(left)?.intersection(&read(right)?, &Meter::with_steps(EFFORT));
    let cause = || format!("the product of {} and {} is too large to write", left.display(), right.display());
    product.map(|product| product.to_string()).map_err(|_| Error::new(cause()).remedy("use smaller automata"))
}
