//! Why a strategy wins, as the steps by which a checker can retrace the search.

use rustc_hash::FxHashSet;

use super::Signal;

/// One line of the outline. Goals divide it into stages, within which the lemmas are numbered from
/// 1. A lemma is a cube that implies the stage's goal.
#[derive(Clone, Debug)]
pub enum Hint<S = Signal> {
    /// The next lemmas are a block's refutations, which rest on the lemmas with these numbers.
    Refutations(Vec<usize>),
    /// The next lemmas are the guards of a decision list, whose functions are made from these gates.
    Moves(Vec<S>),
    /// A lemma that takes search.
    Core(Vec<S>),
    /// A lemma whose move satisfies the lemma with this number, or the goal if it is 0.
    Guard(usize, Vec<S>),
    /// This holds in every play, given the goal before it. After the last comes the real goal.
    Goal(S),
}

impl<S> Hint<S> {
    /// The signals that the hint mentions.
    pub fn signals(&self) -> &[S] {
        match self {
            Self::Refutations(_) => &[],
            Self::Moves(signals) | Self::Core(signals) | Self::Guard(_, signals) => signals,
            Self::Goal(signal) => std::slice::from_ref(signal),
        }
    }

    /// The same hint in another circuit.
    pub fn map<T>(&self, mut image: impl FnMut(&S) -> T) -> Hint<T> {
        match self {
            Self::Refutations(premises) => Hint::Refutations(premises.clone()),
            Self::Moves(choices) => Hint::Moves(choices.iter().map(image).collect()),
            Self::Core(cube) => Hint::Core(cube.iter().map(image).collect()),
            Self::Guard(core, cube) => Hint::Guard(*core, cube.iter().map(image).collect()),
            Self::Goal(goal) => Hint::Goal(image(goal)),
        }
    }
}

impl<S: Clone> Hint<S> {
    /// Only goals and plain lemmas: the guards, and the cores that a later refutation rests on.
    /// Lists tell a checker to expect the shapes that substitution builds.
    pub fn without_lists(hints: &[Self]) -> Vec<Self> {
        let is_list = |hint: &Self| matches!(hint, Self::Refutations(_) | Self::Moves(_));
        if !hints.iter().any(is_list) {
            return hints.to_vec();
        }
        let mut plain = Vec::new();
        for stage in hints.split_inclusive(|hint| matches!(hint, Self::Goal(_))) {
            let premises = stage.iter().flat_map(|hint| match hint {
                Self::Refutations(premises) => premises.as_slice(),
                _ => &[],
            });
            let premises: FxHashSet<usize> = premises.copied().collect();
            let numbered = (1..).zip(stage.iter().filter(|hint| !is_list(hint)));
            plain.extend(numbered.filter_map(|(number, hint)| match hint {
                Self::Core(_) if !premises.contains(&number) => None,
                Self::Guard(_, cube) => Some(Self::Core(cube.clone())),
                other => Some(other.clone()),
            }));
        }
        plain
    }
}
