//! Reads `vec3 dump ir` to see that the passes do their work on real programs.
//!
//! What must be gone at `-O2` must be there at `-O0`, so no test passes because the IR's text changed.

use libtest_mimic::Trial;

use crate::sandbox::Sandbox;

const CLOSURE: &str = "= closure ";
const CLOSURE_CALL: &str = "call *";
const MAPPED_LIST: &str = "= tabulate ";
const FILTERED_LIST: &str = "= build ";

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("passes":
        constants_are_folded,
        a_constant_branch_is_decided,
        dead_code_goes,
        dead_code_that_can_fail_stays,
        small_functions_are_inlined,
        a_recursive_function_is_specialised_on_its_function_argument,
        composed_functions_leave_no_closure,
        a_pipeline_builds_no_list,
        a_nested_comprehension_builds_no_list,
        a_self_tail_call_is_a_loop_at_every_level,
    )
}

/// The program may use `n`, an int that the compiler cannot know.
fn ir(program: &str, level: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", format!("let n = input() : int\n{program}"));
    let outcome = sandbox.vec3(&["dump", "ir", "main.vec3", level]);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout
}

/// Gives the optimised IR.
fn assert_removed(program: &str, texts: &[&str]) -> String {
    let (before, after) = (ir(program, "-O0"), ir(program, "-O2"));
    for text in texts {
        assert!(before.contains(text), "`{text}` was never in\n{before}");
        assert!(!after.contains(text), "`{text}` is still in\n{after}");
    }
    after
}

fn constants_are_folded() {
    let after = assert_removed("let k = 1000\nprint(234 + k * 7)", &["checked_add", "checked_multiply"]);
    assert!(after.contains("7234"), "{after}");
}

fn a_constant_branch_is_decided() {
    assert_removed("print(if 2 > 1 then n else 54321)", &["54321"]);
}

fn dead_code_goes() {
    assert_removed("let unused = [1.5 * n, 54321.0]\nprint(n)", &["54321", "= list "]);
}

fn dead_code_that_can_fail_stays() {
    assert!(ir("let unused = 54321 / n", "-O2").contains("checked_divide 54321"));
}

fn small_functions_are_inlined() {
    assert_removed("let square = (x) -> x * x\nprint(square(n) + square(n + 1))", &["call square"]);
}

fn a_recursive_function_is_specialised_on_its_function_argument() {
    let program = "let rec total = (f, k) -> if k == 0 then 0 else f(k) + total(f, k - 1)
                   print(total((x) -> x * n, n), total((x) -> x + 1, n))";
    assert_removed(program, &[CLOSURE, CLOSURE_CALL]);
}

fn composed_functions_leave_no_closure() {
    let program = "import higher\nprint(iterate(compose((x) -> x + n, (x) -> x / 2), n, 1))";
    assert_removed(program, &[CLOSURE, CLOSURE_CALL]);
}

fn a_pipeline_builds_no_list() {
    let program = "print(sum(map(filter([1..n], (x) -> x % 3 == 0), (x) -> x * x)))";
    let after = assert_removed(program, &[MAPPED_LIST, FILTERED_LIST, CLOSURE_CALL, ": [int]"]);
    assert_eq!(after.matches("= for ").count(), 1, "{after}");
}

fn a_nested_comprehension_builds_no_list() {
    assert_removed(
        "print(sum([x * y for x in [1..n] for y in [1..x] if x != y]))",
        &[FILTERED_LIST, ": [int]"],
    );
}

fn a_self_tail_call_is_a_loop_at_every_level() {
    let program = "let rec gcd = (a, b) -> if b == 0 then a else gcd(b, a % b)\nprint(gcd(n, 12))";
    for level in ["-O0", "-O2"] {
        let ir = ir(program, level);
        assert!(ir.contains("= loop ") && !ir.contains("tail_call gcd"), "{ir}");
    }
}
