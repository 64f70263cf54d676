//! Axes, lines and points as SVG.

use super::escaped;

const LEFT: f64 = 64.0;
const TOP: f64 = 14.0;
const HEIGHT: f64 = 300.0;
const BOTTOM: f64 = 48.0;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

pub fn colour(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub struct Axis {
    label: String,
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Axis {
    pub fn logarithmic(label: impl Into<String>, low: f64, high: f64) -> Self {
        Self { label: label.into(), low, high: high.max(low * 10.0), logarithmic: true }
    }

    pub fn count(label: impl Into<String>, high: usize) -> Self {
        Self { label: label.into(), low: 0.0, high: high.max(1) as f64, logarithmic: false }
    }

    /// Where a value lies, from 0 to 1.
    fn fraction(&self, value: f64) -> f64 {
        let scale = |value: f64| if self.logarithmic { value.ln() } else { value };
        let value = value.clamp(self.low, self.high);
        (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))
    }

    fn ticks(&self) -> Vec<f64> {
        let powers = (-3..15).map(|exponent| 10f64.powi(exponent));
        if self.logarithmic {
            return powers.filter(|tick| (self.low..=self.high).contains(tick)).collect();
        }
        let mut steps = powers.flat_map(|power| [power, 2.0 * power, 5.0 * power]);
        let step = steps.find(|&step| step >= 1.0 && self.high / step <= 8.0).unwrap_or(self.high);
        (0..=(self.high / step) as usize).map(|index| index as f64 * step).collect()
    }
}

pub struct Chart {
    x: Axis,
    y: Axis,
    width: f64,
    body: String,
    /// The lengths of the legend's entries.
    legend: Vec<usize>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis, width: f64) -> Self {
        let mut chart = Self { x, y, width, body: String::new(), legend: Vec::new() };
        let grid = "stroke=\"#e3e6ea\"";
        for tick in chart.x.ticks() {
            chart.line(&[(tick, chart.y.low), (tick, chart.y.high)], grid);
            chart.text(chart.at((tick, 0.0)).0, TOP + HEIGHT + 18.0, "middle", &tick.to_string());
        }
        for tick in chart.y.ticks() {
            chart.line(&[(chart.x.low, tick), (chart.x.high, tick)], grid);
            let label = if tick >= 1e4 { format!("{tick:e}") } else { tick.to_string() };
            chart.text(LEFT - 7.0, chart.at((0.0, tick)).1 + 4.0, "end", &label);
        }
        chart
    }

    fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (LEFT + self.x.fraction(x) * self.width, TOP + (1.0 - self.y.fraction(y)) * HEIGHT)
    }

    fn text(&mut self, x: f64, y: f64, anchor: &str, text: &str) {
        self.body += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
            escaped(text)
        );
    }

    pub fn line(&mut self, points: &[(f64, f64)], paint: &str) {
        let points = points.iter().map(|&point| self.at(point));
        let points: String = points.map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        self.body += &format!("<polyline points=\"{points}\" fill=\"none\" {paint}/>\n");
    }

    /// A point that shows `name` under the mouse.
    pub fn point(&mut self, point: (f64, f64), colour: &str, name: &str) {
        let (x, y) = self.at(point);
        self.body += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.5\" fill=\"{colour}\" fill-opacity=\"0.7\">\
             <title>{}</title></circle>\n",
            escaped(name)
        );
    }

    pub fn legend(&mut self, paint: &str, name: &str) {
        let (x, y) = (LEFT + self.width + 14.0, TOP + 10.0 + 20.0 * self.legend.len() as f64);
        self.body += &format!("<path d=\"M{x},{y}h22\" {paint}/>\n");
        self.text(x + 28.0, y + 4.0, "start", name);
        self.legend.push(name.chars().count());
    }

    pub fn finish(mut self) -> String {
        self.text(LEFT + self.width / 2.0, TOP + HEIGHT + 38.0, "middle", &self.x.label.clone());
        let legend = self.legend.iter().max().map_or(0.0, |&letters| 30.0 + 7.5 * letters as f64);
        let (width, height) = (LEFT + self.width + 20.0 + legend, TOP + HEIGHT + BOTTOM);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#1b1f24\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n\
             <rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{}\" height=\"{HEIGHT}\" fill=\"none\" stroke=\"#8a919a\"/>\n\
             <text transform=\"translate(16,{}) rotate(-90)\" text-anchor=\"middle\">{}</text>\n{}</svg>\n",
            self.width,
            TOP + HEIGHT / 2.0,
            escaped(&self.y.label),
            self.body
        )
    }
}
