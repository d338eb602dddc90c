//! A notebook as a PDF. `layout` turns the cells into rows and pages, and `paint` draws those.

mod fonts;
mod layout;
mod paint;

use krilla::Document;
use krilla::metadata::Metadata;
use krilla::page::PageSettings;

use self::fonts::Fonts;
use self::layout::{Layout, PAGE};
use self::paint::Painter;
use super::{Cell, CellKind, heading};
use crate::Error;
use crate::host::Shown;

pub struct Pdf {
    pub bytes: Vec<u8>,
    /// The characters that the fonts lack, which appear as boxes.
    pub missing: Vec<char>,
}

/// Each cell comes with what it showed. Nothing runs. `name` is the title, unless the cells open with one.
pub fn to_pdf(name: &str, cells: &[(&Cell, &[Shown])]) -> Result<Pdf, Error> {
    let mut fonts = Fonts::new();
    let mut layout = Layout::new(&mut fonts);
    let opening = cells.first().filter(|(cell, _)| cell.kind == CellKind::Text);
    let own_title = opening.and_then(|(cell, _)| heading(cell.content.trim_start().lines().next()?));
    let title = if let Some((1, own)) = own_title {
        own
    } else {
        layout.title(name);
        name
    };
    for (&(cell, shown), number) in cells.iter().zip(1..) {
        layout.cell(number, cell, shown);
    }
    let pages = layout.pages();

    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(title.to_owned()).creator("Vec3".to_owned()));
    for (rows, number) in pages.iter().zip(1..) {
        let mut page =
            document.start_page_with(PageSettings::from_wh(PAGE[0], PAGE[1]).expect("A4 is a size"));
        let mut painter = Painter { surface: page.surface(), fonts: &mut fonts };
        painter.rows(rows);
        painter.footer(&format!("{number} / {}", pages.len()));
    }
    let bytes =
        document.finish().map_err(|cause| Error::environment(format!("cannot make the PDF: {cause:?}")))?;
    Ok(Pdf { bytes, missing: fonts.missing() })
}
