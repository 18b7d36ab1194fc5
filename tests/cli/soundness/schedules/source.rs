//! Writes the Java source of a program with threads, around statements from the grammar or from the small language.
//!
//! The main thread starts the others, runs its own statements, joins them all and sets `Base.result`.

use rand::Rng;

use crate::soundness::enumeration::generator::{Grammar, Writer};

/// The programs of the seeds below this one have two threads with two statements each.
const SMALL_SEEDS: u64 = 12;

/// The number of statements of each thread. The main thread comes first.
pub fn lengths(seed: u64, random: &mut impl Rng) -> Vec<usize> {
    let mut length = |most| random.random_range(1..=most);
    match length(4) {
        _ if seed < SMALL_SEEDS => vec![0, 2, 2],
        1 => vec![0, length(2), length(2), 1],
        2 => vec![1, length(2), length(2)],
        _ => vec![0, 1 + length(2), length(3)],
    }
}

#[derive(Default)]
pub struct Source {
    pub fields: String,
    pub setup: String,
    /// The statements of each thread. The main thread comes first.
    pub bodies: Vec<String>,
    /// Expressions that each add a digit to the result, after those of the common variables.
    pub digits: Vec<String>,
    /// What is checked besides the results.
    pub formulas: Vec<String>,
    /// If this is not 0, so many threads run the first body after that of the main thread, and none runs the others.
    pub peers: usize,
}

impl Source {
    /// A program that uses the concurrent library.
    pub fn from_grammar(grammar: &Grammar, seed: u64) -> Self {
        let (mut writer, mut source) = (grammar.writer(seed, 2), Self::default());
        for theme in writer.themes.clone() {
            for line in grammar.alternatives(&format!("{theme}_state")) {
                source.declare(line, &mut writer);
            }
            source.digits.push(writer.rule(&format!("{theme}_end"), 0));
        }
        for length in lengths(seed, &mut writer.random) {
            source.bodies.push((0..length).map(|_| format!("    ~ {}\n", writer.rule("step", 0))).collect());
        }
        source.formulas = (0..2).map(|_| writer.rule("formula", 0)).collect();
        source.formulas.dedup();
        source
    }

    fn declare(&mut self, line: &str, writer: &mut Writer) {
        let declaration = writer.expand(line, 0);
        if writer.random.random_ratio(3, 4) {
            self.setup += &format!("{declaration}\n");
        } else {
            let (variable, value) = declaration.split_once(" = ").unwrap();
            self.fields += &format!("static {variable};\n");
            self.setup += &format!("{} = {value}\n", variable.rsplit_once(' ').unwrap().1);
        }
    }

    pub fn class(&self, name: &str) -> String {
        let body = |number: usize| {
            format!(
                "int r = 0; try {{\n{}}} catch (Exception e) {{ r = note(r, e instanceof InterruptedException); }} \
                 seen{number} = r;",
                self.bodies[number]
            )
        };
        let threads = if self.peers > 0 { 1 + self.peers } else { self.bodies.len() };
        let for_others = |line: &dyn Fn(usize) -> String| (1..threads).map(line).collect::<String>();
        let mut main = format!("Thread[] threads = new Thread[{threads}];\n{}", self.setup);
        if self.peers > 0 {
            main += &format!("Runnable work = () -> {{ {} }};\n", body(1).replace("seen1 = r;", "collect(r);"));
        }
        let work = |number| if self.peers > 0 { "work".to_owned() } else { format!("() -> {{ {} }}", body(number)) };
        main += &for_others(&|number| format!("threads[{number}] = new Thread({});\n", work(number)));
        main += &for_others(&|number| format!("threads[{number}].start(); ~\n"));
        if !self.bodies[0].is_empty() {
            main += &format!("{}\n", body(0));
        }
        main += &for_others(&|number| format!("threads[{number}].join();\n"));
        let digits: String = self.digits.iter().map(|digit| format!(", {digit}")).collect();
        format!(
            "class {name} extends Base {{\n{}public static void main(String[] args) throws Exception {{\n{}\
             finish(seen0, seen1, seen2, seen3, x, y, p, q{digits});\n}}\n}}\n",
            self.fields,
            main.replace('~', "shake();")
        )
    }
}
