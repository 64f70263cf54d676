//! Extreme shapes are solved and checked within 2 GiB of address space, with as many threads as fit.

use std::fmt::Write;

use crate::harness::{Run, Scratch};

fn capped(formula: &str) -> Run {
    Scratch::new(formula)
        .shell(r#"ulimit -v 2097152; "$0" solve f --check --threads 4 --timeout 300"#)
}

fn list(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(",")
}

#[test]
fn a_chain_of_a_million_gates() {
    const LAST: usize = 1_000_004;
    let mut text = format!("forall(1,2) / exists(3,4) / output({LAST})\n");
    for gate in (5..=LAST).rev() {
        writeln!(
            text,
            "{gate} = {}({},{})",
            ["and", "or", "xor"][gate % 3],
            gate - 1,
            1 + gate % 4
        )
        .unwrap();
    }
    let truth =
        qbf_testing::brute_force(&qcir_parse::read(text.replace(" / ", "\n").as_bytes()).unwrap());
    assert_eq!(capped(&text).truth(), truth);
}

#[test]
fn a_gate_with_half_a_million_operands() {
    let (outer, inner) = (list(1..=250_000), list(250_001..=500_000));
    assert!(
        capped(&format!("forall({outer}) / exists({inner}) / output(g) / g = or({outer},{inner})"))
            .truth()
    );
}

#[test]
fn two_thousand_blocks() {
    let mut text = format!("output(g) / g = and({})\n", list(2001..=3000));
    for pair in 1..=1000 {
        let (first, second) = (2 * pair - 1, 2 * pair);
        writeln!(
            text,
            "forall({first}) / exists({second}) / {} = xor({first},{second})",
            2000 + pair
        )
        .unwrap();
    }
    assert!(capped(&text).truth());

    // Preprocessing decides that, and without it the search has to go through all blocks.
    let text = text.replace("xor(", "or(");
    let off = "--disable literals --disable definitions --disable synthesis --disable expansion";
    let off = format!("{off} --disable unate --engine search");
    let command = format!(
        r#"ulimit -v 2097152; "$0" solve f --check --statistics --threads 1 --timeout 300 {off}"#
    );
    let run = Scratch::new(&text).shell(&command);
    let calls = run.err.lines().find_map(|line| line.strip_prefix("sat_calls: ")?.parse().ok());
    assert!(
        run.truth() && run.err.contains("blocks_left: 2000\n") && calls >= Some(1000),
        "{run:?}"
    );
}

#[test]
fn a_header_that_claims_two_billion_variables() {
    assert!(capped("#QCIR-G14 2000000000 / exists(2000000000) / output(2000000000)").truth());
    assert!(capped("p cnf 2000000000 1 / 2000000000 0").truth());
    capped("aig 2000000000 2000000000 0 1 0 / 2").assert_error("limit");
}

#[test]
fn sixty_nested_xors_over_quantifier_gates() {
    let nest = |innermost: &str| {
        let level = |i| format!("g{i} = xor(q{}, {i}) / q{i} = exists({i}; g{i})\n", i - 1);
        let levels: String = (1..=60).map(level).collect();
        format!("output(q60) / q0 = and({innermost})\n{levels}")
    };
    assert!(capped(&nest("")).truth());
    capped(&nest(&list(1..=60))).assert_error("growth by prenexing");
}

/// Each is a few kilobytes packed, and would not fit into the memory that the program is given.
#[test]
fn whatever_unpacks_to_too_much_is_refused_and_never_aborts() {
    let scratch = Scratch::new("exists(x) / output(x)");
    let limit = (200 << 20) / 16;
    for (head, unit, size) in [
        ("", "junk ", 20 * limit),
        ("", "a", limit - 100),
        ("output(g)\ng = and(", "1,", limit - 100),
        ("p cnf 1 1\n", "0\n", limit - 100),
        ("p cnf 1 1\n", "1 ", limit - 100),
        ("aag 1 0 1 0 0\n", "2 ", limit - 100),
        ("aag 0 0 0 6000000 0\n", "0\n", limit - 100),
        ("aag ", "1 ", limit - 100),
    ] {
        let piece = unit.repeat(1000);
        qbf_output::write_packed(&scratch.path("bomb.zst"), |out| {
            out.write_all(head.as_bytes())?;
            (0..size / piece.len()).try_for_each(|_| out.write_all(piece.as_bytes()))
        })
        .unwrap();
        for command in
            ["quabs", "qbf-check f", "qbf-petri solve", "qbf-synth safety", "qbf-synth bounded"]
        {
            let run = scratch.shell(&format!("ulimit -v 204800; {command} bomb.zst"));
            let is_refusal = matches!(run.status, 1 | 2) && run.err.starts_with("error: bomb.zst");
            assert!(is_refusal, "{command} {head} {unit}: {run:?}");
        }
    }
}
