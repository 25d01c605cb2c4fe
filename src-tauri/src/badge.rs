//! Draws a count on the tray's icon, since few trays show text beside one.

const AMBER: [u8; 4] = [0xe8, 0xb1, 0x58, 0xff];
const INK: [u8; 4] = [0x1f, 0x1d, 0x1a, 0xff];
/// Each digit's five rows of three cells, one octal figure a row.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/// A square picture, with four bytes a pixel: red, green, blue and alpha.
#[derive(Clone, Default)]
pub struct Picture {
    pub side: usize,
    pub rgba: Vec<u8>,
}

impl Picture {
    /// The pixels with alpha first, as a tray takes them, and with `count` in the lower right unless it is 0.
    pub fn argb_with(&self, count: usize) -> Vec<u8> {
        let glyphs: Vec<_> = count.min(99).to_string().bytes().map(|digit| DIGITS[usize::from(digit - b'0')]).collect();
        let pixels = self.rgba.as_chunks::<4>().0.iter().enumerate().map(|(index, &under)| {
            let at = |place: usize| (place as f32 + 0.5) / self.side as f32;
            let over = (count > 0).then(|| badge(&glyphs, at(index % self.side), at(index / self.side)));
            let [red, green, blue, alpha] = over.flatten().unwrap_or(under);
            [alpha, red, green, blue]
        });
        pixels.flatten().collect()
    }
}

/// The badge's colour at a point of the unit square.
fn badge(glyphs: &[u16], x: f32, y: f32) -> Option<[u8; 4]> {
    const RADIUS: f32 = 0.3;
    let (x, y) = (x - (1.0 - RADIUS), y - (1.0 - RADIUS));
    if x.hypot(y) > RADIUS {
        return None;
    }
    let cell = if glyphs.len() == 1 { 0.075 } else { 0.064 };
    let (column, row) = (x / cell + (glyphs.len() * 4 - 1) as f32 / 2.0, y / cell + 2.5);
    let inked = column >= 0.0 && (0.0..5.0).contains(&row) && {
        let (column, row) = (column as usize, row as usize);
        column % 4 < 3 && glyphs.get(column / 4).is_some_and(|glyph| (glyph >> (14 - row * 3 - column % 4)) & 1 == 1)
    };
    Some(if inked { INK } else { AMBER })
}
