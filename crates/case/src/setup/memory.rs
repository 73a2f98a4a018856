//! Refusing a mesh or maps that the machine cannot hold, before the system ends the process for it.

use gfq_input::{Place, Result};

use crate::case::{Case, Shape};

/// The peak of a run with its output in 1D and in 2D, with room to spare.
const BYTES_A_NODE: [f64; 2] = [320.0, 130.0];
/// Each thread keeps a few numbers for every batch of the mesh.
const BYTES_AN_ELEMENT_AND_THREAD: f64 = 12.0;
/// For each further field: Coriolis, friction, relaxation, VTK, maps and named fields. Forcing counts as four.
const BYTES_AN_EXTRA: f64 = 16.0;
/// On a mapped mesh or the sphere.
const BYTES_OF_METRIC: f64 = 110.0;
/// For the maps.
const BYTES_OF_MAXIMA: f64 = 48.0;
/// Four maps in single precision, and the copies of one while it is written.
const BYTES_A_PIXEL: f64 = 28.0;
/// Smaller needs are not worth asking about.
const SMALL: f64 = 1e8;

/// The number after `key` in a file of the kernel's, if this is Linux.
fn reported(path: &str, key: &str) -> Option<f64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// The least of what the machine has free, what its container allows, and what `ulimit -v` leaves.
fn available() -> Option<f64> {
    let kilobytes = |path, key| reported(path, key).map(|count| 1024.0 * count);
    let swap = kilobytes("/proc/meminfo", "SwapFree:").unwrap_or(0.0);
    let mapped = kilobytes("/proc/self/status", "VmSize:").unwrap_or(0.0);
    let limits = [
        kilobytes("/proc/meminfo", "MemAvailable:").map(|free| free + swap),
        reported("/sys/fs/cgroup/memory.max", "").map(|most| most + swap),
        reported("/sys/fs/cgroup/memory/memory.limit_in_bytes", "").map(|most| most + swap),
        reported("/proc/self/limits", "Max address space").map(|most| (most - mapped).max(0.0)),
    ];
    limits.into_iter().flatten().reduce(f64::min)
}

/// For a mesh with so many `elements`.
pub fn check(case: &Case, elements: usize) -> Result<()> {
    let (domain, physics, output) = (&case.domain, &case.physics, &case.output);
    let nodes = domain.axes().fold(elements, |nodes, _| nodes * (case.scheme.degree + 1));
    let is_rotating = physics.coriolis.constant() != Some(0.0);
    let extras = [is_rotating, physics.friction.is_some(), case.time.relaxation, output.vtk];
    let each = BYTES_A_NODE[usize::from(domain.y.is_some())]
        + BYTES_AN_EXTRA * extras.iter().filter(|it| **it).count() as f64;
    let each = each
        + BYTES_AN_EXTRA * (case.fields.len() + 4 * usize::from(case.forcing.is_some())) as f64;
    let each = each + if matches!(domain.shape, Shape::Flat) { 0.0 } else { BYTES_OF_METRIC };
    let each = each + if output.maps.is_some() { BYTES_OF_MAXIMA } else { 0.0 };
    let of_threads = BYTES_AN_ELEMENT_AND_THREAD * (elements * rayon::current_num_threads()) as f64;
    let each = (each + of_threads / nodes as f64) * largest_part(case);
    check_nodes(nodes, each, &domain.place)?;

    // Without a spacing, maps have fewer pixels than there are nodes.
    let spacing = output.maps.and_then(|maps| maps.spacing).filter(|_| case.ranks.rank() == 0);
    let Some((spacing, window)) = spacing.zip(domain.window()) else { return Ok(()) };
    let pixels: f64 = window.iter().map(|[start, end]| ((end - start) / spacing).round()).product();
    shortage(nodes as f64 * each + pixels * BYTES_A_PIXEL).map_or(Ok(()), |shortage| {
        let advice = "use a larger output.maps.spacing";
        Err(domain.place.error(format_args!("maps of {pixels} pixels {shortage}; {advice}")))
    })
}

/// The largest fraction of the rows that a rank can have: those that take the least work, up to its part of all.
fn largest_part(case: &Case) -> f64 {
    let (work, ranks) = (&case.work_of_rows, case.ranks.count() as f64);
    let mean = work.iter().sum::<f64>() / work.len() as f64;
    let ratio = work.iter().copied().reduce(f64::min).map_or(1.0, |least| mean / least);
    (ratio / ranks).min(1.0)
}

/// For so many nodes, of which this process holds `each` bytes apiece. `place` is that of the cells.
pub fn check_nodes(nodes: usize, each: f64, place: &Place) -> Result<()> {
    shortage(nodes as f64 * each).map_or(Ok(()), |shortage| {
        let advice = "lower domain.cells or scheme.degree";
        Err(place.error(format_args!("{nodes} nodes {shortage}; {advice}")))
    })
}

/// Says why so many bytes cannot be had.
fn shortage(need: f64) -> Option<String> {
    if need < SMALL {
        return None;
    }
    let cause = match available().filter(|&free| free < need) {
        Some(free) => format!("only {:.1} GB are free", free / 1e9),
        // Reserving touches no page, and it works on every system.
        None if Vec::<u8>::new().try_reserve_exact(need as usize).is_err() => {
            "the system refuses that much".into()
        }
        None => return None,
    };
    Some(format!("need about {:.1} GB of memory, but {cause}", need / 1e9))
}
