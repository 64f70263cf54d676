//! A proof only saves time: true, forged, cut-off, reordered and oversized steps all leave the
//! checker's verdict as it is without them, and the LRAT export right.

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_core::{Options, Refinement, Technique, solve};
use qbf_testing::{proof, random_clauses, random_formula};
use qcir_parse::Formula;
use qcir_parse::aiger::Aiger;

/// Whether the certificate is valid, and whether its proof has shown that.
fn check(formula: &Formula, circuit: &[u8], steps: &[proof::Step]) -> [bool; 2] {
    let bytes = [circuit, proof::pack(steps).as_bytes()].concat();
    let mut options = qbf_check::Options::default();
    (options.threads, options.is_eager) = (1 + steps.len() % 3, true);
    let circuit = Aiger::from_bytes(&bytes).unwrap();
    let Ok(certificate) = qbf_check::Certificate::new(formula, &circuit) else { return [false; 2] };
    let (mut cnf, mut lrat) = (Vec::new(), Vec::new());
    certificate.write_cnf(&mut cnf).unwrap();
    let verdict = certificate.check_with_proof(&options, &mut lrat).unwrap();
    match verdict.is_valid() {
        true => qbf_testing::lrat::refutes(&cnf, &lrat).unwrap(),
        false => assert!(lrat.is_empty() && is_satisfiable(&cnf)),
    }
    [verdict.is_valid(), !options.statistics.used_fallback()]
}

fn is_satisfiable(cnf: &[u8]) -> bool {
    solve(&qcir_parse::read(cnf).unwrap(), &Options::default()).unwrap().is_true()
}

#[test]
fn proofs_never_change_the_verdict() {
    let (mut invalid, mut still_followed) = (0, 0);
    for seed in 0..500 {
        let formula = if seed % 10 == 0 { random_clauses(seed) } else { random_formula(seed) };
        let (mut options, mut rng) = (Options::default(), Rng::with_seed(seed));
        options.refine = *rng.choice(Refinement::ALL).unwrap();
        options.disabled = Technique::ALL.iter().copied().filter(|_| rng.bool()).collect();
        let strategy = solve(&formula, &options).unwrap().strategy();
        let bytes = Certificate::new(&formula, &strategy).to_bytes(Encoding::Text);
        let (circuit, honest) = proof::unpack(&bytes).unwrap();
        assert_eq!(check(&formula, circuit, &honest), [true; 2], "seed {seed}");
        for round in 0..10 {
            let circuit = if round > 1 { proof::spoil(circuit, &mut rng) } else { circuit.into() };
            let mut steps = honest.clone();
            if round < 8 {
                proof::forge(&mut steps, &mut rng);
            }
            let expected = qbf_check::check(&formula, &circuit, &Default::default()).unwrap();
            let [is_valid, is_followed] = check(&formula, &circuit, &steps);
            assert_eq!(is_valid, expected.is_valid(), "seed {seed}");
            invalid += usize::from(!is_valid);
            still_followed += usize::from(is_followed);
        }
    }
    assert!(invalid > 1000 && still_followed > 300, "{invalid}, {still_followed}");
}

#[test]
fn a_proof_that_unpacks_without_end_is_given_up() {
    let formula = qcir_parse::read(b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n").unwrap();
    let y_is_x = b"aag 1 1 0 2 0\n2\n2\n1\ni0 x\no0 y\no1 result\nc\n";
    let drop_nothing = [6, 0].map(proof::Token::Number).repeat(1 << 22);
    let bytes = [y_is_x, proof::pack(&[drop_nothing]).as_bytes()].concat();
    let options = qbf_check::Options::default();
    assert!(!qbf_check::check(&formula, &bytes, &options).unwrap().is_valid());
    assert!(options.statistics.entries()[0] < ("proof_steps", 1 << 22));
}
