//! The sizes past which input is refused, before anything large is allocated.

/// Pixels along one side of a picture or a texture.
pub const SIDE: u32 = 16_384;
pub const TRIANGLES: u64 = 20_000_000;
pub const WIREFRAME_TRIANGLES: u64 = 2_000_000;
/// Uses of a model's primitives, by its nodes and their instances.
pub const INSTANCES: u64 = 250_000;
/// Levels in a model's tree of nodes.
pub const NODE_DEPTH: usize = 4_096;
/// In one skin.
pub const JOINTS: usize = 16_384;
/// In one primitive.
pub const MORPH_TARGETS: usize = 4_096;
/// Each vertex once for every morph target and every set of joints, and each joint, for every node that uses them.
pub const DEFORMATIONS: u64 = 50_000_000;
/// Levels of elements in an XML file, and elements in one that is held as a tree.
pub const XML_DEPTH: usize = 512;
pub const XML_ELEMENTS: usize = 4_000_000;
/// What an archive, the data of one glTF model, or one level of a KTX or DDS texture, unpacks to.
pub const UNPACKED_BYTES: u64 = 1 << 30;
pub const OBJECTS: usize = 1_000;
pub const LIGHTS: usize = 16;
/// Bytes in a scene file, a shader file or a line of `--stream`.
pub const TEXT_BYTES: u64 = 1 << 20;
/// Bytes in a Shadertoy export, which may hold many shaders.
pub const EXPORT_BYTES: u64 = 64 << 20;
/// Of a `transforms.json`.
pub const CAMERAS_BYTES: u64 = 256 << 20;
/// The frames that a shader with buffers is run for, and those buffers.
pub const BUFFER_FRAMES: u32 = 1_000_000;
pub const BUFFERS: usize = 16;
/// Levels of `extends`, and of scene textures.
pub const NESTING: usize = 8;
/// Levels of shader includes.
pub const INCLUDES: usize = 16;
/// Frames times sweep combinations.
pub const PICTURES: u64 = 100_000;
/// The magnitude of a number in a scene or model. Its square must fit an `f32` with room to spare.
pub const MAGNITUDE: f64 = 1e12;

/// Refuses an empty or oversized picture, in words that follow a file's name.
pub fn check_sides(width: u32, height: u32) -> Result<(), String> {
    if width == 0 || height == 0 {
        Err(format!("it is {width}x{height}, which holds no pixels"))
    } else if width > SIDE || height > SIDE {
        Err(format!("it is {width}x{height}, past the limit of {SIDE} pixels a side"))
    } else {
        Ok(())
    }
}

pub fn check_text(bytes: u64) -> Result<(), String> {
    if bytes > TEXT_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", TEXT_BYTES >> 20));
    }
    Ok(())
}

pub fn check_unpacked(bytes: u64) -> Result<(), String> {
    if bytes > UNPACKED_BYTES {
        return Err(format!("its data unpacks to more than the limit of {} MiB", UNPACKED_BYTES >> 20));
    }
    Ok(())
}

/// Asks for the memory that a header calls for, and gives it back untouched. A decoder that failed to get it would abort
/// the process, and a file of a few bytes can call for gigabytes within the limits.
pub fn check_memory(bytes: u64) -> Result<(), String> {
    const WORTH_ASKING: u64 = 64 << 20;
    let mut trial = Vec::<u8>::new();
    if bytes >= WORTH_ASKING && trial.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX)).is_err() {
        return Err(format!("out of memory: it needs {} MiB", bytes >> 20));
    }
    // The optimiser may take an unused allocation to have succeeded.
    std::hint::black_box(&trial);
    Ok(())
}
