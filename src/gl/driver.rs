//! What the driver is and what it can do.

use glow::HasContext;

use super::{Api, DriverOrigin};
use crate::texture::BlockFormat;

#[derive(Clone, Debug)]
pub struct Driver {
    pub origin: DriverOrigin,
    pub api: Api,
    pub renderer: String,
    pub vendor: String,
    pub version: String,
    pub glsl_version: String,
    pub is_software: bool,
    pub max_texture_size: u32,
    pub max_samples: u32,
    /// In one fragment shader.
    pub max_samplers: usize,
    pub max_anisotropy: f32,
    pub(super) has_rgb565: bool,
    /// GL internal formats.
    compressed: Vec<u32>,
}

impl Driver {
    /// `api`'s context must be current.
    pub(super) fn query(api: &glow::Context, origin: DriverOrigin) -> Self {
        // SAFETY: current, and the name is a string parameter.
        let text = |name| unsafe { api.get_parameter_string(name) };
        // SAFETY: current, and the name is a single integer.
        let number = |name| unsafe { api.get_parameter_i32(name) }.max(0) as u32;
        let version = api.version();
        let is_es = version.is_embedded;
        let has = |extension: &str| api.supported_extensions().contains(extension);

        let mut listed = vec![0; number(glow::NUM_COMPRESSED_TEXTURE_FORMATS) as usize];
        if !listed.is_empty() {
            // SAFETY: current, and the slice has the length that the driver just gave.
            unsafe { api.get_parameter_i32_slice(glow::COMPRESSED_TEXTURE_FORMATS, &mut listed) };
        }
        // That list leaves out formats that are not for general use; their extensions announce them.
        let announced = BlockFormat::all().filter(|format| match format {
            BlockFormat::Bc1 { .. } | BlockFormat::Bc2 | BlockFormat::Bc3 => {
                has("GL_EXT_texture_compression_s3tc") && has("GL_EXT_texture_sRGB")
            }
            BlockFormat::Bc4 { .. } | BlockFormat::Bc5 { .. } => !is_es,
            BlockFormat::Bc6 { .. } | BlockFormat::Bc7 => has("GL_ARB_texture_compression_bptc"),
            BlockFormat::Astc(_) => has("GL_KHR_texture_compression_astc_ldr"),
            _ => has("GL_ARB_ES3_compatibility"),
        });
        let announced = announced.flat_map(|format| [format.gl_format(false), format.gl_format(true)]).flatten();

        let renderer = text(glow::RENDERER);
        let software = ["llvmpipe", "softpipe", "swiftshader", "software", "swrast", "basic render"];
        let anisotropic = has("GL_EXT_texture_filter_anisotropic") || has("GL_ARB_texture_filter_anisotropic");
        let can_multisample = (version.major, version.minor) >= (3, 1)
            && !crashes_when_multisampling(std::env::consts::ARCH, &renderer, &text(glow::VERSION));
        Self {
            origin,
            api: if is_es { Api::Gles } else { Api::Gl },
            is_software: software.iter().any(|name| renderer.to_lowercase().contains(name)),
            renderer,
            vendor: text(glow::VENDOR),
            version: text(glow::VERSION),
            glsl_version: text(glow::SHADING_LANGUAGE_VERSION),
            max_texture_size: number(glow::MAX_TEXTURE_SIZE),
            max_samples: match can_multisample {
                true => number(glow::MAX_SAMPLES).min(number(glow::MAX_COLOR_TEXTURE_SAMPLES)),
                false => 0,
            },
            max_samplers: number(glow::MAX_TEXTURE_IMAGE_UNITS) as usize,
            max_anisotropy: if anisotropic { number(glow::MAX_TEXTURE_MAX_ANISOTROPY) as f32 } else { 1.0 },
            has_rgb565: is_es || has("GL_ARB_ES2_compatibility"),
            compressed: listed.into_iter().map(|format| format as u32).chain(announced).collect(),
        }
    }

    pub fn is_llvmpipe(&self) -> bool {
        self.renderer.starts_with("llvmpipe")
    }

    pub fn takes(&self, format: BlockFormat, srgb: bool) -> bool {
        format.gl_format(srgb).is_some_and(|number| self.compressed.contains(&number))
    }

    /// The families of compressed formats that it takes as they are.
    pub fn compressed_formats(&self) -> Vec<String> {
        let names = BlockFormat::all().filter(|&format| self.takes(format, false)).map(BlockFormat::name);
        names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// How a picture's metadata name it.
    pub fn name(&self) -> String {
        format!("{}, {}", self.renderer, self.version)
    }

    /// As a `#version` line has it, such as 450.
    pub fn glsl_number(&self) -> u32 {
        let digits: String = self.glsl_version.chars().filter(char::is_ascii_digit).take(3).collect();
        digits.parse().unwrap_or(if self.api == Api::Gles { 300 } else { 330 })
    }
}

/// On Arm, the code that llvmpipe 22.3 generates for a multisampled depth test loads from a wrongly relocated address, in
/// any program. Mesa 25.0 is the oldest in which it is known to work.
fn crashes_when_multisampling(architecture: &str, renderer: &str, version: &str) -> bool {
    let release = version.split_once("Mesa ").and_then(|(_, number)| number.split('.').next()?.parse::<u32>().ok());
    architecture == "aarch64" && renderer.starts_with("llvmpipe") && release.is_some_and(|release| release < 25)
}

#[cfg(test)]
mod tests {
    use super::crashes_when_multisampling as crashes;

    #[test]
    fn only_an_old_llvmpipe_on_arm_is_kept_from_multisampling() {
        let (llvmpipe, old) = ("llvmpipe (LLVM 15.0.6, 128 bits)", "4.5 (Core Profile) Mesa 22.3.6");
        assert!(crashes("aarch64", llvmpipe, old));
        assert!(!crashes("aarch64", llvmpipe, "4.5 (Core Profile) Mesa 25.0.7-2"));
        assert!(!crashes("aarch64", "Mali-G52", old));
        assert!(!crashes("x86_64", llvmpipe, old));
    }
}
