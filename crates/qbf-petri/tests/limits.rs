//! Bounds, time and memory: none that the user did not give may decide a game.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use qbf_petri::{Error, Game, Limits, Memory, Outcome};

/// The status and all output of a shell command that reads `game`, with the program as `$0`.
fn run(script: &str, game: &str) -> (i32, String) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(game.as_bytes()).unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_qbf-petri")]).stdin(file.reopen().unwrap());
    let output = shell.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap_or(-1), text)
}

/// A token goes round for ever. The system wins, but that shows only after a whole round.
fn ring(places: usize) -> String {
    let step = |at| {
        let next = (at + 1) % places;
        format!(".places p{at} .transitions t{at} .flows t{at}: {{p{at}}} -> {{p{next}}}\n")
    };
    format!(".type PN .initial_marking {{p0}}\n{}", (0..places).map(step).collect::<String>())
}

#[test]
fn only_the_users_bounds_give_status_20() {
    for (bounds, status) in
        [("-b 1", 30), ("-n 5", 30), ("-b exact", 30), ("-n 5 -b 1", 20), ("-n 33", 10)]
    {
        let (found, text) = run(&format!("$0 solve - {bounds}"), &ring(32));
        assert_eq!(found, status, "{bounds}: {text}");
        assert_eq!(text.starts_with("UNKNOWN\nno strategy wins with -n"), status == 30, "{text}");
    }
}

#[test]
fn where_all_runs_end_the_exact_unfolding_speaks_for_all_memory() {
    let mut limits = Limits::default();
    limits.steps = Some(5);
    let game = qbf_petri::generate("DW", &[1]).unwrap();
    let Ok(Outcome::Losing(refutation)) = qbf_petri::solve(&game, &limits) else { panic!() };
    assert!(refutation.memory() == Memory::Exact && !refutation.is_final());
}

#[test]
fn the_time_limit_stops_encoding() {
    let mut options = qbf_core::Options::default();
    options.timeout = Some(Duration::ZERO);
    let game = Game::from_apt(ring(3).as_bytes()).unwrap();
    let formula = qbf_petri::encode_with(&game, 5, Memory::Exact, &options);
    assert!(matches!(formula, Err(Error::Stopped)));
    assert_eq!(run("$0 encode - -n 5 -b 1 --timeout 0", &ring(3)).0, 30);
    assert_eq!(run("$0 encode - -n 5 -b 1 --timeout 600", &ring(3)).0, 0);
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    for arguments in ["solve -", "encode - -n 5 -b 1"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-petri"));
        command.args(arguments.split(' ')).args(["--timeout", "0.1"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
        let _never_closed = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(30));
    }
}

#[test]
fn the_densest_text_within_the_limit_is_held_and_more_is_refused() {
    let limit = (200 << 20) / 256;
    for (unit, size, cause) in [
        ("a ", limit, "declared twice"),
        ("a[x]", limit, "declared twice"),
        (".flows a:{a}->{a}", limit, "not a declared"),
        ("(", limit, "expected a section"),
        (" ", limit + 100, "past the limit of 819200 bytes"),
    ] {
        let head = ".type PN .initial_marking {a} .places a ";
        let text = head.to_owned() + &unit.repeat((size - head.len()) / unit.len());
        let (status, text) = run("ulimit -v 204800; $0 solve -", &text);
        assert!(status == 1 && text.contains(cause), "{unit}: {text}");
    }
}

/// Comparing each pair of markings would take more gates than this memory allows.
#[test]
fn a_game_whose_runs_end_needs_no_test_for_loops() {
    let line = ring(121).replace(".transitions t120 .flows t120: {p120} -> {p0}", "");
    let (status, text) = run(r#"ulimit -v 400000; "$0" solve - -n 122 -b 1"#, &line);
    assert_eq!(status, 10, "{text}");
}
