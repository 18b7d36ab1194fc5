//! Writes random Java programs that always compile and always end.
//!
//! They mix every primitive type, side effects inside expressions, arrays, fields, calls, loops, switches, jumps and
//! exceptions, which is where lowering a stack machine to registers can go wrong.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The integral types come first.
const TYPES: [&str; 7] = ["byte", "short", "char", "int", "long", "float", "double"];
const INTEGRAL: usize = 5;
const METHODS: usize = 14;
const LITERALS: [&str; 22] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "7",
    "31",
    "33",
    "64",
    "-128",
    "255",
    "40000",
    "0x7fffffff",
    "0x80000000",
    "0x123456789abL",
    "0x8000000000000000L",
    "0.5",
    "-0.0",
    "1e10f",
    "-3.75",
    "1e300",
    "Double.NaN",
];

struct Generator {
    random: Xoshiro256PlusPlus,
    /// The result types of the methods so far. Only those can be called.
    methods: Vec<&'static str>,
    result: &'static str,
    /// The number of loops around the current statement.
    loops: usize,
    names: usize,
}

/// The class's name and its source.
pub fn program(seed: u64) -> (String, String) {
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut generator = Generator { random, methods: Vec::new(), result: "int", loops: 0, names: 0 };
    let name = format!("Generated{seed:x}");
    let each = |line: &dyn Fn(&str) -> String| TYPES.map(line).concat();
    let fields = each(&|t| format!("static {t} {t}Static; {t} {t}Field; static {t}[] {t}Array = new {t}[7];\n"));
    let dump = each(&|t| {
        format!(r#"+ " " + ({t}Static + 0) + " " + (self.{t}Field + 0) + java.util.Arrays.hashCode({t}Array)"#)
    });
    let methods: String = (0..METHODS).map(|_| generator.method()).collect();
    let call = |index| {
        format!(
            "try {{ fuel = 30; note(m{index}(round, round * 0x1234567L, round / 3.0)); }} catch (RuntimeException e) {{ note(e); }} dump();\n"
        )
    };
    let calls: String = (0..METHODS).map(call).collect();
    let source = format!(
        "public class {name} {{\n{fields}static {name} self = new {name}(), nobody;\nstatic int fuel;\nstatic long hash;\n\
         static void note(Object value) {{ hash = hash * 31 + value.toString().hashCode(); }}\n\
         static void dump() {{ System.out.println(hash {dump}); }}\n{methods}\
         public static void main(String[] args) {{ for (int round = -2; round < 4; round++) {{\n{calls}}} }}\n}}\n"
    );
    (name, source)
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.random).unwrap()
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    fn method(&mut self) -> String {
        self.result = self.pick(&TYPES);
        let locals = TYPES.map(|t| {
            format!("{t} {t}0 = ({t}) {}, {t}1 = ({t}) {};\n", self.pick(&["a", "b", "c"]), self.pick(&LITERALS))
        });
        let body: String =
            (0..4).map(|_| format!("try {} catch (RuntimeException e) {{ note(e); }}\n", self.block(3))).collect();
        let notes = TYPES.map(|t| format!("note({t}0); note({t}1);\n")).concat();
        let (result, index, value) = (self.result, self.methods.len(), self.expression(self.result, 2));
        self.methods.push(result);
        let head = format!("static {result} m{index}(int a, long b, double c) {{\nif (--fuel < 0) return 1;\n");
        format!("{head}{}{body}{notes}return {value};\n}}\n", locals.concat())
    }

    fn block(&mut self, depth: usize) -> String {
        let statements: String = (0..=self.below(3)).map(|_| self.statement(depth) + "\n").collect();
        format!("{{\n{statements}}}")
    }

    /// One that can complete normally, as far as the compiler can tell.
    fn statement(&mut self, depth: usize) -> String {
        self.names += 1;
        let (name, inner) = (self.names, depth.saturating_sub(1));
        match self.below(if depth == 0 { 6 } else { 13 }) {
            0..5 => {
                let target = self.pick(&TYPES);
                self.assignment(target, 3) + ";"
            }
            5 => format!("if ({}) {}", self.condition(2), self.jump()),
            6 => format!("if ({}) {} else {}", self.condition(2), self.block(inner), self.block(inner)),
            7 | 8 => {
                let (label, test) = (self.loops, self.condition(1));
                self.loops += 1;
                let body = self.block(inner);
                self.loops -= 1;
                format!("loop{label}: for (int k{name} = 0; k{name} < 2 || k{name} < 5 && {test}; k{name}++) {body}")
            }
            9 => {
                let stride = [1, 1000][self.below(2)];
                let key = self.expression("int", 2);
                let case =
                    |case| format!("case {}: {} {}\n", case * stride, self.block(inner), self.pick(&["break;", ""]));
                format!("switch ({key} % 3 * {stride}) {{\n{}default: a++;\n}}", (-1..2).map(case).collect::<String>())
            }
            10 => format!("try {} finally {}", self.block(inner), self.block(inner)),
            11 => {
                let caught = self.pick(&[
                    "ArithmeticException",
                    "IndexOutOfBoundsException | IllegalStateException",
                    "Exception",
                ]);
                format!("try {} catch ({caught} e{name}) {}", self.block(inner), self.block(inner))
            }
            _ => format!("synchronized (self) {}", self.block(inner)),
        }
    }

    fn jump(&mut self) -> String {
        match self.below(if self.loops == 0 { 2 } else { 6 }) {
            0 => format!("return {};", self.expression(self.result, 1)),
            1 => format!("throw new IllegalStateException(\"\" + {});", self.expression("long", 1)),
            _ => format!("{} loop{};", self.pick(&["break", "continue"]), self.below(self.loops)),
        }
    }

    fn variable(&mut self, of: &str, depth: usize) -> String {
        match self.below(if depth == 0 { 50 } else { 70 }) {
            0..35 => format!("{of}{}", self.below(2)),
            35..42 => format!("{of}Static"),
            42..50 => format!("self.{of}Field"),
            50 => format!("({} ? self : nobody).{of}Field", self.condition(depth - 1)),
            _ => format!("{of}Array[{} & 7]", self.expression("int", depth - 1)),
        }
    }

    fn operator(&mut self, integral: bool) -> &'static str {
        let operators = ["+", "-", "*", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"];
        self.pick(&operators[..if integral { operators.len() } else { 8 }])
    }

    /// A type to combine with this one, and whether both are integral.
    fn partner(&mut self, of: &'static str) -> (&'static str, bool) {
        let other = if self.below(3) == 0 { self.pick(&TYPES) } else { of };
        (other, [of, other].iter().all(|name| TYPES[..INTEGRAL].contains(name)))
    }

    fn assignment(&mut self, of: &'static str, depth: usize) -> String {
        let variable = self.variable(of, depth);
        let (other, integral) = self.partner(of);
        match self.below(6) {
            0 => format!("{variable}{}", self.pick(&["++", "--"])),
            1 => format!("{}{variable}", self.pick(&["++", "--"])),
            2 | 3 => format!("{variable} = {}", self.expression(of, depth)),
            _ => format!("{variable} {}= {}", self.operator(integral), self.expression(other, depth)),
        }
    }

    fn expression(&mut self, of: &'static str, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let (other, integral) = self.partner(of);
        let value = match self.below(if depth == 0 { 3 } else { 12 }) {
            0 => self.pick(&LITERALS).to_owned(),
            1 | 2 => self.variable(other, depth),
            3 | 4 => self.assignment(other, inner),
            5 => format!("{} {}", if integral { self.pick(&["-", "~"]) } else { "-" }, self.expression(other, inner)),
            6 => format!(
                "{} ? {} : {}",
                self.condition(inner),
                self.expression(of, inner),
                self.expression(other, inner)
            ),
            7 if !self.methods.is_empty() => {
                let method = self.below(self.methods.len());
                format!(
                    "m{method}({})",
                    ["int", "long", "double"].map(|param| self.expression(param, inner)).join(", ")
                )
            }
            _ => {
                format!("{} {} {}", self.expression(of, inner), self.operator(integral), self.expression(other, inner))
            }
        };
        format!("(({of}) ({value}))")
    }

    fn condition(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.below(if depth == 0 { 1 } else { 5 }) {
            0..3 => {
                let (of, relation) = (self.pick(&TYPES), self.pick(&["<", "<=", ">", ">=", "==", "!="]));
                format!("({} {relation} {})", self.expression(of, depth), self.expression(of, inner))
            }
            3 => format!("!{}", self.condition(inner)),
            _ => {
                format!("({} {} {})", self.condition(inner), self.pick(&["&&", "||", "^", "&"]), self.condition(inner))
            }
        }
    }
}
