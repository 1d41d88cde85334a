//! XMP metadata. A property is known by its namespace, and may be written as an attribute or as an element.

use roxmltree::{Document, Node};

use crate::{Error, Result};

/// The most tags and attributes in the packets of one picture, and the most namespaces. They also bound nesting.
const MOST_NODES: usize = 10_000;
const MOST_NAMESPACES: usize = 256;

/// A namespace without its last slash, which writers differ on, and a name in it.
pub type Name<'a> = (&'a str, &'a str);

/// The text of those `packets` that mention a namespace starting with `family`. What is wrong with others is no matter.
pub fn mentioning(packets: &[impl AsRef<[u8]>], family: &str) -> Vec<String> {
    let texts = packets.iter().map(|packet| String::from_utf8_lossy(packet.as_ref()));
    // Writers pad a packet with anything.
    let trimmed = |text: &str| Some(text.get(text.find('<')?..=text.rfind('>')?)?.to_owned());
    texts.filter(|text| text.contains(family)).filter_map(|text| trimmed(&text)).collect()
}

/// The packets of one picture.
pub struct Xmp<'a>(Vec<Document<'a>>);

impl<'a> Xmp<'a> {
    pub fn parse(packets: &'a [String]) -> Result<Self> {
        let count = |pattern: &str| packets.iter().map(|text| text.matches(pattern).count()).sum::<usize>();
        if count("<") + count("=") > MOST_NODES || count("xmlns") > MOST_NAMESPACES {
            return Err(Error::Unsupported(format!(
                "the photo's XMP is over the limit of {MOST_NODES} tags and attributes or {MOST_NAMESPACES} \
                namespaces. Use the file as the camera wrote it"
            )));
        }
        let documents: std::result::Result<_, _> = packets.iter().map(|text| Document::parse(text)).collect();
        documents.map(Self).map_err(|cause| Error::damaged(format!("the photo's XMP is not XML ({cause})")))
    }

    /// The structures that have a property, in the order written.
    pub fn having(&self, name: Name) -> impl Iterator<Item = Structure<'_>> {
        let nodes = self.0.iter().flat_map(Document::descendants);
        nodes.map(Structure).filter(move |structure| structure.text(name).is_some())
    }

    /// The first property of this name, wherever it is.
    pub fn text(&self, name: Name) -> Option<&str> {
        self.having(name).next()?.text(name)
    }

    pub fn number(&self, name: Name) -> Option<f64> {
        self.having(name).next()?.number(name)
    }
}

/// An element whose attributes and children are properties.
#[derive(Clone, Copy)]
pub struct Structure<'a>(Node<'a, 'a>);

impl<'a> Structure<'a> {
    /// A property's value. That of a list is its first item.
    pub fn text(self, (namespace, name): Name) -> Option<&'a str> {
        let is_it = |space: Option<&str>, local: &str| {
            local == name && space.is_some_and(|space| space.strip_suffix('/').unwrap_or(space) == namespace)
        };
        let attribute = self.0.attributes().find(|attribute| is_it(attribute.namespace(), attribute.name()));
        attribute.map(|attribute| attribute.value().trim()).or_else(|| {
            let element = self
                .0
                .children()
                .find(|child| is_it(child.tag_name().namespace(), child.tag_name().name()))?;
            let texts = element.descendants().filter(Node::is_text).filter_map(|node| node.text());
            texts.map(str::trim).find(|text| !text.is_empty())
        })
    }

    pub fn number(self, name: Name) -> Option<f64> {
        self.text(name)?.parse().ok()
    }
}
