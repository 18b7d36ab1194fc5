//! Tests of parsing formulas and expressions, and of the error messages.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::logic::{ExprKind, Literal, nearest};

fn shape(text: &str, logic: Logic) -> String {
    parse(text, logic).unwrap_or_else(|error| panic!("{}", error.render(text, "-p"))).formula.to_string()
}

/// The message, and the text that it points at.
fn error(text: &str, logic: Logic) -> (String, &str) {
    let error = parse(text, logic).unwrap_err();
    (error.message, &text[error.span.start..error.span.end])
}

#[test]
fn ltl_operators_bind_as_documented() {
    for (text, expected) in [
        ("G balance >= 0", "G (balance >= 0)"),
        ("!x == 3", "!(x == 3)"),
        ("[]<>a", "G F (a)"),
        ("GF\"a\"", "G F (\"a\")"),
        ("a U b R c W d", "((a) U ((b) R ((c) W (d))))"),
        ("F a U b", "(F (a) U (b))"),
        ("a & b U c | d => e <-> f", "(((((a) && ((b) U (c))) || (d)) -> (e)) <-> (f))"),
        ("a -> b -> c", "((a) -> ((b) -> (c)))"),
        ("G(x<-1->y)", "G ((x < -1) -> (y))"),
        ("G (a + b) * 2 > c", "G ((a + b) * 2 > c)"),
        ("G ((mask & 1 ^ k) == 0 & ok)", "G (((mask & 1 ^ k) == 0) && (ok))"),
        ("F (double) hits / n > .5", "F ((double) hits / n > 0.5)"),
        ("G board[0] + head.size == Main.main::i", "G (board[0] + head.size == Main.main::i)"),
        ("G (X < 3 U G.size(1, 'a') > F[0])", "G ((X < 3) U (G.size(1, 'a') > F[0]))"),
        ("X - 1 > 0 && G -x < R", "((X - 1 > 0) && G (-x < R))"),
        ("G (A && AGE > 1 && R == 2)", "G ((A) && (AGE > 1) && (R == 2))"),
        ("!thrown(java.io.IOException) U 2 < returned(f)", "(!(thrown(java.io.IOException)) U (returned(f) > 2))"),
        ("G (\"a\" -> F[<=0.35s] end)", "G ((\"a\") -> F[<=350ms] (end))"),
        ("G[<2 us] true", "G[<2000ns] true"),
    ] {
        assert_eq!(shape(text, Logic::Ltl), expected, "{text}");
    }
}

#[test]
fn ctl_takes_the_usual_spellings() {
    for (text, expected) in [
        ("AG EF x == 2", "AG EF (x == 2)"),
        ("AGEF a", "AG EF (a)"),
        ("A G (a -> E [ F b ])", "AG ((a) -> EF (b))"),
        ("A(a && b U EX c)", "A(((a) && (b)) U EX (c))"),
        ("E[a R A[0]]", "E((a) R (A[0]))"),
        ("AGE(a W b)", "AG E((a) W (b))"),
    ] {
        assert_eq!(shape(text, Logic::Ctl), expected, "{text}");
    }
}

#[test]
fn errors_point_at_their_cause() {
    for (text, logic, says, at) in [
        ("G (a U", Logic::Ltl, "never closed", "("),
        ("G x = 3", Logic::Ltl, "unexpected character", "="),
        ("a U U b", Logic::Ltl, "expected a proposition", "U"),
        ("G", Logic::Ltl, "found the end", ""),
        ("a and b", Logic::Ltl, "expected an operator", "and"),
        ("AG a", Logic::Ltl, "is CTL", "AG"),
        ("AG F a", Logic::Ctl, "needs `A` or `E`", "F"),
        ("AG (a U b)", Logic::Ctl, "its own `A` or `E`", "U"),
        ("G called(send())", Logic::Ltl, "takes one name", "called(send())"),
        ("G returned(f) + 1 > 2", Logic::Ltl, "larger expression", "returned(f)"),
        ("F[<=3 days] a", Logic::Ltl, "expected a time", "3 days"),
        ("G x < 99999999999999999999", Logic::Ltl, "not a number", "99999999999999999999"),
        ("G (x & 1)", Logic::Ltl, "not a condition", "1"),
    ] {
        let (message, pointed) = error(text, logic);
        assert!(message.contains(says) && pointed == at, "{text}: {message} at `{pointed}`");
    }
    let rendered = parse("G é = 3", Logic::Ltl).unwrap_err().render("G é = 3", "-p");
    assert!(rendered.contains("-p:1:5") && rendered.contains("compare with `==`"), "{rendered}");
}

#[test]
fn warns_where_prism_reads_otherwise() {
    let warnings = |text| parse(text, Logic::Ltl).unwrap().warnings;
    assert!(warnings("F a & b")[0].message.contains("`(F a) & b`"));
    assert_eq!(warnings("c && !G x > 0 || y > 0").len(), 1);
    for plain in ["(F a) & b", "F (a & b)", "F a & F b", "b & F a", "!a & b"] {
        assert_eq!(warnings(plain), [], "{plain}");
    }
}

#[test]
fn literals_have_their_java_values() {
    for (text, expected) in [
        ("-2147483648", Literal::Int(i32::MIN)),
        ("2147483648", Literal::Long(1 << 31)),
        ("0xFFFF_FFFF", Literal::Int(-1)),
        ("0x1e", Literal::Int(30)),
        ("017L", Literal::Long(15)),
        ("0b101", Literal::Int(5)),
        ("1e-3f", Literal::Float(0.001)),
        ("2d", Literal::Double(2.0)),
        ("'\\n'", Literal::Char(10)),
        ("\"\\u00e9\\\"\"", Literal::String("é\"".into())),
    ] {
        assert_eq!(parse_expr(text).unwrap().kind, ExprKind::Literal(expected), "{text}");
    }
    assert_eq!(parse_expr("(a>b?a:b)|1").unwrap().to_string(), "(a > b ? a : b) | 1");
}

#[test]
fn refuses_what_is_past_the_limits() {
    for (text, says) in [
        ("a".repeat(MAX_LENGTH + 1), "bytes"),
        ("a & ".repeat(MAX_TOKENS) + "a", "tokens"),
        ("(".repeat(1000) + "a" + &")".repeat(1000), "levels"),
        ("X".repeat(1000) + " a", "levels"),
        ("!".repeat(1000) + "a", "levels"),
        ("a U ".repeat(1000) + "a", "levels"),
        ("a + ".repeat(1000) + "a > 0", "levels"),
        ("a".to_owned() + &".b".repeat(1000), "levels"),
    ] {
        assert!(error(&text, Logic::Ltl).0.contains(says), "{says}");
    }
    assert!(parse(&("(".repeat(MAX_DEPTH) + "a" + &")".repeat(MAX_DEPTH)), Logic::Ltl).is_ok());
}

#[test]
fn suggests_only_near_names() {
    assert_eq!(nearest("deliverd", ["sent", "delivered", "deliver_all"]), Some("delivered"));
    assert_eq!(nearest("Balance", ["balance"]), Some("balance"));
    assert_eq!(nearest("count", ["random", "main"]), None);
}

#[test]
fn mutated_formulas_parse_or_fail_cleanly() {
    let seeds = [
        "G (called(send) -> F[<=1.5s] returned(A.send) == false)",
        "!thrown(java.io.IOException) U (board[i + 1] & 0xFF) >= (long) main::k W \"é\\n\"",
        "AG (EF tokens(1, 'c') > -2e3 && E[a U A(b R !c)]) <-> end",
    ];
    let pieces =
        ["(", ")", "[", "]", "\"", "'", "\\", " ", "U", "X", "A", "E", "-", ".", "::", "0x", "é", "<", "?", ":"];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text = (*seeds.choose(&mut random).unwrap()).to_owned();
        for _ in 0..random.random_range(1..4) {
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let end = text.floor_char_boundary(start + random.random_range(0..4));
            text.replace_range(start..end, if random.random() { pieces.choose(&mut random).unwrap() } else { "" });
        }
        for logic in [Logic::Ltl, Logic::Ctl] {
            match parse(&text, logic) {
                Ok(parsed) => {
                    let printed = parsed.formula.to_string();
                    // A field named like an operator cannot always stand alone in parentheses.
                    if let Ok(again) = parse(&printed, logic) {
                        assert_eq!(again.formula.to_string(), printed, "{text}");
                        accepted += 1;
                    }
                }
                Err(error) => assert!(error.render(&text, "-p").contains("-p:1:"), "{text}"),
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
