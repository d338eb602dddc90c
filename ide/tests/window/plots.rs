//! Plots and the canvas.

use egui::{Event, Key, Modifiers, MouseWheelUnit, TouchPhase, vec2};

use crate::driver::Window;

fn running(program: &str) -> Window {
    let mut window = Window::with_program(program);
    window.run();
    window.wait_for("Finished in");
    window
}

/// The number of points of the first line, and the x of its ends.
fn samples(window: &Window) -> [f64; 3] {
    let summary = window.texts().into_iter().find(|text| text.starts_with("Plot of")).unwrap();
    Vec::from_iter(summary.split(' ').filter_map(|word| word.parse().ok())).try_into().unwrap()
}

fn drag(window: &mut Window, across: f32) {
    let start = window.node("Plot of").rect().center();
    window.harness.hover_at(start);
    window.harness.drag_at(start);
    window.harness.hover_at(start + vec2(across, 0.0));
    window.harness.drop_at(start + vec2(across, 0.0));
    window.settle();
}

#[test]
fn data_is_plotted_and_the_input_line_adds_functions() {
    let mut window = running(
        "let a = 3.0\nlet x = [1..10] : [float]\nlet bend = (t) -> if t < 5 then t else 10 - t\n\
         plot({title = \"Squares\", x = x, y = map(x, (x) -> x^2), ptype = \"scatter\"})",
    );
    assert_eq!(samples(&window), [10.0, 1.0, 10.0]);
    window.click("Add a function");
    for (formula, legend) in [
        ("y = a * x^2", "= 3*x^2"),
        ("(t) -> sin(t) + a", "= sin(x) + 3"),
        ("bend", "bend"),
        ("b * x", "`b`"),
    ] {
        window.write(formula);
        window.key(Key::Enter);
        window.wait_for(legend);
    }
    assert_eq!(window.value("Add a function"), "b * x");
    window.click("Remove this function");
    assert!(!window.shows("bend") && window.shows("= sin(x) + 3"));
}

#[test]
fn zoom_and_pan_sample_the_function_afresh() {
    let mut window = running("plotFunc(\"Wave\", (x) -> sin(x), 0, 8)");
    assert!(window.shows("integral from 0 to 8 = 1.1455"));
    assert_eq!(samples(&window)[1..], [-2.0, 10.0]);

    window.node("Plot of").hover();
    let (unit, delta) = (MouseWheelUnit::Point, vec2(0.0, 1500.0));
    window.harness.event(Event::MouseWheel {
        unit,
        delta,
        modifiers: Modifiers::NONE,
        phase: TouchPhase::Move,
    });
    window.wait_until("a closer look", |window| matches!(samples(window), [400.0..1e5, 3.0..4.0, 4.0..5.0]));

    window.click("Reset view");
    window.wait_until("the first range", |window| samples(window)[1..] == [-2.0, 10.0]);
    drag(&mut window, -200.0);
    window.wait_until("what lay beyond the edge", |window| samples(window)[2] > 14.0);
}

#[test]
fn a_function_that_fails_beyond_its_range_says_so() {
    let mut window =
        Window::with_program("plotFunc(\"Short\", (x) -> if x > 11 then error(\"too far\") else x)");
    window.choose("Backend", "VM");
    window.run();
    window.wait_for("Finished in");
    drag(&mut window, -200.0);
    window.wait_for("too far");
    assert_eq!(samples(&window)[1..], [-10.0, 10.0]);
}

#[test]
fn a_plot_that_outlives_its_session_keeps_its_own_samples() {
    let mut window = running("plotFunc(\"Old\", sin)");
    window.evaluate(":reset");
    window.evaluate("plotFunc(\"New\", cos)");
    window.wait_for("Plot of New");
    window.click("Previous plot");
    drag(&mut window, -200.0);
    window.wait_for("These are the old samples");
    assert!(window.shows("f(x) = sin(x)") && samples(&window)[1..] == [-10.0, 10.0]);
}

#[test]
fn a_plot_is_saved_as_it_is_seen() {
    let mut window = running("plotFunc(\"Wave\", sin)");
    window.click("Add a function");
    window.write("x / 7");
    window.key(Key::Enter);
    window.wait_for("x/7");
    for name in ["wave.svg", "wave"] {
        window.click("Save image…");
        window.save_as(name);
        window.wait_for(if name == "wave" { "wave.png." } else { "wave.svg." });
    }
    assert!(["Wave", "sin(x)", "x/7"].iter().all(|text| window.read("wave.svg").contains(text)));
    let pixels = vec3_files::read_png(window.path("wave.png").to_str().unwrap()).unwrap();
    let (first_line, second_line, ink) = (0x0072b2, 0xd55e00, 0x222222);
    for colour in [first_line, second_line, ink] {
        assert!(pixels.iter().filter(|&&pixel| pixel == colour).count() > 300, "{colour:06x}");
    }
}

#[test]
fn a_key_moves_a_shape_which_leaves_a_trail() {
    let mut window = running(
        "let ball = draw({x = 100, y = 100, width = 50, height = 50, colour = \"red\", trace = true})\n\
         on(ball, Keys.Right, (at) -> {x = at.x + 10, y = at.y})\n\
         on(ball, Keys.Up, (at) { print(\"up from\", at.y); {x = at.x, y = 2 * at.y} })\n\
         on(ball, Keys.Down, (at) -> error(\"no way down\"))",
    );
    window.click("Canvas with a shape at 100, 100 and a trail of 0");
    [Key::ArrowRight, Key::ArrowLeft, Key::ArrowRight, Key::ArrowUp]
        .into_iter()
        .for_each(|key| window.key(key));
    window.wait_for("Canvas with a shape at 120, 200 and a trail of 3");
    assert!(window.shows("up from 100.0"));
    window.key(Key::ArrowDown);
    window.wait_for("no way down");
}

#[test]
fn a_flood_of_plots_is_cut_short() {
    let mut window = running("for i in [1..300] { plot({title = \"Frame ${i}\", x = [i], y = [i]}) }");
    assert!(window.shows("Only the first 100 of 300 plots") && window.shows("Plot of Frame 100"));
    window.click("Previous plot");
    assert!(window.shows("Plot of Frame 99"));
}
