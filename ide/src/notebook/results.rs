//! What a cell has shown, in order.

use egui::{ScrollArea, Ui};
use vec3::host::Shown;

use crate::command::{Command, Export};
use crate::plot::{Placement, Plot, Wish};
use crate::transcript::{Tone, Transcript};
use crate::worker::Reply;

const MAX_TEXT_HEIGHT: f32 = 360.0;
const MAX_PLOT_WIDTH: f32 = 660.0;

#[derive(Default)]
pub struct Results(Vec<Piece>);

enum Piece {
    Text(Transcript),
    Plot(Box<Plot>),
}

impl Results {
    pub fn saved(output: Option<&str>) -> Results {
        let mut results = Results::default();
        output.into_iter().for_each(|text| results.write(|transcript| transcript.add(Tone::Plain, text)));
        results
    }

    pub fn add(&mut self, reply: Reply, session: u64) {
        match reply {
            Reply::Shown(Shown::Figure(figure)) => {
                self.0.push(Piece::Plot(Box::new(Plot::new(figure, session))))
            }
            Reply::Shown(shown) => self.write(|transcript| transcript.add_shown(&shown)),
            Reply::Skipped(lines) => self.write(|transcript| transcript.skip(lines)),
            Reply::Done(ending) => self.write(|transcript| transcript.add_ending(&ending)),
            Reply::WantsInput => {}
        }
    }

    pub fn write(&mut self, write: impl FnOnce(&mut Transcript)) {
        if !matches!(self.0.last(), Some(Piece::Text(_))) {
            self.0.push(Piece::Text(Transcript::default()));
        }
        if let Some(Piece::Text(transcript)) = self.0.last_mut() {
            write(transcript);
        }
    }

    pub fn plots(&self) -> impl Iterator<Item = &Plot> {
        self.0.iter().filter_map(|piece| if let Piece::Plot(plot) = piece { Some(&**plot) } else { None })
    }

    pub fn plots_mut(&mut self) -> impl Iterator<Item = &mut Plot> {
        self.0
            .iter_mut()
            .filter_map(|piece| if let Piece::Plot(plot) = piece { Some(&mut **plot) } else { None })
    }

    /// Without its last line break, as notebooks have it.
    pub fn text(&self) -> String {
        let texts = self
            .0
            .iter()
            .filter_map(|piece| if let Piece::Text(text) = piece { Some(text.text()) } else { None });
        let mut text = String::from_iter(texts);
        text.pop();
        text
    }

    pub fn to_shown(&self) -> Vec<Shown> {
        let shown = |piece: &Piece| match piece {
            Piece::Text(transcript) => transcript.to_shown(),
            Piece::Plot(plot) => vec![Shown::Figure(plot.figure())],
        };
        self.0.iter().flat_map(shown).collect()
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Vec<Command>) {
        for (index, piece) in self.0.iter_mut().enumerate() {
            match piece {
                Piece::Text(transcript) if transcript.is_empty() => {}
                Piece::Text(transcript) => {
                    let area = ScrollArea::vertical().id_salt(index).auto_shrink([false, true]);
                    transcript
                        .show(ui, area.max_height(MAX_TEXT_HEIGHT).min_scrolled_height(MAX_TEXT_HEIGHT));
                }
                Piece::Plot(plot) => {
                    let shown = ui.vertical(|ui| {
                        ui.set_max_width(ui.available_width().min(MAX_PLOT_WIDTH));
                        plot.show(ui, Placement::Page)
                    });
                    commands.extend(
                        (shown.inner == Wish::Save).then_some(Command::Export(Export::Image(plot.id))),
                    );
                }
            }
        }
    }
}
