//! A Collada `<mesh>`: triangles, polygons, strips, fans and lines.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DVec3;

use super::document::{Document, Source, indices, whole_attribute};
use crate::input::xml::Element;
use crate::model::formats::corners::{Corner, PrimitiveBuilder};
use crate::model::primitive;
use crate::model::triangulate::{fan_triangles, strip_triangles};

const KINDS: [&str; 7] = ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];

/// The children of a mesh that each have one material.
pub fn batches(mesh: &Element) -> impl Iterator<Item = &Element> {
    mesh.children.iter().filter(|child| KINDS.contains(&child.name.as_str()))
}

/// An attribute's values, and the place of its index among those of a corner.
struct Input {
    source: Rc<Source>,
    offset: usize,
}

#[derive(Default)]
struct Inputs {
    /// The indices in a corner.
    stride: usize,
    position_offset: usize,
    normals: Option<Input>,
    uvs: Option<Input>,
    colors: Option<Input>,
}

impl Inputs {
    fn corner(&self, indices: &[u32]) -> Corner {
        fn value<const N: usize>(input: &Option<Input>, indices: &[u32]) -> Option<[f32; N]> {
            let input = input.as_ref()?;
            Some(input.source.get::<N>(indices[input.offset])?.map(|number| number as f32))
        }
        Corner {
            position: indices[self.position_offset],
            normal: value(&self.normals, indices),
            uv: value(&self.uvs, indices),
            color: value(&self.colors, indices),
        }
    }
}

pub struct MeshReader<'a> {
    document: &'a Document<'a>,
    vertices: &'a Element,
    positions: Vec<DVec3>,
    /// Those that have been parsed, by their URLs.
    sources: HashMap<&'a str, Rc<Source>>,
}

impl<'a> MeshReader<'a> {
    pub fn new(document: &'a Document<'a>, mesh: &'a Element) -> Result<Self, String> {
        let vertices = mesh.get("vertices").ok_or("a mesh has no <vertices>")?;
        let source = Source::read(document.input(vertices, "POSITION")?, 3);
        let positions = (0..source.len() as u32).filter_map(|index| source.get(index)).map(DVec3::from).collect();
        Ok(Self { document, vertices, positions, sources: HashMap::new() })
    }

    /// `uv_set` is the set of texture coordinates that its material wants.
    pub fn read(&mut self, batch: &'a Element, uv_set: Option<usize>) -> Result<PrimitiveBuilder, String> {
        let inputs = self.inputs(batch, uv_set)?;
        let (mut builder, mut corners) = (PrimitiveBuilder::default(), Vec::new());
        let sizes = batch.get("vcount").map(indices).transpose()?.unwrap_or_default();
        for list in batch.children.iter().filter(|child| child.name == "p" || child.name == "ph") {
            if list.name == "ph" {
                self.add_polygon_with_holes(list, &inputs, &mut builder)?;
                continue;
            }
            let indices = indices(list)?;
            let count = indices.len() / inputs.stride;
            primitive::check_count(builder.primitive.triangles() + count as u64 / 3)?;
            let corner = |number: u32| inputs.corner(&indices[number as usize * inputs.stride..]);
            for_each_shape(&batch.name, &Vec::from_iter(0..count as u32), &sizes, |shape| {
                corners.clear();
                corners.extend(shape.iter().copied().map(corner));
                match &corners[..] {
                    [from, to] if batch.name.starts_with("line") => builder.add_line([from, to], &self.positions),
                    [_, _, _, ..] => builder.add_polygon(&corners, &self.positions),
                    _ => Ok(()),
                }
            })?;
        }
        Ok(builder)
    }

    fn inputs(&mut self, batch: &'a Element, uv_set: Option<usize>) -> Result<Inputs, String> {
        let offset_of = |input: &Element| whole_attribute(input, "offset").unwrap_or(0).min(u16::MAX.into());
        let of_vertex = batch.all("input").find(|input| input.attribute("semantic") == Some("VERTEX"));
        let position_offset = of_vertex.map_or(0, offset_of);
        let stride = batch.all("input").map(offset_of).max().unwrap_or(0) + 1;
        let mut inputs = Inputs { stride, position_offset, ..Inputs::default() };

        let own = batch.all("input").map(|input| (input, offset_of(input)));
        for (input, offset) in own.chain(self.vertices.all("input").map(|input| (input, position_offset))) {
            let is_wanted_set = uv_set.is_some() && whole_attribute(input, "set") == uv_set;
            let (slot, width) = match input.attribute("semantic") {
                Some("NORMAL") if inputs.normals.is_none() => (&mut inputs.normals, 3),
                Some("TEXCOORD") if inputs.uvs.is_none() || is_wanted_set => (&mut inputs.uvs, 2),
                Some("COLOR") if inputs.colors.is_none() => (&mut inputs.colors, 3),
                _ => continue,
            };
            let element = self.document.follow(input, "source", "source")?;
            let source = self.sources.entry(input.attribute("source").unwrap_or_default());
            *slot =
                Some(Input { source: source.or_insert_with(|| Rc::new(Source::read(element, width))).clone(), offset });
        }
        Ok(inputs)
    }

    /// A `<ph>` has the outline in a `<p>`, and each hole in an `<h>`.
    fn add_polygon_with_holes(
        &self,
        rings: &Element,
        inputs: &Inputs,
        builder: &mut PrimitiveBuilder,
    ) -> Result<(), String> {
        let (mut corners, mut ring_starts) = (Vec::new(), Vec::new());
        for ring in &rings.children {
            ring_starts.push(corners.len() as u32);
            corners.extend(indices(ring)?.chunks_exact(inputs.stride).map(|indices| inputs.corner(indices)));
        }
        builder.add_polygon_with_holes(&corners, ring_starts.get(1..).unwrap_or_default(), &self.positions)
    }
}

/// Gives `take` the corners of each shape that a list makes in a batch of this kind. `sizes` is a polylist's `<vcount>`.
fn for_each_shape(
    kind: &str,
    mut list: &[u32],
    sizes: &[u32],
    mut take: impl FnMut(&[u32]) -> Result<(), String>,
) -> Result<(), String> {
    const TOO_FEW: &str = "a <polylist> has fewer indices than its <vcount> calls for";
    match kind {
        "triangles" => list.chunks_exact(3).try_for_each(take),
        "lines" => list.chunks_exact(2).try_for_each(take),
        "linestrips" => list.windows(2).try_for_each(take),
        "tristrips" => strip_triangles(list).try_for_each(|triangle| take(&triangle)),
        "trifans" => fan_triangles(list).try_for_each(|triangle| take(&triangle)),
        "polylist" => sizes.iter().try_for_each(|&size| take(list.split_off(..size as usize).ok_or(TOO_FEW)?)),
        _ => take(list),
    }
}
