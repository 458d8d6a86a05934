//! Works out what must be uploaded for a scene's texture: its levels, its patches and their storage.

use std::borrow::Cow;

use super::mipmap::Averaging;
use super::precision::Precision;
use super::{Image, Storage, Surface, mipmap, unusable};
use crate::error::Result;
use crate::scene::{Format, Mipmaps, Role, Source, Texture};

/// Finds what a [`Source`] names.
pub trait Sources {
    fn image(&mut self, source: &Source) -> Result<Image>;
    /// Readies another scene, and gives a number for it and its size.
    fn scene(&mut self, name: &str) -> Result<(usize, [u32; 2])>;
}

pub enum Content {
    Surface(Surface),
    /// Drawn and copied within GL.
    Scene {
        number: usize,
        size: [u32; 2],
    },
}

impl Content {
    fn bytes(&self) -> usize {
        match self {
            Self::Surface(surface) => surface.bytes().len(),
            Self::Scene { size: [width, height], .. } => 4 * *width as usize * *height as usize,
        }
    }

    pub fn surface(&self) -> Option<&Surface> {
        if let Self::Surface(surface) = self { Some(surface) } else { None }
    }

    fn decoded(&self) -> Option<Cow<'_, Surface>> {
        let surface = self.surface()?;
        Some(if surface.block_format().is_some() {
            Cow::Owned(surface.clone().decoded())
        } else {
            Cow::Borrowed(surface)
        })
    }

    pub fn size(&self) -> [u32; 2] {
        match self {
            Self::Surface(surface) => surface.size(),
            Self::Scene { size, .. } => *size,
        }
    }
}

/// A sub-image update of the top level. `at` counts from the first stored row.
pub struct PlacedPatch {
    pub at: [u32; 2],
    pub content: Content,
}

pub struct TexturePlan {
    /// One face or six, each with its levels.
    pub faces: Vec<Vec<Content>>,
    pub patches: Vec<PlacedPatch>,
    pub storage: Storage,
    /// The first stored row is the top one, so look-ups flip t.
    pub top_down: bool,
    pub late_levels: Option<LateLevels>,
}

/// How the smaller levels are made, when that must wait until the top one is in GL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LateLevels {
    Driver,
    /// From the top level as it is read back.
    Bilinear,
}

impl TexturePlan {
    pub fn new(spec: &Texture, role: Role, linear: bool, sources: &mut dyn Sources) -> Result<Self> {
        let mut planner = Planner {
            spec,
            role,
            linear: linear && !matches!(role, Role::Normals | Role::Data | Role::Opacity),
            sources,
            grid: None,
        };
        let mut plan = planner.base()?;
        if let Mipmaps::Files(files) = &spec.mipmaps {
            planner.add_listed_levels(&mut plan, files)?;
        }
        for patch in &spec.patches {
            let piece = planner.patch(&plan, &patch.source, patch.at.map(|count| count.0))?;
            plan.patches.push(piece);
        }
        let is_alone = plan.faces[0].len() == 1 && !matches!(spec.mipmaps, Mipmaps::Files(_));
        if is_alone && spec.min_filter.uses_mipmaps() && planner.keeps_no_blocks() {
            if spec.mipmaps != Mipmaps::Driver {
                plan.add_box_levels(role == Role::Color);
            }
            let is_plain_bytes = matches!(
                plan.storage,
                Storage::Small { format: Format::Auto | Format::Rgba8 | Format::Rgb8, srgb: false }
            );
            plan.late_levels = match plan.faces[0].len() {
                1 if is_plain_bytes && spec.mipmaps != Mipmaps::Driver => Some(LateLevels::Bilinear),
                1 => Some(LateLevels::Driver),
                _ => None,
            };
        }
        Ok(plan)
    }

    /// For a table that the renderer works out itself, with its first row at t = 0.
    pub fn of_table(floats: Surface) -> Self {
        Self::of_levels(vec![Content::Surface(floats)], Storage::Floats { linear: false }, false)
    }

    fn of_levels(levels: Vec<Content>, storage: Storage, top_down: bool) -> Self {
        Self { faces: vec![levels], patches: Vec::new(), storage, top_down, late_levels: None }
    }

    pub fn bytes(&self) -> usize {
        let contents = self.faces.iter().flatten().chain(self.patches.iter().map(|patch| &patch.content));
        contents.map(Content::bytes).sum()
    }

    /// Whether some of its texels exist only in GL.
    pub fn has_scenes(&self) -> bool {
        let mut contents = self.faces.iter().flatten().chain(self.patches.iter().map(|patch| &patch.content));
        contents.any(|content| matches!(content, Content::Scene { .. }))
    }

    /// One level of one face, with its patches and without compression. None if it [has scenes](Self::has_scenes).
    pub fn texels(&self, face: usize, level: usize) -> Option<Cow<'_, Surface>> {
        let base = self.faces[face][level].decoded().filter(|_| !self.has_scenes())?;
        if level > 0 || self.patches.is_empty() {
            return Some(base);
        }
        let decoded: Vec<_> = self.patches.iter().map(|patch| Some((patch.at, patch.content.decoded()?))).collect();
        let patches: Vec<_> = decoded.iter().rev().flatten().map(|(at, surface)| (*at, &**surface)).collect();
        let texel = |x, y| patched_texel(&base, &patches, x, y);
        Some(Cow::Owned(Surface::from_fn(base.width, base.height, base.precision(), texel)))
    }

    /// These are the same on every driver, and llvmpipe takes a tenth of a second to start making its own.
    /// The filter needs the texels here, so a texture with a scene in it gets none.
    pub(super) fn add_box_levels(&mut self, by_alpha: bool) {
        let averaging = Averaging { is_srgb: self.storage.is_srgb(), by_alpha };
        for face in 0..self.faces.len() {
            let Some(top) = self.texels(face, 0) else { return };
            let smaller = mipmap::smaller_levels(&top, averaging);
            self.faces[face].extend(smaller.into_iter().map(|level| Content::Surface(self.storage.convert(level))));
        }
    }
}

/// From the first of `patches` that covers it, or else from `base`.
fn patched_texel(base: &Surface, patches: &[([u32; 2], &Surface)], x: u32, y: u32) -> [f32; 4] {
    for &([left, first_row], patch) in patches {
        if (left..left + patch.width).contains(&x) && (first_row..first_row + patch.height).contains(&y) {
            return patch.get(x - left, y - first_row);
        }
    }
    base.get(x, y)
}

struct Planner<'a> {
    spec: &'a Texture,
    role: Role,
    linear: bool,
    sources: &'a mut dyn Sources,
    /// The block size and row order of a compressed source, whether or not it stays compressed.
    grid: Option<([u32; 2], bool)>,
}

impl Planner<'_> {
    /// A compressed file brings all the levels it is to have, so that it looks the same on every driver.
    fn keeps_no_blocks(&self) -> bool {
        self.grid.is_none() || self.spec.mipmaps != Mipmaps::Auto
    }

    fn image(&mut self, source: &Source, flip: bool) -> Result<Image> {
        let mut image = self.sources.image(source)?;
        if image.faces.len() != 1 {
            return Err(unusable(source, "it is a cube map; give it as `environment.source`"));
        }
        image.top_down ^= flip;
        Ok(match self.role {
            Role::Normals if image.two_channels => image.with_normal_z(),
            Role::Opacity => image.into_opacity(),
            _ => image,
        })
    }

    fn base(&mut self) -> Result<TexturePlan> {
        let spec = self.spec;

        if let Source::Scene(name) = &spec.source {
            let (number, size) = self.sources.scene(name)?;
            let storage = Storage::choose(Precision::Byte, spec.format, self.linear);
            if spec.flip && (self.role == Role::Uniform || !spec.patches.is_empty()) {
                return Err(unusable(name, "a scene cannot be flipped when it has patches or feeds a uniform"));
            }
            return Ok(TexturePlan::of_levels(vec![Content::Scene { number, size }], storage, spec.flip));
        }
        let mut image = self.image(&spec.source, spec.flip)?;
        self.linear &= !image.is_linear;
        // A file's own smaller levels would not show the patches.
        if spec.mipmaps != Mipmaps::Auto || !spec.patches.is_empty() {
            image.faces[0].truncate(1);
        }
        let blocks = image.top_level().block_format();
        self.grid = blocks.map(|format| (format.block_size(), image.top_down));
        let as_it_is = !spec.decompress
            && spec.format == Format::Auto
            && spec.mipmaps == Mipmaps::Auto
            && !(self.role == Role::Uniform && image.top_down);
        let kept = blocks.filter(|_| as_it_is).and_then(|format| Storage::for_blocks(format, self.linear));
        let storage = kept.unwrap_or(Storage::choose(image.top_level().precision(), spec.format, self.linear));
        if kept.is_none() {
            image = image.decoded().oriented(false);
        }
        let levels = image.faces.remove(0).into_iter().map(|level| Content::Surface(storage.convert(level)));
        Ok(TexturePlan::of_levels(levels.collect(), storage, image.top_down))
    }

    /// The top level of an image, ready to go into `plan`.
    fn part(&mut self, plan: &TexturePlan, source: &Source, flip: bool) -> Result<Content> {
        let kept = if let Storage::Blocks { format, .. } = plan.storage { Some(format) } else { None };
        const MISMATCH: &str = "a patch for a compressed texture must be a KTX file of the same format and \
                                orientation; set `decompress = true` on the texture to paste anything else";
        if let Source::Scene(name) = source {
            let (number, size) = self.sources.scene(name)?;
            return if kept.is_some() { Err(unusable(source, MISMATCH)) } else { Ok(Content::Scene { number, size }) };
        }
        let mut image = self.image(source, flip)?;
        if kept.is_none() {
            image = image.decoded().oriented(plan.top_down);
        } else if image.top_level().block_format() != kept || image.top_down != plan.top_down {
            return Err(unusable(source, MISMATCH));
        }
        Ok(Content::Surface(plan.storage.convert(image.faces.remove(0).remove(0))))
    }

    /// The list starts at level 1, or at level 0 when its first file has the texture's own size.
    fn add_listed_levels(&mut self, plan: &mut TexturePlan, files: &[Source]) -> Result<()> {
        let size = plan.faces[0][0].size();
        for (index, file) in files.iter().enumerate() {
            let content = self.part(plan, file, self.spec.flip)?;
            let levels = &mut plan.faces[0];
            if index == 0 && content.size() == size {
                levels.clear();
            }
            let (level, [width, height]) = (levels.len(), content.size());
            let wanted = mipmap::level_size(size, level as u32);
            if levels.last().is_some_and(|last| last.size() == [1, 1]) {
                return Err(unusable(file, "the mip chain has already reached 1x1"));
            }
            if content.size() != wanted {
                let cause =
                    format!("it is {width}x{height}, but mip level {level} must be {}x{}", wanted[0], wanted[1]);
                return Err(unusable(file, cause));
            }
            levels.push(content);
        }
        Ok(())
    }

    fn patch(&mut self, plan: &TexturePlan, source: &Source, [x, y]: [u32; 2]) -> Result<PlacedPatch> {
        // Blocks cannot be turned over, so those of a patch follow the texture's `flip`.
        let content = self.part(plan, source, self.spec.flip && self.grid.is_some())?;
        let ([width, height], [full_width, full_height]) = (content.size(), plan.faces[0][0].size());
        let patch = format!("the {width}x{height} patch at [{x}, {y}]");
        if x + width > full_width || y + height > full_height {
            return Err(unusable(source, format!("{patch} reaches outside the {full_width}x{full_height} texture")));
        }
        let first_row = |top_down: bool| if top_down { full_height - y - height } else { y };
        if !self.spec.decompress
            && let Some(([across, down], top_down)) = self.grid
        {
            let fits = is_on_block_grid(x, width, across, full_width)
                && is_on_block_grid(first_row(top_down), height, down, full_height);
            if !fits {
                return Err(unusable(source, format!("{patch} is off the texture's {across}x{down} block grid")));
            }
        }
        Ok(PlacedPatch { at: [x, first_row(plan.top_down)], content })
    }
}

/// Whether a span starts and ends between blocks, or ends at the edge of a texture of `full` texels.
fn is_on_block_grid(start: u32, length: u32, block: u32, full: u32) -> bool {
    start.is_multiple_of(block) && (length.is_multiple_of(block) || start + length == full)
}
