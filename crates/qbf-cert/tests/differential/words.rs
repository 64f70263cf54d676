//! Scripts over words, whose translation and guesses are tested with the solver.

use qbf_core::{Options, Technique};
use qbf_testing::random_script;
use qcir_parse::Formula;

use crate::harness::{assert_certified, only, tiny};

pub fn formula(seed: u64) -> (Formula, bool) {
    let (script, truth) = random_script(seed);
    (qcir_parse::read(script.as_bytes()).unwrap(), truth)
}

fn by_words() -> Options {
    let mut options = only(&[Technique::Words]);
    options.engine = Some("words".into());
    options
}

#[test]
fn scripts_are_right_and_certified() {
    let mut guessed = [0; 2];
    for seed in 0..1000 {
        let ((formula, truth), mut options) = (formula(seed), [by_words(), tiny()]);
        options.iter_mut().for_each(|options| options.seed = seed);
        let counters = options.map(|options| assert_certified(&formula, truth, &options).entries());
        guessed[usize::from(truth)] +=
            counters[0].iter().filter(|it| it.0 == "word_moves" && it.1 > 0).count();
    }
    assert!(guessed.iter().all(|&count| count >= 30), "{guessed:?}");
}

/// Constants would need a refinement for each value.
#[test]
fn terms_are_found_by_inverting_and_by_matching() {
    for body in [
        "(= (bvadd x (bvneg y) #x00000005) a)",
        "(= (bvmul (bvlshr y z) a) (bvmul (bvlshr x b) a))",
    ] {
        let script = format!(
            "(define-sort W () (_ BitVec 32))
             (assert (forall ((x W) (a W) (b W)) (exists ((y W) (z W)) {body}))) (check-sat)"
        );
        let counters =
            assert_certified(&qcir_parse::read(script.as_bytes()).unwrap(), true, &by_words())
                .entries();
        assert!(counters.iter().any(|it| it.0 == "refinements" && it.1 < 5), "{counters:?}");
    }
}
