//! A sequence as runs of frames, which are coded in bounded memory, on several threads where they stand alone.

use std::ops::Range;

use super::Frames;
use super::frame_encoder::{FrameEncoder, Timed};
use crate::Result;
use crate::codecs::Goal;
use crate::container::{CodedFrame, Version};
use crate::depth::Scene;

/// The most frames and pixels of a run.
const MOST: (usize, u64) = (33, 40_000_000);

/// Gets a run's scenes, and the frames that were made of them.
type Take<'a> = &'a mut dyn FnMut(&[Timed], Vec<CodedFrame>) -> Result<()>;

pub struct Runs<'a> {
    frames: &'a dyn Frames,
    sizes: Vec<(usize, usize)>,
    /// The most frames of a run.
    length: usize,
    threads: usize,
}

impl<'a> Runs<'a> {
    /// The bytes that `encoder` makes of these runs to a `goal` do not depend on the `threads`.
    pub fn new(
        frames: &'a dyn Frames,
        first: &Scene,
        encoder: &FrameEncoder,
        goal: Goal,
        threads: usize,
    ) -> Self {
        let is_together = encoder.codes_runs() && matches!(goal, Goal::Quality(_) | Goal::Bytes(_));
        // Else what one frame leaves of a size goes to the next.
        let threads = if is_together || !matches!(goal, Goal::Bytes(_)) { threads } else { 1 };
        let length =
            if is_together || threads > 1 { (MOST.1 / encoder.pixels(first).max(1)) as usize } else { 1 };
        Self { frames, sizes: encoder.sizes(first), length: length.clamp(1, MOST.0), threads }
    }

    /// The frames of the run from `start`. None goes past a key frame.
    fn run_from(&self, start: usize, encoder: &FrameEncoder) -> Range<usize> {
        let end = self.frames.count().min(start + self.length);
        start..(start + 1..end).find(|&index| encoder.is_key(index)).unwrap_or(end)
    }

    /// Codes each run to its `goal`, and hands them to `take` in order.
    pub fn encode(
        &self,
        encoder: &mut FrameEncoder,
        goal: &dyn Fn(Range<usize>) -> Goal,
        progress: &dyn Fn(f32),
        take: Take,
    ) -> Result<()> {
        let count = self.frames.count();
        while encoder.index < count {
            let mut ranges = vec![self.run_from(encoder.index, encoder)];
            while let Some(next) = ranges
                .last()
                .map(|last| last.end)
                .filter(|&next| next < count && encoder.is_key(next) && ranges.len() < self.threads)
            {
                ranges.push(self.run_from(next, encoder));
            }
            let (start, end) = (ranges[0].start, ranges[ranges.len() - 1].end);
            let mut jobs = Vec::new();
            for range in ranges {
                let read = |index| Ok((self.frames.frame(index)?, self.frames.frame_time(index)?));
                let own = if range.start == start {
                    encoder.clone()
                } else {
                    encoder.at_key(range.start, &self.sizes)
                };
                jobs.push((own, range.clone().map(read).collect::<Result<Vec<_>>>()?, goal(range)));
            }
            let report = |share: f32| progress((start as f32 + share * (end - start) as f32) / count as f32);
            let results = side_by_side(&mut jobs, &report);
            for ((mut own, frames, _), coded) in jobs.into_iter().zip(results) {
                take(&frames, coded?)?;
                let said = std::mem::replace(&mut own.notices, std::mem::take(&mut encoder.notices));
                *encoder = own;
                encoder.note(said);
            }
        }
        Ok(())
    }

    /// Where each run begins, and its share of a `budget`: what it takes in a draft at one quality for all.
    pub fn shares(
        &self,
        encoder: &FrameEncoder,
        budget: usize,
        progress: &dyn Fn(f32),
    ) -> Result<Vec<(usize, usize)>> {
        if self.run_from(0, encoder).end == self.frames.count() {
            return Ok(vec![(0, budget)]);
        }
        let (mut quality, mut round) = (0.3, 0);
        loop {
            let (mut drafter, mut runs, mut start) = (encoder.clone(), Vec::new(), 0);
            drafter.settings.is_draft = true;
            let report = |share: f32| progress(1.0 - libm::powf(0.4, round as f32 + share));
            self.encode(&mut drafter, &|_| Goal::Quality(quality), &report, &mut |_, coded| {
                // Headers, masks and the first bytes of each stream do not change with the quality.
                let streams = coded
                    .iter()
                    .flat_map(CodedFrame::maps)
                    .map(|(_, map)| map.stream().map_or(0, <[u8]>::len));
                let free: usize = streams.map(|length| length.saturating_sub(3)).sum();
                runs.push((start, Version::Records.overhead(&coded, None, 0) - free, free + 1));
                start += coded.len();
                Ok(())
            })?;
            let (fixed, free) = runs.iter().fold((0, 0), |sums, run| (sums.0 + run.1, sums.1 + run.2));
            let factor = budget.saturating_sub(fixed) as f64 / free as f64;
            if round == 2 || (0.4..2.5).contains(&factor) {
                return Ok(runs
                    .into_iter()
                    .map(|(start, fixed, free)| (start, fixed + (factor * free as f64) as usize))
                    .collect());
            }
            // The size rises by about e⁸ from quality 0 to 1.
            (quality, round) = ((quality + libm::log(factor) / 8.0).clamp(0.0, 0.75), round + 1);
        }
    }
}

/// Codes each job's frames on a thread of its own. The first stays on this one, and tells its `progress`.
fn side_by_side(
    jobs: &mut [(FrameEncoder, Vec<Timed>, Goal)],
    progress: &dyn Fn(f32),
) -> Vec<Result<Vec<CodedFrame>>> {
    let ((encoder, frames, goal), others) = jobs.split_first_mut().expect("a batch has a run");
    if !cfg!(feature = "cli") || others.is_empty() {
        return vec![encoder.encode_run(frames, *goal, progress)];
    }
    std::thread::scope(|scope| {
        let start = others
            .iter_mut()
            .map(|(encoder, frames, goal)| scope.spawn(|| encoder.encode_run(frames, *goal, &|_| {})));
        let threads: Vec<_> = start.collect();
        let first = encoder.encode_run(frames, *goal, progress);
        let ends = threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause)));
        [first].into_iter().chain(ends).collect()
    })
}
