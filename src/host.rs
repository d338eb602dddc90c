//! Takes what programs print and plot, for a notebook or a window to show.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vec3_figures::Figure;
pub use vec3_frontend::dialects::highlight;
use vec3_runtime::Keyboard;
pub use vec3_runtime::set_input_host;

use crate::{Error, Outcome, Session};

/// One thing that an entry showed. A figure can hold NaN, which JSON cannot carry.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shown {
    /// Whole lines, each with its line break.
    Text(String),
    Warning(String),
    Error(String),
    Figure(Figure),
}

/// From now on `host` gets the text and the figures of every program that runs in this process, at
/// once and on the thread that made them. An error that it gives becomes the program's.
pub fn receive(host: impl Fn(Shown) -> Result<(), String> + Send + Sync + 'static) {
    let for_text = Arc::new(host);
    let for_figures = for_text.clone();
    vec3_runtime::set_text_host(Some(Arc::new(move |text| for_text(Shown::Text(text.to_owned())))));
    vec3_runtime::set_figure_host(Some(Arc::new(move |figure| for_figures(Shown::Figure(figure)))));
}

/// Shows a figure of the session again, with its functions sampled for this range of x. Nothing is shown
/// if the entry that plotted it did not finish.
pub fn resample(session: &mut Session, sampler: i64, mut range: [f64; 2]) -> Result<Outcome, Error> {
    session.press(sampler, Keyboard::SAMPLER, &mut range)
}
