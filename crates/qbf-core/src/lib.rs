//! Decides quantified Boolean circuits by abstraction.
