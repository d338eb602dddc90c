//! The program at one stage of its compilation, kept up to date as it is typed.

use egui::{ComboBox, Id, Label, RichText, ScrollArea, Ui};

use crate::command::Desk;
use crate::flood::abridged;
use crate::theme::palette;
use crate::worker::{Ending, Job, Stage};

pub const STAGES: [(Stage, &str); 7] = [
    (Stage::ParseTree, "Parse tree"),
    (Stage::Types, "Types"),
    (Stage::Ir, "IR"),
    (Stage::LowIr, "Lower IR"),
    (Stage::Bytecode, "Bytecode"),
    (Stage::Assembly, "Assembly"),
    (Stage::C, "C"),
];

const ROW_HEIGHT: f32 = 17.0;
/// A long chain of operators would otherwise make rows as long as itself.
const MAX_DEPTH: usize = 40;

pub struct Inspector {
    id: Id,
    pub stage: Stage,
    asked: Option<(String, Stage)>,
    rows: Vec<String>,
    is_error: bool,
}

impl Inspector {
    pub fn new(id: Id) -> Inspector {
        Inspector { id, stage: Stage::ParseTree, asked: None, rows: Vec::new(), is_error: false }
    }

    pub fn choose_stage(&mut self, ui: &mut Ui) {
        let name = STAGES.into_iter().find(|&(stage, _)| stage == self.stage).map_or("", |(_, name)| name);
        ComboBox::from_id_salt("stage").selected_text(name).height(400.0).show_ui(ui, |ui| {
            for (stage, name) in STAGES {
                ui.selectable_value(&mut self.stage, stage, name);
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, text: &str, desk: &mut Desk) {
        let lines = |text: &str| text.lines().map(abridged).collect();
        match desk.assistant.take(self.id) {
            Some(Ending::Listing(listing)) => {
                let is_tree = matches!(self.asked, Some((_, Stage::ParseTree))) && listing.starts_with('(');
                (self.rows, self.is_error) = (if is_tree { tree(&listing) } else { lines(&listing) }, false);
            }
            Some(Ending::Failed(message) | Ending::Lost(message)) => {
                (self.rows, self.is_error) = (lines(&message), true)
            }
            _ => {}
        }
        if self.asked.as_ref().is_none_or(|(old, stage)| (&**old, *stage) != (text, self.stage)) {
            desk.assistant.ask(self.id, desk.setting, Job::Dump(text.to_owned(), self.stage));
            self.asked = Some((text.to_owned(), self.stage));
        }
        let colour = if self.is_error { palette(ui).error } else { palette(ui).ink };
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::both().id_salt((self.id, self.stage as u8)).auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, self.rows.len(), |ui, visible| {
            for row in &self.rows[visible] {
                let text = RichText::new(row).monospace().line_height(Some(ROW_HEIGHT)).color(colour);
                ui.add(Label::new(text).extend().selectable(true));
            }
        });
    }
}

/// Draws S-expressions as a tree, with a row for each node.
fn tree(listing: &str) -> Vec<String> {
    let mut nodes: Vec<(usize, String)> = Vec::new();
    let (mut depth, mut rest, mut is_head) = (0_usize, listing.trim_start(), false);
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(rest, first));
        match (token, nodes.last_mut()) {
            ("(" | "[" | "{", _) => {
                nodes.push((
                    depth,
                    match token {
                        "(" => "·",
                        "[" => "[ ]",
                        _ => "{ }",
                    }
                    .to_owned(),
                ));
                depth += 1;
            }
            (")" | "]" | "}", _) => depth = depth.saturating_sub(1),
            (_, Some((_, label))) if is_head => *label = abridged(token),
            _ => nodes.push((depth, abridged(token))),
        }
        (rest, is_head) = (after.trim_start(), token == "(");
    }
    // From the bottom up, it is known at which depths a later sibling follows.
    let mut has_sibling: Vec<bool> = Vec::new();
    let mut rows = Vec::from_iter(nodes.into_iter().rev().map(|(depth, label)| {
        has_sibling.resize(depth + 1, false);
        let rails = (depth.saturating_sub(MAX_DEPTH) + 1..=depth).map(|level| {
            match (level == depth, has_sibling[level]) {
                (true, true) => "├─ ",
                (true, false) => "└─ ",
                (false, true) => "│  ",
                (false, false) => "   ",
            }
        });
        let row = String::from_iter(rails) + &label;
        has_sibling[depth] = true;
        row
    }));
    rows.reverse();
    rows
}

fn token_length(text: &str, first: char) -> usize {
    const BRACKETS: &str = "()[]{}";
    let mut is_escaped = false;
    let closes = |c: char| {
        let is_end = c == first && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    };
    match first {
        '"' | '\'' => text[1..].find(closes).map_or(text.len(), |end| end + 2),
        _ if BRACKETS.contains(first) => 1,
        _ => text.find(|c: char| c.is_whitespace() || BRACKETS.contains(c)).unwrap_or(text.len()),
    }
}
