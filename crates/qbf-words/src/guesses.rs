//! What a translation knows about words, for a solver that sees only bits. Nothing rests on it.

/// Values for some words, each as its position and its circuit. They may read the same block.
pub type Guess<B> = Vec<(usize, Vec<B>)>;

/// The words of a formula, and circuits that they might well be set to.
#[derive(Clone, Debug)]
pub struct Guesses<B> {
    /// The variables of each word.
    pub words: Vec<Vec<B>>,
    /// The values that some words' own players have to give them.
    pub definitions: Guess<B>,
    /// Each might make one comparison, or a few, come out as wanted.
    pub solutions: Vec<Guess<B>>,
    /// Circuits that an inner word of their width might well equal.
    pub terms: Vec<Vec<B>>,
}

impl<B> Default for Guesses<B> {
    fn default() -> Self {
        let (words, definitions, solutions, terms) = Default::default();
        Self { words, definitions, solutions, terms }
    }
}

impl<B: Copy> Guesses<B> {
    /// The same with other bits.
    pub fn map<C>(&self, mut image: impl FnMut(B) -> C) -> Guesses<C> {
        let mut word = |bits: &Vec<B>| Vec::from_iter(bits.iter().map(|&bit| image(bit)));
        let words = self.words.iter().map(&mut word).collect();
        let terms = self.terms.iter().map(&mut word).collect();
        let mut guess = |guess: &Guess<B>| guess.iter().map(|(at, it)| (*at, word(it))).collect();
        let definitions = guess(&self.definitions);
        Guesses { words, definitions, solutions: self.solutions.iter().map(guess).collect(), terms }
    }
}
