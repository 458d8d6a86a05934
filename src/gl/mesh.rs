//! A mesh in GL buffers.

use glow::HasContext;

use super::{Faces, Gl, GlError};
use crate::geometry::Mesh;

pub struct MeshBuffers {
    gl: Gl,
    array: glow::VertexArray,
    buffers: Vec<glow::Buffer>,
    indices: i32,
}

impl MeshBuffers {
    pub fn new(gl: &Gl, mesh: &Mesh) -> Result<Self, GlError> {
        let (api, indices) = (gl.api(), mesh.triangles.as_flattened());
        let attributes = mesh.attributes().into_iter().zip(0..).filter(|((floats, _), _)| !floats.is_empty());
        let vertices = attributes.clone().map(|((floats, size), _)| floats.len() / size).min().unwrap_or(0);
        assert!(indices.iter().all(|&index| (index as usize) < vertices), "a mesh indexes past its vertices");
        // SAFETY: current; GL copies the slices, and every index was just checked against every attribute.
        unsafe {
            let array = api.create_vertex_array().map_err(GlError::creating)?;
            let mut made = Self { gl: gl.clone(), array, buffers: Vec::new(), indices: indices.len() as i32 };
            api.bind_vertex_array(Some(array));
            let mut upload = |target: u32, bytes: &[u8]| {
                let buffer = api.create_buffer().map_err(GlError::creating)?;
                made.buffers.push(buffer);
                api.bind_buffer(target, Some(buffer));
                api.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
                gl.check("storing a mesh")
            };
            for ((floats, size), location) in attributes {
                upload(glow::ARRAY_BUFFER, bytemuck::cast_slice(floats))?;
                api.enable_vertex_attrib_array(location);
                api.vertex_attrib_pointer_f32(location, size as i32, glow::FLOAT, false, 0, 0);
            }
            if !indices.is_empty() {
                upload(glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(indices))?;
            }
            Ok(made)
        }
    }

    pub fn draw(&self, faces: Faces) {
        self.gl.set_faces(faces);
        let api = self.gl.api();
        // SAFETY: current; the index buffer holds `indices` checked indices, and nothing is drawn without one.
        unsafe {
            api.bind_vertex_array(Some(self.array));
            // What a mesh without texture coordinates, tangents or colours reads.
            api.vertex_attrib_4_f32(2, 0.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(3, 1.0, 0.0, 0.0, 1.0);
            api.vertex_attrib_4_f32(4, 1.0, 1.0, 1.0, 1.0);
            if self.indices > 0 {
                api.draw_elements(glow::TRIANGLES, self.indices, glow::UNSIGNED_INT, 0);
            }
        }
    }

    /// Draws three vertices that the shader makes from `gl_VertexID`. The mesh must be empty.
    pub fn draw_screen(&self) {
        assert!(self.buffers.is_empty());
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
