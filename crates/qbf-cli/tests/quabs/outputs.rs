//! What all four programs do with the paths of their outputs, and with signals.

use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::harness::{Scratch, wait_until_listening};

const DIFFER: &str = "forall(x) / exists(y) / output(g) / g = xor(x, y)";

/// A command that reads `IN` and writes `OUT`, its input, and text that its output holds.
const COMMANDS: [(&str, &str, &str); 8] = [
    ("quabs solve IN --cert OUT", "f", "o0 y"),
    ("quabs convert IN --to qdimacs -o OUT", "f", "p cnf"),
    ("qbf-check IN c.aag --cnf OUT", "f", "p cnf"),
    ("qbf-check IN c.aag --cnf /dev/null --proof OUT", "f", " 0"),
    ("qbf-petri solve IN --strategy OUT", "game", ".places"),
    ("qbf-petri encode IN -n 3 -b 1 -o OUT", "game", "exists("),
    ("qbf-synth safety IN -o OUT", "spec", "aag "),
    ("qbf-synth safety IN --emit OUT", "spec", "forall("),
];

fn with_inputs() -> Scratch {
    let scratch = Scratch::new(DIFFER);
    scratch.shell(
        "quabs f --cert c.aag; qbf-petri generate DW 1 > game; qbf-synth generate game adder 1 > spec",
    );
    scratch
}

fn fill(command: &str, input: &str, output: &str) -> String {
    command.replace("IN", input).replace("OUT", output)
}

#[test]
fn streams_and_descriptors_are_written_to_and_never_replaced() {
    for (command, input, content) in COMMANDS {
        let scratch = with_inputs();
        for script in [
            "{ echo before; RUN /dev/stdout; echo after; } > log",
            "echo before > log; RUN /dev/stderr 2>> log; echo after >> log",
            "{ echo before >&7; RUN /dev/fd/7; echo after >&7; } 7> log",
            "ln -s /proc/self/fd/1 link; { echo before; RUN link; echo after; } > log",
            "echo before > log; RUN log >> log; echo after >> log",
            "mkfifo pipe; { echo before; cat pipe; echo after; } > log & RUN pipe; wait; test -p pipe",
        ] {
            let (before, rest) = script.split_once("RUN ").unwrap();
            let (output, after) = rest.split_at(rest.find([' ', ';']).unwrap());
            let run = scratch.shell(&[before, &fill(command, input, output), after].concat());
            let log = scratch.text("log");
            let is_whole = log.starts_with("before\n") && log.ends_with("after\n");
            assert!(
                run.status == 0 && is_whole && log.contains(content),
                "{command} {script}: {log}"
            );
        }
        for closed in ["/dev/fd/3 3>&-", "/dev/fd/4 4>&-", "/dev/fd/9 9< /dev/null"] {
            let run = scratch.shell(&fill(command, input, closed));
            assert!(run.err.contains("is not open"), "{command} {closed}: {run:?}");
        }
    }
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    for (command, input, _) in COMMANDS {
        let scratch = with_inputs();
        scratch.shell(&format!("cp {input} in; ln in hard; ln -s in soft"));
        for (from, to) in [
            ("in", "./in"),
            ("in", "hard"),
            ("soft", "in"),
            ("in", "soft"),
            ("-", "in < in"),
            ("/dev/stdin", "in < in"),
            ("in", "/dev/fd/5 5>> in"),
            ("in", "out >> in"),
        ] {
            let run = scratch.shell(&fill(command, from, to));
            assert!(run.err.contains("also an input"), "{command} {from} {to}: {run:?}");
            assert_eq!(scratch.text("in"), scratch.text(input));
        }
    }
    let run = with_inputs().shell("ln -s one two; qbf-petri solve game --dot one --svg two");
    run.assert_error("another output");
}

#[test]
fn links_owner_and_mode_stay() {
    let scratch = Scratch::new(DIFFER);
    scratch.shell("mkdir sub; ln -s ../new sub/link; ln -s sub/link link; quabs f --cert link");
    assert!(scratch.path("link").is_symlink() && scratch.path("sub/link").is_symlink());
    assert_eq!(scratch.proved("f", "new"), Some(true));

    // Only root may give a file away. For anybody else this tests the mode.
    scratch.shell("echo old > old; chmod 640 old; chown 4321:4321 old");
    let before = scratch.path("old").metadata().unwrap();
    scratch.run("f --cert old");
    let after = scratch.path("old").metadata().unwrap();
    assert_eq!((after.uid(), after.gid()), (before.uid(), before.gid()));
    assert_eq!(after.permissions().mode() & 0o777, 0o640);

    scratch.shell("yes old | head -99 > one; ln one two; quabs f --cert one");
    assert_eq!(scratch.text("one"), scratch.text("new"));
    assert_eq!(scratch.text("two"), "old\n".repeat(99));
    scratch.shell("ln -s loop loop; quabs f --cert loop").assert_error("symbolic links");
}

/// A full disk, as far as a process without privileges can make one: no file may grow at all.
#[test]
fn a_write_that_fails_keeps_the_old_file_under_all_its_names() {
    for (command, input, _) in COMMANDS {
        let scratch = with_inputs();
        scratch.shell("echo old > out; ln out second");
        let run = scratch.shell(&format!("ulimit -f 0; {}", fill(command, input, "out")));
        assert!(run.err.contains("error: cannot write out"), "{command}: {run:?}");
        assert_eq!([scratch.text("out"), scratch.text("second")], ["old\n"; 2]);
        assert_eq!(scratch.files(), ["c.aag", "f", "game", "out", "second", "spec"]);
    }
}

/// Room for the content once, but not twice. Without user namespaces there is no such disk to be had.
#[test]
fn a_nearly_full_disk_never_leaves_a_fragment() {
    let scratch = Scratch::of(&qbf_testing::random_large(1, 0));
    let script = "mkdir disk; quabs convert f --to qcir -o whole; \
        mount -t tmpfs -o size=$(($(stat -c %s whole) + 4096)) none disk || exit 77; \
        echo old > disk/out; ln disk/out disk/second; quabs convert f --to qcir -o disk/out; \
        cmp whole disk/out && test $(cat disk/second) = old";
    std::fs::write(scratch.path("script"), script).unwrap();
    let run = scratch.shell("unshare -rm true || exit 77; unshare -rm bash script");
    assert!(matches!(run.status, 0 | 77), "{run:?}");
}

#[test]
fn suffixes_are_honoured_or_refused() {
    for (command, input, content) in COMMANDS {
        let scratch = with_inputs();
        for (suffix, magic) in [
            ("gz", &b"\x1f\x8b"[..]),
            ("XZ", b"\xfd7z"),
            ("lzma", b"]"),
            ("bz2", b"BZh"),
            ("zst", b"(\xb5"),
        ] {
            let name = format!("out.{suffix}");
            scratch.shell(&fill(command, input, &name));
            let packed = std::fs::read(scratch.path(&name)).unwrap();
            let text =
                String::from_utf8(qcir_parse::bytes::decode(&packed, usize::MAX).unwrap().into())
                    .unwrap();
            assert!(packed.starts_with(magic) && text.contains(content), "{command} {name}");
        }
        for name in ["out.blif", "out.tar.gz", "out.zip", "out.PNG", "out.gz.xz"] {
            let run = scratch.shell(&fill(command, input, name));
            assert!(run.err.contains("name it .") && !scratch.path(name).exists(), "{run:?}");
        }
    }
    let scratch = with_inputs();
    for command in ["quabs f --cert", "quabs convert f --to qaiger -o", "qbf-synth safety spec -o"]
    {
        scratch.shell(&format!("{command} c.aag; {command} c.aig.gz"));
        let [text, binary] = ["c.aag", "c.aig.gz"]
            .map(|name| qcir_parse::bytes::read(&scratch.path(name), usize::MAX).unwrap());
        assert!(text.starts_with(b"aag ") && binary.starts_with(b"aig "), "{command}");
        let [text, binary] =
            [text, binary].map(|bytes| qcir_parse::aiger::Aiger::from_bytes(&bytes).unwrap());
        assert_eq!((text.latches, text.outputs), (binary.latches, binary.outputs));
    }
}

#[test]
fn an_old_file_that_was_not_replaced_gets_a_warning() {
    let scratch = with_inputs();
    let warns = |script: &str| {
        scratch
            .shell(&format!("echo old > out; {script}"))
            .err
            .contains("warning: out was not written")
    };
    for (command, input, _) in COMMANDS {
        assert!(warns(&fill(command, "missing", "out")), "{command}");
        assert!(!warns(&fill(command, input, "out")), "{command}");
        assert!(!warns(&fill(command, "missing", "new")), "{command}");
    }
    assert!(warns("quabs f --cert out --timeout 0"));
    assert!(warns("echo 'aag 0 0 0 1 0\n1\no0 result' | qbf-check f - --cnf cnf --proof out"));
    assert!(warns("qbf-petri solve game -n 1 -b 1 --strategy out"));
    assert!(warns("echo 'aag 1 1 0 1 0\n2\n2' | qbf-synth safety - -o out"));
}

#[test]
fn signals_leave_nothing_behind_and_ignored_ones_stay_ignored() {
    for (command, input, content) in COMMANDS {
        let scratch = with_inputs();
        for (signal, is_ignored) in
            [(1, false), (10, false), (14, false), (40, false), (1, true), (2, true), (15, true)]
        {
            std::fs::write(scratch.path("out"), "old").unwrap();
            let trap = if is_ignored { format!("trap '' {signal}; ") } else { String::new() };
            let mut bash = scratch.bash(&format!("{trap}exec {}", fill(command, "-", "out")));
            let mut child = bash
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            let mut stdin = child.stdin.take().unwrap();
            wait_until_listening(&child);
            scratch.shell(&format!("kill -{signal} {}", child.id()));
            if is_ignored {
                stdin.write_all(scratch.text(input).as_bytes()).unwrap();
                drop(stdin);
                child.wait().unwrap();
                assert!(scratch.text("out").contains(content), "{command} {signal}");
            } else {
                let status = child.wait().unwrap();
                assert!(status.signal() == Some(signal) || status.code() == Some(128 + signal));
                assert_eq!(scratch.text("out"), "old");
            }
            assert_eq!(scratch.files(), ["c.aag", "f", "game", "out", "spec"]);
        }
    }
}

#[test]
fn qdo_and_lenient_work_with_every_command() {
    let scratch = Scratch::new("p cnf 3 9 / e 1 2 0 / a 3 0 / 1 3 0 / -2 -3 0");
    scratch.run("--qdo f").assert_error("--lenient");
    let run = scratch.run("--qdo --no-dynamic-nenofex f --lenient --cert c.aag");
    assert_eq!((run.status, &*run.out), (10, "s cnf 1 3 9\nV 1 0\nV -2 0\n"));
    for command in
        ["qbf-check f c.aag", "quabs info f", "quabs play f c.aag", "quabs convert f --to dot"]
    {
        let run = scratch.shell(&format!("{command} --lenient"));
        assert!(run.status == 0 && run.err.contains("announces 9"), "{run:?}");
    }
    assert_eq!(Scratch::new("forall(a) / output(a)").run("--qdo f").out, "s cnf 0 1 0\nV -a 0\n");
}
