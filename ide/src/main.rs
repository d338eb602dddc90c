//! The `vec3-ide` command.

#![forbid(unsafe_code)]

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use mimalloc::MiMalloc;
use vec3_ide::{Ide, Places, WORKER_FLAG, serve};
use vec3_runtime::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator<MiMalloc> = Allocator(MiMalloc);

const USAGE: &str = "The desktop environment of Vec3

Usage: vec3-ide [FILE]...

Opens each program or `.vec3nb` notebook. One that does not exist is made when it is saved.";

fn main() -> ExitCode {
    let words = Vec::from_iter(env::args_os().skip(1));
    match words.iter().map(|word| word.to_string_lossy()).find(|word| word.starts_with('-')).as_deref() {
        Some(WORKER_FLAG) => return serve(),
        Some("-h" | "--help") => println!("{USAGE}"),
        Some("-V" | "--version") => println!("vec3-ide {}", env!("CARGO_PKG_VERSION")),
        Some(other) => return fail(&format!("there is no option `{other}`\n\n{USAGE}")),
        None => {
            if let Err(cause) = open_window(words.into_iter().map(PathBuf::from).collect()) {
                return fail(&cause);
            }
        }
    }
    ExitCode::SUCCESS
}

fn fail(message: &str) -> ExitCode {
    eprintln!("error: {message}");
    ExitCode::from(2)
}

fn open_window(files: Vec<PathBuf>) -> Result<(), String> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if !cfg!(target_os = "macos") && variable("DISPLAY").or(variable("WAYLAND_DISPLAY")).is_none() {
        return Err(
            "there is no display\nhelp: the `vec3` command runs programs and notebooks without one".into()
        );
    }
    let state = variable("XDG_STATE_HOME").or_else(|| Some(variable("HOME")?.join(".local/state")));
    let places = Places {
        executable: env::current_exe()
            .map_err(|cause| format!("cannot find this program's file: {cause}"))?,
        folder: env::current_dir().map_err(|cause| format!("cannot find the current folder: {cause}"))?,
        state: state.unwrap_or_else(env::temp_dir).join("vec3"),
    };
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("vec3-ide")
        .with_icon(icon())
        .with_inner_size([1200.0, 780.0])
        .with_min_inner_size([640.0, 420.0]);
    eframe::run_native(
        "Vec3",
        eframe::NativeOptions { viewport, ..Default::default() },
        Box::new(|creation| Ok(Box::new(Ide::new(&creation.egui_ctx, places, &files)))),
    )
    .map_err(|cause| format!("cannot open a window, which needs OpenGL: {cause}"))
}

/// A white parabola on a blue disc.
fn icon() -> egui::IconData {
    const SIDE: u32 = 128;
    let pixel = |index: u32| {
        let [x, y] = [index % SIDE, index / SIDE].map(|place| 2.0 * (place as f32 + 0.5) / SIDE as f32 - 1.0);
        let cover = |depth: f32| (depth * SIDE as f32 / 2.0 + 0.5).clamp(0.0, 1.0);
        let off_curve = (y - 0.5 + 4.0 * x * x).abs() / (8.0 * x).hypot(1.0);
        let white = cover((0.1 - off_curve).min(y + 0.5));
        let [red, green, blue] =
            [22.0, 104.0, 199.0].map(|channel| (channel + (255.0 - channel) * white) as u8);
        [red, green, blue, (255.0 * cover(0.95 - x.hypot(y))) as u8]
    };
    egui::IconData { rgba: (0..SIDE * SIDE).flat_map(pixel).collect(), width: SIDE, height: SIDE }
}
