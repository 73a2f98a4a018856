//! A sheet as an SVG document: what plotters draws, and the parts of SVG that it cannot write.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::*;

use crate::error::{Result, failed};
use crate::pen::DASH_PATTERNS;
use crate::sheet::{Layer, Sheet};
use crate::text::{clean, units};

const MARGIN: f64 = 14.0;

pub fn document(title: &str, sheet: Sheet) -> Result<String> {
    let page = sheet.bounds.inset(MARGIN).expand();
    let (width, height) = page.size().into();
    let (right, bottom) = (units(width) as u32, units(height) as u32);
    let [mut drawn, mut backdrops, mut pictures] = [const { String::new() }; 3];
    let root = SVGBackend::with_string(&mut drawn, (right, bottom)).into_drawing_area();
    root.fill(&WHITE).map_err(failed)?;
    for (room, layer) in sheet.layers {
        let corner = room.origin() - page.origin();
        let [x, y, w, h] = [corner.x, corner.y, room.width(), room.height()].map(units);
        let image = |png| {
            format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{w}\" height=\"{h}\" \
                 preserveAspectRatio=\"none\" href=\"data:image/png;base64,{}\"/>\n",
                BASE64_STANDARD.encode(png)
            )
        };
        match layer {
            Layer::Paint(paint) => paint(&root.clone().shrink((x, y), (w, h))).map_err(failed)?,
            Layer::Png(png) => pictures.push_str(&image(png)),
            Layer::Backdrop(png) => backdrops.push_str(&image(png)),
        }
    }
    drop(root);

    // Text is escaped, so these match only markup. A 3D chart has no setting for its axes' width.
    let mut body: String = drawn.split_inclusive('\n').skip(1).collect();
    body = body.replace("\"#000000\" stroke-width=\"1\"", "\"#000000\" stroke-width=\"10\"");
    for needless in [" opacity=\"1\"", " fill=\"none\"", "</svg>\n"] {
        body = body.replace(needless, "");
    }
    for (_, tag, dashes) in DASH_PATTERNS {
        body = body.replace(&format!("opacity=\"{tag}\""), &format!("stroke-dasharray={dashes:?}"));
    }
    // The first line is the white page.
    body.insert_str(body.find('\n').map_or(0, |end| end + 1), &backdrops);
    let title = clean(title).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {right} {bottom}\" role=\"img\" fill=\"none\" stroke-linejoin=\"round\" \
         stroke-linecap=\"round\">\n<title>{title}</title>\n{body}{pictures}</svg>\n"
    ))
}
