//! A comparison as a rate-distortion chart in SVG.
//!
//! It is styled by attributes alone. A content security policy allows those, and a page's own rules override them.

use std::fmt::Write;

use serde::Deserialize;

use super::{Comparison, Curve, Trial};
use crate::codecs::Tune;

/// Each has a contrast of 3 to 1 or more on both white and near black.
const COLOURS: [&str; 10] = [
    "#e0336b", "#2b7de0", "#c77700", "#1f9d55", "#9560e0", "#0f9aa8", "#a8714a", "#85808c", "#d052c4",
    "#7d9100",
];
/// Shapes tell curves apart where colours do not.
const MARKERS: [&str; 5] = [
    "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "M-4-4h8v8h-8z",
    "M0-5.5l5.5 9.5h-11z",
    "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
    "M0 5.5l5.5-9.5h-11z",
];
const INK: &str = "#1d1a22";
const GRID: &str = "#e4e1db";
/// Room in pixels for the labels of the axes, and for a figure's title and legend.
const LEFT: f64 = 46.0;
const BELOW: f64 = 42.0;
const EDGE: f64 = 12.0;
const TITLE: f64 = 40.0;
const LEGEND: f64 = 230.0;
/// The least distance between an axis's labels, in pixels.
const LABEL_GAP: f64 = 44.0;

/// The shape of a chart.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub struct Layout {
    /// In pixels.
    pub width: f64,
    /// In pixels.
    pub height: f64,
    /// Leaves out the background, title and legend, for a page that has its own.
    pub bare: bool,
}

impl Default for Layout {
    fn default() -> Self {
        Self { width: 900.0, height: 520.0, bare: false }
    }
}

/// The colour and marker of the curve at `index`.
pub(super) fn style(index: usize) -> (&'static str, &'static str) {
    (COLOURS[index % COLOURS.len()], MARKERS[index % MARKERS.len()])
}

/// Takes the range `values` linearly to the range `pixels`.
struct Axis {
    values: (f64, f64),
    pixels: (f64, f64),
}

impl Axis {
    /// An axis for all `values` with a `margin` at each end, or for the `usual` range if there are none.
    fn covering(
        values: impl Iterator<Item = f64>,
        usual: (f64, f64),
        margin: f64,
        pixels: (f64, f64),
    ) -> Self {
        let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or(usual);
        Self { values: (low - margin, high + margin), pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let Self { values, pixels } = self;
        pixels.0 + (pixels.1 - pixels.0) * (value - values.0) / (values.1 - values.0)
    }

    /// The pixels that one unit takes.
    fn scale(&self) -> f64 {
        (self.place(1.0) - self.place(0.0)).abs()
    }

    fn holds(&self, value: f64) -> bool {
        (self.values.0..=self.values.1).contains(&value)
    }
}

/// 1, 2 and 5 times the powers of ten, over all that a chart can need.
fn round_numbers() -> impl Iterator<Item = f64> {
    (0..12).flat_map(|power| [1, 2, 5].map(|digit| (digit * 10u64.pow(power)) as f64 / 1e6))
}

struct Plot {
    /// Of the logarithm of bits per pixel.
    rate: Axis,
    psnr: Axis,
}

impl Plot {
    fn draw_axes(&self, svg: &mut String, quality: &str) {
        let ((left, right), (bottom, top)) = (self.rate.pixels, self.psnr.pixels);
        let mut grid = String::new();
        *svg += r#"<g class="axes" text-anchor="middle">"#;
        let has_room = self.rate.scale() * libm::log10(2.0) >= 0.75 * LABEL_GAP;
        let rates = round_numbers().step_by(if has_room { 1 } else { 3 });
        for rate in rates.filter(|&rate| self.rate.holds(libm::log10(rate))) {
            let x = self.rate.place(libm::log10(rate));
            _ = write!(grid, "M{x:.1} {top}V{bottom}");
            _ = write!(svg, r#"<text x="{x:.1}" y="{}">{rate}</text>"#, bottom + 16.0);
        }
        let step = round_numbers().find(|&step| step >= 0.5 && step * self.psnr.scale() >= LABEL_GAP);
        let step = step.unwrap_or(f64::MAX);
        for count in (self.psnr.values.0 / step).ceil() as i32..=(self.psnr.values.1 / step).floor() as i32 {
            let psnr = f64::from(count) * step;
            let y = self.psnr.place(psnr);
            _ = write!(grid, "M{left} {y:.1}H{right}");
            _ = write!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{psnr}</text>"#, left - 6.0, y + 4.0);
        }
        let (across, down) = ((left + right) / 2.0, (top + bottom) / 2.0);
        _ = writeln!(
            svg,
            r#"<text x="{across}" y="{}">Bits per pixel</text><text transform="translate(12 {down}) rotate(-90)">{quality} (dB)</text></g>
<path class="grid" d="{grid}M{left} {top}V{bottom}H{right}" fill="none" stroke="{GRID}"/>"#,
            bottom + 35.0
        );
    }

    fn draw_curve(&self, svg: &mut String, curve: &Curve, index: usize, on: Tune) {
        let ((colour, marker), title) = (style(index), escaped(&curve.title));
        let (mut line, mut points) = (Vec::new(), String::new());
        for (Trial { target, score }, psnr) in drawn(curve, on) {
            let place =
                format!("{:.1} {:.1}", self.rate.place(libm::log10(score.bpp)), self.psnr.place(psnr));
            let label = format!("{title}: {psnr:.2} dB at {:.3} bpp, {} bytes", score.bpp, score.bytes);
            _ = writeln!(
                points,
                r#"<g class="point" data-target="{target}" transform="translate({place})"><title>{label}</title><path d="{marker}"/></g>"#
            );
            line.push(place);
        }
        _ = writeln!(
            svg,
            r#"<g class="curve" data-codec="{}" fill="{colour}"><polyline points="{}" fill="none" stroke="{colour}" stroke-width="2" stroke-linejoin="round"/>
{points}</g>"#,
            escaped(&curve.codec),
            line.join(" ")
        );
    }
}

/// The trials that have a place on the chart, with their PSNR. Sizes under a codec's floor all give one file.
fn drawn(curve: &Curve, on: Tune) -> Vec<(&Trial, f64)> {
    let mut trials: Vec<_> =
        curve.in_order().into_iter().filter_map(|trial| Some((trial, trial.psnr(on)?))).collect();
    trials.retain(|(trial, psnr)| psnr.is_finite() && trial.score.bpp.is_normal());
    trials.dedup_by_key(|(trial, psnr)| (trial.score.bytes, *psnr));
    trials
}

impl Comparison {
    /// The chart of PSNR against size. Exact results, whose PSNR is infinite, are left out.
    pub fn to_svg(&self, Layout { width, height, bare }: Layout) -> String {
        let (top, right) = if bare { (EDGE, width - EDGE) } else { (TITLE, width - LEGEND) };
        let points: Vec<_> = self.curves.iter().flat_map(|curve| drawn(curve, self.on)).collect();
        let rates = points.iter().map(|(trial, _)| libm::log10(trial.score.bpp));
        let plot = Plot {
            rate: Axis::covering(rates, (-1.7, -0.3), 0.06, (LEFT, right)),
            psnr: Axis::covering(
                points.iter().map(|point| point.1),
                (30.0, 50.0),
                1.0,
                (height - BELOW, top),
            ),
        };
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="system-ui, sans-serif" font-size="12" fill="{INK}">"#
        );
        if !bare {
            _ = writeln!(
                svg,
                r#"<title>{0}</title><rect width="{width}" height="{height}" fill="white"/><text x="{LEFT}" y="25" font-size="15" font-weight="600">{0}</text>"#,
                escaped(&self.scene)
            );
            self.draw_legend(&mut svg, right + 24.0, width - EDGE);
        }
        plot.draw_axes(&mut svg, if self.on == Tune::View { "View PSNR" } else { "Depth PSNR" });
        // The first curve goes on top.
        for (index, curve) in self.curves.iter().enumerate().rev() {
            plot.draw_curve(&mut svg, curve, index, self.on);
        }
        svg + "</svg>\n"
    }

    fn draw_legend(&self, svg: &mut String, left: f64, right: f64) {
        let mut y = TITLE + 8.0;
        _ = writeln!(svg, r#"<text x="{right}" y="{y}" text-anchor="end" font-weight="600">BD-rate</text>"#);
        for (curve, standing) in self.curves.iter().zip(self.standings()) {
            let figure = match standing.rate_delta {
                _ if curve.trials.is_empty() => continue,
                _ if curve.codec == self.anchor => "anchor".into(),
                Some(delta) => format!("{:+.1} %", 100.0 * delta),
                None => "–".into(),
            };
            y += 22.0;
            _ = writeln!(
                svg,
                r#"<path transform="translate({left} {})" d="{}" fill="{}"/><text x="{}" y="{y}">{}</text><text x="{right}" y="{y}" text-anchor="end">{figure}</text>"#,
                y - 4.0,
                standing.marker,
                standing.colour,
                left + 12.0,
                escaped(&curve.title)
            );
        }
    }
}

/// `text` for an XML element or attribute. Characters that XML forbids are replaced.
fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
