//! How values lie in memory: what compiled code and the runtime must agree on. Offsets are in bytes,
//! and every target is 64-bit and little-endian. `docs/memory.md` has the pictures.

/// An object's count, an `i32`. Zero marks an immortal object, which is never written to.
pub const COUNT: i32 = 0;
/// The byte whose bits under [`CLASS_MASK`] are an object's size in words, or 0 if it came from `malloc`.
pub const CLASS: i32 = 4;
pub const CLASS_MASK: u32 = 63;
/// A record's variant, a `u16`.
pub const VARIANT: i32 = 6;
/// Where a record's fields start.
pub const HEADER_SIZE: u32 = 8;
/// A record with at least this many references keeps their number in a word before them.
pub const MANY_REFERENCES: u32 = 255;

/// The address of the first element that a buffer holds.
pub const LOW: i32 = 8;
/// The address just past the last element that a buffer holds.
pub const HIGH: i32 = 16;
/// The address just past a buffer's room.
pub const LIMIT: i32 = 24;
/// Where a buffer's room starts.
pub const BUFFER_SIZE: u32 = 32;
/// A new list of at least so many elements gets a little room at both ends.
pub const MARGIN_FROM: usize = 64;

/// The state of a suspension whose result compiled code may read without asking the runtime.
pub const READY: i64 = 2;
/// The state of a new suspension.
pub const PENDING: i64 = 5;

/// In the context: the lowest stack pointer at which a function may call another.
pub const STACK_LIMIT: i32 = 0;
/// In the context: the results of a call that do not travel in registers, a word each.
pub const RESULTS: i32 = 8;
/// In the context: for each size in words, the first of a chain of free cells, or 0.
pub const FREE_CELLS: i32 = RESULTS + 8 * MAX_WORDS as i32;
/// In the context: the number of objects allocated less the number freed.
pub const LIVE: i32 = FREE_CELLS + 8 * (MAX_CLASS as i32 + 1);
/// The most words that one value is flattened into.
pub const MAX_WORDS: usize = 32;

/// The size of the record that the runtime keeps among a library's globals.
pub const LIBRARY_SIZE: u32 = 16;
/// In that record: a word that is 1 if the library makes lazy values or tasks.
pub const LIBRARY_SUSPENDS: i32 = 8;
/// In the frame of a call from C, which starts with the result: where a returned list's length goes.
pub const FRAME_LENGTH: i32 = 8;
/// In that frame: the arguments, a word each.
pub const FRAME_ARGUMENTS: i32 = 16;

/// The largest object that comes from a free list, in words.
pub const MAX_CLASS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Record,
    Buffer,
    /// Holds a Rust value.
    Foreign,
    /// A lazy value or a promise.
    Suspension,
}

/// The second half of an object's header: all that is needed to free it. From the lowest bit:
/// 6 bits of size class, 2 of form, 8 that count references, and 16 that depend on the form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Layout(pub u32);

impl Layout {
    /// A record whose first fields are its references.
    pub fn record(references: u32, variant: u16) -> Layout {
        Layout::new(Form::Record, references.min(MANY_REFERENCES) as u8, variant)
    }

    /// A buffer of elements that lie `stride` bytes apart, each with its references first.
    pub fn buffer(references: u8, stride: u16) -> Layout {
        Layout::new(Form::Buffer, references, stride)
    }

    /// A lazy value or a promise: a record of a closure's environment, the result's references, a
    /// state, the closure's code, a promise's random stream, and the rest of the result.
    pub fn suspension(references: u8, is_promise: bool) -> Layout {
        Layout::new(Form::Suspension, references, is_promise.into())
    }

    /// Whether it is a record whose header has the number of its references.
    pub(crate) fn is_small_record(self) -> bool {
        self.form() == Form::Record && self.references() < MANY_REFERENCES as usize
    }

    /// Of a suspension.
    pub(crate) fn is_promise(self) -> bool {
        self.detail() != 0
    }

    pub(crate) const fn new(form: Form, references: u8, detail: u16) -> Layout {
        Layout((form as u32) << 6 | (references as u32) << 8 | (detail as u32) << 16)
    }

    /// The object's size in words, or 0 if it came from `malloc`.
    pub(crate) fn class(self) -> usize {
        (self.0 & CLASS_MASK) as usize
    }

    pub fn with_class(self, class: usize) -> Layout {
        Layout(self.0 & !CLASS_MASK | class as u32)
    }

    pub(crate) fn form(self) -> Form {
        match self.0 >> 6 & 3 {
            0 => Form::Record,
            1 => Form::Buffer,
            2 => Form::Foreign,
            _ => Form::Suspension,
        }
    }

    pub fn references(self) -> usize {
        (self.0 >> 8 & 255) as usize
    }

    /// A record's variant, a buffer's stride, or which Rust type a foreign object holds.
    pub fn detail(self) -> usize {
        (self.0 >> 16) as usize
    }
}

/// A place in the user's code, among a program's constants. A string there is a `u32` length and
/// then UTF-8.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct SiteRecord {
    /// How many bytes before this record the file's name starts.
    pub file: u32,
    /// How many bytes before this record the source line starts.
    pub excerpt: u32,
    pub line: u32,
    pub column: u32,
    pub width: u32,
    pub excerpt_offset: u32,
}

impl SiteRecord {
    pub fn bytes(self) -> Vec<u8> {
        let fields = [self.file, self.excerpt, self.line, self.column, self.width, self.excerpt_offset];
        fields.into_iter().flat_map(u32::to_le_bytes).collect()
    }
}

/// What [`Service::FloatsApply`](crate::Service::FloatsApply) does to each float. The last four have one input.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    Add,
    Subtract,
    Multiply,
    Divide,
    Copy,
    Negate,
    Abs,
    Sqrt,
}

impl Kernel {
    pub const ALL: [Kernel; 8] = {
        use Kernel::*;
        [Add, Subtract, Multiply, Divide, Copy, Negate, Abs, Sqrt]
    };
}
