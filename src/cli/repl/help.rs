//! What `:help` says.

use vec3::{Language, Session, Source};

const INTRODUCTION: &str =
    "Type an expression or a definition. An entry that is not finished goes on in the next line.";

const VEC3: &str = "
  let f = (x) -> x^2 + 1                     a function; `let rec` if it calls itself
  [1, 2, 3] * 2 + [0.5, 0, 1]                vectors work element by element
  [k^2 for k in [1..9] if k % 2 == 1]        a comprehension
  with s = 0 for k in [1..4] { s + 1/1 / k } a loop with a state
  match xs { [] -> 0, x :: _ -> x }          patterns
  import list                                the standard library
";

const FUNKY: &str = "
  double x = x + x                           a function; its equations may come one at a time
  sign n given n < 0 = -1 given True = 1     guards
  newtype Shape = Box Integer Integer | Dot  a data type
  match Box 2 3 on Box w h -> w * h          patterns
  import \"intlist.fky\"                       the standard library
";

const LILAC: &str = "
  add: ( fn x -> ( fn y -> x + y ))          a definition, evaluated when it is needed
  print;add 3 2                              `;` applies to everything on its right
  let ( n: 7 ) in n % 2 ? \"odd\" | \"even\"     local names, and a choice
  import \"shapes\"                            the definitions of shapes.lilac
";

const TILE: &str = "
  tile = { 0, 1; 1, 1; }                     a tile, row by row; `in(1)` reads tile1.tl
  $(tile)[1..8, 1..4]                        repeated for ever, and cropped
  { n * n } : (n in 1..5)                    a selector
  proc pair(t) { { t, mirrorX(t); } }        a function
";

const COMMANDS: &str = "  :help NAME         what a name does, as in :help sum
  :type EXPR         its type, without running it
  :time EXPR         run it, and say how long that took
  :dump [STAGE] EXPR what it compiles to: ir, bytecode, asm and so on
  :load FILE         run a file, and keep its definitions
  :reset             forget everything
  :quit              leave, as Ctrl-D does

Tab completes names, the arrow keys recall entries, Alt-Enter starts a new line within an entry,
and Ctrl-C stops a computation.";

pub fn overview(language: Language) -> String {
    let examples = match language {
        Language::Funky => FUNKY,
        Language::Lilac => LILAC,
        Language::Tile => TILE,
        _ => VEC3,
    };
    format!("{INTRODUCTION}\n{examples}\n{COMMANDS}")
}

/// The name's type, where it is a value in scope, and its comment.
pub fn on_name(session: &Session, name: &str) -> Option<String> {
    let name = name.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(name);
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let value = if is_word { name.to_owned() } else { format!("({name})") };
    let entry = Source::from_text("<help>", value.as_str());
    let parts: Vec<_> = match session.language() {
        Language::Vec3 => {
            let found = session.describe(entry, value.len())?;
            found.signature.into_iter().chain(found.documentation).collect()
        }
        // Funky's types come with their expression.
        Language::Funky => session.type_of(entry).into_iter().collect(),
        _ => session
            .type_of(entry)
            .iter()
            .filter(|ty| !ty.is_empty())
            .map(|ty| format!("{value} : {ty}"))
            .collect(),
    };
    Some(parts.join("\n\n")).filter(|text| !text.is_empty())
}
