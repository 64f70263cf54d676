//! The corners of the `.apt` format, and one case for each error.

use qbf_petri::{Error, Game, Memory};

const PLAIN: &str = ".type LPN\n.options condition=\"A_SAFETY\"\n.places a[env] b 7[bad]\n\
                     .transitions t\n.flows t: {a} -> {b, 7}\n.initial_marking {a}\n";

fn read(text: &str) -> Result<Game, Error> {
    Game::from_apt(text.as_bytes())
}

#[test]
fn spellings_of_one_game() {
    let utf16: Vec<u8> =
        format!("\u{feff}{PLAIN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Game::from_apt(&utf16).unwrap(), read(PLAIN).unwrap());
    for text in [
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', " // é \"\r"),
        PLAIN.replace('\n', "/* .places\nx */"),
        PLAIN.lines().rev().collect::<Vec<_>>().join("\t"),
        PLAIN.replace("condition=\"A_", "winningCondition=\""),
        PLAIN.replace("[env]", "[env=\"3\", token=3, xCoord=-3.5, label=\"// x\"]"),
        PLAIN.replace("[bad]", "[bad=TRUE, init=\"true\", label=\"env\", shade=2]"),
        PLAIN.replace("{b, 7}", "{1*b, 1 * 7, 0*a}[tfl=\"a -> b\"]"),
    ] {
        assert_eq!(read(&text).unwrap(), read(PLAIN).unwrap(), "{text}");
    }
}

#[test]
fn options_give_bounds() {
    let game = read(&format!("{PLAIN}.options n=9, b=2")).unwrap();
    assert_eq!(
        (game.suggested_steps(), game.suggested_memory()),
        (Some(9), Some(Memory::Copies(2)))
    );
}

#[track_caller]
fn assert_refused(from: &str, to: &str, line: usize, cause: &str) {
    let Err(Error::Read(error)) = read(&PLAIN.replace(from, to)) else { panic!("{to}") };
    assert!(error.position().unwrap().0 == line && error.cause().contains(cause), "{to}: {error}");
}

#[test]
fn a_flag_that_is_misspelt_false_or_misplaced_is_refused() {
    for key in ["Bad", "BAD", "bda", "ba", "badd", "isBad", "unsafe", "kind=\"bad\""] {
        assert_refused("[bad]", &format!("[{key}]"), 3, "did you mean `bad`");
    }
    for key in ["Env=\"true\"", "evn", "environment", "is_env", "owner=Environment"] {
        assert_refused("[env]", &format!("[{key}]"), 3, "did you mean `env`");
    }
    for value in ["\"false\"", "False", "\"flase\"", "0", "\"no\"", "\"\"", "-1"] {
        assert_refused("[bad]", &format!("[bad, bad={value}]"), 3, "`bad` has the value");
        assert_refused("[env]", &format!("[env={value}]"), 3, "`env` has the value");
    }
    assert_refused(".transitions t", ".transitions t[env]", 4, "only a place");
    assert_refused(".transitions t", ".transitions t[Bad]", 4, "only a place");
    assert_refused("condition=", "bad=\"b\", condition=", 2, "only a place");
}

#[test]
fn what_a_lost_line_leaves_is_refused() {
    assert_refused(".initial_marking {a}\n", "", 6, "cut off");
    assert_refused("marking {a}", "marking", 7, "expected `{`");
    assert_refused("marking {a}", "marking {}", 6, "no token");
    assert_refused("marking {a}", "marking {0*a}", 6, "no token");
    assert_refused("t: {a} -> {b, 7}", "", 4, "`t` has no arc");
    assert_refused(
        "A_SAFETY\"\n.places a[env] b 7[bad]",
        "GLOBAL_SAFETY\" .places a b 7",
        2,
        "cut off",
    );
}

#[test]
fn nothing_that_names_a_goal_is_passed_over() {
    assert_refused("condition=\"A_SAFETY\"", "Condition=LTL", 2, "did you mean `condition`");
    assert_refused("condition=\"A_SAFETY\"", "goal=E_SAFETY", 2, "did you mean `condition`");
    assert_refused(" b 7", " b[reach] 7", 3, "other than safety");
    assert_refused(".flows", ".final_markings {b} .flows", 5, "GLOBAL_SAFETY");
    assert_refused("A_SAFETY\"", "GLOBAL_SAFETY\" .final_markings {b}", 3, "no effect");
    let marked = "GLOBAL_SAFETY\" .final_markings {b} {} .places a b 7";
    assert_refused("A_SAFETY\"\n.places a[env] b 7[bad]", marked, 2, "empty final marking");
}

#[test]
fn a_refusal_names_the_format_that_the_file_is_in() {
    for (text, format) in
        [("HOA: v1\n", "HOA"), ("aag 0 0 0 0 0\n", "AIGER"), ("p cnf 1 1", "DIMACS")]
    {
        assert_refused(PLAIN, text, 1, format);
    }
}

#[test]
fn errors_name_line_and_cause() {
    for (from, to, line, cause) in [
        ("A_SAFETY", "E_BUCHI", 2, "objective is \"E_BUCHI\""),
        ("{b, 7}", "{b}[inhibitor=\"a\"]", 5, "`inhibitor` is not supported"),
        ("{b, 7}", "{b}[kind=reset]", 5, "`kind` is not supported"),
        ("[env]", "[env, capacity=0]", 3, "`capacity` is not supported"),
        (".transitions t", ".transitions t[priority=2]", 4, "`priority` is not supported"),
        ("condition=\"A_SAFETY\"", ".places c[reach]", 2, "other than safety"),
        ("condition=\"A_SAFETY\"", ".final_markings {a}", 2, "GLOBAL_SAFETY"),
        (".flows", ".options condition=GLOBAL_SAFETY .flows", 5, "different objective"),
        (".type LPN", "<?xml?><pnml>", 1, "PNML"),
        ("{b, 7}", "{2*b}", 5, "1-safe"),
        ("{b, 7}", "{b, b}", 5, "1-safe"),
        ("t: {a}", "t: {}", 5, "1-safe"),
        ("{b, 7}", "{c}", 5, "`c` is not a declared place"),
        ("t:", "u:", 5, "`u` is not a declared transition"),
        (" b 7", " b b 7", 3, "declared twice"),
        (".transitions", ".types", 4, "high-level"),
        (".transitions", ".transition", 4, "unknown section"),
        (".transitions t", ".transitions 1t", 4, "neither a number nor a name"),
        (".flows", "/* .flows", 5, "never closed"),
        (".flows", ".type PN .flows", 5, "a second"),
        (".type LPN", "", 1, "no `.type"),
        ("marking {a}\n", "marking {a", 6, "the end of the file"),
    ] {
        assert_refused(from, to, line, cause);
    }
    assert_refused(" b 7", &format!(" b {} 7", "c".repeat(1001)), 3, "limit of 1000 bytes");
}

#[test]
fn a_second_token_is_found_even_behind_many_markings() {
    let unsafe_net = format!("{PLAIN}.transitions u .flows u: {{b}} -> {{7}}");
    let error = qbf_petri::encode(&read(&unsafe_net).unwrap(), 3, Memory::Exact).unwrap_err();
    assert_eq!(error.to_string(), "the net is not 1-safe: firing t, u puts a second token on 7");

    let each = |part: fn(usize) -> String| (0..15).map(part).collect::<String>();
    let wide = format!(
        ".type PN {} .places p .transitions all .flows all: {{{}}} -> {{p}} .initial_marking {{{}p}}",
        each(|i| format!(".places x{i} y{i} .transitions t{i} .flows t{i}: {{x{i}}} -> {{y{i}}} ")),
        each(|i| format!("y{i},")),
        each(|i| format!("x{i},")),
    );
    assert!(matches!(
        qbf_petri::encode(&read(&wide).unwrap(), 3, Memory::Exact),
        Err(Error::NotSafe { .. })
    ));
}

#[test]
fn damaged_files_are_refused_or_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let mut bytes = PLAIN.as_bytes().to_vec();
        let at = random.usize(..bytes.len());
        bytes[at] = if random.bool() { random.u8(..) } else { bytes[random.usize(..bytes.len())] };
        if let Ok(game) = Game::from_apt(&bytes) {
            assert_eq!(read(&game.to_apt()).unwrap().to_apt(), game.to_apt());
        }
    }
}

#[test]
fn bad_markings_survive_a_round_trip() {
    let text = PLAIN.replace("A_", "GLOBAL_").replace("[bad]", "") + ".final_markings {7, b} {a}";
    let game = read(&text).unwrap();
    assert_eq!(read(&game.to_apt()).unwrap(), game);
    assert_ne!(read(&text.replace(" {a}", "{a}").replace("{7, b}", "")).unwrap(), game);
}
