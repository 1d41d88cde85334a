//! What the codecs' unit tests build their inputs from.

use crate::Error;
use crate::codecs::{About, Codec, Query, Settings, Shape, Source, Tune};
use crate::depth::Plane;

pub fn settings(about: &'static About, pairs: &[(&str, &str)]) -> Settings {
    let pairs: Vec<_> = pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Settings::new(about, Tune::Depth, &pairs).unwrap()
}

/// A key frame without gaps.
pub fn shape((width, height): (usize, usize), span: (u16, u16)) -> Shape<'static> {
    Shape { width, height, span, missing: None, previous: None, memory: None, watch: None }
}

/// The same, with the size and span of `samples`.
pub fn shape_of(samples: &Plane<u16>) -> Shape<'static> {
    let data = samples.data();
    shape(samples.size(), (*data.iter().min().unwrap(), *data.iter().max().unwrap()))
}

/// Such a frame without photos.
pub fn source<'a>(samples: &'a Plane<u16>, settings: &'a Settings) -> Source<'a> {
    Source { shape: shape_of(samples), samples, textures: None, settings }
}

/// The number that `codec` finds newer than this release in `stream`. Its statistics and overlays must agree.
pub fn newer(codec: &dyn Codec, stream: &[u8]) -> Option<u64> {
    let shape = shape((9, 7), (0, 255));
    let Err(error @ Error::Newer { number, .. }) = codec.decode(stream, shape) else { return None };
    assert_eq!(codec.statistics(stream, shape), Err(error.clone()));
    for index in 0..codec.about().overlays.len() {
        assert_eq!(codec.overlay(stream, shape, Query { index, ..Query::default() }), Err(error.clone()));
    }
    Some(number)
}
