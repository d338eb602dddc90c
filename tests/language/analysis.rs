//! The library's answers for editors. In these programs `‸` is the cursor.

use std::path::Path;

use libtest_mimic::Trial;
use vec3::analysis::{Analyser, Description, NameKind};
use vec3::{Compiler, Session, Source};
use vec3_frontend::{File, Files, Library};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("analysis":
        names_have_types,
        names_have_their_own_comments,
        definitions_follow_scopes,
        completion_offers_what_is_in_scope,
        completion_offers_members,
        completion_keeps_quiet,
        half_written_programs_have_answers,
        a_session_knows_its_entries,
        the_grammar_has_every_keyword,
        every_place_of_every_prefix_has_an_answer,
    )
}

const CURSOR: char = '‸';

fn split(marked: &str) -> (Source, usize) {
    (
        Source::from_text("main.vec3", marked.replace(CURSOR, "")),
        marked.find(CURSOR).expect("it has a cursor"),
    )
}

fn describe(marked: &str) -> Description {
    let (source, offset) = split(marked);
    Analyser::new().describe(&source, offset).unwrap().unwrap_or_else(|| panic!("no answer in: {marked}"))
}

fn complete(marked: &str) -> Vec<Description> {
    let (source, offset) = split(marked);
    Analyser::new().completions(&source, offset).unwrap()
}

fn offered(marked: &str) -> Vec<String> {
    complete(marked).into_iter().map(|each| each.name).collect()
}

fn names_have_types() {
    for (marked, signature) in [
        ("let ha‸lf = 1/2", "half : rational"),
        ("let half = 1/2\nhalf‸", "half : rational"),
        ("let f = (x: float) -> ‸x + 1", "x : float"),
        ("let x = 1\n{ let x = \"é\"; ‸x }", "x : string"),
        ("let p = {mass = 2.5}\np.ma‸ss", "mass : float"),
        ("{ma‸ss = 2.5}", "mass : float"),
        ("match Some('c') { Some(‸c) -> 1, None -> 0 }", "c : char"),
        ("So‸me(1)", "Some : (a) -> Option<a>"),
        ("let a = true\na‸&&a", "(&&) : (bool, bool) -> bool"),
        ("let (<+>) = (a: int, b: int) -> a\n1 <‸+> 2", "(<+>) : (int, int) -> int"),
        ("let x: Opt‸ion<int> = None", "type Option"),
        ("let m = import list\n‸m.flatten", "let m = import list"),
        ("let ‸x: any = 1", "x : any"),
    ] {
        assert_eq!(describe(marked).signature.as_deref(), Some(signature), "{marked}");
    }
    assert_eq!(describe("lo‸g(2, 8)").signature.unwrap().lines().count(), 2);
}

fn names_have_their_own_comments() {
    for (marked, words) in [
        ("/// Mine.\nlet id = 1\ni‸d", "Mine."),
        ("/// First.\nlet a = 1\nlet b = ‸a\n/// Second.\nlet a = 2", "First."),
        ("{\n/// Inner.\nlet a = 1\n‸a }", "Inner."),
        ("/// Shapes.\ntype S = Dot | Box(int)\nB‸ox(1)", "Shapes."),
        ("pri‸nt(1)", "Writes its arguments"),
        ("let same = id\nsa‸me", "Its argument, unchanged."),
        ("comp‸ose", "Needs `import higher`."),
    ] {
        assert!(describe(marked).documentation.is_some_and(|text| text.starts_with(words)), "{marked}");
    }
    assert_eq!(describe("let id = 1\ni‸d").documentation, None);
}

/// `·` marks the start of the definition.
fn definitions_follow_scopes() {
    for marked in [
        "let ·x = 1\nlet x = ‸x + 1",
        "let x = 1\nlet f = (·x) -> ‸x",
        "let ·x = 1\nlet f = (x) -> x\n‸x",
        "let rec f = (n) -> ‸g(n)\nlet rec ·g = (n) -> f(n)",
        "[‸k for ·k in [1..3]]",
        "type S = Dot | ·Box(int)\nmatch Dot { ‸Box(n) -> n, Dot -> 0 }",
        "type ·S = Dot\nlet s: ‸S = Dot",
        "let f = (x) -> x\nlet ·g = f\n‸g(1)",
    ] {
        let start = marked.replace(CURSOR, "").find('·');
        let definition = describe(&marked.replace('·', "")).definition;
        assert_eq!(definition.map(|place| place.range.start), start, "{marked}");
    }
    assert_eq!(describe("‸sum([1])").definition, None);
}

fn completion_offers_what_is_in_scope() {
    let all = complete("let early = 1\n{ let gone = 2; gone }\nlet f = (near: float) -> in‸\nlet late = 3");
    let find = |name: &str| all.iter().find(|each| each.name == name);
    assert_eq!(find("near").unwrap().signature.as_deref(), Some("near : float"));
    assert_eq!(find("input").unwrap().range, 62..64);
    for (name, kind) in [
        ("early", NameKind::Value),
        ("sum", NameKind::Function),
        ("None", NameKind::Constructor),
        ("match", NameKind::Keyword),
    ] {
        assert_eq!(find(name).map(|each| each.kind), Some(kind), "{name}");
    }
    for absent in ["gone", "late", "f", "Option", "+"] {
        assert_eq!(find(absent), None);
    }
    let types = offered("type Shape = Dot\nlet s: ‸");
    assert!(
        ["Shape", "float"].iter().all(|name| types.contains(&name.to_string()))
            && !types.contains(&"sum".into())
    );
    assert_eq!(offered("type S = Dot\nmatch Dot { D‸ }"), ["Dot", "None", "Some"]);
    assert!(offered("import ‸").contains(&"stats".into()));
}

fn completion_offers_members() {
    assert_eq!(offered("let r = {b = 1, a = {c = 2}}\nr.‸\nprint(1)"), ["a", "b"]);
    assert_eq!(offered("let r = [{b = 1, a = {c = 2}}]\nr[0].a.‸"), ["c"]);
    assert_eq!(offered("let f = (p) -> p.x + p.‸ + p.y"), ["x", "y"]);
    assert_eq!(offered("map([{mass = 1}], (p) -> p.m‸"), ["mass"]);
    let members = offered("let h = import higher\nh.‸");
    assert!(members.contains(&"compose".into()), "{members:?}");
    assert!(!members.iter().any(|name| name.starts_with('_') || name == "sum" || name == "let"));
}

fn completion_keeps_quiet() {
    for marked in
        ["// su‸", "/* ‸ */", "\"su‸\"", "let su‸", "let f = (su‸) -> 1", "1.‸", "nothing.‸", "import \"a‸\""]
    {
        assert_eq!(offered(marked), [""; 0], "{marked}");
    }
}

fn half_written_programs_have_answers() {
    for unfinished in [
        "let y = p.‸",
        "print(1, [p.‸",
        "let y = if p.‸",
        "let y = if true then 1 + p.‸",
        "match p.‸",
        "match Some(p) { Some(q) -> q.‸",
        "for q in [p] { print(q.‸",
        "with s = p while s.‸",
        "print(\"${p.‸}\")",
        "print(\"${p.‸",
        "let f = (n) -> {\n    let q = p\n    let z = * 2\n    q.‸",
        "let broken = (1 +\nlet r = {y = p.‸",
        "let s = \"open\n) p p\np.‸",
    ] {
        let marked = format!("let p = {{x = 1}}\n{unfinished}\nlet later = p.x\n");
        assert_eq!(offered(&marked), ["x"], "{marked}");
        let later = marked.replace(CURSOR, "").replace("later", "la‸ter");
        assert_eq!(describe(&later).signature.as_deref(), Some("later : int"), "{later}");
    }
}

fn a_session_knows_its_entries() {
    let mut session = Session::new(Compiler::new()).unwrap();
    session.run(Source::from_text("first", "/// A point.\nlet p = {x = 1.5}")).unwrap();
    let fields = session.completions(Source::from_text("second", "let q = p; q."), 13);
    assert_eq!(Vec::from_iter(fields.iter().map(|field| field.signature.as_deref())), [Some("x : float")]);
    let point = session.describe(Source::from_text("third", "p"), 0).unwrap();
    assert_eq!(
        (point.signature.unwrap(), point.documentation.unwrap()),
        ("p : {x: float}".into(), "A point.".into())
    );
    assert_eq!(session.describe(Source::from_text("fourth", "q"), 0), None);
}

fn the_grammar_has_every_keyword() {
    let grammar: serde_json::Value =
        serde_json::from_str(&crate::repository::read("editors/vscode/vec3.tmLanguage.json")).unwrap();
    let rules = grammar["repository"]["words"]["patterns"].as_array().unwrap();
    let lists = rules.iter().filter(|rule| rule["name"] != "support.type.vec3");
    let lists = lists.filter_map(|rule| rule["match"].as_str()?.strip_prefix(r"\b(?:")?.strip_suffix(r")\b"));
    let mut words: Vec<_> = lists.flat_map(|list| list.split('|')).collect();
    words.sort();
    let keywords = complete("‸").into_iter().filter(|each| each.kind == NameKind::Keyword);
    assert_eq!(Vec::from_iter(keywords.map(|each| each.name)), words);
}

const PROGRAMS: [&str; 6] = [
    "let m = import list\n/// π\nlet π = {x = 1/2, y: int = 2}\r\nprint(\"é${π.x}𝔸\", m.one, {π with x = 'c'})",
    "type T<a> = L | N(T<a>, a)\nlet rec f = (t: T<int>) -> match t { N(l, n) if n > 0 -> f(l), _ -> 0 }",
    "infixl 6 (<+>)\nlet (<+>) = (a, b) -> a\nlet v = [k <+> 1 for k in [1..3] if k > 1][0..1] /* c */",
    "let (a, {b}) = with s = (0, {b = 1}) for i in [1] { s }\nassert a == b, \"no\"\nif a > 0 then -a else 2/3^2",
    "export let g = (x: float): float { let async t = ${ x }; x if true else 1 : float }",
    "let h = (xs: [int; 2], r: {u: int, v: int}) -> match xs { [] -> r.u, x :: _ -> with n = x while n < 9 { n * 2 } }",
];

/// With the whole prelude to check for each answer, this would take minutes.
static SMALL_LIBRARY: Library = Library {
    prelude: &[("basics", "/// Prints.\nlet print = primitive.print")],
    dynamic: "",
    modules: &[("list", "let one = 1")],
    support: &[],
    funky: &[],
};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<File, String> {
        Err("there is no such file".to_owned())
    }

    fn has(&self, _: &Path) -> bool {
        false
    }
}

fn every_place_of_every_prefix_has_an_answer() {
    let ends = |text: &str| Vec::from_iter((0..=text.len()).filter(|&end| text.is_char_boundary(end)));
    for program in PROGRAMS {
        let mut described = 0;
        for prefix in ends(program).into_iter().map(|end| &program[..end]) {
            let mut session = vec3_frontend::Session::new(&SMALL_LIBRARY);
            let file =
                || File { path: "main.vec3".into(), identity: "main.vec3".into(), text: prefix.to_owned() };
            let mut ranges =
                Vec::from_iter(session.problems(file(), &NoFiles).into_iter().map(|each| each.range));
            for offset in ends(prefix) {
                let description = session.describe(file(), &NoFiles, offset);
                described += usize::from(description.is_some());
                for found in description.into_iter().chain(session.completions(file(), &NoFiles, offset)) {
                    assert!(
                        found.range.start <= offset && offset <= found.range.end,
                        "{found:?} in: {prefix}"
                    );
                    ranges.extend(found.definition.map(|place| place.range).into_iter().chain([found.range]));
                }
            }
            assert!(ranges.into_iter().all(|range| prefix.get(range).is_some()), "{prefix}");
        }
        assert!(described > program.len(), "{program}");
    }
}
