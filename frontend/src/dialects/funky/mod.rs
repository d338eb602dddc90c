//! Funky: statically typed and curried, and strict unless it is told to be lazy.

mod coverage;
mod expression;
mod fixity;
mod infer;
mod lexer;
mod parser;
mod tabs;
mod types;

use self::fixity::Fixities;
use self::infer::Inference;
use super::curried::tree::Sort::{Any, Bool, Comparable, Float, Integer, Num, Primitive, Text};
use super::curried::tree::{
    Action, BinderId, Builtin, Definition, Export, Kind, Meaning, Program, Term, Use,
};
use super::curried::{self, Rules};
use super::{Dialect, Request, Translation, has_errors};
use crate::diagnostic::Diagnostic;
use crate::goal::Goal;
use crate::modules::Loader;
use crate::names::c_names;
use crate::source::FileId;
use crate::syntax::ast::{Literal, Name};

pub const DIALECT: Dialect = Dialect {
    lexicon: &lexer::LEXICON,
    support: &["number", "small", "value", "funky"],
    parse_entry: |text| tabs::parse(FileId::default(), text, true, &mut Fixities::default()).map(drop),
    translate,
};

const RULES: Rules = Rules {
    builtins: BUILTINS,
    truths: lexer::LEXICON.truths,
    is_static: true,
    error_prefix: "",
    extension: "fky",
    apply: ["funky.apply"; 2],
};

const BUILTINS: &[Builtin] = &[
    Builtin {
        name: "==",
        action: Action::Equate("number.equal", "funky.equal"),
        signature: &[Comparable, Comparable, Bool],
    },
    Builtin {
        name: "!=",
        action: Action::Equate("number.differ", "funky.differ"),
        signature: &[Comparable, Comparable, Bool],
    },
    Builtin { name: "and", action: Action::ShortCircuit(false), signature: &[Bool; 3] },
    Builtin { name: "or", action: Action::ShortCircuit(true), signature: &[Bool; 3] },
    Builtin { name: "to_str", action: Action::Show("funky.toText"), signature: &[Any, Text] },
    Builtin::call("<", "number.less", &[Num, Num, Bool]),
    Builtin::call("<=", "number.atMost", &[Num, Num, Bool]),
    Builtin::call(">", "number.greater", &[Num, Num, Bool]),
    Builtin::call(">=", "number.atLeast", &[Num, Num, Bool]),
    Builtin::call("+", "number.add", &[Num; 3]),
    Builtin::call("-", "number.subtract", &[Num; 3]),
    Builtin::call("*", "number.multiply", &[Num; 3]),
    Builtin::call("/", "number.quotient", &[Num; 3]),
    Builtin::call("%", "number.modulo", &[Integer; 3]),
    Builtin::call("negate", "number.negate", &[Num; 2]),
    Builtin::call("**", "funky.floatPower", &[Float; 3]),
    Builtin::call("^", "funky.wholePower", &[Num, Integer, Num]),
    Builtin::call("++", "funky.concatenate", &[Text; 3]),
    Builtin::call("slice_from", "funky.sliceFrom", &[Integer, Text, Text]),
    Builtin::call("slice_to", "funky.sliceTo", &[Integer, Text, Text]),
    Builtin::call("to_int", "funky.toInteger", &[Primitive, Integer]),
    Builtin::call("to_float", "funky.toReal", &[Primitive, Float]),
    Builtin::call("fail", "funky.fail", &[Text, Any]),
    Builtin::call("undefined", "funky.undefined", &[Any]),
];

fn translate(request: &Request, loader: &mut Loader) -> Option<Translation> {
    // A `setfix` lasts to the end of its file, or of its session.
    let mut of_session = Fixities::default();
    let mut parse = |file, text: &str, is_entry| {
        let mut of_file = Fixities::default();
        tabs::parse(file, text, is_entry, if is_entry { &mut of_session } else { &mut of_file })
    };
    if request.goal == Goal::Tree {
        return curried::dump(&RULES, request, loader, &mut parse);
    }
    let mut program = curried::load(&RULES, request, loader, &mut parse)?;
    let mut inference = infer::infer(&program);
    loader.diagnostics.append(&mut inference.diagnostics);
    if has_errors(loader) {
        return None;
    }
    match request.goal {
        Goal::Types => {
            let own = program.definitions_in(request.main().file);
            let lines = own.map(|each| {
                format!("{} :: {}\n", each.name.name.text, inference.show_binder(each.name.binder()))
            });
            return Some(Translation::Listing(lines.collect()));
        }
        Goal::LastType => {
            let typed = program.result.as_ref().zip(inference.show_result());
            let line = typed.map(|(result, ty)| format!("{} :: {ty}", loader.sources.text(result.span)));
            return Some(Translation::Listing(line.unwrap_or_default()));
        }
        Goal::Ir if program.result.is_none() => {
            let warning =
                Diagnostic::warning(request.start(), "this module has no `main`, so it prints nothing");
            loader.diagnostics.push(warning.help("add `main = …`, whose value the program prints"));
        }
        _ => {}
    }
    let exports =
        if request.goal == Goal::Library { exports(&program, &inference, request) } else { Vec::new() };
    let finish =
        if inference.gives_number() { Action::Call("funky.showNumber") } else { Action::Show("funky.show") };
    let facts = inference.sorts().into_iter().zip(inference.may_hold_functions());
    program.exports = exports;
    for (binder, facts) in program.binders.values_mut().zip(facts) {
        (binder.sorts, binder.may_hold_function) = facts;
    }
    if !request.is_lazy {
        refuse_endless_values(&mut program, loader);
    }
    Some(curried::translate(&RULES, request, &program, finish))
}

/// `MODULE_NAME`, for each definition whose parameters C can give and whose name it can spell.
fn exports(program: &Program, inference: &Inference, request: &Request) -> Vec<Export> {
    let export = |definition: &Definition| {
        let binder = definition.name.binder();
        let name = format!("{}_{}", program.name.as_ref()?, definition.name.name.text);
        let (parameters, result) = inference.primitive_sorts(binder);
        let fits = !parameters.contains(&Any) && c_names::objection(&name).is_none();
        fits.then(|| Export { name: name.into(), binder, parameters, result })
    };
    program.definitions_in(request.main().file).filter_map(export).collect()
}

/// Strict evaluation of an endless value would fill the stack before it failed, and not say why.
fn refuse_endless_values(program: &mut Program, loader: &Loader) {
    let fail = BUILTINS.iter().find(|builtin| builtin.name == "fail").expect("`fail` is built in");
    let place = program.result.as_ref().map(|result| result.span);
    for definition in program.definitions.all.iter_mut().filter(|definition| definition.arity() == 0) {
        let (name, body) = (&definition.name.name, &mut definition.clauses[0].bodies[0].1);
        let home = loader.sources.file(name.span.file);
        let is_listed = home.is_library && home.name == "lists.fky";
        if is_listed || surely_evaluates(body, definition.name.binder()) {
            let span = place.filter(|_| is_listed).unwrap_or(name.span);
            let message = Literal::Text(if is_listed {
                "each list of `lists.fky` is endless, so it needs `--lazy`".to_owned()
            } else {
                format!("`{}` needs its own value; if it is an endless list, run with `--lazy`", name.text)
            });
            let callee = Use { name: Name { text: fail.name.into(), span }, meaning: Meaning::Builtin(fail) };
            *body = Term::apply(
                span,
                Term { kind: Kind::Name(callee), span },
                vec![Term::literal((message, span))],
            );
        }
    }
}

fn surely_evaluates(term: &Term, wanted: BinderId) -> bool {
    match &term.kind {
        Kind::Name(name) => matches!(name.meaning, Meaning::Binder(binder) if binder == wanted),
        Kind::Apply(function, arguments) => {
            let may_skip =
                matches!(&function.kind, Kind::Name(own) if ["and", "or"].contains(&&*own.name.text));
            !may_skip && arguments.iter().any(|argument| surely_evaluates(argument, wanted))
        }
        _ => false,
    }
}
