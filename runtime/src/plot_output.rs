//! Where a figure goes when no host takes it: a window, a file or the terminal.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::{env, fs};

use vec3_figures::gnuplot::{Format, Gnuplot};
use vec3_figures::{Figure, svg};

use crate::failure::{Outcome, Stop};
use crate::output;

/// The values of `VEC3_PLOT`.
pub const PLOT_MODES: [&str; 7] = ["auto", "window", "png", "svg", "pdf", "text", "none"];
const MODE_VARIABLE: &str = "VEC3_PLOT";
const FOLDER_VARIABLE: &str = "VEC3_PLOT_DIR";

/// Each setting that is given overrides what the process was started with.
#[derive(Clone, Debug, Default)]
pub struct PlotSettings {
    /// What the names of the files start with; else the executable's name.
    pub program: Option<OsString>,
    pub mode: Option<OsString>,
    pub folder: Option<OsString>,
}

static SETTINGS: Mutex<PlotSettings> = Mutex::new(PlotSettings { program: None, mode: None, folder: None });
static FILES_WRITTEN: Mutex<usize> = Mutex::new(0);
static GNUPLOT: LazyLock<Result<Option<Gnuplot>, String>> = LazyLock::new(Gnuplot::find);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl PlotSettings {
    pub fn current() -> PlotSettings {
        lock(&SETTINGS).clone()
    }

    /// Makes these the settings of every program in this process.
    pub fn apply(self) {
        *lock(&SETTINGS) = self;
    }

    /// The environment that passes the mode and the folder on to a built executable.
    pub fn variables(self) -> impl Iterator<Item = (&'static str, OsString)> {
        let pairs = [(MODE_VARIABLE, self.mode), (FOLDER_VARIABLE, self.folder)];
        pairs.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }
}

fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

pub(crate) fn show(figure: &Figure) -> Outcome<()> {
    let mode = PlotSettings::current().mode.or_else(|| variable(MODE_VARIABLE));
    let mode = mode.map_or("auto".into(), |mode| mode.to_string_lossy().to_lowercase());
    if !PLOT_MODES.contains(&mode.as_str()) {
        let modes = PLOT_MODES.join(", ");
        return Err(Stop::error(format!("{MODE_VARIABLE} is {mode:?}, but must be one of {modes}")));
    }
    if mode == "none" {
        return Ok(());
    }
    let Some(gnuplot) = GNUPLOT.as_ref().map_err(|cause| without_gnuplot(figure, cause))? else {
        let is_as_asked = mode == "auto" || mode == "svg";
        let note = if is_as_asked {
            String::new()
        } else {
            format!(" (`{mode}` needs gnuplot, which is not installed)")
        };
        return save("svg", svg::render(figure).as_bytes(), &note);
    };
    let has_display =
        cfg!(target_os = "macos") || variable("DISPLAY").or(variable("WAYLAND_DISPLAY")).is_some();
    let render = |format| gnuplot.render(figure, format).map_err(|cause| without_gnuplot(figure, &cause));
    match mode.as_str() {
        "window" if has_display => {
            gnuplot.open_window(figure).map_err(|cause| without_gnuplot(figure, &cause))
        }
        "window" => Err(Stop::error("cannot open a window for the plot: there is no display")
            .with_help("`VEC3_PLOT=png` writes a file instead")),
        "auto" if has_display && gnuplot.open_window(figure).is_ok() => Ok(()),
        "text" => output::write(&String::from_utf8_lossy(&render(Format::Text)?)),
        "svg" => save("svg", &render(Format::Svg)?, ""),
        "pdf" => save("pdf", &render(Format::Pdf)?, ""),
        _ => save("png", &render(Format::Png)?, ""),
    }
}

/// The error for a gnuplot that has failed. The figure may have taken hours to compute, so it is kept.
fn without_gnuplot(figure: &Figure, cause: &str) -> Stop {
    match save("svg", svg::render(figure).as_bytes(), " (without gnuplot)") {
        Err(Stop::Error(second)) => Stop::error(format!("{cause}; {}", second.message)),
        _ => Stop::error(cause),
    }
}

fn save(extension: &str, content: &[u8], note: &str) -> Outcome<()> {
    let PlotSettings { program, folder, .. } = PlotSettings::current();
    let folder = PathBuf::from(folder.or_else(|| variable(FOLDER_VARIABLE)).unwrap_or_default());
    let executable = || Some(Path::new(&env::args_os().next()?).file_name()?.to_owned());
    let mut name = program.or_else(executable).unwrap_or_else(|| "plot".into());
    let mut written = lock(&FILES_WRITTEN);
    name.push(format!("-{}.{extension}", *written + 1));
    let path = folder.join(name);
    fs::create_dir_all(&folder)
        .map_err(|cause| format!("cannot make the folder {}: {cause}", folder.display()))
        .and_then(|()| vec3_files::replace(&path, content))
        .map_err(|mut message| {
            if let Some(copy) = vec3_files::put_aside(extension, content) {
                message += &format!("; the plot is in {} instead", copy.display());
            }
            Stop::error(message).with_help("`--plot-dir` or `VEC3_PLOT_DIR` says where plots go")
        })?;
    *written += 1;
    // The plot is there even if nobody can be told.
    let _ = writeln!(io::stderr(), "wrote {}{note}", path.display());
    Ok(())
}
