//! Certificates that are large enough to have hints: true, damaged and forged hints all leave the
//! checker's verdict as it is without them.

use fastrand::Rng;
use qbf_core::{Options, Refinement, solve};
use qcir_parse::{Builder, Formula, Lit, Quantifier};

use crate::{Certificate, Circuit, Encoding};

/// Clauses over two to four blocks, near the ratio at which the formula turns false. A small last
/// block invites expansion.
fn formula(rng: &mut Rng) -> Formula {
    let sizes = [&[14, 14][..], &[6, 10, 12], &[5, 5, 8, 10], &[8, 10, 3]][rng.usize(..4)];
    let (mut builder, mut player) = (Builder::new(), Quantifier::Exists);
    let mut owned: [Vec<Lit>; 2] = Default::default();
    if sizes.len() % 2 == 0 {
        player = !player;
    }
    for (block, &size) in sizes.iter().enumerate() {
        let vars =
            (0..size).map(|index| Lit::from(builder.var(player, format!("v{block}_{index}"))));
        owned[usize::from(player == Quantifier::Exists)].extend(vars);
        player = !player;
    }
    let clause = |_| {
        let mut pick = |side: usize| {
            let lit = owned[side][rng.usize(..owned[side].len())];
            if rng.bool() { lit } else { !lit }
        };
        [0, 0, 1, 1, 1].map(&mut pick)
    };
    let clauses: Vec<_> = (0..6 * owned[1].len()).map(clause).collect();
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}

fn is_valid(formula: &Formula, lines: &[String], threads: usize) -> bool {
    let mut options = qbf_check::Options::default();
    options.threads = threads;
    qbf_check::check(formula, (lines.join("\n") + "\n").as_bytes(), &options).unwrap().is_valid()
}

fn negate_last_literal(line: &mut String) {
    if let Some((start, last)) = line.rsplit_once(' ') {
        *line = format!("{start} {}", last.parse::<u32>().unwrap() ^ 1);
    }
}

#[test]
fn hints_never_change_the_verdict() {
    let (mut hinted, mut invalid) = ([0; 2], 0);
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (formula, mut options) = (formula(&mut rng), Options::default());
        options.refine = *rng.choice(Refinement::ALL).unwrap();
        let strategy = solve(&formula, &options).unwrap().strategy();
        // Small circuits are rewritten, and so lose the lists that large ones keep.
        let certificate = match seed % 3 {
            0 => Certificate::new(&formula, &strategy),
            _ => Certificate::of_circuit(&formula, Circuit::new(&formula, &strategy)),
        };
        let text = String::from_utf8(certificate.to_bytes(Encoding::Text)).unwrap();
        let honest: Vec<String> = text.lines().map(String::from).collect();
        assert!(is_valid(&formula, &honest, 1), "seed {seed}");
        let Some(start) = honest.iter().position(|line| line.starts_with("hints ")) else {
            continue;
        };
        hinted[usize::from(honest[start] == "hints 2")] += 1;
        let first_gate = formula.vars().len() + 2;
        for round in 0..6 {
            let mut lines = honest.clone();
            if round > 0 && certificate.and_count() > 0 {
                negate_last_literal(&mut lines[first_gate + rng.usize(..certificate.and_count())]);
            }
            for _ in 0..rng.usize(..3) {
                let line = &mut lines[rng.usize(start + 1..honest.len())];
                match rng.u8(..8) {
                    0 => *line = "h".into(),
                    1 => *line = format!("g {}", rng.u32(..40)),
                    2 => *line = format!("w {} {}", rng.u32(..5), rng.u32(..40)),
                    3 => *line = format!("m {}", rng.u32(..200)),
                    4 => *line = format!("r {}", rng.u32(..5)),
                    _ => negate_last_literal(line),
                }
            }
            let expected = is_valid(&formula, &lines[..start], 1);
            assert_eq!(is_valid(&formula, &lines, 1 + round % 2), expected, "seed {seed}");
            invalid += usize::from(!expected);
        }
    }
    assert!(
        hinted[0] >= 5 && hinted[1] >= 20 && invalid >= 50,
        "{hinted:?} with hints, {invalid} invalid"
    );
}
