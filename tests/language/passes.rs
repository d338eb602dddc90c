//! Reads `vec3 dump ir` to see that the passes do their work on real programs.
//!
//! What must be gone at `-O2` must be there at `-O0`, so no test passes because the IR's text changed.

use libtest_mimic::Trial;

use crate::sandbox::{Sandbox, VEC3, finish};

const CLOSURE: &str = "= closure ";
const CLOSURE_CALL: &str = "call *";
const MAPPED_LIST: &str = "= tabulate ";
const NEW_LIST: &str = "vec3_list_new";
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
        a_loop_over_joined_lists_builds_none,
        a_pure_call_is_made_once,
        an_overlapping_recursion_shares_calls,
        a_self_tail_call_is_a_loop_at_every_level,
        short_vectors_need_no_memory,
        a_step_of_bodies_allocates_only_their_list,
        a_recursion_that_ends_in_cons_is_a_loop,
        a_recursion_that_ends_in_a_constructor_is_a_loop_that_reuses_cells,
        small_objects_come_from_a_free_list_in_line,
        a_row_leaves_its_table_while_it_changes,
        a_loop_over_one_row_has_that_row_for_its_state,
        a_loop_has_a_version_without_checks,
        a_list_that_grows_in_each_round_is_made_once,
        a_branch_on_data_has_a_version_without_checks,
        a_branch_on_the_index_keeps_its_reads,
        a_set_that_must_copy_does_not_ask,
        a_short_list_is_made_and_freed_in_line,
        a_sum_of_short_vectors_builds_no_list,
        a_division_of_naturals_needs_no_check,
        a_cheap_branch_is_a_select,
        a_search_from_the_front_checks_no_index,
        a_loop_over_its_own_list_never_asks_whether_it_is_shared,
        operations_on_bits_are_instructions,
        loops_over_floats_use_vectors,
        sums_over_one_list_share_a_loop,
        a_sum_that_needs_another_has_its_own_loop,
        a_branch_on_a_remainder_of_the_index_is_decided,
        a_fold_of_truths_stops_early_if_nothing_can_fail,
        a_repeated_fold_stops_early_if_its_ints_are_small,
        an_exact_halving_is_a_shift,
        the_interior_of_a_loop_tests_no_edge,
        a_long_operation_on_vectors_calls_a_kernel,
        a_costly_pure_loop_can_fork,
        a_loop_that_prints_or_is_cheap_cannot_fork,
    )
}

/// The program may use `n`, an int that the compiler cannot know.
fn dump(program: &str, stage: &str, level: &str, threads: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", format!("let n = input() : int\n{program}"));
    let mut command = sandbox.command(VEC3);
    let outcome = finish(command.args(["dump", stage, "main.vec3", level]).env("VEC3_THREADS", threads), "");
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout
}

fn ir(program: &str, level: &str) -> String {
    dump(program, "ir", level, "1")
}

fn low_ir(program: &str, level: &str) -> String {
    dump(program, "low-ir", level, "1")
}

/// The text of each `for` in the upper IR that has no other inside it.
fn innermost_loops(ir: &str) -> Vec<String> {
    let (lines, depth) = (Vec::from_iter(ir.lines()), |line: &str| line.len() - line.trim_start().len());
    let starts = (0..lines.len()).filter(|&start| lines[start].contains("= for "));
    let inside = |start: usize| -> String {
        lines[start + 1..].iter().take_while(|line| depth(line) > depth(lines[start])).copied().collect()
    };
    starts.map(inside).filter(|text| !text.contains("= for ")).collect()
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
    assert_removed("let unused = [1.5 * n] ++ [54321.0]\nprint(n)", &["54321", "= list "]);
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
    assert!(
        innermost_loops(&after).iter().all(|text| text.contains("_multiply x") && text.contains("_add ")),
        "{after}"
    );
    assert!(!innermost_loops(&after).is_empty(), "{after}");
}

fn a_loop_over_joined_lists_builds_none() {
    let program = "let squares = [k * k for k in [1..n]]
                   print(sum(map([7] ++ squares ++ [2..n] ++ filter([3..n], (k) -> k % 7 == 0), (k) -> k + 1)))";
    assert_removed(program, &["= concat ", MAPPED_LIST, FILTERED_LIST]);
}

fn a_pure_call_is_made_once() {
    let calls = |step: &str| {
        let program =
            format!("let rec f = (k) -> if k < 2 then {step} else 3 - f(k / 2)\nprint(f(n) * f(n))");
        ir(&program, "-O2")
            .split("\nfn ")
            .find(|text| text.contains("main"))
            .map(|main| main.matches("call f").count())
    };
    assert_eq!([calls("k"), calls("{ print(k); k }")], [Some(1), Some(2)]);
}

fn an_overlapping_recursion_shares_calls() {
    let reads_a_result_twice = |second| {
        let program = format!("let rec f = (k) -> if k < 2 then k else f(k - 1) + f({second})\nprint(f(n))");
        let after = ir(&program, "-O2");
        let text = after.split("\nfn ").find(|text| text.starts_with("f.")).expect("f is not inlined away");
        let mentions = |name| text.split([' ', '\n', ',', ':']).filter(|&word| word == name).count();
        let calls = text.lines().filter(|line| line.contains("= call f") || line.contains("= scope "));
        calls.filter_map(|line| line.trim_start().split([' ', ':']).next()).any(|result| mentions(result) > 2)
    };
    assert!(reads_a_result_twice("k - 2") && !reads_a_result_twice("k / 2"));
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

fn short_vectors_need_no_memory() {
    let program =
        "let turn = (v: [float; 2], k) -> set([[0.0, -1.0], [1.0, 0.0]] @ v / norm(v), k % 2, v[k % 2] + v .* v)
                   print((with v = [1.0, 2.0] for k in [1..n] { map(turn(v, k), abs) })[0])";
    assert!(low_ir(program, "-O0").contains(NEW_LIST));
    let after = low_ir(program, "-O2");
    assert!(!after.contains(NEW_LIST), "{after}");
}

fn a_step_of_bodies_allocates_only_their_list() {
    let program = "let rec advance = (bodies, k) -> if k == 0 then bodies else advance(map(bodies, (body) {
                       let pull = with a = [0.0, 0.0, 0.0] for other in bodies { a + (other.at - body.at) X body.at }
                       {body with at = body.at + pull}
                   }), k - 1)
                   print(advance(fill(n, {at = [1.0, 2.0, 3.0]}), n)[0].at[0])";
    let after = ir(program, "-O2");
    assert!(after.contains("[((float, float, float))]") && !after.contains(": [float]"), "{after}");
}

fn a_recursion_that_ends_in_cons_is_a_loop() {
    let program = "let rec down = (k) -> if k == 0 then [] else k :: down(k - 1)\nprint(len(down(n)))";
    assert_removed(program, &["call down", "= prepend "]);
}

const INSERTION: &str = "type Tree = Leaf | Node(Tree, int, Tree)
    let rec insert = (t, x) -> match t {
        Leaf -> Node(Leaf, x, Leaf)
        Node(l, v, r) -> if x < v then Node(insert(l, x), v, r) else Node(l, v, insert(r, x))
    }
    print(foldLeft([1..n], Leaf, insert) == Leaf)";

fn low_function(program: &str, level: &str, name: &str) -> String {
    let ir = low_ir(program, level);
    let found =
        ir.split("\nfunction ").find(|text| text.lines().next().is_some_and(|head| head.contains(name)));
    found.unwrap_or_else(|| panic!("there is no {name} in\n{ir}")).to_owned()
}

fn a_recursion_that_ends_in_a_constructor_is_a_loop_that_reuses_cells() {
    let [before, after] = ["-O0", "-O2"].map(|level| low_function(INSERTION, level, " insert("));
    assert!(before.contains("call f") && !after.contains("call f"), "{after}");
    // A header is written over a node that the function was given.
    let tested = after.lines().filter_map(|line| line.split_once("= load u32 [")?.1.strip_suffix(" + 0]"));
    assert_eq!(
        tested.filter(|node| after.contains(&format!("store i64 [{node} + 0]"))).count(),
        2,
        "{after}"
    );
}

fn small_objects_come_from_a_free_list_in_line() {
    let [before, after] = ["-O0", "-O2"].map(|level| low_function(INSERTION, level, " insert("));
    assert!(!before.contains("[context + ") && after.contains("load ref [context + "), "{after}");
}

fn a_row_leaves_its_table_while_it_changes() {
    let program =
        "print(with t = fill(n, fill(n, 0)) for k in [1..n] { set(t, k % 3, set(t[k % 3], k, 1)) })";
    assert!(!ir(program, "-O0").contains("placeholder") && ir(program, "-O2").contains("placeholder"));
}

fn a_loop_over_one_row_has_that_row_for_its_state() {
    let program = "let t = with t = fill(n, fill(n, 1)) for i in range(1, n) {
                       with t = t for j in range(1, n) { set(t, i, set(t[i], j, t[i - 1][j] + t[i][j - 1])) }
                   }
                   print(t[1][1])";
    let loops = innermost_loops(&ir(program, "-O2"));
    assert!(loops.iter().any(|text| text.contains(": [int] = set")), "{loops:#?}");
    assert!(loops.iter().all(|text| !text.contains(": [[int]] = set")), "{loops:#?}");
}

fn a_loop_has_a_version_without_checks() {
    let program = "let (xs, k) = (sort([1..n]), input() : int)
                   print(with s = 0.0 for i in [1..n] { s + xs[i + k] / (1.0 * (i * i + k)) * xs[k] })";
    let loops = innermost_loops(&ir(program, "-O2"));
    let versions = Vec::from_iter(loops.iter().filter(|text| text.contains("float_divide")));
    let summary = |text: &&String| (text.contains("check"), text.matches("= element").count());
    assert_eq!(Vec::from_iter(versions.iter().map(summary)), [(false, 1), (true, 2)], "{versions:#?}");
}

fn a_list_that_grows_in_each_round_is_made_once() {
    assert_removed("print(with xs = [1, 1] for k in [1..n] { xs ++ [xs[k] + xs[k - 1]] })", &["= append "]);
    assert_removed("print(with xs = [1] for k in [1..n] { (head(xs) + k) :: xs })", &["= prepend "]);
}

/// Whether some version of a loop with this choice checks no index.
fn has_unchecked_choice(condition: &str) -> bool {
    let program = format!(
        "let (xs, ys) = (sort([0..n]), sort([0..n]))
         print(sum([if {condition} then xs[i - 1] else 12345 - ys[i] for i in [1..n]]))"
    );
    innermost_loops(&ir(&program, "-O2"))
        .iter()
        .any(|text| text.contains("12345") && !text.contains("= check "))
}

fn a_branch_on_data_has_a_version_without_checks() {
    assert!(has_unchecked_choice("xs[i] == 7"));
}

fn a_branch_on_the_index_keeps_its_reads() {
    assert!(!has_unchecked_choice("i > 7"));
}

fn a_set_that_must_copy_does_not_ask() {
    let program =
        "let rec go = (xs, k) -> if k == 0 then xs[0] else sum([go(set(xs, i, k), k - 1) for i in [1..k]])
                   print(go(fill(n + 1, 0), n))";
    let [before, after] = ["-O0", "-O2"].map(|level| low_ir(program, level));
    assert!(
        before.contains("claim") && !after.contains("claim") && after.contains("vec3_list_unshare"),
        "{after}"
    );
}

fn a_short_list_is_made_and_freed_in_line() {
    let program = "let rec go = (xs, k) -> if k == 0 then xs[0] else go(xs * 2, k - 1) % 7 + xs[k]
                   print(go(fill(n + 1, 0), n))";
    let [before, after] = ["-O0", "-O2"].map(|level| low_function(program, level, " go("));
    assert!(!before.contains("add context") && after.matches("add context").count() >= 2, "{after}");
}

fn a_sum_of_short_vectors_builds_no_list() {
    assert_removed("print(sum([[1.0 / k, 2.0 * k] for k in [1..n]]))", &[MAPPED_LIST]);
}

fn a_division_of_naturals_needs_no_check() {
    assert_removed("print(len(input()) / (len(input()) % 7 + 1))", &["checked_divide", "checked_remainder"]);
}

fn a_cheap_branch_is_a_select() {
    let program = "print(with k = n while k > 1 { if k % 2 == 0 then k / 2 else 3 * k + 1 })";
    assert!(!low_ir(program, "-O0").contains("= select") && low_ir(program, "-O2").contains("= select"));
}

fn a_loop_over_its_own_list_never_asks_whether_it_is_shared() {
    let program = "print((with xs = fill(n, 0) for k in [1..n] { set(xs, k * k % n, k) })[0])";
    let [before, after] = ["-O0", "-O2"].map(|level| low_ir(program, level));
    assert!(before.contains("vec3_list_unshare") && !after.contains("vec3_list_unshare"), "{after}");
}

fn operations_on_bits_are_instructions() {
    let after = low_ir("import bits\nprint(bitXor(shiftLeft(n, 3), bitAnd(shiftRight(n, n), 12)))", "-O2");
    assert!(
        after.contains("= xor ") && after.contains("= shift_left ") && !after.contains("call vec3_int_"),
        "{after}"
    );
}

fn a_search_from_the_front_checks_no_index() {
    assert_removed("print(anyAre(input(), (c) -> c == 'x'))", &["else index(", "checked_add"]);
}

const VECTOR_LOOPS: [&str; 3] = [
    "let xs = sort(linspace(0, 1, n))\nprint(sort(xs[1..] - 2 * xs[..n - 1]))",
    "let xs = sort(linspace(0, 1, n))\nprint(xs .* map(xs, sqrt))",
    "let xs = sort(linspace(0, 1, n))\nprint(sort(map(xs, (x) -> if x < 0.5 then x * x else 1 - x)))",
];

fn loops_over_floats_use_vectors() {
    for program in VECTOR_LOOPS {
        assert!(!low_ir(program, "-O0").contains("floats(2)"), "{program}");
        assert!(low_ir(program, "-O2").contains("load floats(2)"), "{program}");
    }
}

const TWO_VECTORS: &str = "let (xs, ys) = (sort(linspace(0, 1, n)), sort(linspace(1, 3, n)))
                           let off = 2 * xs - ys\n";

fn sums_over_one_list_share_a_loop() {
    let program = format!("{TWO_VECTORS}print(sum(off) / n, off .* xs, off .* off)");
    let after = ir(&program, "-O2");
    let lists = |ir: &str| ir.matches(MAPPED_LIST).count();
    assert_eq!(lists(&after), lists(&ir(&format!("{TWO_VECTORS}print(sum(off))"), "-O2")), "{after}");
    assert!(innermost_loops(&after).iter().any(|text| text.matches("float_add").count() == 3), "{after}");
    assert!(low_ir(&program, "-O2").contains("load floats(2)"));
}

fn a_sum_that_needs_another_has_its_own_loop() {
    let after = ir(&format!("{TWO_VECTORS}let mean = sum(off) / n\nprint(sum((off - mean)^2))"), "-O2");
    assert!(after.contains("off.") && !after.contains("((float, float, float, float), "), "{after}");
}

fn a_branch_on_a_remainder_of_the_index_is_decided() {
    let program = "print(sum([(if k % 3 == 0 then 7.5 else 2.5) / k for k in [1..n]]))";
    let loops = innermost_loops(&ir(program, "-O2"));
    let is_period = |text: &String| text.matches("float_divide").count() == 3 && !text.contains("remainder");
    assert!(loops.iter().any(is_period), "{loops:#?}");
}

fn a_fold_of_truths_stops_early_if_nothing_can_fail() {
    let stops =
        |test| ir(&format!("print(any([{test} for k in sort([1..n])]))"), "-O2").contains("bool = loop ");
    assert!(stops("k == 7") && !stops("n % k == 0"));
}

fn a_repeated_fold_stops_early_if_its_ints_are_small() {
    let open_loops = |use_of_clear| {
        let clear = "let ks = sort([1..n])\nlet isClear = (j) -> all([abs(k - j) != 3 for k in ks])";
        ir(&format!("{clear}\nprint({use_of_clear})"), "-O2").matches("= loop ").count()
    };
    assert_eq!(open_loops("len(filter([1..n], isClear))"), open_loops("isClear(n)") + 1);
}

fn an_exact_halving_is_a_shift() {
    assert_removed("print(if n % 4 == 0 then n / 4 else 1)", &["checked_divide"]);
    assert!(ir("print(if n % 2 == 1 then 1 else n / 2)", "-O2").contains("checked_divide"));
}

fn the_interior_of_a_loop_tests_no_edge() {
    let program = "let u = sort(linspace(0, 1, n))
                   let at = (i) -> if i == 0 || i == len(u) - 1 then 0.0 else u[i - 1] * u[i + 1]
                   print(sort([at(i) for i in range(0, n)]))";
    let loops = innermost_loops(&ir(program, "-O2"));
    let is_bare = |text: &String| text.contains("float_multiply") && !text.contains("bool");
    assert!(loops.iter().any(is_bare), "{loops:#?}");
    assert!(low_ir(program, "-O2").contains("load floats(2)"));
}

fn a_long_operation_on_vectors_calls_a_kernel() {
    let calls = |formula, stage, level| {
        let code = dump(&format!("{TWO_VECTORS}print(sort({formula}))"), stage, level, "1");
        code.matches("call vec3_floats_apply").chain(code.matches("(vec3_floats_apply)")).count()
    };
    assert_eq!([calls("xs + ys", "low-ir", "-O0"), calls("xs + ys", "low-ir", "-O2")], [0, 1]);
    assert_eq!([calls("off * ys", "low-ir", "-O2"), calls("off * ys", "bytecode", "-O2")], [0, 3]);
}

const STEPS: &str = "let steps = (k) -> (with (k, count) = (k, 0) while k > 1 { (k / 2, count + 1) })[1]\n";

fn a_costly_pure_loop_can_fork() {
    for program in [
        "print(map([1..n], steps))",
        "print(maximum(map([1..n], steps)))",
        "print(sum([steps(x * y) for x in [1..n] for y in [1..n] if x != y]))",
        "print(filter([1..n], (k) -> steps(k) == 3))",
    ] {
        let forks =
            |threads| dump(&format!("{STEPS}{program}"), "ir", "-O2", threads).matches("= fork ").count();
        assert_eq!((forks("1"), forks("2")), (0, 1), "{program}");
    }
}

fn a_loop_that_prints_or_is_cheap_cannot_fork() {
    for program in ["for k in [1..n] { print(steps(k)) }", "print(sum(map([1..n], (k) -> k * k)))"] {
        assert!(!dump(&format!("{STEPS}{program}"), "ir", "-O2", "2").contains("= fork "), "{program}");
    }
}
