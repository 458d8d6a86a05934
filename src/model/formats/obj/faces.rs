//! An OBJ file's faces, and the statements that say how they look.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::statements::{self, damaged, words};
use crate::geometry::normals::Smoothing;
use crate::model::Polygons;

/// Stands for an index that a corner does not give.
const ABSENT: u32 = u32::MAX;
/// Stands for one that no list has.
const OUT_OF_RANGE: u32 = u32::MAX - 1;

/// Indices into the file's lists, from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    pub position: u32,
    uv: u32,
    normal: u32,
}

impl Corner {
    pub fn at(position: u32) -> Self {
        Self { position, uv: ABSENT, normal: ABSENT }
    }

    pub fn uv(&self) -> Option<u32> {
        (self.uv != ABSENT).then_some(self.uv)
    }

    pub fn normal(&self) -> Option<u32> {
        (self.normal != ABSENT).then_some(self.normal)
    }

    /// Which attributes it has.
    fn form(&self) -> [bool; 2] {
        [self.uv != ABSENT, self.normal != ABSENT]
    }
}

/// Faces in a row that have the same material, smoothing and attributes.
#[derive(Default)]
pub struct Run {
    /// Its place among the materials.
    pub material: Option<usize>,
    pub smoothing: Smoothing,
    /// Each different one once. The polygons number these.
    pub corners: Vec<Corner>,
    pub polygons: Polygons,
}

#[derive(Default)]
pub struct Faces {
    pub runs: Vec<Run>,
    pub libraries: Vec<String>,
    pub materials: Vec<String>,
    pub has_smoothing: bool,
    /// For each material, the two ends of each line, end to end. A point is a line to itself.
    pub strokes: BTreeMap<Option<usize>, Vec<Corner>>,
    pub has_curves: bool,
}

#[derive(Default)]
struct FaceParser {
    faces: Faces,
    run: Run,
    material_numbers: HashMap<String, usize>,
    /// How many positions, texture coordinates and normals have come so far.
    counts: [u32; 3],
    /// For each position, the first of the run's corners to use it. It may be left from an earlier run.
    first_use: Vec<u32>,
    /// The run's other corners.
    other_uses: HashMap<Corner, u32>,
}

impl Faces {
    pub fn read(text: &str) -> Result<Self, String> {
        let (mut parser, mut corners, mut polygon) = (FaceParser::default(), Vec::new(), Vec::new());
        statements::for_each(text, |keyword, rest| parser.statement(keyword, rest, &mut corners, &mut polygon))?;
        parser.end_run();
        Ok(parser.faces)
    }
}

impl FaceParser {
    /// `corners` and `polygon` are only room to work in.
    #[inline]
    fn statement(
        &mut self,
        keyword: &str,
        rest: &str,
        corners: &mut Vec<Corner>,
        polygon: &mut Vec<u32>,
    ) -> Result<(), String> {
        match keyword {
            "v" => self.counts[0] += 1,
            "vt" => self.counts[1] += 1,
            "vn" => self.counts[2] += 1,
            "f" | "l" | "p" => {
                corners.clear();
                for word in words(rest) {
                    corners.push(self.corner(word).ok_or_else(|| damaged(keyword, rest))?);
                }
                if corners.iter().any(|corner| corner.position >= OUT_OF_RANGE) {
                    return Err(format!("a vertex index is out of range in `{keyword} {:.60}`", rest.trim()));
                }
                match keyword {
                    "f" => self.add_face(corners, polygon),
                    "l" => self.add_strokes(corners.windows(2).flatten()),
                    _ => self.add_strokes(corners.iter().flat_map(|corner| [corner, corner])),
                }
            }
            "s" => self.smooth(words(rest).next().unwrap_or_default()),
            "usemtl" => self.use_material(rest.trim()),
            "mtllib" if !rest.is_empty() => self.faces.libraries.push(rest.trim().to_owned()),
            "curv" | "surf" => self.faces.has_curves = true,
            _ => {}
        }
        Ok(())
    }

    fn corner(&self, word: &str) -> Option<Corner> {
        let mut indices = [ABSENT; 3];
        for (field, digits) in word.as_bytes().split(|&byte| byte == b'/').enumerate() {
            // Cinema 4D writes 0 for an attribute that a corner lacks.
            if !digits.is_empty() && (field == 0 || digits != b"0") {
                *indices.get_mut(field)? = index(digits, *self.counts.get(field)?)?;
            }
        }
        Some(Corner { position: indices[0], uv: indices[1], normal: indices[2] })
    }

    fn add_strokes<'a>(&mut self, ends: impl Iterator<Item = &'a Corner>) {
        let ends = ends.map(|corner| Corner::at(corner.position));
        self.faces.strokes.entry(self.run.material).or_default().extend(ends);
    }

    /// `polygon` is only room to work in.
    fn add_face(&mut self, corners: &[Corner], polygon: &mut Vec<u32>) {
        let [first, _, _, ..] = corners else { return };
        if self.run.corners.first().is_some_and(|other| other.form() != first.form()) {
            self.end_run();
        }
        self.first_use.resize(self.counts[0] as usize, 0);
        polygon.clear();
        polygon.extend(corners.iter().map(|&corner| self.number(corner)));
        self.run.polygons.push(polygon);
    }

    /// Its number in the run. Most positions have only one corner, which is found without hashing.
    fn number(&mut self, corner: Corner) -> u32 {
        let new = self.run.corners.len() as u32;
        let number = match self.first_use.get_mut(corner.position as usize) {
            Some(first) => match self.run.corners.get(*first as usize) {
                Some(known) if *known == corner => *first,
                Some(known) if known.position == corner.position => *self.other_uses.entry(corner).or_insert(new),
                _ => {
                    *first = new;
                    new
                }
            },
            None => *self.other_uses.entry(corner).or_insert(new),
        };
        if number == new {
            self.run.corners.push(corner);
        }
        number
    }

    fn smooth(&mut self, group: &str) {
        self.end_run();
        self.faces.has_smoothing = true;
        self.run.smoothing = match group.parse().unwrap_or(u32::from(group == "on")) {
            0 => Smoothing::Flat,
            number => Smoothing::Group(number),
        };
    }

    fn use_material(&mut self, name: &str) {
        let next = self.faces.materials.len();
        let number = *self.material_numbers.entry(name.to_owned()).or_insert(next);
        if number == next {
            self.faces.materials.push(name.to_owned());
        }
        if self.run.material != Some(number) {
            self.end_run();
            self.run.material = Some(number);
        }
    }

    fn end_run(&mut self) {
        if !self.run.polygons.is_empty() {
            let next = Run { material: self.run.material, smoothing: self.run.smoothing, ..Run::default() };
            self.faces.runs.push(std::mem::replace(&mut self.run, next));
            self.other_uses = HashMap::default();
        }
    }
}

/// The file counts from 1, or with a minus back from the `count` that have come so far. None if it is no number.
fn index(word: &[u8], count: u32) -> Option<u32> {
    let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    let mut number: u64 = 0;
    for digit in digits {
        number = number.saturating_mul(10).saturating_add(char::from(*digit).to_digit(10)?.into());
    }
    let from_zero = if word[0] == b'-' { u64::from(count).checked_sub(number) } else { number.checked_sub(1) };
    match from_zero {
        Some(index) if number > 0 => Some(index.min(OUT_OF_RANGE.into()) as u32),
        _ => Some(OUT_OF_RANGE),
    }
}
