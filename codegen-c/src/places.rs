//! Finds where in the user's source an instruction comes from. Only those that can fail know.

use std::mem::offset_of;

use vec3_ir::low::{Op, Operand, Routine, Service};
use vec3_runtime::layout::SiteRecord;
use vec3_runtime::{Effect, Kind};

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub file: &'a [u8],
    pub line: u32,
}

pub fn of<'a>(op: &Op, data: &'a [u8]) -> Option<Place<'a>> {
    let site = match op {
        Op::Checked { site, .. } => site,
        Op::FailIf { routine, arguments, .. } | Op::Runtime(routine, arguments) if takes_site(*routine) => {
            arguments.last()?
        }
        _ => return None,
    };
    let Operand::Data(site) = *site else { return None };
    let site = site as usize;
    let number = |at: usize| Some(u32::from_le_bytes(*data.get(at..)?.first_chunk()?));
    let name = site.checked_sub(number(site + offset_of!(SiteRecord, file))? as usize)?;
    let file = data.get(name + 4..)?.get(..number(name)? as usize)?;
    Some(Place { file, line: number(site + offset_of!(SiteRecord, line)).filter(|&line| line > 0)? })
}

fn takes_site(routine: Routine) -> bool {
    match routine {
        Routine::Primitive(primitive) => primitive.signature().parameters.last() == Some(&Kind::Site),
        Routine::Service(service) => routine.effect() == Effect::Fails && service != Service::FailStack,
    }
}
