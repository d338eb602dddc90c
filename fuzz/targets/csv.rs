//! The detection of a CSV file's encoding, separator, header and decimal mark.

#![no_main]

use vec3_files::Table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = vec3_fuzz::saved(bytes);
    let words = match vec3_files::read_csv(&path) {
        Ok(words) => words,
        Err(message) => return assert!(message.contains(&path), "{message}"),
    };
    let table = Table::of(&words).expect("what was read is a table");
    for name in table.names().iter().take(8) {
        let lengths = [table.texts(name).map(Iterator::count), table.numbers(name).map(|all| all.len())];
        assert!(lengths.into_iter().flatten().all(|length| length == table.rows()), "{name} is ragged");
    }
});
