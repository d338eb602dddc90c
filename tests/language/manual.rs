//! Runs each block of the README and the docs that is in Vec3 or a dialect.
//!
//! An `output` block right after it is all that it prints, and an `error` block its whole message.

use std::path::PathBuf;

use libtest_mimic::Trial;

use crate::case::Case;
use crate::mode::DEFAULT;
use crate::repository;

struct Block {
    line: usize,
    language: String,
    text: String,
    /// Whether only blank lines part it from the block before.
    is_attached: bool,
}

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for path in repository::files("docs", "md").into_iter().chain([PathBuf::from("README.md")]) {
        let mut blocks = blocks(&repository::read(&path)).into_iter().peekable();
        while let Some(block) = blocks.next() {
            let place = format!("{}:{}", path.display(), block.line);
            assert!(!matches!(&*block.language, "output" | "error"), "{place} follows no `vec3` block");
            let extension = match &*block.language {
                "vec3" => "",
                "funky" => ".fky",
                "lilac" => ".lilac",
                "tile" => ".tsl",
                _ => continue,
            };
            let mut attached =
                |language| blocks.next_if(|next| next.is_attached && next.language == language);
            let mut case = Case::new(&format!("{place}{extension}"), &block.text);
            case.prints = attached("output").map(|output| output.text).unwrap_or_default();
            match attached("error") {
                Some(error) => trials.push(failing(case, error.text)),
                None => trials.extend(case.trials("manual")),
            }
        }
    }
    trials
}

fn failing(case: Case, message: String) -> Trial {
    Trial::test(format!("manual: {}", case.name), move || {
        let outcome = DEFAULT.execute(&case);
        assert_eq!((outcome.stdout, outcome.stderr), (case.prints, message));
        assert!(matches!(outcome.code, Some(1 | 3)));
        Ok(())
    })
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut is_attached) = (Vec::new(), false);
    let mut lines = page.lines().zip(1..);
    while let Some((text, line)) = lines.next() {
        if let Some(language) = text.strip_prefix("```") {
            let inside = lines.by_ref().map(|(text, _)| text).take_while(|text| *text != "```");
            let text = inside.flat_map(|text| [text, "\n"]).collect();
            blocks.push(Block { line, language: language.to_owned(), text, is_attached });
            is_attached = true;
        } else if !text.is_empty() {
            is_attached = false;
        }
    }
    blocks
}
