//! Circuits for machine words, counting and weighted sums.
//!
//! A word is a slice of bits, the least significant first. [`Words`] builds its circuits from any
//! [`Gates`]: a `qcir_parse::Builder`, a `qbf_core::Incremental`, or plain truth values.
//!
//! ```
//! use qbf_words::{Operator, Values, Words, number};
//!
//! let mut words = Words::new(Values);
//! let [seven, two] = [7u8, 2].map(|value| words.constant(4, &value.into()));
//! let product = words.apply(Operator::Multiply, &seven, &two);
//! assert_eq!(number(&product), 14u8.into());
//! ```

mod arithmetic;
mod counting;
mod gates;
mod guesses;
mod operator;
mod regrouping;

#[doc(hidden)]
pub use counting::positive;
pub use gates::{Gates, Values, Words, number};
#[doc(hidden)]
pub use guesses::{Guess, Guesses};
pub use num_bigint::{BigInt, BigUint};
pub use operator::Operator;
#[doc(hidden)]
pub use regrouping::Regrouping;
