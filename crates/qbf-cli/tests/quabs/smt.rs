//! SMT-LIB scripts, the dialogue, and explanations.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::harness::{Scratch, run};

const BYTE: &str = "(define-sort Byte () (_ BitVec 8))";

#[test]
fn a_dialogue_answers_each_command_while_its_input_is_open() {
    let scratch = Scratch::new("");
    let mut command = scratch.bash(r#"ln -s "$0" z3; exec ./z3 -smt2 -in -T:100"#);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, answer) in [
        ("(set-option :print-success true)", "success"),
        ("(set-logic AUFBV) ; a ) in a comment", "success"),
        ("(declare-fun |a b| () (_ BitVec 2))", "success"),
        ("(push 2)", "success"),
        ("(assert (forall ((x (_ BitVec 2))) (bvult x |a b|)))", "success"),
        ("(check-sat)", "unsat"),
        (
            "(get-model)",
            "(error \"there is no model: the assertions have not been found satisfiable\")",
        ),
        ("(pop 1)", "success"),
        ("(assert (! (bvugt |a b| #b01) :named big))", "success"),
        ("(minimize |a b|)", "success"),
        ("(check-sat)", "sat"),
        ("(get-value ((bvnot |a b|)))", "(((bvnot |a b|) #b01))"),
        ("(check-sat-assuming ((not big)))", "unsat"),
        ("(reset-assertions)", "success"),
        ("(declare-fun |a b| () (_ BitVec 2))", "success"),
        ("(maximize (bvneg |a b|))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value (|a b|))", "((|a b| #b01))"),
        ("(echo \"a \"\")\"\"\")", "\"a \"\")\"\"\""),
        ("(exit)", "success"),
    ] {
        writeln!(input, "{command}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer, "{command}");
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_error_ends_a_dialogue() {
    let answer = run("(assert false) / (assert (f \"x\")) / (check-sat)", "smt");
    assert_eq!((answer.status, answer.out.lines().count()), (1, 1));
    assert!(
        answer.out.starts_with("(error \"f:2:12: expected a name")
            && answer.out.contains("\"\"x\"\"")
    );
}

#[test]
fn refusals_name_the_construct() {
    let doubling = (1..60)
        .map(|k| format!("(define-fun f{k} ((x Byte)) Byte (f{0} (bvudiv (f{0} x) x)))", k - 1));
    let bomb =
        format!("(define-fun f0 ((x Byte)) Byte (bvurem x x)) {}", String::from_iter(doubling));
    for (script, words) in [
        ("(declare-const m (Array Byte Byte))", "the sort `Array` is not supported"),
        ("(declare-const n Int)", "the sort `Int` is not supported"),
        ("(declare-fun f (Byte) Byte)", "uninterpreted functions"),
        ("(assert (= x (select x x)))", "`select` is neither"),
        ("(assert (= x 5))", "integers and reals"),
        ("(assert (= x y))", "`y` is not declared"),
        ("(assert (= x #b1))", "is given (_ BitVec 8), (_ BitVec 1)"),
        ("(assert x)", "expected a truth value"),
        ("(assert (= ((_ extract 8 1) x) x))", "no bits 8 down to 1"),
        ("(declare-const x Bool)", "declared already"),
        ("(declare-const w (_ BitVec 4000000000))", "past the limit"),
        ("(declare-const w (_ BitVec 1000000)) (assert (= w (bvmul w w)))", "past the limit"),
        (&bomb, "past the limit"),
        ("(pop)", "only 0 levels"),
        ("(check-sat)", "one `check-sat`"),
        ("(minimize x)", "no objective"),
        ("(exit)", "there is no `(check-sat)`"),
        ("(assert (= x x)", "not closed"),
        ("(check-sat) (assert false) (exit)", "would not count"),
    ] {
        let answer = run(&format!("{BYTE} (declare-const x Byte) / {script} (check-sat)"), "solve");
        answer.assert_error(words);
        answer.assert_error("f:2:");
    }
}

#[test]
fn no_nesting_overflows_the_stack() {
    for (open, close) in [
        ("(not ", ")"),
        ("(let ((p (not p))) ", ")"),
        ("(exists ((q Bool)) (or q ", "))"),
        ("(forall ((q Bool)) ", ")"),
        ("(= x (ite ", " x #x01))"),
    ] {
        let [open, close] = [open, close].map(|text| text.repeat(50_000));
        let script = format!(
            "{BYTE} (declare-const x Byte) (declare-const p Bool) (assert {open}p{close}) (check-sat)"
        );
        assert_eq!(run(&script, "convert --to qcir -o out.qcir").status, 0, "{}", &open[..30]);
    }
}

#[test]
fn names_that_clash_stay_apart_in_a_certificate() {
    let script = "(declare-const |x[0]| Bool) (declare-const x (_ BitVec 1)) (declare-const || Bool)
        (declare-const result Bool) (declare-const | a\nb | Bool)
        (assert (and |x[0]| (= x #b0) || | a\nb | (forall ((x Bool)) (exists ((result Bool)) (= x result)))))
        (check-sat)";
    assert!(Scratch::new(script).certified("f", "--check"));
}

#[test]
fn parameters_come_first_among_the_inputs() {
    // The output is `a or b`.
    let circuit = "aag 3 2 0 1 1 / 2 / 4 / 7 / 6 3 5 / ";
    assert_eq!(run(circuit, "--parameters 1 --partial-assignment --check").out, "V 1 0\nr SAT\n");
    assert!(!run(circuit, "--parameters 0").truth());
    run(circuit, "--parameters 3").assert_error("has 2");
    run(circuit, "").assert_error("--parameters");
    run("output(g) / g = and()", "--parameters 1").assert_error("only an AIGER circuit");
}

#[test]
fn explanations_give_names_or_lines() {
    let shown = |needed: &str, play: &str, broken: &str| {
        format!(
            "exists loses under 2 of 3 constraints:\n{needed}a losing play:\n{play}it breaks:\n{broken}"
        )
    };
    for (formula, wanted) in [
        (
            "forall(x) / exists(y, z) / output(all) / all = and(copy, z, -y) / copy = or(-x, y)",
            shown("  copy\n  -y\n", "  forall x=1\n  exists y=1 z=1\n", "  -y\n"),
        ),
        (
            "p cnf 3 3\r\na 1 0\r\ne 2 3 0\r\n-1 2 0\r\nc a comment\r\n3 0\r\n-2 0",
            shown("  line 4\n  line 7\n", "  forall 1=1\n  exists 2=1 3=1\n", "  line 7\n"),
        ),
        (
            "(declare-const a (_ BitVec 4)) / (assert (! (= a #x9) :named nine)) / (assert (bvugt a #x0))
             (assert (bvult a #x3)) (check-sat)",
            shown("  nine\n  line 4\n", "  exists a=9\n", "  line 4\n"),
        ),
    ] {
        let answer = run(formula, "explain");
        assert_eq!((answer.status, answer.out), (20, wanted));
    }
    assert!(run("exists(a) / output(a)", "explain").truth());
}
