//! What a slicer's project adds to its meshes: which are only tools, such as modifiers, and the filament of the others.
//!
//! PrusaSlicer keeps all of an object's volumes in one mesh. Bambu Studio and OrcaSlicer make each a component.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::input::archive::Archive;
use crate::input::xml::Element;
use crate::scene::Color;

#[derive(Default)]
pub struct Project {
    /// The colour of each extruder's filament.
    filaments: Vec<Option<Color>>,
    /// By the id of an object in the main part.
    objects: HashMap<u32, Vec<Volume>>,
    /// What is on the first build plate that has anything, if there are plates: an object's id, and which of its copies.
    first_plate: Vec<(u32, u32)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Volume {
    /// The id of its component's object, if it is one.
    component: Option<u32>,
    pub triangles: RangeInclusive<usize>,
    pub role: Role,
    /// From 1.
    pub extruder: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Printed,
    /// It is cut out of the others.
    Negative,
    /// A modifier, or something that blocks or forces supports.
    Tool,
}

impl Project {
    /// Empty for a package that no slicer wrote.
    pub fn read(archive: &Archive) -> Result<Self, String> {
        let read = |name: &str| {
            let entry = archive.find("Metadata", name);
            entry.map(|entry| entry.read().map_err(|cause| format!("{}: {cause}", entry.name))).transpose()
        };
        let mut project = Self::default();
        if let Some(json) = read("project_settings.config")? {
            project.filaments = bambu_filaments(&json);
        } else if let Some(text) = read("Slic3r_PE.config")? {
            project.filaments = prusa_filaments(&String::from_utf8_lossy(&text));
        }
        if let Some(xml) = read("model_settings.config")?.or(read("Slic3r_PE_model.config")?) {
            let root = Element::parse(&xml[..]).map_err(|cause| format!("the slicer's settings: {cause}"))?;
            project.objects = root.all("object").filter_map(|it| Some((number(it, "id")?, volumes(it)))).collect();
            project.first_plate = root.all("plate").map(objects_on).find(|ids| !ids.is_empty()).unwrap_or_default();
        }
        Ok(project)
    }

    pub fn is_on_a_later_plate(&self, object: u32, copy: u32) -> bool {
        !self.first_plate.is_empty() && !self.first_plate.contains(&(object, copy))
    }

    pub fn filament(&self, extruder: u8) -> Option<Color> {
        *self.filaments.get(usize::from(extruder).checked_sub(1)?)?
    }

    /// Those in the mesh of `object`, which is the build item `top` or one of its components.
    pub fn volumes_in(&self, top: u32, object: u32) -> Vec<Volume> {
        let volumes = self.objects.get(&top).into_iter().flatten();
        volumes.filter(|volume| volume.component.is_none_or(|id| id == object)).cloned().collect()
    }
}

fn number<T: std::str::FromStr>(element: &Element, attribute: &str) -> Option<T> {
    element.attribute(attribute)?.parse().ok()
}

fn setting<'a>(element: &'a Element, key: &str) -> Option<&'a str> {
    element.all("metadata").find(|entry| entry.attribute("key") == Some(key))?.attribute("value")
}

fn objects_on(plate: &Element) -> Vec<(u32, u32)> {
    let id = |instance, key| setting(instance, key)?.parse().ok();
    plate
        .all("model_instance")
        .filter_map(|it| Some((id(it, "object_id")?, id(it, "instance_id").unwrap_or(0))))
        .collect()
}

fn volumes(object: &Element) -> Vec<Volume> {
    let extruder_of = |element| setting(element, "extruder")?.parse().ok().filter(|&extruder| extruder > 0);
    let mut volumes = Vec::new();
    for volume in object.all("volume").chain(object.all("part")) {
        let role = match volume.attribute("subtype").or(setting(volume, "volume_type")) {
            None if setting(volume, "modifier") == Some("1") => Role::Tool,
            None | Some("normal_part" | "ModelPart") => Role::Printed,
            Some("negative_part" | "NegativeVolume") => Role::Negative,
            Some(_) => Role::Tool,
        };
        volumes.push(Volume {
            component: number(volume, "id"),
            triangles: number(volume, "firstid").unwrap_or(0)..=number(volume, "lastid").unwrap_or(usize::MAX),
            role,
            extruder: extruder_of(volume).or(extruder_of(object)).unwrap_or(1),
        });
    }
    if let Some(extruder) = extruder_of(object).filter(|_| volumes.is_empty()) {
        volumes.push(Volume { component: None, triangles: 0..=usize::MAX, role: Role::Printed, extruder });
    }
    volumes
}

fn bambu_filaments(json: &[u8]) -> Vec<Option<Color>> {
    let settings: serde_json::Value = serde_json::from_slice(json).unwrap_or_default();
    let colors = settings["filament_colour"].as_array().into_iter().flatten();
    colors.map(|color| Color::parse(color.as_str()?).ok()).collect()
}

/// Its lines are like `; filament_colour = #FF8000;#202020`. An extruder's own colour counts for more.
fn prusa_filaments(text: &str) -> Vec<Option<Color>> {
    let colors = |key: &str| -> Vec<Option<Color>> {
        let list = text.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
        list.split(';').map(|color| Color::parse(color.trim_matches([' ', '"'])).ok()).collect()
    };
    let extruders = colors("; extruder_colour =").into_iter().chain(std::iter::repeat(None));
    extruders.zip(colors("; filament_colour =")).map(|(extruder, filament)| extruder.or(filament)).collect()
}
