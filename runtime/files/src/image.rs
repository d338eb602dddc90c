//! PNG files as rows of `0xRRGGBB` pixels.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};

use png::{ColorType, Decoder, DecodingError, Encoder, Transformations};

/// A small file can claim any size, so this bounds what it can make us allocate.
const MAX_PIXELS: u64 = 1 << 28;

/// The width, and then the pixels row by row. What is transparent lies on white.
pub fn read_png(path: &str) -> Result<Vec<i64>, String> {
    decode(path).map_err(|cause| format!("cannot read {path}: {cause}"))
}

fn explain(fault: DecodingError) -> String {
    match fault {
        DecodingError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => "it is cut short".into(),
        DecodingError::IoError(cause) => cause.to_string(),
        DecodingError::LimitsExceeded => "its rows or its notes are too large".into(),
        fault => format!("it is damaged ({})", fault.to_string().trim_end_matches('.')),
    }
}

fn decode(path: &str) -> Result<Vec<i64>, String> {
    let mut file = BufReader::new(File::open(path).map_err(|cause| cause.to_string())?);
    match file.fill_buf().map_err(|cause| cause.to_string())? {
        [] => return Err("it is empty".into()),
        [0x89, b'P', b'N', b'G', ..] => {}
        _ => return Err("it is not a PNG file".into()),
    }
    let mut decoder = Decoder::new(file);
    decoder.set_transformations(Transformations::normalize_to_color8());
    let (width, height) = decoder.read_header_info().map_err(explain)?.size();
    let too_large = || format!("{width} by {height} pixels are too many: the most is {MAX_PIXELS}");
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(too_large());
    }
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or_else(too_large)?];
    let frame = reader.next_frame(&mut bytes).map_err(explain)?;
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
