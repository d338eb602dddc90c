//! Layout goes by columns, and a file does not say how wide its editor showed a tab.
//!
//! So a text with tabs is read at each usual width. Those at which it parses must agree.

use super::fixity::Fixities;
use super::lexer::LEXICON;
use super::{RULES, parser};
use crate::diagnostic::Diagnostic;
use crate::dialects::Parsed;
use crate::dialects::curried::listing;
use crate::dialects::curried::tree::Module;
use crate::dialects::cursor::{Cursor, fail};
use crate::source::{FileId, Span};

const WIDTHS: [u32; 3] = [2, 4, 8];

pub fn parse(file: FileId, text: &str, is_entry: bool, fixities: &mut Fixities) -> Parsed<Module> {
    let Some(tab) = text.find('\t') else {
        return parser::parse(Cursor::new(&LEXICON, file, text)?, is_entry, fixities);
    };
    let (mut readings, mut errors) = (Vec::new(), Vec::new());
    for width in WIDTHS {
        let mut own = fixities.clone();
        match parser::parse(Cursor::with_tabs_of(width, &LEXICON, file, text)?, is_entry, &mut own) {
            Ok(module) => readings.push((listing(&RULES, &module), module, own)),
            Err(error) => errors.push(error),
        }
    }
    let Some((meaning, module, changed)) = readings.pop() else {
        // The width that gets furthest is likely the author's.
        return Err(errors.into_iter().max_by_key(|error| error.span.start).expect("every width has failed"));
    };
    if readings.iter().any(|(other, ..)| *other != meaning) {
        let span = Span { file, start: tab as u32, end: tab as u32 + 1 };
        let error = Diagnostic::error(span, "what this file means depends on how wide a tab is");
        return fail(error.label("its first tab").help("indent with spaces, or with tabs alone"));
    }
    *fixities = changed;
    Ok(module)
}
