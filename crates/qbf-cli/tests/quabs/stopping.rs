//! Limits, signals and failing outputs end a run cleanly.

use std::process::Stdio;

use crate::harness::{Run, Scratch, wait_until_listening};

/// Too many pigeons for any solver here, and an old certificate that has to survive.
fn hard() -> Scratch {
    const HOLES: usize = 25;
    let mut clauses = Vec::new();
    for pigeon in 0..=HOLES {
        clauses.push((1..=HOLES).map(|hole| format!("{} ", pigeon * HOLES + hole)).collect());
        for (other, hole) in
            (0..pigeon).flat_map(|other| (1..=HOLES).map(move |hole| (other, hole)))
        {
            clauses.push(format!("-{} -{} ", pigeon * HOLES + hole, other * HOLES + hole));
        }
    }
    let scratch = Scratch::new(&format!("p cnf 650 {}\n{}0\n", clauses.len(), clauses.join("0\n")));
    scratch.shell("quabs convert f --to qcir -o g && mv g f");
    std::fs::write(scratch.path("old"), "old").unwrap();
    scratch
}

fn assert_untouched(scratch: &Scratch) {
    assert_eq!(scratch.files(), ["f", "old"]);
    assert_eq!(std::fs::read(scratch.path("old")).unwrap(), b"old");
}

#[test]
fn limits_end_the_search() {
    let scratch = hard();
    for limit in ["--timeout 0.2", "--memory 1"] {
        let run = scratch.run(&format!("solve f --cert old {limit}"));
        assert_eq!((run.status, &*run.out), (30, "r UNKNOWN\n"));
        assert_untouched(&scratch);
    }
    let run = scratch.shell(r#""$0" convert f --to qdimacs | "$0" --timeout 2"#);
    assert_eq!((run.status, &*run.out), (30, "s cnf -1 650 8151\n"));
}

#[test]
fn a_run_that_gives_up_marks_its_candidate_as_unproved() {
    let scratch = hard();
    // The outer player wins if the pigeons never fit, and if its own variable is true.
    let edit = "s/^exists(/exists(9001)\\nforall(/; s/^output(\\(.*\\))/output(9002)\\n9002 = and(9001, -\\1)/";
    let solve = "solve - --candidate --timeout 3 --disable literals --disable definitions";
    let run = scratch.shell(&format!(r#"sed '{edit}' f | "$0" {solve}"#));
    assert_eq!(
        (run.status, &*run.out),
        (30, "c unproved candidate: 9001 0\nr UNKNOWN\n"),
        "{run:?}"
    );
}

#[test]
fn signals_end_reading_and_solving() {
    let scratch = hard();
    for (signal, file) in [("INT", "f"), ("TERM", "f"), ("TERM", "-")] {
        let mut command = scratch.command(&format!("solve {file} --cert old"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let _silent_input = child.stdin.take();
        wait_until_listening(&child);
        scratch.shell(&format!("kill -{signal} {}", child.id()));
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!((run.status, &*run.out), (30, "r UNKNOWN\n"));
        assert_untouched(&scratch);
    }
}

#[test]
fn the_timeout_ends_a_write_that_nobody_reads() {
    let names: Vec<String> = (1..50_000).map(|var| var.to_string()).collect();
    let scratch = Scratch::new(&format!("exists({}) / output(1)", names.join(",")));
    let mut child = scratch.command("-c --timeout 1 f").stdout(Stdio::piped()).spawn().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(30));
}

#[test]
fn a_closed_pipe_is_an_error() {
    let scratch = Scratch::new("exists(1) / output(1)");
    for arguments in ["f", "-c f", "convert f --to dot", "info f"] {
        // A process that another test is just starting can hold the other end open for a moment.
        let mut attempts = (0..20).map(|_| {
            let (_, closed) = std::io::pipe().unwrap();
            Run::from(scratch.command(arguments).stdout(closed).output().unwrap())
        });
        attempts
            .find(|run| run.status == 1)
            .unwrap()
            .assert_error("cannot write to standard output");
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let scratch = hard();
    scratch
        .shell(r#"ulimit -f 1; "$0" convert f --to qcir -o old"#)
        .assert_error("cannot write old");
    scratch
        .shell(r#"ulimit -f 0; echo 'exists(1) output(1)' | "$0" --cert old"#)
        .assert_error("cannot write old");
    assert_untouched(&scratch);
}
