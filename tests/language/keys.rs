//! A host with a keyboard: it takes a session's drawings, and applies the handlers that `on` recorded.

use std::sync::{Arc, Mutex};

use libtest_mimic::Trial;
use vec3::{Backend, Compiler, Outcome, Session, Source};

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("keys": a_key_moves_a_shape)
}

fn run(session: &mut Session, entry: &str) -> Outcome {
    session.run(Source::from_text("entry", entry)).expect("the entry compiles")
}

fn press(session: &mut Session, drawing: i64, key: &str) -> (Outcome, [f64; 2]) {
    let mut centre = [1.0, 2.0];
    (session.press(drawing, key, &mut centre).expect("the session works"), centre)
}

/// One test, since a process has one host.
fn a_key_moves_a_shape() {
    let drawings = Arc::new(Mutex::new(Vec::new()));
    let shown = drawings.clone();
    vec3_runtime::set_figure_host(Some(Arc::new(move |figure| {
        shown.lock().expect("no test has panicked").extend(figure.drawing);
        Ok(())
    })));
    let stays = (Outcome::Finished, [1.0, 2.0]);
    for backend in [Backend::Cranelift, Backend::Vm] {
        let new_session = || Session::new(Compiler::new().backend(backend)).expect("a session starts");
        let session = &mut new_session();
        run(session, "let ball = draw({x = 1, y = 2, width = 5, height = 5, colour = \"red\"})");
        let ball = drawings.lock().expect("no test has panicked").pop().expect("the host got the drawing");

        // This entry defines nothing, so only its handlers keep its code and their captures alive.
        let entry = "for (key, steps) in [(Keys.Left, [-1..-1]), (Keys.Right, [1..4])] {
            on(ball, key, (s) -> {x = s.x + sum(steps), y = findDerivative((t) -> max(t, 0)^3, s.y)})
        }";
        assert_eq!(run(session, entry), Outcome::Finished);
        assert_eq!(press(session, ball, "Left"), (Outcome::Finished, [0.0, 12.0]));
        assert_eq!(press(session, ball, "Up"), stays);
        assert_eq!(press(&mut new_session(), ball, "Left"), stays);

        run(session, "on(ball, Keys.Right, (s) -> s); error(\"undone\")");
        for _ in 0..3 {
            assert_eq!(press(session, ball, "Right"), (Outcome::Finished, [11.0, 12.0]));
        }

        run(session, "let async task = on(ball, Keys.Left, (s) -> {x = [s.x][(s.y : int)], y = 0})");
        run(session, "on(ball, Keys.Up, (s) -> {x = NAN, y = 0})");
        for (key, words) in [("Left", "index 2"), ("Up", "cannot be drawn at x = NaN")] {
            let (outcome, centre) = press(session, ball, key);
            assert!(matches!(&outcome, Outcome::Failed(text) if text.contains(words)), "{outcome:?}");
            assert_eq!(centre, stays.1);
        }

        session.reset();
        assert_eq!(press(session, ball, "Right"), stays);
    }
}
