//! Writes Java programs that mix draws with the library, from `jvm-fixtures/soundness/enumeration/grammar.txt`.
//!
//! A program is a function of its seed. It always compiles and ends, and has few enough paths to run them all.

use std::collections::HashMap;
use std::fs;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::root;

/// What a source file of programs starts with.
pub const IMPORTS: &str = "import java.math.*; import java.nio.*; import java.nio.charset.*; import java.util.*;
import java.util.concurrent.*; import java.util.concurrent.atomic.*; import java.util.function.*;
import java.util.regex.*; import java.util.stream.*; import java.io.*; import java.time.*;\n";
/// From this depth on, every rule takes its first alternative.
const DEEPEST: usize = 7;
/// The most combinations of a program's narrow draws, without a wide draw and beside one.
const NARROW_PATHS: [u32; 2] = [72, 4];

pub struct Grammar {
    rules: HashMap<String, Vec<String>>,
    themes: Vec<String>,
}

impl Grammar {
    /// Reads `grammar.txt` in this folder of the project.
    pub fn read(folder: &str) -> Self {
        let text = fs::read_to_string(root().join(folder).join("grammar.txt")).unwrap();
        let (mut rules, mut themes, mut rule) = (HashMap::<_, Vec<_>>::new(), Vec::new(), "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                rule = name;
                themes.extend(name.strip_suffix("_end").map(str::to_owned));
            } else {
                rules.entry(rule.to_owned()).or_default().push(line.to_owned());
            }
        }
        Self { rules, themes }
    }

    /// The source of a class with this name, which extends `Base` and has a `main`.
    pub fn program(&self, name: &str, seed: u64) -> String {
        self.writer(seed, 3).class(name)
    }

    /// Chooses the themes of one program, and whether it may make a wide draw.
    pub fn writer(&self, seed: u64, most_themes: usize) -> Writer<'_> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (count, is_wide) = (random.random_range(1..=most_themes), random.random_ratio(1, 3));
        let themes = self.themes.choose_multiple(&mut random, count).map(String::as_str).collect();
        let wide = is_wide.then(|| random.random_range(1_100..=2_000));
        Writer { grammar: self, random, themes, wide, paths: NARROW_PATHS[usize::from(is_wide)], names: 0 }
    }

    pub fn alternatives(&self, rule: &str) -> &[String] {
        self.rules.get(rule).unwrap_or_else(|| panic!("no rule is named {rule}"))
    }
}

/// Expands the rules for one program.
pub struct Writer<'a> {
    grammar: &'a Grammar,
    pub random: Xoshiro256PlusPlus,
    pub themes: Vec<&'a str>,
    /// The number of values of the wide draw, while the program may still make one.
    wide: Option<u32>,
    /// The factor by which further narrow draws may multiply the number of paths.
    paths: u32,
    names: usize,
}

impl Writer<'_> {
    fn class(mut self, name: &str) -> String {
        let (mut members, mut body) = (format!("static final String SELF = \"{name}\";\n"), String::new());
        if self.themes.contains(&"initialisers") {
            // The statements keep a coin for themselves.
            self.paths /= 2;
            let classes = self.rule("fresh_classes", 0);
            self.paths *= 2;
            members += &format!("public static class Fresh implements IntUnaryOperator {{ {classes} }}\n");
        }
        for theme in [&["common"], &self.themes[..]].concat() {
            for line in &self.grammar.rules[&format!("{theme}_state")] {
                let declaration = self.expand(line, 0);
                let (variable, value) = declaration.split_once(" = ").unwrap();
                if self.random.random_ratio(2, 3) {
                    body += &format!("{declaration}\n");
                } else {
                    let (kind, field) = variable.rsplit_once(' ').unwrap();
                    let creation = if value.starts_with('{') { format!("new {kind} ") } else { String::new() };
                    members += &format!("static {variable};\n");
                    body += &format!("{field} = {creation}{value}\n");
                }
            }
        }
        let wide_step = self.rule("wide_step", 0);
        let mut steps: Vec<_> = (0..self.random.random_range(4..12)).map(|_| self.statement("step")).collect();
        // Steps that are written first get the draws, so they must not always come first.
        rand::seq::SliceRandom::shuffle(&mut steps[..], &mut self.random);
        steps.insert(self.random.random_range(0..3), wide_step + "\n");
        steps.extend(self.themes.clone().iter().map(|theme| self.statement(&format!("{theme}_end"))));
        let notes = ["PRINTED", "HASHED", "APPENDED"].choose(&mut self.random).unwrap();
        format!(
            "class {name} extends Base {{\n{members}public static void main(String[] args) {{\n\
             begin(Notes.{notes});\n{body}try {{\n{}}} finally {{ end(); }}\n}}\n}}\n",
            steps.concat()
        )
    }

    /// Most statements catch what they throw, so that most runs reach the end.
    fn statement(&mut self, rule: &str) -> String {
        let (pause, statement) = (if self.random.random() { "pause(); " } else { "" }, self.rule(rule, 0));
        if self.random.random_ratio(1, 8) {
            return format!("{pause}{statement}\n");
        }
        format!(
            "{pause}try {{ {statement} }} catch (RuntimeException | LinkageError | AssertionError e) {{ caught(e); }}\n"
        )
    }

    pub fn rule(&mut self, name: &str, depth: usize) -> String {
        if name == "theme_step" {
            let theme = *self.themes.choose(&mut self.random).unwrap();
            return self.rule(&format!("{theme}_step"), depth);
        }
        let alternatives = self.grammar.alternatives(name);
        let chosen = if depth < DEEPEST { self.random.random_range(0..alternatives.len()) } else { 0 };
        self.expand(&alternatives[chosen], depth + 1)
    }

    pub fn expand(&mut self, form: &str, depth: usize) -> String {
        self.names += 1;
        let form = form.replace("%%", &self.names.to_string());
        let (mut text, mut rest) = (String::new(), form.as_str());
        while let Some(start) = rest.find(['$', '@']) {
            let (sign, after) = rest[start..].split_at(1);
            text += &rest[..start];
            let length = after.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(after.len());
            let (word, tail) = after.split_at(length);
            rest = tail;
            text += &match (sign, word) {
                ("$", "") => {
                    rest = &tail[1..];
                    "$".to_owned()
                }
                ("$", rule) => self.rule(rule, depth),
                (_, draw) => self.draw(draw),
            };
        }
        text + rest
    }

    fn draw(&mut self, kind: &str) -> String {
        if let Some(values) = self.wide.take_if(|_| kind == "wide") {
            let forms = ["Base.random.nextInt(#)", "Base.random.nextInt(0, #)", "(int) Base.random.nextLong(#)"];
            return forms.choose(&mut self.random).unwrap().replace('#', &values.to_string());
        }
        let values = kind.parse().unwrap_or(2);
        let is_drawn = values <= self.paths;
        if is_drawn {
            self.paths /= values;
        }
        match (kind, is_drawn) {
            ("coin", true) => "Base.random.nextBoolean()".to_owned(),
            ("coin", false) => self.random.random::<bool>().to_string(),
            (_, true) => format!("Base.random.nextInt({values})"),
            (_, false) => self.random.random_range(0..values).to_string(),
        }
    }
}
