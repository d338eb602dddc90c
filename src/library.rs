//! The prelude and the standard library, which are part of the binary.

use vec3_frontend::Library;

macro_rules! embed {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".vec3")))),*]
    };
}

pub const LIBRARY: Library = Library {
    prelude: embed!("prelude": "basics", "numbers", "analytic", "lists", "vectors", "algebra", "text", "calculus", "pictures"),
    dynamic: include_str!("../prelude/internal/dynamic.vec3"),
    modules: embed!("stdlib": "bits", "dict", "grid", "higher", "io", "list", "math", "matrices", "numerics", "random", "stats", "stream", "string"),
};
