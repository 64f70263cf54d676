//! Writes a game as `.apt`.

use crate::Game;
use crate::game::Transition;

impl Game {
    /// The game in ADAM's `.apt` format.
    pub fn to_apt(&self) -> String {
        // Strings of the format have no escapes, and only descriptions may span lines.
        let title = self.title.replace(|c: char| c == '"' || c.is_control(), " ");
        let objective = if self.bad_markings.is_empty() { "A_SAFETY" } else { "GLOBAL_SAFETY" };
        let mut text =
            format!(".name \"{title}\"\n.type LPN\n.options condition=\"{objective}\"\n");
        text += "\n.places\n";
        for place in &self.places {
            text += &place.name;
            text += match (place.environment, place.bad) {
                (false, false) => "\n",
                (true, false) => "[env=\"true\"]\n",
                (false, true) => "[bad=\"true\"]\n",
                (true, true) => "[env=\"true\", bad=\"true\"]\n",
            };
        }
        text += "\n.transitions\n";
        text.extend(self.transitions.iter().map(|transition| format!("{}\n", transition.name)));
        text += "\n.flows\n";
        text.extend(self.transitions.iter().map(|transition| self.flow(transition) + "\n"));
        text += &format!("\n.initial_marking {}\n", self.set(&self.initial));
        if !self.bad_markings.is_empty() {
            text += "\n.final_markings\n";
            text.extend(self.bad_markings.iter().map(|marking| self.set(marking) + "\n"));
        }
        text
    }

    pub(crate) fn flow(&self, Transition { name, pre, post }: &Transition) -> String {
        format!("{name}: {} -> {}", self.set(pre), self.set(post))
    }

    fn set(&self, places: &[usize]) -> String {
        let names: Vec<_> = places.iter().map(|&place| &*self.places[place].name).collect();
        format!("{{{}}}", names.join(", "))
    }
}
