//! The reader of `.tl` files. It is written in Vec3, so it runs on the VM, against a model of the format.

#![no_main]

use vec3_frontend::{Goal, Language};
use vec3_ir::{Machine, Settings, low, passes};
use vec3_runtime::Stop;

const PROGRAM: &str = r#"
import grid
let rows = toRows(readTile(args()[0]))
assert [[if bit == 1 then '1' else '0' for bit in row] : string for row in rows] == args()[1..], "misread"
"#;

thread_local! {
    static READER: vec3_vm::Loaded = vec3_fuzz::on_large_stack(|| {
        let mut program = vec3_fuzz::compile(Language::Vec3, PROGRAM, Goal::Ir, false).expect("it compiles");
        let settings = Settings { optimise: true, threads: false, machine: Machine::Interpreter };
        passes::optimise(&mut program, settings, true);
        vec3_vm::load(&low::lower(&program, settings))
    });
}

fn model(path: &str) -> Option<Vec<String>> {
    let text = vec3_files::read_text(path).ok()?;
    let rows = Vec::from_iter(text.trim_end().lines().map(|line| line.trim().to_owned()));
    let width = rows.first()?.len();
    rows.iter().all(|row| row.len() == width && row.chars().all(|c| "01".contains(c))).then_some(rows)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = vec3_fuzz::saved(bytes);
    let expected = model(&path);
    let arguments = [path.clone()].into_iter().chain(expected.iter().flatten().cloned()).collect();
    match (READER.with(|reader| reader.run(arguments)), &expected) {
        (Ok(0), Some(_)) => {}
        (Err(Stop::Error(error)), None) if error.message.contains(&path) => {}
        (outcome, _) => panic!("{outcome:?}, but the model gives {expected:?}"),
    }
});
