//! How to generate one formula of a family.

use anyhow::{Context, Result, bail};
use qbf_synth::{Form, Semantics};
use qcir_parse::Formula;
use serde::Deserialize;

use super::row::Expected;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ladder {
    Default,
    Full,
}

/// A line of a manifest.
#[derive(Clone, Debug, Deserialize)]
pub struct Recipe {
    #[serde(skip)]
    pub family: String,
    pub generator: String,
    pub parameters: String,
    pub encoding: String,
    pub expected: Expected,
    pub ladder: Ladder,
}

impl Recipe {
    pub fn formula(&self) -> Result<Formula> {
        let parameters =
            self.parameters.split(' ').map(str::parse).collect::<Result<Vec<_>, _>>()?;
        let safety_game = || qbf_synth::SafetyGame::generate(&self.generator, &parameters);
        let words: Vec<_> = self.encoding.split([' ', '=']).collect();
        Ok(match (&*self.family, &words[..]) {
            ("petri-games", ["n", steps, "b", memory]) => {
                let game = qbf_petri::generate(&self.generator, &parameters)?;
                qbf_petri::encode(&game, steps.parse()?, memory.parse()?)?
            }
            ("safety-synt", [form @ ("skolem" | "herbrand")]) => {
                let form = if *form == "skolem" { Form::Skolem } else { Form::Herbrand };
                let formula = safety_game()?.region_formula(form, &Default::default())?;
                formula.context("the game is unrealizable, so it has no formula")?
            }
            ("bounded-synthesis", [kind @ ("mealy" | "moore"), "states", states]) => {
                let semantics = if *kind == "mealy" { Semantics::Mealy } else { Semantics::Moore };
                let automaton = qbf_synth::Automaton::generate(&self.generator, &parameters)?;
                automaton.formula(semantics, states.parse()?)?
            }
            ("tree-models", ["depth", depth]) => safety_game()?.tree_formula(depth.parse()?)?,
            _ => bail!("{} has no encoding `{}`", self.family, self.encoding),
        })
    }
}
