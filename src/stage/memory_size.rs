//! How much memory each kind of asset holds on to.

use std::collections::BTreeMap;

use super::assets::MemorySize;
use super::canvas::TranslatedShader;
use super::contents::Stage;
use super::models::AnimatedBounds;
use super::texture::{IblAsset, TextureAsset};
use crate::geometry::BoundingShape;
use crate::model::Model;
use crate::model::PosedModel;
use crate::scene::shadertoy;
use crate::shader::{Library, ShaderFile, UserShader};
use crate::texture::Volume;

impl MemorySize for PosedModel {
    fn bytes(&self) -> usize {
        self.mesh_bytes() + self.image_bytes()
    }
}

impl MemorySize for Model {
    fn bytes(&self) -> usize {
        let primitives = self.meshes.iter().flatten();
        let maps = primitives.clone().flat_map(|primitive| primitive.material.maps.values());
        let images: BTreeMap<u64, usize> = maps.map(|map| (map.image.id, map.image.length())).collect();
        let vertices = primitives.map(|primitive| {
            size_of_val(&primitive.positions[..]) + primitive.mesh.bytes() + primitive.deformation.bytes()
        });
        vertices.chain(images.into_values()).chain(self.clips.iter().map(|clip| clip.bytes())).sum()
    }
}

impl MemorySize for AnimatedBounds {
    fn bytes(&self) -> usize {
        if let BoundingShape::Points(points) = &self.bounding_shape { size_of_val(&points[..]) } else { 0 }
    }
}

impl MemorySize for TextureAsset {
    fn bytes(&self) -> usize {
        self.plan.bytes() + self.scenes.iter().map(|scene| scene.0.bytes()).sum::<usize>()
    }
}

impl MemorySize for IblAsset {
    fn bytes(&self) -> usize {
        self.atlas.value.bytes()
    }
}

impl MemorySize for Stage {
    fn bytes(&self) -> usize {
        let mut by_id = BTreeMap::new();
        for renderable in self.all_renderables() {
            by_id.entry(renderable.posed.id).or_insert_with(|| renderable.posed.value.bytes());
        }
        let cube = self.lighting.environment.iter().flat_map(|environment| &environment.cube);
        let maps = self.all_renderables().flat_map(|renderable| renderable.all_maps()).map(|map| &map.asset);
        for texture in maps.chain(cube) {
            by_id.entry(texture.id).or_insert_with(|| texture.value.bytes());
        }
        by_id.into_values().sum::<usize>() + self.lighting.ibl().map_or(0, |(_, sky)| sky.bytes())
    }
}

/// Text is small beside the least that any entry costs.
impl MemorySize for Library {
    fn bytes(&self) -> usize {
        0
    }
}

impl MemorySize for UserShader {
    fn bytes(&self) -> usize {
        0
    }
}

impl MemorySize for ShaderFile {
    fn bytes(&self) -> usize {
        self.written.len() + self.text.len()
    }
}

impl MemorySize for TranslatedShader {
    fn bytes(&self) -> usize {
        // The shader has a copy of them.
        2 * self.translation.lines.iter().map(|line| line.text.len()).sum::<usize>()
    }
}

impl MemorySize for Vec<shadertoy::Shader> {
    fn bytes(&self) -> usize {
        self.iter().flat_map(|shader| &shader.renderpass).map(|pass| pass.code.len()).sum()
    }
}

impl MemorySize for Volume {
    fn bytes(&self) -> usize {
        size_of_val(&self.texels[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Dependencies;
    use crate::scene::Scene;
    use crate::stage::Assets;

    #[test]
    fn a_model_weighs_its_own_images_once_each() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        write("m.obj", "mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl a\nf 1 2 3\nusemtl b\nf 3 2 1");
        write("m.mtl", "newmtl a\nmap_Kd t.png\nnewmtl b\nmap_Kd t.png");
        write("t.png", &"x".repeat(100_000));
        write("a.toml", "mesh = 'm.obj'\nmaterial.color = 'grey'");
        let scene = Scene::load(folder.path().join("a.toml")).unwrap();
        let stage = Assets::default().stage(&scene, &mut Dependencies::default()).unwrap();
        assert!((100_000..101_000).contains(&stage.bytes()), "{}", stage.bytes());
    }
}
