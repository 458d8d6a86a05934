//! Loads the image behind the objects.

use super::loader::Loader;
use super::texture::BoundTexture;
use crate::error::Result;
use crate::geometry::UvMapping;
use crate::scene::{ColorSpace, Each, Pass, Real, Texture, Wrap};

/// Its `repeat` and `offset` crop it about its middle, so that it fills the picture.
pub fn load(loader: &mut Loader<'_>) -> Result<Option<BoundTexture>> {
    let tables = &loader.context.scene.tables;
    let Some(source) = tables.image.backdrop.clone().filter(|_| tables.image.pass == Pass::Color) else {
        return Ok(None);
    };
    let mut keys = Texture { source, wrap: Each([Wrap::Clamp; 2]), ..Texture::default() };
    let asset = loader.channel_texture(&keys, tables.sample_space() == ColorSpace::Linear)?;
    let aspect = |[width, height]: [u32; 2]| f64::from(width) / f64::from(height);
    let ratio = aspect(tables.image.size.0) / aspect(asset.value.plan.faces[0][0].size());
    let shown = [ratio.min(1.0), ratio.recip().min(1.0)];
    keys.repeat = Each(shown.map(Real));
    keys.offset = Each(shown.map(|share| Real((1.0 - share) / 2.0)));
    Ok(Some(BoundTexture { asset, keys, uv_mapping: UvMapping::default() }))
}
