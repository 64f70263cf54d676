//! Proves a stage whose hints do not say where each lemma came from. It guesses, from the blocks
//! that the lemmas read, which part of the graph each needs.

use super::Answer;
use super::abstraction::Abstraction;
use super::claim::Claim;
use super::full_search::FullSearch;
use super::graph::Edge;
use super::lemmas::{Hints, Lemma, singles};

/// Fewer lemmas than this are not worth dividing into windows.
const MIN_LEMMAS: usize = if cfg!(test) { 2 } else { 200 };

/// The claim's free gates are the guards of earlier stages.
pub(super) fn prove(claim: &Claim<'_>, hints: &Hints, is_last: bool) -> bool {
    let proved = prove_in_windows(claim, hints);
    let lemmas = [claim.lemmas, &[Lemma::default()]].concat();
    let roots = claim.roots();
    // Which move an earlier stage's guards select seldom matters, and they are most of the graph.
    [claim.free, &[]][usize::from(claim.free.is_empty())..].iter().any(|free| {
        let mut copy = Abstraction::new(claim.graph, &roots, &hints.functions, free);
        let (known, goal) = (copy.edge(claim.known), copy.edge(claim.goal));
        if is_last && claim.lemmas.is_empty() {
            let target = copy.graph.and(known, !goal);
            super::refute_unaided(&copy.graph, target, claim.limits) == Answer::Never
        } else {
            known == goal || search(claim, &copy, &lemmas, proved) == lemmas.len()
        }
    })
}

/// How many of the first lemmas were proved with only a part of the graph in view.
///
/// A guard mostly rests on those that read one block further in, and all others would only make it
/// slow. After a failure, the rest of its block gets to see all earlier ones.
fn prove_in_windows(claim: &Claim<'_>, hints: &Hints) -> usize {
    let lemmas = claim.lemmas;
    if lemmas.len() < MIN_LEMMAS {
        return 0;
    }
    let blocks = claim.graph.maxima(&hints.blocks);
    let block = |lemma: &Lemma| lemma.cube.iter().map(|edge| blocks[edge.node()]).max();
    let (mut done, mut failed_at) = (0, None);
    while let Some(innermost) = lemmas[done..].iter().map(block).max() {
        let next = lemmas[..done].iter().map(block).filter(|&other| other > innermost).min();
        let is_kept = |lemma: &_| failed_at == Some(innermost) || Some(block(lemma)) == next;
        let (mut kept, dropped): (Vec<_>, Vec<_>) =
            lemmas[..done].iter().cloned().partition(is_kept);
        // A window has to be worth the pass over the graph, and the loading of what is kept.
        let (start, last) =
            (kept.len(), lemmas.iter().rposition(|lemma| block(lemma) == innermost));
        let end = last.map_or(0, |last| last + 1).min(done + lemmas.len().isqrt().max(start));
        kept.extend_from_slice(&lemmas[done..end]);
        let guards =
            [&dropped, &kept, &lemmas[end..]].map(|part| singles(part).collect::<Vec<Edge>>());
        let roots = Claim { lemmas: &kept, ..*claim }.roots();
        let copy = Abstraction::window(claim.graph, &roots, &hints.functions, &guards);
        done += search(claim, &copy, &kept, start) - start;
        if done < end && failed_at.replace(innermost) == Some(innermost) {
            break;
        }
    }
    done
}

/// Goes on from the lemma at `start`, and returns the position of the first that is not proved.
fn search(claim: &Claim<'_>, copy: &Abstraction, lemmas: &[Lemma], start: usize) -> usize {
    let image = |lemma: &Lemma| Lemma {
        cube: lemma.cube.iter().map(|&edge| copy.edge(edge)).collect(),
        core: None,
    };
    let lemmas: Vec<Lemma> = lemmas.iter().map(image).collect();
    let (known, goal) = (copy.edge(claim.known), copy.edge(claim.goal));
    let claim = Claim { graph: &copy.graph, known, goal, lemmas: &lemmas, free: &[], ..*claim };
    let mut search = FullSearch::new(&claim);
    (start..lemmas.len()).find(|&position| !search.prove(position)).unwrap_or(lemmas.len())
}
