use super::{messages, parsed};
use crate::syntax::MAX_ERRORS;

/// Runs on a stack like the compiler's, as the deepest trees need.
fn with_large_stack(test: fn()) {
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(test).expect("a thread starts");
    thread.join().expect("the test passes");
}

#[test]
fn nesting_is_limited() {
    with_large_stack(|| {
        for (open, close) in
            [("(", ")"), ("[", "]"), ("{", "}"), ("-", ""), ("(x) -> ", ""), ("if a then ", "")]
        {
            let nest = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(messages(&nest(1_999)), [""; 0], "{open}");
            assert_eq!(messages(&nest(50_000)), ["1: this is nested more than 2000 levels deep"], "{open}");
        }
    });
}

#[test]
fn chains_are_limited() {
    with_large_stack(|| {
        for link in ["a + ", "a :: ", "a.", "if a then b else ", "a if b else "] {
            assert_eq!(messages(&(link.repeat(99_999) + "z")), [""; 0], "{link}");
            let too_long = messages(&(link.repeat(100_002) + "z"));
            assert_eq!(too_long, ["1: this expression chains more than 100000 operations"], "{link}");
        }
    });
}

#[test]
fn chains_add_up_in_depth_but_not_side_by_side() {
    with_large_stack(|| {
        let terms = " + a".repeat(60_000);
        assert_eq!(messages(&format!("[a{terms}, a{terms}]")), [""; 0]);
        assert_eq!(messages(&format!("(a{terms}){terms}")).len(), 1);
    });
}

#[test]
fn errors_are_limited() {
    assert_eq!(messages(&"a b\n€\n".repeat(1_000)).len(), MAX_ERRORS);
}

#[test]
fn every_cut_of_a_program_gives_statements_or_errors() {
    let text = "type T<a> = A | B([a; 2])\nlet rec (<+>) = (x: T<int>, {y}): int {\n\
        match x { B([a, _]) if a > 1/2 -> \"é${ {r with a = 'c'}.a[1:] }\", _ -> [i for i in [1..2]] }\n}";
    assert_eq!(messages(text), [""; 0]);
    for (cut, c) in text.char_indices().skip(1) {
        let rest = &text[cut + c.len_utf8()..];
        for broken in [&text[..cut], &text[cut..], &format!("{}{rest}", &text[..cut])] {
            let parsed = parsed(broken);
            assert!(!parsed.statements.is_empty() || !parsed.diagnostics.is_empty(), "{broken}");
            assert!(
                parsed.diagnostics.iter().all(|error| broken.get(error.span.range()).is_some()),
                "{broken}"
            );
        }
    }
}
