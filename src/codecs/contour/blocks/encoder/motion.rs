//! The motion search: whole pixels by descent, then their quarters from the parabola through the errors.

use wide::f32x4;

use super::modes::{Ranking, quads, total};
use crate::codecs::contour::blocks::block::{Mode, Motion};
use crate::codecs::contour::blocks::inter::{self, LONGEST};

/// Lets `ranking` try the motions that look best.
pub fn search(ranking: &mut Ranking) {
    let Some(best) = ranking.best_of(|ranked| ranked.mode.kind() == 2) else { return };
    let Mode::Inter(start, base) = best.mode else { return };
    let (canvas, mut both) = (ranking.canvas, Motion { uses: 3, ..start });
    for reference in 0..canvas.references.len() {
        both.vectors[reference] = vector(ranking, reference, start.vectors[reference]);
        ranking.rank(Mode::Inter(Motion { uses: 1 << reference, ..both }, base));
    }
    if canvas.references.len() > 1 {
        ranking.rank(Mode::Inter(both, base));
        // Steady motion takes the bits of one vector.
        let [first, second] =
            [0, 1].map(|at| [0, 1].map(|axis| both.vectors[at][axis] - start.vectors[at][axis]));
        let back = inter::implied(canvas, 1, second);
        let change = [0, 1].map(|axis| ((i32::from(first[axis]) + i32::from(back[axis])) / 2) as i16);
        let changes = [change, inter::implied(canvas, 0, change)];
        both.vectors = [0, 1].map(|at| [0, 1].map(|axis| start.vectors[at][axis] + changes[at][axis]));
        ranking.rank(Mode::Inter(both, base));
    }
}

/// The vector to one `reference` that leaves the least error, whatever the offset.
fn vector(ranking: &Ranking, reference: usize, start: [i16; 2]) -> [i16; 2] {
    let (rect, target) = (ranking.around.rect, ranking.goal.target(Mode::default()));
    let (plane, stride) = (ranking.canvas.references[reference].samples, (rect.height / 8).clamp(1, 4));
    let (mut tried, mut outside) = (Vec::<([i32; 2], f32)>::new(), Vec::new());
    let mut error = |by: [i32; 2]| {
        if let Some(&(_, error)) = tried.iter().find(|tried| tried.0 == by) {
            return error;
        }
        let (mut squares, mut errors, mut weights) = (f32x4::ZERO, f32x4::ZERO, f32x4::splat(1e-9));
        for y in (stride / 2..rect.height).step_by(stride) {
            let corner = (rect.x as isize + by[0] as isize, (rect.y + y) as isize + by[1] as isize);
            let row = inter::row(plane, corner, rect.width, &mut outside);
            for ((got, wanted), weight) in
                quads(row).zip(quads(target.samples.row(y))).zip(quads(target.weights.row(y)))
            {
                let error = (wanted - got) * weight;
                (squares, errors, weights) =
                    (squares + error * error, errors + error * weight, weights + weight * weight);
            }
        }
        let error = (total(squares) - total(errors) * total(errors) / total(weights)) * stride as f32;
        tried.push((by, error));
        error
    };
    let first = start.map(|part| (i32::from(part) + 2) >> 2);
    // The bits of the change keep a vector from sliding along an edge.
    let bits = |by: [i32; 2]| {
        (0..2).map(|axis| 2 * (1 + 4 * by[axis].abs_diff(first[axis])).ilog2()).sum::<u32>() as f32
    };
    let (mut best, mut reach) = ((first, error(first)), [1, 1, 1, 1, 2, 2, 4, 4, 8][rect.scale()]);
    for _ in 0..24 {
        let from = best.0;
        for by in [[reach, 0], [-reach, 0], [0, reach], [0, -reach]].map(|[x, y]| [from[0] + x, from[1] + y])
        {
            let cost = error(by) + ranking.goal.lambda * bits(by);
            best = if cost < best.1 { (by, cost) } else { best };
        }
        reach /= 1 + i32::from(best.0 == from);
        if reach == 0 {
            break;
        }
    }
    [0, 1].map(|axis| {
        let [before, own, after] =
            [-1, 0, 1].map(|by| error([0, 1].map(|at| best.0[at] + if at == axis { by } else { 0 })));
        let bow = (before + after - 2.0 * own).max(1e-9);
        let lowest =
            if ranking.canvas.has_cuts { 0.0 } else { (0.5 * (before - after) / bow).clamp(-0.75, 0.75) };
        let away = best.0[axis] as f32 + lowest - f32::from(start[axis]) / 4.0;
        let is_worth = best.0[axis] != first[axis] || 0.5 * bow * away * away > 2.0 * ranking.goal.lambda;
        if is_worth {
            (4 * best.0[axis] + (4.0 * lowest).round() as i32).clamp(-LONGEST, LONGEST) as i16
        } else {
            start[axis]
        }
    })
}
