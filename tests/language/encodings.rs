//! Source as editors save it, and as it is pasted from a document.

use libtest_mimic::Trial;

use crate::command::{assert_prints, assert_stops};
use crate::sandbox::{Sandbox, VEC3, finish};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("encodings":
        every_language_and_its_imports,
        errors_keep_their_place,
        a_session_loads_and_is_piped,
        a_program_reads_its_input,
        funky_with_tabs_of_any_width,
        what_is_not_text_is_named,
    )
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect()
}

/// Each form of a text whose strings hold no space.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    vec![
        format!("\u{feff}{windows}").into(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        windows_1252(&windows.replace(' ', "\u{a0}")),
        text.replace("    ", "\t").trim_end().into(),
        text.replace(' ', "\u{202f}\u{200b}").into(),
        text.replace('\n', "\r").into(),
    ]
}

fn every_language_and_its_imports() {
    let programs = [
        ("vec3", "import \"b.vec3\" // é\nprint(é)\n", "let é =\n    \"5€\"\n", "5€\n"),
        (
            "fky",
            "module a with # é\n    import \"b.fky\"\n    main = é\n",
            "module b with\n    é = x\n        with x = \"5€\"\n",
            "5€\n",
        ),
        ("lilac", "import \"b.lilac\" # é\nmain:\n    print é\n", "é:\n    \"5€\"\n", "5€\n"),
        ("tsl", "é = 1 // €\n    é\n", "", "1\n"),
    ];
    let sandbox = Sandbox::new();
    for (extension, main, module, output) in programs {
        let name = format!("a.{extension}");
        for (main, module) in as_saved(main).into_iter().zip(as_saved(module)) {
            sandbox.write(&name, main);
            sandbox.write(&format!("b.{extension}"), module);
            assert_prints(sandbox.vec3(&[&name, "--backend", "vm", "-O0"]), output);
        }
    }
}

fn errors_keep_their_place() {
    let sandbox = Sandbox::new();
    for (text, place) in [("é\n", "main.vec3:1:1"), ("// é\n\nprint(\"é\",oops)\n", "main.vec3:3:11")] {
        for bytes in as_saved(text) {
            sandbox.write("main.vec3", bytes);
            assert_stops(sandbox.vec3(&["check", "main.vec3"]), 3, &format!("{place}\n"));
        }
    }
}

fn a_session_loads_and_is_piped() {
    let sandbox = Sandbox::new();
    let (script, module) = (":load b.vec3\nprint(é ++\n    \"€\")\n", "let é =\n    \"é\"\n");
    // A pipe's lines end in LF, and commands are typed.
    for (script, module) in as_saved(script).into_iter().take(6).cycle().zip(as_saved(module)) {
        sandbox.write("script", script);
        sandbox.write("b.vec3", module);
        let mut session = sandbox.command("sh");
        assert_prints(finish(session.args(["-c", "\"$0\" repl --backend vm <script", VEC3]), ""), "é€\n");
    }
}

fn a_program_reads_its_input() {
    let sandbox = Sandbox::new();
    sandbox.write("input", b"\xef\xbb\xbf12\r\ncaf\xe9\r\n");
    let script = "\"$0\" eval '(input() : int, input())' <input";
    assert_prints(finish(sandbox.command("sh").args(["-c", script, VEC3]), ""), "(12, \"café\")\n");
}

fn funky_with_tabs_of_any_width() {
    let sandbox = Sandbox::new();
    let run = |text: &str| {
        sandbox.write("a.fky", format!("module a with\n{text}"));
        sandbox.vec3(&["a.fky", "--backend", "vm"])
    };
    for width in [2, 4, 8] {
        let text = "    main = x + y\n        with x = 1\n             y = 2\n";
        assert_prints(run(&text.replace(&" ".repeat(width), "\t")), "3\n");
    }
    // The last line defines the local `x` if a tab is 8 wide, and the outer one if it is 4.
    let unclear = "    main = x\n     with\n        y = 1\n\tx = 2\n";
    assert_stops(run(unclear), 3, "depends on how wide a tab is");
}

fn what_is_not_text_is_named() {
    let sandbox = Sandbox::new();
    let files: [(&[u8], &str); 4] = [
        (b"// \xc3\xa9\n// caf\xe9\n", "it is partly UTF-8, but line 2 is not"),
        (b"\xff\xfe1\0\n", "it is damaged UTF-16"),
        (b"PK\x03\x04", "it is a document or an archive, not text: save it as plain text"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", "it is not text"),
    ];
    for (bytes, reason) in files {
        sandbox.write("b.vec3", bytes);
        assert_stops(sandbox.vec3(&["b.vec3"]), 2, &format!("cannot read `b.vec3`: {reason}"));
        assert_stops(
            sandbox.vec3(&["eval", "import \"b.vec3\""]),
            3,
            &format!("cannot import `b.vec3`: {reason}"),
        );
    }
}
