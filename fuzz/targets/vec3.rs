//! The decoding of source, and Vec3's lexer and parser.

#![no_main]

use vec3_frontend::Language;
use vec3_frontend::source::Sources;
use vec3_frontend::syntax;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // An editor hands its text over as it is, with any line endings.
    let text = String::from_utf8(bytes.to_vec()).or_else(|_| vec3_files::read_source(bytes));
    let Ok(text) = text else { return };
    vec3_fuzz::check_highlights(Language::Vec3, &text);
    vec3_fuzz::on_large_stack(|| {
        let (parsed, mut sources) = (vec3_fuzz::parse(&text), Sources::default());
        sources.add("main".to_owned(), text, false);
        vec3_fuzz::check_diagnostics(&parsed.diagnostics, &sources);
        assert_eq!(syntax::dump_tree(&parsed.statements).is_empty(), parsed.statements.is_empty());
    });
});
