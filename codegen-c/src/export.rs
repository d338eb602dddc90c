//! The C functions of a library. Each only moves its arguments into a frame for the runtime.

use vec3_ir::export::{CType, Export, Scalar, Slot};
use vec3_ir::low::Library;
use vec3_runtime::CALL_SYMBOL;

use crate::unit::Unit;

impl Unit<'_> {
    pub fn exports(&mut self, library: &Library) -> String {
        let mut text = format!(
            "#include <stdbool.h>\n#include <stddef.h>\n\n\
             void {CALL_SYMBOL}(void *, void (*)(const void *), void (*)(const void *, int64_t), void *);\n"
        );
        for (export, code) in &library.exports {
            let way_in = format!("vec3_enter_{}", export.name);
            text += &format!("\n{}\n", self.way_in(&way_in, *code));
            text += &definition(export, &way_in, library.record);
        }
        text
    }
}

fn definition(export: &Export, way_in: &str, record: u32) -> String {
    // The user's names could hide the file's own.
    let name = |slot: &Slot| format!("word{}", slot.offset / 8);
    let mut text = format!(
        "{} {{\n    union {{ int64_t i64; double f64; }} frame[{}] = {{{{0}}}};\n",
        export.prototype(name),
        export.frame_size() / 8
    );
    for slot in export.slots() {
        let (index, name) = (slot.offset / 8, name(&slot));
        text += &match slot.scalar {
            Scalar::Float => format!("    frame[{index}].f64 = {name};\n"),
            _ => format!("    frame[{index}].i64 = (int64_t){name};\n"),
        };
    }
    text += &format!("    {CALL_SYMBOL}((char *)vec3_globals + {record}, vec3_entry, {way_in}, frame);\n");
    text += &match export.result {
        CType::Unit => String::new(),
        CType::Float => "    return frame[0].f64;\n".to_owned(),
        _ => format!("    return ({})frame[0].i64;\n", export.result_spelling().trim_end()),
    };
    text + "}\n"
}
