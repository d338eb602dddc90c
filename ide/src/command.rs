//! All that a menu, a shortcut or a view can ask for.

use std::path::PathBuf;

use egui::{Id, Key, KeyboardShortcut, Modifiers};

use crate::assistant::Assistant;
use crate::editor::Scope;
use crate::worker::{Setting, Stage};

#[derive(Clone, PartialEq)]
pub enum Command {
    NewProgram(String),
    NewNotebook,
    Open,
    Visit(PathBuf, Position),
    Save,
    SaveAs,
    Export(Export),
    Close,
    Quit,
    /// So many tabs further on.
    Switch(isize),
    /// Sends a key to the editor.
    Type(KeyboardShortcut),
    Find,
    GoToDefinition,
    NextProblem,
    Run,
    Stop,
    FocusEditor,
    FocusRepl,
    ShowPlots,
    Inspect(Stage),
    /// Opens or closes it.
    Guide,
    Help,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Export {
    C,
    Executable,
    Pdf,
    Image(Id),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Offset(usize),
    LineAndColumn(usize, usize),
}

pub const fn ctrl(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

pub const fn ctrl_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

pub const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// A shortcut also matches with Shift held, so the ones with Shift come first. A menu shows a command's first.
pub const SHORTCUTS: [(KeyboardShortcut, Command); 20] = [
    (ctrl_shift(Key::N), Command::NewNotebook),
    (ctrl_shift(Key::S), Command::SaveAs),
    (ctrl_shift(Key::Tab), Command::Switch(-1)),
    (KeyboardShortcut::new(Modifiers::SHIFT, Key::F5), Command::Stop),
    (ctrl(Key::N), Command::NewProgram(String::new())),
    (ctrl(Key::O), Command::Open),
    (ctrl(Key::S), Command::Save),
    (ctrl(Key::W), Command::Close),
    (ctrl(Key::Q), Command::Quit),
    (ctrl(Key::Tab), Command::Switch(1)),
    (ctrl(Key::PageDown), Command::Switch(1)),
    (ctrl(Key::PageUp), Command::Switch(-1)),
    (ctrl(Key::F), Command::Find),
    (ctrl(Key::L), Command::FocusRepl),
    (ctrl(Key::Period), Command::Stop),
    (plain(Key::F5), Command::Run),
    (ctrl(Key::R), Command::Run),
    (plain(Key::F1), Command::Guide),
    (plain(Key::F8), Command::NextProblem),
    (plain(Key::F12), Command::GoToDefinition),
];

/// What the window lends to the tab in front.
pub struct Desk<'a> {
    pub assistant: &'a mut Assistant,
    pub setting: &'a Setting,
    pub commands: &'a mut Vec<Command>,
}

impl Desk<'_> {
    pub fn scope<'a>(&'a mut self, before: &'a str) -> Scope<'a> {
        Scope { assistant: self.assistant, setting: self.setting, before }
    }
}
