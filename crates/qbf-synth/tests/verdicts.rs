//! What automata mean, and the command's final verdicts and counter-strategies.

use std::process::Command;

/// Runs the command on a file with this name and text. Returns the exit status, standard output,
/// standard error, and the file `out.aag`, which holds `old` before.
fn run(name: &str, text: &str, arguments: &str) -> (i32, String, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::write(folder.path().join("out.aag"), "old").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-synth"));
    command.arg(if name.ends_with(".aag") { "safety" } else { "bounded" }).arg(name);
    let output = command.args(arguments.split_whitespace()).current_dir(&folder).output().unwrap();
    let written = std::fs::read(folder.path().join("out.aag")).unwrap();
    let [out, err, written] =
        [output.stdout, output.stderr, written].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err, written)
}

fn hoa(acceptance: &str, body: &str) -> String {
    format!(
        "HOA: v1 Start: 0 AP: 2 \"i\" \"o\" controllable-AP: 1 Acceptance: {acceptance} --BODY-- {body} --END--"
    )
}

/// Set 0 holds the edges with the input, and set 1 those with the output.
const BY_LETTER: &str = "State: 0 [!0&!1] 0 [0&!1] 0 {0} [!0&1] 0 {1} [0&1] 0 {0 1}";

#[test]
fn conditions_mean_what_the_standard_says() {
    // Whether the system can enforce the condition, and whether it can enforce the negation.
    for (condition, expected) in [
        ("t", [true, false]),
        ("f", [false, true]),
        ("Inf(0)", [false, false]),
        ("Fin(1)", [true, true]),
        ("Inf(0) & Inf(1)", [false, true]),
        ("Fin(0) | Inf(1)", [true, false]),
        ("Inf(1) & Inf(!1)", [true, true]),
        ("Inf(0) | Inf(!0)", [true, false]),
        ("Fin(!1) & Fin(1)", [false, true]),
        ("Inf(0) & Inf(1) | Fin(0) & Fin(1)", [true, false]),
    ] {
        // The second body is nondeterministic, and its extra runs die.
        for body in [BY_LETTER.into(), format!("{BY_LETTER} [t] 1 {{1}} State: 1")] {
            for (reading, wins) in ["specification", "negation"].into_iter().zip(expected) {
                let text = hoa(&format!("2 {condition}"), &body);
                let (_, out, err, _) = run("a.hoa", &text, &format!("--automaton {reading}"));
                let verdict = if wins { "REALIZABLE\n" } else { "UNREALIZABLE\n" };
                assert!(out.starts_with(verdict), "{reading} {text}: {out}{err}");
            }
        }
    }
}

#[test]
fn one_accepting_run_is_enough() {
    let guesses = hoa("1 Fin(0)", "State: 0 [t] 0 {0} [t] 1 State: 1 [0&!1 | !0&1] 1");
    assert_eq!(run("a.hoa", &guesses, "").0, 10);
    assert_eq!(run("a.hoa", &guesses, "--moore").0, 20);
}

#[test]
fn the_content_or_the_option_gives_the_reading_and_never_the_name() {
    let game = hoa("2 Fin(0) | Inf(1)", BY_LETTER);
    let guessing = game.replace("--END", "[t] 0 {0} --END");
    let plain = |text: &str| text.replace("controllable-AP: 1", "");
    let stating = |words| guessing.replace("Start", &format!("qbf-synth-automaton: {words} Start"));
    for (text, arguments, status) in [
        (game.clone(), "", 10),
        (game.clone(), "--automaton negation", 20),
        (plain(&game), "--outputs o", 1),
        (plain(&hoa("2 Fin(1)", BY_LETTER)), "--outputs o", 1),
        (guessing.clone(), "", 1),
        (guessing.clone(), "--emit -", 1),
        (stating("specification"), "", 10),
        (stating("negation"), "", 20),
        (stating("negation"), "--automaton specification", 10),
    ] {
        for name in ["a.hoa", "a.ehoa"] {
            let (found, _, err, _) = run(name, &text, arguments);
            assert_eq!(found, status, "{name} {arguments}: {text} {err}");
            assert_eq!(err.contains("--automaton"), status == 1, "{err}");
        }
    }
}

#[test]
fn there_is_no_bound_on_states_unless_one_is_given() {
    let text = qbf_synth::Automaton::generate_hoa("divider", &[11]).unwrap();
    let (status, _, err, _) = run("a.hoa", &text, "--shrink 0");
    assert!(status == 10 && err.contains("(states: 11)"), "{err}");
}

#[test]
fn rare_but_legal_files_are_read() {
    let text = hoa("1 Inf(0)", "State: 0 [!1] 0 {0}");
    for (text, status) in [
        (text.replace("Start: 0", "Alias: @low !1 Start: 0").replace("[!1]", "[@low]"), 10),
        (text.replace("Start: 0", "").replace("!1", "t"), 10),
        (format!("HOA: v1 AP: 7 --ABORT-- {text} HOA: --ABORT--").replace("!1", "t"), 20),
    ] {
        assert_eq!(run("a.hoa", &text, "--automaton negation").0, status, "{text}");
    }
    let (status, out, err, _) = run("a.hoa", &text, "--automaton negation --outputs o,idle");
    assert!(status == 10 && out.contains("o1 idle") && err.contains("warning"), "{out}{err}");
}

#[test]
fn refusals_name_the_feature() {
    let text = hoa("1 Inf(0)", "State: 0 [t] 0");
    let pairs: Vec<_> =
        (0..40).map(|pair| format!("Fin({}) & Inf({})", 2 * pair, 2 * pair + 1)).collect();
    for (name, text, feature) in [
        ("a.tlsf", "INFO { } MAIN { }".into(), "syfco"),
        ("a.hoa", text.replace("Start", "spot-state-player: 0 Start"), "arenas"),
        (
            "a.hoa",
            text.replace("Start: 0", "Start: 0&1 Start: 1").replace("--END", "State: 1 --END"),
            "alternating",
        ),
        ("a.hoa", hoa(&format!("80 {}", pairs.join("|")), ""), "terms"),
        ("a.hoa", "aag 0 0 0 0 0\n".into(), "in AIGER, but HOA"),
        ("a.hoa", ".type LPN\n".into(), "in APT, but HOA"),
        ("a.aag", text.clone(), "in HOA, but AIGER"),
        ("a.hoa", "HOA: v1 --ABORT--".into(), "aborted"),
        ("a.aag", "aag 1 1 0 0 0 0 0 1\n2\n1\n2\n".into(), "justice"),
    ] {
        let (status, _, err, _) = run(name, &text, "");
        assert!(status == 1 && err.contains(feature), "{err}");
    }
}

#[test]
fn a_bound_that_is_too_small_is_no_final_verdict() {
    let text = qbf_synth::Automaton::generate_hoa("divider", &[3]).unwrap();
    assert!(run("a.hoa", &text, "--states 2").1.starts_with("NO CONTROLLER WITHIN THE BOUND"));
    assert!(run("a.hoa", &text, "--shrink 600").2.contains("A smallest Mealy machine (states: 3)"));
    assert!(run("a.hoa", &text, "--shrink 0").2.contains("A Mealy machine (states: 3)"));
}

#[test]
fn the_environment_answers_a_moore_machine_at_once() {
    let copies = hoa("0 t", "State: 0 [0&1 | !0&!1] 0");
    let (status, out, _, written) = run("a.ehoa", &copies, "--moore --counter-strategy out.aag");
    assert!(status == 20 && out.contains("verified"), "{out}");
    assert!(written.ends_with("i0 o\no0 i\n"), "{written}");
    let (status, _, err, written) = run("a.ehoa", &copies, "--counter-strategy out.aag");
    assert!(status == 10 && written == "old" && err.contains("an old one"), "{err}");
}

#[test]
fn the_environment_picks_what_a_latch_starts_with() {
    let game = "aag 3 1 1 0 1 1\n2\n4 0 4\n6\n6 2 4\ni0 u\nl0 open\n";
    let (status, out, ..) = run("a.aag", game, "--counter-strategy -");
    assert_eq!((status, &*out), (20, "UNREALIZABLE\naag 1 0 1 1 0\n2 0 1\n1\no0 u\nl0 open\n"));
}
