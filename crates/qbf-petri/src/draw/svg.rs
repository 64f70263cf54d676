//! Writes a picture as SVG, so that no other program is needed to look at it.

use super::layout::layout;
use super::{Node, Picture, Shape, ink};
use crate::strategy::Status;

const RADIUS: f64 = 13.0;
const ROW_HEIGHT: f64 = 62.0;
const MARGIN: f64 = 28.0;
const LETTER_WIDTH: f64 = 7.0;

type Point = (f64, f64);

pub(super) fn write(picture: &Picture) -> String {
    let layout = layout(picture);
    let letters = picture.nodes.iter().map(|node| node.label.chars().count()).max().unwrap_or(0);
    let column_width = 3.5 * RADIUS + LETTER_WIDTH * letters as f64;
    let place = |&(column, row): &(f64, usize)| {
        (MARGIN + column * column_width, MARGIN + row as f64 * ROW_HEIGHT)
    };
    let points: Vec<Point> = layout.points.iter().map(place).collect();
    let width = points.iter().map(|point| point.0).fold(0.0, f64::max) + column_width;
    let height = points.iter().map(|point| point.1).fold(0.0, f64::max) + MARGIN;
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n",
        escaped(&picture.title)
    );
    for (path, &(_, _, status)) in layout.paths.iter().zip(&picture.arcs) {
        text += &arrow(path.iter().map(|&point| points[point]).collect(), status);
    }
    text.extend(picture.nodes.iter().zip(points).map(|(node, centre)| shape(node, centre)));
    text + "</svg>\n"
}

fn stroke(status: Status) -> String {
    let dashes = if status == Status::Forbidden { " stroke-dasharray=\"4 3\"" } else { "" };
    format!("stroke=\"{}\" stroke-width=\"1.3\"{dashes}", ink(status))
}

fn arrow(mut path: Vec<Point>, status: Status) -> String {
    // The point at `along` from `from` in the direction of `to`, and `aside` to the right of that.
    let towards = |from: Point, to: Point, along: f64, aside: f64| {
        let length = (to.0 - from.0).hypot(to.1 - from.1).max(1.0);
        let (x, y) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
        (from.0 + x * along - y * aside, from.1 + y * along + x * aside)
    };
    let list = |points: &[Point]| {
        points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect::<String>()
    };
    let last = path.len() - 1;
    let before = path[last - 1];
    path[last] = towards(path[last], before, RADIUS + 2.0, 0.0);
    let head =
        [path[last], towards(path[last], before, 8.0, 3.5), towards(path[last], before, 8.0, -3.5)];
    format!(
        "<polyline points=\"{}\" fill=\"none\" {}/><polygon points=\"{}\" fill=\"{}\"/>\n",
        list(&path),
        stroke(status),
        list(&head),
        ink(status)
    )
}

fn shape(node: &Node, (x, y): Point) -> String {
    let paint = format!("fill=\"{}\" {}", node.fill(), stroke(node.status));
    let circle = |radius: f64, paint: &str| {
        format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {paint}/>")
    };
    let mut text = String::new();
    if let Shape::Place { bad, marked, .. } = node.shape {
        text += &circle(RADIUS, &paint);
        text.extend(bad.then(|| circle(RADIUS - 3.5, &paint)));
        text.extend(marked.then(|| circle(4.0, &format!("fill=\"{}\"", ink(node.status)))));
    } else {
        let (left, top) = (x - 11.0, y - 11.0);
        text +=
            &format!("<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"22\" height=\"22\" {paint}/>");
    }
    text + &format!(
        "<text x=\"{:.1}\" y=\"{:.1}\" fill=\"{}\" stroke=\"#ffffff\" stroke-width=\"3\" \
         paint-order=\"stroke\">{}</text>\n",
        x + RADIUS + 4.0,
        y + 4.0,
        ink(node.status),
        escaped(&node.label)
    )
}

fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
