//! Inputs, JSON and the smaller commands. The manual's examples cover their usual output.

use serde_json::{Value, json};

use crate::harness::{Scratch, run};

const COPY: &str = "exists(a) / forall(x) / exists(y) / output(h) / g = xor(x, y) / h = and(a, -g)";

#[test]
fn standard_input_and_compression_work_everywhere() {
    let scratch = Scratch::new(COPY);
    let script = r#"gzip < f > g; "$0" < g; "$0" convert --to qaiger < g | gzip | "$0" solve - --cert c.aig
        gzip < c.aig | "$0" play g - x=1; "$0" info - < g | grep format"#;
    assert_eq!(
        scratch.shell(script).out,
        "r SAT\nr SAT\na=1\ny=1\nthe matrix is true: exists wins\nformat: QCIR\n"
    );
    assert!(std::fs::read(scratch.path("c.aig")).unwrap().starts_with(b"aig "));
    scratch.shell(r#"head -c 30 g | "$0""#).assert_error("<stdin>: cannot unpack");
}

#[test]
fn json_is_one_object_with_a_version() {
    let object =
        |formula, options| serde_json::from_str::<Value>(&run(formula, options).out).unwrap();
    let solved = object(r#"exists(a"\) / output(-a"\)"#, "--json --partial-assignment --check");
    assert_eq!([&solved["format"], &solved["result"]], [&json!(1), &json!("SAT")]);
    assert_eq!(solved["assignment"], json!({"a\"\\": false}));
    assert_eq!(solved["certificate"], json!({"and_gates": 0, "checked": true}));
    assert_eq!(object(COPY, "--json --all")["cubes"], json!([{"a": true}]));
    assert_eq!(
        object(COPY, "--json --timeout 0"),
        json!({"format": 1, "result": "UNKNOWN", "reason": "timeout"})
    );
    assert_eq!(object("output(", "--json")["result"], "ERROR");
    assert_eq!(
        object(COPY, "info --json")["prefix"][1],
        json!({"quantifier": "forall", "variables": ["x"]})
    );
}

#[test]
fn play_stops_at_a_missing_move_and_refuses_bad_ones() {
    let scratch = Scratch::new(COPY);
    assert!(scratch.certified("f", ""));
    assert_eq!(scratch.run("play f c.aag").out, "a=1\nforall to move: x\n");
    scratch.run("play f c.aag z=1").assert_error("no variable `z`");
    scratch.run("play f c.aag y=1").assert_error("winner's");
    scratch.run("play f c.aag x=1 x=0").assert_error("other value");
    std::fs::write(scratch.path("bad"), "aag 0 0 0 1 0\n1\no0 result\n").unwrap();
    scratch.run("play f bad x=1").assert_error("loses");
    // This one wins the play, but only since `a` reads the later `x`.
    let peeking = Scratch::new("exists(a) / forall(x) / output(g) / g = xor(a, x)");
    std::fs::write(peeking.path("c"), "aag 1 1 0 2 0\n2\n3\n1\ni0 x\no0 a\no1 result\n").unwrap();
    let run = peeking.run("play f c x=0");
    run.assert_error("later variable `x`");
    assert_eq!(run.out, "");
    assert!(scratch.run("convert c.aag --to dot").out.contains("label=\"result\""));
}

#[test]
fn bad_usage_has_status_2() {
    for options in [
        "--timeout soon",
        "--timeout=-1",
        "--threads 0",
        "--refine best",
        "-c --json",
        "convert",
        "--frob",
    ] {
        assert_eq!(run(COPY, options).status, 2, "{options}");
    }
}

#[test]
fn completions_know_the_options() {
    assert!(Scratch::new("").run("completions bash").out.contains("--partial-assignment"));
}

#[test]
fn verbosity_shows_phases_and_techniques_and_then_refinements() {
    let scratch =
        Scratch::new("forall(1) / exists(2, 3) / output(5) / 4 = xor(1, 2) / 5 = and(3, 4)");
    let shown = |flag: &str| {
        let off = "--disable definitions --disable synthesis --threads 1";
        let run = scratch.run(&format!("solve f {off} {flag}"));
        ["solving", "variables_fixed=1", "searching", "refinement level"]
            .map(|word| run.err.contains(word))
    };
    assert_eq!(shown(""), [false; 4]);
    assert_eq!(shown("-v"), [true, true, true, false]);
    assert_eq!(shown("-vv"), [true; 4]);
}

#[test]
fn the_numbering_of_qbfcert_puts_each_variable_at_its_number() {
    let scratch = Scratch::new("forall(7) / exists(3) / output(9) / 9 = xor(7, 3)");
    assert!(scratch.certified("f", "--numbering qbfcert --check"));
    assert_eq!(scratch.text("c.aag"), "aag 7 1 0 1 1\n14\n6\n6 15 15\n");
    scratch.run("solve f --cert c.aig --numbering qbfcert").assert_error("text AIGER");
    run(COPY, "solve --cert c.aag --numbering qbfcert").assert_error("named `a`");
}

#[test]
fn a_proof_is_followed_however_its_file_arrives() {
    let scratch = Scratch::new(COPY);
    let script = r#"for name in c.aag c.aig c.aig.xz c.aag.zst; do
            "$0" solve f --cert $name; qbf-check f - --require-proof < $name
        done
        tar cf c.tar c.aig; sed 's/$/\r/' c.aag > d.aag
        qbf-check f c.tar --require-proof; qbf-check f d.aag --require-proof"#;
    assert_eq!(scratch.shell(script).out.matches("\nby proof").count(), 6);
    assert!(scratch.certified("f", "--no-hints --check"));
    assert!(scratch.shell("qbf-check f c.aag").out.contains("\nby search"));
    assert_eq!(scratch.shell("qbf-check f c.aag --require-proof").status, 1);
}
