//! Turns a winning strategy into an AIGER certificate.
