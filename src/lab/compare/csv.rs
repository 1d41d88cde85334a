//! A comparison as a table for spreadsheets, by RFC 4180.

use super::Comparison;

const FIGURES: [&str; 9] = [
    "target_bpp",
    "bytes",
    "bpp",
    "depth_psnr",
    "max_error",
    "view_psnr",
    "view_ssim",
    "real_psnr",
    "real_ssim",
];

impl Comparison {
    /// A row for each file, and one for each codec that failed. An exact result has a PSNR of `inf`.
    pub fn to_csv(&self) -> String {
        let mut csv = format!("scene,codec,{},failure,relative_error\r\n", FIGURES.join(","));
        for curve in &self.curves {
            let mut row = |figures: [Option<f64>; FIGURES.len()], failure: &str, relative: Option<f64>| {
                let figures = figures.map(|figure| figure.map(number).unwrap_or_default()).join(",");
                csv += &format!(
                    "{},{},{figures},{},{}\r\n",
                    text(&self.scene),
                    text(&curve.codec),
                    text(failure),
                    relative.map(number).unwrap_or_default()
                );
            };
            for trial in curve.in_order() {
                let score = trial.score;
                let [target, bytes, bpp, psnr, error] =
                    [trial.target, score.bytes as f64, score.bpp, score.depth_psnr, score.max_error]
                        .map(Some);
                let (view, real) = ((score.view_psnr, score.view_ssim), (score.real_psnr, score.real_ssim));
                row(
                    [target, bytes, bpp, psnr, error, view.0, view.1, real.0, real.1],
                    "",
                    score.relative_error,
                );
            }
            if let Some(failure) = &curve.failure {
                row(Default::default(), failure, None);
            }
        }
        csv
    }
}

/// Whole numbers in full, and others to about seven digits.
fn number(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { (value as f32).to_string() }
}

/// A cell that a spreadsheet takes for text: an apostrophe goes before what would start a formula.
fn text(words: &str) -> String {
    let guard = if words.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    // Where the comma is the decimal sign, spreadsheets split at semicolons.
    if words.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{guard}{}\"", words.replace('"', "\"\""))
    } else {
        format!("{guard}{words}")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_one_cell_and_no_formula() {
        let cells = ["a.png", "=1+1.png", " @x", "-\"a\",b\n"].map(super::text);
        assert_eq!(cells, ["a.png", "'=1+1.png", "' @x", "\"'-\"\"a\"\",b\n\""]);
    }
}
