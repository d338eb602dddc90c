//! `vec3 notebook`, on the terminal and as a PDF.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::Stdio;

use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process};
use vec3::notebook::{Cell, CellKind, Notebook};

use crate::notebook_format::VERSION_1_0;
use crate::repository;
use crate::sandbox::{Outcome, Sandbox, VEC3, finish, wait};

const BOOK: &str = "book.vec3nb";
const TO_PDF: [&str; 4] = ["notebook", BOOK, "--pdf", "book.pdf"];

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("notebooks":
        cells_share_a_session,
        a_failing_cell_does_not_lose_the_rest,
        imports_are_beside_the_notebook,
        nothing_of_the_users_is_overwritten,
        a_flood_is_cut_short,
        ctrl_c_leaves_the_old_pdf,
    );
    let with_poppler = crate::trials_of!("notebooks (needs poppler-utils)":
        the_pdf_has_each_cell_with_its_results,
        long_cells_wrap_and_break_across_pages,
        the_example_is_drawn_in_colour,
    );
    trials.extend(with_poppler.into_iter().map(|trial| trial.with_ignored_flag(true)));
    trials
}

/// A cell that starts with `#` is text.
fn sandbox_with(cells: &[&str]) -> Sandbox {
    let kind = |content: &str| if content.starts_with('#') { CellKind::Text } else { CellKind::Code };
    let mut notebook = Notebook::default();
    notebook.cells.extend(cells.iter().map(|&content| Cell::new(kind(content), content)));
    let sandbox = Sandbox::new();
    sandbox.write(BOOK, notebook.to_json());
    sandbox
}

fn cells_share_a_session() {
    let (sandbox, text) = (Sandbox::new(), repository::read(VERSION_1_0));
    sandbox.write(BOOK, &text);
    let expected = "[1] let x = 3\nx : int = 3\n\nHalf a turn is π, and ∑ adds.\n\n\
        [3] let f = (t) -> t^2 + x\n    print(\"f(2) is\", f(2))\n";
    for arguments in [&["notebook", BOOK][..], &[BOOK, "--backend", "vm"]] {
        let Outcome { code, stdout, stderr } = sandbox.vec3(arguments);
        assert_eq!((code, &*stderr), (Some(0), ""));
        assert!(stdout.starts_with(expected) && stdout.contains("\nf(2) is 7\n"), "{stdout}");
    }
    assert_eq!(repository::read(sandbox.path(BOOK)), text);
}

fn a_failing_cell_does_not_lose_the_rest() {
    let runs: [(&[&str], _, _, _); 4] = [
        (&["let x = 20", "let x = head([x][1..])", "y", "x * 37"], 1, true, "book.vec3nb[3]:1:1"),
        (&["let x = 20", "y", "1 / (x - x)", "x * 37"], 3, true, "book.vec3nb[3]:1:1"),
        (&["let x = 20", "y", "exit(7)", "x * 37"], 7, false, "book.vec3nb[2]:1:1"),
        (&["let x = 20", "y", "exit(0)", "x * 37"], 3, false, "book.vec3nb[2]:1:1"),
    ];
    for (cells, expected, reaches_the_end, place) in runs {
        let sandbox = sandbox_with(cells);
        let Outcome { code, stdout, stderr } = sandbox.vec3(&["notebook", BOOK]);
        assert_eq!((code, stdout.contains("740")), (Some(expected), reaches_the_end), "{stdout}{stderr}");
        assert!(stderr.contains(place), "{stderr}");

        let exported = sandbox.vec3(&TO_PDF);
        assert_eq!((exported.code, &*exported.stdout, exported.stderr), (code, "", stderr));
        assert!(fs::read(sandbox.path("book.pdf")).expect("there is a PDF").starts_with(b"%PDF"));
    }
}

fn imports_are_beside_the_notebook() {
    let sandbox = sandbox_with(&["import \"half.vec3\"", "half(42)"]);
    sandbox.write("course/half.vec3", "let half = (n) -> n / 2");
    fs::rename(sandbox.path(BOOK), sandbox.path("course/book.vec3nb")).expect("it can be moved");
    let outcome = sandbox.vec3(&["notebook", "course/book.vec3nb"]);
    assert!(outcome.stdout.ends_with("21 : int\n"), "{outcome:?}");
}

fn nothing_of_the_users_is_overwritten() {
    let sandbox = sandbox_with(&["1"]);
    sandbox.write("newer.vec3nb", r#"{"Version": "2.0"}"#);
    sandbox.write("old.pdf", "old");
    symlink(BOOK, sandbox.path("link.pdf")).expect("a link can be made");
    let contents = || [BOOK, "newer.vec3nb", "old.pdf"].map(|name| repository::read(sandbox.path(name)));
    let before = contents();
    for (file, output, words) in [
        (BOOK, "./book.vec3nb", "the notebook itself"),
        (BOOK, "link.pdf", "the notebook itself"),
        (BOOK, "newer.vec3nb", "a source file"),
        (BOOK, "nowhere/book.pdf", "its folder does not exist"),
        ("newer.vec3nb", "old.pdf", "version 2.0"),
    ] {
        let outcome = sandbox.vec3(&["notebook", file, "--pdf", output]);
        assert!(outcome.code == Some(2) && outcome.stderr.contains(words), "{outcome:?}");
        assert_eq!(contents(), before);
    }
}

fn a_flood_is_cut_short() {
    let sandbox = sandbox_with(&["for i in [1..100000] { print(i) }", "# 数"]);
    let Outcome { code, stderr, .. } = sandbox.vec3(&TO_PDF);
    assert_eq!(code, Some(0));
    assert!(stderr.contains("cell 1 showed 100000 lines") && stderr.contains("fonts lack '数'"), "{stderr}");
    assert!(fs::metadata(sandbox.path("book.pdf")).expect("there is a PDF").len() < 200_000);
}

fn ctrl_c_leaves_the_old_pdf() {
    let sandbox = sandbox_with(&["unknown", "with i = 0 while true { i }"]);
    sandbox.write("book.pdf", "old");
    let mut child = sandbox.command(VEC3).args(TO_PDF).stderr(Stdio::piped()).spawn().expect("vec3 starts");
    let mut messages = BufReader::new(child.stderr.take().expect("it is piped")).lines();
    assert!(messages.next().is_some(), "the first cell fails");
    kill_process(Pid::from_child(&child), Signal::INT).expect("it is running");
    assert_eq!(wait(child).code(), Some(130));
    assert_eq!(repository::read(sandbox.path("book.pdf")), "old");
}

fn poppler(sandbox: &Sandbox, tool: &str, arguments: &[&str]) -> String {
    let Outcome { code, stdout, stderr } = finish(sandbox.command(tool).args(arguments), "");
    assert_eq!((code, &*stderr), (Some(0), ""));
    stdout
}

/// What lies beyond a page's right margin is left out.
fn text_of_pdf(sandbox: &Sandbox) -> String {
    poppler(
        sandbox,
        "pdftotext",
        &["-layout", "-x", "0", "-y", "0", "-W", "540", "-H", "842", "book.pdf", "-"],
    )
}

fn the_pdf_has_each_cell_with_its_results() {
    let sandbox = sandbox_with(&[
        "# Grüße\n∀ε ∃δ: ∫ ≤ ∑ √π ∈ ℝ",
        "let θ = 6 * 7",
        "print(θ + 1); plotFunc(\"α\" ++ \"β\", sin); print(θ + 2); θ / (θ - θ)",
        "θ + 3",
    ]);
    assert_eq!(sandbox.vec3(&TO_PDF).code, Some(1));
    let text = text_of_pdf(&sandbox);
    let parts =
        ["Grüße", "∀ε ∃δ: ∫ ≤ ∑ √π ∈ ℝ", "θ : int = 42", "43", "αβ", "44", "division by zero", "45 : int"];
    parts
        .iter()
        .fold(&*text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("{part}: {text}")).1);
    // Two lines of headings, and no picture made of pixels.
    assert_eq!(poppler(&sandbox, "pdfimages", &["-list", "book.pdf"]).lines().count(), 2);
}

fn long_cells_wrap_and_break_across_pages() {
    let prose = format!("#{}", " word".repeat(300));
    let sandbox =
        sandbox_with(&[&prose, &format!("// {}", "Q".repeat(500)), "for i in [1..150] { print(-i) }"]);
    assert_eq!(sandbox.vec3(&TO_PDF).code, Some(0));
    let text = text_of_pdf(&sandbox);
    assert_eq!((text.matches("word").count(), text.matches('Q').count()), (300, 500));
    let numbers = Vec::from_iter(text.lines().filter_map(|line| line.trim().parse::<i32>().ok()));
    assert_eq!(numbers, Vec::from_iter((-150..0).rev()));
    assert!(text.replace(' ', "").contains("\n5/5\n"), "{text}");
}

fn the_example_is_drawn_in_colour() {
    let sandbox = Sandbox::new();
    sandbox.write(BOOK, repository::read("examples/pendulum.vec3nb"));
    let outcome = sandbox.vec3(&TO_PDF);
    assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""));
    poppler(&sandbox, "pdftoppm", &["-singlefile", "-r", "200", "book.pdf", "page"]);
    let pixels = fs::read(sandbox.path("page.ppm")).expect("there is a page");
    let (keyword, curve) = ([0x7a, 0x2f, 0xb5], [0x00, 0x72, 0xb2]);
    for colour in [keyword, curve] {
        assert!(pixels.rchunks(3).filter(|&pixel| pixel == colour).count() > 100, "{colour:x?}");
    }
}
