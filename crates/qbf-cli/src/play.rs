//! `quabs play`: a certificate's replies to the loser's moves.

use std::collections::HashMap;
use std::io::{self, BufRead, IsTerminal, Write};

use qbf_check::{Certificate, Fault, Proof, Verdict};
use qbf_program::arguments::threads;
use qbf_program::{Result, output, streams};
use qbf_words::BigInt;
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, Lit, Var};

use crate::arguments::{Play, parse_move};
use crate::info::some_names;
use crate::words::{Word, by_block, shown};

pub fn run(arguments: &Play) -> Result<()> {
    output::prepare(&[&arguments.file, &arguments.cert], [])?;
    let input = arguments.reading.read(&arguments.file)?;
    let (circuit, proof) = Proof::split(&arguments.cert)?;
    let certificate = checked(&input.formula, &circuit, proof)
        .map_err(|fault| format!("{} is no winning strategy: {fault}", arguments.cert.display()))?;
    let (formula, mut game) = (certificate.formula(), Game::new(&input.words, &certificate));
    game.record(&arguments.moves)?;
    let is_interactive = arguments.moves.is_empty() && io::stdin().is_terminal();
    game.play(
        |open| {
            if is_interactive { ask(formula, open, &mut io::stdin().lock()) } else { Ok(None) }
        },
    )
}

/// A play that is won shows nothing by itself, since the functions may read moves yet to come.
fn checked<'a>(
    formula: &'a Formula,
    circuit: &'a Aiger,
    proof: Option<Proof>,
) -> std::result::Result<Certificate<'a>, Fault> {
    let certificate = Certificate::new(formula, circuit)?.with_proof(proof);
    let mut options = qbf_check::Options::default();
    options.threads = threads(None);
    match certificate.check(&options) {
        Verdict::Valid { .. } => Ok(certificate),
        Verdict::Invalid(fault) => Err(fault),
        Verdict::Unknown => unreachable!("the check has no time limit"),
    }
}

type Moves = Vec<(String, BigInt)>;

struct Game<'a> {
    formula: &'a Formula,
    certificate: &'a Certificate<'a>,
    blocks: Vec<Vec<Word<'a>>>,
    /// By the name of a word or of a bit.
    vars: HashMap<&'a str, Vec<Var>>,
    /// The loser's moves so far, by variable.
    moves: Vec<Option<bool>>,
}

impl<'a> Game<'a> {
    fn new(words: &'a [qbf_smt::Word<Lit>], certificate: &'a Certificate<'a>) -> Self {
        let formula = certificate.formula();
        let (blocks, bits) =
            (by_block(formula, words), formula.vars().map(|var| (formula.name(var), vec![var])));
        let vars = bits.chain(blocks.iter().flatten().cloned()).collect();
        Self { formula, certificate, blocks, vars, moves: vec![None; formula.vars().len()] }
    }

    fn record(&mut self, moves: &[(String, BigInt)]) -> Result<()> {
        for (name, value) in moves {
            let vars = self
                .vars
                .get(name.as_str())
                .ok_or(format!("the formula has no variable `{name}`"))?;
            let (width, is_negative) = (vars.len() as u64, *value < BigInt::ZERO);
            if self.formula.quantifier(vars[0]) == self.certificate.winner() {
                return Err(format!(
                    "`{name}` is the winner's variable; the certificate chooses it"
                )
                .into());
            } else if if is_negative {
                width == 1 || (!value).bits() >= width
            } else {
                value.bits() > width
            } {
                return Err(
                    format!("{value} does not fit into `{name}`, whose width is {width}").into()
                );
            }
            let bits =
                || vars.iter().zip(0..).map(|(var, position)| (var.index(), value.bit(position)));
            if bits().any(|(var, bit)| self.moves[var] == Some(!bit)) {
                return Err(format!("`{name}` already has the other value").into());
            }
            bits().for_each(|(var, bit)| self.moves[var] = Some(bit));
        }
        Ok(())
    }

    fn values(&self) -> Vec<bool> {
        let mut values: Vec<bool> = self.moves.iter().map(|&value| value == Some(true)).collect();
        self.certificate.play(&mut values);
        values
    }

    /// Prints the winner's blocks for as long as the moves before them are known.
    fn play(&mut self, mut ask: impl FnMut(&[Var]) -> Result<Option<Moves>>) -> Result<()> {
        let (formula, winner) = (self.formula, self.certificate.winner());
        let mut values = self.values();
        for (position, block) in formula.prefix().iter().enumerate() {
            if block.quantifier == winner {
                streams::print(|out| writeln!(out, "{}", shown(&self.blocks[position], &values)))?;
                continue;
            }
            loop {
                let open: Vec<Var> = block
                    .vars
                    .iter()
                    .copied()
                    .filter(|var| self.moves[var.index()].is_none())
                    .collect();
                if open.is_empty() {
                    break;
                }
                let Some(moves) = ask(&open)? else {
                    return streams::print(|out| {
                        writeln!(out, "{} to move: {}", !winner, some_names(formula, &open))
                    });
                };
                self.record(&moves).unwrap_or_else(streams::note);
                values = self.values();
            }
        }
        let matrix = formula.evaluate(&values);
        streams::print(|out| writeln!(out, "the matrix is {matrix}: {winner} wins"))
    }
}

/// Reads a line with `NAME=0|1` words, or with bits for the open variables in order.
fn ask(formula: &Formula, open: &[Var], keyboard: &mut impl BufRead) -> Result<Option<Moves>> {
    loop {
        let _ = write!(io::stderr(), "your move for {}> ", some_names(formula, open));
        let mut line = String::new();
        if keyboard
            .read_line(&mut line)
            .map_err(|error| format!("cannot read the move: {error}"))?
            == 0
        {
            streams::note("");
            return Ok(None);
        }
        let bits: String = line.split_whitespace().collect();
        if bits.len() <= open.len() && bits.chars().all(|bit| matches!(bit, '0' | '1')) {
            let names = open.iter().map(|&var| formula.name(var).to_owned());
            return Ok(Some(names.zip(bits.chars().map(|bit| (bit == '1').into())).collect()));
        }
        match line.split_whitespace().map(parse_move).collect::<std::result::Result<_, _>>() {
            Ok(moves) => return Ok(Some(moves)),
            Err(_) => streams::note(
                "type one 0 or 1 for each variable, or NAME=0 and NAME=1; Ctrl-D ends the play",
            ),
        }
    }
}

#[test]
fn typed_moves_are_bits_or_names_and_nonsense_is_asked_again() {
    let formula = qcir_parse::read(b"forall(a, b)\noutput(a)").unwrap();
    let open: Vec<Var> = formula.vars().collect();
    let mut keyboard = &b"what\n101\n1 0\nb=1\n"[..];
    let mut next = || ask(&formula, &open, &mut keyboard).unwrap();
    assert_eq!(next(), Some(vec![("a".into(), 1.into()), ("b".into(), 0.into())]));
    assert_eq!(next(), Some(vec![("b".into(), 1.into())]));
    assert_eq!(next(), None);
}
