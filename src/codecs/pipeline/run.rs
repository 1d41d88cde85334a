//! Coding a run of frames together, for a codec that looks ahead.

use super::{CodedMap, Companding, Goal, Input, Reference};
use crate::Result;
use crate::codecs::{Settings, Source, by_id};
use crate::depth::DepthMap;
use crate::entropy::bytes::Put;

/// One view's maps, which have their span and quantisation [in common](DepthMap::in_common).
pub struct Run<'a> {
    pub maps: Vec<&'a DepthMap>,
    pub previous: Option<&'a Reference>,
    pub settings: &'a Settings,
}

impl Run<'_> {
    /// Whether the codec of these `settings` codes runs.
    pub fn suits(settings: &Settings) -> bool {
        by_id(settings.about.id).is_ok_and(|codec| codec.codes_runs())
    }

    fn input(&self, at: usize) -> Input<'_> {
        Input {
            map: self.maps[at],
            textures: None,
            previous: self.previous.filter(|_| at == 0),
            settings: self.settings,
        }
    }

    /// The maps with their data still empty, to measure headers by.
    pub fn empty(&self, goal: Goal) -> Vec<CodedMap> {
        let companding = Companding::of(&self.maps, goal, self.previous.and_then(|old| old.companding));
        let empty = |at| {
            let map = CodedMap::empty(self.input(at), companding);
            if at > 0 { map.following(self.settings) } else { map }
        };
        (0..self.maps.len()).map(empty).collect()
    }

    /// Fills the [`empty`](Self::empty) maps, unless they are better coded one by one. A `goal` in bytes is for all.
    pub fn encode(
        &self,
        mut coded: Vec<CodedMap>,
        goal: Goal,
        progress: &dyn Fn(f32),
    ) -> Result<Option<Vec<CodedMap>>> {
        let (mut frames, mut kept) = (Vec::new(), None);
        for (at, map) in coded.iter_mut().enumerate() {
            let input = self.input(at);
            let context = CodedMap::empty(input, map.companding)
                .context(input.map.missing().cloned(), input.previous)?;
            kept = input.map.missing().and_then(|missing| {
                let mut model = kept.take().unwrap_or_else(|| match at {
                    0 => map.mask_model(self.previous),
                    _ => map.new_mask_model(self.maps[at - 1].missing()),
                });
                map.data.put_block(&model.encode(missing));
                map.tracks_mask.then_some(model)
            });
            frames.push((context.narrow(input).0, context));
        }
        let sources = frames.iter().map(|(samples, context)| Source {
            shape: context.shape(),
            samples,
            textures: None,
            settings: self.settings,
        });
        let goal = goal.share(coded.iter().map(|map| map.data.len()).sum(), 1.0);
        Ok(by_id(self.settings.about.id)?.encode_run(sources.collect(), goal, progress).map(|streams| {
            coded.iter_mut().zip(streams).for_each(|(map, stream)| map.data.extend(stream));
            coded
        }))
    }
}
