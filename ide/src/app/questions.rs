//! The dialogs, which are asked one at a time.

use std::path::{Path, PathBuf};

use egui::{Align, Align2, Button, Context, Id, Key, Layout, Modal, Modifiers, Ui};
use egui_file_dialog::{DialogState, FileDialog, FileDialogLabels};

use super::Ide;
use crate::command::Export;
use crate::theme;

/// Why a file is being chosen. It concerns the tab in front, which cannot change meanwhile.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Save { then_close: bool },
    Export(Export),
}

pub enum Question {
    Error(String),
    /// About the tab in front.
    Unsaved,
    Overwrite {
        path: PathBuf,
        purpose: Purpose,
        reason: &'static str,
    },
    File(Box<FileDialog>, Purpose),
}

enum Answer {
    /// By its index.
    Button(usize),
    File(PathBuf),
    Cancel,
}

/// It saves if it is given a name to suggest, and else opens.
pub fn file_dialog(title: &str, folder: &Path, suggestion: Option<&Path>) -> FileDialog {
    let [open_button, save_button, cancel_button] = ["Open", "Save", "Cancel"].map(String::from);
    let mut dialog = FileDialog::new()
        .title(title)
        .labels(FileDialogLabels { open_button, save_button, cancel_button, ..FileDialogLabels::default() })
        .initial_directory(folder.to_owned())
        .default_size([720.0, 400.0])
        .anchor(Align2::CENTER_CENTER, [0.0, 0.0])
        // Its search field is black on a light theme.
        .show_search(false)
        .show_devices(false);
    match suggestion.and_then(Path::file_name) {
        Some(name) => {
            dialog = dialog.default_file_name(&name.to_string_lossy());
            dialog.save_file();
        }
        None => {
            let filter = "Vec3 files";
            let extensions = vec!["vec3", "vec3nb", "fky", "lilac", "tsl"];
            dialog = dialog.add_file_filter_extensions(filter, extensions).default_file_filter(filter);
            dialog.pick_file();
        }
    }
    dialog
}

impl Ide {
    pub(super) fn ask(&mut self, context: &Context) {
        let answer = match self.questions.front_mut() {
            None => return,
            Some(Question::Error(message)) => {
                let message = message.strip_prefix("error: ").unwrap_or(message);
                let (first, rest) = message.split_at(message.ceil_char_boundary(1));
                choose(context, "That did not work", &(first.to_uppercase() + rest), &["OK"])
            }
            Some(Question::Unsaved) => {
                let title = format!("Save the changes to {}?", self.tabs[self.front].name());
                choose(context, &title, "They will be lost if you do not.", &["Save", "Cancel", "Don't save"])
            }
            Some(Question::Overwrite { path, reason, .. }) => choose(
                context,
                "Replace the file?",
                &format!("{} {reason}", path.display()),
                &["Cancel", "Replace"],
            ),
            Some(Question::File(dialog, _)) => match dialog.update(context).state() {
                DialogState::Open => None,
                DialogState::Picked(path) => Some(Answer::File(path.clone())),
                _ => Some(Answer::Cancel),
            },
        };
        let Some(answer) = answer else { return };
        self.wants_focus = true;
        context.request_repaint();
        match (self.questions.pop_front(), answer) {
            (Some(Question::Unsaved), Answer::Button(0)) => self.save(true),
            (Some(Question::Unsaved), Answer::Button(2)) => self.discard(self.front),
            (Some(Question::Overwrite { path, purpose, .. }), Answer::Button(1)) => {
                self.use_file(&path, purpose)
            }
            (Some(Question::File(_, purpose)), Answer::File(path)) => self.take_choice(path, purpose),
            _ => self.is_quitting = false,
        }
    }
}

/// The first button is the one for Enter, and lies furthest right.
fn choose(context: &Context, title: &str, text: &str, buttons: &[&str]) -> Option<Answer> {
    let row = |ui: &mut Ui| {
        let mut chosen = None;
        for (index, &name) in buttons.iter().enumerate() {
            let button = if index == 0 { theme::primary(ui, name) } else { Button::new(name) };
            if ui.add(button.min_size([76.0, 28.0].into())).clicked() {
                chosen = Some(index);
            }
        }
        chosen.or_else(|| ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)).then_some(0))
    };
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(20).corner_radius(8);
    let modal = Modal::new(Id::new(("question", title, text))).frame(frame).show(context, |ui| {
        ui.set_width(420.0);
        ui.heading(title);
        ui.add_space(4.0);
        ui.add(egui::Label::new(text).selectable(true));
        ui.add_space(14.0);
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), row).inner).inner
    });
    modal.inner.map(Answer::Button).or_else(|| modal.should_close().then_some(Answer::Cancel))
}
