//! The menus, the tabs with Run and Stop, and the status line.

use std::time::Duration;

use egui::{
    Button, ComboBox, Frame, Key, KeyboardShortcut, Label, Margin, MenuBar, Panel, RichText, ScrollArea,
    Sense, Sides, Spinner, Stroke, Ui, ViewportCommand,
};

use super::Ide;
use crate::command::{Command, Export, SHORTCUTS, ctrl, ctrl_shift};
use crate::editor::editing::line_and_column;
use crate::preferences::THEMES;
use crate::program::{Program, STAGES};
use crate::tab::{Body, Tab};
use crate::theme::{self, palette};
use crate::worker::Backend;

const NOTICE_TIME: Duration = Duration::from_secs(12);

pub fn caption(tab: &Tab) -> String {
    if tab.is_unsaved() { format!("{} •", tab.name()) } else { tab.name() }
}

fn shortcut_text(ui: &Ui, command: &Command) -> String {
    let own = SHORTCUTS.iter().find(|(_, own)| own == command).map(|&(shortcut, _)| shortcut);
    let shortcut: Option<KeyboardShortcut> =
        if let Command::Type(shortcut) = *command { Some(shortcut) } else { own };
    shortcut.map(|shortcut| ui.format_shortcut(&shortcut).replace("Slash", "/")).unwrap_or_default()
}

impl Ide {
    fn item(&mut self, ui: &mut Ui, name: &str, command: Command) {
        if ui.add(Button::new(name).shortcut_text(shortcut_text(ui, &command))).clicked() {
            self.commands.push(command);
        }
    }

    pub(super) fn menu_bar(&mut self, ui: &mut Ui) {
        let is_program = self.tabs.get(self.front).is_some_and(|tab| !tab.is_notebook());
        let frame = theme::bar(ui).inner_margin(Margin { left: 6, right: 6, top: 3, bottom: 0 });
        Panel::top("menus").frame(frame).show_separator_line(false).show(ui, |ui| {
            let roomy = |style: &mut egui::Style| {
                egui::containers::menu::menu_style(style);
                (style.spacing.button_padding.x, style.spacing.item_spacing) = (8.0, egui::vec2(0.0, 1.0));
            };
            let config = egui::containers::menu::MenuConfig::new().style(roomy);
            MenuBar::new().style(roomy).config(config).ui(ui, |ui| {
                let mut menu = |name, fill: fn(&mut Ide, &mut Ui, bool)| {
                    ui.menu_button(name, |ui| {
                        ui.set_min_width(240.0);
                        fill(self, ui, is_program);
                    });
                };
                menu("File", Ide::file_menu);
                menu("Edit", Ide::edit_menu);
                menu("View", Ide::view_menu);
                menu("Help", |ide, ui, _| {
                    ide.item(ui, "Syntax guide", Command::Guide);
                    ui.add_enabled(false, Button::new(concat!("Vec3 ", env!("CARGO_PKG_VERSION"))));
                });
            });
        });
    }

    fn file_menu(&mut self, ui: &mut Ui, is_program: bool) {
        self.item(ui, "New program", Command::NewProgram(String::new()));
        self.item(ui, "New notebook", Command::NewNotebook);
        self.item(ui, "Open…", Command::Open);
        ui.separator();
        self.item(ui, "Save", Command::Save);
        self.item(ui, "Save as…", Command::SaveAs);
        if is_program {
            self.item(ui, "Export C…", Command::Export(Export::C));
            self.item(ui, "Export an executable…", Command::Export(Export::Executable));
        } else {
            self.item(ui, "Export PDF…", Command::Export(Export::Pdf));
        }
        ui.separator();
        self.item(ui, "Close tab", Command::Close);
        self.item(ui, "Quit", Command::Quit);
    }

    fn edit_menu(&mut self, ui: &mut Ui, is_program: bool) {
        self.item(ui, "Undo", Command::Type(ctrl(Key::Z)));
        self.item(ui, "Redo", Command::Type(ctrl_shift(Key::Z)));
        ui.separator();
        for (name, key, request) in [
            ("Cut", Key::X, ViewportCommand::RequestCut),
            ("Copy", Key::C, ViewportCommand::RequestCopy),
            ("Paste", Key::V, ViewportCommand::RequestPaste),
        ] {
            if ui.add(Button::new(name).shortcut_text(ui.format_shortcut(&ctrl(key)))).clicked() {
                self.wants_focus = true;
                ui.send_viewport_cmd(request);
            }
        }
        ui.separator();
        self.item(ui, "Comment or uncomment", Command::Type(ctrl(Key::Slash)));
        self.item(
            ui,
            "Complete the name",
            Command::Type(KeyboardShortcut::new(egui::Modifiers::CTRL, Key::Space)),
        );
        if is_program {
            self.item(ui, "Find and replace", Command::Find);
            self.item(ui, "Go to definition", Command::GoToDefinition);
            self.item(ui, "Next problem", Command::NextProblem);
        }
    }

    fn view_menu(&mut self, ui: &mut Ui, is_program: bool) {
        if is_program {
            self.item(ui, "REPL", Command::FocusRepl);
            self.item(ui, "Plots", Command::ShowPlots);
            ui.separator();
            STAGES.into_iter().for_each(|(stage, name)| self.item(ui, name, Command::Inspect(stage)));
            ui.separator();
        }
        let current = ui.options(|options| options.theme_preference);
        for (theme, name) in THEMES {
            if ui
                .add(Button::new(format!("{name} theme")).right_text(if theme == current {
                    "✓"
                } else {
                    ""
                }))
                .clicked()
            {
                ui.set_theme(theme);
            }
        }
        ui.separator();
        egui::gui_zoom::zoom_menu_buttons(ui);
    }

    pub(super) fn tab_bar(&mut self, ui: &mut Ui) {
        let Some(front) = self.tabs.get(self.front) else { return };
        let (is_running, is_notebook, mut backend) = (front.is_running(), front.is_notebook(), front.backend);
        let (mut commands, mut chosen) = (Vec::new(), None);
        let frame = theme::bar(ui).inner_margin(Margin { left: 8, right: 8, top: 2, bottom: 5 });
        Panel::top("tabs").frame(frame).show(ui, |ui| {
            let tabs = |ui: &mut Ui| {
                ScrollArea::horizontal().show(ui, |ui| {
                    ui.spacing_mut().item_spacing.x = 3.0;
                    for (index, tab) in self.tabs.iter().enumerate() {
                        let click = tab_button(ui, tab, index == self.front, self.wants_focus);
                        chosen = chosen.or(click.map(|is_closed| (index, is_closed)));
                    }
                });
            };
            let controls = |ui: &mut Ui| {
                let run = theme::primary(ui, if is_notebook { "▶  Run all" } else { "▶  Run" });
                for (button, is_enabled, command) in
                    [(run, true, Command::Run), (Button::new("■  Stop"), is_running, Command::Stop)]
                {
                    if ui.add_enabled(is_enabled, button).on_hover_text(shortcut_text(ui, &command)).clicked()
                    {
                        commands.extend([command, Command::FocusEditor]);
                    }
                }
                let choices = Backend::ALL.into_iter().filter(|&choice| !is_notebook || choice != Backend::C);
                let list = ComboBox::from_id_salt("backend")
                    .width(64.0)
                    .selected_text(backend.name())
                    .show_ui(ui, |ui| {
                        choices.for_each(|choice| {
                            drop(ui.selectable_value(&mut backend, choice, choice.name()))
                        });
                    });
                theme::name(&list.response.on_hover_text("The backend of the next run"), "Backend");
            };
            Sides::new().shrink_left().height(28.0).show(ui, tabs, controls);
        });
        self.tabs[self.front].backend = backend;
        self.commands.append(&mut commands);
        match chosen {
            Some((index, true)) => self.close(index),
            Some((index, false)) => self.bring(index),
            None => return,
        }
        ui.request_repaint();
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui) {
        self.notice.take_if(|(_, since)| since.elapsed() > NOTICE_TIME);
        let Some(tab) = self.tabs.get(self.front) else { return };
        let frame = theme::bar(ui).inner_margin(Margin::symmetric(10, 2));
        Panel::bottom("status").frame(frame).show(ui, |ui| {
            ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
            ui.spacing_mut().interact_size.y = 20.0;
            let left = |ui: &mut Ui| match &self.notice {
                _ if tab.is_running() => drop((ui.add(Spinner::new().size(12.0)), ui.label("Running"))),
                Some((notice, _)) => {
                    ui.label(RichText::new(notice).color(palette(ui).accent));
                    ui.request_repaint_after(Duration::from_secs(1));
                }
                None => drop(
                    ui.weak(tab.path.as_ref().map_or("Not saved yet".into(), |path| path.to_string_lossy())),
                ),
            };
            let right =
                |ui: &mut Ui| matches!(&tab.body, Body::Program(program) if program_status(ui, program));
            if Sides::new().shrink_left().truncate().show(ui, left, right).1 {
                self.commands.push(Command::NextProblem);
            }
        });
    }
}

/// After a click, says whether the tab is to be closed.
fn tab_button(ui: &mut Ui, tab: &Tab, is_front: bool, is_new: bool) -> Option<bool> {
    let colours = palette(ui);
    let (fill, edge, ink) = if is_front {
        (colours.paper, colours.line, colours.ink)
    } else {
        (colours.chrome, colours.chrome, colours.faint)
    };
    let margin = Margin { left: 10, right: 2, top: 1, bottom: 1 };
    let shown =
        Frame::new().fill(fill).stroke(Stroke::new(1.0, edge)).corner_radius(6).inner_margin(margin).show(
            ui,
            |ui| {
                let label =
                    ui.add(Label::new(RichText::new(caption(tab)).color(ink)).extend().sense(Sense::click()));
                let is_closed = theme::icon(ui, "×", &format!("Close {}", tab.name())).clicked()
                    || label.middle_clicked();
                (is_closed || label.clicked()).then_some(is_closed)
            },
        );
    if is_front && is_new {
        shown.response.scroll_to_me(None);
    }
    shown.inner
}

/// In a layout from right to left. Says whether the problems were clicked.
fn program_status(ui: &mut Ui, Program { text, editor, .. }: &Program) -> bool {
    let (line, column) = line_and_column(text, editor.selection_in(text).end);
    ui.weak(format!("Line {line}, column {column}"));
    ui.add_space(12.0);
    let errors = editor.problems.iter().filter(|problem| problem.is_error).count();
    let (count, noun, colour) = match (errors, editor.problems.len()) {
        (0, 0) => return ui.weak("No problems").clicked(),
        (0, warnings) => (warnings, "warning", palette(ui).warning),
        _ => (errors, "error", palette(ui).error),
    };
    let text = RichText::new(format!("{count} {noun}{}", if count == 1 { "" } else { "s" })).color(colour);
    ui.add(Label::new(text).sense(Sense::click())).on_hover_cursor(egui::CursorIcon::PointingHand).clicked()
}
