//! Vec3's name resolution, type checker and lowering.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use vec3_frontend::{Goal, Language};

fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = str::from_utf8(bytes) else { return };
    vec3_fuzz::on_large_stack(|| drop(vec3_fuzz::compile(Language::Vec3, text, Goal::Types, false)));
});

fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let text = str::from_utf8(&bytes[..size]).ok().filter(|_| !seed.is_multiple_of(8));
    let Some(text) = text.and_then(|text| vec3_fuzz::mutate::mutate(text, max_size, seed)) else {
        return fuzzer_mutate(bytes, size, max_size);
    };
    bytes[..text.len()].copy_from_slice(text.as_bytes());
    text.len()
});
