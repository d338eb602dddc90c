//! The choices that last from one start to the next.

use std::fs;
use std::path::Path;

use egui::{Context, ThemePreference};

pub const THEMES: [(ThemePreference, &str); 3] =
    [(ThemePreference::System, "System"), (ThemePreference::Light, "Light"), (ThemePreference::Dark, "Dark")];
const FILE: &str = "ide-preferences";

#[derive(Clone, Copy, PartialEq)]
pub struct Preferences {
    theme: ThemePreference,
    zoom: f32,
}

impl Preferences {
    pub fn of(context: &Context) -> Preferences {
        Preferences {
            theme: context.options(|options| options.theme_preference),
            zoom: context.zoom_factor(),
        }
    }

    /// Applies as much of the saved ones as makes sense.
    pub fn load(folder: &Path, context: &Context) -> Preferences {
        let mut preferences = Preferences::of(context);
        for line in fs::read_to_string(folder.join(FILE)).unwrap_or_default().lines() {
            match line.split_once(" = ") {
                Some(("theme", value)) => {
                    let found = THEMES.into_iter().find(|&(_, name)| name == value);
                    preferences.theme = found.map_or(preferences.theme, |(theme, _)| theme);
                }
                Some(("zoom", value)) => {
                    preferences.zoom =
                        value.parse().ok().filter(|zoom| (0.2..=5.0).contains(zoom)).unwrap_or(1.0);
                }
                _ => {}
            }
        }
        context.set_theme(preferences.theme);
        context.set_zoom_factor(preferences.zoom);
        preferences
    }

    pub fn save(self, folder: &Path) -> Result<(), String> {
        let theme = THEMES.into_iter().find(|&(theme, _)| theme == self.theme).map_or("", |(_, name)| name);
        vec3_files::replace(&folder.join(FILE), format!("theme = {theme}\nzoom = {}\n", self.zoom).as_bytes())
    }
}
