//! The machines that code can be built for.

use target_lexicon::{
    Aarch64Architecture, Architecture, BinaryFormat, DeploymentTarget, Environment, HOST, OperatingSystem,
    PointerWidth, Riscv64Architecture, Triple,
};

use crate::Error;

const HELP: &str = "help: the targets are x86-64 and AArch64 as ELF or Mach-O, and 64-bit RISC-V as ELF, such as \
     x86_64-unknown-linux-gnu, aarch64-unknown-linux-gnu, riscv64gc-unknown-linux-gnu, x86_64-apple-darwin \
     and aarch64-apple-darwin";

pub fn parse(text: &str) -> Result<Triple, Error> {
    let mut triple: Triple = text
        .parse()
        .map_err(|reason| Error::environment(format!("unknown target `{text}`: {reason}\n{HELP}")))?;
    // Without a version, clang assumes a system too old for thread-local variables.
    if let OperatingSystem::Darwin(None) | OperatingSystem::MacOSX(None) = triple.operating_system {
        triple.operating_system =
            OperatingSystem::MacOSX(Some(DeploymentTarget { major: 11, minor: 0, patch: 0 }));
    }
    let has_backend = matches!(
        (triple.architecture, triple.binary_format),
        (
            Architecture::X86_64 | Architecture::Aarch64(Aarch64Architecture::Aarch64),
            BinaryFormat::Elf | BinaryFormat::Macho
        ) | (
            Architecture::Riscv64(Riscv64Architecture::Riscv64 | Riscv64Architecture::Riscv64gc),
            BinaryFormat::Elf
        )
    );
    if has_backend && triple.pointer_width() == Ok(PointerWidth::U64) {
        Ok(triple)
    } else {
        Err(Error::environment(format!("the target `{text}` is not supported\n{HELP}")))
    }
}

/// Whether this machine's runtime can be linked with code for the target.
pub fn is_host(target: &Triple) -> bool {
    has_same_objects(target, &HOST)
        && (target.operating_system.is_like_darwin() && HOST.operating_system.is_like_darwin()
            || target.operating_system == HOST.operating_system)
        && [HOST.environment, Environment::Unknown].contains(&target.environment)
}

pub fn has_same_objects(one: &Triple, other: &Triple) -> bool {
    let form = |triple: &Triple| (std::mem::discriminant(&triple.architecture), triple.binary_format);
    form(one) == form(other)
}
