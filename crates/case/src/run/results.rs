//! What a run leaves at its end: `final.csv`, `summary.json` and a few lines for the terminal.

use std::fmt::Write as _;
use std::path::Path;

use gfq_formats::atomic;
use gfq_formats::digits::{brief, exact};
use gfq_input::Result;
use gfq_shallow_water::{Budget, Simulation};
use serde_json::json;

use super::log::SOURCE_COLUMNS;
use super::peaks::Score;
use super::recorder::sources_of;
use crate::sampling;
use crate::setup::{Gauge, Setup};
use crate::water::{self, VARIABLES};

/// Writes both files, which must be the last, and returns the lines for the terminal.
pub fn write(
    setup: &Setup,
    simulation: &Simulation,
    start: Budget,
    stepping_seconds: f64,
    (warnings, score): (&[String], Option<Score>),
    folder: &Path,
) -> Result<String> {
    write_nodes(simulation, &folder.join("final.csv"))?;
    let (progress, end, nodes) =
        (simulation.progress(), simulation.budget(), simulation.mesh().node_count());
    let mut summary = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "time": progress.time,
        "steps": progress.steps,
        "stages": progress.stages,
        "limited_steps": progress.rough_steps,
        "limited_share": progress.blended_share(),
        "warnings": warnings,
        "notes": setup.inputs.notes,
        "nodes": nodes,
        "stepping_seconds": stepping_seconds,
        "min_depth": progress.least,
        "volume_start": start.volume,
        "volume_end": end.volume,
        "energy_start": start.energy,
        "energy_end": end.energy,
    });
    if !simulation.mesh().is_block() {
        summary["elements"] = simulation.mesh().elements().count().into();
    }
    let mut lines = format!(
        "{nodes} nodes, least depth {}, volume {}\n",
        brief(progress.least),
        brief(end.volume)
    );
    if setup.case.output.budget {
        for (key, value) in [
            ("volume_out", end.volume_out),
            ("energy_out", end.energy_out),
            ("friction_loss", end.friction_loss),
        ] {
            summary[key] = value.into();
        }
    }
    if setup.case.forcing.is_some() {
        SOURCE_COLUMNS
            .into_iter()
            .zip(sources_of(&end))
            .for_each(|(key, it)| summary[key] = it.into());
    }
    if !setup.case.output.gauge_files.is_empty() {
        let placed = |gauge: &Gauge| json!({ "name": gauge.name, "place": gauge.point[..simulation.mesh().axes().len()] });
        summary["gauges"] = setup.gauges.iter().map(placed).collect();
    }
    if let Some(errors) = water::against_exact(setup, simulation)? {
        for (name, norms) in VARIABLES.kept().iter().zip(errors) {
            summary["errors"][name] = json!(norms);
            let _ = writeln!(
                lines,
                "error of {name}: mean {}, integral {}, largest {}",
                brief(norms.mean),
                brief(norms.l1),
                brief(norms.max)
            );
        }
    }
    if let Some(score) = score {
        summary["observed"] = score.summary;
        lines += &score.lines;
    }
    let setting = &setup.inputs.setting;
    if let Some(system) = &setting.system {
        summary["crs"] =
            system.code().map_or(system.wkt().into(), |code| format!("EPSG:{code}")).into();
    }
    if let Some(start) = setting.start {
        summary["start"] = start.to_string().into();
    }
    summary["case"] = setup.case.to_json();
    atomic::write(&folder.join("summary.json"), format!("{summary:#}\n"))?;
    Ok(lines)
}

fn write_nodes(simulation: &Simulation, path: &Path) -> Result<()> {
    let planar = simulation.mesh().is_planar();
    atomic::write_with(path, |writer| {
        let names = sampling::names(simulation.mesh())[..1 + usize::from(planar)].join(",");
        writeln!(writer, "{names},weight,b,h,hu,hv")?;
        for site in simulation.mesh().sites() {
            let water = simulation.water(site.index);
            let place = [site.x, site.y].into_iter().take(1 + usize::from(planar));
            let row: Vec<String> = place
                .chain([site.weight, simulation.bed(site.index), water.h, water.hu, water.hv])
                .map(exact)
                .collect();
            writeln!(writer, "{}", row.join(","))?;
        }
        Ok(())
    })?;
    Ok(())
}
