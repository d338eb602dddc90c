//! Lays out a program's constants. They hold no addresses, so they need no relocation.

use rustc_hash::FxHashMap;
use vec3_runtime::layout::{BUFFER_SIZE, Layout, SiteRecord};

use super::shape::Packing;
use crate::high::Site;
use crate::low::Operand;

pub struct Data {
    pub bytes: Vec<u8>,
    known: FxHashMap<Vec<u8>, u32>,
}

impl Default for Data {
    fn default() -> Self {
        // The zeros are `Operand::NIL`.
        Data { bytes: vec![0; BUFFER_SIZE as usize], known: FxHashMap::default() }
    }
}

impl Data {
    fn end(&mut self) -> u32 {
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);
        u32::try_from(self.bytes.len()).expect("a program's constants take less than 4 GiB")
    }

    /// The offset of these bytes, which equal ones share.
    pub fn intern(&mut self, bytes: Vec<u8>) -> u32 {
        let end = self.end();
        *self.known.entry(bytes).or_insert_with_key(|bytes| {
            self.bytes.extend(bytes);
            end
        })
    }

    /// UTF-8 after its length, for the runtime's messages.
    pub fn string(&mut self, string: &str) -> u32 {
        self.intern([&(string.len() as u32).to_le_bytes(), string.as_bytes()].concat())
    }

    /// The offset and the length of a text's characters.
    pub fn text(&mut self, text: &str) -> (u32, u32) {
        let bytes: Vec<u8> = text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        let length = (bytes.len() / 4) as u32;
        (self.intern(bytes), length)
    }

    pub fn site(&mut self, site: &Site) -> Operand {
        let (file, excerpt) = (self.string(&site.file), self.string(&site.excerpt));
        let at = self.end();
        let &Site { line, column, width, excerpt_offset, .. } = site;
        let record =
            SiteRecord { file: at - file, excerpt: at - excerpt, line, column, width, excerpt_offset };
        self.bytes.extend(record.bytes());
        Operand::Data(at)
    }

    /// See [`crate::low::Function::name_string`].
    pub fn function_name(&mut self, name: &str, site: Option<Operand>) -> Operand {
        let at = self.end() + 4;
        let distance = if let Some(Operand::Data(site)) = site { at - site } else { 0 };
        self.bytes
            .extend([distance, name.len() as u32].into_iter().flat_map(u32::to_le_bytes).chain(name.bytes()));
        Operand::Data(at)
    }

    /// An immortal record, if all its words are numbers.
    pub fn record(&mut self, packing: &Packing, variant: u16, words: &[Operand]) -> Option<Operand> {
        let mut bytes = pack(packing, words)?;
        bytes[4..8].copy_from_slice(&Layout::record(0, variant).0.to_le_bytes());
        Some(Operand::Object(self.intern(bytes)))
    }

    /// The address of a list's elements, if all their words are numbers.
    pub fn elements(&mut self, packing: &Packing, items: &[Vec<Operand>]) -> Option<Operand> {
        let packed: Option<Vec<_>> = items.iter().map(|words| pack(packing, words)).collect();
        Some(Operand::Data(self.intern(packed?.concat())))
    }
}

fn pack(packing: &Packing, words: &[Operand]) -> Option<Vec<u8>> {
    let mut bytes = vec![0; packing.size as usize];
    for (&(cell, offset), word) in packing.fields.iter().zip(words) {
        let bits = match *word {
            Operand::Int(n) => n as u64,
            Operand::Float(bits) => bits,
            _ => return None,
        };
        let size = cell.size() as usize;
        bytes[offset as usize..][..size].copy_from_slice(&bits.to_le_bytes()[..size]);
    }
    Some(bytes)
}
