//! A Collada visual scene: its tree of nodes, and the meshes and skins that they instance.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3};

use super::document::{Document, numbers, whole_attribute};
use super::geometry::{self, MeshReader};
use super::material::Materials;
use super::skin::{self, Skin};
use crate::input::xml::Element;
use crate::limits;
use crate::model::deformation::Deformation;
use crate::model::formats::back_to_back::FaceSet;
use crate::model::formats::corners::PrimitiveBuilder;
use crate::model::{Joint, Model, ModelNode, NodePose, Primitive, primitive};
use crate::scene::Sides;

pub fn read<'a>(document: &'a Document<'a>, materials: Materials<'a>) -> Result<Model, String> {
    let root = document.root;
    let chosen = root.get("scene/instance_visual_scene").and_then(|it| document.follow(it, "url", "visual_scene").ok());
    let scene = chosen.or(root.get("library_visual_scenes/visual_scene")).ok_or("it has no visual scene")?;
    let mut reader = SceneReader {
        document,
        materials,
        model: Model::default(),
        elements: Vec::new(),
        meshes: HashMap::new(),
        skins: Vec::new(),
        triangles: 0,
    };
    let top = reader.add_node(scene, None, to_metres_with_y_up(root))?;
    let mut pending = vec![(scene, top)];
    // A node is read again for each use of it, so that work needs a bound of its own.
    let (mut transforms, mut elements_read) = (HashMap::new(), 0);
    while let Some((element, index)) = pending.pop() {
        elements_read += element.children.len();
        if elements_read > limits::XML_ELEMENTS {
            return Err(format!(
                "its nodes are used so often that they pass the limit of {} elements",
                limits::XML_ELEMENTS
            ));
        }
        for child in &element.children {
            if let Some(node) = reader.read_child(child, index)? {
                let matrix = *transforms.entry(std::ptr::from_ref(node)).or_insert_with(|| transform(node));
                pending.push((node, reader.add_node(node, Some(index), matrix)?));
            }
        }
    }
    reader.bind_skins();
    Ok(reader.model)
}

fn to_metres_with_y_up(root: &Element) -> DMat4 {
    let unit = root.get("asset/unit").and_then(|unit| unit.attribute("meter")?.replace(',', ".").parse().ok());
    let turn = match root.get("asset/up_axis").map(|axis| axis.text.trim()) {
        Some("X_UP") => DMat3::from_cols(DVec3::Y, -DVec3::X, DVec3::Z),
        Some("Z_UP") => DMat3::from_cols(DVec3::X, -DVec3::Z, DVec3::Y),
        _ => DMat3::IDENTITY,
    };
    DMat4::from_mat3(turn * unit.filter(|&metres: &f64| metres > 0.0).unwrap_or(1.0))
}

/// The product of a node's transforms, in their order.
fn transform(node: &Element) -> DMat4 {
    let mut product = DMat4::IDENTITY;
    for step in &node.children {
        product *= match (step.name.as_str(), &numbers(step)[..]) {
            ("matrix", all) => skin::matrix(all).unwrap_or(DMat4::IDENTITY),
            ("translate", &[x, y, z]) => DMat4::from_translation(DVec3::new(x, y, z)),
            ("scale", &[x, y, z]) => DMat4::from_diagonal([x, y, z, 1.0].into()),
            ("rotate", &[x, y, z, degrees]) => {
                DMat4::from_axis_angle(DVec3::new(x, y, z).normalize_or(DVec3::Z), degrees.to_radians())
            }
            ("lookat", all) if all.len() == 9 => {
                let [eye, target, up] = [0, 3, 6].map(|first| DVec3::from_slice(&all[first..]));
                let back = (eye - target).normalize_or(DVec3::Z);
                let right = up.cross(back).normalize_or(DVec3::X);
                DMat4::from_cols(right.extend(0.0), back.cross(right).extend(0.0), back.extend(0.0), eye.extend(1.0))
            }
            _ => continue,
        };
    }
    product
}

/// A skin whose joints may be nodes that are yet to come.
struct UnboundSkin<'a> {
    node: usize,
    instance: &'a Element,
    joints: Vec<(&'a str, DMat4)>,
}

struct SceneReader<'a> {
    document: &'a Document<'a>,
    materials: Materials<'a>,
    model: Model,
    /// What each of the model's nodes came from.
    elements: Vec<&'a Element>,
    /// By the URLs of the geometry and of its materials.
    meshes: HashMap<Vec<&'a str>, usize>,
    skins: Vec<UnboundSkin<'a>>,
    triangles: u64,
}

impl<'a> SceneReader<'a> {
    fn add_node(&mut self, element: &'a Element, parent: Option<usize>, matrix: DMat4) -> Result<usize, String> {
        let name = element.attribute("name").or(element.attribute("id")).unwrap_or_default().to_owned();
        self.elements.push(element);
        self.model.add_node(ModelNode { name, parent, rest: NodePose::of_matrix(matrix), ..ModelNode::default() })
    }

    /// Gives the node that it is or names. Anything else is dealt with here.
    fn read_child(&mut self, child: &'a Element, parent: usize) -> Result<Option<&'a Element>, String> {
        match child.name.as_str() {
            "instance_node" | "instance_geometry" | "instance_controller"
                if child.attribute("url").is_some_and(|url| url.find('#') > Some(0)) =>
            {
                self.materials.warn("what it takes from other files is left out");
            }
            "node" => return Ok(Some(child)),
            "instance_node" => return self.document.follow(child, "url", "node").map(Some),
            "instance_geometry" | "instance_controller" => self.add_instance(child, parent)?,
            "instance_light" => self.materials.warn("it is drawn without its lights"),
            "skew" if numbers(child).first() != Some(&0.0) => self.materials.warn("a node is drawn without its skew"),
            _ => {}
        }
        Ok(None)
    }

    /// A node can have several, so each gets a child of its own.
    fn add_instance(&mut self, instance: &'a Element, parent: usize) -> Result<(), String> {
        let (geometry, skin) = self.geometry_of(instance)?;
        let Some(mesh) = geometry.get("mesh") else {
            self.materials.warn("its splines and boundary representations are left out");
            return Ok(());
        };
        let bindings = Vec::from_iter(instance.descendants().filter(|it| it.name == "instance_material"));
        let targets = bindings.iter().flat_map(|binding| [binding.attribute("symbol"), binding.attribute("target")]);
        let key = Vec::from_iter([instance.attribute("url")].into_iter().chain(targets).flatten());
        if !self.meshes.contains_key(&key) {
            let primitives = self.primitives(mesh, &bindings, skin.as_ref())?;
            self.meshes.insert(key.clone(), self.model.meshes.len());
            self.model.meshes.push(primitives);
        }
        let node = self.add_node(self.elements[parent], Some(parent), DMat4::IDENTITY)?;
        self.model.nodes[node].mesh = Some(self.meshes[&key]);
        self.skins.extend(skin.map(|skin| UnboundSkin { node, instance, joints: skin.joints }));
        Ok(())
    }

    /// A controller wraps a geometry in a skin, a morph, or a skin round a morph.
    fn geometry_of(&mut self, instance: &Element) -> Result<(&'a Element, Option<Skin<'a>>), String> {
        let document = self.document;
        if instance.name == "instance_geometry" {
            return Ok((document.follow(instance, "url", "geometry")?, None));
        }
        let controller = document.follow(instance, "url", "controller")?;
        let skin = controller.get("skin");
        let inner = skin.and_then(|skin| document.follow(skin, "source", "controller").ok()).unwrap_or(controller);
        let morph = inner.get("morph");
        let weights = morph.into_iter().flat_map(Element::descendants).filter(|it| it.name == "float_array");
        if weights.flat_map(numbers).any(|weight| weight != 0.0) {
            self.materials.warn("it is drawn without its morph targets");
        }
        let geometry = document.follow(morph.or(skin).ok_or("a controller is empty")?, "source", "geometry")?;
        Ok((geometry, skin.map(|skin| Skin::read(document, skin)).transpose()?))
    }

    fn primitives(
        &mut self,
        mesh: &'a Element,
        bindings: &[&Element],
        skin: Option<&Skin<'_>>,
    ) -> Result<Vec<Primitive>, String> {
        let mut reader = MeshReader::new(self.document, mesh)?;
        let mut primitives = Vec::new();
        for batch in geometry::batches(mesh) {
            let symbol = batch.attribute("material");
            let binding = bindings.iter().find(|binding| binding.attribute("symbol") == symbol);
            // Some exporters name the material itself, and bind nothing.
            let unbound = symbol.filter(|symbol| self.document.find("material", symbol).is_some());
            let url = binding.and_then(|binding| binding.attribute("target")).or(unbound);
            let uv_set = binding.and_then(|binding| whole_attribute(binding.get("bind_vertex_input")?, "input_set"));

            let PrimitiveBuilder { mut primitive, sources, .. } = reader.read(batch, uv_set)?;
            self.triangles += primitive.triangles();
            primitive::check_count(self.triangles)?;
            if let Some(url) = url {
                primitive.material = self.materials.get(url);
            }
            if let Some(skin) = skin {
                let mut deformation = Deformation::default();
                deformation.set_influences(
                    sources.iter().map(|&it| skin.weights.get(it as usize).cloned().unwrap_or_default()),
                );
                primitive.deformation = Arc::new(deformation);
            }
            primitives.push(primitive);
        }
        hide_backs_of_two_sided_faces(&mut primitives);
        Ok(primitives)
    }

    fn bind_skins(&mut self) {
        // The nodes that each sid, id or name stands for. Several skeletons may use the same sids.
        let mut named: HashMap<&str, Vec<usize>> = HashMap::new();
        for attribute in ["sid", "id", "name"].into_iter().filter(|_| !self.skins.is_empty()) {
            for (index, element) in self.elements.iter().enumerate() {
                named.entry(element.attribute(attribute).unwrap_or_default()).or_default().push(index);
            }
        }
        for UnboundSkin { node, instance, joints } in std::mem::take(&mut self.skins) {
            let roots = Vec::from_iter(instance.all("skeleton").map(|url| url.text.trim().trim_start_matches('#')));
            let mut bound = Vec::new();
            for (name, inverse_bind) in &joints {
                let candidates = named.get(name).map_or(&[][..], Vec::as_slice);
                let joint = candidates.iter().find(|&&it| self.lies_under(it, &roots)).or(candidates.first());
                bound.extend(joint.map(|&node| Joint { node, inverse_bind: *inverse_bind }));
            }
            if bound.len() < joints.len() {
                self.materials.warn("a skin names joints that the scene lacks, so its mesh is drawn without it");
                continue;
            }
            self.model.nodes[node].skin = Some(self.model.skins.len());
            self.model.skins.push(bound);
        }
    }

    fn lies_under(&self, node: usize, root_ids: &[&str]) -> bool {
        let mut ancestors = std::iter::successors(Some(node), |&node| self.model.nodes[node].parent);
        ancestors.any(|node| self.elements[node].attribute("id").is_some_and(|id| root_ids.contains(&id)))
    }
}

/// SketchUp writes each face twice, wound both ways, so that each side has its own material.
fn hide_backs_of_two_sided_faces(primitives: &mut [Primitive]) {
    if primitives.len() < 2 {
        return;
    }
    let mut faces = FaceSet::default();
    for primitive in &*primitives {
        primitive.mesh.triangles.iter().for_each(|triangle| faces.add(&primitive.positions, triangle));
    }
    for primitive in primitives {
        if primitive.mesh.triangles.iter().all(|triangle| faces.has_reverse(&primitive.positions, triangle)) {
            Arc::make_mut(&mut primitive.material).params.double_sided = Sides::Front;
        }
    }
}
