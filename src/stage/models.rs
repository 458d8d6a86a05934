//! Loads a scene's mesh: at rest, or as it stands at a moment of a clip.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::assets::Asset;
use super::loader::Loader;
use crate::error::Result;
use crate::geometry::BoundingShape;
use crate::input;
use crate::model::PosedModel;
use crate::model::{
    ClipTime, FileResolver, LoadOptions, Model, ModelError, Pose, Questions, RequiredAttributes, finish,
};
use crate::revision::Correction;
use crate::scene::{Choice, Fit, Mesh, Pass, Tables, Up};

/// An animation with more frames is framed by this many, evenly spread.
const MAX_FRAMED_POSES: u32 = 180;

pub struct Posed {
    pub posed: Arc<Asset<PosedModel>>,
    /// Given if it moves from frame to frame.
    pub animated_bounds: Option<Arc<Asset<AnimatedBounds>>>,
}

/// The space that a model moves through in all the frames of an animation.
pub struct AnimatedBounds {
    /// The point of the model's space that the outline counts from.
    pub centre: DVec3,
    pub bounding_shape: BoundingShape,
}

/// `seconds` is the picture's moment.
pub fn load(mesh: &Mesh, seconds: f64, loader: &mut Loader<'_>) -> Result<Posed> {
    let tables = &loader.context.scene.tables;
    let path = loader.beside_scene(&mesh.source);
    let needs = needs(mesh, tables);
    let plays = mesh.clip.is_some() || mesh.time.is_some() || tables.image.time.is_some();
    let wanted = LoadOptions { variant: mesh.variant.as_ref(), clips: plays };
    let in_memory = loader.context.scene.model_bytes.as_deref().filter(|model| model.source == mesh.source);
    let read = |loader: &mut Loader<'_>| read(&path, in_memory.map(|model| &model.bytes[..]), wanted, loader);
    // Which of its files deserve a warning depends on the scene's folder.
    let key =
        format!("model {path:?} {:?} {wanted:?} {:?}", in_memory.map(|model| model.hash), loader.context.scene.folder);
    if !plays {
        let posed = loader.cached(format!("{key} {needs:?}"), |mut loader| {
            let model = read(&mut loader)?;
            pose(&path, model, None, needs, loader)
        })?;
        return Ok(Posed { posed, animated_bounds: None });
    }

    let model = loader.cached(key, |mut loader| read(&mut loader))?;
    let clip = choose_clip(mesh, &model.value, &path, loader)?;
    let start = mesh.time.map_or(0.0, |time| time.0);
    let clip_time = (!model.value.clips.is_empty()).then_some(ClipTime { clip, seconds: start + seconds });
    let posed = loader.cached(format!("pose {} {clip_time:?} {needs:?}", model.id), |loader| {
        pose(&path, model.value.clone(), clip_time, needs, loader)
    })?;
    let Some(animation) = tables.animation.as_ref().filter(|_| clip_time.is_some()) else {
        return Ok(Posed { posed, animated_bounds: None });
    };

    let start = start + tables.image.time.map_or(0.0, |time| time.0);
    let (frames, fps) = (animation.frames.0, animation.fps.0);
    let animated_bounds = loader.cached(format!("range {} {clip:?} {start} {frames} {fps}", model.id), |_| {
        let framed = (0..frames).step_by(frames.div_ceil(MAX_FRAMED_POSES) as usize).chain([frames - 1]);
        let clip_times = framed.map(|frame| ClipTime { clip, seconds: start + f64::from(frame) / fps });
        guarded(&path, || animated_bounds(&model.value, clip_times))
    })?;
    Ok(Posed { posed, animated_bounds: Some(animated_bounds) })
}

fn read(path: &Path, bytes: Option<&[u8]>, wanted: LoadOptions<'_>, loader: &mut Loader<'_>) -> Result<Model> {
    loader.confine_to_model(path);
    match bytes {
        Some(bytes) => guarded(path, || Model::from_bytes(bytes.to_vec(), path, wanted, loader)),
        None => Ok(Model::load(path, wanted, loader)?),
    }
}

fn pose(
    path: &Path,
    model: Model,
    clip_time: Option<ClipTime>,
    needs: Needs,
    loader: Loader<'_>,
) -> Result<PosedModel> {
    guarded(path, || {
        let pose = Pose::new(model, clip_time);
        if pose.has_mirrored_joints {
            loader.dependencies.corrections.insert(Correction::ModelGeometry);
        }
        finish(pose, needs.attributes, needs.questions)
    })
}

/// What is wanted of a pose besides its triangles.
#[derive(Clone, Copy, Debug)]
struct Needs {
    attributes: RequiredAttributes,
    questions: Questions,
}

fn needs(mesh: &Mesh, tables: &Tables) -> Needs {
    let material = &mesh.material;
    let attributes = RequiredAttributes {
        uvs: material.stripes.is_some() || material.maps().next().is_some() || tables.image.pass == Pass::Uv,
        tangents: material.normal_map.is_some() || material.has_own_shader(),
        edges: material.edges.is_some(),
    };
    let questions = Questions { up: mesh.up.unwrap_or(Up::Auto), finds_subject: tables.camera.fit == Fit::Subject };
    Needs { attributes, questions }
}

fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T, String>) -> Result<T> {
    Ok(input::guard(work).map_err(|cause| ModelError::new(path, cause))?)
}

/// None stands for all the clips that it has.
fn choose_clip(mesh: &Mesh, model: &Model, path: &Path, loader: &mut Loader<'_>) -> Result<Option<usize>> {
    let names = model.clips.iter().map(|clip| clip.name.as_str());
    let clip = match &mesh.clip {
        Some(Choice::Name(name)) if name == "all" => names.clone().position(|own| own == name),
        Some(choice) => Some(guarded(path, || choice.find("clip", names))?),
        None => (!model.clips.is_empty()).then_some(0),
    };
    let played = clip.map_or(&model.clips[..], |clip| &model.clips[clip..=clip]);
    if played.is_empty() && (mesh.time.is_some() || mesh.clip.is_some()) {
        loader.warn(
            path,
            &format!("it has no clip, so `{}` changes nothing", if mesh.clip.is_some() { "clip" } else { "time" }),
        );
    }
    if played.iter().any(|clip| clip.is_partial) {
        loader.warn(path, "the clip is played without KHR_animation_pointer, which is not supported");
    }
    Ok(clip)
}

fn animated_bounds(model: &Model, clip_times: impl Iterator<Item = ClipTime>) -> Result<AnimatedBounds, String> {
    let (mut centre, mut points) = (None, Vec::new());
    for clip_time in clip_times {
        let pose = Pose::new(model.clone(), Some(clip_time));
        let (low, high) = pose.bounds()?;
        let centre = *centre.get_or_insert(low.midpoint(high));
        if let BoundingShape::Points(bounding_shape) =
            BoundingShape::around(pose.corners().map(|corner| (corner - centre).as_vec3()))
        {
            points.extend_from_slice(&bounding_shape);
        }
    }
    if points.iter().all(|point| *point == points[0]) {
        points = vec![-glam::Vec3::ONE, glam::Vec3::ONE];
    }
    Ok(AnimatedBounds {
        centre: centre.unwrap_or_default(),
        bounding_shape: BoundingShape::around(points.iter().copied()),
    })
}
