//! Colours by name, for series and for values.

use std::fmt;

/// `0xRRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Colour(pub u32);

/// Okabe and Ito's, which colour-blind readers can tell apart.
const SERIES: [u32; 7] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000];

/// Evenly spaced stops of the viridis map.
pub(crate) const HEAT: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

/// As in CSS.
const NAMED: [(&str, u32); 20] = [
    ("black", 0x000000),
    ("blue", 0x0000ff),
    ("brown", 0xa52a2a),
    ("cyan", 0x00ffff),
    ("gold", 0xffd700),
    ("gray", 0x808080),
    ("green", 0x008000),
    ("grey", 0x808080),
    ("indigo", 0x4b0082),
    ("lime", 0x00ff00),
    ("magenta", 0xff00ff),
    ("navy", 0x000080),
    ("orange", 0xffa500),
    ("pink", 0xffc0cb),
    ("purple", 0x800080),
    ("red", 0xff0000),
    ("teal", 0x008080),
    ("violet", 0xee82ee),
    ("white", 0xffffff),
    ("yellow", 0xffff00),
];

impl Colour {
    pub(crate) const PAPER: Colour = Colour(0xffffff);
    pub const INK: Colour = Colour(0x222222);
    pub(crate) const FRAME: Colour = Colour(0x666666);
    pub(crate) const ZERO: Colour = Colour(0x999999);
    pub(crate) const GRID: Colour = Colour(0xe4e4e4);

    pub fn of_series(index: usize) -> Colour {
        Colour(SERIES[index % SERIES.len()])
    }

    /// The colour of a value that lies at a fraction of its scale.
    pub fn of_heat(fraction: f64) -> Colour {
        let place = fraction.clamp(0.0, 1.0) * (HEAT.len() - 1) as f64;
        let stop = (place as usize).min(HEAT.len() - 2);
        let [low, high] = [HEAT[stop], HEAT[stop + 1]].map(|stop| Colour(stop).channels().map(f64::from));
        let channel = |i: usize| (low[i] + (high[i] - low[i]) * (place - stop as f64)).round() as u8;
        Colour(u32::from_be_bytes([0, channel(0), channel(1), channel(2)]))
    }

    pub fn parse(text: &str) -> Result<Colour, String> {
        let digits = text.strip_prefix('#').filter(|digits| digits.bytes().all(|c| c.is_ascii_hexdigit()));
        let value = match digits {
            Some(digits) if digits.len() == 6 => u32::from_str_radix(digits, 16).ok(),
            Some(digits) if digits.len() == 3 => {
                digits.chars().try_fold(0, |value, c| Some(value << 8 | (c.to_digit(16)? * 0x11)))
            }
            _ => NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value),
        };
        value.map(Colour).ok_or_else(|| {
            let names = NAMED.map(|(name, _)| name).join(", ");
            format!("there is no colour {text:?}: give \"#rrggbb\" or one of {names}")
        })
    }

    pub fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}
