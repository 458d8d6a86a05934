//! How finely a texel's channels are stored.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Byte,
    Short,
    Float,
}
