//! SVG elements. Their looks are classes of `style.css`, and all text is escaped here.

use unicode_width::UnicodeWidthStr;

use crate::emit::text::markup;

/// The average width of a character in the style sheet's usual and `small` text, a little generous.
pub(super) const CHARACTER: f64 = 7.0;
const SMALL_CHARACTER: f64 = 5.8;
const SMALL_LINE: f64 = 9.0;
/// Between a label and the ends of its box, together.
const PADDING: f64 = 2.0;

/// A rectangle in pixels, with y downwards.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn centre(self) -> [f64; 2] {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }

    /// Whether [`Canvas::label`] can write all of `text` here.
    pub fn holds(self, text: &str) -> bool {
        self.width.min(self.height) >= SMALL_LINE
            && text.width() as f64 * SMALL_CHARACTER <= self.width.max(self.height) - PADDING
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right() && other.x < self.right() && self.y < other.bottom() && other.y < self.bottom()
    }
}

#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    pub fn finish(self) -> String {
        self.0
    }

    /// Markup that holds no text of the user's.
    pub fn raw(&mut self, element: &str) {
        self.0 += element;
        self.0.push('\n');
    }

    pub fn group(&mut self, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.raw(&format!("<g{}{attributes}>", if attributes.is_empty() { "" } else { " " }));
        draw(self);
        self.raw("</g>");
    }

    /// What a viewer shows when the pointer rests on the group that this opens.
    pub fn tooltip(&mut self, text: &str) {
        self.raw(&format!("<title>{}</title>", markup(text)));
    }

    pub fn rect(&mut self, area: Area, class: &str) {
        // Whatever exists stays visible, and is not drowned by its own outline.
        let thin = if area.width.min(area.height) < 3.0 { " thin" } else { "" };
        let [x, y, width, height] = [area.x, area.y, area.width.max(0.5), area.height.max(0.5)].map(rounded);
        self.raw(&format!(
            r#"<rect class="{class}{thin}" x="{x}" y="{y}" width="{width}" height="{height}"/>"#
        ));
    }

    pub fn circle(&mut self, centre: [f64; 2], radius: f64, class: &str) {
        let [x, y] = centre.map(rounded);
        self.raw(&format!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="{radius}"/>"#));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, class: &str) {
        let points: Vec<String> =
            points.into_iter().map(|[x, y]| format!("{},{}", rounded(x), rounded(y))).collect();
        self.raw(&format!(r#"<polyline class="{class}" points="{}"/>"#, points.join(" ")));
    }

    /// `y` is the middle of the letters.
    pub fn text(&mut self, [x, y]: [f64; 2], text: &str, class: &str) {
        let [x, y] = [x, y].map(rounded);
        self.raw(&format!(r#"<text class="{class}" x="{x}" y="{y}" dy=".35em">{}</text>"#, markup(text)));
    }

    /// Text that reads upwards.
    pub fn upright_text(&mut self, at: [f64; 2], text: &str, class: &str) {
        let [x, y] = at.map(rounded);
        self.group(&format!(r#"transform="rotate(-90 {x} {y})""#), |canvas| canvas.text(at, text, class));
    }

    /// Writes as much of `text` into `area` as fits, upright if more fits that way.
    pub fn label(&mut self, area: Area, text: &str) {
        let along = |length: f64, breadth: f64| {
            fitted(text, length - PADDING, SMALL_CHARACTER).filter(|_| breadth >= SMALL_LINE)
        };
        match (along(area.width, area.height), along(area.height, area.width)) {
            (level, Some(upright)) if level.as_deref() != Some(text) && area.height > area.width => {
                self.upright_text(area.centre(), &upright, "small middle");
            }
            (Some(level), _) => self.text(area.centre(), &level, "small middle"),
            _ => {}
        }
    }
}

pub(super) fn text_width(text: &str) -> f64 {
    text.width() as f64 * CHARACTER
}

/// `text`, shortened in the middle to fit `room`, because names mostly differ at their ends. `None` if too
/// little would be left to tell it by.
pub(super) fn fitted(text: &str, room: f64, character: f64) -> Option<String> {
    const SHORTEST: usize = 6;
    let columns = (room / character) as usize;
    if text.width() <= columns {
        return Some(text.to_owned());
    }
    let letters: Vec<char> = text.chars().collect();
    let keeping = |kept: usize| -> String {
        letters[..kept / 2].iter().chain(&['…']).chain(&letters[letters.len() - kept.div_ceil(2)..]).collect()
    };
    (SHORTEST - 1..columns.min(letters.len())).rev().map(keeping).find(|short| short.width() <= columns)
}

pub(super) fn rounded(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends() {
        assert_eq!(fitted("multiply_17", 11.0, 1.0).as_deref(), Some("multiply_17"));
        assert_eq!(fitted("multiply_17", 7.0, 1.0).as_deref(), Some("mul…_17"));
        assert_eq!(fitted("multiply_17", 5.0, 1.0), None);
    }
}
