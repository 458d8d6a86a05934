//! One primitive: its vertices, and its triangles, lines or points.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::accessor::AccessorReader;
use super::data::Data;
use super::draco::{self, DracoMesh};
use super::json::{MeshPrimitive, Root, invalid, item};
use super::maps::UvSource;
use super::material::MaterialBinding;
use crate::geometry::Mesh;
use crate::geometry::normals::Smoothing;
use crate::model::deformation::{Deformation, Influence, MorphTarget};
use crate::model::triangulate::{fan_triangles, strip_triangles};
use crate::model::{AlphaMode, Primitive};
use crate::srgb;

const POINTS: u32 = 0;
const LINES: u32 = 1;
const LINE_LOOP: u32 = 2;
const LINE_STRIP: u32 = 3;
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// The specification says to pass over one that has no positions.
pub fn drawn_primitives(root: &Root, mesh: usize) -> impl Iterator<Item = &MeshPrimitive> {
    root.meshes[mesh].primitives.iter().filter(|source| source.attributes.contains_key("POSITION"))
}

impl MeshPrimitive {
    fn mode(&self) -> u32 {
        self.mode.unwrap_or(TRIANGLES)
    }

    /// As many as it claims, before any is read.
    pub fn corners(&self, root: &Root) -> u64 {
        root.count(self.indices.unwrap_or(self.attributes["POSITION"]))
    }

    pub fn triangles(&self, root: &Root) -> u64 {
        match self.mode() {
            TRIANGLES => self.corners(root) / 3,
            POINTS | LINE_LOOP | LINE_STRIP => self.corners(root).saturating_mul(2),
            _ => self.corners(root),
        }
    }
}

/// Morph targets are read only if `is_morphed`.
pub fn read(
    source: &MeshPrimitive,
    binding: &MaterialBinding,
    is_morphed: bool,
    data: &Data<'_>,
) -> Result<Primitive, String> {
    let unpacked = source.extensions.draco.as_ref().map(|keys| draco::unpack(keys, source, data)).transpose()?;
    let mut vertices = Vertices { source, data, unpacked, count: 0, used: Vec::new() };
    vertices.count = vertices.elements("POSITION")?.map_or(0, |positions| positions.count);
    let mut indices = match (&mut vertices.unpacked, source.indices) {
        (Some(unpacked), _) if !unpacked.indices.is_empty() => std::mem::take(&mut unpacked.indices),
        (None, Some(indices)) => AccessorReader::new(data, indices)?.indices(),
        _ => (0..vertices.count as u32).collect(),
    };
    vertices.keep_used(&mut indices)?;

    let positions = vertices.read("POSITION", 3)?.into_iter().map(|position| Vec3::from(position).as_dvec3());
    let mut primitive = Primitive {
        positions: positions.collect(),
        mesh: vertices.attributes(binding)?,
        deformation: Arc::new(vertices.deformation(is_morphed)?),
        material: binding.material.clone(),
        ..Primitive::default()
    };
    let pairs = indices.windows(2).map(|pair| [pair[0], pair[1]]);
    let closing = indices.last().zip(indices.first()).map(|(&last, &first)| [last, first]);

    let is_compressed = vertices.unpacked.is_some();
    match source.mode() {
        POINTS => primitive.strokes = indices.iter().map(|&index| [index; 2]).collect(),
        LINES => primitive.strokes = indices.as_chunks().0.to_vec(),
        LINE_LOOP => primitive.strokes = pairs.chain(closing).collect(),
        LINE_STRIP => primitive.strokes = pairs.collect(),
        TRIANGLE_STRIP if !is_compressed => primitive.mesh.triangles = strip_triangles(&indices).collect(),
        TRIANGLE_FAN => primitive.mesh.triangles = fan_triangles(&indices).collect(),
        TRIANGLES | TRIANGLE_STRIP => primitive.mesh.triangles = indices.as_chunks().0.to_vec(),
        other => return Err(invalid(format!("{other} is not a primitive's mode"))),
    }
    if primitive.mesh.normals.is_empty() {
        primitive.smoothing = vec![Smoothing::Flat; primitive.mesh.triangles.len()];
    }
    Ok(primitive)
}

struct Vertices<'a, 'file> {
    source: &'a MeshPrimitive,
    data: &'a Data<'file>,
    unpacked: Option<DracoMesh>,
    /// In its accessors.
    count: usize,
    /// Those that are read.
    used: Vec<u32>,
}

impl Vertices<'_, '_> {
    /// Primitives may share their accessors, so each takes only what it needs, and renumbers its indices to suit.
    fn keep_used(&mut self, indices: &mut [u32]) -> Result<(), String> {
        if let Some(index) = indices.iter().find(|&&index| index as usize >= self.count) {
            return Err(format!("the index {index} is out of range: there are {} vertices", self.count));
        }
        let (low, high) = indices.iter().fold((u32::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
        if indices.is_empty() || (high - low) as usize <= indices.len() / 2 {
            self.used = (low..=high).collect();
            for index in indices.iter_mut() {
                *index -= low;
            }
        } else {
            self.used = indices.to_vec();
            self.used.sort_unstable();
            self.used.dedup();
            for index in indices.iter_mut() {
                *index = self.used.partition_point(|&used| used < *index) as u32;
            }
        }
        Ok(())
    }

    fn elements(&self, name: &str) -> Result<Option<AccessorReader<'_>>, String> {
        let Some(&index) = self.source.attributes.get(name) else { return Ok(None) };
        let root = self.data.root;
        let mut elements = match &self.unpacked {
            Some(DracoMesh { vertices, attributes, .. }) if attributes.contains_key(name) => {
                AccessorReader::unpacked(item(&root.accessors, index, "accessor")?, *vertices, &attributes[name])
            }
            _ => AccessorReader::new(self.data, index),
        }?;
        // These are fractions even where an exporter forgot to say so. Quantised coordinates need not be.
        let is_quantised = || root.extensions_used.iter().any(|name| name == "KHR_mesh_quantization");
        elements.is_normalized |= name.starts_with("COLOR") || name.starts_with("TEXCOORD") && !is_quantised();
        Ok(Some(elements))
    }

    /// Empty if the primitive lacks that attribute.
    fn read<const N: usize>(&self, name: &str, min_width: usize) -> Result<Vec<[f32; N]>, String> {
        self.elements(name)?.map_or(Ok(Vec::new()), |elements| self.pick(&elements, name, min_width))
    }

    fn pick<const N: usize>(
        &self,
        all: &AccessorReader<'_>,
        name: &str,
        min_width: usize,
    ) -> Result<Vec<[f32; N]>, String> {
        if all.width < min_width {
            return Err(invalid(format!("{name} has too few components")));
        }
        if all.count != self.count {
            return Err("its vertex attributes differ in length".into());
        }
        Ok(all.gather(&self.used))
    }

    fn uvs(&self, uv_set: &UvSource) -> Result<Vec<[f32; 2]>, String> {
        let mut uvs = self.read(&format!("TEXCOORD_{}", uv_set.number), 2)?;
        for uv in &mut uvs {
            let placed = uv_set.transform.transform_point2(Vec2::from(*uv));
            // glTF counts v from the top.
            *uv = [placed.x, 1.0 - placed.y];
        }
        Ok(uvs)
    }

    /// All but the positions.
    fn attributes(&self, binding: &MaterialBinding) -> Result<Mesh, String> {
        let mut mesh = Mesh { normals: self.read("NORMAL", 3)?.into_iter().map(unit).collect(), ..Mesh::default() };
        if !mesh.normals.is_empty() {
            let with_unit_length = |[x, y, z, w]: [f32; 4]| Vec3::from(unit([x, y, z])).extend(w).to_array();
            mesh.tangents = self.read("TANGENT", 4)?.into_iter().map(with_unit_length).collect();
        }
        let colors: Vec<[f32; 4]> = self.read("COLOR_0", 3)?;
        mesh.colors = colors.iter().map(|&[r, g, b, _]| [r, g, b].map(srgb::encode)).collect();
        if binding.material.alpha != AlphaMode::Opaque && colors.iter().any(|color| color[3] < 1.0) {
            mesh.alphas = colors.iter().map(|color| color[3]).collect();
        }
        mesh.uvs = self.uvs(&binding.uv_sets[0])?;
        for (index, uv_set) in binding.uv_sets[1..].iter().enumerate() {
            mesh.more_uvs.resize(self.used.len(), [0.0; 4]);
            // A set that the file lacks is replaced by the main one.
            let own = self.uvs(uv_set)?;
            for (both, uv) in mesh.more_uvs.iter_mut().zip(if own.is_empty() { &mesh.uvs } else { &own }) {
                both[2 * index..][..2].copy_from_slice(uv);
            }
        }
        Ok(mesh)
    }

    /// Empty if the morph target lacks that attribute.
    fn displacements(&self, target: &BTreeMap<String, usize>, name: &str) -> Result<Vec<Vec3>, String> {
        let Some(&index) = target.get(name) else { return Ok(Vec::new()) };
        Ok(self.pick(&AccessorReader::new(self.data, index)?, name, 3)?.into_iter().map(Vec3::from).collect())
    }

    fn deformation(&self, is_morphed: bool) -> Result<Deformation, String> {
        let mut deformation = Deformation::default();
        if is_morphed {
            for target in &self.source.targets {
                deformation.morph_targets.push(MorphTarget {
                    positions: self.displacements(target, "POSITION")?,
                    normals: self.displacements(target, "NORMAL")?,
                    tangents: self.displacements(target, "TANGENT")?,
                });
            }
        }
        for set in 0.. {
            let joints: Vec<[f32; 4]> = self.read(&format!("JOINTS_{set}"), 4)?;
            let weights = self.read(&format!("WEIGHTS_{set}"), 4)?;
            if joints.is_empty() || weights.is_empty() {
                break;
            }
            let mut influences = Vec::with_capacity(joints.len());
            for (joints, weights) in joints.into_iter().zip(weights) {
                influences.push(Influence { joints: joints.map(|joint| joint as u16), weights });
            }
            deformation.influences.push(influences);
        }
        Ok(deformation)
    }
}

fn unit(vector: [f32; 3]) -> [f32; 3] {
    Vec3::from(vector).as_dvec3().normalize_or_zero().as_vec3().into()
}
