//! Alur and Dill's observer, which accepts the words that do not encode a recurring computation of a two-counter machine.
//!
//! Configuration `j` fills the time from `j` to `j + 1`: its instruction `i1`, `i2`, … at `j`, then one `c` for each unit
//! of the first counter and one `d` for each unit of the second. A token that stays comes again exactly 1 later.

use super::{accepts, automaton};
use crate::logic::timed::Automaton;

#[derive(Clone, Copy)]
enum Instruction {
    Increment(&'static str),
    Decrement(&'static str),
    /// Goes to the first instruction if the counter is zero, and otherwise to the second.
    IfZero(&'static str, usize, usize),
}

use Instruction::{Decrement, IfZero, Increment};

/// Adds 2 to `c` and 1 to `d`, takes them away again, and starts over.
const MACHINE: [Instruction; 6] =
    [Increment("c"), Increment("c"), Increment("d"), Decrement("d"), Decrement("c"), IfZero("c", 1, 5)];

const HEADS: &str = "i1, i2, i3, i4, i5, i6";
const ANY: &str = "i1, i2, i3, i4, i5, i6, c, d";

fn any_but(letters: &str, left_out: &str) -> String {
    letters.split(", ").filter(|&letter| letter != left_out).collect::<Vec<_>>().join(", ")
}

/// Starts in `s`, and accepts whatever follows once it is in `bad`.
fn part(edges: &str) -> Automaton {
    automaton(&format!(
        "alphabet {ANY}\nclocks x y z\ninitial s\naccepting bad\nbad -> bad on {ANY}\n{}",
        edges.replace("; ", "\n")
    ))
}

/// Picks an occurrence of instruction `number`, resets `z` there and goes on in `in`.
fn at(number: usize, edges: &str) -> Automaton {
    part(&format!("s -> s on {ANY}; s -> in on i{number} reset z; in -> in on c, d; {edges}"))
}

/// Some token has no copy 1 later. If `spares_last`, only a token that another one follows counts.
fn lost(token: &str, spares_last: bool) -> String {
    let picked = if spares_last { "picked" } else { "wait" };
    format!(
        "in -> {picked} on {token} reset x; picked -> wait on {token} if x < 1; wait -> wait on {ANY} if x < 1; \
         wait -> bad on {ANY} if x > 1; wait -> bad on {} if x == 1",
        any_but(ANY, token)
    )
}

/// The next configuration has a token 1 after a gap between two letters of this one. If `spares_last`, only a token
/// that another one follows counts.
fn invented(number: usize, token: &str, spares_last: bool) -> String {
    let found = if spares_last { "found" } else { "bad" };
    format!(
        "s -> gap on i{number} reset x z; in -> gap on c, d reset x; gap -> wait on {ANY} reset y; \
         wait -> wait on {ANY} if y < 1; wait -> {found} on {token} if x > 1 && y < 1; found -> bad on {token}"
    )
}

/// The last token of the configuration comes again, or with `backward` the last token of the next one is a copy.
fn last_is_copied(token: &str, backward: bool) -> String {
    let others = any_but(ANY, token);
    if backward {
        format!(
            "in -> wait on {token} reset x; wait -> wait on {ANY} if x < 1; wait -> copy on {token} if x == 1; copy -> bad on {others}"
        )
    } else {
        format!(
            "in -> last on {token} reset x; last -> wait on {others}; wait -> wait on {ANY} if x < 1; wait -> bad on {token} if x == 1"
        )
    }
}

fn next_is_not(from: &str, wanted: usize) -> String {
    format!("{from} -> bad on {}", any_but(HEADS, &format!("i{wanted}")))
}

/// Each way to execute an instruction wrongly, with its name.
fn slips(number: usize, instruction: Instruction) -> Vec<(&'static str, Automaton)> {
    let mut slips = Vec::new();
    for token in ["c", "d"] {
        let grows = matches!(instruction, Increment(counter) if counter == token);
        let shrinks = matches!(instruction, Decrement(counter) if counter == token);
        slips.push(("lost token", at(number, &lost(token, shrinks))));
        slips.push(("invented token", at(number, &invented(number, token, grows))));
        if grows {
            let none =
                format!("in -> next on {HEADS}; next -> next on {}; next -> bad on {HEADS}", any_but("c, d", token));
            slips.push(("no increment", at(number, &format!("{none}; {}", last_is_copied(token, true)))));
        } else if shrinks {
            slips.push(("no decrement", at(number, &last_is_copied(token, false))));
        }
    }
    let wrong_jump = match instruction {
        IfZero(token, if_zero, otherwise) => format!(
            "s -> zero on i{number}; zero -> zero on {}; {}; in -> some on {token}; some -> some on c, d; {}",
            any_but("c, d", token),
            next_is_not("zero", if_zero),
            next_is_not("some", otherwise)
        ),
        _ => next_is_not("in", number + 1),
    };
    slips.push(("wrong jump", at(number, &wrong_jump)));
    slips
}

fn parts() -> Vec<(&'static str, Automaton)> {
    let misplaced = format!(
        "s -> s on c, d if x < 1; s -> s on {HEADS} if x == 1 reset x; s -> bad on {HEADS} if x != 1; \
         s -> bad on c, d if x >= 1; s -> late on d; late -> bad on c"
    );
    let start = format!("s -> bad on {}; s -> first on i1; first -> bad on c, d", any_but(ANY, "i1"));
    let others = any_but(ANY, "i1");
    let finite =
        format!("alphabet {ANY}\ninitial s\naccepting t\ns -> s on {ANY}\ns -> t on {others}\nt -> t on {others}");
    let shape = [("misplaced", part(&misplaced)), ("wrong start", part(&start)), ("finite", automaton(&finite))];
    shape.into_iter().chain((1..).zip(MACHINE).flat_map(|(number, instruction)| slips(number, instruction))).collect()
}

/// One round of the computation. Each letter is followed by its time within the unit, in tenths.
const ROUND: &str = "i1:0 | i2:0 c:2 | i3:0 c:2 c:4 | i4:0 c:2 c:4 d:7 | i5:0 c:2 c:4 | i6:0 c:2 | i5:0 c:2 | i6:0";

/// The word that has the configurations `first` once, and then `rest` forever.
fn encoded(first: &str, rest: &str) -> String {
    let (mut now, mut unit) = (0, 0);
    let mut ticks = |configurations: &str| {
        let mut text = String::new();
        for configuration in configurations.split('|') {
            unit += 10;
            for (letter, tenths) in configuration.split_whitespace().filter_map(|it| it.split_once(':')) {
                let then = unit + tenths.parse::<u32>().unwrap();
                text += &format!("{letter}+{}/10 ", then - std::mem::replace(&mut now, then));
            }
        }
        text
    };
    format!("{}{}({})", ticks(first), ticks(rest), ticks(rest))
}

#[test]
fn the_observer_accepts_all_but_recurring_computations() {
    let parts = parts();
    let observer = parts.iter().skip(1).fold(parts[0].1.clone(), |all, (_, part)| all.union(part));
    assert!(!accepts(&observer, &encoded(ROUND, ROUND)));
    let spoilt = |right: &str, wrong: &str| encoded(&ROUND.replacen(right, wrong, 1), ROUND);
    for (kind, word) in [
        ("misplaced", spoilt("i2:0", "i2:1")),
        ("misplaced", spoilt("c:4 d:7", "d:3 c:4")),
        ("wrong start", spoilt("i1:0", "i1:0 c:2")),
        ("wrong start", spoilt("i1:0 | ", "")),
        ("finite", encoded(ROUND, "i5:0 | i6:0")),
        ("lost token", spoilt("i4:0 c:2 c:4", "i4:0 c:2")),
        ("invented token", spoilt("i4:0 c:2", "i4:0 c:1 c:2")),
        ("no increment", spoilt("i3:0 c:2 c:4", "i3:0 c:2")),
        ("no increment", spoilt("c:4 d:7", "c:4")),
        ("no decrement", spoilt("i6:0 c:2", "i6:0 c:2 c:4")),
        ("wrong jump", spoilt("i3:0", "i4:0")),
        ("wrong jump", spoilt("i6:0 c:2 | i5:0", "i6:0 c:2 | i1:0")),
    ] {
        assert!(accepts(&observer, &word), "{kind}: {word}");
        assert!(parts.iter().any(|(name, part)| *name == kind && accepts(part, &word)), "{kind}: {word}");
    }
}
