//! The generated families, whose manifests are in `benchmarks/`.

use anyhow::Result;

use super::directory::read_tsv;
use super::instance::{Instance, Source};
use super::recipe::{Ladder, Recipe};
use crate::workspace;

pub const NAMES: [&str; 4] = ["petri-games", "safety-synt", "bounded-synthesis", "tree-models"];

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
                seed: None,
                source: Source::Generated(Recipe { family: family.into(), ..recipe }),
            });
        }
    }
    Ok(instances)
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
