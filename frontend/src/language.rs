//! The languages, and the extensions of their files.

use std::path::Path;

/// A language that the compiler reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// `.vec3`
    #[default]
    Vec3,
    /// `.fky`
    Funky,
    /// `.lilac`
    Lilac,
    /// `.tsl`
    Tile,
}

impl Language {
    /// The language that the file's extension stands for.
    pub fn of_file(path: &Path) -> Option<Language> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "vec3" => Some(Language::Vec3),
            "fky" => Some(Language::Funky),
            "lilac" => Some(Language::Lilac),
            "tsl" => Some(Language::Tile),
            _ => None,
        }
    }

    /// What a sentence calls it.
    pub fn name(self) -> &'static str {
        match self {
            Language::Vec3 => "Vec3",
            Language::Funky => "Funky",
            Language::Lilac => "Lilac",
            Language::Tile => "the tile language",
        }
    }
}
