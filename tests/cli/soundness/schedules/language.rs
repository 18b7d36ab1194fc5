//! A small language of fields, monitors and draws, whose programs are written both as Java and as instructions.
//!
//! It has no loops, so every schedule ends and fairness plays no part.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::source::{Source, lengths};

/// The fields of `Base`, in the order in which the result has them. `w` is not part of it.
pub const FIELDS: [&str; 5] = ["x", "y", "p", "q", "w"];
pub const PLAIN: [usize; 2] = [2, 3];
/// `w` is drawn below 1,200 and only compared with 400 and 800, so the instructions keep which third it is in.
const WIDE: usize = 4;
pub const NO_EVENT: &str = "G !\"seen\"";
const MONITORS: [&str; 2] = ["a", "b"];

/// A thread has an accumulator, and the digit `r` for what it has seen.
#[derive(Clone, Copy)]
pub enum Instruction {
    Constant(u8),
    /// One of so many values, all equally likely.
    Draw(u8),
    Increment,
    IsBelow(u8),
    /// Folds the accumulator into `r`.
    Note,
    /// `Base.announce()`
    Event,
    Load(usize),
    Store(usize),
    /// Skips so many instructions unless the accumulator is 0.
    IfZero(usize),
    Enter(usize),
    Exit(usize),
    /// Releases the monitor and waits. `Resume` follows, and takes the monitor back.
    Wait(usize),
    Resume(usize),
    Notify(usize),
    NotifyAll(usize),
    Start(usize),
    Join(usize),
}

use Instruction::*;

pub struct Program {
    pub source: Source,
    /// The main thread comes first.
    pub threads: Vec<Vec<Instruction>>,
    /// For each of the source's formulas before [`NO_EVENT`], the two fields and the values that they must never have together.
    pub forbidden: Vec<[(usize, u8); 2]>,
}

/// One statement or several, in both forms.
type Code = (String, Vec<Instruction>);

impl Program {
    pub fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (lengths, fields) = (lengths(seed, &mut random), if random.random() { 2 } else { 4 });
        let mut writer = Writer { random, fields, thread: 0 };
        let mut source = Source { setup: "Object a = new Object(), b = new Object();\n".into(), ..Source::default() };
        let mut threads = Vec::new();
        for (thread, &length) in lengths.iter().enumerate() {
            writer.thread = thread;
            let (texts, code): (Vec<_>, Vec<_>) = (0..length).map(|_| writer.statement(0)).unzip();
            source.bodies.push(texts.iter().map(|text| format!("    ~ {text}\n")).collect());
            threads.push(code.concat());
        }
        let others = 1..threads.len();
        threads[0] = others.clone().map(Start).chain(threads[0].clone()).chain(others.map(Join)).collect();
        let forbidden = vec![[(0, 1), (1, 0)], [(fields - 1, 1), (0, writer.random.random_range(0..2))]];
        for pair in &forbidden {
            let [one, other] = pair.map(|(field, value)| format!("Base.{} == {value}", FIELDS[field]));
            source.formulas.push(format!("G !({one} && {other})"));
        }
        source.formulas.push(NO_EVENT.into());
        Self { source, threads, forbidden }
    }
}

struct Writer {
    random: Xoshiro256PlusPlus,
    /// How many of the fields the program uses. The first two are volatile.
    fields: usize,
    thread: usize,
}

impl Writer {
    fn statement(&mut self, depth: usize) -> Code {
        let (field, value) = (self.random.random_range(0..self.fields), self.random.random_range(1..=2));
        let monitor = usize::from(self.random.random_ratio(1, 4));
        let (name, object) = (FIELDS[field], MONITORS[monitor]);
        let locked = |(text, code): Code| {
            (format!("synchronized ({object}) {{ {text} }}"), [&[Enter(monitor)], &code[..], &[Exit(monitor)]].concat())
        };
        let guarded = |(test, first): (String, Instruction), (text, code): Code| {
            (format!("if ({test} == 0) {{ {text} }}"), [&[first, IfZero(code.len())], &code[..]].concat())
        };
        let (read, coin) = ((name.to_owned(), Load(field)), ("random.nextInt(2)".to_owned(), Draw(2)));
        match self.random.random_range(0..if depth < 2 { 19 } else { 9 }) {
            0 | 1 => (format!("{name} = {value};"), vec![Constant(value), Store(field)]),
            2 | 3 => (format!("r = note(r, {name});"), vec![Load(field), Note]),
            4 => (format!("{name}++;"), vec![Load(field), Increment, Store(field)]),
            5 | 6 => (format!("{name} = random.nextInt({});", value + 1), vec![Draw(value + 1), Store(field)]),
            7 => ("w = random.nextInt(1200);".into(), vec![Draw(3), Store(WIDE)]),
            8 => {
                let text = format!("r = note(r, w < {} ? 1 : 0);", 400 * u32::from(value));
                (text, vec![Load(WIDE), IsBelow(value), Note])
            }
            9 => guarded(read, self.statement(depth + 1)),
            10 | 11 => guarded(coin, self.statement(depth + 1)),
            12 => locked(self.statement(depth + 1)),
            13 | 14 => {
                let [one, other] = [(); 2].map(|()| self.statement(depth + 1));
                locked((format!("{} ~ {}", one.0, other.0), [one.1, other.1].concat()))
            }
            15 => locked(guarded(read, (format!("{object}.wait();"), vec![Wait(monitor), Resume(monitor)]))),
            17 => guarded(read, ("announce();".into(), vec![Event])),
            18 if self.thread > 1 => ("threads[1].join();".into(), vec![Join(1)]),
            _ => {
                let (method, call) =
                    if self.random.random() { ("notify", Notify(monitor)) } else { ("notifyAll", NotifyAll(monitor)) };
                locked((format!("{name} = 1; {object}.{method}();"), vec![Constant(1), Store(field), call]))
            }
        }
    }
}
