//! A mesh in GL buffers.

use glow::HasContext;

use super::{Faces, Gl, GlError};
use crate::geometry::Mesh;

pub struct MeshBuffers {
    gl: Gl,
    array: glow::VertexArray,
    /// The mesh's triangles, room for a selection of them, then the attributes.
    buffers: Vec<glow::Buffer>,
    vertices: usize,
    triangles: usize,
}

impl MeshBuffers {
    pub fn new(gl: &Gl, mesh: &Mesh) -> Result<Self, GlError> {
        let attributes = mesh.attributes().into_iter().zip(0..).filter(|((floats, _), _)| !floats.is_empty());
        let vertices = attributes.clone().map(|((floats, size), _)| floats.len() / size).min().unwrap_or(0);
        let api = gl.api();
        // SAFETY: current; the handles are made here, and GL copies the slices.
        unsafe {
            let array = api.create_vertex_array().map_err(GlError::creating)?;
            let mut made =
                Self { gl: gl.clone(), array, buffers: Vec::new(), vertices, triangles: mesh.triangles.len() };
            for _ in 0..2 + attributes.clone().count() {
                made.buffers.push(api.create_buffer().map_err(GlError::creating)?);
            }
            api.bind_vertex_array(Some(array));
            made.store_triangles(made.buffers[0], &mesh.triangles, glow::STATIC_DRAW);
            for (((floats, size), location), &buffer) in attributes.zip(&made.buffers[2..]) {
                api.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
                api.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(floats), glow::STATIC_DRAW);
                api.enable_vertex_attrib_array(location);
                api.vertex_attrib_pointer_f32(location, size as i32, glow::FLOAT, false, 0, 0);
            }
            gl.check("storing a mesh").map(|()| made)
        }
    }

    /// The vertex array must be bound.
    fn store_triangles(&self, buffer: glow::Buffer, triangles: &[[u32; 3]], usage: u32) {
        let highest = triangles.as_flattened().iter().copied().max();
        assert!(highest.is_none_or(|index| (index as usize) < self.vertices), "a triangle indexes past the vertices");
        // SAFETY: current; GL copies the slice.
        unsafe {
            self.gl.api().bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(buffer));
            self.gl.api().buffer_data_u8_slice(glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(triangles), usage);
        }
    }

    /// Draws the mesh's own triangles, or `only` these.
    pub fn draw(&self, faces: Faces, only: Option<&[[u32; 3]]>) {
        self.gl.set_faces(faces);
        let (api, count) = (self.gl.api(), only.map_or(self.triangles, <[_]>::len));
        // SAFETY: current; the bound index buffer holds `count` triangles, checked against every attribute's length.
        unsafe {
            api.bind_vertex_array(Some(self.array));
            match only {
                Some(triangles) => self.store_triangles(self.buffers[1], triangles, glow::STREAM_DRAW),
                None => api.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(self.buffers[0])),
            }
            // What a mesh without texture coordinates, tangents or colours reads.
            api.vertex_attrib_4_f32(2, 0.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(3, 1.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(4, 1.0, 1.0, 1.0, 1.0);
            api.draw_elements(glow::TRIANGLES, 3 * count as i32, glow::UNSIGNED_INT, 0);
        }
    }

    /// Draws three vertices that the shader makes from `gl_VertexID`. The mesh must be empty.
    pub fn draw_screen(&self) {
        assert_eq!(self.vertices, 0);
        self.gl.set_faces(Faces { cull_backs: false, mirrored: false });
        // SAFETY: current; no attribute is enabled, so nothing is read.
        unsafe {
            self.gl.api().bind_vertex_array(Some(self.array));
            self.gl.api().draw_arrays(glow::TRIANGLES, 0, 3);
        }
    }
}

impl Drop for MeshBuffers {
    fn drop(&mut self) {
        let api = self.gl.api();
        // SAFETY: current; the handles are this object's own.
        unsafe {
            api.delete_vertex_array(self.array);
            self.buffers.iter().for_each(|&buffer| api.delete_buffer(buffer));
        }
    }
}
