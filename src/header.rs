//! Writes the C header of a library.

use vec3_ir::export::{CType, Export};

/// By this a build knows that it may replace a header.
pub const FIRST_LINE: &str = "/* Written by vec3. The next build replaces it. */\n";

const RUNTIME: &str = "\
/* NULL unless this thread's last call failed, and then valid until its next. A call that fails
   returns zero, false or NULL. */
const char *vec3_last_error(void);

/* Frees a string or a list that a function has returned. NULL is ignored. */
void vec3_free(const void *result);
";

pub fn write(exports: &[&Export]) -> String {
    // Two libraries that can be linked together have no export in common.
    let guard = format!("VEC3_HEADER_{}", exports.first().map_or("", |first| &first.name));
    let declarations: String = exports.iter().copied().map(declaration).collect();
    format!(
        "{FIRST_LINE}\n#ifndef {guard}\n#define {guard}\n\n\
         #include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n\
         {declarations}{RUNTIME}\n\
         #ifdef __cplusplus\n}}\n#endif\n\n#endif\n"
    )
}

fn declaration(export: &Export) -> String {
    let mut lines: Vec<String> = export.doc.iter().flat_map(|doc| doc.lines()).map(comment_text).collect();
    if export.result.is_list() {
        lines.push(format!("The result's length goes to *{}.", Export::RESULT_LENGTH));
    }
    if export.result.is_list() || export.result == CType::Text {
        lines.push("Free the result with vec3_free.".to_owned());
    }
    let comment = if lines.is_empty() { String::new() } else { format!("/* {} */\n", lines.join("\n   ")) };
    format!("{comment}{};\n\n", export.prototype(|slot| slot.name.clone()))
}

/// Keeps a line from ending its comment, starting another, or joining the next line by a trigraph.
fn comment_text(line: &str) -> String {
    line.replace(char::is_control, " ").replace("*/", "* /").replace("/*", "/ *").replace("??/", "?? /")
}
