//! `vec3 lsp`, driven over its standard streams as an editor would.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use libtest_mimic::Trial;
use serde_json::{Value, json};

use crate::sandbox::{PATIENCE, Sandbox, VEC3, wait};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("lsp":
        keeps_to_the_life_cycle,
        counts_utf16_columns_and_all_line_endings,
        reports_warnings_and_related_places,
        reads_unsaved_imports,
        finds_definitions_in_files_on_disk,
        checks_the_dialects,
        survives_malformed_messages,
        survives_malformed_programs,
    )
}

struct Editor {
    sandbox: Sandbox,
    server: Child,
    inbox: Receiver<Value>,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ").expect("only messages are written");
    Some(serde_json::from_reader(output.take(length.parse().unwrap())).expect("a message is JSON"))
}

fn at(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": at(line, start), "end": at(line, end)})
}

impl Editor {
    fn start() -> Editor {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(VEC3);
        let mut server = command
            .arg("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut output, (sender, inbox)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(
            move || while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {},
        );
        Editor { sandbox, server, inbox }
    }

    fn initialised() -> Editor {
        let mut editor = Editor::start();
        editor.request("initialize", json!({"capabilities": {}}));
        editor.notify("initialized", json!({}));
        editor
    }

    /// `name` is spelt as in a URI.
    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.sandbox.path(name).display())
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).expect("the server is listening");
    }

    fn send(&mut self, body: impl AsRef<[u8]>) {
        self.write(
            &[format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat(),
        );
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": parameters}).to_string());
    }

    fn next(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.inbox.recv_timeout(PATIENCE).expect("the server answers"))
            .find(is_wanted)
            .unwrap()
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(
            json!({"jsonrpc": "2.0", "id": method, "method": method, "params": parameters}).to_string(),
        );
        self.next(|message| message["id"] == method)
    }

    fn ask(&mut self, question: &str, name: &str, position: Value) -> Value {
        let parameters = json!({"textDocument": {"uri": self.uri(name)}, "position": position});
        let response = self.request(&format!("textDocument/{question}"), parameters);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    fn diagnostics(&self, name: &str) -> Value {
        self.next(|message| message["params"]["uri"] == self.uri(name))["params"]["diagnostics"].take()
    }

    fn open(&mut self, name: &str, text: &str) -> Value {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": self.uri(name), "version": 1, "text": text}}),
        );
        self.diagnostics(name)
    }

    fn change(&mut self, name: &str, changes: Value) -> Value {
        let document = json!({"uri": self.uri(name), "version": 2});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
        self.diagnostics(name)
    }

    fn finish(mut self) {
        assert_eq!(self.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
        assert_eq!(self.request("textDocument/hover", json!({}))["error"]["code"], -32600);
        self.notify("exit", Value::Null);
        assert_eq!(wait(self.server).code(), Some(0));
    }
}

#[track_caller]
fn assert_says(text: &Value, words: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(words)), "`{words}` is not in {text}");
}

fn keeps_to_the_life_cycle() {
    let mut editor = Editor::start();
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    assert_eq!(editor.request("initialize", json!({}))["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(editor.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    editor.finish();

    let mut editor = Editor::initialised();
    editor.write(b"Content-Length: 100\r\n\r\n{");
    drop(editor.server.stdin.take());
    assert_eq!(wait(editor.server).code(), Some(1));
}

fn counts_utf16_columns_and_all_line_endings() {
    let mut editor = Editor::initialised();
    let errors = editor
        .open("a.vec3", "// é\r\nlet s = \"😀\"; let 𝛼 = {größe = 1.5}\rprint(\"😀é\", 𝛼.größe, größ)\n");
    assert_eq!((&errors[0]["range"], &errors[0]["severity"]), (&range(2, 23, 27), &json!(1)));
    assert_says(&errors[0]["message"], "unknown name `größ`");

    let hover = editor.ask("hover", "a.vec3", at(2, 17));
    assert_eq!(hover["range"], range(2, 16, 21));
    assert_eq!(hover["contents"]["value"], "```vec3\ngröße : float\n```");
    assert_eq!(
        editor.ask("definition", "a.vec3", at(2, 14)),
        json!({"uri": editor.uri("a.vec3"), "range": range(1, 18, 20)})
    );
    let items = editor.ask("completion", "a.vec3", at(2, 19));
    let edit = json!({"range": range(2, 16, 19), "newText": "größe"});
    assert_eq!(items, json!([{"label": "größe", "kind": 5, "detail": "größe : float", "textEdit": edit}]));
    assert_eq!(editor.ask("hover", "a.vec3", at(0, 99)), Value::Null);

    let changes = json!([{"range": range(2, 7, 9), "text": ""}, {"range": range(2, 21, 25), "text": "s"}]);
    assert_eq!(editor.change("a.vec3", changes), json!([]));
    assert_eq!(editor.change("a.vec3", json!([{"text": "\r\n(1"}]))[0]["range"], range(1, 0, 1));
    editor.finish();
}

fn reports_warnings_and_related_places() {
    let mut editor = Editor::initialised();
    let found = editor.open("a.vec3", "{ let unused = 1 }\nlet f = (x, x) -> x\n");
    assert_says(&found[0]["message"], "is bound twice\nhelp: give each part");
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"], range(1, 9, 10));
    assert_eq!((&found[1]["severity"], &found[1]["range"]), (&json!(2), &range(0, 6, 12)));
    editor.finish();
}

fn reads_unsaved_imports() {
    let mut editor = Editor::initialised();
    editor.sandbox.write("my lib/é.vec3", "let old = 1\n");
    let (library, main) = ("my%20lib/%c3%a9.vec3", "import list\nlet m = import \"my lib/é.vec3\"\nm.new\n");
    assert_says(&editor.open("main.vec3", main)[0]["message"], "has no name `new`");

    assert_eq!(editor.open(library, "\n/// Fresh.\nlet new = 1/2\n"), json!([]));
    assert_eq!(editor.diagnostics("main.vec3"), json!([]));
    assert_says(
        &editor.ask("hover", "main.vec3", at(2, 2))["contents"]["value"],
        "new : rational\n```\n\nFresh.",
    );
    assert_eq!(
        editor.ask("definition", "main.vec3", at(2, 2)),
        json!({"uri": editor.uri(library), "range": range(2, 4, 7)})
    );

    editor.change(library, json!([{"text": "let new = oops"}]));
    let errors = editor.diagnostics("main.vec3");
    assert_eq!(errors[0]["range"], range(1, 0, 30));
    assert_says(&errors[0]["message"], "line 1: unknown name `oops`");
    assert_eq!(
        errors[0]["relatedInformation"][0]["location"],
        json!({"uri": editor.uri(library), "range": range(0, 10, 14)})
    );

    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri(library)}}));
    assert_eq!(editor.diagnostics(library), json!([]));
    assert_says(&editor.diagnostics("main.vec3")[0]["message"], "has no name `new`");

    editor.open("never-saved.vec3", "let one = 1");
    assert_eq!(editor.open("my%20lib/user.vec3", "import \"../never-saved.vec3\"\none"), json!([]));
    editor.finish();
}

fn finds_definitions_in_files_on_disk() {
    let mut editor = Editor::initialised();
    editor.sandbox.write("a b.vec3", "\u{feff}/* 😀 */ let far = 1\r\n");
    editor.sandbox.write("sub/main.vec3", "");
    assert_eq!(editor.open("sub/main.vec3", "import \"../a b.vec3\"\nfar + sum([1])"), json!([]));
    let uri = editor.uri("a%20b.vec3");
    assert_eq!(
        editor.ask("definition", "sub/main.vec3", at(1, 0)),
        json!({"uri": uri, "range": range(0, 13, 16)})
    );
    assert_eq!(
        editor.ask("definition", "sub/main.vec3", at(0, 10)),
        json!({"uri": uri, "range": range(0, 0, 0)})
    );
    assert_eq!(editor.ask("definition", "sub/main.vec3", at(1, 7)), Value::Null);
    editor.finish();
}

fn checks_the_dialects() {
    let mut editor = Editor::initialised();
    for (name, text, place, words) in [
        ("a.fky", "module a with\n  main = oops\n", range(1, 9, 13), "unknown name `oops`"),
        ("a.lilac", "main: 1 + ) 2\n", range(0, 10, 11), "SyntaxError"),
        ("a.tsl", "tile = oops;\n", range(0, 7, 11), "unknown name `oops`"),
    ] {
        let errors = editor.open(name, text);
        assert_eq!(errors[0]["range"], place);
        assert_says(&errors[0]["message"], words);
        assert_eq!(editor.ask("hover", name, place["start"].clone()), Value::Null);
    }
    assert_eq!(editor.change("a.fky", json!([{"range": range(1, 9, 13), "text": "1"}])), json!([]));
    editor.finish();
}

fn survives_malformed_messages() {
    let mut editor = Editor::initialised();
    editor.open("a.vec3", "let x = 1");
    let refusal = |editor: &Editor| {
        editor.next(|message| message.get("id") == Some(&Value::Null))["error"]["code"].take()
    };
    let deep = "[".repeat(10_000);
    for (body, code) in [
        (&b"{\"id\": 1,"[..], -32700),
        (b"\xff\xfe", -32700),
        (b"", -32700),
        (deep.as_bytes(), -32700),
        (b"[1, 2, 3, 4]", -32600),
        (br#"{"id": 1.5, "method": "shutdown"}"#, -32600),
    ] {
        editor.send(body);
        assert_eq!(refusal(&editor), code);
    }
    for header in ["Content-Length: many", "Content-Length: 99999999999999", "Hello"] {
        editor.write(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_eq!(refusal(&editor), -32700);
        assert_says(&editor.ask("hover", "a.vec3", at(0, 4))["contents"]["value"], "x : int");
    }

    let document = json!({"uri": editor.uri("a.vec3")});
    for parameters in [
        json!(7),
        json!({"textDocument": {"uri": "file:///not/open.vec3"}, "position": at(0, 0)}),
        json!({"textDocument": document, "position": {"line": -1, "character": 0}}),
        json!({"textDocument": document, "contentChanges": [{"text": "gone"}, {"range": range(0, 3, 1), "text": ""}]}),
    ] {
        editor.notify("textDocument/didOpen", parameters.clone());
        editor.notify("textDocument/didChange", parameters.clone());
        assert_eq!(editor.request("textDocument/hover", parameters)["error"]["code"], -32602);
    }
    assert_says(&editor.ask("hover", "a.vec3", at(0, 4))["contents"]["value"], "x : int");

    let item = json!({"uri": editor.uri("half.vec3"), "text": "(\"HALF\", oops)"});
    let message = json!({"method": "textDocument/didOpen", "params": {"textDocument": item}});
    editor.send(message.to_string().replace("HALF", r"\ud83d\ud83d\ude00"));
    assert_eq!(editor.diagnostics("half.vec3")[0]["range"], range(0, 8, 12));
    editor.finish();
}

fn survives_malformed_programs() {
    let mut editor = Editor::initialised();
    assert!(editor.sandbox.command("mkfifo").arg("pipe.vec3").status().unwrap().success());
    for (text, words) in [
        ("import \"a.vec3\"".to_owned(), "cycle"),
        ("import \"pipe.vec3\"".to_owned(), "not an ordinary file"),
        ("(".repeat(5_000), "nested more than"),
        ("if ".repeat(5_000), "nested more than"),
        ("\0 ) ] \"${ '".repeat(500), "unexpected character"),
    ] {
        assert_says(&editor.open("a.vec3", &text)[0]["message"], words);
        assert!(editor.ask("completion", "a.vec3", at(0, 1)).is_array());
        editor.ask("hover", "a.vec3", at(9, 9));
    }
    editor.finish();
}
