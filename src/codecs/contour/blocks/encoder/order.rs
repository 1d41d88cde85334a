//! The order in which the pictures of a run are coded.

use crate::codecs::contour::blocks::sequence::MOST_AHEAD;

/// For each of `count` frames, the frames whose pictures its stream holds, with their levels. Anchors are of level 1,
/// and each frame halfway between two coded ones is a level lower than they are.
pub fn order(count: usize, first_level: u32) -> Vec<Vec<(usize, u32)>> {
    fn between(order: &mut [Vec<(usize, u32)>], from: usize, to: usize, level: u32) {
        if to - from > 1 {
            let middle = from.midpoint(to);
            order[from + 1].push((middle, level));
            between(order, from, middle, level + 1);
            between(order, middle, to, level + 1);
        }
    }
    let (mut order, groups) = (vec![Vec::new(); count], (count - 1).div_ceil(MOST_AHEAD as usize + 1));
    order[0].push((0, first_level));
    for group in 0..groups {
        let [from, to] = [group, group + 1].map(|group| (count - 1) * group / groups);
        order[from + 1].push((to, 1));
        between(&mut order, from, to, 2);
    }
    order
}

#[test]
fn every_frame_is_coded_once_and_before_it_is_shown() {
    for count in 1..70 {
        let mut coded = vec![0; count];
        for (now, pictures) in order(count, 0).into_iter().enumerate() {
            assert!(
                pictures.len() <= 5
                    && pictures.iter().all(|&(frame, _)| (now..=now + MOST_AHEAD as usize).contains(&frame))
            );
            pictures.into_iter().for_each(|(frame, _)| coded[frame] += 1);
            assert_eq!(coded[now], 1);
        }
    }
}
