//! Numbers that can only hold allowed values, so that nothing after parsing checks them again.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use crate::limits::{self, MAGNITUDE};

macro_rules! real {
    ($name:ident, $wanted:literal, $allowed:expr, {$($schema:tt)*}) => {
        #[doc = $wanted]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
        pub struct $name(pub f64);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                checked(f64::deserialize(deserializer)?, $wanted, $allowed).map(Self).map_err(de::Error::custom)
            }
        }

        inline_schema!($name, {"type": "number", $($schema)*});
    };
}

macro_rules! inline_schema {
    ($name:ident, $schema:tt) => {
        impl schemars::JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }
            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($schema)
            }
        }
    };
}
pub(super) use inline_schema;

fn checked(value: f64, wanted: &str, allowed: fn(f64) -> bool) -> Result<f64, String> {
    if !value.is_finite() {
        Err(format!("must be a finite number, not {value}"))
    } else if value.abs() > MAGNITUDE {
        Err(format!("{value:e} is past the limit of {MAGNITUDE:e}"))
    } else if !allowed(value) {
        Err(format!("must be {wanted}, not {value:?}"))
    } else {
        Ok(value)
    }
}

real!(Real, "a number", |_| true, {});
real!(Positive, "greater than 0 (at least 1e-12)", |n| n >= 1.0 / MAGNITUDE, { "exclusiveMinimum": 0 });
real!(NonNegative, "0 or more", |n| n >= 0.0, { "minimum": 0 });
real!(NonZero, "other than 0 (by at least 1e-12)", |n| n.abs() >= 1.0 / MAGNITUDE, { "not": { "const": 0 } });
real!(Fraction, "from 0 to 1", |n| (0.0..=1.0).contains(&n), { "minimum": 0, "maximum": 1 });
real!(Anisotropy, "from 1 to 16", |n| (1.0..=16.0).contains(&n), { "minimum": 1, "maximum": 16 });
real!(Rate, "from 0.01 to 1000", |n| (0.01..=1000.0).contains(&n), { "minimum": 0.01, "maximum": 1000 });
real!(Stops, "from -60 to 60 stops", |n| n.abs() <= 60.0, { "minimum": -60, "maximum": 60 });
real!(DiscAngle, "from 0 to 90 degrees", |n| (0.0..=90.0).contains(&n), { "minimum": 0, "maximum": 90 });
real!(Ior, "from 1 to 1000", |n| (1.0..=1000.0).contains(&n), { "minimum": 1, "maximum": 1000 });
real!(Margin, "from 0 to 0.49", |n| (0.0..=0.49).contains(&n), { "minimum": 0, "maximum": 0.49 });
real!(FieldOfView, "between 0 and 180 degrees", |n| (1e-6..180.0).contains(&n), {
    "exclusiveMinimum": 0, "exclusiveMaximum": 180
});

/// A whole number from `MIN` to `MAX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Count<const MIN: u32, const MAX: u32>(pub u32);

impl<const MIN: u32, const MAX: u32> Count<MIN, MAX> {
    fn new(value: f64) -> Result<Self, String> {
        if value > f64::from(MAX) {
            Err(format!("{value} is past the limit of {MAX}"))
        } else if value.fract() != 0.0 || value < f64::from(MIN) {
            Err(format!("must be a whole number of at least {MIN}, not {value}"))
        } else {
            Ok(Self(value as u32))
        }
    }
}

impl<'de, const MIN: u32, const MAX: u32> Deserialize<'de> for Count<MIN, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(f64::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl<const MIN: u32, const MAX: u32> JsonSchema for Count<MIN, MAX> {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        format!("Count{MIN}To{MAX}").into()
    }
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "integer", "minimum": MIN, "maximum": MAX })
    }
}

/// Samples in each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Samples {
    One = 1,
    Four = 4,
    Sixteen = 16,
}

impl Serialize for Samples {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(*self as u32)
    }
}

impl<'de> Deserialize<'de> for Samples {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match f64::deserialize(deserializer)? {
            1.0 => Ok(Self::One),
            4.0 => Ok(Self::Four),
            16.0 => Ok(Self::Sixteen),
            other => Err(de::Error::custom(format!("must be 1, 4 or 16, not {other}"))),
        }
    }
}

inline_schema!(Samples, { "enum": [1, 4, 16] });

/// Width and height in pixels, written `[800, 600]` or `"800x600"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Size(pub [u32; 2]);

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Sides;
        impl<'de> Visitor<'de> for Sides {
            type Value = Vec<f64>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("[width, height] or \"WIDTHxHEIGHT\"")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<f64>, E> {
                let sides = text.split(['x', 'X', '×']).map(|side| side.trim().parse());
                sides.collect::<Result<_, _>>().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
            }
            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<f64>, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
            }
        }
        let side = |value| Count::<1, { limits::SIDE }>::new(value).map(|count| count.0).map_err(de::Error::custom);
        match deserializer.deserialize_any(Sides)?[..] {
            [width, height] => Ok(Self([side(width)?, side(height)?])),
            _ => Err(de::Error::custom("expected a width and a height, as in [800, 600] or \"800x600\"")),
        }
    }
}

inline_schema!(Size, { "anyOf": [
    { "type": "array", "minItems": 2, "maxItems": 2, "items": { "type": "integer", "minimum": 1, "maximum": limits::SIDE } },
    { "type": "string", "pattern": "^ *[0-9]+ *[xX×] *[0-9]+ *$" }
] });

/// A point, a direction or three angles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct Vector([Real; 3]);

impl Vector {
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self([Real(x), Real(y), Real(z)])
    }

    pub fn get(self) -> glam::DVec3 {
        self.0.map(|real| real.0).into()
    }
}

/// One value for each of `N` axes. A single value stands for all of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Each<T, const N: usize>(pub [T; N]);

impl<T: Serialize, const N: usize> Serialize for Each<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for Each<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Axes<T, const N: usize>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Axes<T, N> {
            type Value = Each<T, N>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "one value or {N}")
            }
            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Each<T, N>, A::Error> {
                let values = Vec::<T>::deserialize(de::value::SeqAccessDeserializer::new(items))?;
                let length = values.len();
                values.try_into().map(Each).map_err(|_| de::Error::invalid_length(length, &self))
            }
        }
        deserializer.deserialize_tuple_struct(super::de::EACH, N, Axes(PhantomData))
    }
}

impl<T: JsonSchema, const N: usize> JsonSchema for Each<T, N> {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        format!("Each{N}{}", T::schema_name()).into()
    }
    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let one = generator.subschema_for::<T>();
        json_schema!({ "anyOf": [one, { "type": "array", "items": one, "minItems": N, "maxItems": N }] })
    }
}
