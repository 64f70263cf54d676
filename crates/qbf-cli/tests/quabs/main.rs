//! Tests of the `quabs` program, as its users call it.

mod clients;
mod commands;
mod corpus;
mod harness;
mod large;
mod manual;
mod outputs;
mod probes;
mod properties;
mod smt;
mod stopping;
