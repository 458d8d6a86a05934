//! Reads the numbers that an accessor describes.

use super::data::{Data, byte_range};
use super::json::{Accessor, invalid, item};
use crate::limits;

/// An accessor with no buffer view costs the file nothing, whatever its length.
const MAX_IMPLIED_ELEMENTS: usize = limits::TRIANGLES as usize / 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl ComponentType {
    fn from_gl(number: u32) -> Result<Self, String> {
        Ok(match number {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(invalid(format!("{number} is not a component type"))),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The one at the start of `bytes`.
    fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U32 => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::F32 => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }

    /// The value that stands for 1 when it is normalised.
    fn full_scale(self) -> Option<f32> {
        match self {
            Self::I8 => Some(127.0),
            Self::U8 => Some(255.0),
            Self::I16 => Some(32767.0),
            Self::U16 => Some(65535.0),
            Self::U32 | Self::F32 => None,
        }
    }
}

/// An accessor that has been shown to lie within its buffers.
pub struct AccessorReader<'a> {
    pub count: usize,
    /// Components in each element.
    pub width: usize,
    pub is_normalized: bool,
    full_scale: Option<f32>,
    component: ComponentType,
    /// None if all are zero.
    bytes: Option<&'a [u8]>,
    stride: usize,
    /// The sorted numbers of the elements that are replaced, and their bytes.
    sparse_values: Vec<(usize, &'a [u8])>,
}

impl<'a> AccessorReader<'a> {
    pub fn new(data: &'a Data<'_>, index: usize) -> Result<Self, String> {
        let accessor = item(&data.root.accessors, index, "accessor")?;
        let out_of_range = || format!("accessor {index} is out of range of its buffer");
        let component = ComponentType::from_gl(accessor.component_type)?;
        let width = width(accessor)?;
        let size = width * component.bytes();
        let span = |view: usize, offset: usize, length: usize| {
            byte_range(data.view(view)?, offset, length).ok_or_else(out_of_range)
        };

        let (mut bytes, mut stride) = (None, size);
        if let Some(view) = accessor.buffer_view {
            stride = item(&data.root.buffer_views, view, "buffer view")?.byte_stride.unwrap_or(0).max(size);
            bytes = Some(span(view, accessor.byte_offset, strided_length(accessor.count, stride, size))?);
        } else if accessor.count > MAX_IMPLIED_ELEMENTS {
            return Err(out_of_range());
        }
        let mut sparse_values = Vec::new();
        if let Some(sparse) = &accessor.sparse {
            let number = ComponentType::from_gl(sparse.indices.component_type)?;
            let (indices, values) = (&sparse.indices, &sparse.values);
            let numbers = span(indices.buffer_view, indices.byte_offset, sparse.count.saturating_mul(number.bytes()))?;
            let values = span(values.buffer_view, values.byte_offset, sparse.count.saturating_mul(size))?;
            data.reserve_memory(values.len() as u64)?;
            let numbers = numbers.chunks(number.bytes()).map(|bytes| number.read(bytes) as usize);
            sparse_values.extend(numbers.zip(values.chunks(size)));
            sparse_values.sort_by_key(|(number, _)| *number);
        }
        Ok(Self {
            count: accessor.count,
            width,
            is_normalized: accessor.normalized,
            full_scale: component.full_scale(),
            component,
            bytes,
            stride,
            sparse_values,
        })
    }

    /// An accessor whose numbers a codec has supplied, for `count` elements.
    pub fn unpacked(accessor: &Accessor, count: usize, numbers: &'a [f32]) -> Result<Self, String> {
        let width = numbers.len() / count.max(1);
        Ok(Self {
            count,
            width,
            is_normalized: accessor.normalized,
            full_scale: ComponentType::from_gl(accessor.component_type)?.full_scale(),
            component: ComponentType::F32,
            bytes: Some(bytemuck::cast_slice(numbers)),
            stride: width * size_of::<f32>(),
            sparse_values: Vec::new(),
        })
    }

    fn component(&self, element: usize, index: usize) -> f64 {
        let bytes = match self.sparse_values.binary_search_by_key(&element, |(number, _)| *number) {
            Ok(found) => Some(self.sparse_values[found].1),
            Err(_) => self.bytes.map(|bytes| &bytes[element * self.stride..]),
        };
        bytes.map_or(0.0, |bytes| self.component.read(&bytes[index * self.component.bytes()..]))
    }

    /// The first `N` components of an element. Those that it lacks are 1.
    pub fn floats<const N: usize>(&self, element: usize) -> [f32; N] {
        let mut floats = [1.0; N];
        for (index, value) in floats.iter_mut().enumerate().take(self.width) {
            *value = self.component(element, index) as f32;
            if self.is_normalized
                && let Some(full_scale) = self.full_scale
            {
                *value = (*value / full_scale).max(-1.0);
            }
        }
        floats
    }

    /// The same for many elements.
    pub fn gather<const N: usize>(&self, elements: &[u32]) -> Vec<[f32; N]> {
        let Some(bytes) = self.plain(ComponentType::F32).filter(|_| self.width >= N && self.full_scale.is_none())
        else {
            return elements.iter().map(|&element| self.floats(element as usize)).collect();
        };
        let read = |&element: &u32| {
            let words = bytes[element as usize * self.stride..].as_chunks().0;
            std::array::from_fn(|index| f32::from_le_bytes(words[index]))
        };
        elements.iter().map(read).collect()
    }

    /// Its bytes, if they hold all its elements as that type. This is the usual case, and quick to read.
    fn plain(&self, component: ComponentType) -> Option<&'a [u8]> {
        self.bytes.filter(|_| self.component == component && self.sparse_values.is_empty())
    }

    /// Every component of every element, of which there may be four at most.
    pub fn numbers(&self) -> Vec<f32> {
        (0..self.count).flat_map(|element| self.floats::<4>(element).into_iter().take(self.width)).collect()
    }

    pub fn indices(&self) -> Vec<u32> {
        match self.plain(ComponentType::U32).filter(|_| self.stride == size_of::<u32>()) {
            Some(bytes) => bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect(),
            None => (0..self.count).map(|element| self.component(element, 0) as u32).collect(),
        }
    }
}

/// From the start of the first of `count` elements to the end of the last.
fn strided_length(count: usize, stride: usize, size: usize) -> usize {
    if count == 0 { 0 } else { (count - 1).saturating_mul(stride).saturating_add(size) }
}

fn width(accessor: &Accessor) -> Result<usize, String> {
    Ok(match accessor.shape.as_str() {
        "SCALAR" => 1,
        "VEC2" => 2,
        "VEC3" => 3,
        "VEC4" | "MAT2" => 4,
        "MAT3" => 9,
        "MAT4" => 16,
        other => return Err(invalid(format!("`{other}` is not an accessor type"))),
    })
}
