//! Small inputs aimed at the kinds of fault that users of other solvers have reported.

use qbf_core::{Refinement, Technique};

use crate::harness::{Scratch, run};

#[test]
fn verdicts_have_valid_certificates() {
    for (formula, truth) in [
        // A gate that holds a literal and its complement.
        ("forall(1) / exists(2) / output(4) / 3 = and(2, 1, -2) / 4 = or(3, 1)", false),
        ("exists(1) / forall(2) / output(4) / 3 = or(2, 1, -2) / 4 = and(3, 1)", true),
        ("exists(1) / output(2) / 2 = xor(1, 1)", false),
        // An irrelevant variable, other names, another order.
        ("exists(1) / forall(9, 2) / output(3) / 3 = xor(1, 2)", false),
        ("exists(1) / forall(2) / output(3) / 3 = xor(1, 2)", false),
        ("exists(z) / forall(a, b) / output(g) / g = xor(a, z)", false),
        // Headers, blank lines and empty structures.
        ("#QCIR-G14 / exists(1) / output(1)", true),
        ("#QCIR-14 /  / forall(1) /  / output(1)", false),
        ("output(1) / 1 = and()", true),
        ("p cnf 2 0 / e 1 0 / a 2 0", true),
        // A name bound twice, and a negated quantifier gate.
        (
            "output(6) / 2 = and(1) / 3 = exists(1; 2) / 4 = and(-1) / 5 = exists(1; 4) / 6 = and(3, 5)",
            true,
        ),
        ("output(4) / 2 = and(1) / 3 = exists(1; 2) / 4 = and(-3)", false),
    ] {
        assert_eq!(Scratch::new(formula).certified("f", ""), truth, "{formula}");
    }
}

#[test]
fn combinations_of_techniques_are_certified() {
    let scratch = Scratch::new(
        "exists(1) / forall(2) / exists(3) / output(5) / 4 = xor(2, 3) / 5 = and(-1, 4)",
    );
    let extras = [
        "",
        "--no-hints",
        "--minimize=0.1",
        "--threads 1",
        "--threads 3 --seed 7",
        "--all",
        "--check",
    ];
    let pairs = Refinement::ALL.iter().flat_map(|refine| extras.map(|extra| (refine, extra)));
    let (mut others, count) = (pairs.cycle(), Technique::ALL.len() as u32);
    // All sets would double the time with each new technique. These have up to three on, or off.
    let is_tried = |set: &u32| set.count_ones().min(count - set.count_ones()) <= 3;
    for set in (0..1 << count).filter(is_tried) {
        let off = Technique::ALL.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 1);
        let off: String = off.map(|(_, technique)| format!(" --disable {technique}")).collect();
        let (refine, extra) = others.next().unwrap();
        assert!(scratch.certified("f", &format!("--refine {refine}{off} {extra}")));
    }
}

#[test]
fn values_follow_the_users_prefix() {
    for (formula, expected) in [
        ("forall(1) / exists(2, 3) / output(5) / 4 = or(1, 2) / 5 = and(4, 3)", "r SAT\n"),
        (
            "exists(1, 2) / forall(3) / output(5) / 4 = or(-2, 3) / 5 = and(1, 4)",
            "V 1 -2 0\nr SAT\n",
        ),
        ("forall(1) / output(2) / 2 = and(1)", "V -1 0\nr UNSAT\n"),
        ("exists(a) / output(h) / g = exists(b; b) / h = and(a, g)", "V a 0\nr SAT\n"),
        ("p cnf 3 2 / e 1 2 0 / a 3 0 / 1 0 / -2 3 0", "s cnf 1 3 2\nV 1 0\nV -2 0\n"),
        ("p cnf 1 2 / 1 0 / -1 0", "s cnf 0 1 2\n"),
    ] {
        assert_eq!(run(formula, "--partial-assignment").out, expected, "{formula}");
    }
}

#[test]
fn the_value_line_is_complete_and_wins() {
    for body in ["and()", "or(1, -1)", "xor(1, 2)"] {
        let out =
            run(&format!("exists(1, 2) / output(3) / 3 = {body}"), "--partial-assignment").out;
        let ["V", first, second, "0", "r", "SAT"] = out.split_whitespace().collect::<Vec<_>>()[..]
        else {
            panic!("{out}")
        };
        assert_eq!([first, second].map(|literal| literal.trim_start_matches('-')), ["1", "2"]);
        assert!(
            run(
                &format!("exists(1, 2) / output(4) / 3 = {body} / 4 = and(3, {first}, {second})"),
                ""
            )
            .truth()
        );
    }
}

#[test]
fn each_output_option_works_alone() {
    for option in [
        "-c",
        "--partial-assignment",
        "--all",
        "--json",
        "--check",
        "--statistics",
        "--minimize",
        "--no-hints",
        "--cert -",
    ] {
        assert!(run("exists(1) / output(1)", &format!("solve {option}")).truth(), "{option}");
    }
}

#[test]
fn the_first_screen_of_help_shows_how_to_get_evidence() {
    let help = Scratch::new("").run("--help").out.lines().take(10).collect::<String>();
    assert!(help.contains("--partial-assignment") && help.contains("--cert"));
}

#[test]
fn an_undeclared_variable_is_refused_or_on_request_outermost_and_named() {
    let formula = "forall(1) / output(3) / 3 = xor(1, 2)";
    run(formula, "").assert_error("`2` is neither declared nor defined");
    let answer = run(formula, "--lenient");
    assert!(
        answer.out == "r UNSAT\n"
            && answer.err.starts_with("warning")
            && answer.err.contains("`2`")
    );
}

#[test]
fn ambiguous_files_are_refused() {
    run("exists(1) / output(2) / 2 = and(1) / 2 = or()", "")
        .assert_error("f:4:1: `2` is defined twice");
    run("exists(1) / forall(1) / output(1)", "").assert_error(" 2 | forall(1)\n   |        ^");
}

#[test]
fn bad_paths_are_named() {
    let scratch = Scratch::new("exists(1) / output(1)");
    scratch.run("solve missing.qcir").assert_error("missing.qcir");
    scratch.run("solve missing.qcir --cert no/such.aag").assert_error("cannot write no/such.aag");
    scratch.run("solve f --cert ./f").assert_error("cannot write ./f");
    scratch.run("solve f --cert .").assert_error("directory");
    assert_eq!(scratch.files(), ["f"]);
}
