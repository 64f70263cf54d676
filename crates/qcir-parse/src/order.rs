//! Sorts gates so that each comes after its operands.

/// The gates `0..count`, each after those that `operands` lists for it, or a gate on a cycle.
/// An order that is already good is kept.
pub(crate) fn operands_first<I: Iterator<Item = usize>>(
    count: usize,
    operands: impl Fn(usize) -> I,
) -> Result<Vec<u32>, usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        Open,
        Done,
    }
    let mut states = vec![State::New; count];
    let mut order = Vec::with_capacity(count);
    let mut path = Vec::new();
    for root in 0..count {
        if states[root] == State::New {
            states[root] = State::Open;
            path.push((root, operands(root)));
        }
        while let Some((gate, rest)) = path.last_mut() {
            match rest.find(|&operand| states[operand] != State::Done) {
                Some(operand) if states[operand] == State::Open => return Err(operand),
                Some(operand) => {
                    states[operand] = State::Open;
                    path.push((operand, operands(operand)));
                }
                None => {
                    states[*gate] = State::Done;
                    order.push(*gate as u32);
                    path.pop();
                }
            }
        }
    }
    Ok(order)
}
