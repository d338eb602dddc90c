//! Colours, fonts and spacing, and the few widgets that carry them.

use std::sync::Arc;

use egui::{
    Button, Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak, Frame,
    Margin, Response, RichText, Shadow, Stroke, TextStyle, Theme, Ui, Visuals, WidgetInfo, WidgetType, vec2,
};

pub const CODE_SIZE: f32 = 13.5;
pub const LINE_HEIGHT: f32 = 20.0;
pub const OUTPUT_SIZE: f32 = 12.5;

pub struct Palette {
    /// Behind code, output and plots.
    pub paper: Color32,
    /// Behind bars and menus.
    pub chrome: Color32,
    /// Behind the cursor's line, and a cell's code.
    pub tint: Color32,
    pub line: Color32,
    pub ink: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub selection: Color32,
    pub keyword: Color32,
    pub constant: Color32,
    pub text: Color32,
    pub error: Color32,
    pub warning: Color32,
}

pub const fn rgb(value: u32) -> Color32 {
    let [_, red, green, blue] = value.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

const LIGHT: Palette = Palette {
    paper: rgb(0xffffff),
    chrome: rgb(0xf3f4f6),
    tint: rgb(0xf5f7fa),
    line: rgb(0xdcdfe4),
    ink: rgb(0x1f2328),
    faint: rgb(0x69707a),
    accent: rgb(0x1668c7),
    selection: rgb(0xcfe2fa),
    keyword: rgb(0x7a2fb5),
    constant: rgb(0x0b5cad),
    text: rgb(0x1a7236),
    error: rgb(0xc0281f),
    warning: rgb(0x8a5a00),
};

const DARK: Palette = Palette {
    paper: rgb(0x1b1e23),
    chrome: rgb(0x23272e),
    tint: rgb(0x22262d),
    line: rgb(0x373d46),
    ink: rgb(0xdde1e7),
    faint: rgb(0x9199a5),
    accent: rgb(0x6cb0ff),
    selection: rgb(0x2c4668),
    keyword: rgb(0xcf9ff5),
    constant: rgb(0x7fbcff),
    text: rgb(0x8fd19e),
    error: rgb(0xff8a80),
    warning: rgb(0xe5b85c),
};

pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// For lines of `LINE_HEIGHT`, in whose middle it sits.
pub fn code(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("code".into()))
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let faces = [
        ("sans", dejavu::sans_condensed::regular()),
        ("bold", dejavu::sans_condensed::bold()),
        ("mono", dejavu::sans_mono::regular()),
    ];
    fonts
        .font_data
        .extend(faces.map(|(name, data)| (name.to_owned(), Arc::new(FontData::from_static(data)))));
    let lowered = FontTweak { y_offset: 2.0, ..FontTweak::default() };
    fonts.font_data.insert("code".into(), Arc::new(FontData::from_static(faces[2].1).tweak(lowered)));
    // The fonts that come with egui have the file dialog's icons.
    let spare = fonts.families[&FontFamily::Proportional].clone();
    for (family, own) in [
        (FontFamily::Proportional, ["sans", "mono"]),
        (FontFamily::Monospace, ["mono", "sans"]),
        (code(0.0).family, ["code", "sans"]),
        (bold(0.0).family, ["bold", "sans"]),
    ] {
        fonts.families.insert(family, own.map(String::from).into_iter().chain(spare.clone()).collect());
    }
    context.set_fonts(fonts);

    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, FontId::proportional(14.0)),
            (TextStyle::Button, FontId::proportional(14.0)),
            (TextStyle::Small, FontId::proportional(12.5)),
            (TextStyle::Heading, bold(15.0)),
            (TextStyle::Monospace, FontId::monospace(OUTPUT_SIZE)),
        ]);
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        style.spacing.window_margin = Margin::same(12);
        style.spacing.tooltip_width = 560.0;
        style.interaction.selectable_labels = false;
    });
    context.set_visuals_of(Theme::Light, visuals(Visuals::light(), &LIGHT));
    context.set_visuals_of(Theme::Dark, visuals(Visuals::dark(), &DARK));
}

fn visuals(mut visuals: Visuals, palette: &Palette) -> Visuals {
    let (edge, shade) =
        (Stroke::new(1.0, palette.line), |share| palette.chrome.lerp_to_gamma(palette.ink, share));
    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, palette.chrome),
        (&mut widgets.inactive, shade(0.07)),
        (&mut widgets.hovered, shade(0.13)),
        (&mut widgets.active, shade(0.2)),
        (&mut widgets.open, shade(0.13)),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.fg_stroke.color, widget.bg_stroke) = (palette.ink, Stroke::NONE);
        (widget.corner_radius, widget.expansion) = (CornerRadius::same(5), 0.0);
    }
    widgets.noninteractive.bg_stroke = edge;
    visuals.selection.bg_fill = palette.selection;
    visuals.selection.stroke = Stroke::new(1.0, palette.ink);
    visuals.text_cursor.stroke = Stroke::new(2.0, palette.accent);
    let shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(40) };
    Visuals {
        panel_fill: palette.chrome,
        window_fill: palette.chrome,
        window_stroke: edge,
        window_shadow: shadow,
        popup_shadow: shadow,
        extreme_bg_color: palette.paper,
        weak_text_color: Some(palette.faint),
        hyperlink_color: palette.accent,
        error_fg_color: palette.error,
        warn_fg_color: palette.warning,
        ..visuals
    }
}

pub fn paper(ui: &Ui) -> Frame {
    Frame::new().fill(palette(ui).paper)
}

/// A strip of controls above or below what they control.
pub fn bar(ui: &Ui) -> Frame {
    Frame::new().fill(palette(ui).chrome).inner_margin(Margin::symmetric(8, 4))
}

/// The edge of a place to type in.
pub fn field(ui: &Ui) -> Frame {
    paper(ui)
        .stroke(Stroke::new(1.0, palette(ui).line))
        .corner_radius(5)
        .inner_margin(Margin::symmetric(7, 4))
}

/// The button for what is most likely wanted.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(palette(ui).paper)).fill(palette(ui).accent)
}

/// A button that shows only when it is pointed at.
pub fn quiet(text: impl Into<egui::WidgetText>) -> Button<'static> {
    Button::new(text.into()).frame_when_inactive(false)
}

/// A sign, with a name for its tooltip and for screen readers.
pub fn icon(ui: &mut Ui, sign: &str, name: &str) -> Response {
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding = vec2(4.0, 2.0);
        ui.add(quiet(RichText::new(sign).weak()).small().min_size(vec2(22.0, 22.0)))
    });
    response.inner.widget_info(|| WidgetInfo::labeled(WidgetType::Button, ui.is_enabled(), name));
    response.inner.on_hover_text(name)
}

/// Gives a widget without a caption a name for screen readers.
pub fn name(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}
