//! Faces with any number of corners, stored end to end.

#[derive(Default)]
pub struct Polygons {
    corners: Vec<u32>,
    /// How many corners each has. It stays empty while all are triangles.
    sizes: Vec<u32>,
}

impl Polygons {
    #[inline]
    pub fn push(&mut self, corners: &[u32]) {
        if corners.len() != 3 || !self.sizes.is_empty() {
            self.sizes.resize(self.len(), 3);
            self.sizes.push(corners.len() as u32);
        }
        self.corners.extend(corners.iter().copied());
    }

    pub fn len(&self) -> usize {
        if self.sizes.is_empty() { self.corners.len() / 3 } else { self.sizes.len() }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.corners[..];
        let sizes = (0..self.len()).map(|number| self.sizes.get(number).map_or(3, |&size| size as usize));
        sizes.map_while(move |size| rest.split_off(..size))
    }

    /// Gives itself back if any is not a triangle.
    pub fn into_triangles(mut self) -> Result<Vec<[u32; 3]>, Self> {
        if !self.sizes.is_empty() {
            return Err(self);
        }
        // With no spare room, its memory can be taken over.
        self.corners.shrink_to_fit();
        Ok(bytemuck::allocation::cast_vec(self.corners))
    }
}
