//! Renders with gnuplot. Only this file uses the `gnuplot` crate, which is under the LGPL.
//!
//! The crate writes the script. The process is run here, since the crate does not report its failure.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;

use ::gnuplot::{
    AutoOption::Fix, Axes2D, AxesCommon, ColorType, LabelOption, PaletteType, PlotOption, Tick, TickOption,
};

use crate::colour::HEAT;
use crate::{Axis, Colour, Figure, Layer, Mark, Point, shades};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Svg,
    Pdf,
    Text,
}

/// An installed gnuplot.
pub struct Gnuplot {
    terminals: String,
}

impl Gnuplot {
    /// `None` if there is none on the `PATH`.
    pub fn find() -> Result<Option<Gnuplot>, String> {
        let run = match Run::start(b"set print '-'\nprint GPVAL_TERMINALS\n") {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            started => started.map_err(cannot_run)?,
        };
        Ok(Some(Gnuplot { terminals: String::from_utf8_lossy(&run.output()?).into_owned() }))
    }

    pub fn render(&self, figure: &Figure, format: Format) -> Result<Vec<u8>, String> {
        if format == Format::Text
            && let Some(text) = shades::render(figure)
        {
            return Ok(text.into_bytes());
        }
        let entries = figure.layers.iter().filter(|layer| !layer.label.is_empty()).count();
        let height = 500 + 20 * entries;
        let terminal = match format {
            Format::Png => {
                let name = self.first_of(&["pngcairo"]).unwrap_or("png truecolor");
                format!("{name} size 1200,{} font 'sans,10' fontscale 1.4 linewidth 1.5", height * 3 / 2)
            }
            Format::Svg => format!("svg size 800,{height} font 'sans-serif,13' background 'white'"),
            Format::Pdf => {
                format!("pdfcairo size 6.4,{} font 'sans,11' linewidth 0.6", height as f64 / 125.0)
            }
            Format::Text => format!("dumb nofeed size 79,{}", 26 + entries),
        };
        let picture = Run::start(&script(figure, &terminal, Some(format))).map_err(cannot_run)?.output()?;
        match format {
            _ if picture.is_empty() => Err("gnuplot ended without drawing anything".into()),
            // A viewer would blur the cells of a heat map.
            Format::Svg => {
                let crisp = "<image image-rendering='optimizeSpeed' style='image-rendering:pixelated' ";
                Ok(String::from_utf8_lossy(&picture).replace("<image ", crisp).into_bytes())
            }
            Format::Text => {
                let text = String::from_utf8_lossy(&picture).replace('\u{c}', "");
                Ok(text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect::<String>().into_bytes())
            }
            _ => Ok(picture),
        }
    }

    /// Returns once the figure is drawn. The window stays until it is closed, even after the program.
    pub fn open_window(&self, figure: &Figure) -> Result<(), String> {
        let terminal = self.first_of(&["qt", "wxt", "aqua", "x11"]);
        let terminal =
            terminal.ok_or("this gnuplot cannot open windows: install one that can, such as gnuplot-qt")?;
        let mut script = script(figure, terminal, None);
        script.extend(b"set print '-'\nprint 'drawn'\nset print\npause mouse close\n");
        let mut run = Run::start(&script).map_err(cannot_run)?;
        let answers = BufReader::new(run.child.stdout.take().expect("its output is piped"));
        if answers.lines().map_while(Result::ok).any(|line| line == "drawn") {
            thread::Builder::new().spawn(move || run.child.wait()).map_err(cannot_run)?;
            return Ok(());
        }
        let status = run.child.wait().map_err(cannot_run)?;
        Err(failure(status, run.messages))
    }

    fn first_of(&self, names: &[&'static str]) -> Option<&'static str> {
        names.iter().copied().find(|name| self.terminals.split_whitespace().any(|known| known == *name))
    }
}

/// Its script and its messages are in nameless files, so that no pipe can fill up and block it.
struct Run {
    child: Child,
    messages: File,
}

impl Run {
    fn start(script: &[u8]) -> io::Result<Run> {
        let scratch =
            || tempfile::tempfile().map_err(|cause| io::Error::other(format!("no temporary file: {cause}")));
        let (mut input, messages) = (scratch()?, scratch()?);
        input.write_all(script)?;
        input.rewind()?;
        let mut command = Command::new("gnuplot");
        command.arg("--default-settings").stdin(input).stdout(Stdio::piped()).stderr(messages.try_clone()?);
        Ok(Run { child: command.spawn()?, messages })
    }

    fn output(self) -> Result<Vec<u8>, String> {
        let ended = self.child.wait_with_output().map_err(cannot_run)?;
        if ended.status.success() { Ok(ended.stdout) } else { Err(failure(ended.status, self.messages)) }
    }
}

fn cannot_run(cause: io::Error) -> String {
    format!("cannot run gnuplot: {cause}")
}

fn failure(status: ExitStatus, mut messages: File) -> String {
    let mut bytes = Vec::new();
    // The status is worth reporting even without the messages.
    let _ = messages.rewind().and_then(|()| messages.read_to_end(&mut bytes));
    let text = String::from_utf8_lossy(&bytes);
    match text.lines().map(str::trim).rfind(|line| !line.is_empty()) {
        Some(line) => format!("gnuplot failed ({status}): {line}"),
        None => format!("gnuplot failed ({status})"),
    }
}

/// `format` is `None` for a window.
fn script(figure: &Figure, terminal: &str, format: Option<Format>) -> Vec<u8> {
    let mut plot = ::gnuplot::Figure::new();
    plot.set_data_directory(None).set_enhanced_text(false).set_terminal(terminal, "");
    let mut style =
        "set key below vertical Left reverse maxcols 1 samplen 3 spacing 1.3\nset clip two".to_owned();
    if format != Some(Format::Text) {
        // The crate's grid is always dotted.
        style += &format!("\nset grid back linetype 1 linecolor rgb '{}'", Colour::GRID);
    }
    plot.set_pre_commands(&style);
    let axes = plot.axes2d();
    frame(axes, figure, format);
    for layer in &figure.layers {
        add_layer(axes, figure, layer, format);
    }
    // gnuplot refuses to draw axes with nothing between them.
    axes.lines([figure.x.range[0]], [figure.y.range[0]], &[]);
    let mut script = Vec::new();
    plot.echo(&mut script);
    script
}

/// Text that gnuplot shows as it is, once the crate has escaped its quotes and backticks.
fn literal(text: &str, format: Option<Format>) -> String {
    // The SVG terminal passes on what looks like a character reference. A word joiner is invisible.
    if format == Some(Format::Svg) { text.replace("&#", "&\u{2060}#") } else { text.to_owned() }
}

fn paint(colour: Colour) -> ColorType<&'static str> {
    let [red, green, blue] = colour.channels();
    ColorType::RGBInteger(red, green, blue)
}

fn ink() -> [LabelOption<&'static str>; 1] {
    [LabelOption::TextColor(paint(Colour::INK))]
}

fn ticks(axis: &Axis) -> Vec<Tick<f64, String>> {
    axis.ticks().into_iter().map(|(value, label)| Tick::Major(value, Fix(label))).collect()
}

const OUTWARD: [TickOption<&str>; 2] = [TickOption::Mirror(false), TickOption::Inward(false)];

fn frame(axes: &mut Axes2D, figure: &Figure, format: Option<Format>) {
    use ::gnuplot::BorderLocation2D::{Bottom, Left, Right, Top};
    let Figure { title, x, y, .. } = figure;
    let large = [LabelOption::Font("", if format == Some(Format::Svg) { 17.0 } else { 13.0 })];
    axes.set_title(&literal(title, format), &large);
    axes.set_x_label(&literal(&x.label, format), &[]).set_y_label(&literal(&y.label, format), &[]);
    axes.set_x_range(Fix(x.range[0]), Fix(x.range[1])).set_y_range(Fix(y.range[0]), Fix(y.range[1]));
    axes.set_x_log(x.logarithmic.then_some(10.0)).set_y_log(y.logarithmic.then_some(10.0));
    // A window keeps gnuplot's own ticks, which follow a zoom.
    if format.is_some() {
        axes.set_x_ticks_custom(ticks(x), &OUTWARD, &ink()).set_y_ticks_custom(ticks(y), &OUTWARD, &ink());
    }
    if figure.equal_scales {
        axes.set_aspect_ratio(Fix(y.length() / x.length()));
    }
    if format != Some(Format::Text) {
        axes.set_border(true, &[Bottom, Left, Top, Right], &[PlotOption::Color(paint(Colour::FRAME))]);
        let zero = [PlotOption::Color(paint(Colour::ZERO))];
        if x.shows_zero() {
            axes.lines([0.0; 2], y.range, &zero);
        }
        if y.shows_zero() {
            axes.lines(x.range, [0.0; 2], &zero);
        }
    }
}

fn add_layer(axes: &mut Axes2D, figure: &Figure, layer: &Layer, format: Option<Format>) {
    use PlotOption::{BorderColor, Caption, Color, FillAlpha, LineWidth, PointSize, PointSymbol};
    fn part(points: &[Point], axis: usize) -> impl Iterator<Item = f64> {
        points.iter().map(move |point| point[axis])
    }
    let label = literal(&layer.label, format);
    let (caption, colour) = (Caption(label.as_str()), Color(paint(layer.colour)));
    match &layer.mark {
        Mark::Line(points) => {
            axes.lines(part(points, 0), part(points, 1), &[caption, colour, LineWidth(2.0)])
        }
        // The text terminal would mark each point with a letter, but a line of no length is a star.
        Mark::Dots(points) if format == Some(Format::Text) => {
            let stubs: Vec<Point> = points.iter().flat_map(|&point| [point, point, [f64::NAN; 2]]).collect();
            axes.lines(part(&stubs, 0), part(&stubs, 1), &[colour])
        }
        Mark::Dots(points) => {
            let scale = match format {
                Some(Format::Png) => 1.6,
                Some(Format::Pdf) => 0.5,
                _ => 0.8,
            };
            let size = PointSize(scale * if points.len() > 500 { 0.4 } else { 1.0 });
            axes.points(part(points, 0), part(points, 1), &[colour, PointSymbol('O'), size])
        }
        Mark::Bars { tops, width } => {
            let is_wide = width / figure.x.length() > 0.006;
            let border = BorderColor(paint(if is_wide { Colour(0xffffff) } else { layer.colour }));
            axes.set_box_width(*width, false).boxes(part(tops, 0), part(tops, 1), &[colour, border])
        }
        Mark::Area(edge) => {
            let floor = edge.iter().map(|_| 0.0);
            axes.fill_between(part(edge, 0), floor, part(edge, 1), &[caption, colour, FillAlpha(0.25)])
        }
        Mark::Cells { columns, values, scale } => {
            let stop = |(index, &colour): (usize, &u32)| {
                let [red, green, blue] = Colour(colour).channels().map(|channel| f32::from(channel) / 255.0);
                (index as f32, red, green, blue)
            };
            axes.set_palette(PaletteType::Custom(&HEAT.iter().enumerate().map(stop).collect::<Vec<_>>()));
            axes.set_cb_range(Fix(scale.range[0]), Fix(scale.range[1]));
            axes.set_cb_ticks_custom(ticks(scale), &OUTWARD, &ink());
            // gnuplot draws no image of a single row or column, so each of those is split in two.
            let rows = values.len() / columns;
            let [across, down] = [*columns, rows].map(|count| if count == 1 { 2 } else { 1 });
            let cells = (0..rows * down).flat_map(|row| {
                (0..columns * across).map(move |i| values[row / down * columns + i / across])
            });
            let centres = |count: usize| if count == 1 { (-0.25, 0.25) } else { (0.0, count as f64 - 1.0) };
            let ((left, right), (top, bottom)) = (centres(*columns), centres(rows));
            axes.image(cells, rows * down, columns * across, Some((left, top, right, bottom)), &[])
        }
        Mark::Shape(shape) => {
            let sections = shape.sections();
            let part = |index: usize| sections.iter().map(move |section| section[index]);
            axes.fill_between(part(0), part(1), part(2), &[colour])
        }
    };
}
