//! The fragment of a shared link: `v1.LENGTH.CHECKSUM.BODY`.
//!
//! The body is base64url, and holds the page's settings and perhaps a `.dlab` file. Its length comes first so
//! that a link which a chat program cut short can say so.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

const VERSION: &str = "v1";
/// The longest fragment, which is about Chromium's limit on an address.
pub const MAX_CHARACTERS: usize = 2_000_000;

/// What a link carries.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    /// The page's settings.
    pub settings: String,
    /// A `.dlab` file, unless the settings name the scene.
    pub file: Option<Vec<u8>>,
}

/// The fragment, without its `#`, that carries `settings` and `file`.
pub fn pack(settings: &str, file: Option<&[u8]>) -> Result<String> {
    let mut body = Vec::new();
    body.put_block(settings.as_bytes());
    body.extend(file.unwrap_or_default());
    let text = URL_SAFE_NO_PAD.encode(&body);
    let fragment = format!("{VERSION}.{}.{:08x}.{text}", text.len(), super::checksum(&[&body]));
    check_length(&fragment)?;
    Ok(fragment)
}

/// Reads a fragment, with or without its `#`. What follows the body, such as a sentence's full stop, is ignored.
pub fn unpack(fragment: &str) -> Result<Link> {
    check_length(fragment)?;
    let cut_short = |detail: String| {
        Error::Mismatch(format!(
            "this link was cut short{detail}. Ask the sender for the whole link, or for the file"
        ))
    };
    let mut fields = fragment.trim_start_matches('#').splitn(4, '.');
    let version = fields.next().unwrap_or_default();
    if version != VERSION && version != "v" {
        let is_newer = version.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
        let cause = if is_newer {
            "comes from a newer release. Reload the page"
        } else {
            "is not one of depthlab's. Check the address"
        };
        return Err(Error::Unsupported(format!("this link {cause}")));
    }
    let (Some(length), Some(checksum), Some(text)) = (fields.next(), fields.next(), fields.next()) else {
        return Err(cut_short(String::new()));
    };
    let altered = || {
        Error::Mismatch(
            "this link was altered on its way: its checksum does not match. Ask the sender for it again"
                .into(),
        )
    };
    let length: usize = length.parse().map_err(|_| altered())?;
    let arrived = || cut_short(format!(": {} of its {length} characters arrived", text.len()));
    let body =
        URL_SAFE_NO_PAD.decode(text.as_bytes().get(..length).ok_or_else(arrived)?).map_err(|_| altered())?;
    if u32::from_str_radix(checksum, 16) != Ok(super::checksum(&[&body])) {
        return Err(altered());
    }
    let mut cursor = Cursor(&body);
    let settings = String::from_utf8(cursor.block()?.to_vec()).map_err(|_| altered())?;
    Ok(Link { settings, file: (!cursor.0.is_empty()).then(|| cursor.0.to_vec()) })
}

fn check_length(fragment: &str) -> Result<()> {
    if fragment.len() > MAX_CHARACTERS {
        return Err(Error::Unsupported(format!(
            "the link has {} characters, over the limit of {MAX_CHARACTERS}. Choose a smaller size, or send the file",
            fragment.len()
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_comes_back_even_with_a_full_stop_after_it() {
        let fragment = pack("at=0.5&name=é", Some(&[1, 2, 3, 0])).unwrap();
        let link = unpack(&format!("#{fragment}.")).unwrap();
        assert_eq!(link, Link { settings: "at=0.5&name=é".into(), file: Some(vec![1, 2, 3, 0]) });
        assert_eq!(unpack(&pack("a", None).unwrap()).unwrap().file, None);
    }

    #[test]
    fn every_cut_says_so_and_every_change_is_caught() {
        let fragment = pack("scene=x", Some(&[9; 40])).unwrap();
        for end in 1..fragment.len() {
            assert!(unpack(&fragment[..end]).unwrap_err().to_string().contains("cut short"), "{end}");
            let other = if &fragment[end..=end] == "7" { "8" } else { "7" };
            assert!(unpack(&[&fragment[..end], other, &fragment[end + 1..]].concat()).is_err(), "{end}");
        }
        assert!(unpack("v2.1.0.A").unwrap_err().to_string().contains("newer release"));
    }
}
