//! The plots of the report, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use crate::bench::results::Results;
use crate::bench::row::Row;

const SHORTEST_SECONDS: f64 = 0.001;
const GREY: RGBColor = RGBColor(0x8a, 0x91, 0x9a);
const GRID: RGBColor = RGBColor(0xe3, 0xe6, 0xea);
const FONT: (&str, u32) = ("sans-serif", 16);

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];

/// For each solver, how many files it solves within each time.
pub fn cactus(results: &Results) -> Result<String> {
    let times = |rows: &mut dyn Iterator<Item = &Row>| {
        let mut times: Vec<_> = rows.filter(|row| row.is_solved()).map(|row| row.seconds).collect();
        times.sort_by(f64::total_cmp);
        times
    };
    let mut curves = Vec::new();
    for (index, solver) in results.solvers().into_iter().enumerate() {
        let paint = COLOURS[index % COLOURS.len()].stroke_width(if index == 0 { 3 } else { 2 });
        curves.push((solver, paint, times(&mut results.rows().filter(|row| row.solver == solver))));
    }
    if curves.len() > 2 {
        let best = times(&mut results.files.iter().filter_map(|runs| runs.best_peer()));
        curves.push(("best peer per file", GREY.stroke_width(2), best));
    }
    curves.sort_by_key(|(.., times)| std::cmp::Reverse(times.len()));
    let x = Axis::new("Time per file (s)", 10.0 * SHORTEST_SECONDS, results.timeout());
    let counts = 0..curves[0].2.len() * 21 / 20 + 1;
    picture((720, 400), |builder| {
        let mut chart = builder.build_cartesian_2d(x.range.clone().log_scale(), counts)?;
        (chart.configure_mesh().bold_line_style(GRID).max_light_lines(1).label_style(FONT))
            .x_label_formatter(&f64::to_string)
            .x_desc(&x.label)
            .y_desc(format!("Files solved, of {}", results.files.len()))
            .draw()?;
        for (name, paint, times) in curves {
            let step = |(count, &time)| [(x.clamp(time), count), (x.clamp(time), count + 1)];
            let steps = times.iter().enumerate().flat_map(step).chain([(x.range.end, times.len())]);
            chart
                .draw_series(LineSeries::new(steps, paint))?
                .label(format!("{}: {}", plain(name), times.len()))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], paint));
        }
        let mut legend = chart.configure_series_labels();
        Ok(legend.position(SeriesLabelPosition::UpperLeft).label_font(FONT).draw()?)
    })
}

pub fn scatter(results: &Results, peer: &str) -> Result<String> {
    let axis =
        |solver| Axis::new(&format!("{solver} (s)"), SHORTEST_SECONDS, 2.0 * results.timeout());
    let times =
        results.files.iter().filter_map(|runs| Some((runs.by(peer)?.par2(), runs.ours.par2())));
    dots(&axis(peer), &axis(results.solvers()[0]), times)
}

/// Sizes against solving time, and against the reference sizes where there are any.
pub fn sizes(results: &Results) -> Result<String> {
    let all_sizes = results.rows().flat_map(|row| [row.gates, row.reference_gates]).flatten();
    let edge = 2.0 * all_sizes.max().unwrap_or(0) as f64;
    let gates = |label| Axis::new(label, 1.0, edge);
    let time = Axis::new("Solving time (s)", SHORTEST_SECONDS, results.timeout());
    let by_time = results.rows().filter_map(|row| Some((row.seconds, row.gates? as f64)));
    let mut svg = dots(&time, &gates("AND gates"), by_time)?;
    if results.rows().any(|row| row.reference_gates.is_some()) {
        let pairs =
            results.rows().filter_map(|row| Some((row.reference_gates? as f64, row.gates? as f64)));
        svg += &dots(&gates("AND gates, original QuAbS"), &gates("AND gates"), pairs)?;
    }
    Ok(svg)
}

/// A logarithmic axis. Values beyond it lie on its ends.
struct Axis {
    label: String,
    range: Range<f64>,
}

impl Axis {
    fn new(label: &str, low: f64, high: f64) -> Self {
        Self { label: plain(label), range: low..high.max(low * 10.0) }
    }

    fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.range.start, self.range.end)
    }
}

/// Axes with the same range get a diagonal.
fn dots(x: &Axis, y: &Axis, points: impl Iterator<Item = (f64, f64)>) -> Result<String> {
    picture((440, 400), |builder| {
        let [across, up] = [x, y].map(|axis| axis.range.clone().log_scale());
        let mut chart = builder.build_cartesian_2d(across, up)?;
        (chart.configure_mesh().bold_line_style(GRID).max_light_lines(1).label_style(FONT))
            .x_label_formatter(&f64::to_string)
            .y_label_formatter(&f64::to_string)
            .x_desc(&x.label)
            .y_desc(&y.label)
            .draw()?;
        if x.range == y.range {
            let ends = [x.range.start, x.range.end].map(|end| (end, end));
            chart.draw_series(LineSeries::new(ends, GREY))?;
        }
        let dot = |(a, b)| Circle::new((x.clamp(a), y.clamp(b)), 3, COLOURS[0].mix(0.7).filled());
        chart.draw_series(points.map(dot))?;
        Ok(())
    })
}

fn picture(
    size: (u32, u32),
    draw: impl FnOnce(&mut ChartBuilder<'_, '_, SVGBackend<'_>>) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    area.fill(&WHITE)?;
    draw(
        ChartBuilder::on(&area)
            .margin(16)
            .margin_right(36)
            .x_label_area_size(44)
            .y_label_area_size(72),
    )?;
    area.present()?;
    drop(area);
    Ok(svg)
}

/// The library escapes markup, but XML has no way to write a control character.
fn plain(name: &str) -> String {
    name.replace(char::is_control, " ")
}
