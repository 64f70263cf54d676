//! The decision order: variable move-to-front (Biere and Fröhlich, SAT 2015). Unlike a heap, it
//! makes unassigning a variable cost almost nothing.

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    /// The neighbour that is decided later.
    later: u32,
    sooner: u32,
    /// Rises towards the front.
    stamp: i64,
}

pub(super) struct Queue {
    links: Vec<Link>,
    front: u32,
    back: u32,
    /// All variables ahead of this one are assigned.
    search: u32,
    clock: i64,
}

impl Default for Queue {
    fn default() -> Self {
        Self { links: Vec::new(), front: NONE, back: NONE, search: NONE, clock: 0 }
    }
}

impl Queue {
    /// Adds the next variable.
    pub fn push(&mut self, at_front: bool) {
        let var = self.links.len() as u32;
        self.clock += 1;
        self.links.push(Link { later: NONE, sooner: self.back, stamp: -self.clock });
        if self.back == NONE {
            (self.front, self.search) = (var, var);
        } else {
            self.links[self.back as usize].later = var;
        }
        self.back = var;
        if at_front {
            self.move_to_front(var as usize);
            self.search = var;
        }
    }

    pub fn stamp(&self, var: usize) -> i64 {
        self.links[var].stamp
    }

    /// The variable must be assigned, or become the place to search from.
    pub fn move_to_front(&mut self, var: usize) {
        let Link { later, sooner, .. } = self.links[var];
        if sooner == NONE {
            return;
        }
        if self.search == var as u32 {
            self.search = sooner;
        }
        self.links[sooner as usize].later = later;
        match later {
            NONE => self.back = sooner,
            later => self.links[later as usize].sooner = sooner,
        }
        self.clock += 1;
        self.links[var] = Link { later: self.front, sooner: NONE, stamp: self.clock };
        self.links[self.front as usize].sooner = var as u32;
        self.front = var as u32;
    }

    pub fn unassign(&mut self, var: usize) {
        if self.stamp(var) > self.stamp(self.search as usize) {
            self.search = var as u32;
        }
    }

    /// The first unassigned variable; there must be one.
    pub fn next(&mut self, is_unassigned: impl Fn(usize) -> bool) -> usize {
        while !is_unassigned(self.search as usize) {
            self.search = self.links[self.search as usize].later;
        }
        self.search as usize
    }
}
