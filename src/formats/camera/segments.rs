//! The metadata segments of a JPEG.

const APP1: u8 = 0xe1;
const START_OF_SCAN: u8 = 0xda;
const STANDARD_XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
/// A part of extended XMP starts with the digest of its packet, the packet's length and its own offset.
const EXTENDED_HEADER: usize = 40;
const DIGEST: usize = 32;
/// Segments after this many are not looked at. They could hold 256 MB.
const MOST_SEGMENTS: usize = 4096;

/// What follows `signature` in each segment of type `marker` that begins with it, and where that is in `jpeg`.
pub fn find<'a>(jpeg: &'a [u8], marker: u8, signature: &'a [u8]) -> impl Iterator<Item = (usize, &'a [u8])> {
    let mut at = 2;
    let segments = std::iter::from_fn(move || {
        // Any number of 0xff may come before a marker.
        at += jpeg.get(at..)?.iter().take_while(|&&byte| byte == 0xff).count().checked_sub(1)?;
        let &[_, kind, high, low] = jpeg.get(at..)?.first_chunk()?;
        let start = at + 4;
        at += 2 + usize::from(u16::from_be_bytes([high, low]));
        (kind != START_OF_SCAN).then_some((kind, start, jpeg.get(start..at)?))
    });
    segments.take(MOST_SEGMENTS).filter(move |&(kind, ..)| kind == marker).filter_map(
        move |(_, start, content)| Some((start + signature.len(), content.strip_prefix(signature)?)),
    )
}

/// The XMP packets, with the extended ones put together.
pub fn xmp(jpeg: &[u8]) -> Vec<Vec<u8>> {
    let mut parts: Vec<_> = find(jpeg, APP1, EXTENDED_XMP)
        .filter_map(|(_, part)| part.split_at_checked(EXTENDED_HEADER))
        .collect();
    // The headers sort by digest and then by offset.
    parts.sort_by_key(|&(header, _)| header);
    let packets = parts.chunk_by(|a, b| a.0[..DIGEST] == b.0[..DIGEST]);
    let extended = packets.map(|parts| parts.iter().flat_map(|&(_, text)| text).copied().collect());
    find(jpeg, APP1, STANDARD_XMP).map(|(_, text)| text.to_vec()).chain(extended).collect()
}
