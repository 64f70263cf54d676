//! Seeded tests: prenexing, writing and respelling keep a formula's truth.

use std::io::Write;

use qbf_testing::{brute_force, random_formula, random_non_prenex};
use qcir_parse::{Formula, read, write};

type Writer = fn(&Formula, &mut Vec<u8>) -> std::io::Result<()>;

fn written(writer: Writer, formula: &Formula) -> String {
    let mut bytes = Vec::new();
    writer(formula, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn names(formula: &Formula) -> Vec<&str> {
    formula.vars().map(|var| formula.name(var)).collect()
}

#[test]
fn random_formulas_are_balanced_and_the_evaluators_agree() {
    let mut true_ones = 0;
    for formula in (0..400).map(random_formula) {
        true_ones += usize::from(brute_force(&formula));
        let play: Vec<_> = formula.vars().map(|var| (var, var.index() % 3 == 0)).collect();
        let values: Vec<bool> = play.iter().map(|&(_, value)| value).collect();
        assert_eq!(qbf_testing::brute_force_assuming(&formula, &play), formula.evaluate(&values));
    }
    assert!((160..240).contains(&true_ones), "{true_ones}");
}

#[test]
fn prenexing_agrees_with_direct_evaluation() {
    let mut with_copies = 0;
    for seed in 0..4000 {
        let (text, truth) = random_non_prenex(seed);
        let formula = read(text.as_bytes()).unwrap();
        let mut distinct = names(&formula);
        distinct.sort_unstable();
        distinct.dedup();
        assert_eq!(distinct.len(), formula.vars().len(), "{text}");
        if formula.vars().len() <= 14 {
            assert_eq!(brute_force(&formula), truth, "{text}");
            with_copies += usize::from(formula.vars().len() > 4);
        }
    }
    assert!(with_copies > 2000, "{with_copies}");
}

#[test]
fn circuit_writers_keep_names_and_truth() {
    let writers: [Writer; 4] = [
        |formula, out| write::qcir(formula, out),
        |formula, out| write::portable_qcir(formula, out),
        |formula, out| write::named_qcir(formula, out),
        |formula, out| write::qaiger(formula, out),
    ];
    for formula in (0..300).map(random_formula) {
        for writer in writers {
            let text = written(writer, &formula);
            let again = read(text.as_bytes()).unwrap();
            assert_eq!((again.prefix(), names(&again)), (formula.prefix(), names(&formula)));
            assert_eq!(brute_force(&again), brute_force(&formula), "{text}");
        }
    }
}

#[test]
fn respelling_changes_nothing() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for seed in 0..200 {
        let formula = random_formula(seed);
        let text = written(|formula, out| write::named_qcir(formula, out), &formula);
        let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut lines[1 + formula.prefix().len()..]);
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let variants: [Vec<u8>; 11] = [
            lines.concat().into(),
            gzip.finish().unwrap(),
            format!("\u{feff}{text}").into(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.to_uppercase().into(),
            text.replace('1', "x[1]'").replace('2', "002").into(),
            text.replace(", ", "\t,\n").replace(")\n", " ) # note\n\n").into(),
            text.replacen('\n', "\nforall(unused)\nexists()\n", 1).into(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            let truth = brute_force(&read(variant).unwrap());
            assert_eq!(truth, brute_force(&formula), "seed {seed}, variant {index}");
        }
    }
}
