//! Details in XMP, where editors may leave them without a copy in EXIF.

use roxmltree::{Document, Node};

use super::{Date, Details, Place, Text};

const DUBLIN_CORE: &str = "http://purl.org/dc/elements/1.1/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";
const PHOTOSHOP: &str = "http://ns.adobe.com/photoshop/1.0/";
const XMP: &str = "http://ns.adobe.com/xap/1.0/";

/// A property is an attribute, an element, or an element that holds a list.
fn values<'a>(document: &'a Document, name: (&str, &str)) -> Vec<&'a str> {
    let texts = |node: Node<'a, '_>| {
        let texts = node.descendants().filter(Node::is_text).filter_map(|text| text.text());
        texts.map(str::trim).filter(|text| !text.is_empty()).collect()
    };
    let of_node = |node: Node<'a, '_>| match node.attribute(name) {
        Some(value) => Some(vec![value]),
        None => node.has_tag_name(name).then(|| texts(node)),
    };
    document.descendants().find_map(of_node).unwrap_or_default()
}

/// Reads `48,51.462N` or `48,51,28N`.
fn degrees(text: &str) -> Option<f64> {
    let parts = text.trim_end_matches(['N', 'E', 'S', 'W']).split(',').zip([1.0, 60.0, 3600.0]);
    let parts = parts.map(|(part, in_a_degree)| Some(part.parse::<f64>().ok()? / in_a_degree));
    Some(parts.sum::<Option<f64>>()? * if text.ends_with(['S', 'W']) { -1.0 } else { 1.0 })
}

impl Details {
    /// A broken packet says nothing.
    pub fn from_xmp(packet: &[u8]) -> Self {
        let text = String::from_utf8_lossy(packet);
        let Ok(document) = Document::parse(text.trim_end_matches('\0').trim()) else {
            return Self::default();
        };
        let first = |name| values(&document, name).first().copied();
        let date = |name| Date::parse(first(name)?);
        let angle = |name| degrees(first((EXIF, name))?);
        Self {
            taken: date((EXIF, "DateTimeOriginal")).or(date((PHOTOSHOP, "DateCreated"))),
            digitised: date((XMP, "CreateDate")),
            author: Text::new(values(&document, (DUBLIN_CORE, "creator")).join("; ")),
            // The others are translations.
            copyright: first((DUBLIN_CORE, "rights")).and_then(Text::new),
            place: angle("GPSLatitude")
                .zip(angle("GPSLongitude"))
                .and_then(|(latitude, longitude)| Place::new(latitude, longitude, None)),
            ..Self::default()
        }
    }
}
