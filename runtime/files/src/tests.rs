use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use crate::{Table, read_csv, read_text, replace};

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
