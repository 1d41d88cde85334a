//! Google's GDepth: a depth map in base64, in the XMP metadata of a JPEG photo.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::depth::Near;
use crate::formats::Request;
use crate::formats::picture::{Picture, Pixels, Stated};
use crate::{Error, Result};

const STANDARD: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
/// An extended segment starts with a digest of 32 bytes, the whole length and its own offset.
const EXTENDED_HEADER: usize = 40;

/// XMP that holds a depth map.
#[derive(Debug, Clone, PartialEq)]
pub struct Embedded(String);

impl Embedded {
    pub fn find(jpeg: &[u8]) -> Option<Self> {
        let (mut rest, mut parts) = (jpeg.get(2..)?, Vec::new());
        // Metadata ends where the scan starts.
        while let [0xff, marker, high, low, ..] = *rest
            && marker != 0xda
        {
            let Some((segment, after)) =
                rest.split_at_checked(2 + usize::from(u16::from_be_bytes([high, low])))
            else {
                break;
            };
            let content = segment.get(4..).filter(|_| marker == 0xe1).unwrap_or_default();
            parts.extend(content.strip_prefix(STANDARD).map(|text| (&[][..], text)));
            parts.extend(
                content.strip_prefix(EXTENDED).and_then(|part| part.split_at_checked(EXTENDED_HEADER)),
            );
            rest = after;
        }
        // The headers sort by digest and then by offset.
        parts.sort_by_key(|&(header, _)| header);
        let text: Vec<u8> = parts.into_iter().flat_map(|(_, text)| text).copied().collect();
        Some(Self(String::from_utf8_lossy(&text).into())).filter(|xmp| xmp.property("GDepth:Data").is_some())
    }

    /// The depth, in which near is low, and the photo before its background was blurred, if that is there too.
    pub fn read(&self, request: Request) -> Result<(Picture, Option<Pixels>)> {
        let picture = |name| {
            let text: Vec<u8> = self
                .property(name)
                .unwrap_or_default()
                .bytes()
                .filter(|byte| byte.is_ascii_graphic() && *byte != b'=')
                .collect();
            let file = STANDARD_NO_PAD
                .decode(text)
                .map_err(|_| Error::damaged("the depth in the photo's metadata is not base64"))?;
            crate::formats::read(&file, request)
        };
        match picture("GDepth:Data")?.pixels {
            Pixels::Grey(numbers) => Ok((
                Picture {
                    notices: vec!["The depth comes from the photo's GDepth metadata".into()],
                    stated: Stated { near: Some(Near::Dark), ..Stated::default() },
                    ..Picture::new(Pixels::Grey(numbers))
                },
                picture("GImage:Data").ok().map(|image| image.pixels),
            )),
            Pixels::Colour(_) => Err(Error::damaged("the depth in the photo's metadata is not grey")),
        }
    }

    /// A property's text, whether it is written as an attribute or as an element.
    fn property(&self, name: &str) -> Option<&str> {
        self.0.split(name).skip(1).find_map(|after| {
            let value =
                after.strip_prefix('>').or_else(|| after.strip_prefix('=')?.strip_prefix(['"', '\'']))?;
            value.split(['"', '\'', '<']).next()
        })
    }
}
