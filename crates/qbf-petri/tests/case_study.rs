//! The two games of the paper's case study, through the command.

use std::path::Path;
use std::process::Command;

use qbf_petri::{Game, Limits, Memory, Outcome};

fn solve(game: &str, arguments: &[&str]) -> (i32, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../benchmarks/examples").join(game);
    let output = Command::new(env!("CARGO_BIN_EXE_qbf-petri"))
        .arg("solve")
        .arg(path)
        .args(arguments)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn the_blind_system_loses_in_four_ways() {
    let (status, text) = solve("blind.apt", &["-n", "5"]);
    let parts: Vec<_> = text.trim().split("\n\n").collect();
    assert_eq!((status, parts.len()), (20, 5), "{text}");
    assert!(parts[0].starts_with("UNREALIZABLE"));
    let is_one_of = |part: &str, forbidden: &str, runs: [&str; 2], flaw: &str| {
        let expected =
            runs.map(|run| format!("if the system forbids {forbidden}\n  fire {run}\n  {flaw}"));
        assert!(expected.contains(&part.to_owned()), "{part}");
    };
    let bad = "bad place: bad is marked";
    is_one_of(parts[1], "s:t_sr", ["t_el, t_sl, t_bad1", "t_sl, t_el, t_bad1"], bad);
    is_one_of(parts[2], "s:t_sl", ["t_er, t_sr, t_bad2", "t_sr, t_er, t_bad2"], bad);
    is_one_of(
        parts[3],
        "s:t_sl, s:t_sr",
        ["t_el", "t_er"],
        "deadlock: all that is enabled is forbidden (t_sl, t_sr)",
    );
    is_one_of(parts[4], "nothing", ["nothing"; 2], "nondeterminism: s allows both t_sl and t_sr");
}

#[test]
fn the_informed_system_plays_against_the_environments_choice() {
    let folder = tempfile::tempdir().unwrap();
    let net = folder.path().join("strategy.apt");
    let (status, text) = solve("informed.apt", &["--strategy", net.to_str().unwrap()]);
    assert_eq!(status, 10);
    assert!(text.contains("(after t_el) allows t_sr; forbids t_sl\n"), "{text}");
    assert!(text.contains("(after t_er) allows t_sl; forbids t_sr\n"), "{text}");

    let written = std::fs::read_to_string(net).unwrap();
    assert_eq!(written.matches("// forbidden").count(), 2);
    assert_eq!(written.matches("// unreachable").count(), 2);
    let net = Game::from_apt(written.as_bytes()).unwrap();
    assert_eq!(net.to_apt().matches(" -> ").count(), 4);
    let mut limits = Limits::default();
    limits.memory = Some(Memory::Copies(1));
    assert!(matches!(qbf_petri::solve(&net, &limits), Ok(Outcome::Winning(_))));
}

#[test]
fn answers_within_bounds_say_which_bound_to_raise() {
    let (status, text) = solve("informed.apt", &["-b", "1"]);
    assert!(
        status == 20 && text.contains("WITHIN THE BOUNDS") && text.contains("more memory may"),
        "{text}"
    );
    let (status, text) =
        solve("informed.apt", &["-n", "3", "-b", "exact", "--forbid", "s__0:t_sl,s__1:t_sr"]);
    assert!(
        status == 20 && text.contains("A larger -n may help") && text.contains("bound too small"),
        "{text}"
    );
    assert_eq!(solve("informed.apt", &["-n", "4", "-b", "2"]).0, 10);
}

#[test]
fn a_named_strategy_is_judged() {
    assert!(
        solve("informed.apt", &["--forbid", "t_sr"])
            .1
            .contains("fire t_el, t_sl, t_bad1\n  bad place")
    );
    assert!(solve("informed.apt", &["--forbid", "s__0:t_sl,s__1:t_sr"]).1.contains("wins too"));
    let (status, text) = solve("blind.apt", &["--forbid", "t_el"]);
    assert!(status == 1 && text.contains("no system place can forbid `t_el`"), "{text}");
}

#[test]
fn a_passed_time_limit_gives_up() {
    assert_eq!(solve("blind.apt", &["--timeout", "0"]).0, 30);
}
