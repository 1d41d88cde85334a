//! Recordings of any length, written a frame at a time and read as their bytes come.

use std::time::Duration;

use super::decode::{assemble, decode_maps};
use super::edit::add_photos;
use super::encode::goal;
use super::frame_encoder::FrameEncoder;
use super::{Options, Target};
use crate::codecs::Reference;
use crate::container::{CodedFrame, Demuxer, Muxer, ReadOptions, Version};
use crate::depth::Scene;
use crate::{Error, Result};

/// Makes a `.dlab` recording one frame at a time. Each call gives the next bytes of the file, to be stored or sent.
///
/// ```
/// use std::time::Duration;
/// use depthlab::{Options, ReadOptions, StreamReader, StreamWriter, Target};
///
/// let scene = depthlab::open_depth(b"P2 2 1 255 7 9", &Default::default())?.scene;
/// let mut writer = StreamWriter::new(&Options { target: Target::Lossless, ..Options::default() })?;
/// let mut reader = StreamReader::new(&ReadOptions::default());
/// for time in [0, 33, 67].map(Duration::from_millis) {
///     reader.feed(&writer.write(&scene, Some(time))?);
///     let frame = reader.next_frame()?.unwrap();
///     assert_eq!((&frame.scene, frame.time), (&scene, Some(time)));
/// }
/// reader.feed(&writer.finish()?);
/// reader.end();
/// assert!(reader.next_frame()?.is_none());
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Debug)]
pub struct StreamWriter {
    options: Options,
    encoder: FrameEncoder,
    muxer: Muxer,
    photo_quality: f64,
    photo_bytes: u64,
    pixels: u64,
}

impl StreamWriter {
    /// A target in bits per pixel holds for the frames so far, whenever the recording ends. One in bytes is refused.
    pub fn new(options: &Options) -> Result<Self> {
        if let Target::Bytes(_) = options.target {
            return Err(Error::Setting(
                "a recording's length is not known ahead, so it cannot meet a size in bytes. Give bits per pixel".into(),
            ));
        }
        let (encoder, muxer) = (FrameEncoder::new(options, None)?, Muxer::default());
        Ok(Self { options: options.clone(), encoder, muxer, photo_quality: 0.0, photo_bytes: 0, pixels: 0 })
    }

    /// Also stores the photos, on top of the target, at a JPEG `quality` up to 100. 0 leaves them out.
    #[must_use]
    pub fn with_photos(self, quality: f64) -> Self {
        Self { photo_quality: quality, ..self }
    }

    /// Codes the next frame. Times may not fall. After a failure the recording goes on as if this frame was not given.
    pub fn write(&mut self, scene: &Scene, time: Option<Duration>) -> Result<Vec<u8>> {
        let pixels = self.pixels + self.encoder.pixels(scene);
        let spent = self.muxer.spent(self.encoder.index + 1, self.muxer.written as usize);
        let goal = goal(&self.options, pixels).share(spent.saturating_sub(self.photo_bytes as usize), 1.0);
        let mut frame = self.encoder.encode(scene, time, goal, Some(Version::Records), &|_| {})?;
        let without_photos = self.encoder.record_bytes(&frame);
        if self.photo_quality > 0.0 {
            add_photos(&mut frame, scene, self.photo_quality, usize::MAX)?;
        }
        let bytes = self.muxer.frame(&frame)?;
        self.photo_bytes += (self.encoder.record_bytes(&frame) - without_photos) as u64;
        self.pixels = pixels;
        self.encoder.advance(frame, scene, goal);
        Ok(bytes)
    }

    /// What the user should know about the frames so far.
    pub fn notices(&self) -> Vec<String> {
        self.encoder.notices(self.muxer.written - self.photo_bytes, self.options.budget(self.pixels))
    }

    /// The last bytes of the file. Without them it counts as cut off.
    pub fn finish(self) -> Result<Vec<u8>> {
        self.muxer.finish()
    }
}

/// A decoded frame of a recording.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StreamFrame {
    /// Its number, from 0.
    pub index: usize,
    /// When it was taken, if the file says.
    pub time: Option<Duration>,
    /// What it shows.
    pub scene: Scene,
}

/// Decodes any `.dlab` file as its bytes come: see [`StreamWriter`]. A file of version 1, which has one checksum for
/// all, gives its frames only after [`end`](Self::end).
#[derive(Debug)]
pub struct StreamReader {
    demuxer: Demuxer,
    reference: Vec<Reference>,
}

impl StreamReader {
    /// A reader that has no bytes yet.
    pub fn new(options: &ReadOptions) -> Self {
        Self { demuxer: Demuxer::new(*options), reference: Vec::new() }
    }

    /// Adds the next `bytes` of the file. They are kept until [`next_frame`](Self::next_frame) has used them.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.demuxer.feed(bytes);
    }

    /// Says that no more bytes will come. Take the frames that are left: only then does a cut show.
    pub fn end(&mut self) {
        self.demuxer.end();
    }

    /// The next frame, or `None` if it takes more bytes or the file is over.
    pub fn next_frame(&mut self) -> Result<Option<StreamFrame>> {
        Ok(self.next_with_coded()?.map(|(frame, _)| frame))
    }

    pub(crate) fn next_with_coded(&mut self) -> Result<Option<(StreamFrame, CodedFrame)>> {
        let index = self.demuxer.position();
        let Some(coded) = self.demuxer.next_frame()? else { return Ok(None) };
        // A failure leaves no reference, so that the frames predicted from this one fail too.
        self.reference = decode_maps(&coded, &std::mem::take(&mut self.reference), None)?;
        let scene = assemble(&coded, self.reference.clone())?;
        Ok(Some((StreamFrame { index, time: coded.time, scene }, coded)))
    }

    /// What the user should know, such as that the file was [recovered](ReadOptions::recover).
    pub fn notices(&self) -> Vec<String> {
        self.demuxer.notice().into_iter().collect()
    }
}
