//! Places the nodes of a picture in rows, so that tokens flow downwards.

use super::{Picture, Shape};

pub(super) struct Layout {
    /// Column and row of each node, followed by those of the bends.
    pub points: Vec<(f64, usize)>,
    /// For each arc, the points that it passes, one in each row from its source to its target.
    pub paths: Vec<Vec<usize>>,
}

pub(super) fn layout(picture: &Picture) -> Layout {
    let mut row = rows(picture);
    let mut paths = Vec::new();
    for &(from, to, _) in &picture.arcs {
        let mut between: Vec<_> = (row[from].min(row[to]) + 1..row[from].max(row[to])).collect();
        if row[from] > row[to] {
            between.reverse();
        }
        let bends = row.len()..row.len() + between.len();
        paths.push([from].into_iter().chain(bends).chain([to]).collect::<Vec<_>>());
        row.extend(between);
    }
    let mut neighbours = vec![Vec::new(); row.len()];
    for pair in paths.iter().flat_map(|path| path.windows(2)) {
        neighbours[pair[0]].push(pair[1]);
        neighbours[pair[1]].push(pair[0]);
    }
    let mut members = vec![Vec::new(); row.iter().max().map_or(0, |last| last + 1)];
    let mut column = vec![0.0; row.len()];
    for (point, &row) in row.iter().enumerate() {
        column[point] = members[row].len() as f64;
        members[row].push(point);
    }
    // The barycentre heuristic: first towards the row above only, then towards both.
    for sweep in 0..12 {
        for points in &members {
            let wish = |&point: &usize| {
                let near = neighbours[point].iter().filter(|&&n| sweep > 1 || row[n] < row[point]);
                let (sum, count) = near.fold((0.0, 0.0), |(s, c), &n| (s + column[n], c + 1.0));
                (if count > 0.0 { sum / count } else { column[point] }, point)
            };
            let wishes = points.iter().map(wish).collect();
            let width = |point| if point < picture.nodes.len() { 1.0 } else { 0.4 };
            spread(wishes, width, &mut column);
        }
    }
    let left = column.iter().copied().fold(f64::INFINITY, f64::min);
    Layout { points: column.iter().map(|x| x - left).zip(row).collect(), paths }
}

/// Puts the points of a row as near to their wishes as their widths allow: the mean of packing
/// them from the left and from the right.
fn spread(mut wishes: Vec<(f64, usize)>, width: impl Fn(usize) -> f64, column: &mut [f64]) {
    wishes.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut edge = f64::NEG_INFINITY;
    for &(wish, point) in &wishes {
        column[point] = wish.max(edge + width(point) / 2.0);
        edge = column[point] + width(point) / 2.0;
    }
    edge = f64::INFINITY;
    for &(wish, point) in wishes.iter().rev() {
        let from_right = wish.min(edge - width(point) / 2.0);
        column[point] = (column[point] + from_right) / 2.0;
        edge = from_right - width(point) / 2.0;
    }
}

/// The longest distance of each node from a source, not counting arcs that close a cycle.
fn rows(picture: &Picture) -> Vec<usize> {
    let count = picture.nodes.len();
    let mut successors = vec![Vec::new(); count];
    picture.arcs.iter().for_each(|&(from, to, _)| successors[from].push(to));
    let marked =
        |&node: &usize| matches!(picture.nodes[node].shape, Shape::Place { marked: true, .. });
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    for root in (0..count).filter(marked).chain(0..count) {
        let mut stack = vec![(root, false)];
        while let Some((node, leaving)) = stack.pop() {
            if leaving {
                finished.push(node);
            } else if !std::mem::replace(&mut seen[node], true) {
                stack.push((node, true));
                stack.extend(successors[node].iter().map(|&next| (next, false)));
            }
        }
    }
    let (mut row, mut placed) = (vec![0; count], vec![false; count]);
    for &node in finished.iter().rev() {
        placed[node] = true;
        for &next in successors[node].iter().filter(|&&next| !placed[next]) {
            row[next] = row[next].max(row[node] + 1);
        }
    }
    row
}
