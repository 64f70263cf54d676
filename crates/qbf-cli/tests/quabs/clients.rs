//! Each test calls `quabs` and reads its output the way one program that uses the original does.

use qcir_parse::aiger::Aiger;

use crate::harness::{Scratch, run};

/// True, and only by 1 and not 2.
const TRUE: &str = "exists(1, 2) / forall(3) / output(5) / 4 = or(-2, 3) / 5 = and(1, 4)";
/// False, with the outer block on the losing side.
const FALSE: &str = "exists(1) / forall(2) / output(3) / 3 = xor(1, 2)";
/// False, and only by 1 and not 2.
const REFUTED: &str = "forall(1, 2) / exists(3) / output(5) / 4 = and(2, 3) / 5 = or(-1, 4)";

fn numbers<'a>(words: impl Iterator<Item = &'a str>) -> Vec<i32> {
    words.map(|word| word.parse().unwrap()).collect()
}

fn v_lines(out: &str) -> Vec<i32> {
    let lines = out.lines().filter(|line| line.starts_with('V'));
    numbers(lines.flat_map(|line| line.split(' ').skip(1).take_while(|&word| word != "0")))
}

#[test]
fn adam() {
    let file = "#QCIR-G14 6      / exists(1,2) / forall(3) / output(6)     / 4 = or(-2,3) / 5 = and() / 4 = or(-2,3) / 6 = and(1,4,5)";
    let answer = run(file, "--partial-assignment");
    assert_eq!((answer.status, v_lines(&answer.out), &*answer.err), (10, vec![1, -2], ""));
    assert_eq!(run(FALSE, "--partial-assignment").status, 20);
    let nothing_to_choose = "exists() / forall(1) / output(2) / 2 = or(1,-1)";
    assert_eq!(run(nothing_to_choose, "--partial-assignment").out, "V 0\nr SAT\n");
}

#[test]
fn bosy() {
    let file = "# λ, τ / #QCIR-G14 7 / forall(1) / exists(2, 6) / output(3) / 3 = or(4, 5) / 4 = and(1, 2) / 5 = and(-1, -2)";
    for (file, status, outputs) in
        [(file, 10, &["2", "6", "result"][..]), (FALSE, 20, &["2", "result"])]
    {
        let answer = run(file, "-c");
        assert!(answer.status == status && answer.out.starts_with("aag "));
        let circuit = Aiger::from_bytes(answer.out.as_bytes()).unwrap();
        assert!(circuit.latches.is_empty());
        assert_eq!(numbers(circuit.inputs.iter().map(|input| input.name.as_deref().unwrap())), [1]);
        assert!(
            circuit
                .outputs
                .iter()
                .map(|output| output.name.as_deref().unwrap())
                .eq(outputs.iter().copied())
        );
        assert_eq!(
            circuit.comment.lines().next(),
            Some(if status == 10 { "SAT" } else { "UNSAT" })
        );
    }
    assert!(run(TRUE, "-c --partial-assignment").out.starts_with("V 1 -2 0\naag "));
}

#[test]
fn hyperqb_1() {
    let out = run(REFUTED, "--statistics --preprocessing 0 --partial-assignment").out;
    assert_eq!(out.lines().filter(|line| line.contains("r ")).collect::<Vec<_>>(), ["r UNSAT"]);
}

#[test]
fn hyperqb_2() {
    let out = run(&format!("#QCIR-G14 / {REFUTED}"), "--partial-assignment").out;
    assert!(out.contains("r UNSAT"));
    assert_eq!(v_lines(&out), [1, -2]);
    let out = run(TRUE, "--partial-assignment").out;
    assert!(!out.contains("r UNSAT") && out.contains("r SAT"));
}

#[test]
fn q_sage() {
    assert_eq!(run(FALSE, "--partial-assignment").out.lines().next(), Some("r UNSAT"));
    let out = run(&TRUE.replace("5 =", "# goal / 5 ="), "--partial-assignment").out;
    let words: Vec<&str> = out.lines().next().unwrap().split(' ').collect();
    assert_eq!(numbers(words[1..words.len() - 1].iter().copied()), [1, -2]);
}

#[test]
fn sqval() {
    let out = run(FALSE, "--partial-assignment").out;
    assert!(out.contains("r UNSAT") && !out.contains("V "));
    let out = run(TRUE, "--partial-assignment").out;
    let first = out.lines().next().unwrap();
    assert_eq!(numbers(first[2..first.len() - 2].split(' ')), [1, -2]);
}

/// Its pattern wants a line break before `V`, which neither the original nor we print.
#[test]
fn eslim() {
    let answer = run(
        "#QCIR-G14 / exists(1, 2) / output(4) / # c / 3 = xor(1, 2) / 4 = and(3, 1)",
        "--partial-assignment",
    );
    let text = format!("\n{}", answer.out);
    let literals = text.split_once("\nV").unwrap().1.split_once('r').unwrap().0;
    assert_eq!((answer.status, numbers(literals.split_whitespace())), (10, vec![1, -2, 0]));
}

#[test]
fn certifaiger() {
    let scratch = Scratch::new("aag 3 2 0 1 1 / 2 / 4 / 6 / 6 2 4 / i0 1 x / i1 2 y");
    let answer = scratch.shell(r#"ln -s "$0" qaiger2qcir && ./qaiger2qcir f > g && "$0" g"#);
    assert_eq!((answer.status, &*answer.out), (20, "r UNSAT\n"));
}

#[test]
fn the_temporal_logic_script() {
    let out = run(REFUTED, "--partial-assignment").out;
    assert_eq!(out.split("r ").collect::<Vec<_>>(), ["V 1 -2 0\n", "UNSAT\n"]);
}

#[test]
fn the_transducer_learner() {
    let lines = |file| {
        run(file, "--preprocessing 0 --partial-assignment")
            .out
            .lines()
            .skip(1)
            .collect::<Vec<_>>()
            .join("|")
    };
    assert_eq!([lines(TRUE), lines(FALSE)], ["V 1 -2 0|r SAT", "r UNSAT"]);
}

#[test]
fn the_other_options_of_the_original_print_nothing() {
    let options = "-v --statistics --preprocessing 0 --miniscoping 1 --assignment-minimization 0 \
        --use-partial-deref 1 --num-variables 9 --num-threads 2";
    assert_eq!(run(TRUE, options).out, "r SAT\n");
}
