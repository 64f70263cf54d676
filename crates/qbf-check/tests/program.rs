//! The `qbf-check` program. In the inputs ` / ` stands for a line break.

use std::path::Path;
use std::process::Command;

use qbf_testing::proof::Token::{self, Literal, Number};
use qbf_testing::proof::pack;

const COPY: &str = "forall(x) / exists(y) / output(-g) / g = xor(x, y)";
const GUESS: &str = "exists(y) / forall(x) / output(-g) / g = xor(x, y)";
const NUMBERED: &str = "p cnf 7 2 / a 7 0 / e 3 0 / 7 -3 0 / -7 3 0";
const Y_IS_X: &str = "aag 1 1 0 2 0 / 2 / 2 / 1 / i0 x / o0 y / o1 result";

/// The function mentions a later variable, but is constant.
const BLIND: (&str, &str) = (
    "exists(y) / forall(x) / output(y)",
    "aag 2 1 0 2 1 / 2 / 5 / 1 / 4 2 3 / i0 x / o0 y / o1 result",
);
/// The empty clause, by the three gates of `COPY` and the two values of `x`.
const STEPS: [Token; 9] = [
    Number(2),
    Number(0),
    Number(3),
    Literal(6),
    Literal(8),
    Literal(10),
    Number(0),
    Number(1),
    Literal(2),
];

fn proved(step: &[Token]) -> String {
    format!("{Y_IS_X} / c / {}", pack(&[step.to_vec()]))
}

fn run_in(folder: &Path, formula: &str, certificate: &str, options: &[&str]) -> (i32, String) {
    std::fs::write(folder.join("f"), formula.replace(" / ", "\n")).unwrap();
    std::fs::write(folder.join("c"), certificate.replace(" / ", "\n")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-check"));
    let output = command.current_dir(folder).args(["f", "c"]).args(options).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

fn run(formula: &str, certificate: &str, options: &[&str]) -> (i32, String) {
    run_in(tempfile::tempdir().unwrap().path(), formula, certificate, options)
}

/// A false formula with only existential variables, whose certificate is empty and hard to check.
fn pigeons(holes: usize) -> (String, &'static str) {
    let var = |pigeon, hole| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| format!("{} ", var(pigeon, hole))).collect());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            clauses.push(format!("-{} -{} ", var(pigeon, hole), var(other, hole)));
        }
    }
    (
        format!("p cnf 0 {}\n{}0\n", clauses.len(), clauses.join("0\n")),
        "aag 0 0 0 1 0 / 0 / o0 result",
    )
}

#[test]
fn verdicts_and_reasons() {
    let named_result = "forall(x) / exists(result) / output(-g) / g = xor(x, result)";
    let ignores_x = "forall(a) / exists(y) / forall(x) / output(y)";
    for (formula, certificate, status, words) in [
        (COPY, Y_IS_X, 0, "VALID Skolem"),
        (GUESS, "aag 1 1 0 2 0 / 2 / 3 / 0 / i0 y / o0 x / o1 result", 0, "VALID Herbrand"),
        (COPY, "aig 1 1 0 2 0 / 2 / 1 / i0 x / o0 y / o1 result / cn\0\0", 0, "VALID"),
        (COPY, "aag 1 1 0 1 0 / 2 / 2 / i0 1 x / o0 2 y", 0, "VALID Skolem"),
        (named_result, &Y_IS_X.replace('y', "result"), 0, "VALID"),
        (
            ignores_x,
            "aag 2 1 0 2 1 / 2 / 5 / 1 / 4 2 3 / i0 x / o0 y / o1 result",
            0,
            "semantically",
        ),
        (GUESS, Y_IS_X, 1, "INVALID the function for `y` depends on the later variable `x`"),
        (GUESS, "aag 1 1 0 1 0 / 2 / 2 / i0 1 x / o0 0 y", 1, "later variable"),
        (COPY, "aag 0 0 0 2 0 / 1 / 1 / o0 y / o1 result", 1, "losing play: x=0 y=1"),
        (COPY, "aag 0 0 0 1 0 / 1 / o0 result", 1, "loses a play"),
        (COPY, "aag 0 0 0 1 0 / 0 / o0 result", 1, "loses a play"),
        (COPY, "aag 0 0 0 0 0", 2, "`result`"),
        (COPY, "aag 1 1 0 1 0 / 2 / 2 / i0 x / o0 y", 0, "VALID Skolem"),
        (COPY, r"aag 1 1 0 2 0 / 2 / 1 / 2 / i0 \x / o0 result / o1 \y", 0, "VALID"),
        (NUMBERED, "aag 7 1 0 1 1 / 14 / 6 / 6 14 1", 0, "VALID Skolem"),
        (NUMBERED, "aag 7 1 0 1 1 / 14 / 6 / 6 15 1", 1, "loses a play"),
        (NUMBERED, "aag 7 1 0 1 1 / 6 / 14 / 14 6 1", 1, "loses a play"),
        (NUMBERED, "aag 1 1 0 2 0 / 2 / 2 / 1", 2, "unreadable"),
        (NUMBERED, "aag 7 1 0 1 0 / 14 / 14", 2, "unreadable"),
        (COPY, &Y_IS_X.replace("/ 1 /", "/ 0 /"), 1, "`x` is not existential"),
        (COPY, &Y_IS_X.replace("/ 1 /", "/ 2 /"), 1, "not a constant"),
        (COPY, &Y_IS_X.replace("o0 y", "o0 z"), 2, "`z` is no variable"),
        (COPY, &Y_IS_X.replace("o0 y", "o0 x"), 1, "named twice"),
        (COPY, &Y_IS_X.replace("i0 x / ", ""), 2, "no name"),
        (COPY, "aag 1 0 1 1 0 / 2 3 / 1 / o0 result", 1, "latches"),
        (COPY, "aag 1 1 0 2 0 / 2 / 2", 2, "c:3:1: the file ends"),
        (COPY, "aag 1 0 0 2 1 / 2 / 1 / 2 2 2 / o0 y / o1 result", 2, "cycle"),
        ("output(", Y_IS_X, 2, "f:1:8"),
    ] {
        let (found, text) = run(formula, certificate, &[]);
        assert!(found == status && text.contains(words), "{certificate}: {found} {text}");
    }
}

#[test]
fn json_has_a_version_and_the_play() {
    let (_, text) = run(COPY, "aag 0 0 0 2 0 / 1 / 1 / o0 y / o1 result", &["--json"]);
    let object: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!((&object["format"], &object["result"]), (&1.into(), &"INVALID".into()));
    assert_eq!(object["play"], serde_json::json!({"x": false, "y": true}));
}

#[test]
fn the_verdict_names_its_method_and_a_proof_can_be_required() {
    let (good, bad) = (proved(&STEPS), proved(&[2, 0, 0, 0, 0].map(Number)));
    let saved = ["\r\n", "\r"].map(|end| good.replace(" / ", "\n").replace('\n', end));
    for certificate in [&good, &saved[0], &saved[1], &format!("\u{feff}{good}")] {
        let (status, text) = run(COPY, certificate, &["--require-proof"]);
        assert!(status == 0 && text.contains("by proof"), "{text}");
    }
    assert!(run(COPY, &good, &["--json"]).1.contains(r#""method":"proof""#));
    for ((formula, certificate), cause) in [
        ((COPY, Y_IS_X), "has none"),
        ((COPY, &bad), "at step 1, a lemma does not follow"),
        ((COPY, &format!("{good}?")), "not Base64"),
    ] {
        assert!(run(formula, certificate, &[]).1.contains("by search"));
        assert!(run(formula, certificate, &["--json"]).1.contains(r#""method":"search""#));
        let (status, text) = run(formula, certificate, &["--require-proof", "--json"]);
        assert!(status == 1 && text.contains(cause) && text.contains("unproved"), "{text}");
    }
    assert!(run(COPY, &bad, &[]).1.contains("the proof fails at step 1"));
}

#[test]
fn a_hard_check_gives_up_and_leaves_no_proof() {
    let (folder, (formula, certificate)) = (tempfile::tempdir().unwrap(), pigeons(14));
    let options = ["--timeout", "0.3", "--cnf", "cnf", "--proof", "lrat"];
    let (status, text) = run_in(folder.path(), &formula, certificate, &options);
    assert!(status == 3 && text.starts_with("UNKNOWN"), "{text}");
    assert!(
        folder
            .path()
            .read_dir()
            .unwrap()
            .all(|entry| ["f", "c", "cnf"].map(Into::into).contains(&entry.unwrap().file_name()))
    );

    let formula = qcir_parse::read(formula.as_bytes()).unwrap();
    let mut options = qbf_check::Options::default();
    options.timeout = Some(std::time::Duration::from_millis(300));
    let verdict = qbf_check::check(&formula, certificate.replace(" / ", "\n").as_bytes(), &options);
    assert_eq!(verdict.unwrap(), qbf_check::Verdict::Unknown);
}

#[test]
fn the_proof_refutes_the_cnf() {
    let (hard, empty) = pigeons(6);
    for (formula, certificate) in [(COPY, Y_IS_X), (COPY, &proved(&STEPS)), BLIND, (&hard, empty)] {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(
            run_in(folder.path(), formula, certificate, &["--cnf", "cnf", "--proof", "lrat"]).0,
            0
        );
        let [cnf, lrat] =
            ["cnf", "lrat"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
        qbf_testing::lrat::refutes(&cnf, &lrat).unwrap();
    }
}

#[test]
fn the_checker_does_not_depend_on_the_solver() {
    let lock =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../Cargo.lock"))
            .unwrap();
    let mut reached = vec!["qbf-check"];
    let mut next = 0;
    while let Some(name) = reached.get(next).copied() {
        let packages =
            lock.split("[[package]]").filter(|entry| entry.contains(&format!("name = \"{name}\"")));
        for line in packages.flat_map(str::lines).filter_map(|line| line.strip_prefix(" \"")) {
            reached.extend(line.split([' ', '"']).next().filter(|name| !reached.contains(name)));
        }
        next += 1;
    }
    assert!(reached.contains(&"qcir-parse") && reached.contains(&"nom"));
    assert!(
        ["qbf-core", "qbf-cert", "qbf-graph", "qbf-sat"].iter().all(|name| !reached.contains(name))
    );
}
