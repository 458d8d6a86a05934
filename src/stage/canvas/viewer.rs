//! The passes that one file asks for by the names of its uniforms: glslViewer's buffers, and GLSL Sandbox's `backbuffer`.

use super::description::{PassDescription, Target};
use crate::limits;
use crate::scene::{Each, MagFilter, MinFilter, Source, Texture, Uniform, Wrap};

/// Those that run before `image`, which gets their uniforms as they all do. `samplers` are the ones that it declares.
pub fn passes(image: &mut PassDescription, samplers: &[String], picture: [u32; 2]) -> Vec<PassDescription> {
    let code = image.files.last().map(|file| file.written.clone()).unwrap_or_default();
    let mut passes = Vec::new();
    for name in ["backbuffer", "u_backbuffer"].into_iter().filter(|name| samplers.iter().any(|it| it == name)) {
        passes.push((name.to_owned(), None, Target::Backbuffer));
    }
    for (uniform, define) in [("u_buffer", "BUFFER_"), ("u_doubleBuffer", "DOUBLE_BUFFER_")] {
        for (name, define) in
            (0..limits::BUFFERS).map(|number| (format!("{uniform}{number}"), format!("{define}{number}")))
        {
            let has_word =
                |wanted: &str| code.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == wanted);
            if has_word(&name) && has_word(&define) {
                let size = stated_size(&code, &name, picture).unwrap_or(picture);
                let target = if uniform == "u_buffer" { Target::Scratch { size } } else { Target::Buffer { size } };
                passes.push((name, Some(define), target));
            }
        }
    }
    // What the scene gives is not a buffer.
    passes.retain(|(name, ..)| !image.uniforms.contains_key(name));
    for (name, _, target) in &passes {
        image.uniforms.insert(name.clone(), Uniform::Texture(Box::new(sampling(name, *target))));
    }
    passes.into_iter().map(|(name, define, target)| PassDescription { name, define, target, ..image.clone() }).collect()
}

fn sampling(name: &str, target: Target) -> Texture {
    let keys = Texture { source: Source::Buffer(name.into()), min_filter: MinFilter::Linear, ..Texture::default() };
    if target != Target::Backbuffer {
        return keys;
    }
    Texture { wrap: Each([Wrap::Clamp; 2]), mag_filter: MagFilter::Nearest, min_filter: MinFilter::Nearest, ..keys }
}

/// From a comment after the uniform: `// 512x512`, or `// 0.5` for a share of the picture's size.
fn stated_size(code: &str, uniform: &str, picture: [u32; 2]) -> Option<[u32; 2]> {
    let mut declarations = code.lines().filter_map(|line| line.split_once(&format!("{uniform};")));
    let comment = declarations.next()?.1.trim().strip_prefix("//")?.split_whitespace().next()?;
    let size = match comment.split_once('x') {
        Some((width, height)) => [width.parse().ok()?, height.parse().ok()?],
        None => comment.parse().ok().map(|share: f64| picture.map(|side| (f64::from(side) * share) as u32))?,
    };
    Some(size.map(|side| side.clamp(1, limits::SIDE)))
}
