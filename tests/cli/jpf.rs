//! Application files of Java PathFinder, from the keys to the listeners' files.

use crate::support::{Run, Scratch, assert_pins, command, surely};

const PROGRAM: &str = "package pkg;
public class Main {
    static boolean success;
    static int count;
    static int flip(double p) { return probabilistic.Choice.make(new double[] {p, 1 - p}); }
    static boolean isOdd(int n) { return n % 2 == 1; }
    static synchronized void setValue(int value) { count = value; }
    public static void main(String[] args) {
        int side = flip(0.25);
        boolean odd = isOdd(side);
        if (odd) setValue(Integer.parseInt(args[0]));
        try { if (gov.nasa.jpf.vm.Verify.getInt(1, 5) == 5) throw new java.io.IOException(); success = true; }
        catch (java.io.IOException e) { }
    }
}";

const EVERY_LABELLER: &str = "@using jpf-label
target = pkg.Main
target.args = -3
label.class = label.Initial; label.End; label.BooleanStaticField; label.IntegerStaticField; \\
    label.BooleanLocalVariable; label.IntegerLocalVariable; label.InvokedMethod; label.ReturnedBooleanMethod; \\
    label.ReturnedIntegerMethod; label.ReturnedVoidMethod; label.SynchronizedStaticMethod; label.ThrownException
label.BooleanStaticField.field = pkg.Main.success
label.IntegerStaticField.field = pkg.Main.count
label.BooleanLocalVariable.variable = pkg.Main.main(java.lang.String[]):odd
label.IntegerLocalVariable.variable = pkg.Main.main(java.lang.String[]):side
label.InvokedMethod.method = pkg.Main.setValue(int)
label.ReturnedBooleanMethod.method = pkg.Main.isOdd
label.ReturnedIntegerMethod.method = pkg.Main.flip(double)
label.ReturnedVoidMethod.method = pkg.Main.setValue(int)
label.SynchronizedStaticMethod.method = pkg.Main.setValue(int)
label.ThrownException.type = java.io.IOException
";

/// Each label, and the probability that it ever holds.
const LABELS: [(&str, &str); 13] = [
    ("init", "1"),
    ("end", "1"),
    ("true__pkg_Main_success", "4/5"),
    ("minus3__pkg_Main_count", "3/4"),
    ("false__pkg_Main_main___3Ljava_lang_String_2__V__odd", "1/4"),
    ("1__pkg_Main_main___3Ljava_lang_String_2__V__side", "3/4"),
    ("invoked__pkg_Main_setValue__I__V", "3/4"),
    ("false__pkg_Main_isOdd__I__Z", "1/4"),
    ("0__pkg_Main_flip__D__I", "1/4"),
    ("returned__pkg_Main_setValue__I__V", "3/4"),
    ("locked__pkg_Main_setValue__I__V", "3/4"),
    ("unlocked__pkg_Main_setValue__I__V", "3/4"),
    ("java_io_IOException", "1/5"),
];

#[test]
fn every_labeller_works_in_formulas_and_in_the_listeners_files() {
    let scratch = Scratch::new();
    scratch.write("src/pkg/Main.java", PROGRAM);
    let file = scratch.write("src/pkg/Main.jpf", EVERY_LABELLER);
    let formulas = LABELS.map(|(label, _)| format!("--property=G !\"{label}\""));
    let listeners =
        "+listener=label.StateLabelText,probabilistic.listener.StateSpaceText,probabilistic.listener.StateSpaceDot";
    let run = Run::of(command().current_dir(scratch.dir()).args(["check", &file, listeners, "--json"]).args(&formulas));
    let checked = run.exits(1).json();
    assert!(checked["assumptions"].to_string().contains("Verify"), "{checked}");

    assert!(scratch.read("pkg.Main.tra").lines().nth(1).unwrap().starts_with("-1 "));
    assert!(scratch.read("pkg.Main.lab").contains("\n-1: "));
    assert!(scratch.read("pkg.Main.dot").contains(" [ label=\"0.75\" ];"));
    let analysed =
        Run::of(command().args(["analyze", &scratch.path("pkg.Main.tra"), "--json"]).args(&formulas)).exits(1).json();
    for (index, (_, truth)) in LABELS.into_iter().enumerate() {
        assert_pins(&checked["properties"][index + 1]["violation"], truth);
        assert_pins(&analysed["properties"][index]["violation"], truth);
    }
}

#[test]
fn the_files_budgets_hold_unless_a_flag_replaces_them() {
    let stop = |extra: &[&str]| {
        let run = Run::of(command().args(["check", "jvm-fixtures/jpf/Queens.jpf", "--json"]).args(extra));
        let search = run.json()["search"].take();
        (search["stopped_by"].as_str().unwrap().to_owned(), search["complete"] == true)
    };
    assert_eq!(stop(&["+budget.max_state=10"]), ("states".into(), false));
    assert_eq!(stop(&["+search.depth_limit=2"]), ("exhausted".into(), false));
    assert_eq!(stop(&["+budget.max_state=10", "--max-states", "1e6", "--", "4"]), ("exhausted".into(), true));
}

#[test]
fn what_is_not_honoured_gets_one_warning() {
    let extra = ["+vm.storage.class=nil", "+classpath=gone", "+listener=my.Listener"];
    let run = surely([&["check", "jvm-fixtures/jpf/Queens.jpf", "+target.args=4"], &extra[..]].concat()).exits(0);
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
    run.says("vm.storage.class").says("gone").says("my.Listener");
    surely(["check", "Die.java", "+target=Other"]).exits(2).says(".jpf");
}
