//! Copies a layer of features to GeoJSON, in its own coordinates.

use std::path::{Path, PathBuf};

use gdal::DriverManager;
use gdal::errors::Result as Outcome;
use gdal::vector::OGRFieldType::{OFTInteger, OFTInteger64, OFTReal, OFTString};
use gdal::vector::{Feature, Layer, LayerAccess, LayerOptions};

use super::crop::needed;
use super::job::Job;
use crate::error::Result;

/// A layer with no more features than this is translated whole.
const FEW_FEATURES: u64 = 10_000;
/// Edges that are straight in the file bend in the domain. This share of its size allows for that.
const MARGIN: f64 = 0.1;
/// Carries each feature's own number, by which messages name it.
const ID: &str = "gfq_id";

pub fn translate(job: &Job, mut layer: Layer) -> Result<PathBuf> {
    let wkt = job.wkt(layer.spatial_ref())?;
    if layer.feature_count() > FEW_FEATURES
        && let Ok(all) = layer.get_extent()
        && let Some(window) = needed(job, &wkt, [[all.MinX, all.MaxX], [all.MinY, all.MaxY]])
    {
        let [x, y] = window.map(|[low, high]| {
            let margin = MARGIN * (high - low);
            [low - margin, high + margin]
        });
        layer.set_spatial_filter_rect(x[0], y[0], x[1], y[1]);
        // The reader then says that none reaches the domain.
        if layer.feature_count() == 0 {
            layer.clear_spatial_filter();
        }
    }
    let target = job.target("geojson", &wkt)?;
    copy(&mut layer, job.options.variable.as_deref(), &target).map_err(job.failure())?;
    Ok(target)
}

fn copy(source: &mut Layer, attribute: Option<&str>, target: &Path) -> Outcome<()> {
    let fields = source.defn().fields().map(|field| {
        let is_number = [OFTInteger, OFTInteger64, OFTReal].contains(&field.field_type());
        (field.name(), if is_number { OFTReal } else { OFTString })
    });
    let mut fields = Vec::from_iter(fields.enumerate());
    // If none has the name, the reader lists them all.
    let is_wanted = |name: &str| attribute.is_some_and(|it| it.eq_ignore_ascii_case(name));
    if attribute.is_none() || fields.iter().any(|(_, (name, _))| is_wanted(name)) {
        fields.retain(|(_, (name, _))| is_wanted(name));
    }

    let mut file = DriverManager::get_driver_by_name("GeoJSON")?.create_vector_only(target)?;
    let options = [&format!("ID_FIELD={ID}"), "SIGNIFICANT_FIGURES=17", "WRITE_NAME=NO"];
    let layer =
        file.create_layer(LayerOptions { options: Some(&options), ..Default::default() })?;
    let columns = fields.iter().map(|(_, (name, kind))| (&**name, *kind));
    layer.create_defn_fields(&Vec::from_iter(columns.chain([(ID, OFTInteger64)])))?;
    for feature in source.features() {
        let mut copy = Feature::new(layer.defn())?;
        if let Ok(geometry) = feature.geometry_by_index(0) {
            copy.set_geometry(geometry.clone())?;
        }
        for (column, &(index, (_, kind))) in fields.iter().enumerate() {
            match feature.field_as_string(index)? {
                None => copy.set_field_null(column)?,
                Some(text) if kind == OFTString => copy.set_field_string(column, &text)?,
                _ => {
                    copy.set_field_double(column, feature.field_as_double(index)?.unwrap_or(0.0))?
                }
            }
        }
        copy.set_field_integer64(fields.len(), feature.fid().unwrap_or(0) as i64)?;
        copy.create(&layer)?;
    }
    file.close()
}
