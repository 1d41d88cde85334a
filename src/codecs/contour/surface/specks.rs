//! Merging small regions into a neighbour, where their outline would cost more than it saves.

use std::ops::Range;

use super::objective::Objective;
use super::sets::Sets;
use crate::depth::Plane;

/// Larger regions are always worth their outline at the jumps that make a crack.
const LARGEST: u32 = 400;
/// What a small region costs: for each crack, and for its start and its constant.
const BITS_A_CRACK: f32 = 1.3;
const BITS_A_REGION: f32 = 12.0;

/// The runs of pixels along the rows that no jump above `jump` parts, and which of them hang together.
fn runs(objective: &Objective, jump: f32) -> (Vec<Range<u32>>, Sets) {
    let (heights, width) = (objective.heights.data(), objective.heights.width());
    // Whether each pixel from `start` on is joined to the one that lies `back` before it.
    let compare = |joined: &mut [bool], start: usize, back: usize| {
        let pairs = heights[start..].iter().zip(&heights[start - back..]);
        joined.iter_mut().zip(pairs).for_each(|(joined, (a, b))| *joined = (a - b).abs() <= jump);
        if let Some(missing) = objective.missing.map(Plane::data) {
            let pairs = missing[start..].iter().zip(&missing[start - back..]);
            joined.iter_mut().zip(pairs).for_each(|(joined, (a, b))| *joined &= a == b);
        }
    };
    let (mut runs, mut sets): (Vec<Range<u32>>, _) = (Vec::new(), Sets::default());
    let (mut left, mut up, mut above) = (vec![false; width], vec![false; width], 0);
    for start in (0..heights.len()).step_by(width) {
        compare(&mut left[1..], start + 1, 1);
        if start > 0 {
            compare(&mut up, start, width);
        }
        let mut x = 0;
        while x < width {
            let end = x + 1 + left[x + 1..].iter().take_while(|&&joined| joined).count();
            runs.push((start + x) as u32..(start + end) as u32);
            sets.push();
            while start > 0 && x < end {
                let end_above = runs[above].end as usize + width - start;
                if up[x..end.min(end_above)].contains(&true) {
                    sets.join(above as u32, runs.len() as u32 - 1);
                }
                above += usize::from(end_above <= end);
                x = end_above;
            }
            x = end;
        }
    }
    (runs, sets)
}

/// The heights with such regions painted over. Regions are parted by jumps above `jump`.
pub fn without_specks(objective: &Objective, lambda: f32, jump: f32) -> Plane<f32> {
    let mut heights = objective.heights.clone();
    let (width, count) = (heights.width(), heights.data().len());
    let (runs, sets) = runs(objective, jump);
    let (regions, region_count) = sets.numbered();
    let (mut areas, mut labels) = (vec![0; region_count], Vec::with_capacity(count));
    for (run, &region) in runs.iter().zip(&regions) {
        areas[region as usize] += run.end - run.start;
        labels.resize(run.end as usize, region);
    }
    let mut small: Vec<_> = (runs.into_iter().zip(regions))
        .map(|(run, region)| (areas[region as usize], region, run.start, run.end))
        .filter(|&(area, _, start, _)| area <= LARGEST && !objective.is_missing(start as usize))
        .collect();
    small.sort_unstable();

    // By neighbouring region: its label, the cracks shared with it, and the sum of its heights along them.
    let mut neighbours: Vec<(u32, f32, f32)> = Vec::new();
    for region in small.chunk_by(|a, b| a.1 == b.1) {
        let (area, label, ..) = region[0];
        let pixels = region.iter().flat_map(|&(.., start, end)| start as usize..end as usize);
        neighbours.clear();
        for index in pixels.clone() {
            let x = index % width;
            let around = [
                (x > 0).then(|| index - 1),
                (x + 1 < width).then_some(index + 1),
                index.checked_sub(width),
                Some(index + width),
            ];
            for other in around
                .into_iter()
                .flatten()
                .filter(|&other| other < count && labels[other] != label && !objective.is_missing(other))
            {
                match neighbours.iter_mut().find(|known| known.0 == labels[other]) {
                    Some(known) => (known.1, known.2) = (known.1 + 1.0, known.2 + heights.data()[other]),
                    None => neighbours.push((labels[other], 1.0, heights.data()[other])),
                }
            }
        }
        let mean = pixels.clone().map(|index| heights.data()[index]).sum::<f32>() / area as f32;
        let loss = |height| pixels.clone().map(|index| objective.loss(index, height)).sum::<f32>();
        let options = neighbours.iter().take(16).map(|&(other, shared, sum)| {
            (loss(sum / shared) - lambda * BITS_A_CRACK * shared, other, sum / shared)
        });
        if let Some((cost, other, height)) = options.min_by(|a, b| a.0.total_cmp(&b.0))
            && cost < loss(mean) + lambda * BITS_A_REGION
        {
            pixels.for_each(|index| (labels[index], heights.data_mut()[index]) = (other, height));
        }
    }
    heights
}
