//! The generated families, whose manifests are in `benchmarks/`.

use anyhow::{Context, Result, bail};
use qbf_synth::{Form, Semantics};
use qcir_parse::Formula;
use serde::Deserialize;

use super::directory::read_tsv;
use super::instance::{Instance, Source};
use super::row::Expected;
use crate::workspace;

pub const NAMES: [&str; 4] = ["petri-games", "safety-synt", "bounded-synthesis", "tree-models"];

#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Ladder {
    Default,
    Full,
}

/// A line of a manifest.
#[derive(Debug, Deserialize)]
pub struct Recipe {
    #[serde(skip)]
    family: String,
    generator: String,
    parameters: String,
    encoding: String,
    expected: Expected,
    ladder: Ladder,
}

pub fn instances(families: &[&str], full: bool) -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for &family in families {
        let recipes: Vec<Recipe> =
            read_tsv(&workspace::root().join(format!("benchmarks/{family}.tsv")))?;
        for recipe in recipes.into_iter().filter(|recipe| full || recipe.ladder == Ladder::Default)
        {
            let name = format!("{} {} {}", recipe.generator, recipe.parameters, recipe.encoding);
            instances.push(Instance {
                family: family.into(),
                name: name.replace(' ', "-").replace('=', ""),
                expected: recipe.expected,
                reference_gates: None,
                source: Source::Generated(Recipe { family: family.into(), ..recipe }),
            });
        }
    }
    Ok(instances)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn manifests_name_each_instance_once_and_start_with_a_formula() {
        for family in NAMES {
            let instances = instances(&[family], true).unwrap();
            let names: std::collections::BTreeSet<_> = instances.iter().map(|i| &i.name).collect();
            assert_eq!(names.len(), instances.len(), "{family}");
            let Source::Generated(recipe) = &instances[0].source else { unreachable!() };
            assert!(recipe.formula().unwrap().prefix().len() >= 2, "{family}");
        }
    }
}
