//! Bounded synthesis: smallest machines, and the corners of the HOA format.

use qbf_synth::Semantics::{Mealy, Moore};
use qbf_synth::{Automaton, Error, Reading, Search, Semantics, Verdict};

fn least_states(automaton: &Automaton, semantics: Semantics) -> Option<usize> {
    let mut search = Search::default();
    (search.max_states, search.shrinking) = (Some(4), None);
    match automaton.decide(semantics, search, &Default::default()).unwrap() {
        Verdict::Realizable { states, is_smallest, .. } => states.filter(|_| is_smallest),
        _ => None,
    }
}

#[test]
fn the_arbiter_needs_one_state_for_each_client() {
    for clients in 2..=4 {
        let arbiter = Automaton::generate("arbiter", &[clients]).unwrap();
        assert_eq!(
            [Mealy, Moore].map(|semantics| least_states(&arbiter, semantics)),
            [Some(clients); 2]
        );
    }
}

#[test]
fn the_other_families_need_the_stated_states() {
    assert_eq!(least_states(&Automaton::generate("delay", &[2]).unwrap(), Moore), Some(4));
    let divider = Automaton::generate("divider", &[3]).unwrap();
    assert_eq!([Mealy, Moore].map(|semantics| least_states(&divider, semantics)), [Some(3), None]);
}

const HEAD: &str = "HOA: v1\nStart: 0\nAP: 2 \"i\" \"o\"\ncontrollable-AP: 1\n";

/// Accepts the words in which the output differs from the input at some point.
const DIFFERS: &str = "Acceptance: 1 Inf(0)\n--BODY--\nState: 0\n[t] 0\n[0&!1 | !0&1] 1\nState: 1 {0}\n[t] 1\n--END--\n";

fn read(rest: &str) -> Result<Automaton, Error> {
    let reading = if rest.contains("Fin") { Reading::Specification } else { Reading::Negation };
    Ok(Automaton::from_hoa(format!("{HEAD}{rest}").as_bytes(), None)?.read_as(reading))
}

#[test]
fn spellings_of_copy_the_input() {
    let nested = format!("[{}0&1 | !0&!1{}]", "!(".repeat(100_001), ")".repeat(100_001));
    for text in [
        DIFFERS.into(),
        DIFFERS.replace('\n', " /* a /* nested */ comment */\r\n"),
        DIFFERS.replace("[0&!1 | !0&1]", &nested),
        DIFFERS.replace("State: 1 {0}\n[t] 1", "State: [t] 1 \"a \\\" b\" 1 {0}"),
        DIFFERS.replace("[t] 0\n[0&!1 | !0&1] 1", "0 1 1 0"),
        format!(
            "Alias: @x 0&!1 tool: \"t\" \"1\" properties: a-b {}",
            DIFFERS.replace("0&!1", "@x")
        ),
        "Acceptance: 1 Inf(0) --BODY-- State: 0 [!(0&1) & (0|1)] 0 {0} [t] 0 --END--".into(),
        "Acceptance: 1 Fin(0) --BODY-- State: 0 [0&1 | !0&!1] 0&1 State: 1 [t] 1 --END--".into(),
    ] {
        let automaton = read(&text).unwrap();
        assert_eq!(
            [Mealy, Moore].map(|semantics| least_states(&automaton, semantics)),
            [Some(1), None],
            "{text:.300}"
        );
    }
}

#[test]
fn ranks_have_room_for_long_finite_stretches() {
    let chain: String =
        (0..9).map(|state| format!("State: {state} {{0}} [t] {} ", state + 1)).collect();
    let automaton =
        read(&format!("Acceptance: 1 Inf(0) --BODY-- {chain} State: 9 [1] 0 --END--")).unwrap();
    assert_eq!(least_states(&automaton, Moore), Some(1));
}

#[test]
fn outputs_can_be_named_by_the_caller() {
    let text = format!("{HEAD}{DIFFERS}").replace("controllable-AP: 1\n", "");
    let with = |outputs: Option<&[String]>| Automaton::from_hoa(text.as_bytes(), outputs);
    assert!(with(None).is_err());
    assert_eq!(with(Some(&["x".into()])).unwrap().free_outputs(), ["x"]);
    let swapped = with(Some(&["i".into()])).unwrap().read_as(Reading::Negation);
    let mut search = Search::default();
    search.shrinking = None;
    let verdict = swapped.decide(Mealy, search, &Default::default()).unwrap();
    let Verdict::Realizable { controller, .. } = verdict else { panic!("{verdict:?}") };
    assert_eq!(controller.aiger(), "aag 1 1 0 1 0\n2\n2\ni0 o\no0 i\n");
}

#[test]
fn an_output_that_is_nearly_a_proposition_is_refused() {
    let with = |header: &str, outputs: &str| {
        let text = format!(
            r#"HOA: v1 AP: 4 "request" "grant" "g" "q[0]" {header} Acceptance: 0 t --BODY-- --END--"#
        );
        let outputs: Vec<_> = outputs.split(',').map(String::from).collect();
        Automaton::from_hoa(text.as_bytes(), Some(&outputs))
    };
    for (outputs, meant) in [
        ("G", "g"),
        ("g,G", "g"),
        ("gg", "g"),
        ("grnat", "grant"),
        ("granted", "grant"),
        ("g, grant", "grant"),
        ("q", "q[0]"),
        ("q0", "q[0]"),
        ("1", "grant"),
    ] {
        let error = with("", outputs).unwrap_err().to_string();
        assert!(error.contains(&format!("did you mean `{meant}`")), "{outputs}: {error}");
    }
    assert!(with("", "g,g").unwrap_err().to_string().contains("twice"));
    assert!(with("controllable-AP: 2", "h").unwrap_err().to_string().contains("mean `g`"));
    assert_eq!(with("", "q[0],q[1],idle").unwrap().free_outputs(), ["q[1]", "idle"]);
}

#[test]
fn the_library_does_not_guess_the_reading() {
    let automaton = Automaton::from_hoa(format!("{HEAD}{DIFFERS}").as_bytes(), None).unwrap();
    let verdict = automaton.decide(Mealy, Search::default(), &Default::default());
    for error in [verdict.unwrap_err(), automaton.formula(Mealy, 1).unwrap_err()] {
        assert!(error.to_string().contains("--automaton"), "{error}");
    }
}

#[test]
fn a_known_machine_is_the_answer_when_the_search_is_stopped() {
    let (options, mut search) = (qbf_core::Options::default(), Search::default());
    search.shrinking = None;
    let automaton = read("Acceptance: 1 Fin(0) --BODY-- State: 0 [1] 1 State: 1 [!1] 0 --END--");
    let stop = |_: &Verdict| options.cancel.cancel();
    let verdict = automaton.unwrap().decide_and_tell(Mealy, search, &options, &stop).unwrap();
    assert!(matches!(verdict, Verdict::Realizable { is_smallest: false, .. }), "{verdict:?}");
}

#[test]
fn errors_name_line_and_cause() {
    for (from, to, line, cause) in [
        ("1 Inf(0)", "2 Inf(0)&Inf(2)", 5, "less than 2"),
        ("Inf(0)", "Often(0)", 5, "`Inf`"),
        ("Acceptance", "States: 1 Acceptance", 9, "a state must be less than 1"),
        ("Acceptance", "Unheard: 1 Acceptance", 5, "not supported"),
        ("[t] 0", "[2] 0", 8, "less than 2"),
        ("[t] 0", "[@a] 0", 8, "alias"),
        ("[t] 0", "[(t] 0", 8, "`)`"),
        ("[t] 0", "[t] 0&1", 8, "alternating"),
        ("[t] 0", "0", 7, "every edge a label"),
        ("[t] 0", "[t] 99999999999999999999999", 8, "less than"),
        ("{0}", "{1}", 10, "acceptance set"),
        ("State: 1", "State: 0", 10, "twice"),
        ("State: 1 {0}\n[t] 1\n", "", 9, "state 1 is used but never listed"),
        ("Acceptance", "Start: 2 Acceptance", 5, "state 2 is used but never listed"),
        ("Acceptance", "start: 1 Acceptance", 5, "did you mean `Start:`"),
        ("Acceptance", "qbf_synth_automaton: negation Acceptance", 5, "did you mean"),
        ("Acceptance", "qbf-synth-automaton: negated Acceptance", 5, "`negation`"),
        ("--END--\n", "", 12, "the file ends"),
        ("--END--", "--END-- HOA: v1", 12, "only one"),
    ] {
        let Err(Error::Read(error)) = read(&DIFFERS.replace(from, to)) else { panic!("{to}") };
        assert!(
            error.position().unwrap().0 == line && error.cause().contains(cause),
            "{to}: {error}"
        );
    }
}

#[test]
fn damaged_files_are_refused_or_get_a_verified_answer() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut bytes = format!("{HEAD}{DIFFERS}").into_bytes();
        let at = random.usize(..bytes.len());
        bytes[at] = if random.bool() { random.u8(..) } else { bytes[random.usize(..bytes.len())] };
        if let Ok(automaton) = Automaton::from_hoa(&bytes, None) {
            let automaton = automaton.read_as(Reading::Negation);
            automaton.decide(Mealy, Default::default(), &Default::default()).unwrap();
        }
    }
}
