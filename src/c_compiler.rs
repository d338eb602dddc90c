//! Drives the system's C compiler, which compiles C and links the embedded runtime.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use target_lexicon::{Architecture, Triple};
use vec3_runtime::INTERFACE_SYMBOLS;

use crate::process::Scratch;
use crate::tool::Tool;
use crate::{Error, target};

pub static RUNTIME: &[u8] = include_bytes!(env!("VEC3_RUNTIME_ARCHIVE"));

const IS_APPLE: bool = cfg!(target_os = "macos");

/// What follows the runtime in a link. Rust's library mentions an unwinder, which would otherwise
/// make the result need `libgcc_s`.
pub const LINK_FLAGS: &[&str] = if IS_APPLE {
    &["-Wl,-dead_strip"]
} else {
    &["-Wl,--gc-sections", "-static-libgcc", "-lm", "-lpthread", "-ldl"]
};

/// For a link that holds none of the user's own C.
const TRIMMING_FLAGS: &[&str] = if IS_APPLE { &[] } else { &["-Wl,--strip-debug", "-Wl,--as-needed"] };

/// No Vec3 program can see `errno` or a floating-point exception, so no result depends on the last two.
pub const C_FLAGS: &[&str] = &["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"];

const NATIVE_CPU_FLAG: &str = if cfg!(target_arch = "x86_64") { "-march=native" } else { "-mcpu=native" };

/// What a backend has made of a program.
pub enum Input {
    Object(Vec<u8>),
    C { text: String, optimise: bool, native_cpu: bool },
}

fn compiler(default: &str) -> Tool {
    Tool::new("the C compiler", "CC", default)
}

/// The C compiler, with the program as its first input.
fn compiler_for(input: &Input, default: &str, scratch: &Scratch) -> Result<Tool, Error> {
    let mut tool = compiler(default);
    tool.if_failed =
        "check that it can build a small C program, or name a gcc or clang that can in CC.".into();
    let task = match input {
        Input::Object(object) => {
            tool.command.arg(scratch.write("program.o", object)?);
            "linking"
        }
        Input::C { text, optimise, native_cpu } => {
            // At C's -O0 every value has a place in the frame, which a deep recursion cannot afford.
            tool.command.arg("-std=c11").args(C_FLAGS).arg(if *optimise { "-O3" } else { "-O1" });
            tool.command.args(native_cpu.then_some(NATIVE_CPU_FLAG));
            tool.command.arg(scratch.write("program.c", text.as_bytes())?);
            tool.if_failed += " `vec3 dump c FILE` shows what it was given.";
            "the C backend"
        }
    };
    tool.if_missing = format!(
        "{task} needs one: install gcc or clang, or name yours in CC. A plain `vec3 run` needs none."
    );
    Ok(tool)
}

fn linker_for(input: &Input, scratch: &Scratch) -> Result<Tool, Error> {
    let mut tool = compiler_for(input, "cc", scratch)?;
    tool.command.arg(scratch.write("libvec3.a", RUNTIME)?);
    Ok(tool)
}

/// Each of the functions below leaves its product in `scratch`.
fn make(mut tool: Tool, name: &str, scratch: &Scratch) -> Result<PathBuf, Error> {
    let product = scratch.path(name);
    tool.command.arg("-o").arg(&product);
    tool.run(&product, scratch).map(|()| product)
}

pub fn executable(input: &Input, scratch: &Scratch) -> Result<PathBuf, Error> {
    let mut tool = linker_for(input, scratch)?;
    tool.command.args(["-fPIE", "-pie"]).args(TRIMMING_FLAGS).args(LINK_FLAGS);
    make(tool, "program", scratch)
}

pub fn object(input: &Input, target: &Triple, scratch: &Scratch) -> Result<PathBuf, Error> {
    let mut tool = match input {
        Input::Object(object) => return scratch.write("program.o", object),
        _ if target::is_host(target) => compiler_for(input, "cc", scratch)?,
        _ => cross_compiler(input, target, scratch)?,
    };
    tool.command.args(["-fPIC", "-c"]);
    make(tool, "program.o", scratch)
}

/// A gcc has one target, and clang takes any.
fn cross_compiler(input: &Input, target: &Triple, scratch: &Scratch) -> Result<Tool, Error> {
    let mut tool = compiler_for(input, "clang", scratch)?;
    let answer = compiler("clang").command.arg("-dumpmachine").output().ok();
    let own = answer.and_then(|answer| String::from_utf8_lossy(&answer.stdout).trim().parse::<Triple>().ok());
    if !own.is_some_and(|own| target::has_same_objects(&own, target)) {
        tool.command.arg(format!("--target={}", target.to_string().replace("riscv64gc", "riscv64")));
    }
    if matches!(target.architecture, Architecture::Riscv64(_)) {
        tool.command.args(["-march=rv64gc", "-mabi=lp64d"]);
    }
    // The file includes only headers that come with the compiler.
    tool.command.arg("-ffreestanding");
    tool.if_missing =
        format!("C for {target} needs clang, or a cross compiler in CC. `--backend clif` needs none.");
    tool.if_failed = tool.if_missing.clone();
    Ok(tool)
}

/// A link of position-independent code that keeps the exports and the runtime's interface.
fn library_linker(input: &Input, exports: &[&str], scratch: &Scratch) -> Result<Tool, Error> {
    let mut tool = linker_for(input, scratch)?;
    let symbols = visible(exports).map(|name| if IS_APPLE { format!("_{name}") } else { name.to_owned() });
    let symbols: Vec<String> = symbols.collect();
    tool.command.arg("-fPIC").args(symbols.iter().map(|symbol| format!("-Wl,-u,{symbol}")));
    if IS_APPLE {
        let list = scratch.write("exports", symbols.join("\n").as_bytes())?;
        tool.command.args(["-Xlinker", "-exported_symbols_list", "-Xlinker"]).arg(list);
    }
    Ok(tool)
}

fn visible<'a>(exports: &[&'a str]) -> impl Iterator<Item = &'a str> {
    exports.iter().copied().chain(INTERFACE_SYMBOLS)
}

pub fn dynamic_library(
    input: &Input,
    exports: &[&str],
    name: &OsStr,
    scratch: &Scratch,
) -> Result<PathBuf, Error> {
    let mut tool = library_linker(input, exports, scratch)?;
    tool.command.arg("-shared").args(TRIMMING_FLAGS).args(LINK_FLAGS);
    if IS_APPLE {
        tool.command.arg("-install_name").arg(OsString::from_iter(["@rpath/".as_ref(), name]));
    } else {
        let names: String = visible(exports).map(|name| format!("\"{name}\"; ")).collect();
        let script = scratch.write("exports", format!("{{ global: {names}local: *; }};\n").as_bytes())?;
        // It stays loaded, since its pool's threads and its threads' destructors outlive a `dlclose`.
        tool.command.args(["-Wl,-z,nodelete", "-Xlinker", "--version-script", "-Xlinker"]).arg(script);
    }
    make(tool, "library", scratch)
}

/// One object, with as much of the runtime as it reaches, under names that nothing else can see.
pub fn static_library(input: &Input, exports: &[&str], scratch: &Scratch) -> Result<PathBuf, Error> {
    let mut linker = library_linker(input, exports, scratch)?;
    linker.command.args(["-r", "-nostdlib"]);
    if !IS_APPLE {
        // Gold cannot trim a partial link, and `objcopy` cannot read what lld leaves of one.
        linker.command.args(["-fuse-ld=bfd", "-Wl,--gc-sections", "-Wl,--strip-debug"]);
    }
    let object = make(linker, "vec3.o", scratch)?;
    if !IS_APPLE {
        let mut editor = Tool::new("the object editor", "OBJCOPY", "objcopy");
        editor.command.args(visible(exports).map(|name| format!("--keep-global-symbol={name}")));
        // Several libraries then share one interface.
        editor.command.args(INTERFACE_SYMBOLS.map(|name| format!("--weaken-symbol={name}")));
        // A linker would drop a group that another library has too, though its symbols are now local.
        editor.command.args([".group", ".llvmbc", ".llvmcmd"].map(|name| format!("--remove-section={name}")));
        editor.command.arg(&object);
        editor.run(&object, scratch)?;
    }
    let (mut archiver, archive) = (Tool::new("the archiver", "AR", "ar"), scratch.path("library.a"));
    archiver.command.arg("rcs").arg(&archive).arg(object);
    archiver.run(&archive, scratch).map(|()| archive)
}
