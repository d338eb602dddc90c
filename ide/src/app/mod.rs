//! The window: its tabs, and the order of things in a frame.

mod bars;
mod files;
mod questions;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use egui::{Context, Event, Key, RawInput, Ui, ViewportCommand};

use self::questions::{Purpose, Question};
use crate::assistant::Assistant;
use crate::command::{Command, Desk, SHORTCUTS};
use crate::preferences::Preferences;
use crate::recovery::Recovery;
use crate::tab::{Body, Content, Tab};
use crate::worker::Launcher;
use crate::{guide, theme};

const DRAFT_INTERVAL: Duration = Duration::from_millis(500);

pub struct Places {
    /// This program, for its workers.
    pub executable: PathBuf,
    /// Where untitled files stand.
    pub folder: PathBuf,
    /// Where preferences and unsaved work are kept.
    pub state: PathBuf,
}

pub struct Ide {
    places: Places,
    launcher: Launcher,
    assistant: Assistant,
    /// There is at least one, except while the window closes.
    tabs: Vec<Tab>,
    front: usize,
    tabs_made: u64,
    commands: Vec<Command>,
    /// The first is being asked.
    questions: VecDeque<Question>,
    is_quitting: bool,
    /// The editor in front should get the keyboard.
    wants_focus: bool,
    /// For the status bar, with the time of its arrival.
    notice: Option<(String, Instant)>,
    /// Each gives a notice or an error.
    exports: Vec<JoinHandle<Result<String, String>>>,
    recovery: Option<Recovery>,
    drafts_kept: Instant,
    /// Unsaved work could not be kept, and the user has been told.
    has_warned: bool,
    preferences: Preferences,
    title: String,
    /// Input that has been put off to a later frame.
    later_events: VecDeque<Event>,
}

impl Ide {
    pub fn new(context: &Context, places: Places, files: &[PathBuf]) -> Ide {
        theme::install(context);
        let launcher = Launcher { executable: places.executable.clone(), context: context.clone() };
        let mut ide = Ide {
            preferences: Preferences::load(&places.state, context),
            assistant: Assistant::new(launcher.clone()),
            places,
            launcher,
            tabs: Vec::new(),
            front: 0,
            tabs_made: 0,
            commands: Vec::new(),
            questions: VecDeque::new(),
            is_quitting: false,
            wants_focus: true,
            notice: None,
            exports: Vec::new(),
            recovery: None,
            drafts_kept: Instant::now(),
            has_warned: false,
            title: String::new(),
            later_events: VecDeque::new(),
        };
        ide.recover();
        for file in files {
            ide.open(file, true);
        }
        if ide.tabs.is_empty() {
            ide.add_tab(Content::Program(guide::WELCOME.to_owned()));
        }
        ide
    }

    /// All that must go on while the window is hidden.
    pub fn update(&mut self, context: &Context) {
        self.assistant.poll();
        self.tabs.iter_mut().for_each(Tab::poll);
        for export in Vec::from_iter(self.exports.extract_if(.., |export| export.is_finished())) {
            let result = export.join().unwrap_or_else(|_| Err("the export failed".to_owned()));
            self.report(result);
        }
        if !self.exports.is_empty() {
            context.request_repaint_after(Duration::from_millis(100));
        }
        if context.input(|input| input.viewport().close_requested()) && self.tabs.iter().any(Tab::is_unsaved)
        {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            context.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.is_quitting = true;
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        self.take_input(&context);
        self.obey_all(&context);
        self.menu_bar(ui);
        self.tab_bar(ui);
        self.status_bar(ui);
        if let Some(tab) = self.tabs.get_mut(self.front) {
            // A click elsewhere would take the keyboard away again in the same frame.
            let is_clicked = context.input(|input| input.pointer.any_click());
            if self.questions.is_empty() && !is_clicked && std::mem::take(&mut self.wants_focus) {
                tab.editor().into_iter().for_each(|editor| editor.focus(&context));
            }
            let setting = &tab.setting();
            tab.show(ui, &mut Desk { assistant: &mut self.assistant, setting, commands: &mut self.commands });
        }
        self.ask(&context);
        if !self.commands.is_empty() && self.questions.is_empty() {
            context.request_repaint();
        }
        self.remember(&context);
    }

    fn take_input(&mut self, context: &Context) {
        if context.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            self.tabs.iter_mut().for_each(Tab::follow_disk);
            self.assistant.disk_version += 1;
        }
        if !self.questions.is_empty() {
            return;
        }
        for (shortcut, command) in SHORTCUTS {
            if context.input_mut(|input| input.consume_shortcut(&shortcut)) {
                self.commands.push(command);
            }
        }
        for file in context
            .input(|input| Vec::from_iter(input.raw.dropped_files.iter().map(|file| file.path().to_owned())))
        {
            self.open(&file, false);
        }
    }

    fn obey_all(&mut self, context: &Context) {
        // A question is about the tab in front, so nothing may change that meanwhile.
        while self.questions.is_empty() && !self.tabs.is_empty() && !self.commands.is_empty() {
            let command = self.commands.remove(0);
            self.obey(command, context);
        }
        if self.is_quitting && self.questions.is_empty() {
            match self.tabs.iter().position(Tab::is_unsaved) {
                Some(index) => self.close(index),
                None => context.send_viewport_cmd(ViewportCommand::Close),
            }
        } else if self.tabs.is_empty() {
            self.add_tab(Content::Program(String::new()));
        }
    }

    fn obey(&mut self, command: Command, context: &Context) {
        match command {
            Command::NewProgram(text) => _ = self.add_tab(Content::Program(text)),
            Command::NewNotebook => _ = self.add_tab(files::blank(true)),
            Command::Open => self.choose_file(Purpose::Open),
            Command::Visit(file, position) => {
                if let Some(Tab { body: Body::Program(program), .. }) = self.open(&file, false) {
                    program.go_to(position);
                }
            }
            Command::Save => self.save(false),
            Command::SaveAs => self.choose_file(Purpose::Save { then_close: false }),
            Command::Export(export) => self.choose_file(Purpose::Export(export)),
            Command::Close => self.close(self.front),
            Command::FocusEditor => self.wants_focus = true,
            Command::Quit => self.is_quitting = true,
            Command::Switch(step) => {
                self.bring((self.front + self.tabs.len()).saturating_add_signed(step) % self.tabs.len())
            }
            Command::Type(shortcut) => {
                let (key, modifiers) = (shortcut.logical_key, shortcut.modifiers);
                self.wants_focus = true;
                context.input_mut(|input| {
                    input.events.push(Event::Key {
                        key,
                        physical_key: None,
                        pressed: true,
                        repeat: false,
                        modifiers,
                    });
                });
            }
            _ => {
                let tab = &mut self.tabs[self.front];
                let setting = &tab.setting();
                tab.obey(
                    &command,
                    context,
                    &mut Desk { assistant: &mut self.assistant, setting, commands: &mut self.commands },
                );
            }
        }
    }

    fn bring(&mut self, index: usize) {
        (self.front, self.wants_focus) = (index, true);
    }

    fn report(&mut self, result: Result<String, String>) {
        match result {
            Ok(notice) => self.notice = Some((notice, Instant::now())),
            Err(message) => {
                self.is_quitting = false;
                self.questions.push_back(Question::Error(message));
            }
        }
    }

    /// Keeps the drafts, the preferences and the window's title up to date.
    fn remember(&mut self, context: &Context) {
        match DRAFT_INTERVAL.checked_sub(self.drafts_kept.elapsed()) {
            Some(wait) => context.request_repaint_after(wait + Duration::from_millis(50)),
            None => {
                self.keep_drafts();
                if Preferences::of(context) != self.preferences {
                    self.preferences = Preferences::of(context);
                    let result = self.preferences.save(&self.places.state);
                    self.notice = result.err().map(|cause| (cause, Instant::now())).or(self.notice.take());
                }
            }
        }
        let title =
            self.tabs.get(self.front).map(|tab| format!("{} — Vec3", bars::caption(tab))).unwrap_or_default();
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl Drop for Ide {
    /// Even a panic loses neither the last keystroke nor an export.
    fn drop(&mut self) {
        self.keep_drafts();
        self.exports.drain(..).for_each(|export| drop(export.join()));
    }
}

impl eframe::App for Ide {
    fn logic(&mut self, context: &Context, _: &mut eframe::Frame) {
        self.update(context);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    /// A key that is a command gets a frame of its own. It would otherwise act before the text that
    /// was typed just ahead of it, and a slow machine would scramble quick typing.
    fn raw_input_hook(&mut self, context: &Context, input: &mut RawInput) {
        let is_command = |event: &Event| {
            matches!(event, Event::Key { key, pressed: true, modifiers, .. }
                if modifiers.command || matches!(key, Key::Enter | Key::Tab | Key::Escape | Key::F5 | Key::F12))
        };
        self.later_events.extend(input.events.drain(..));
        let count = self
            .later_events
            .iter()
            .position(is_command)
            .map_or(self.later_events.len(), |index| index.max(1));
        input.events.extend(self.later_events.drain(..count));
        if !self.later_events.is_empty() {
            context.request_repaint();
        }
    }
}
