//! Help, completions and mistakes on the command line.

use crate::support::surely;

#[test]
fn help_has_examples_and_exit_codes() {
    surely(["--help"]).exits(0).says("surely check Die.java").says("Exit codes");
}

#[test]
fn an_unknown_command_suggests_the_nearest() {
    surely(["chek"]).exits(2).says("check");
}
