//! A figure as SVG, with its text kept as text.

use std::io;

use base64::Engine;

use super::area::Area;
use super::marks::{Figure, Layer, Mark, Raster};
use super::png::encode;
use super::style::{Color, Dashes, Stroke, Text};

impl Figure {
    pub(super) fn to_svg(&self) -> io::Result<String> {
        let Self { width, height, .. } = self;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
             stroke-linejoin=\"round\">\n"
        );
        for (index, Layer { clip, marks }) in self.layers.iter().enumerate() {
            svg += &format!("<clipPath id=\"clip{index}\"><rect {}/></clipPath>\n", rectangle(*clip));
            svg += &format!("<g clip-path=\"url(#clip{index})\">\n");
            for mark in marks {
                svg += &element(mark)?;
                svg.push('\n');
            }
            svg += "</g>\n";
        }
        Ok(svg + "</svg>\n")
    }
}

fn element(mark: &Mark) -> io::Result<String> {
    Ok(match mark {
        Mark::Line { points, stroke } => line_element(points, *stroke),
        Mark::Polygon { points, color } => format!("<polygon points=\"{}\" {}/>", list(points), paint("fill", *color)),
        Mark::Dot { centre: [x, y], radius, color } => {
            format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {}/>", paint("fill", *color))
        }
        Mark::Text { text, at, style } => text_element(text, *at, *style),
        Mark::Raster(raster) => image_element(raster)?,
    })
}

fn line_element(points: &[[f64; 2]], stroke: Stroke) -> String {
    let dashes = stroke.dashes().map(|Dashes { dash, gap }| format!(" stroke-dasharray=\"{dash:.1} {gap:.1}\""));
    format!(
        "<polyline points=\"{}\" fill=\"none\" {} stroke-width=\"{}\"{}/>",
        list(points),
        paint("stroke", stroke.color),
        stroke.width,
        dashes.unwrap_or_default()
    )
}

fn text_element(text: &str, [x, y]: [f64; 2], style: Text) -> String {
    let rotation = if style.is_vertical { " rotate(-90)" } else { "" };
    // SVG has only these three alignments, so the nearest is used.
    let anchor = match style.align_x {
        ..0.25 => "start",
        0.25..0.75 => "middle",
        _ => "end",
    };
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        "<text transform=\"translate({x:.2} {y:.2}){rotation}\" y=\"{:.2}\" font-size=\"{}\" text-anchor=\"{anchor}\" \
         {}>{escaped}</text>",
        style.baseline(),
        style.size,
        paint("fill", style.color),
    )
}

/// A raster, as a PNG file within the SVG.
fn image_element(Raster { columns, rows, rgb, area }: &Raster) -> io::Result<String> {
    let mut png = Vec::new();
    encode(&mut png, *columns, *rows, rgb)?;
    // A viewer would blur an enlarged picture, and so hide how coarse its pixels are.
    let is_enlarged = f64::from(*columns) < area.width;
    Ok(format!(
        "<image {} preserveAspectRatio=\"none\"{} xlink:href=\"data:image/png;base64,{}\"/>",
        rectangle(*area),
        if is_enlarged { " style=\"image-rendering:pixelated\"" } else { "" },
        base64::engine::general_purpose::STANDARD.encode(png)
    ))
}

/// The attributes that place an element on an area.
fn rectangle(Area { left, top, width, height }: Area) -> String {
    format!("x=\"{left:.2}\" y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\"")
}

fn list(points: &[[f64; 2]]) -> String {
    points.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

/// The attributes that colour an element, whose `role` is `fill` or `stroke`.
fn paint(role: &str, Color { rgb: [red, green, blue], opacity }: Color) -> String {
    let opacity = if opacity < 1.0 { format!(" {role}-opacity=\"{opacity}\"") } else { String::new() };
    format!("{role}=\"#{red:02x}{green:02x}{blue:02x}\"{opacity}")
}
