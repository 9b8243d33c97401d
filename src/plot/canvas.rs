//! A surface of 900 × 500 units to draw on, and its two forms: SVG and PNG.

use std::fmt::Display;
use std::sync::OnceLock;

use garch_runtime::Error;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::Point;

pub(super) const WIDTH: u32 = 900;
pub(super) const HEIGHT: u32 = 500;

/// The embedded font's name in plotters, and the fonts that an SVG viewer tries.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// plotters takes whole coordinates and does not smooth edges, so both forms are drawn larger than they are shown.
const SVG_SCALE: u32 = 10;
const PNG_SCALE: u32 = 2;
const OVERSAMPLING: u32 = 2;

/// Where a text stands against its point.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
}

pub(super) trait Canvas {
    fn line(&self, points: &[Point], width: f64, color: RGBColor) -> Result<(), Error>;
    fn fill(&self, outline: &[Point], color: RGBColor) -> Result<(), Error>;
    fn dot(&self, centre: Point, radius: f64, color: RGBColor) -> Result<(), Error>;
    fn text(&self, text: &str, at: Point, size: f64, anchor: Anchor) -> Result<(), Error>;
}

struct Surface<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    scale: f64,
    is_bitmap: bool,
}

impl<B: DrawingBackend> Surface<B> {
    fn paint(backend: B, is_bitmap: bool, draw: impl FnOnce(&dyn Canvas) -> Result<(), Error>) -> Result<(), Error> {
        static REGISTERED: OnceLock<bool> = OnceLock::new();
        let font = include_bytes!("../../assets/DejaVuSans-subset.ttf");
        if !REGISTERED.get_or_init(|| plotters::style::register_font(FONT, FontStyle::Normal, font).is_ok()) {
            return Err(failed("the embedded font is damaged"));
        }
        let scale = f64::from(backend.get_size().0 / WIDTH);
        let surface = Self { area: backend.into_drawing_area(), scale, is_bitmap };
        surface.area.fill(&WHITE).map_err(failed)?;
        draw(&surface)?;
        surface.area.present().map_err(failed)
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    fn pixels(&self, points: &[Point]) -> Vec<(i32, i32)> {
        points.iter().map(|&point| self.pixel(point)).collect()
    }
}

impl<B: DrawingBackend> Canvas for Surface<B> {
    fn line(&self, points: &[Point], width: f64, color: RGBColor) -> Result<(), Error> {
        if !self.is_bitmap {
            let style = color.stroke_width((width * self.scale).round() as u32);
            return self.area.draw(&PathElement::new(self.pixels(points), style)).map_err(failed);
        }
        // A joined path grows spikes at sharp corners, which would overstate the extremes.
        for pair in points.windows(2).filter(|pair| pair[0] != pair[1]) {
            let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
            // Filling covers one pixel more than the outline's width.
            let reach = (width - 1.0 / self.scale) / 2.0 / (x1 - x0).hypot(y1 - y0);
            let (dx, dy) = (reach * (y1 - y0), reach * (x0 - x1));
            self.fill(&[(x0 + dx, y0 + dy), (x1 + dx, y1 + dy), (x1 - dx, y1 - dy), (x0 - dx, y0 - dy)], color)?;
        }
        Ok(())
    }

    fn fill(&self, outline: &[Point], color: RGBColor) -> Result<(), Error> {
        self.area.draw(&Polygon::new(self.pixels(outline), color.filled())).map_err(failed)
    }

    fn dot(&self, centre: Point, radius: f64, color: RGBColor) -> Result<(), Error> {
        let radius = (radius * self.scale).round() as i32;
        self.area.draw(&Circle::new(self.pixel(centre), radius, color.filled())).map_err(failed)
    }

    fn text(&self, text: &str, at: Point, size: f64, anchor: Anchor) -> Result<(), Error> {
        let (side, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let font = (FONT, size * self.scale).into_font().transform(turn);
        let style = font.color(&RGBColor(34, 34, 34)).pos(Pos::new(side, VPos::Center));
        // XML has no way to write these.
        let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ");
        self.area.draw_text(&text, &style, self.pixel(at)).map_err(failed)
    }
}

/// A text's width in the embedded font. Only valid while a canvas is painted, which registers that font.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    (FONT, 100.0).into_font().box_size(text).map_or(0.0, |(width, _)| f64::from(width) * size / 100.0)
}

fn failed(cause: impl Display) -> Error {
    Error::data(format!("cannot draw the plot: {cause}"))
}

pub(super) fn svg(draw: impl FnOnce(&dyn Canvas) -> Result<(), Error>) -> Result<String, Error> {
    let (width, height) = (WIDTH * SVG_SCALE, HEIGHT * SVG_SCALE);
    let mut document = String::new();
    Surface::paint(SVGBackend::with_string(&mut document, (width, height)), false, draw)?;
    let drawn = format!(r#"width="{width}" height="{height}""#);
    Ok(document.replacen(&drawn, &format!(r#"width="{WIDTH}" height="{HEIGHT}" stroke-linejoin="round""#), 1))
}

pub(super) fn png(draw: impl FnOnce(&dyn Canvas) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
    let (width, height) = (WIDTH * PNG_SCALE, HEIGHT * PNG_SCALE);
    let large = (width * OVERSAMPLING, height * OVERSAMPLING);
    let mut pixels = vec![0; 3 * (large.0 * large.1) as usize];
    Surface::paint(BitMapBackend::with_buffer(&mut pixels, large), true, draw)?;
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    // 300 dots an inch.
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: 11_811, yppu: 11_811, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(&shrink(&pixels, width as usize)).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(file)
}

/// Averages squares of RGB pixels, giving an image `width` wide.
fn shrink(pixels: &[u8], width: usize) -> Vec<u8> {
    const SIDE: usize = OVERSAMPLING as usize;
    let mut shrunk = Vec::with_capacity(pixels.len() / (SIDE * SIDE));
    for strip in pixels.chunks(3 * width * SIDE * SIDE) {
        let mut sums = vec![0; 3 * width];
        for row in strip.chunks(3 * width * SIDE) {
            for (index, &value) in row.iter().enumerate() {
                sums[index / (3 * SIDE) * 3 + index % 3] += usize::from(value);
            }
        }
        shrunk.extend(sums.into_iter().map(|sum| (sum / (SIDE * SIDE)) as u8));
    }
    shrunk
}
