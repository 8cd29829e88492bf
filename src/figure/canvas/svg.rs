//! A figure as SVG, with its text kept as text.

use std::io;

use base64::Engine;

use super::{Area, Color, Figure, Mark};

impl Figure {
    pub(super) fn to_svg(&self) -> io::Result<String> {
        let Self { width, height, .. } = self;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
             stroke-linejoin=\"round\">\n"
        );
        for (index, group) in self.marks.chunk_by(|a, b| a.1 == b.1).enumerate() {
            svg += &format!("<clipPath id=\"clip{index}\"><rect {}/></clipPath>\n", rectangle(group[0].1));
            svg += &format!("<g clip-path=\"url(#clip{index})\">\n");
            for (mark, _) in group {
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
        Mark::Line(points, stroke) => {
            let dashes = stroke.dashes().map(|[on, off]| format!(" stroke-dasharray=\"{on:.1} {off:.1}\""));
            let (points, paint, dashes) = (list(points), paint("stroke", stroke.color), dashes.unwrap_or_default());
            format!("<polyline points=\"{points}\" fill=\"none\" {paint} stroke-width=\"{}\"{dashes}/>", stroke.width)
        }
        Mark::Polygon(points, color) => format!("<polygon points=\"{}\" {}/>", list(points), paint("fill", *color)),
        Mark::Dot([x, y], radius, color) => {
            format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {}/>", paint("fill", *color))
        }
        Mark::Text(text, [x, y], style) => format!(
            "<text transform=\"translate({x:.2} {y:.2}){}\" y=\"{:.2}\" font-size=\"{}\" text-anchor=\"{}\" {}>{}</text>",
            if style.upright { " rotate(-90)" } else { "" },
            style.baseline(),
            style.size,
            ["start", "middle", "end"][((2.0 * style.align[0]).round() as usize).min(2)],
            paint("fill", style.color),
            text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
        ),
        Mark::Raster { width, height, rgb, area } => {
            let mut png = Vec::new();
            super::png::encode(&mut png, *width as u32, *height as u32, rgb)?;
            format!(
                "<image {} preserveAspectRatio=\"none\"{} xlink:href=\"data:image/png;base64,{}\"/>",
                rectangle(*area),
                if (*width as f64) < area.width { " style=\"image-rendering:pixelated\"" } else { "" },
                base64::engine::general_purpose::STANDARD.encode(png)
            )
        }
    })
}

fn rectangle(Area { left, top, width, height }: Area) -> String {
    format!("x=\"{left:.2}\" y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\"")
}

fn list(points: &[[f64; 2]]) -> String {
    points.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn paint(role: &str, Color { rgb: [red, green, blue], opacity }: Color) -> String {
    let opacity = if opacity < 1.0 { format!(" {role}-opacity=\"{opacity}\"") } else { String::new() };
    format!("{role}=\"#{red:02x}{green:02x}{blue:02x}\"{opacity}")
}
