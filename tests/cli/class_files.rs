//! Class files that javac does not write: old, unusual, too new, ill-typed and corrupt ones.

use std::fs;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::jdks::installed;
use crate::support::{Run, Scratch, surely};

const JAVA_1_1: u16 = 45;
const JAVA_11: u16 = 55;

const ACONST_NULL: u8 = 1;
const BIPUSH: u8 = 16;
const LDC: u8 = 18;
const ILOAD_1: u8 = 27;
const ISTORE_1: u8 = 60;
const ASTORE_2: u8 = 77;
const ASTORE_3: u8 = 78;
const POP: u8 = 87;
const IADD: u8 = 96;
const IINC: u8 = 132;
const GOTO: u8 = 167;
const JSR: u8 = 168;
const RET: u8 = 169;
const RETURN: u8 = 177;
const INVOKEVIRTUAL: u8 = 182;
const INVOKESTATIC: u8 = 184;
const ARRAYLENGTH: u8 = 190;
const ATHROW: u8 = 191;

/// Writes a class `Made` with just a main method. Its constant pool stays below 256 entries.
#[derive(Default)]
struct Assembler {
    pool: Vec<Vec<u8>>,
    /// Each is a handle followed by its arguments.
    bootstraps: Vec<Vec<u8>>,
}

/// Each value as two bytes.
fn shorts(values: &[u8]) -> Vec<u8> {
    values.iter().flat_map(|&value| [0, value]).collect()
}

fn attribute(name: u8, contents: &[u8]) -> Vec<u8> {
    [&[0, name][..], &(contents.len() as u32).to_be_bytes(), contents].concat()
}

impl Assembler {
    fn entry(&mut self, tag: u8, contents: &[u8]) -> u8 {
        self.pool.push([&[tag], contents].concat());
        self.pool.len() as u8
    }

    fn text(&mut self, text: &str) -> u8 {
        self.entry(1, &[&[0, text.len() as u8], text.as_bytes()].concat())
    }

    /// A class (7) or a string (8).
    fn named(&mut self, tag: u8, text: &str) -> u8 {
        let text = self.text(text);
        self.entry(tag, &[0, text])
    }

    fn name_and_type(&mut self, name: &str, descriptor: &str) -> u8 {
        let texts = [self.text(name), self.text(descriptor)];
        self.entry(12, &shorts(&texts))
    }

    fn method(&mut self, class: &str, name: &str, descriptor: &str) -> u8 {
        let parts = [self.named(7, class), self.name_and_type(name, descriptor)];
        self.entry(10, &shorts(&parts))
    }

    fn static_handle(&mut self, class: &str, name: &str, descriptor: &str) -> u8 {
        let method = self.method(class, name, descriptor);
        self.entry(15, &[6, 0, method])
    }

    /// A dynamic int: the result of a handle on constants.
    fn computed(&mut self, handle_and_arguments: &[u8]) -> u8 {
        let descriptor = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/Class;\
                          Ljava/lang/invoke/MethodHandle;[Ljava/lang/Object;)Ljava/lang/Object;";
        let invoke = self.static_handle("java/lang/invoke/ConstantBootstraps", "invoke", descriptor);
        self.bootstraps.push([&[invoke, handle_and_arguments.len() as u8], handle_and_arguments].concat());
        let parts = [self.bootstraps.len() as u8 - 1, self.name_and_type("value", "I")];
        self.entry(17, &shorts(&parts))
    }

    /// Ends the program with the int on the stack.
    fn exit(&mut self) -> [u8; 4] {
        [INVOKESTATIC, 0, self.method("java/lang/System", "exit", "(I)V"), RETURN]
    }

    /// A handler is its start, its end and its target, and catches everything.
    fn class(mut self, version: u16, code: &[u8], handlers: &[[u8; 3]]) -> Vec<u8> {
        let head = [0x21, self.named(7, "Made"), self.named(7, "java/lang/Object"), 0, 0, 1];
        let main = [9, self.text("main"), self.text("([Ljava/lang/String;)V"), 1];
        let (code_name, bootstraps_name) = (self.text("Code"), self.text("BootstrapMethods"));
        let table: Vec<u8> = handlers.iter().flat_map(|&[start, end, target]| [start, end, target, 0]).collect();
        let tail = [&[handlers.len() as u8], &table[..], &[0]].concat();
        let body = [shorts(&[4, 4, 0, code.len() as u8]), code.to_vec(), shorts(&tail)].concat();
        let bootstraps = shorts(&[vec![self.bootstraps.len() as u8], self.bootstraps.concat()].concat());
        let start = [0xCA, 0xFE, 0xBA, 0xBE, 0, if version == JAVA_1_1 { 3 } else { 0 }, 0, version as u8];
        let pool = [shorts(&[self.pool.len() as u8 + 1]), self.pool.concat()].concat();
        let attributes = [shorts(&[1]), attribute(bootstraps_name, &bootstraps)].concat();
        [&start[..], &pool, &shorts(&head), &shorts(&main), &attribute(code_name, &body), &attributes].concat()
    }
}

fn run(class: &[u8]) -> Run {
    let scratch = Scratch::new();
    scratch.write("Made.class", class);
    surely(["run", "Made", "--memory", "300M", "-cp", &scratch.path("")])
}

#[track_caller]
fn both_exit_with(status: i32, class: &[u8]) {
    let scratch = Scratch::new();
    scratch.write("Made.class", class);
    Run::of(installed()[0].java().args(["-cp", &scratch.path(""), "Made"])).exits(status);
    run(class).exits(status);
}

/// Adds 10 in a subroutine that calls another to add 1: twice directly, and once from an exception handler.
fn with_subroutines() -> Vec<u8> {
    let mut assembler = Assembler::default();
    let code = [
        &[BIPUSH, 5, ISTORE_1, JSR, 0, 17, JSR, 0, 14, ACONST_NULL, ATHROW][..],
        &[POP, JSR, 0, 8, ILOAD_1],
        &assembler.exit(),
        &[ASTORE_2, IINC, 1, 10, JSR, 0, 5, RET, 2],
        &[ASTORE_3, IINC, 1, 1, RET, 3],
    ];
    assembler.class(JAVA_1_1, &code.concat(), &[[9, 11, 11]])
}

/// The greater of 40 and 7, times 2.
fn with_dynamic_constants() -> Vec<u8> {
    let mut assembler = Assembler::default();
    let [forty, seven, two] = [40, 7, 2].map(|value| assembler.entry(3, &[0, 0, 0, value]));
    let [max, times] = ["max", "multiplyExact"].map(|name| assembler.static_handle("java/lang/Math", name, "(II)I"));
    let greater = assembler.computed(&[max, forty, seven]);
    let code = [&[LDC, assembler.computed(&[times, greater, two])][..], &assembler.exit()].concat();
    assembler.class(JAVA_11, &code, &[])
}

#[test]
fn subroutines_of_java_1_1_run() {
    both_exit_with(5 + 3 * 11, &with_subroutines());
}

#[test]
fn dynamic_constants_may_depend_on_each_other() {
    both_exit_with(80, &with_dynamic_constants());
}

#[test]
fn a_handler_covers_the_last_instruction() {
    let mut assembler = Assembler::default();
    let code = [&[GOTO, 0, 10, POP, BIPUSH, 9][..], &assembler.exit(), &[ACONST_NULL, ATHROW]].concat();
    both_exit_with(9, &assembler.class(JAVA_1_1, &code, &[[10, 12, 3]]));
}

#[test]
fn a_class_that_is_too_new_names_both_versions() {
    run(&Assembler::default().class(70, &[RETURN], &[])).exits(2).says("Made").says("Java 26").says("Java 25");
    let jdk = &installed()[0];
    if jdk.release < 25 {
        let scratch = Scratch::new();
        scratch.write("Made.class", Assembler::default().class(69, &[RETURN], &[]));
        let run = Run::of(jdk.surely("run").args(["Made", "-cp", &scratch.path("")]));
        run.exits(2).says("Made").says("Java 25").says(&format!("Java {}", jdk.release));
    }
}

#[test]
fn ill_typed_code_is_refused_by_name() {
    let codes: [fn(&mut Assembler) -> Vec<u8>; 7] = [
        |_| vec![BIPUSH, 1, ATHROW],
        |_| vec![IADD, RETURN],
        |_| vec![ILOAD_1, POP, RETURN],
        |_| vec![BIPUSH, 1, POP],
        |_| vec![GOTO, 0, 1, RETURN],
        |it| vec![LDC, it.named(8, "text"), ARRAYLENGTH, POP, RETURN],
        |it| vec![LDC, it.named(8, "text"), INVOKEVIRTUAL, 0, it.method("java/lang/Long", "intValue", "()I"), RETURN],
    ];
    for code in codes {
        let mut assembler = Assembler::default();
        let code = code(&mut assembler);
        run(&assembler.class(JAVA_1_1, &code, &[])).exits(2).says("Made").says("recompile");
    }
}

#[test]
fn a_corrupt_class_never_crashes_the_checker() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let rounds = std::env::var("SURELY_SEEDS").map_or(12, |count| count.parse().unwrap());
    for class in [with_subroutines(), with_dynamic_constants()] {
        for length in [0, 9, class.len() / 2, class.len() - 1] {
            run(&class[..length]).exits(2).says("Made");
        }
        let scratch = Scratch::new();
        for _ in 0..rounds {
            let mut corrupt = class.clone();
            let at = random.random_range(8..class.len());
            corrupt[at] ^= 1 << random.random_range(0..8);
            fs::write(scratch.path("Made.class"), corrupt).unwrap();
            let run = surely(["check", "Made", "--memory", "300M", "--time", "1s", "-cp", &scratch.path("")]);
            assert!(matches!(run.code, Some(0..=3)), "byte {at}: {run:?}");
        }
    }
}
