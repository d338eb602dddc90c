use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use png::{BitDepth, ColorType, Encoder};

use crate::{Table, read_csv, read_png, read_text, replace};

fn with_file<T>(bytes: &[u8], read: impl FnOnce(&str) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read(file.path().to_str().unwrap())
}

#[test]
fn encodings_give_the_same_text() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 6] = [
        "\u{feff}é 5€\r\nb".into(),
        b"\xe9 5\x80\rb".into(),
        utf16("\u{feff}é 5€\r\nb", u16::to_le_bytes),
        utf16("\u{feff}é 5€\nb", u16::to_be_bytes),
        utf16("é 5€\r\nb", u16::to_le_bytes),
        utf16("é 5€\r\nb", u16::to_be_bytes),
    ];
    for bytes in forms {
        assert_eq!(with_file(&bytes, read_text).as_deref(), Ok("é 5€\nb"), "{bytes:?}");
    }
}

#[test]
fn what_is_unclear_is_an_error() {
    let faults: &[(&[u8], &str)] = &[
        (b"a,b\n\"1,234\",2\n", "row 2, column 1 (\"a\"): \"1,234\" could be 1.234 or 1234"),
        (b"a;b\n1.234;2\n", "could be 1.234 or 1234"),
        (b"a;b\n0,5;1\n1.234;2\n", "row 3, column 1 (\"a\"): \"1.234\" could be"),
        (b"a\tb\n1,234\t2\n", "could be"),
        (b"a\tb\n1.234\t0,5\n", "could be"),
        (b"a;b\n0,5;1\n2.5;2\n", "\"2.5\" needs a decimal point, but row 2 a decimal comma"),
        (b"a,b\n1,5,2,5\n3,5,4,5\n", "row 2: it has 4 cells, but the header has 2"),
        (b"a,b\n1,2\n3\n5,6\n", "row 3: it has 1 cell, but the header has 2"),
        (b"a,b\n1,\"x\n2,y\n", "row 2: a quoted cell is not closed"),
        (b"a,b\n1,\"x\n2,\"y\"\n3,z\n", "row 2: a quoted cell is not closed"),
        (b"x,a\np,1\nq,2\nTotal:,3\n", "row 4, column 2 (\"a\"): \"3\" is the total of the rows above"),
        (b"a,a\n1,2\n", "columns 1 and 2 are both named \"a\""),
        (b"x,y\n1,2\n", "has no column \"a\", only \"x\", \"y\""),
        (b"1,2\n3,4\n", "no header"),
        (b"1.5,2.5\n3.5,4.5\n", "no header"),
        (b"\n \n", "it is empty"),
        (b"a\n\xc3\xa9\n\xe9\n", "partly UTF-8, but line 3 is not"),
        (b"\xff\xfea\0b", "damaged UTF-16"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\x7fELF\x02\0\0\0\0\0", "not text"),
    ];
    for (bytes, words) in faults {
        let numbers = with_file(bytes, read_csv).and_then(|table| Table::of(&table).unwrap().numbers("a"));
        assert!(numbers.as_ref().is_err_and(|message| message.contains(words)), "{words}: {numbers:?}");
    }
}

#[test]
fn a_file_is_replaced_through_its_link_with_its_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    symlink("file", &link).unwrap();
    let reader = fs::File::open(&file).unwrap();
    replace(&link, b"new").unwrap();
    assert_eq!(std::io::read_to_string(reader).unwrap(), "old");
    assert_eq!(fs::read_to_string(&file).unwrap(), "new");
    assert_eq!(fs::metadata(&file).unwrap().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

/// A picture of one row. With no `row`, only the header is there.
fn png(width: u32, colours: ColorType, depth: BitDepth, row: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, 1);
    encoder.set_color(colours);
    encoder.set_depth(depth);
    if colours == ColorType::Indexed {
        encoder.set_palette(&[255, 0, 0, 0, 0, 255][..]);
        encoder.set_trns(&[0][..]);
    }
    let mut writer = encoder.write_header().unwrap();
    if !row.is_empty() {
        writer.write_image_data(row).unwrap();
    }
    drop(writer);
    bytes
}

#[test]
fn pictures_of_any_depth_are_read_and_bad_ones_explained() {
    let deep = png(1, ColorType::Rgb, BitDepth::Sixteen, &[255, 255, 128, 0, 1, 0]);
    assert_eq!(with_file(&deep, read_png), Ok(vec![1, 0xff8001]));
    let indexed = png(2, ColorType::Indexed, BitDepth::One, &[0b0100_0000]);
    assert_eq!(with_file(&indexed, read_png), Ok(vec![2, 0xffffff, 0x0000ff]));
    let mut damaged = deep.clone();
    damaged[20] ^= 1;
    let faults: [(&[u8], &str); 5] = [
        (b"", "it is empty"),
        (b"\xff\xd8\xff\xe0 JFIF", "not a PNG"),
        (&deep[..45], "cut short"),
        (&damaged, "damaged"),
        (&png(1 << 30, ColorType::Rgb, BitDepth::Eight, &[]), "1073741824 by 1 pixels are too many"),
    ];
    for (bytes, words) in faults {
        let pixels = with_file(bytes, read_png);
        assert!(pixels.as_ref().is_err_and(|message| message.contains(words)), "{words}: {pixels:?}");
    }
}
