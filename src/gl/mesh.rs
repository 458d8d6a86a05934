//! A mesh in GL buffers.

use std::rc::Rc;

use glow::HasContext;

use super::{DrawState, Gl, GlError};
use crate::geometry::Mesh;

/// Triangles, over vertices that several such may share.
pub struct MeshBuffers {
    vertices: Rc<Vertices>,
    indices: Buffer,
    index_count: usize,
    /// Triangles or points, as GL numbers them.
    primitive: u32,
}

struct Vertices {
    gl: Gl,
    array: glow::VertexArray,
    attributes: Vec<Buffer>,
    count: usize,
}

struct Buffer {
    gl: Gl,
    handle: glow::Buffer,
}

impl Buffer {
    /// Leaves it bound to `target`.
    fn new(gl: &Gl, target: u32, bytes: &[u8]) -> Result<Self, GlError> {
        // SAFETY: current; the handle is made here, and GL copies the slice.
        unsafe {
            let handle = gl.api().create_buffer().map_err(GlError::creating)?;
            gl.api().bind_buffer(target, Some(handle));
            gl.api().buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
            Ok(Self { gl: gl.clone(), handle })
        }
    }
}

impl Vertices {
    fn new(gl: &Gl, mesh: &Mesh) -> Result<Self, GlError> {
        // SAFETY: current.
        let array = unsafe { gl.api().create_vertex_array() }.map_err(GlError::creating)?;
        let mut made = Self { gl: gl.clone(), array, attributes: Vec::new(), count: mesh.positions.len() };
        made.bind();
        for ((floats, size), location) in mesh.attributes().into_iter().zip(0..) {
            if floats.is_empty() {
                continue;
            }
            made.count = made.count.min(floats.len() / size);
            made.attributes.push(Buffer::new(gl, glow::ARRAY_BUFFER, bytemuck::cast_slice(floats))?);
            // SAFETY: current; the buffer that was just made is bound.
            unsafe {
                gl.api().enable_vertex_attrib_array(location);
                gl.api().vertex_attrib_pointer_f32(location, size as i32, glow::FLOAT, false, 0, 0);
            }
        }
        Ok(made)
    }

    fn bind(&self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().bind_vertex_array(Some(self.array)) }
    }
}

impl MeshBuffers {
    pub fn new(gl: &Gl, mesh: &Mesh) -> Result<Self, GlError> {
        Self::over(Rc::new(Vertices::new(gl, mesh)?), mesh.triangles.as_flattened(), glow::TRIANGLES)
    }

    /// Other triangles over the same vertices.
    pub fn with_triangles(&self, triangles: &[[u32; 3]]) -> Result<Self, GlError> {
        Self::over(self.vertices.clone(), triangles.as_flattened(), glow::TRIANGLES)
    }

    /// A point for each of its vertices.
    pub fn as_points(&self) -> Result<Self, GlError> {
        Self::over(self.vertices.clone(), &Vec::from_iter(0..self.vertices.count as u32), glow::POINTS)
    }

    fn over(vertices: Rc<Vertices>, indices: &[u32], primitive: u32) -> Result<Self, GlError> {
        let highest = indices.iter().copied().max();
        assert!(highest.is_none_or(|index| (index as usize) < vertices.count), "an index is past the vertices");
        vertices.bind();
        let buffer = Buffer::new(&vertices.gl, glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(indices))?;
        vertices.gl.check("storing a mesh")?;
        Ok(Self { vertices, indices: buffer, index_count: indices.len(), primitive })
    }

    pub fn draw(&self, state: DrawState) {
        self.vertices.gl.set_state(state);
        self.vertices.bind();
        let api = self.vertices.gl.api();
        // SAFETY: current; the index buffer holds this many indices, checked against every attribute's length.
        unsafe {
            api.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(self.indices.handle));
            // What a mesh without texture coordinates, tangents or colours reads.
            api.vertex_attrib_4_f32(2, 0.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(3, 1.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(4, 1.0, 1.0, 1.0, 1.0);
            api.vertex_attrib_4_f32(5, 0.0, 0.0, 0.0, 0.0);
            api.vertex_attrib_4_f32(6, 1.0, 0.0, 0.0, 1.0);
            api.draw_elements(self.primitive, self.index_count as i32, glow::UNSIGNED_INT, 0);
        }
    }

    /// Draws three vertices that the shader makes from `gl_VertexID`. The mesh must be empty.
    pub fn draw_screen(&self) {
        assert!(self.vertices.attributes.is_empty());
        self.vertices.gl.set_state(DrawState::default());
        self.vertices.bind();
        // SAFETY: current; no attribute is enabled, so nothing is read.
        unsafe { self.vertices.gl.api().draw_arrays(glow::TRIANGLES, 0, 3) }
    }
}

impl Drop for Vertices {
    fn drop(&mut self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().delete_vertex_array(self.array) }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: current; the handle is this object's own.
        unsafe { self.gl.api().delete_buffer(self.handle) }
    }
}
