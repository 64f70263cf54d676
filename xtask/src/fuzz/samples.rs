//! Well-formed inputs to start from, and the words of each grammar.

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_testing::{proof, random_dqbf, random_formula, random_non_prenex, random_script};
use qcir_parse::write;

use super::target::{HANG_LIMIT, Target};

pub fn sample(target: Target, seed: u64, rng: &mut Rng) -> Vec<u8> {
    let mut bytes = Vec::new();
    let written = match target {
        Target::Qcir if rng.bool() => return random_non_prenex(seed).0.into(),
        Target::Qcir if rng.bool() => write::qcir(&random_formula(seed), &mut bytes),
        Target::Qcir if rng.bool() => write::named_qcir(&random_dqbf(seed).0, &mut bytes),
        Target::Qdimacs if rng.u8(..4) == 0 => write::qdimacs(&random_dqbf(seed).0, &mut bytes),
        Target::Script => return random_script(seed).0.into(),
        Target::Solver | Target::Qcir => write::named_qcir(&random_formula(seed), &mut bytes),
        Target::Qdimacs => write::qdimacs(&random_formula(seed), &mut bytes),
        Target::Qaiger => write::qaiger(&random_formula(seed), &mut bytes),
        Target::Prenex => {
            let (text, truth) = random_non_prenex(seed);
            return format!("#{truth}\n{text}").into();
        }
        Target::Certificate => {
            let encoding = if rng.bool() { Encoding::Text } else { Encoding::Binary };
            return certificate(seed, encoding, rng);
        }
        Target::Proof => return forged(&certificate(seed, Encoding::Text, rng), rng),
        Target::Safety => return safety_game(rng),
        Target::Apt => {
            let (family, size) = [("DW", 1), ("DWs", 1), ("JP", 2), ("PL", 1)][rng.usize(..4)];
            return match rng.bool() {
                true => {
                    std::fs::read(crate::workspace::root().join("benchmarks/examples/informed.apt"))
                        .expect("an example of this repository")
                }
                false => {
                    qbf_petri::generate(family, &[size]).expect("a known family").to_apt().into()
                }
            };
        }
        Target::Hoa => {
            let family = ["arbiter", "delay", "divider"][rng.usize(..3)];
            return qbf_synth::Automaton::generate_hoa(family, &[2])
                .expect("a known family")
                .into();
        }
    };
    written.expect("writing to memory");
    bytes
}

/// Empty if the solver fails, which is for the other targets to find.
fn certificate(seed: u64, encoding: Encoding, rng: &mut Rng) -> Vec<u8> {
    let disabled: Vec<_> =
        qbf_core::Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
    let make = || {
        let formula = random_formula(seed);
        let mut options = qbf_core::Options::default();
        options.disabled = disabled;
        options.timeout = Some(HANG_LIMIT);
        let strategy = qbf_core::solve(&formula, &options).ok()?.strategy();
        Some(Certificate::new(&formula, &strategy).to_bytes(encoding))
    };
    std::panic::catch_unwind(make).ok().flatten().unwrap_or_default()
}

fn forged(certificate: &[u8], rng: &mut Rng) -> Vec<u8> {
    let Some((circuit, mut steps)) = proof::unpack(certificate) else { return Vec::new() };
    let circuit = if rng.u8(..4) > 0 { proof::spoil(circuit, rng) } else { circuit.to_vec() };
    proof::forge(&mut steps, rng);
    [circuit, proof::pack(&steps).into()].concat()
}

/// Two inputs, two latches and three gates, as text or binary.
fn safety_game(rng: &mut Rng) -> Vec<u8> {
    let is_binary = rng.bool();
    let mut text = if is_binary { "aig 7 2 2 1 3\n" } else { "aag 7 2 2 1 3\n2\n4\n" }.to_owned();
    for latch in ["6 ", "8 "] {
        let reset = ["", " 0", " 1"][rng.usize(..3)];
        text += &format!("{}{}{reset}\n", if is_binary { "" } else { latch }, rng.u8(..16));
    }
    text += &format!("{}\n", rng.u8(..16));
    for gate in [10, 12, 14] {
        let left = rng.u8(..gate);
        let right = rng.u8(..=left);
        text += &match is_binary {
            true => [gate - left, left - right].map(char::from).iter().collect(),
            false => format!("{gate} {left} {right}\n"),
        };
    }
    (text + "i0 request\ni1 controllable_grant\nl0 state\no0 bad\nc\nrandom\n").into()
}

/// Separated by blanks; `_` stands for a blank.
pub fn words(target: Target) -> &'static str {
    match target {
        Target::Solver | Target::Prenex | Target::Qcir => {
            "and or xor ite exists forall free depend output AND ( ) , ; = - # #QCIR-G14 x@2 g1 exists() free(1) 1;"
        }
        Target::Script => {
            "( ) () | \" ; ! :named let as forall exists ite = distinct concat bvudiv bvsmulo Bool true #b1 #x \
             (push) (pop) (reset-assertions) (check-sat) (get-value_(a)) (assert (let_((a_x)) (define-fun_f_((x_Bool))_Bool_x)"
        }
        Target::Qdimacs => "p cnf c e a d % - 0_0 e_0",
        Target::Qaiger | Target::Certificate | Target::Proof | Target::Safety => {
            "aag aig c i0 i1 o0 l0 b0 result hints_1 hints_2 hints_3 h g a r m w controllable_ _0_0_0_0 1_x"
        }
        Target::Apt => {
            ".name .type .options .description .places .transitions .flows .initial_marking .final_markings \
             LPN PN { } [ ] , : -> * 2* \" \\ // /* */ = env bad token true [env=\"true\"] [bad=\"true\"]"
        }
        Target::Hoa => {
            "HOA: States: Start: AP: Alias: @a Alias:_@a_@a Acceptance: Inf(0) Fin(0) Inf(!0) controllable-AP: \
             qbf-synth-automaton: negation properties: State: --BODY-- --END-- --ABORT-- [ ] { } {0} ( ) ! & | t f \" \\ /* */"
        }
    }
}
