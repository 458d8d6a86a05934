//! The sizes past which input is refused, before anything large is allocated.

/// Pixels along one side of a picture or a texture.
pub const SIDE: u32 = 16_384;
pub const TRIANGLES: u64 = 20_000_000;
pub const OBJECTS: usize = 1_000;
pub const LIGHTS: usize = 16;
/// Bytes in a scene file, a shader file or a line of `--stream`.
pub const TEXT_BYTES: u64 = 1 << 20;
/// Levels of `extends`, of scene textures, and of shader includes.
pub const NESTING: usize = 8;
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
