//! Random SMT-LIB scripts over a few narrow words, with their truth.

use fastrand::Rng;

const WIDTH: u32 = 3;
const NAMES: [&str; 4] = ["a", "x", "y", "z"];

/// A term's text, and its value given those of the words. True is 1.
type Term = (String, Box<dyn Fn(&mut [u8; 4]) -> u8>);

/// A script with one constant and nested quantifiers, and whether it is satisfiable.
pub fn random_script(seed: u64) -> (String, bool) {
    let (body, value) = truth(&mut Rng::with_seed(seed), 1, 4);
    let script = format!("(declare-const a (_ BitVec {WIDTH}))\n(assert {body})\n(check-sat)\n");
    (script, (0..1 << WIDTH).any(|a| value(&mut [a, 0, 0, 0]) == 1))
}

fn binary(name: &str, [left, right]: [Term; 2], apply: fn(u8, u8) -> u8) -> Term {
    let text = format!("({name} {} {})", left.0, right.0);
    (text, Box::new(move |words| apply(left.1(words), right.1(words)) % (1 << WIDTH)))
}

fn truth(rng: &mut Rng, bound: usize, depth: usize) -> Term {
    if depth > 0 && bound < NAMES.len() && rng.usize(..4) < depth {
        let ((body, value), is_universal) =
            (truth(rng, bound + 1, depth - 1), (bound % 2 == 1) != (rng.u8(..5) == 0));
        let quantifier = if is_universal { "forall" } else { "exists" };
        let text = format!("({quantifier} (({} (_ BitVec {WIDTH}))) {body})", NAMES[bound]);
        let decide = move |words: &mut [u8; 4]| {
            let is_found = (0..1 << WIDTH).any(|own| {
                words[bound] = own;
                (value(words) == 1) != is_universal
            });
            u8::from(is_found != is_universal)
        };
        return (text, Box::new(decide));
    }
    let kind = rng.usize(if depth == 0 { 3..6 } else { 0..4 });
    let operands =
        [(); 2].map(|()| if kind < 3 { truth(rng, bound, depth - 1) } else { word(rng, bound, 2) });
    match kind {
        0 => binary("and", operands, |a, b| a & b),
        1 => binary("=>", operands, |a, b| u8::from(a <= b)),
        2 => binary("xor", operands, |a, b| a ^ b),
        3 => binary("=", operands, |a, b| u8::from(a == b)),
        4 => binary("distinct", operands, |a, b| u8::from(a != b)),
        _ => binary("bvule", operands, |a, b| u8::from(a <= b)),
    }
}

fn word(rng: &mut Rng, bound: usize, depth: usize) -> Term {
    let (kind, name, constant) = (
        rng.usize(if depth == 0 { 0..4 } else { 2..10 }),
        rng.usize(..bound),
        rng.u8(..1 << WIDTH),
    );
    let mut operands = || [(); 2].map(|()| word(rng, bound, depth - 1));
    match kind {
        0 => (format!("(_ bv{constant} {WIDTH})"), Box::new(move |_| constant)),
        1..4 => (NAMES[name].to_owned(), Box::new(move |words| words[name])),
        4 | 5 => binary("bvadd", operands(), u8::wrapping_add),
        6 => binary("bvsub", operands(), u8::wrapping_sub),
        7 => binary("bvmul", operands(), u8::wrapping_mul),
        8 => binary("bvand", operands(), |a, b| a & b),
        _ => binary("bvlshr", operands(), |a, b| a >> b),
    }
}
