//! The walls of the grid: the user's own, or laid out to resolve a parametric disk.

use crate::description::model::GridDescription;
use crate::profiles::profile::Profile;
use irradia_model::check::{refuse, require, rising, within};
use irradia_model::{Checked, ErrorCode, Grid, Warning, WarningCode};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Along r, along θ in a hemisphere, and along φ. The default grid has about as many cells as most reference disks. The
/// solver's mesh does not follow it.
const USUAL_CELLS: [usize; 3] = [120, 80, 1];
/// The same for a disk that is not axisymmetric: with those added at two opaque rims, about a million cells.
const USUAL_CELLS_IN_3D: [usize; 3] = [60, 52, 64];
/// The share of a tilted disk's rows that are laid out for its tilted part. The others serve the flat part.
const TILTED_SHARE: f64 = 0.7;
/// The fewest and the most shells across a warp. Between them, its axis moves by a scale height from shell to shell.
const WARP_SHELLS: [f64; 2] = [4.0, 24.0];
/// A limit of `docs/reference/limits.md`: a hundred times the paper's longest axis.
const MOST_CELLS_PER_AXIS: f64 = 1e5;
/// The optical depth to starlight of the first cell in the midplane. Its temperature is then that of the rim's surface:
/// its mean starlight is within 5 % of what arrives.
const RIM_DEPTH: f64 = 0.1;
/// By how much a cell may be wider than its neighbour, away from the rim or a gap. With it the cells widen tenfold in
/// about ten steps, so each decade of the rim's optical depth adds about ten.
const GROWTH: f64 = 0.25;
/// Radians: φ walls that miss a full circle by less than this are meant to close it. RADMC-3D allows as much.
const CIRCLE_SLACK: f64 = 1e-2;

/// The finest features of a disk's dust.
pub(crate) struct Features<'a> {
    pub profile: &'a dyn Profile,
    /// The extinction of starlight in the midplane at the inner edge, per cm.
    pub rim_extinction: f64,
    /// That of the most settled species.
    pub settling: f64,
}

/// Along r, θ and φ, before any refinement.
pub(super) fn least_cells(described: &GridDescription, profile: Option<&dyn Profile>) -> [usize; 3] {
    let [shells, rows, sectors] =
        if profile.and_then(Profile::azimuthal_scale).is_some() { USUAL_CELLS_IN_3D } else { USUAL_CELLS };
    let rows = if is_mirrored(described, profile) { rows } else { 2 * rows };
    let between = |walls: &Option<Vec<f64>>| walls.as_ref().map(|walls| walls.len().saturating_sub(1));
    [
        between(&described.radius_walls).or(described.radial_cells).unwrap_or(shells),
        between(&described.theta_walls).or(described.theta_cells).unwrap_or(rows),
        between(&described.phi_walls).or(described.phi_cells).unwrap_or(sectors),
    ]
}

fn is_mirrored(described: &GridDescription, profile: Option<&dyn Profile>) -> bool {
    described.mirrored.unwrap_or(profile.and_then(Profile::warp).is_none())
}

pub(crate) fn lay_out(described: GridDescription, features: Option<&Features>) -> Checked<Grid> {
    let (uniform, profile) = (described.uniform.unwrap_or(false), features.map(|features| features.profile));
    let ([shells, rows, sectors], mirrored) = (least_cells(&described, profile), is_mirrored(&described, profile));
    let theta_key = if described.theta_walls.is_some() { "grid.thetaWalls" } else { "grid.mirrored" };
    let phi_key = if described.phi_walls.is_some() { "grid.phiWalls" } else { "grid.phiCells" };
    let needed = |field| {
        features.map_or_else(
            || refuse(ErrorCode::MissingKey, field, "is required in a model without a parametric disk"),
            Ok,
        )
    };
    let radius_walls = if let Some(walls) = described.radius_walls {
        require(
            described.radial_cells.is_none(),
            ErrorCode::Conflict,
            "grid.radialCells",
            "cannot be given with radiusWalls",
        )?;
        walls
    } else {
        within(shells as f64, 1.0, MOST_CELLS_PER_AXIS, "grid.radialCells")?;
        radius_walls(needed("grid.radiusWalls")?, shells, uniform)
    };
    let theta_walls = if let Some(walls) = described.theta_walls {
        let is_alone = described.theta_cells.is_none() && described.mirrored.is_none();
        require(is_alone, ErrorCode::Conflict, "grid.thetaWalls", "cannot be given with thetaCells or mirrored")?;
        snap(walls)?
    } else {
        within(rows as f64, 1.0, MOST_CELLS_PER_AXIS, "grid.thetaCells")?;
        theta_walls(needed("grid.thetaWalls")?, rows, mirrored, uniform)
    };
    let phi_walls = if let Some(walls) = described.phi_walls {
        require(described.phi_cells.is_none(), ErrorCode::Conflict, "grid.phiCells", "cannot be given with phiWalls")?;
        close_circle(walls)
    } else {
        within(sectors as f64, 1.0, MOST_CELLS_PER_AXIS, "grid.phiCells")?;
        (0..=sectors).map(|k| TAU * (k as f64 / sectors as f64)).collect()
    };
    let grid = Grid { radius_walls, theta_walls, phi_walls };
    grid.check()?;
    let cause = "a warped disk is not symmetric about the equator, so the grid must cover both hemispheres";
    require(!grid.is_mirrored() || profile.and_then(Profile::warp).is_none(), ErrorCode::Conflict, theta_key, cause)?;
    if let Some((_, feature)) = profile.and_then(Profile::azimuthal_scale) {
        require(!grid.is_axisymmetric(), ErrorCode::Conflict, phi_key, &format!("{feature} needs several cells in φ"))?;
    }
    Ok(if grid.is_axisymmetric() { Grid::axisymmetric(grid.radius_walls, grid.theta_walls) } else { grid })
}

/// Hydrodynamic codes take a wedge as periodic, so its user may expect that here.
pub(super) fn wedge_warning(grid: &Grid) -> Option<Warning> {
    (!grid.is_full_circle()).then(|| {
        let degrees = (grid.phi_walls[grid.sectors()] - grid.phi_walls[0]).to_degrees();
        let message = format!(
            "The φ cells cover {degrees:.1}° of the circle. The rest is empty: the wedge is not periodic, and light escapes through its sides."
        );
        Warning::new(WarningCode::UnusualValue, message).of_key("grid.phiWalls")
    })
}

/// Cells hold means, so those that are over twice as wide as a feature's standard deviation blur it.
pub(super) fn blur_warning(grid: &Grid, profile: &dyn Profile) -> Option<Warning> {
    let (scale, feature) = profile.azimuthal_scale()?;
    let widest = grid.phi_walls.windows(2).map(|walls| walls[1] - walls[0]).fold(0.0, f64::max);
    (widest > 2.0 * scale).then(|| {
        let (degrees, enough) = (widest.to_degrees(), (PI / scale).ceil());
        let message = format!(
            "Cells of {degrees:.1}° in φ are too wide to resolve {feature}: its mass is conserved, but smeared out. Use at least {enough} cells in φ."
        );
        Warning::new(WarningCode::CoarsePhiGrid, message).of_key("grid.phiCells")
    })
}

/// Even in ln r, with more cells at the rims, in gaps and vortices and across a warp, unless the grid is uniform.
fn radius_walls(features: &Features, count: usize, uniform: bool) -> Vec<f64> {
    let (profile, (inner, outer)) = (features.profile, features.profile.extent());
    let even = (outer / inner).ln() / count as f64;
    // The middle of each feature, its half-width, and the width of its cells.
    let mut zones: Vec<_> = profile.rings().iter().map(|&[radius, width]| [radius, 3.0 * width, width / 4.0]).collect();
    if let Some(warp) = profile.warp().filter(|warp| warp.width > 0.0) {
        let heights = FRAC_PI_2 * warp.swing(0.0, f64::INFINITY) / profile.aspect_ratio(warp.radius);
        let cell = warp.width / heights.clamp(WARP_SHELLS[0], WARP_SHELLS[1]);
        zones.push([warp.radius, 0.5 * warp.width, cell.max(1e-9 * warp.radius)]);
    }
    let from_rim = |rim: f64, extinction: f64, end: f64| {
        march(rim, end, |radius| {
            let surface = (RIM_DEPTH / extinction).max(1e-9 * rim) + GROWTH * (radius - rim);
            let width = zones.iter().fold(surface, |width, [middle, reach, cell]| {
                width.min(cell + GROWTH * ((radius - middle).abs() - reach).max(0.0))
            });
            if uniform { even } else { even.min((width / radius).ln_1p()) }
        })
    };
    let mut walls = Vec::new();
    if let Some([radius, density]) = profile.second_rim().filter(|_| !uniform) {
        walls.extend(from_rim(inner, features.rim_extinction, radius));
        walls.extend(from_rim(radius, density * features.rim_extinction, outer));
    } else {
        walls.extend(from_rim(inner, features.rim_extinction, outer));
    }
    walls.push(outer);
    walls
}

/// The inner walls of shells from one radius to another, whose widths in ln r are about `step` of their radii.
fn march(inner: f64, outer: f64, step: impl Fn(f64) -> f64) -> Vec<f64> {
    let span = (outer / inner).ln();
    // March outward in ln r, then shrink all steps alike so that a wall falls on the outer edge.
    let mut marks = vec![0.0];
    let mut mark = 0.0_f64;
    while mark < span {
        mark += step(inner * mark.exp());
        marks.push(mark);
    }
    let last = marks.len() - 1;
    let steps = last as f64 - (marks[last] - span) / (marks[last] - marks[last - 1]);
    let cells = (steps - 1e-3).ceil().max(1.0) as usize;
    let wall = |k: usize| {
        let place = steps * k as f64 / cells as f64;
        let before = place as usize;
        inner * (marks[before] + place.fract() * (marks[before + 1] - marks[before])).exp()
    };
    (0..cells).map(wall).collect()
}

/// Even within the thinnest layer of dust and geometric above it, unless the grid is uniform.
fn theta_walls(features: &Features, count: usize, mirrored: bool, uniform: bool) -> Vec<f64> {
    let (inner, outer) = features.profile.extent();
    let layer = features.settling * features.profile.aspect_ratio(inner).min(features.profile.aspect_ratio(outer));
    let hemispheres = if mirrored { 1.0 } else { 2.0 };
    let wall = |k: usize| {
        let height = 1.0 - hemispheres * k as f64 / count as f64;
        FRAC_PI_2
            - match features.profile.warp() {
                _ if uniform => FRAC_PI_2 * height,
                Some(warp) => tilted_latitude(height, layer, warp.highest_latitude()),
                None => layer * (height * (FRAC_PI_2 / layer).asinh()).sinh(),
            }
    };
    [0.0].into_iter().chain((1..count).map(wall)).chain([hemispheres * FRAC_PI_2]).collect()
}

/// The latitude below which lies the share `height` of a hemisphere's rows. Those for the tilted part are even up to
/// the latitude `reach` of its midplane, and geometric above it.
fn tilted_latitude(height: f64, layer: f64, reach: f64) -> f64 {
    // However thin the layer, about a third of those rows are left for the surface above it.
    let core = layer.max(reach / 8.0);
    let flat = |latitude: f64| (latitude / layer).asinh();
    let tilted = |latitude: f64| latitude.min(reach) / core + ((latitude - reach).max(0.0) / core).asinh();
    let share = |latitude: f64| {
        TILTED_SHARE * tilted(latitude) / tilted(FRAC_PI_2) + (1.0 - TILTED_SHARE) * flat(latitude) / flat(FRAC_PI_2)
    };
    let halve = |[low, high]: [f64; 2], _| {
        let middle = 0.5 * (low + high);
        if share(middle) > height.abs() { [low, middle] } else { [middle, high] }
    };
    (0..f64::MANTISSA_DIGITS).fold([0.0, FRAC_PI_2], halve)[0].copysign(height)
}

/// Files give π/2 and π to a few digits, and the solver takes them exactly.
fn snap(mut walls: Vec<f64>) -> Checked<Vec<f64>> {
    rising(&walls, "grid.thetaWalls")?;
    let last = walls.len() - 1;
    for k in 1..last {
        if (walls[k] - FRAC_PI_2).abs() < 1e-4 * (walls[k + 1] - walls[k]).min(walls[k] - walls[k - 1]) {
            walls[k] = FRAC_PI_2;
        }
    }
    let (end, width) = (walls[last], walls[last] - walls[last - 1]);
    if let Some(exact) = [FRAC_PI_2, PI].into_iter().find(|exact| (end - exact).abs() < (1e-3 * exact).min(0.5 * width))
    {
        walls[last] = exact;
    } else if (end - FRAC_PI_2).abs() < 0.01 * (end - walls[0]) {
        let cause =
            format!("the last cell edge, {end}, is near π/2 but not at it; write {FRAC_PI_2} for a mirrored disk");
        return refuse(ErrorCode::InvalidValue, "grid.thetaWalls", &cause);
    }

    Ok(walls)
}

/// Files give 2π to a few digits too. Walls that are at fault are left for the grid's check.
fn close_circle(mut walls: Vec<f64>) -> Vec<f64> {
    let [first, .., last] = walls[..] else { return walls };
    let end = walls.len() - 1;
    let start = if first.abs() < CIRCLE_SLACK && (last - TAU).abs() < CIRCLE_SLACK { 0.0 } else { first };
    let rises = first < walls[1] && walls[end - 1] < last && start < walls[1] && walls[end - 1] < start + TAU;
    if rises && (last - start - TAU).abs() < CIRCLE_SLACK {
        (walls[0], walls[end]) = (start, start + TAU);
    }
    walls
}
