//! What each reader accepts and refuses. In the inputs ` / ` stands for a line break.

use qbf_testing::brute_force;
use qcir_parse::aiger::Aiger;
use qcir_parse::{ErrorKind, Format, Input, ReadError, write};

fn read(text: &str) -> Result<Input, ReadError> {
    Input::from_bytes(text.replace(" / ", "\n").as_bytes())
}

fn names(text: &str) -> Vec<String> {
    let formula = read(text).unwrap().formula;
    formula.vars().map(|var| formula.name(var).to_owned()).collect()
}

#[test]
fn accepted() {
    for (text, truth) in [
        ("# α / #QCIR-G14 1  / exists() / exists(1, 1) / output(2) / 2 = and(1)", true),
        ("#QCIR-13 / forall(1) / output(-1)", false),
        ("output(3) / forall(1) / exists(2) / 3 = AND(4) / 4 = Xor(1,2)", true),
        ("forall(x) / output(g) / g = or(x, -x) / g = or(x, -x) / g = or(-x, x)", true),
        ("forall(PC_0[10]) / exists(x') / output(g) / g = xor(PC_0[10], x')", true),
        ("forall(7) / exists(007) / output(0) / 0 = xor(7, 007)", true),
        ("exists(and, c) / output(output) / output = and(and, -c)", true),
        ("forall(1) / free(2) / output(3) / 3 = xor(1, 2)", false),
        ("#QCIR-G14 2000000000 / exists(2000000000) / output(999999999) / 999999999 = or()", false),
        (
            "output(6) / 2 = and(1) / 3 = exists(1; 2) / 4 = and(-1) / 5 = exists(1; 4) / 6 = and(3, 5)",
            true,
        ),
        ("p cnf 2 0 / e 1 0 / a 2 0", true),
        (
            "c x / p cnf 2000000000 2 / a 2000000000 0 / e 0 / e 1 0 / 1 2000000000 0 -1 / -2000000000 0",
            true,
        ),
        ("p cnf 0 1 / 0", false),
        ("p cnf 1 1 / 1 0 / % / 0", true),
        ("p cnf 1 1 / 1 0 / % made in 2020 / c more / 0", true),
        ("forall(1) / output(3) / 3 = and(1) / 4 = and(unreached)", false),
        ("aag 9 2 0 1 2 0 0 / 2 / 4 / 19 / 18 7 7 / 6 2 4 / i0 1 x / i1 2 y / c / any", false),
        ("aag 2000000000 0 0 1 0 / 1", true),
        ("aig 3 2 0 1 1 / 6 / \x02\x02i0 0 / i1 0", true),
    ] {
        assert_eq!(brute_force(&read(text).expect(text).formula), truth, "{text}");
    }
}

#[test]
fn refused_with_place_and_cause() {
    for (text, position, cause) in [
        ("", (1, 1), "empty"),
        ("exists(1)", (1, 10), "no `output"),
        ("exists(1) / output(3) / 2 = and(1)", (2, 8), "neither declared nor defined"),
        ("exists(1) / output(2) / 2 = and(1) / 2 = or(1)", (4, 1), "(line 3 and line 4)"),
        ("output(2) / 2 = and(3) / 3 = and(2)", (2, 1), "cycle"),
        ("exists(1) / forall(2, 1) / output(1)", (2, 11), "two blocks"),
        ("exists(1) / output(1) / 1 = and()", (3, 1), "both a gate and a variable"),
        ("output(2) / 1 = and() / 2 = forall(1; 1)", (3, 1), "both a gate and a variable"),
        ("exists(1) / output(1) / output(-1)", (3, 8), "second output"),
        ("output(2) / 2 = xor(1, 1, 1)", (2, 5), "takes 2 operands"),
        ("output(2) / 2 = nand(1)", (2, 5), "unknown gate type"),
        ("output(2) / 2 = and(é, --1)", (2, 13), "found `-`"),
        ("output(2) / 2 = and(1 3)", (2, 11), "expected `,` or `)`"),
        ("output(2) / 2 = and(1,)", (2, 11), "found `)`"),
        ("output(2) / 2 = and(1,", (2, 11), "end of the file"),
        ("exists(1) / output(2) / 2 = and(\u{2212}1)", (3, 9), "unusual blank or dash"),
        ("forall(1) / output(3) / 3 = xor(1, 2)", (3, 12), "`2` is neither declared nor defined"),
        ("exists(call, coin) / output(g) / g = or(call, cion)", (3, 14), "is `coin` meant?"),
        ("exists(a, b) / output(g) / g = or(a, B)", (3, 11), "is `b` meant?"),
        ("output(g) / q = forall(x; x) / g = or(q, x)", (2, 12), "outside the quantifier gates"),
        ("p wcnf 1 1 5 / 5 1 0", (1, 1), "DIMACS header"),
        ("c weights / p wcnf 1 1 5 / 5 1 0", (2, 1), "DIMACS header"),
        (
            "HOA: v1 / States: 1",
            (1, 1),
            "is in HOA, but QCIR or QDIMACS or QAIGER or SMT-LIB is needed",
        ),
        ("// a net / .type LPN", (1, 1), "is in APT"),
        ("output(q) / q = forall(x; a) / a = or(x, b)", (3, 11), "--lenient"),
        ("exists(1) / depend(2, 1) / output(2)", (2, 1), "not a universal variable"),
        ("forall(1) / depend(2, 3) / output(2)", (2, 1), "not a declared variable"),
        ("forall(1) / depend() / output(1)", (2, 1), "takes a variable"),
        ("forall(1) / depend(2) / output(3) / 3 = exists(4; 2)", (2, 1), "quantifier gates"),
        ("p cnf 1 1 / 1 0 / % / -1 0", (3, 1), "clauses follow"),
        ("p cnf 1 1 / 1 0 / % -1 0", (3, 1), "clauses follow"),
        ("p cnf 1 1 / 1 0 / % / 0 / 0", (3, 1), "clauses follow"),
        ("e 1 0 / 1 0", (1, 1), "header"),
        ("p cnf 1 2 / 1 0", (2, 4), "cut off"),
        ("p cnf 2 1 / 1 2", (2, 4), "closing `0`"),
        ("p cnf 1 1 / e 1 0 / a 1 0 / 1 0", (3, 3), "two blocks"),
        ("p cnf 2 1 / e 1 0 / d 2 1 0 / 1 0", (3, 1), "not a universal variable"),
        ("p cnf 2 1 / a 1 0 / d 2 3 0 / 1 0", (3, 1), "not declared"),
        ("p cnf 2 1 / a 1 0 / d 1 0 / 1 0", (3, 3), "two blocks"),
        ("p cnf 1 1 / 99999999999 0", (2, 1), "32-bit"),
        ("aag 1 1 0 1 0 / 2", (2, 1), "cut off"),
        ("aag 2 1 0 1 0 / 2 / 4", (3, 1), "not defined"),
        ("aag 2 2 0 1 0 / 2 / 2 / 2", (3, 1), "already defined on line 2"),
        ("aag 2 0 0 1 2 / 2 / 2 4 4 / 4 2 2", (3, 1), "cycle"),
        ("aag 1 1 0 1 0 / 2 / 2 / i1 0 x", (4, 1), "past the header"),
        ("aag 1 1 0 1 0 / 2 / 2 / i0 x", (4, 1), "LEVEL NAME"),
        ("aag 1 1 0 1 0 / 2 / 2 / é", (4, 1), "expected a symbol"),
        ("aag 1 0 1 1 0 / 2 3 / 2", (1, 1), "latch"),
    ] {
        let error = read(text).expect_err(text);
        assert_eq!(error.position(), Some(position), "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }
    assert!(read("aig 1 0 0 1 1 / 2 / \0\0").unwrap_err().cause().contains("cycle"));
}

#[test]
fn the_mark_stands_under_the_place() {
    let error = read("output(2)\r\n2 =\tand(1;").unwrap_err().in_file("f".as_ref());
    let expected = "f:2:10: expected `,` or `)`, found `;`\n 2 | 2 = and(1;\n   |          ^";
    assert_eq!(format!("{error:#}"), expected);
}

#[test]
fn only_qdimacs_has_undeclared_variables() {
    let input = read("p cnf 2 1 / a 1 0 / 1 2 0").unwrap();
    assert!(input.warnings[0].ends_with(": `2`"), "{:?}", input.warnings);
    let plain = read("p cnf 9 1 / 1 0").unwrap();
    assert_eq!(
        (plain.format, plain.warnings),
        (Format::Qdimacs { variables: 9, clauses: 1 }, vec![])
    );
}

#[test]
fn copies_get_the_documented_names() {
    assert_eq!(
        names("exists(x) / output(h) / g = forall(x; x) / h = xor(g, x)"),
        ["x", "x@2", "x@3"]
    );
    assert_eq!(names("exists(1) / output(5) / 2 = forall(1; 1) / 5 = xor(2, 1)"), ["1", "6", "7"]);
}

#[test]
fn limits_are_named() {
    let all = (0..60).map(|i| format!("x{i}")).collect::<Vec<_>>().join(",");
    let nest: String = (0..60)
        .map(|i| format!("q{i} = exists(x{i}; g{i}) / g{} = xor(q{i}, y) / ", i + 1))
        .collect();
    for text in [
        &format!("output(g60) / g0 = and({all}) / {nest}"),
        "aig 2000000000 2000000000 0 0 0",
        "aig 100000000 100000000 0 0 0",
    ] {
        assert_eq!(read(text).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn aiger_is_renumbered_and_keeps_latches_symbols_and_comment() {
    let text =
        b"aag 9 1 1 1 2\r\n18\r\n4 7 1\r\n6\r\n6 2 4\r\n2 18 5\r\nl0 a b\r\nc\r\none\r\ntwo\r\n";
    let aiger = Aiger::from_bytes(text).unwrap();
    assert_eq!(aiger.ands, [[2, 5], [6, 4]]);
    let latch = &aiger.latches[0];
    assert_eq!((latch.next, latch.reset, latch.name.as_deref()), (9, Some(true), Some("a b")));
    assert_eq!((aiger.renumbered(3), aiger.renumbered(8)), (Some(7), None));
    assert_eq!(aiger.comment, "one\ntwo\n");
}

#[test]
fn names_stay_text_in_dot() {
    let mut out = Vec::new();
    write::dot(&read(r#"exists(a"\N&lt) / output(a"\N&lt)"#).unwrap().formula, &mut out).unwrap();
    assert!(String::from_utf8(out).unwrap().contains(r#"label="a\"\\N&amp;lt""#));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    qbf_output::write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let failing = |out: &mut dyn std::io::Write| {
        out.write_all(b"new").and(Err(std::io::Error::other("full")))
    };
    assert!(qbf_output::write_atomically(&path, failing).is_err());
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn what_is_only_probably_damaged_is_accepted_on_request() {
    let mut options = qcir_parse::ReadOptions::default();
    options.lenient = true;
    for text in ["p cnf 1 2\n1 0", "exists(x)\noutput(a)\na = and(b, c)"] {
        assert_eq!(options.read(text.as_bytes()).unwrap().warnings.len(), 1);
    }
    assert!(options.read(b"p cnf 2 1\n1 2").is_err());
}

#[test]
fn qdimacs_that_is_written_keeps_to_the_grammar() {
    for (text, expected) in [
        ("output(g) / g = and()", "p cnf 1 1 / e 1 0 / 1 0"),
        ("exists(1) / output(2) / 2 = and()", "p cnf 2 1 / e 1 2 0 / 2 0"),
        ("p cnf 1 2 / e 1 0 / 1 0 / 0", "p cnf 2 3 / e 1 2 0 / 1 0 / -2 0 / 2 0"),
        ("forall(1) / output(1)", "p cnf 2 2 / a 1 0 / e 2 0 / 1 0 / 1 2 0"),
    ] {
        let mut out = Vec::new();
        write::qdimacs(&read(text).unwrap().formula, &mut out).unwrap();
        assert_eq!(String::from_utf8(out).unwrap().trim_end().replace('\n', " / "), expected);
    }
}

#[test]
fn names_stay_text_in_verilog() {
    let text =
        "aag 4 2 1 2 1\n2\n4\n6 9 1\n8\n1\n8 6 3\ni0 clk\ni1 a `b` //é\nl0 n4\no0 wire\no1 clk\n";
    let mut out = Vec::new();
    write::circuit(&Aiger::from_bytes(text.as_bytes()).unwrap(), "v", "top", &mut out).unwrap();
    let expected = r"module top(
  input \clk ,
  input \a%20%60b%60%20%2F/%C3%A9 ,
  output \wire ,
  output \clk_1 ,
  input \clk_2 );
  reg \n4 = 1'b1;
  wire \n4_3 = \n4  & ~\clk ;
  assign \wire = \n4_3 ;
  assign \clk_1 = ~1'b0;
  always @(posedge \clk_2 ) \n4 <= ~\n4_3 ;
endmodule
";
    assert_eq!(String::from_utf8(out).unwrap(), expected);
}
