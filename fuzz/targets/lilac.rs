//! Lilac, from bytes to the IR.

#![no_main]

use vec3_frontend::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vec3_fuzz::compile_dialect(Language::Lilac, bytes));
