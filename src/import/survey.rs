//! A map's values in order, read so that neither a sky nor outliers move the result.

/// About this many pixels are looked at, squared.
const PROBES: usize = 128;
/// The share of pixels at either end that may be outliers: 1 %, and room for the chance of the draw.
pub const OUTLIERS: f64 = 0.015;
/// What lies this many times as far as all that is before it is sky.
const SKY_GAP: f64 = 20.0;
/// The same for a backdrop, which is part of the scene but says nothing of the scale of what is before it.
const BACKDROP_GAP: f64 = 3.0;
/// A pixel lies on a surface if its second difference is within this share of its value.
const SMOOTH: f64 = 0.1;

/// A pixel that has data.
pub struct Probe {
    pub x: usize,
    pub value: f64,
    /// The larger of its second differences across and down.
    bend: f64,
}

/// An even spread of a map's pixels.
pub struct Survey {
    /// Row by row.
    pub probes: Vec<Probe>,
    /// The values on surfaces in rising order, which leaves out speckles and the ramps at edges.
    sorted: Vec<f64>,
    /// How many of them are not sky, and how many are before the backdrop.
    ground: usize,
    front: usize,
}

/// The places to look at in a picture of `size`, row by row. Rows are staggered, as holes may lie in a grid.
pub fn places((width, height): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let (across, down) = (width / PROBES + 1, height / PROBES + 1);
    (0..height).step_by(down).enumerate().flat_map(move |(row, y)| {
        (row % across..width)
            .step_by(across)
            .map(move |x| (x, y + x / across % down))
            .filter(move |at| at.1 < height)
    })
}

/// The value that `share` of `sorted` lies below.
pub fn quantile<T: Copy + Default>(sorted: &[T], share: f64) -> T {
    sorted.get((share * sorted.len() as f64) as usize).or(sorted.last()).copied().unwrap_or_default()
}

fn in_order(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

impl Survey {
    /// Surveys a map of `size`, whose `value` is `None` where there is no data.
    pub fn of(size @ (width, height): (usize, usize), value: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let probe = |(x, y): (usize, usize)| {
            let own = value(x, y)?;
            let step =
                |x, y| (x < width && y < height).then(|| value(x, y)).flatten().map_or(0.0, |v| v - own);
            let across = step(x.wrapping_sub(1), y) + step(x + 1, y);
            let down = step(x, y.wrapping_sub(1)) + step(x, y + 1);
            Some(Probe { x, value: own, bend: across.abs().max(down.abs()) })
        };
        let probes: Vec<_> = places(size).filter_map(probe).collect();
        let is_smooth = |probe: &&Probe| probe.bend <= SMOOTH * probe.value.abs();
        let is_noise = 2 * probes.iter().filter(is_smooth).count() < probes.len();
        let sorted = in_order(probes.iter().filter(|p| is_noise || is_smooth(p)).map(|probe| probe.value));
        let first = (OUTLIERS * sorted.len() as f64) as usize + 1;
        let [ground, front] = [SKY_GAP, BACKDROP_GAP].map(|gap| {
            let is_gap = |&at: &usize| sorted[at - 1] > 0.0 && sorted[at] > gap * sorted[at - 1];
            (first..sorted.len()).find(is_gap).unwrap_or(sorted.len())
        });
        Self { probes, sorted, ground, front }
    }

    /// The lowest and the highest value that is neither an outlier nor sky.
    pub fn range(&self) -> (f64, f64) {
        let share = (OUTLIERS * self.sorted.len() as f64 / self.ground.max(1) as f64).min(0.25);
        let ground = &self.sorted[..self.ground];
        (quantile(ground, share), quantile(ground, 1.0 - share))
    }

    /// A quantile of what stands before the sky and a backdrop that is flat or far, however large those are.
    pub fn foreground(&self, share: f64) -> f64 {
        let (front, (low, high)) = (&self.sorted[..self.front], self.range());
        quantile(&front[..front.partition_point(|&value| value < high)], share).max(low)
    }

    /// Whether more than outliers lie `times` as far as the rest.
    pub fn has_sky(&self, times: f64) -> bool {
        quantile(&self.sorted, 1.0 - OUTLIERS) > times * self.range().1
    }

    /// Whether a surface runs down to zero or below. Outliers do not: they stand alone, or beyond a gap.
    pub fn reaches_zero(&self) -> bool {
        let (mut low, step) = (self.range().0, SMOOTH * self.foreground(0.25));
        let below = self.probes.iter().filter(|probe| probe.value < low && probe.bend <= step);
        for value in in_order(below.map(|probe| probe.value)).into_iter().rev() {
            if low - value > step {
                break;
            }
            low = value;
        }
        low <= step / 2.0
    }

    /// The rank of each probe from 0 to 1. Equal values share theirs.
    pub fn ranks(&self) -> impl Iterator<Item = f64> {
        let all = in_order(self.probes.iter().map(|probe| probe.value));
        self.probes.iter().map(move |probe| {
            let ends = all.partition_point(|&v| v < probe.value) + all.partition_point(|&v| v <= probe.value);
            ends as f64 / (2 * all.len()) as f64
        })
    }
}
