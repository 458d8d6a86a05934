//! As much of GLSL's types as it takes to zero a variable and to clamp an index.

use std::rc::Rc;

#[derive(Clone, Default)]
pub enum Type {
    /// A scalar, a vector or a matrix, by its name.
    Basic(Rc<str>),
    Struct(Rc<[Field]>),
    Array(Rc<Type>),
    /// `void`, a sampler, or what is not known.
    #[default]
    Other,
}

pub struct Field {
    /// As the author wrote it, and as the driver gets it.
    pub name: Rc<str>,
    pub translated_name: String,
    pub of_type: Type,
}

impl Type {
    /// The built-in type of this name, if there is one.
    pub fn built_in(name: &str) -> Option<Self> {
        let stem = name.trim_end_matches(['2', '3', '4', 'x']);
        let is_sized =
            ["vec", "ivec", "uvec", "bvec", "dvec", "mat", "dmat"].contains(&stem) && is_size(&name[stem.len()..]);
        let sampler = name.trim_start_matches(['i', 'u']).strip_prefix("sampler");
        if is_sized || ["float", "int", "uint", "bool", "double"].contains(&name) {
            Some(Self::Basic(name.into()))
        } else if name == "void"
            || sampler.is_some_and(|kind| ["1D", "2D", "3D", "Cube"].iter().any(|it| kind.starts_with(it)))
        {
            Some(Self::Other)
        } else {
            None
        }
    }

    pub fn vector(size: usize) -> Self {
        Self::Basic(if size == 1 { "float".into() } else { format!("vec{size}").into() })
    }

    /// The components of a vector, or the columns of a matrix.
    pub fn length(&self) -> Option<u32> {
        let Self::Basic(name) = self else { return None };
        name.chars().find_map(|c| c.to_digit(10))
    }

    /// What indexing it gives, as far as its own length goes.
    pub fn element(&self) -> Self {
        match self {
            Self::Array(element) => Self::clone(element),
            Self::Basic(name) if name.contains("mat") => Self::Basic(format!("vec{}", &name[name.len() - 1..]).into()),
            _ => Self::Other,
        }
    }

    /// Statements that set all of `variable` to zero.
    pub fn zeroing(&self, variable: &str) -> String {
        match self {
            Self::Basic(name) => format!("{variable} = {name}(0); "),
            Self::Struct(fields) => fields
                .iter()
                .map(|field| field.of_type.zeroing(&format!("{variable}.{}", field.translated_name)))
                .collect(),
            Self::Array(element) => {
                let index = format!("tr_index{}", variable.matches('[').count());
                let body = element.zeroing(&format!("{variable}[{index}]"));
                format!("for (int {index} = 0; {index} < {variable}.length(); {index}++) {{ {body}}} ")
            }
            Self::Other => String::new(),
        }
    }

    /// The variables of a basic type in it, with each array counted as one.
    pub fn leaves(&self) -> usize {
        match self {
            Self::Struct(fields) => fields.iter().map(|field| field.of_type.leaves()).sum(),
            Self::Array(element) => 1 + element.leaves(),
            _ => 1,
        }
    }
}

/// Such as `3` or `2x4`.
fn is_size(text: &str) -> bool {
    matches!(text.as_bytes(), [b'2'..=b'4'] | [b'2'..=b'4', b'x', b'2'..=b'4'])
}
