//! PNG files as rows of `0xRRGGBB` pixels.

use std::fs::File;
use std::io::BufReader;

use png::{ColorType, Decoder, Encoder, Transformations};

/// A small file can claim any size, so this bounds what it can make us allocate.
const MAX_PIXELS: u64 = 1 << 28;

/// The width, and then the pixels row by row. What is transparent lies on white.
pub fn read_png(path: &str) -> Result<Vec<i64>, String> {
    decode(path).map_err(|cause| format!("cannot read {path}: {cause}"))
}

fn decode(path: &str) -> Result<Vec<i64>, Box<dyn std::error::Error>> {
    let mut decoder = Decoder::new(BufReader::new(File::open(path)?));
    decoder.set_transformations(Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (width, height) = reader.info().size();
    let size = reader.output_buffer_size().filter(|_| u64::from(width) * u64::from(height) <= MAX_PIXELS);
    let mut bytes = vec![0; size.ok_or_else(|| format!("{width} by {height} pixels are too many"))?];
    let frame = reader.next_frame(&mut bytes)?;
    let pixels = bytes[..frame.buffer_size()].chunks(frame.color_type.samples()).map(|pixel| {
        let (colour, opacity) = match *pixel {
            [grey] => ([grey; 3], 255),
            [grey, opacity] => ([grey; 3], i64::from(opacity)),
            _ => ([pixel[0], pixel[1], pixel[2]], pixel.get(3).map_or(255, |&opacity| opacity.into())),
        };
        let on_white = |channel: u8| (i64::from(channel) * opacity + 255 * (255 - opacity) + 127) / 255;
        colour.into_iter().fold(0, |packed, channel| packed << 8 | on_white(channel))
    });
    Ok([i64::from(frame.width)].into_iter().chain(pixels).collect())
}

/// The file's bytes.
pub fn encode_png(width: i64, pixels: &[i64]) -> Result<Vec<u8>, String> {
    if pixels.is_empty() || pixels.len() as u64 > MAX_PIXELS {
        return Err(format!("a picture needs from 1 to {MAX_PIXELS} pixels, not {}", pixels.len()));
    }
    let channels: Vec<u8> =
        pixels.iter().flat_map(|pixel| [16, 8, 0].map(|shift| (pixel >> shift) as u8)).collect();
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width as u32, (pixels.len() as i64 / width) as u32);
    encoder.set_color(ColorType::Rgb);
    let written = encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&channels).and_then(|()| writer.finish()));
    written.map(|()| bytes).map_err(|cause| cause.to_string())
}
