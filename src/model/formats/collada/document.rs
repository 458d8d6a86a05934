//! A Collada file's elements by their ids, and the arrays of numbers in them.

use std::collections::HashMap;

use crate::input::xml::Element;

pub struct Document<'a> {
    pub root: &'a Element,
    /// Some exporters give one id to a material, an effect and a mesh.
    by_id: HashMap<&'a str, Vec<&'a Element>>,
}

impl<'a> Document<'a> {
    pub fn new(root: &'a Element) -> Self {
        let mut by_id: HashMap<_, Vec<_>> = HashMap::new();
        for element in root.descendants() {
            if let Some(id) = element.attribute("id") {
                by_id.entry(id).or_default().push(element);
            }
        }
        Self { root, by_id }
    }

    /// The element of this kind that an id or a URL such as `#id` names.
    pub fn find(&self, kind: &str, url: &str) -> Option<&'a Element> {
        self.by_id.get(url.trim().trim_start_matches('#'))?.iter().copied().find(|element| element.name == kind)
    }

    /// The one that an attribute of `element` names.
    pub fn follow(&self, element: &Element, attribute: &str, kind: &str) -> Result<&'a Element, String> {
        let url = element.attribute(attribute).unwrap_or_default();
        self.find(kind, url).ok_or_else(|| format!("it has no {kind} `{url:.100}`"))
    }

    /// The source of the input that has this meaning.
    pub fn input(&self, parent: &Element, semantic: &str) -> Result<&'a Element, String> {
        let input = parent.all("input").find(|input| input.attribute("semantic") == Some(semantic));
        self.follow(input.ok_or_else(|| format!("a <{}> has no {semantic} input", parent.name))?, "source", "source")
    }
}

pub fn whole_attribute(element: &Element, name: &str) -> Option<usize> {
    element.attribute(name)?.trim().parse().ok()
}

/// Some exporters follow their locale and write a decimal comma. What is no number at all becomes NaN.
pub fn numbers(element: &Element) -> Vec<f64> {
    let number = |word: &str| word.parse().or_else(|_| word.replace(',', ".").parse()).unwrap_or(f64::NAN);
    element.text.split_ascii_whitespace().map(number).collect()
}

/// A negative one, which stands for "none", becomes `u32::MAX`.
pub fn indices(element: &Element) -> Result<Vec<u32>, String> {
    let mut indices = Vec::new();
    for word in element.text.split_ascii_whitespace() {
        let index: i64 = word.parse().map_err(|_| format!("`{word:.20}` in a <{}> is not an index", element.name))?;
        indices.push(index.try_into().unwrap_or(u32::MAX));
    }
    Ok(indices)
}

/// A `<source>` of numbers, in items of equal length.
pub struct Source {
    values: Vec<f64>,
    stride: usize,
}

impl Source {
    /// `width` is an item's length if the source does not say.
    pub fn read(source: &Element, width: usize) -> Self {
        let mut values = source.get("float_array").map_or(Vec::new(), numbers);
        let stated = |name| whole_attribute(source.get("technique_common/accessor")?, name);
        values.drain(..stated("offset").unwrap_or(0).min(values.len()));
        Self { values, stride: stated("stride").unwrap_or(width).max(1) }
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.stride
    }

    /// The first `N` numbers of an item, padded with zeros.
    pub fn get<const N: usize>(&self, index: u32) -> Option<[f64; N]> {
        let item = self.values.chunks_exact(self.stride).nth(index as usize)?;
        Some(std::array::from_fn(|place| item.get(place).copied().unwrap_or(0.0)))
    }
}
