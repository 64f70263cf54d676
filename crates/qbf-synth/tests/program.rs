//! The command's limits on time and memory, and its Verilog.

use std::process::{Command, Stdio};

/// The status and all output of a shell command, with the program as `$0` and `text` in `spec`.
fn run(script: &str, text: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("spec"), text).unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_qbf-synth")]).current_dir(&folder);
    let output = shell.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap_or(-1), text)
}

#[test]
fn a_tree_gives_status_20_only_if_that_is_final_or_the_users_bound() {
    let (status, text) = run("$0 generate game arbiter 3 2 | $0 tree -", "");
    assert!(status == 20 && text.starts_with("UNREALIZABLE\n"), "{text}");
    let (status, text) = run("$0 generate game counter 3 | $0 tree - --depth 3", "");
    assert!(status == 20 && text.starts_with("NO CONTROLLER WITHIN THE BOUND\n"), "{text}");
    assert_eq!(run("$0 generate game counter 30 | $0 tree - --timeout 1", "").0, 30);
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-synth"));
    command.args(["bounded", "-", "--timeout", "0.1"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let _never_closed = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(30));
}

#[test]
fn a_reset_brings_back_the_initial_values() {
    let game = "aag 4 1 3 1 0\n2\n4 2\n6 2 1\n8 2 8\n0\ni0 rst\nl0 low\nl1 high\nl2 open\n";
    let (_, text) = run("$0 safety spec -o out.v --reset; cat out.v", game);
    for part in [
        "input \\clk ,\n  input \\rst_1 );",
        "\\low <= \\rst_1 ? 1'b0 : \\rst ;",
        "\\high <= \\rst_1 ? 1'b1 : \\rst ;",
        "\\open <= \\rst ;",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
    assert!(run("$0 safety spec -o out.v; cat out.v", game).1.contains("input \\clk );"));
    assert_eq!(run("$0 safety spec -o out.aag --reset", game).0, 2);

    // The ports do not depend on whether the machine happens to need a latch.
    let lost = "aag 1 1 0 1 0\n2\n2\ni0 u\n";
    let (_, text) = run("$0 safety spec --counter-strategy out.v --reset; cat out.v", lost);
    assert!(text.contains("module environment(") && text.contains("\\clk ,\n  input \\rst );"));
}

#[test]
fn the_densest_text_within_the_limit_is_held_and_more_is_refused() {
    let limit = (200 << 20) / 128;
    let hoa = "HOA: v1 AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0) ";
    let body = format!("{hoa}--BODY-- State: [t] 0 ");
    for (command, head, unit, size, cause) in [
        ("bounded", body.clone(), "0 ", limit, "past the limit of 102400 edges"),
        ("bounded", body, "0&", limit, "the file ends"),
        ("bounded", format!("{hoa}Alias: @a "), "(", limit, "the file ends"),
        ("bounded", format!("{hoa}Alias: @a "), "!(0&!(1|", limit, "the file ends"),
        ("bounded", hoa.into(), "Start:0 ", limit, "the file ends"),
        ("bounded", "HOA: v1 AP: 99999 ".into(), "\"\"", limit, "less than 12801"),
        ("bounded", hoa.into(), " ", limit + 100, "past the limit of 1638400 bytes"),
        ("safety", "aag 0 0 0 0 0 400000\n".into(), "0\n", 800_021, "limit of 102400 gates"),
        ("safety", "aig 400000 400000 0 1 0\n2\nc\n".into(), " ", limit, "limit of 12800 inputs"),
        ("safety", "aag ".into(), " ", limit + 100, "past the limit of 1638400 bytes"),
    ] {
        let text = head.clone() + &unit.repeat((size - head.len()) / unit.len());
        let (status, text) = run(&format!("ulimit -v 204800; $0 {command} spec"), &text);
        assert!(status == 1 && text.contains(cause), "{head} {unit}: {text}");
    }
}
