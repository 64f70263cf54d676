//! Parametric specifications, as Büchi automata for what must not happen.

use crate::family::{self, Family};
use crate::hoa::READING;
use crate::{Automaton, Error};

const FAMILIES: [Family<String>; 3] = [
    ("arbiter", &[1..=64], |p| arbiter(p[0])),
    ("delay", &[1..=64], |p| delay(p[0])),
    ("divider", &[1..=1024], |p| divider(p[0])),
];

impl Automaton {
    /// A specification of a parametric family:
    ///
    /// | Family | Parameter | The machine must | Mealy states |
    /// |---|---|---|---|
    /// | `arbiter` | m clients | grant every request in the end, one client at a time | m |
    /// | `delay` | n steps | repeat its input n steps later | 2ⁿ |
    /// | `divider` | n | pass on exactly every n-th pulse | n |
    pub fn generate(family: &str, parameters: &[usize]) -> Result<Self, Error> {
        Self::from_hoa(Self::generate_hoa(family, parameters)?.as_bytes(), None)
    }

    /// The same as [`Self::generate`], as a file in the HOA format.
    pub fn generate_hoa(family: &str, parameters: &[usize]) -> Result<String, Error> {
        family::build(&FAMILIES, family, parameters)
    }
}

/// The first half of the propositions are inputs. The last state is the rejecting sink, and
/// `body` holds the others.
fn hoa(name: String, propositions: &[String], sink: usize, body: String) -> String {
    let count = propositions.len();
    let names: String = propositions.iter().map(|name| format!(" \"{name}\"")).collect();
    let outputs: String = (count / 2..count).map(|index| format!(" {index}")).collect();
    format!(
        "HOA: v1\nname: \"violations of {name}\"\nStates: {}\nStart: 0\nAP: {count}{names}\n\
         controllable-AP:{outputs}\n{READING} negation\nacc-name: Buchi\nAcceptance: 1 Inf(0)\n\
         --BODY--\n{body}State: {sink} \"failed\" {{0}}\n[t] {sink}\n--END--\n",
        sink + 1
    )
}

fn arbiter(m: usize) -> String {
    let numbered = |stem| (0..m).map(move |client| format!("{stem}{client}"));
    let propositions: Vec<_> = numbered("request").chain(numbered("grant")).collect();
    let (mut body, mut waiting) = (String::from("State: 0\n[t] 0\n"), String::new());
    for client in 0..m {
        let (grant, state) = (m + client, client + 1);
        body += &format!("[{client} & !{grant}] {state}\n");
        body.extend((m..grant).map(|other| format!("[{other} & {grant}] {}\n", m + 1)));
        waiting += &format!("State: {state} \"{client} waits\" {{0}}\n[!{grant}] {state}\n");
    }
    hoa(format!("arbiter {m}"), &propositions, m + 1, body + &waiting)
}

/// Two chains of `n` states carry an input, high or low, to the step in which it is due.
fn delay(n: usize) -> String {
    let sink = 2 * n + 1;
    let mut body = format!("State: 0\n[t] 0\n[0] 1\n[!0] {}\n", n + 1);
    for (first, wrong) in [(1, "!1"), (n + 1, "1")] {
        body.extend(
            (first..first + n - 1).map(|state| format!("State: {state}\n[t] {}\n", state + 1)),
        );
        body += &format!("State: {}\n[{wrong}] {sink}\n", first + n - 1);
    }
    hoa(format!("delay {n}"), &["in".into(), "out".into()], sink, body)
}

fn divider(n: usize) -> String {
    let state = |count: usize| {
        let wrong = if count + 1 == n { "0 & !1 | !0 & 1" } else { "1" };
        format!("State: {count}\n[!0] {count}\n[0] {}\n[{wrong}] {n}\n", (count + 1) % n)
    };
    hoa(format!("divider {n}"), &["in".into(), "out".into()], n, (0..n).map(state).collect())
}
