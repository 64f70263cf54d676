//! The circuits against integer arithmetic. Their bits are partly constant and partly open, so that
//! both the gates and the folding are tested.

use qbf_words::{BigInt, Gates, Operator, Regrouping, Values, Words, number};

/// A value, and a number that tells gates apart, as a builder's would.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Bit(bool, u32);

impl std::ops::Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0, self.1)
    }
}

#[derive(Default)]
struct Counted(u32);

impl Counted {
    fn open(&mut self, value: bool) -> Bit {
        self.0 += 1;
        Bit(value, self.0)
    }
}

impl Gates for Counted {
    type Bit = Bit;

    fn new_and(&mut self, operands: &[Bit]) -> Bit {
        self.open(operands.iter().all(|bit| bit.0))
    }

    fn new_xor(&mut self, left: Bit, right: Bit) -> Bit {
        self.open(left.0 != right.0)
    }

    fn new_ite(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        self.open(if condition.0 { then.0 } else { otherwise.0 })
    }
}

fn signed(value: u128, width: usize) -> i128 {
    (value << (128 - width)) as i128 >> (128 - width)
}

fn expected(name: &str, left: u128, right: u128, width: usize) -> u128 {
    let (a, b, distance) = (signed(left, width), signed(right, width), right.min(127) as u32);
    let result = match name {
        "bvand" => left & right,
        "bvor" => left | right,
        "bvxor" => left ^ right,
        "bvadd" => left + right,
        "bvsub" => left.wrapping_sub(right),
        "bvmul" => left.wrapping_mul(right),
        "bvudiv" => left.checked_div(right).unwrap_or(u128::MAX),
        "bvurem" => left.checked_rem(right).unwrap_or(left),
        "bvsdiv" => a.checked_div(b).unwrap_or(if a < 0 { 1 } else { -1 }) as u128,
        "bvsrem" => a.checked_rem(b).unwrap_or(a) as u128,
        "bvsmod" => a.checked_rem(b).map_or(a, |rest| (rest + b) % b) as u128,
        "bvshl" => left << distance,
        "bvlshr" => left >> distance,
        _ => (a >> distance) as u128,
    };
    result & ((1 << width) - 1)
}

#[test]
fn operators_agree_with_integers_and_keep_to_their_size() {
    let names = "and or xor add sub mul udiv urem sdiv srem smod shl lshr ashr";
    let mut rng = fastrand::Rng::with_seed(0);
    let all =
        (1..=4).flat_map(|width| (0..1 << (2 * width)).map(move |it| (width, it >> width, it)));
    let mut cases: Vec<(usize, u128, u128)> = all.collect();
    for width in [7, 32, 65].repeat(100) {
        let [left, right] = [(); 2].map(|()| rng.u128(..) >> (127 - rng.usize(..width)));
        cases.push((
            width,
            if rng.bool() { left } else { !left },
            if rng.bool() { right } else { !right },
        ));
    }
    for (width, left, right) in cases.into_iter().flat_map(|case| [case; 3]) {
        let [left, right] = [left, right].map(|value| value & ((1 << width) - 1));
        let mut words = Words::new(Counted::default());
        let [a, b] = [left, right].map(|value| {
            let (constants, open) = (words.constant(width, &value.into()), rng.u8(..3));
            let bit = |bit: Bit| if rng.u8(..2) < open { words.gates.open(bit.0) } else { bit };
            Vec::from_iter(constants.into_iter().map(bit))
        });
        for name in names.split(' ').map(|name| format!("bv{name}")) {
            let (operator, before) = (Operator::from_name(&name).unwrap(), words.gates.0);
            let result = Vec::from_iter(words.apply(operator, &a, &b).iter().map(|bit| bit.0));
            let wanted = expected(&name, left, right, width);
            assert_eq!(number(&result), wanted.into(), "{name} {left} {right} at {width}");
            assert!((words.gates.0 - before) as usize <= operator.most_gates(width), "{name}");
        }
        assert_eq!(words.equal(&a, &b).0, left == right);
        assert_eq!(words.less(&a, &b, false).0, left < right);
        assert_eq!(words.less(&a, &b, true).0, signed(left, width) < signed(right, width));
    }
}

fn random_items(rng: &mut fastrand::Rng, most: usize) -> (Vec<(BigInt, bool)>, i64) {
    let weights = rng.choice([1..=1, 3..=3, -2..=-2, -9..=9]).unwrap();
    let items =
        Vec::from_iter((0..rng.usize(..most)).map(|_| (rng.i64(weights.clone()), rng.bool())));
    let sum = items.iter().filter(|item| item.1).map(|item| item.0).sum();
    (items.into_iter().map(|(weight, bit)| (weight.into(), bit)).collect(), sum)
}

#[test]
fn bounds_on_sums_agree_with_integers() {
    for seed in 0..3000 {
        let (mut rng, mut words) = (fastrand::Rng::with_seed(seed), Words::new(Counted::default()));
        let (items, sum) = random_items(&mut rng, if seed % 100 == 0 { 2000 } else { 12 });
        let items = Vec::from_iter(items.into_iter().map(|it| (it.0, words.gates.open(it.1))));
        let bound = sum + rng.i64(-3..=3);
        assert_eq!(words.at_least(&items, &bound.into()).0, sum >= bound, "{seed}");
        assert_eq!(words.at_most(&items, &bound.into()).0, sum <= bound, "{seed}");
        assert_eq!(words.exactly(&items, &bound.into()).0, sum == bound, "{seed}");
    }
}

#[test]
fn no_choice_of_groups_excludes_the_true_sum() {
    let mut excluded = 0;
    for seed in 0..3000 {
        let (mut rng, mut words) = (fastrand::Rng::with_seed(seed), Words::new(Values));
        let (items, sum) = random_items(&mut rng, 8);
        let mut regrouping = Regrouping::new(&items);
        for _ in 0..10 {
            let members = Vec::from_iter((0..regrouping.items.len()).filter(|_| rng.u8(..3) == 0));
            if !members.is_empty() {
                regrouping.group(&mut words, &members);
            }
        }
        assert!(regrouping.may_be_below(&mut words, &(sum + 1).into()), "{seed}");
        excluded += usize::from(!regrouping.may_be_below(&mut words, &sum.into()));
    }
    assert!(excluded > 100);
}
