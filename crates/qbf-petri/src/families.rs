//! The scalable games of the literature on Petri games, rebuilt from their descriptions.

use indexmap::IndexSet;

use crate::game::{Place, Transition};
use crate::{Error, Game};

/// Name, parameters with their least values, and construction.
type Family = (&'static str, &'static [usize], fn(&mut Net, usize, usize) -> Option<()>);

const FAMILIES: [Family; 9] = [
    ("AS", &[2], alarm_system),
    ("CM", &[2, 1], concurrent_machines),
    ("JP", &[2], job_processing),
    ("DW", &[1], document_workflow),
    ("DWs", &[1], simple_document_workflow),
    ("SR", &[2, 1], reconfiguring_robots),
    ("RC", &[2, 1], robot_cell),
    ("PL", &[1], production_line),
    ("DR", &[2], disjoint_routing),
];

const PARAMETER_LIMIT: usize = 1000;
const ARC_LIMIT: usize = 2_000_000;

/// A game of a scalable family:
///
/// | Family | Parameters | Game |
/// |---|---|---|
/// | `AS` | sites | alarm system |
/// | `CM` | machines, orders | concurrent machines |
/// | `JP` | processors | job processing |
/// | `DW`, `DWs` | clerks | document workflow, and its simple variant |
/// | `SR` | robots, failures | self-reconfiguring robots |
/// | `RC` | robots, failures | robot cell |
/// | `PL` | robots | production line |
/// | `DR` | packets | disjoint routing |
pub fn generate(family: &str, parameters: &[usize]) -> Result<Game, Error> {
    let found = FAMILIES.iter().find(|(name, ..)| name.eq_ignore_ascii_case(family));
    let &(name, least, build) = found.ok_or_else(|| {
        let names = FAMILIES.map(|(name, ..)| name).join(", ");
        Error::Parameter(format!("no family `{family}`; there are {names}"))
    })?;
    let in_range = |(value, &least): (&usize, &usize)| (least..=PARAMETER_LIMIT).contains(value);
    if parameters.len() != least.len() || !parameters.iter().zip(least).all(in_range) {
        let ranges =
            least.iter().map(|least| format!("a number from {least} to {PARAMETER_LIMIT}"));
        let ranges: Vec<_> = ranges.collect();
        return Err(Error::Parameter(format!("{name} takes {}", ranges.join(" and "))));
    }
    let numbers: Vec<_> = parameters.iter().map(usize::to_string).collect();
    let mut net = Net::default();
    net.game.title = format!("{name}({})", numbers.join(","));
    build(&mut net, parameters[0], parameters[parameters.len() - 1]).ok_or_else(|| {
        Error::TooLarge(format!("{} has more than {ARC_LIMIT} arcs", net.game.title))
    })?;
    Ok(net.game)
}

/// A game under construction. Places come into being when first named.
#[derive(Default)]
struct Net {
    game: Game,
    names: IndexSet<String>,
    /// The names of the environment's places, without their indices. `B` and `Bn` are bad.
    environment: &'static [&'static str],
    arcs: usize,
}

impl Net {
    fn places(&mut self, names: &str) -> Vec<usize> {
        let mut places = Vec::new();
        for name in names.split_whitespace() {
            let (index, new) = self.names.insert_full(name.into());
            if new {
                let stem = name.split('_').next().unwrap_or(name);
                let (environment, bad) = (self.environment.contains(&stem), stem.starts_with('B'));
                self.game.places.push(Place { name: name.into(), environment, bad });
            }
            places.push(index);
        }
        places.sort_unstable();
        places
    }

    fn start(&mut self, environment: &'static [&'static str], marked: &str) {
        self.environment = environment;
        self.game.initial = self.places(marked);
    }

    /// Adds the transition `NAME: PLACES -> PLACES`; `None` once the game is too large.
    fn add(&mut self, rule: String) -> Option<()> {
        let (name, flow) = rule.split_once(':').expect("rules are named");
        let (pre, post) = flow.split_once("->").expect("rules have an arrow");
        let (pre, post) = (self.places(pre), self.places(post));
        self.arcs += pre.len() + post.len();
        self.game.transitions.push(Transition { name: name.into(), pre, post });
        (self.arcs <= ARC_LIMIT).then_some(())
    }
}

/// The places `STEM_i` for all these indices.
fn each(stem: &str, indices: impl Iterator<Item = usize>) -> String {
    indices.map(|index| format!("{stem}_{index} ")).collect()
}

fn others(count: usize, except: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(move |&index| index != except)
}

fn pairs(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)))
}

/// A burglar enters one site; all sites must report that one, and none too early.
fn alarm_system(net: &mut Net, m: usize, _: usize) -> Option<()> {
    net.start(&["Env", "C", "I"], &format!("Env {}", each("S", 0..m)));
    for i in 0..m {
        net.add(format!("choose_{i}: Env -> C_{i}"))?;
        net.add(format!("intrude_{i}: C_{i} S_{i} -> I_{i} D_{i}"))?;
        net.add(format!("conceal_{i}: D_{i} -> P_{i}"))?;
        net.add(format!("guess_{i}: S_{i} -> P_{i}"))?;
        net.add(format!("inform_{i}: D_{i} {} -> {}", each("S", others(m, i)), each("P", 0..m)))?;
        for j in 0..m {
            net.add(format!("report_{i}_{j}: P_{i} -> A_{i}_{j}"))?;
        }
        for (j, l) in pairs(m, m) {
            net.add(format!("early_{i}_{j}_{l}: C_{i} A_{j}_{l} -> C_{i} B_{j}"))?;
            if l != i {
                net.add(format!("wrong_{i}_{j}_{l}: I_{i} A_{j}_{l} -> I_{i} B_{j}"))?;
            }
        }
    }
    Some(())
}

/// One machine fails; each order needs a working machine of its own.
fn concurrent_machines(net: &mut Net, m: usize, k: usize) -> Option<()> {
    let orders = each("S", 0..k);
    net.start(&["Env", "E"], &format!("Env {orders}"));
    for j in 0..m {
        let working = each("A", others(m, j)) + &each("Q", others(m, j));
        net.add(format!("fail_{j}: Env -> E {working}"))?;
        net.add(format!("test_{j}: Q_{j} {orders} -> {orders}"))?;
    }
    for (i, j) in pairs(k, m) {
        net.add(format!("assign_{i}_{j}: S_{i} -> M_{i}_{j}"))?;
        net.add(format!("starve_{i}_{j}: M_{i}_{j} -> B_{i}_{j}"))?;
        net.add(format!("process_{i}_{j}: M_{i}_{j} A_{j} -> G_{j}"))?;
    }
    Some(())
}

/// A job needs the processors from `i` to `j`.
fn job_processing(net: &mut Net, m: usize, _: usize) -> Option<()> {
    net.start(&["Env", "End", "J"], "Env");
    for i in 0..m {
        net.add(format!("start_{i}: W -> M_{i}"))?;
        net.add(format!("stop_{i}: M_{i} -> O_{i}"))?;
        if let Some(h) = i.checked_sub(1) {
            net.add(format!("pass_{i}: M_{h} -> O_{h} M_{i}"))?;
        }
        net.add(format!("waste_{i}: O_{i} -> B_{i}"))?;
        for j in i..m {
            net.add(format!("job_{i}_{j}: Env -> J_{i}_{j} W"))?;
            net.add(format!("finish_{i}_{j}: J_{i}_{j} {} -> End", each("O", i..=j)))?;
        }
    }
    Some(())
}

/// A document goes round the clerks, who must agree.
fn document_workflow(net: &mut Net, m: usize, _: usize) -> Option<()> {
    net.start(&["Env", "H", "F"], &format!("Env {}", each("C", 0..m)));
    for i in 0..m {
        let h = (i + m - 1) % m;
        net.add(format!("choose_{i}: Env -> H_{i}"))?;
        net.add(format!("hand_{i}: H_{i} C_{i} -> V_{i} F_{i}"))?;
        net.add(format!("pass_{i}: E_{h} C_{i} -> V_{i}"))?;
        net.add(format!("yes_{i}: V_{i} -> Y_{i} E_{i}"))?;
        net.add(format!("no_{i}: V_{i} -> N_{i} E_{i}"))?;
        net.add(format!("return_{i}: F_{i} E_{h} -> Ready"))?;
    }
    net.add(format!("all_yes: {} -> Good", each("Y", 0..m)))?;
    net.add(format!("all_no: {} -> Good", each("N", 0..m)))?;
    net.add("disagree: Ready -> B".into())?;
    net.add("agree: Ready Good ->".into())
}

/// A document goes round the clerks, who must all say yes.
fn simple_document_workflow(net: &mut Net, m: usize, _: usize) -> Option<()> {
    net.start(&["Env", "H", "F"], &format!("Env {}{}", each("C", 0..m), each("K", 0..m)));
    for i in 0..m {
        let h = (i + m - 1) % m;
        net.add(format!("choose_{i}: Env -> H_{i}"))?;
        net.add(format!("hand_{i}: H_{i} C_{i} -> V_{i} F_{i}"))?;
        net.add(format!("pass_{i}: E_{h} C_{i} -> V_{i} U_{i}"))?;
        net.add(format!("yes_{i}: V_{i} K_{i} -> Y_{i} E_{i}"))?;
        net.add(format!("no_{i}: V_{i} K_{i} -> N_{i} E_{i}"))?;
        net.add(format!("reject_{i}: N_{i} -> B_{i}"))?;
    }
    Some(())
}

fn own_attachments(m: usize) -> String {
    (0..m).map(|r| format!("T_{r}_{r} ")).collect()
}

/// In each phase one attachment of one robot breaks, and the robots may swap attachments.
fn reconfiguring_robots(net: &mut Net, m: usize, d: usize) -> Option<()> {
    net.start(&["G", "H"], &format!("G_0 Prog {}", own_attachments(m)));
    for f in 1..=d {
        for (r, u) in pairs(m, m) {
            net.add(format!("break_{r}_{u}_{f}: G_{} -> H_{f} D_{r}_{u}_{f}", f - 1))?;
            net.add(format!("use_{r}_{u}_{f}: T_{r}_{u} D_{r}_{u}_{f} -> B_{r}_{u}"))?;
        }
        net.add(format!("notice_{f}: H_{f} Prog -> G_{f} C_0"))?;
    }
    for r in 0..m {
        let next = if r + 1 == m { "Prog".into() } else { format!("C_{}", r + 1) };
        net.add(format!("keep_{r}: C_{r} -> {next}"))?;
        for u in 0..m {
            for v in others(m, u) {
                net.add(format!("swap_{r}_{u}_{v}: C_{r} T_{r}_{u} -> {next} T_{r}_{v}"))?;
            }
            for s in r + 1..m {
                net.add(format!("clash_{r}_{s}_{u}: T_{r}_{u} T_{s}_{u} -> B_{r}_{u}"))?;
            }
        }
    }
    Some(())
}

/// Robots keep turning between attachments, some of which break.
fn robot_cell(net: &mut Net, m: usize, d: usize) -> Option<()> {
    net.start(&["G"], &format!("G_0 {}", own_attachments(m)));
    for (r, u) in pairs(m, m) {
        if let Some(v) = u.checked_sub(1) {
            net.add(format!("down_{r}_{u}: T_{r}_{u} -> T_{r}_{v}"))?;
            net.add(format!("up_{r}_{u}: T_{r}_{v} -> T_{r}_{u}"))?;
        }
        for f in 1..=d {
            net.add(format!("break_{r}_{u}_{f}: G_{} -> G_{f} D_{r}_{u}_{f}", f - 1))?;
            net.add(format!("use_{r}_{u}_{f}: D_{r}_{u}_{f} T_{r}_{u} G_{f} -> B_{r}_{u}_{f}"))?;
        }
    }
    Some(())
}

/// Each robot must repair or ignore its part, as the environment's choice demands.
fn production_line(net: &mut Net, m: usize, _: usize) -> Option<()> {
    net.start(&["Env", "E"], "Env");
    let all = each("E", 0..m) + &each("S", 0..m);
    for j in 0..m {
        net.add(format!("fault_{j}: Env -> {all} K_{j} L_{j}"))?;
        net.add(format!("fine_{j}: Env -> {all}"))?;
        net.add(format!("ignore_{j}: S_{j} -> X_{j}"))?;
        net.add(format!("repair_{j}: S_{j} E_{j} -> Z_{j}"))?;
        net.add(format!("missed_{j}: X_{j} K_{j} -> B_{j}"))?;
        if j + 1 < m {
            net.add(format!("needless_{j}: Z_{} L_{j} -> Bn_{j}", j + 1))?;
        }
    }
    Some(())
}

/// No two packets may take the same route.
fn disjoint_routing(net: &mut Net, m: usize, _: usize) -> Option<()> {
    let links: String = (0..m).map(|a| each(&format!("H_{a}"), 0..m)).collect();
    net.start(&["Src", "N", "Dst", "G", "H"], &(each("Src", 0..m) + &each("F", 0..m) + &links));
    for (a, v) in pairs(m, m) {
        net.add(format!("route_{a}_{v}: F_{a} -> G_{a}_{v}"))?;
        net.add(format!("send_{a}_{v}: Src_{a} G_{a}_{v} -> N_{a}_{v} G_{a}_{v}"))?;
        net.add(format!("deliver_{a}_{v}: N_{a}_{v} H_{a}_{v} -> Dst_{a} H_{a}_{v}"))?;
        for c in a + 1..m {
            net.add(format!("collide_{a}_{c}_{v}: N_{a}_{v} N_{c}_{v} -> B_{a}"))?;
        }
    }
    Some(())
}
