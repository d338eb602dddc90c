//! What a caller asks of the front end.

/// What to make of a main file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Its syntax tree, as text.
    Tree,
    /// Each of its top-level names with its type, as text, and the IR.
    Types,
    /// The type of its last expression, as text.
    LastType,
    Ir,
    /// The IR of a library if the file exports anything, and else that of a program.
    IrWithExports,
    /// The same, where the exports are all that counts. A dialect, which cannot mark any, makes them only here.
    Library,
    /// The IR of a program that also prints its last value.
    IrOfEvaluation,
    /// The IR of a program whose values later entries can use. With `echo` it shows its results.
    Entry {
        echo: bool,
    },
}
