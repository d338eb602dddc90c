//! The embedded fonts, and a glyph for each character. There is no shaping: mathematics needs none.

use std::collections::HashMap;

use krilla::text::{Font, GlyphId};
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};
use vec3_figures::Colour;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Face {
    Regular,
    Bold,
    Mono,
}

const FACES: [Face; 3] = [Face::Regular, Face::Bold, Face::Mono];

#[derive(Clone, Copy)]
pub struct Glyph {
    pub face: Face,
    pub id: GlyphId,
    /// As a share of the font's size.
    pub advance: f32,
}

#[derive(Clone, Copy)]
pub struct Letter {
    pub character: char,
    pub glyph: Glyph,
    pub colour: Colour,
}

pub fn width(letters: &[Letter], size: f32) -> f32 {
    letters.iter().map(|letter| letter.glyph.advance).sum::<f32>() * size
}

pub struct Fonts {
    faces: [(FontRef<'static>, Font); 3],
    known: HashMap<(Face, char), Glyph>,
}

impl Fonts {
    pub fn new() -> Fonts {
        let faces = FACES.map(|face| {
            let data = match face {
                Face::Regular => dejavu::sans::regular(),
                Face::Bold => dejavu::sans::bold(),
                Face::Mono => dejavu::sans_mono::regular(),
            };
            FontRef::new(data).ok().zip(Font::new(data.into(), 0)).expect("the embedded fonts are sound")
        });
        Fonts { faces, known: HashMap::new() }
    }

    pub fn font(&self, face: Face) -> Font {
        self.faces[face as usize].1.clone()
    }

    /// What one face lacks is taken from another.
    pub fn letter(&mut self, face: Face, character: char, colour: Colour) -> Letter {
        let character = if character.is_control() { char::REPLACEMENT_CHARACTER } else { character };
        let glyph = *self.known.entry((face, character)).or_insert_with(|| {
            let find = |face: Face| Some((face, self.faces[face as usize].0.charmap().map(character)?));
            let (face, id) =
                [face].into_iter().chain(FACES).find_map(find).unwrap_or((face, skrifa::GlyphId::NOTDEF));
            let metrics = self.faces[face as usize].0.glyph_metrics(Size::unscaled(), LocationRef::default());
            let advance =
                metrics.advance_width(id).unwrap_or(0.0) / self.faces[face as usize].1.units_per_em();
            Glyph { face, id: GlyphId::new(id.to_u32()), advance }
        });
        Letter { character, glyph, colour }
    }

    pub fn letters(&mut self, face: Face, text: &str, colour: Colour) -> Vec<Letter> {
        text.chars().map(|character| self.letter(face, character, colour)).collect()
    }

    pub fn missing(&self) -> Vec<char> {
        let lacking = self.known.iter().filter(|(_, glyph)| glyph.id.to_u32() == 0);
        let mut characters = Vec::from_iter(lacking.map(|(&(_, character), _)| character));
        characters.sort_unstable();
        characters.dedup();
        characters
    }
}
