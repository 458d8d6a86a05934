//! What a 3MF property looks like at one corner.

use glam::DVec4;

use super::part::{Part, PropertyGroup};
use crate::scene::Color;

#[derive(Clone, Copy, Default)]
pub struct Appearance {
    pub color: Option<Color>,
    /// A texture's id, and the place in it.
    pub texel: Option<(u32, [f32; 2])>,
    /// It has layers other than colours with a texture over them, and only the top texture of those is kept.
    pub is_flattened: bool,
}

/// None if the group or the entry does not exist.
pub fn appearance(part: &Part, group: u32, entry: u32) -> Option<Appearance> {
    let Some(PropertyGroup::Layers { groups, entries }) = part.groups.get(&group) else {
        return layer(part, group, entry);
    };
    let (entries, mut whole) = (entries.get(entry as usize)?, Appearance::default());
    for (number, &group) in groups.iter().enumerate() {
        let over = layer(part, group, entries.get(number).copied().unwrap_or(0))?;
        whole = match (whole.color, over.color) {
            (_, None) => Appearance { texel: over.texel, is_flattened: whole.texel.is_some(), ..whole },
            _ if whole.texel.is_some() => Appearance { is_flattened: true, ..whole },
            (Some(Color(under)), Some(Color(over))) => {
                let blended = DVec4::from(under).lerp(DVec4::from(over).with_w(1.0), over[3]);
                Appearance { color: Some(Color(blended.into())), ..whole }
            }
            (None, Some(_)) => over,
        };
    }
    Some(whole)
}

fn layer(part: &Part, group: u32, entry: u32) -> Option<Appearance> {
    let color = match part.groups.get(&group)? {
        PropertyGroup::Colors(colors) => *colors.get(entry as usize)?,
        PropertyGroup::Uvs { texture, uvs } => {
            return Some(Appearance { texel: Some((*texture, *uvs.get(entry as usize)?)), ..Appearance::default() });
        }
        PropertyGroup::Mixtures { group, ingredients, shares } => {
            let PropertyGroup::Colors(colors) = part.groups.get(group)? else { return None };
            let (mut sum, mut total) = (DVec4::ZERO, 0.0);
            for (&ingredient, &share) in ingredients.iter().zip(shares.get(entry as usize)?) {
                // If all shares are 0, they count alike.
                let share = share.max(1e-9);
                sum += DVec4::from(colors.get(ingredient as usize)?.0) * share;
                total += share;
            }
            Color((sum / total).max(DVec4::ZERO).into())
        }
        PropertyGroup::Layers { .. } => return None,
    };
    Some(Appearance { color: Some(color), ..Appearance::default() })
}
