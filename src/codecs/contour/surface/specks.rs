//! Merging small regions into a neighbour, where their outline would cost more than it saves.

use super::goal::Goal;
use super::sets::Sets;
use crate::depth::Plane;

/// Larger regions are always worth their outline at the jumps that make a crack.
const LARGEST: usize = 400;
/// What a small region costs: for each crack, and for its start and its constant.
const BITS_A_CRACK: f32 = 1.3;
const BITS_A_REGION: f32 = 12.0;

/// The heights with such regions painted over. Regions are parted by jumps above `jump`.
pub fn without_specks(goal: &Goal, lambda: f32, jump: f32) -> Plane<f32> {
    let mut heights = goal.heights.clone();
    let (width, count) = (heights.width(), heights.data().len());
    let mut sets = Sets::new(count);
    let joins = |a: usize, b: usize| {
        (heights.data()[a] - heights.data()[b]).abs() <= jump && goal.is_missing(a) == goal.is_missing(b)
    };
    for start in (0..count).step_by(width) {
        let mut was_joined_up = false;
        for index in start..start + width {
            let is_joined_left = index > start && joins(index, index - 1);
            if is_joined_left {
                sets.adopt(index as u32 - 1, index as u32);
            }
            let is_joined_up = start > 0 && joins(index, index - width);
            // Three sides of a square imply the fourth.
            if is_joined_up && !(is_joined_left && was_joined_up && joins(index - width, index - width - 1)) {
                sets.join(index as u32, (index - width) as u32);
            }
            was_joined_up = is_joined_up;
        }
    }
    let (mut labels, regions) = sets.numbered();
    let mut areas = vec![0u32; regions];
    labels.chunk_by(|a, b| a == b).for_each(|run| areas[run[0] as usize] += run.len() as u32);
    let area = |index: usize| areas[labels[index] as usize] as usize;
    let mut small: Vec<_> = (0..count)
        .filter(|&index| area(index) <= LARGEST && !goal.is_missing(index))
        .map(|index| (area(index) as u32, labels[index], index as u32))
        .collect();
    small.sort_unstable();

    // By neighbouring region: its label, the cracks shared with it, and the sum of its heights along them.
    let mut neighbours: Vec<(u32, f32, f32)> = Vec::new();
    for region in small.chunk_by(|a, b| a.1 == b.1) {
        let (label, pixels) = (region[0].1, region.iter().map(|&(_, _, index)| index as usize));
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
                .filter(|&other| other < count && labels[other] != label && !goal.is_missing(other))
            {
                match neighbours.iter_mut().find(|known| known.0 == labels[other]) {
                    Some(known) => (known.1, known.2) = (known.1 + 1.0, known.2 + heights.data()[other]),
                    None => neighbours.push((labels[other], 1.0, heights.data()[other])),
                }
            }
        }
        let mean = pixels.clone().map(|index| heights.data()[index]).sum::<f32>() / region.len() as f32;
        let loss = |height| pixels.clone().map(|index| goal.loss(index, height)).sum::<f32>();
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
