//! One `.model` part of a 3MF package. It is read as a stream, since each vertex and each triangle is an element.

use std::collections::HashMap;
use std::io::BufRead;

use glam::{DAffine3, DMat4, DVec3};

use super::paint;
use crate::input::xml::{self, Event, Tag};
use crate::limits;
use crate::model::primitive;
use crate::scene::Color;

#[derive(Default)]
pub struct Part {
    pub metres_per_unit: f64,
    pub objects: HashMap<u32, Object>,
    pub groups: HashMap<u32, PropertyGroup>,
    pub textures: HashMap<u32, TextureFile>,
    /// What is to be printed.
    pub items: Vec<Component>,
}

#[derive(Default)]
pub struct Object {
    pub name: String,
    /// For the triangles that have none.
    pub property: Option<Property>,
    pub positions: Vec<DVec3>,
    pub triangles: Vec<Triangle>,
    /// The ends of a lattice's beams.
    pub beams: Vec<[u32; 2]>,
    pub components: Vec<Component>,
}

pub struct Triangle {
    pub corners: [u32; 3],
    pub property: Option<Property>,
    /// The extruder that a slicer has painted it with, from 1; or 0.
    pub extruder: u8,
}

/// A group, and an entry of it for each corner.
#[derive(Clone, Copy)]
pub struct Property {
    pub group: u32,
    pub entries: [u32; 3],
}

pub struct Component {
    /// The part that has the object, unless it is this one.
    pub path: Option<String>,
    pub object: u32,
    pub transform: DMat4,
}

pub enum PropertyGroup {
    Colors(Vec<Color>),
    Uvs {
        texture: u32,
        uvs: Vec<[f32; 2]>,
    },
    /// Each entry has a share of each of these entries of a group of colours.
    Mixtures {
        group: u32,
        ingredients: Vec<u32>,
        shares: Vec<Vec<f64>>,
    },
    /// Each entry names an entry in each of these groups, the lowest layer first.
    Layers {
        groups: Vec<u32>,
        entries: Vec<Vec<u32>>,
    },
}

pub struct TextureFile {
    pub path: String,
    pub tile_styles: [Option<String>; 2],
}

impl Part {
    pub fn read(source: impl BufRead) -> Result<Self, String> {
        let mut reader = PartReader::default();
        xml::visit(source, |event| if let Event::Start(tag) = event { reader.read(&tag) } else { Ok(()) })?;
        reader.end_object();
        Ok(reader.part)
    }
}

#[derive(Default)]
struct PartReader {
    part: Part,
    /// The ids of the last object and the last group to begin, which are those that elements are added to.
    object_id: Option<u32>,
    group_id: u32,
    object: Object,
    /// Beside the vertices and the triangles.
    elements: usize,
    triangles: u64,
}

impl PartReader {
    fn read(&mut self, tag: &Tag<'_>) -> Result<(), String> {
        match tag.name() {
            "vertex" => self.object.positions.extend(vertex(tag)?),
            "triangle" => {
                self.triangles += 1;
                primitive::check_count(self.triangles)?;
                self.object.triangles.push(triangle(tag, self.object.property)?);
            }
            "beam" => self.object.beams.push([id(tag, "v1")?, id(tag, "v2")?]),
            "tex2coord" | "color" | "base" | "composite" | "multi" => self.add_to_group(tag)?,
            _ => self.read_structure(tag)?,
        }
        Ok(())
    }

    fn read_structure(&mut self, tag: &Tag<'_>) -> Result<(), String> {
        self.elements += 1;
        if self.elements > limits::XML_ELEMENTS {
            return Err(format!("its XML has more elements than the limit of {}", limits::XML_ELEMENTS));
        }
        match tag.name() {
            "model" => self.part.metres_per_unit = metres_per_unit(tag.attribute("unit").as_deref())?,
            "object" => {
                self.end_object();
                self.object_id = Some(id(tag, "id")?);
                self.object.name = tag.attribute("name").unwrap_or_default();
                let entries = [id(tag, "pindex").unwrap_or(0); 3];
                self.object.property = id(tag, "pid").ok().map(|group| Property { group, entries });
            }
            "component" => self.object.components.push(component(tag)?),
            "item" => self.part.items.push(component(tag)?),
            "texture2d" => {
                let tile_styles = ["tilestyleu", "tilestylev"].map(|name| tag.attribute(name));
                let path = tag.attribute("path").unwrap_or_default();
                self.part.textures.insert(id(tag, "id")?, TextureFile { path, tile_styles });
            }
            "basematerials" | "colorgroup" => self.begin_group(tag, PropertyGroup::Colors(Vec::new()))?,
            "texture2dgroup" => {
                self.begin_group(tag, PropertyGroup::Uvs { texture: id(tag, "texid")?, uvs: Vec::new() })?
            }
            "compositematerials" => {
                let (group, ingredients) = (id(tag, "matid")?, list(tag, "matindices")?);
                self.begin_group(tag, PropertyGroup::Mixtures { group, ingredients, shares: Vec::new() })?;
            }
            "multiproperties" => {
                self.begin_group(tag, PropertyGroup::Layers { groups: list(tag, "pids")?, entries: Vec::new() })?
            }
            _ => {}
        }
        Ok(())
    }

    fn end_object(&mut self) {
        let object = std::mem::take(&mut self.object);
        self.part.objects.extend(self.object_id.take().map(|id| (id, object)));
    }

    fn begin_group(&mut self, tag: &Tag<'_>, group: PropertyGroup) -> Result<(), String> {
        self.group_id = id(tag, "id")?;
        self.part.groups.insert(self.group_id, group);
        Ok(())
    }

    fn add_to_group(&mut self, tag: &Tag<'_>) -> Result<(), String> {
        match self.part.groups.get_mut(&self.group_id) {
            Some(PropertyGroup::Colors(colors)) => {
                let text = tag.attribute("color").or(tag.attribute("displaycolor"));
                colors.push(Color::parse(text.as_deref().unwrap_or("white"))?);
            }
            Some(PropertyGroup::Uvs { uvs, .. }) => uvs.push([value(tag, "u")?, value(tag, "v")?]),
            Some(PropertyGroup::Mixtures { shares, .. }) => shares.push(list(tag, "values")?),
            Some(PropertyGroup::Layers { entries, .. }) => entries.push(list(tag, "pindices")?),
            None => {}
        }
        Ok(())
    }
}

fn metres_per_unit(unit: Option<&str>) -> Result<f64, String> {
    Ok(match unit.unwrap_or("millimeter") {
        "micron" => 1e-6,
        "millimeter" => 1e-3,
        "centimeter" => 0.01,
        "inch" => 0.0254,
        "foot" => 0.3048,
        "meter" => 1.0,
        other => return Err(format!("its unit `{other:.40}` is not known")),
    })
}

fn bad_attribute(tag: &Tag<'_>, name: &str) -> String {
    format!("a <{}> has a missing or damaged `{name}`", tag.name())
}

fn value<T: std::str::FromStr>(tag: &Tag<'_>, name: &str) -> Result<T, String> {
    tag.attribute(name).and_then(|text| text.trim().parse().ok()).ok_or_else(|| bad_attribute(tag, name))
}

fn id(tag: &Tag<'_>, name: &str) -> Result<u32, String> {
    value(tag, name)
}

/// Empty if the attribute is missing.
fn list<T: std::str::FromStr>(tag: &Tag<'_>, name: &str) -> Result<Vec<T>, String> {
    let text = tag.attribute(name).unwrap_or_default();
    text.split_ascii_whitespace().map(|word| word.parse().map_err(|_| bad_attribute(tag, name))).collect()
}

fn component(tag: &Tag<'_>) -> Result<Component, String> {
    let transform = match &list::<f64>(tag, "transform")?[..] {
        [] => DMat4::IDENTITY,
        numbers if numbers.len() == 12 => DAffine3::from_cols_slice(numbers).into(),
        _ => return Err(bad_attribute(tag, "transform")),
    };
    Ok(Component { path: tag.attribute("path"), object: id(tag, "objectid")?, transform })
}

/// None for a vertex of a slice, which has no z.
fn vertex(tag: &Tag<'_>) -> Result<Option<DVec3>, String> {
    let mut position = [None; 3];
    for (name, text) in tag.raw_attributes() {
        if let Some(axis) = ["x", "y", "z"].iter().position(|axis| *axis == name) {
            position[axis] = Some(text.trim().parse().map_err(|_| bad_attribute(tag, name))?);
        }
    }
    let [Some(x), Some(y), z] = position else { return Err(bad_attribute(tag, "x` or `y")) };
    Ok(z.map(|z| DVec3::new(x, y, z)))
}

fn triangle(tag: &Tag<'_>, of_object: Option<Property>) -> Result<Triangle, String> {
    const NAMES: [&str; 7] = ["v1", "v2", "v3", "p1", "p2", "p3", "pid"];
    let (mut numbers, mut extruder) = ([None; NAMES.len()], 0);
    for (name, text) in tag.raw_attributes() {
        if let Some(place) = NAMES.iter().position(|known| *known == name) {
            numbers[place] = Some(text.trim().parse().map_err(|_| bad_attribute(tag, name))?);
        } else if name == "paint_color" || name == "mmu_segmentation" {
            extruder = paint::main_extruder(&text);
        }
    }
    let [Some(a), Some(b), Some(c), first, second, third, group] = numbers else {
        return Err(bad_attribute(tag, "v1`, `v2` or `v3"));
    };
    let group = group.or(of_object.map(|property| property.group));
    let entries = first.map(|first| [first, second.unwrap_or(first), third.unwrap_or(first)]);
    let property = group.zip(entries).map(|(group, entries)| Property { group, entries });
    Ok(Triangle { corners: [a, b, c], property, extruder })
}
