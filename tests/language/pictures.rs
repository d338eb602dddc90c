//! Pictures: what is drawn, where it goes, and what happens when that fails.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use libtest_mimic::Trial;

use crate::mode::{MODES, Mode};
use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

const TITLE: &str = r#"`echo ran` "q" 'r' a_b^c @d $e <f> &#x41; \n {/g} %s"#;

/// Every kind of picture, also with nothing much to show.
const GALLERY: &str = r#"
for ptype in ["scatter", "line", "bar", "signal"] {
    for y in [[1, NAN, -3], [NAN, NAN, NAN], [1e300, 0, -1e300], [5e-324, 0, 0]] {
        plot({title = ptype, x = [1, 2, 3], y = y, ptype = ptype})
    }
    plot({title = "", x = [], y = [], ptype = ptype})
    plot({title = "", x = [1, 2], y = [1e-9, 5], ptype = ptype, logY = true})
}
plotFuncs("", [tan, (x) -> exp(x^3), (x) -> NAN]); plotFuncs("", []); plotCurve("", (t) -> (1, 1), 1, 0)
plotHeat("", [[1]]); plotHeat("", [[1, NAN, 3]]); plotHistogram("", []); plotHistogram("", [0.5, 2])
plot({title = ""}, []); plot({title = "", logY = true}, [{x = [1, 2], y = [k, 2], ptype = p, label = p} for (k, p) in [(1, "bar"), (3, "bar"), (2, "signal")]])
draw({x = 1e20, y = 0, width = 1, height = 0, colour = "red"}); draw([])
"#;
const GALLERY_SIZE: usize = 35;

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("pictures":
        poles_and_jumps_break_the_line,
        each_series_has_a_colour_and_a_label,
        the_y_axis_shows_peaks_and_cuts_poles,
        the_built_in_renderer_draws_everything,
        the_built_in_renderer_keeps_text_plain,
        failures_are_explained,
        only_executables_that_plot_hold_the_gnuplot_crate,
    );
    trials.extend(MODES.iter().map(|&mode| {
        Trial::test(format!("pictures: files are named after the program [{mode}]"), move || {
            files_are_named_after_the_program(mode);
            Ok(())
        })
    }));
    // These need gnuplot.
    let with_gnuplot = crate::trials_of!("pictures": gnuplot_draws_everything, gnuplot_keeps_text_plain);
    trials.extend(with_gnuplot.into_iter().map(|trial| trial.with_ignored_flag(true)));
    trials
}

/// Runs with only the sandbox on the `PATH`, so that the system's gnuplot is not found.
fn without_gnuplot(sandbox: &Sandbox, program: &str, flags: &[&str]) -> Outcome {
    finish(sandbox.command(VEC3).args(["eval", program]).args(flags).env("PATH", sandbox.path("")), "")
}

fn built_in_svg(program: &str) -> String {
    let sandbox = Sandbox::new();
    assert_eq!(without_gnuplot(&sandbox, program, &["--plot", "svg"]).stderr, "wrote plot-1.svg\n");
    fs::read_to_string(sandbox.path("plot-1.svg")).expect("the file was written")
}

fn each_series_has_a_colour_and_a_label() {
    let svg = built_in_svg(
        r#"plot({title = ""}, [{x = [0, 1], y = [k, 0], label = "k<${k}", ptype = "line"} for k in [1, 2]])"#,
    );
    assert!(svg.contains("k&lt;1") && svg.contains("k&lt;2"), "{svg}");
    // A line in the picture, and one in the legend.
    assert_eq!(svg.matches("stroke=\"#0072B2\"").count(), 2);
}

fn poles_and_jumps_break_the_line() {
    let graphs = [
        ("tan(x)", 7),
        ("1/x", 2),
        ("1/(x - 0.123)", 2),
        ("floor(x + 0.3)", 21),
        ("sqrt(x^2 - 2)", 2),
        ("cubeRoot(x - 0.123)", 1),
        ("atan(1000 * x)", 1),
        ("sin(x)^2 + cos(x)^2", 1),
    ];
    for (formula, pieces) in graphs {
        let svg = built_in_svg(&format!("plotFunc(\"\", (x) -> {formula})"));
        // One more line is the legend's.
        assert_eq!(svg.matches("stroke=\"#0072B2\"").count(), pieces + 1, "{formula}");
    }
}

fn the_y_axis_shows_peaks_and_cuts_poles() {
    let highest_tick = |formula| {
        let svg = built_in_svg(&format!("plotFuncs(\"\", [(x) -> {formula}], -10, 0)"));
        svg.lines().filter_map(|line| line.parse::<f64>().ok()).fold(0.0, f64::max)
    };
    assert_eq!(highest_tick("1000 * exp(-100 * (x + 3)^2)"), 1000.0);
    assert!((5.0..50.0).contains(&highest_tick("tan(x)")));
    assert!((5.0..50.0).contains(&highest_tick("1 / (x + 3.21)^2")));
}

fn the_built_in_renderer_draws_everything() {
    let sandbox = Sandbox::new();
    let outcome = without_gnuplot(&sandbox, GALLERY, &["--plot", "png"]);
    assert_eq!(outcome.stderr.matches(".svg (`png` needs gnuplot").count(), GALLERY_SIZE, "{outcome:?}");
}

fn gnuplot_draws_everything() {
    let text = Sandbox::new().vec3(&["eval", GALLERY, "--plot", "text"]);
    assert!(text.code == Some(0) && text.stdout.contains("....    @@@@\n1 by 3, from 1"), "{text:?}");
    for (format, mark) in [("png", "PNG"), ("svg", "</svg>"), ("pdf", "%%EOF")] {
        let sandbox = Sandbox::new();
        let outcome = sandbox.vec3(&["eval", GALLERY, "--plot", format]);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        for number in 1..=GALLERY_SIZE {
            let bytes = fs::read(sandbox.path(&format!("plot-{number}.{format}"))).expect("it was written");
            assert!(String::from_utf8_lossy(&bytes).contains(mark), "{format} {number}");
        }
    }
}

/// It has `TITLE` on two lines of the title, and on each axis.
fn labelled_plot() -> String {
    let text = format!("{TITLE:?}").replace('$', "\\$");
    format!("let t = {text}; plot({{title = t ++ \"\\n\" ++ t, x = [1], y = [1], xLabel = t, yLabel = t}})")
}

fn occurrences_in_svg(svg: &str) -> usize {
    assert!(!svg.contains("<f>") && !svg.contains("&#x41;"), "{svg}");
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&"), ("\u{2060}", "")];
    entities.iter().fold(svg.to_owned(), |text, (from, to)| text.replace(from, to)).matches(TITLE).count()
}

fn the_built_in_renderer_keeps_text_plain() {
    assert_eq!(occurrences_in_svg(&built_in_svg(&labelled_plot())), 4);
}

fn gnuplot_keeps_text_plain() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.vec3(&["eval", &labelled_plot(), "--plot", "svg"]).stderr, "wrote plot-1.svg\n");
    let svg = fs::read_to_string(sandbox.path("plot-1.svg")).expect("the file was written");
    assert_eq!(occurrences_in_svg(&svg), 4, "{svg}");
    let text = sandbox.vec3(&["eval", &labelled_plot(), "--plot", "text"]).stdout;
    assert!(text.matches(TITLE).count() >= 3, "{text}");
}

fn files_are_named_after_the_program(mode: Mode) {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", "plotHistogram(\"a\", [1]); plotHistogram(\"b\", [2])");
    let (mut command, _) = mode.prepare(&sandbox, "main.vec3", &[]).expect("the program compiles");
    let outcome = finish(command.envs([("VEC3_PLOT", "svg"), ("VEC3_PLOT_DIR", "a b/c")]), "");
    assert_eq!(outcome.stderr, "wrote a b/c/main-1.svg\nwrote a b/c/main-2.svg\n");
    assert!(sandbox.path("a b/c/main-2.svg").is_file());
    if let Mode::Run { .. } = mode {
        let flags = ["--plot", "svg", "--plot-dir", "d"].map(String::from);
        let (mut command, _) = mode.prepare(&sandbox, "main.vec3", &flags).expect("the program compiles");
        assert!(finish(command.env("VEC3_PLOT_DIR", "e"), "").stderr.starts_with("wrote d/main-1.svg\n"));
    }
}

fn failures_are_explained() {
    const PLOT: &str = "plotHistogram(\"a\", [1])";
    let fails = |outcome: Outcome, words: &str| {
        let is_explained = outcome.stderr.contains(words) && outcome.stderr.contains("<eval>:1:1");
        assert!(outcome.code == Some(1) && is_explained, "{words}: {outcome:?}");
    };
    let sandbox = Sandbox::new();
    sandbox.write("file", "");
    let mut misplaced = sandbox.command(VEC3);
    misplaced.args(["eval", PLOT, "--plot=svg", "--plot-dir=file/a"]);
    let outcome = finish(misplaced.env("PATH", "absent").env("TMPDIR", sandbox.path("")), "");
    let copy = outcome.stderr.split("the plot is in ").nth(1).and_then(|rest| rest.split(" instead").next());
    assert!(fs::read_to_string(copy.expect("a copy is named")).is_ok_and(|svg| svg.contains("</svg>")));
    fails(outcome, "cannot make the folder file/a");
    fails(
        finish(sandbox.command(VEC3).args(["eval", PLOT]).env("VEC3_PLOT", "jpg"), ""),
        "VEC3_PLOT is \"jpg\"",
    );
    let endings =
        [("echo no memory >&2; exit 3", "no memory"), ("kill -9 $$", "SIGKILL"), ("", "without drawing")];
    for (ending, words) in endings {
        sandbox.write("gnuplot", format!("#!/bin/sh\n{ending}\n"));
        fs::set_permissions(sandbox.path("gnuplot"), fs::Permissions::from_mode(0o755)).expect("it is ours");
        fails(without_gnuplot(&sandbox, PLOT, &["--plot=png"]), words);
        assert!(!sandbox.path("plot-1.png").exists());
        fs::remove_file(sandbox.path("plot-1.svg")).expect("the figure is drawn without gnuplot");
    }
}

fn only_executables_that_plot_hold_the_gnuplot_crate() {
    let holds_it = |program| {
        let sandbox = Sandbox::new();
        sandbox.write("main.vec3", program);
        assert_eq!(sandbox.vec3(&["build", "main.vec3", "-o", "main"]).code, Some(0));
        let bytes = fs::read(sandbox.path("main")).expect("it was built");
        // A command that the crate writes, and a part of its symbols.
        ["set termoption", "7gnuplot"].map(|text| String::from_utf8_lossy(&bytes).contains(text))
    };
    assert_eq!(holds_it("plotHistogram(\"a\", [1])"), [true; 2]);
    assert_eq!(holds_it("import io; writeText(\"a\", \"${sin(randomF(1))}\")"), [false; 2]);
}
