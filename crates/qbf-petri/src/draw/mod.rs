//! Pictures of games and strategies.
//!
//! Places are round: white for the environment, grey for the system, doubled if bad.
//! Transitions are boxes. What a strategy forbids is red and dashed, and what it never reaches
//! is faint.

mod dot;
mod svg;

use crate::strategy::Status;
use crate::{Game, Strategy};

/// In a larger unfolding the unreachable part would bury the strategy, and is left out.
const WHOLE_UP_TO: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Place { environment: bool, bad: bool, marked: bool },
    Transition,
}

struct Node {
    label: String,
    shape: Shape,
    status: Status,
}

impl Node {
    fn fill(&self) -> &'static str {
        match (self.shape, self.status) {
            (Shape::Place { environment: false, .. }, Status::Reached) => "#c9ced6",
            (Shape::Place { environment: false, .. }, _) => "#eef0f3",
            _ => "#ffffff",
        }
    }
}

fn ink(status: Status) -> &'static str {
    match status {
        Status::Reached => "#1b1f24",
        Status::Forbidden => "#c62828",
        Status::Unreachable => "#a3a9b1",
    }
}

struct Picture {
    title: String,
    nodes: Vec<Node>,
    /// Source, target, and the status of the transition among them.
    arcs: Vec<(usize, usize, Status)>,
}

impl Picture {
    fn new(net: &Game, places: &[Status], transitions: &[Status]) -> Self {
        let whole = places.len() + transitions.len() <= WHOLE_UP_TO;
        let shown = |status| whole || status != Status::Unreachable;
        let mut picture = Self { title: net.title.clone(), nodes: Vec::new(), arcs: Vec::new() };
        let mut node_of = vec![None; places.len()];
        for (index, place) in net.places.iter().enumerate().filter(|(i, _)| shown(places[*i])) {
            let marked = net.initial.binary_search(&index).is_ok();
            let shape = Shape::Place { environment: place.environment, bad: place.bad, marked };
            node_of[index] = Some(picture.nodes.len());
            picture.nodes.push(Node { label: place.name.clone(), shape, status: places[index] });
        }
        for (transition, &status) in net.transitions.iter().zip(transitions).filter(|t| shown(*t.1))
        {
            let node = picture.nodes.len();
            let label = transition.name.clone();
            picture.nodes.push(Node { label, shape: Shape::Transition, status });
            let (pre, post) = (transition.pre.iter(), transition.post.iter());
            picture.arcs.extend(pre.filter_map(|&place| Some((node_of[place]?, node, status))));
            picture.arcs.extend(post.filter_map(|&place| Some((node, node_of[place]?, status))));
        }
        picture
    }
}

impl Game {
    /// The net for Graphviz.
    pub fn to_dot(&self) -> String {
        dot::write(&self.picture())
    }

    /// The net as a picture.
    pub fn to_svg(&self) -> String {
        svg::write(&self.picture())
    }

    fn picture(&self) -> Picture {
        let reached = |count| vec![Status::Reached; count];
        Picture::new(self, &reached(self.places.len()), &reached(self.transitions.len()))
    }
}

impl Strategy {
    /// The unfolding for Graphviz, with its forbidden and unreachable parts marked.
    pub fn to_dot(&self) -> String {
        dot::write(&self.picture())
    }

    /// The unfolding as a picture, with its forbidden and unreachable parts marked.
    pub fn to_svg(&self) -> String {
        svg::write(&self.picture())
    }

    fn picture(&self) -> Picture {
        let (net, reach) = self.as_net();
        Picture::new(&net, &reach.places, &reach.events)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_node_and_arc_is_drawn_also_in_cycles_and_alone() {
        let lone = crate::Game::from_apt(b".type PN .places p .initial_marking {p}").unwrap();
        let [cyclic, large] = [[2, 1], [6, 3]].map(|size| crate::generate("RC", &size).unwrap());
        for game in [lone, cyclic, large] {
            let svg = game.to_svg();
            let arcs: usize = game.transitions.iter().map(|t| t.pre.len() + t.post.len()).sum();
            assert_eq!(svg.matches("<path ").count(), arcs);
            assert_eq!(svg.matches("<rect ").count(), game.transitions.len());
            assert!(game.places.iter().all(|place| svg.contains(&format!(">{}<", place.name))));
        }
    }

    #[test]
    fn names_stay_text() {
        let mut game = crate::generate("DW", &[1]).unwrap();
        game.title = "<b>\"&\\\u{1}".into();
        game.places[1].name = game.title.replace('\u{1}', " ");
        assert_eq!(game.to_svg().matches("&lt;b&gt;&quot;&amp;\\ <").count(), 1);
        assert_eq!(game.to_dot().matches(r#""<b>\"&amp;\\ ""#).count(), 2);
    }
}
