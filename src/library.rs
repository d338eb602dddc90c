//! The prelude and the standard library, which are part of the binary.

use vec3_frontend::Library;

macro_rules! embed {
    (files in $folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name)))),*]
    };
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".vec3")))),*]
    };
}

pub const LIBRARY: Library = Library {
    prelude: embed!("prelude": "basics", "numbers", "analytic", "lists", "vectors", "algebra", "text", "calculus", "pictures"),
    dynamic: include_str!("../prelude/internal/dynamic.vec3"),
    modules: embed!("stdlib": "bits", "dict", "grid", "higher", "io", "list", "math", "matrices", "numerics", "random", "stats", "stream", "string"),
    support: embed!("stdlib/dialects": "number", "small", "value", "funky", "lilac", "tile", "tile_picture", "tile_library"),
    funky: embed!(files in "stdlib/dialects/funky": "stdlib.fky", "math.fky", "logic.fky", "string.fky", "intlist.fky", "lists.fky", "random.fky", "dict.fky"),
};
