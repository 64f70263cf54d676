//! Steps that random proofs seldom reach. The tests of `qbf-check` have the invariant itself.

use qbf_kernel::{Claim, Edge, Kernel, Start, Step, Window};

/// A kernel that knows nothing of its variables.
fn kernel(variables: usize) -> Kernel {
    let names: Vec<String> = (0..variables).map(|at| format!("x{at}")).collect();
    let text = format!("exists({})\noutput(g)\ng = and()\n", names.join(", "));
    let formula = &qcir_parse::read(text.as_bytes()).unwrap();
    let (inputs, functions, assumptions) = Default::default();
    let claim = Claim { formula, truth: false, inputs, ands: &[], functions, assumptions };
    Kernel::new(&claim, Start::new(&claim))
}

fn follows(kernel: &mut Kernel, clause: &[Edge]) -> bool {
    kernel.take(Step::Lemma(clause, &Window::default())).is_ok()
}

#[test]
fn a_single_falsifying_assignment_is_found_wherever_it_is() {
    for (count, bits) in [(3, 5), (9, 300), (16, 0), (16, 0xFFFF), (16, 0x9A71)] {
        let mut cube: Vec<Edge> =
            (0..count).map(|at| Edge::input(at).negate_if(bits >> at & 1 == 0)).collect();
        let mut kernel = kernel(count);
        let gate = kernel.gate(&mut cube).unwrap();
        assert!(kernel.take(Step::Tautology(&[!gate])).is_err());
        assert!(kernel.take(Step::Tautology(&[!gate, !cube[1]])).is_err());
        assert!(kernel.take(Step::Tautology(&[!gate, cube[1]])).is_ok());
    }
}

#[test]
fn a_tautology_over_too_many_variables_is_refused() {
    let (mut kernel, mut cube) = (kernel(18), Vec::from_iter((0..18).map(Edge::input)));
    let gate = kernel.gate(&mut cube).unwrap();
    assert!(kernel.take(Step::Tautology(&[!gate, cube[0]])).is_err());
    assert!(kernel.take(Step::Tautology(&[!gate, cube[0], cube[1]])).is_ok());
}

#[test]
fn a_contradiction_outlasts_the_scopes_that_open_after_it() {
    let (mut kernel, [x, inner]) = (kernel(2), [0, 1].map(Edge::input));
    let outer = kernel.gate(&mut [x, !x]).unwrap();
    let (open, close) = (Step::Assume, Step::Discharge);
    for step in [open(outer), Step::Define(outer), open(inner), close, close] {
        kernel.take(step).unwrap();
    }
    assert!(follows(&mut kernel, &[!outer]) && !follows(&mut kernel, &[!inner]));
    assert!(!kernel.is_refuted());
}

#[test]
fn freeing_clauses_keeps_the_others() {
    let (mut kernel, mut operands) = (kernel(50), Vec::from_iter((0..50).map(Edge::input)));
    let gate = kernel.gate(&mut operands).unwrap();
    (0..100).for_each(|_| kernel.take(Step::Define(gate)).unwrap());
    kernel.forget(10..100 * 50 - 10);
    for (at, &operand) in operands.iter().enumerate() {
        assert_eq!(follows(&mut kernel, &[!gate, operand]), !(10..40).contains(&at), "{at}");
    }
}
