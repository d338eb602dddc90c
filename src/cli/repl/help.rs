//! What `:help` says.

use vec3::{Session, Source};

pub const OVERVIEW: &str = "\
Type an expression or a definition. An entry that is not finished goes on in the next line.

  let f = (x) -> x^2 + 1                     a function; `let rec` if it calls itself
  [1, 2, 3] * 2 + [0.5, 0, 1]                vectors work element by element
  [k^2 for k in [1..9] if k % 2 == 1]        a comprehension
  with s = 0 for k in [1..4] { s + 1/1 / k } a loop with a state
  match xs { [] -> 0, x :: _ -> x }          patterns
  import list                                the standard library

  :help NAME         what a name does, as in :help sum
  :type EXPR         its type, without running it
  :time EXPR         run it, and say how long that took
  :dump [STAGE] EXPR what it compiles to: ir, bytecode, asm and so on
  :load FILE         run a file, and keep its definitions
  :reset             forget everything
  :quit              leave, as Ctrl-D does

Tab completes names, the arrow keys recall entries, Alt-Enter starts a new line within an entry,
and Ctrl-C stops a computation.";

/// The name's type, where it is a value in scope, and its comment.
pub fn on_name(session: &Session, name: &str) -> Option<String> {
    let name = name.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(name);
    let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let value = if is_word { name.to_owned() } else { format!("({name})") };
    let ty = session.type_of(Source::from_text("<help>", value.as_str())).ok().filter(|ty| !ty.is_empty());
    let parts: Vec<_> =
        ty.map(|ty| format!("{value} : {ty}")).into_iter().chain(session.documentation(name)).collect();
    (!parts.is_empty()).then(|| parts.join("\n\n"))
}
