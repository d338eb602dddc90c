//! A window in a folder of its own, which is known only by what a screen reader would find in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, ViewportCommand, ViewportEvent, ViewportId};
use egui_kittest::kittest::NodeT;
use egui_kittest::{Harness, Node};
use tempfile::TempDir;
use vec3_ide::{Ide, Places};

/// Only a test that fails waits so long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Window {
    pub harness: Harness<'static, Option<Ide>>,
    /// It holds `work`, where the files are, and `state`.
    pub home: TempDir,
}

impl Window {
    pub fn new() -> Window {
        Window::with(&[], &[])
    }

    pub fn with_program(text: &str) -> Window {
        Window::with(&[("main.vec3", text)], &["main.vec3"])
    }

    pub fn with(files: &[(&str, &str)], opened: &[&str]) -> Window {
        let home = TempDir::new().unwrap();
        fs::create_dir(home.path().join("work")).unwrap();
        files.iter().for_each(|(name, text)| fs::write(home.path().join("work").join(name), text).unwrap());
        let state = home.path().join("state");
        Window::start(home, &state, opened)
    }

    pub fn start(home: TempDir, state: &Path, opened: &[&str]) -> Window {
        let frame = |ui: &mut egui::Ui, ide: &mut Option<Ide>| {
            if let Some(ide) = ide {
                ide.update(ui.ctx());
                ide.show(ui);
            }
        };
        let mut harness =
            Harness::builder().with_size([1200.0, 900.0]).with_step_dt(0.05).build_ui_state(frame, None);
        let (executable, folder) = (env!("CARGO_BIN_EXE_vec3-ide").into(), home.path().join("work"));
        let opened = Vec::from_iter(opened.iter().map(PathBuf::from));
        let ide = Ide::new(&harness.ctx, Places { executable, folder, state: state.to_owned() }, &opened);
        *harness.state_mut() = Some(ide);
        let mut window = Window { harness, home };
        window.settle();
        window
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join("work").join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn nodes(&self) -> impl Iterator<Item = (String, Node<'_>)> {
        self.harness.root().children_recursive().filter_map(|node| {
            let own = node.accesskit_node();
            Some((if own.role() == Role::Label { own.value() } else { own.label() }?, node))
        })
    }

    /// Every caption and label. What is typed in a field is not among them.
    pub fn texts(&self) -> Vec<String> {
        self.nodes().map(|(text, _)| text).collect()
    }

    pub fn shows(&self, part: &str) -> bool {
        self.texts().iter().any(|text| text.contains(part))
    }

    /// The last with exactly this name, or else the last whose name starts so.
    pub fn node(&self, name: &str) -> Node<'_> {
        let exact = self.nodes().filter(|(text, _)| text == name).last();
        let found = exact.or_else(|| self.nodes().filter(|(text, _)| text.starts_with(name)).last());
        found.unwrap_or_else(|| panic!("there is no {name:?} in {:#?}", self.texts())).1
    }

    pub fn value(&self, name: &str) -> String {
        self.node(name).value().unwrap_or_default()
    }

    pub fn settle(&mut self) {
        self.harness.run_steps(4);
    }

    pub fn wait_until(&mut self, what: &str, is_done: impl Fn(&Window) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "waited in vain for {what}, with {:#?}", self.texts());
            std::thread::sleep(Duration::from_millis(20));
            self.harness.step();
        }
    }

    pub fn wait_for(&mut self, part: &str) {
        self.wait_until(part, |window| window.shows(part));
        self.settle();
    }

    pub fn click(&mut self, name: &str) {
        self.node(name).click();
        self.settle();
    }

    pub fn choose(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.click(item);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn key(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    /// Into whatever has the keyboard.
    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn write_over(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.write(text);
    }

    pub fn run(&mut self) {
        self.click("▶  Run");
    }

    pub fn evaluate(&mut self, entry: &str) {
        self.click("REPL");
        self.write(entry);
        self.key(Key::Enter);
    }

    /// In the dialog that is open.
    pub fn pick(&mut self, name: &str) {
        let entry = format!(" {name}");
        self.wait_for(&entry);
        let label =
            self.texts().into_iter().rfind(|text| text.ends_with(&entry) && !text.starts_with("Close"));
        self.click(&label.unwrap());
        self.click("Open");
    }

    /// In the dialog that is open.
    pub fn save_as(&mut self, name: &str) {
        self.wait_for("File name:");
        self.write_over(name);
        self.key(Key::Enter);
    }

    /// As the window's own close button does. Says whether the window let that happen.
    pub fn request_close(&mut self) -> bool {
        self.harness
            .input_mut()
            .viewports
            .entry(ViewportId::ROOT)
            .or_default()
            .events
            .push(ViewportEvent::Close);
        self.harness.step();
        let is_refused = self.has_sent(&ViewportCommand::CancelClose);
        self.settle();
        !is_refused
    }

    /// In the last frame.
    pub fn has_sent(&self, command: &ViewportCommand) -> bool {
        self.harness.output().viewport_output[&ViewportId::ROOT].commands.contains(command)
    }
}
