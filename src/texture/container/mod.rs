//! The files that hold textures as a GPU has them: KTX 1, KTX 2 and DDS.

mod basis;
mod dds;
mod header;
mod ktx_1;
mod ktx_2;
mod pixels;

use super::Image;
use crate::input;

#[derive(Clone, Copy)]
pub enum Container {
    Ktx1,
    Ktx2,
    Dds,
}

impl Container {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            _ if bytes.starts_with(b"\xabKTX 11") => Some(Self::Ktx1),
            _ if bytes.starts_with(b"\xabKTX ") => Some(Self::Ktx2),
            _ if bytes.starts_with(b"DDS ") => Some(Self::Dds),
            _ => None,
        }
    }

    pub fn check_header(self, bytes: &[u8]) -> Result<(), String> {
        match self {
            Self::Ktx1 => ktx_1::Start::read(bytes).map(drop),
            Self::Ktx2 => ktx_2::headers(bytes).map(drop),
            Self::Dds => dds::header(bytes).map(drop),
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<Image, String> {
        input::guard(|| match self {
            Self::Ktx1 => ktx_1::decode(bytes),
            Self::Ktx2 => ktx_2::decode(bytes),
            Self::Dds => dds::decode(bytes),
        })
    }
}
