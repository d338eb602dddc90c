//! Draws the mean ratios as bars.

/// A slower runner would leave the others no room.
const LARGEST_RATIO: f64 = 3.0;
const LABELS_WIDTH: f64 = 200.0;
const BARS_WIDTH: f64 = 380.0;
const ROW_HEIGHT: usize = 28;

pub struct Bar {
    pub label: &'static str,
    pub ratio: f64,
    pub is_ours: bool,
}

pub fn svg(mut bars: Vec<Bar>) -> String {
    bars.push(Bar { label: "cc -O2", ratio: 1.0, is_ours: false });
    bars.retain(|bar| bar.ratio <= LARGEST_RATIO);
    bars.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
    let scale = BARS_WIDTH / bars.iter().map(|bar| bar.ratio).fold(1.0, f64::max);
    let height = ROW_HEIGHT * (bars.len() + 2);
    let mut text = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='640' height='{height}' font-family='sans-serif' font-size='14'>\n\
         <rect width='640' height='{height}' fill='white'/>\n\
         <text x='{LABELS_WIDTH}' y='24' font-weight='bold'>Time against cc -O2 (less is better)</text>\n"
    );
    for (Bar { label, ratio, is_ours }, row) in bars.into_iter().zip(1..) {
        let (top, width) = (ROW_HEIGHT * row + 12, ratio * scale);
        let (colour, baseline) = (if is_ours { "#0072b2" } else { "#b4b9bf" }, top + 15);
        text += &format!(
            "<text x='{}' y='{baseline}' text-anchor='end'>{label}</text>\
             <rect x='{LABELS_WIDTH}' y='{top}' width='{width:.0}' height='20' fill='{colour}'/>\
             <text x='{:.0}' y='{baseline}'>{ratio:.2}</text>\n",
            LABELS_WIDTH - 8.0,
            LABELS_WIDTH + width + 6.0,
        );
    }
    text + "</svg>\n"
}
