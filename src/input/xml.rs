//! XML, as a stream of events or as a tree. Namespace prefixes are dropped, and no entity is ever defined or fetched.

use std::borrow::Cow;
use std::io::BufRead;

use quick_xml::events::{BytesStart, Event as Raw};

use crate::limits;

pub enum Event<'a> {
    Start(Tag<'a>),
    Text(&'a str),
    End,
}

pub struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Each name, with its value as it is written.
    pub fn raw_attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes.map_while(Result::ok).map(|attribute| (attribute.key.local_name().into_inner(), attribute.value))
    }

    pub fn attribute(&self, wanted: &str) -> Option<String> {
        self.raw_attributes().find(|(name, _)| *name == wanted).map(|(_, value)| unescape(&value))
    }
}

/// What is no known reference stays as it is written.
fn unescape(text: &str) -> String {
    quick_xml::escape::unescape(text).unwrap_or(text.into()).into_owned()
}

/// Gives `take` every event of a UTF-8 document.
pub fn visit(source: impl BufRead, mut take: impl FnMut(Event<'_>) -> Result<(), String>) -> Result<(), String> {
    let mut reader = quick_xml::Reader::from_reader(source);
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        match event.map_err(|error| format!("its XML is damaged at byte {}: {error:.200}", reader.error_position()))? {
            Raw::Start(_) if depth == limits::XML_DEPTH => {
                return Err(format!("its XML is nested past the limit of {}", limits::XML_DEPTH));
            }
            Raw::Start(start) => {
                depth += 1;
                take(Event::Start(Tag(&start)))?;
            }
            Raw::Empty(start) => {
                take(Event::Start(Tag(&start)))?;
                take(Event::End)?;
            }
            Raw::End(_) => {
                depth -= 1;
                take(Event::End)?;
            }
            Raw::Text(text) => take(Event::Text(&text))?,
            Raw::CData(text) => take(Event::Text(&text))?,
            Raw::GeneralRef(name) => take(Event::Text(&unescape(&format!("&{};", &*name))))?,
            Raw::DocType(text) if text.contains("<!ENTITY") => {
                return Err("its XML defines entities, which can expand without bound and are not supported".into());
            }
            Raw::Eof if depth > 0 => return Err("it is cut off (truncated)".into()),
            Raw::Eof => return Ok(()),
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
}

impl Element {
    /// The root of a document.
    pub fn parse(source: impl BufRead) -> Result<Self, String> {
        let (mut current, mut ancestors, mut count) = (Self::default(), Vec::new(), 0);
        visit(source, |event| {
            match event {
                Event::Start(_) if count == limits::XML_ELEMENTS => {
                    return Err(format!("its XML has more elements than the limit of {}", limits::XML_ELEMENTS));
                }
                Event::Start(tag) => {
                    count += 1;
                    let attributes =
                        tag.raw_attributes().map(|(name, value)| (name.into(), unescape(&value))).collect();
                    let child = Self { name: tag.name().into(), attributes, ..Self::default() };
                    ancestors.push(std::mem::replace(&mut current, child));
                }
                Event::Text(text) => current.text += text,
                Event::End => {
                    let child = std::mem::replace(&mut current, ancestors.pop().unwrap_or_default());
                    current.children.push(child);
                }
            }
            Ok(())
        })?;
        current.children.into_iter().next().ok_or_else(|| "it is not XML".into())
    }

    pub fn attribute(&self, wanted: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
    }

    /// The children of this name.
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first that lies at the end of a path such as `asset/unit`.
    pub fn get(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |element, name| element.children.iter().find(|child| child.name == name))
    }

    /// Itself and all within it, in the document's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|element| pending.extend(element.children.iter().rev())))
    }
}
