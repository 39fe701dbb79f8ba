//! Grids with φ cells, and disks with a warp, vortices or spiral arms, against closed forms.

use irradia_disk::{Assembly, Description, Options, assemble, check_size, inspect};
use irradia_model::{Checked, ErrorCode, Grid, Model, WarningCode};
use irradia_opacity::constants::AU;
use irradia_transport::Quality;
use serde_json::{Value, json};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const DUST_MASS: f64 = 1e27;

/// A disk from 1 to 100 au with H/R = 0.05, and these changes to its tables.
fn described(changes: Value) -> Description {
    let mut model = json!({
        "star": { "radius": 1e11, "mass": 2e33, "temperature": 4000 },
        "disk": {
            "profile": "power-law", "dustMass": DUST_MASS, "innerRadius": AU, "outerRadius": 100.0 * AU,
            "surfaceDensityIndex": 1, "referenceRadius": 10.0 * AU, "aspectRatio": 0.05, "flaringIndex": 0,
        },
        "dust": [{}],
    });
    for (key, change) in changes.as_object().unwrap() {
        match change.as_object() {
            Some(table) => table.iter().for_each(|(inner, value)| model[key][inner] = value.clone()),
            None => model[key] = change.clone(),
        }
    }
    serde_json::from_value(model).unwrap()
}

fn assembled(changes: Value) -> Checked<Assembly> {
    assemble(described(changes), None)
}

fn model(changes: Value) -> Model {
    assembled(changes).unwrap().model
}

fn even(from: f64, to: f64, cells: usize) -> Vec<f64> {
    (0..=cells).map(|k| from + (to - from) * k as f64 / cells as f64).collect()
}

struct Cell {
    shell: usize,
    sector: usize,
    theta: f64,
    phi: f64,
    volume: f64,
}

fn cells(grid: &Grid) -> Vec<Cell> {
    let (copies, mut cells) = (if grid.is_mirrored() { 2.0 } else { 1.0 }, Vec::new());
    for (sector, p) in grid.phi_walls.windows(2).enumerate() {
        for t in grid.theta_walls.windows(2) {
            for (shell, r) in grid.radius_walls.windows(2).enumerate() {
                let volume = copies * (r[1].powi(3) - r[0].powi(3)) / 3.0 * (t[0].cos() - t[1].cos()) * (p[1] - p[0]);
                cells.push(Cell { shell, sector, theta: 0.5 * (t[0] + t[1]), phi: 0.5 * (p[0] + p[1]), volume });
            }
        }
    }
    cells
}

/// ∫ f w dV.
fn integral(grid: &Grid, values: &[f64], weight: impl Fn(&Cell) -> f64) -> f64 {
    cells(grid).iter().zip(values).map(|(cell, value)| value * cell.volume * weight(cell)).sum()
}

/// The mass in each sector of a shell.
fn sector_masses(model: &Model, shell: usize) -> Vec<f64> {
    let mut masses = vec![0.0; model.grid.sectors()];
    for (cell, density) in cells(&model.grid).iter().zip(model.species[0].density.iter()) {
        masses[cell.sector] += if cell.shell == shell { density * cell.volume } else { 0.0 };
    }
    masses
}

/// A thin shell at each of these radii in au, which are shells 0, 2, 4, and so on.
fn thin_shells(radii: &[f64]) -> Vec<f64> {
    radii.iter().flat_map(|radius| [0.9999, 1.0001].map(|side| side * radius * AU)).collect()
}

/// Degrees: the tilt and the azimuth of the direction in which a shell's dust is least spread.
fn axis(model: &Model, shell: usize) -> [f64; 2] {
    let mut moments = [[0.0; 3]; 3];
    for (cell, density) in cells(&model.grid).iter().zip(model.species[0].density.iter()) {
        let n = [cell.theta.sin() * cell.phi.cos(), cell.theta.sin() * cell.phi.sin(), cell.theta.cos()];
        let mass = if cell.shell == shell { density * cell.volume / DUST_MASS } else { 0.0 };
        (0..9).for_each(|k| moments[k / 3][k % 3] += mass * n[k / 3] * n[k % 3]);
    }
    let trace = moments[0][0] + moments[1][1] + moments[2][2];
    let [x, y, z] = (0..60).fold([0.0, 0.0, 1.0], |v: [f64; 3], _| {
        [0, 1, 2].map(|i| v[i] - (0..3).map(|j| moments[i][j] * v[j]).sum::<f64>() / trace)
    });
    [x.hypot(y).atan2(z), y.atan2(x)].map(f64::to_degrees)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e} is not {expected:e}");
}

#[test]
fn uneven_sectors_of_an_axisymmetric_disk_repeat_its_density_and_heating() {
    let change = |phis: Value| json!({ "accretionRate": 1e17, "grid": { "radialCells": 12, "phiWalls": phis } });
    let (flat, cut) = (model(change(Value::Null)), model(change(json!([-1, 0.5, 0.6, TAU - 1.0]))));
    let arrays = |model: &Model| [model.species[0].density.to_vec(), model.heating.clone().unwrap()];
    for (own, others) in arrays(&flat).iter().zip(arrays(&cut)) {
        assert_eq!(others.len(), 3 * own.len());
        assert!(own.iter().cycle().zip(others).all(|(a, b)| (a - b).abs() <= 1e-12 * a));
    }
}

#[test]
fn a_wedge_holds_the_mass_and_its_share_of_the_viscous_heat() {
    let change = |end: f64| json!({ "accretionRate": 1e17, "grid": { "radialCells": 12, "phiWalls": [0, 1, end] } });
    let [whole, wedge] = [TAU, FRAC_PI_2].map(|end| assembled(change(end)).unwrap());
    let heat = |model: &Model| integral(&model.grid, model.heating.as_ref().unwrap(), |_| 1.0);
    assert_near(heat(&wedge.model), 0.25 * heat(&whole.model), 1e-9);
    assert_near(integral(&wedge.model.grid, &wedge.model.species[0].density, |_| 1.0), DUST_MASS, 1e-9);
    let warns = |assembly: &Assembly| assembly.warnings.iter().any(|own| own.message.contains("90.0° of the circle"));
    assert!(warns(&wedge) && whole.warnings.is_empty());
}

#[test]
fn walls_of_a_few_digits_close_the_circle() {
    let walls = |given: &[f64]| model(json!({ "grid": { "radialCells": 4, "phiWalls": given } })).grid.phi_walls;
    let rounded = |angle: f64| (100.0 * angle).round() / 100.0;
    assert_eq!(walls(&[0.005, 3.0, rounded(TAU)]), [0.0, 3.0, TAU]);
    assert_eq!(walls(&[0.0, 3.0, 6.29]), [0.0, 3.0, TAU]);
    assert_eq!(walls(&[-rounded(PI), 0.0, rounded(PI)]), [-rounded(PI), 0.0, TAU - rounded(PI)]);
    assert_eq!(walls(&[-PI, PI]), [0.0, TAU]);
    assert_eq!(walls(&[0.0, 3.0, 6.2]), [0.0, 3.0, 6.2]);
}

#[test]
fn the_default_grid_suits_a_broken_disk_and_holds_its_mass() {
    let assembly = assembled(json!({
        "disk": { "dustMass": 2e29, "innerRadius": 0.1 * AU, "warp": { "tilt": 40, "radius": 10.0 * AU } },
    }))
    .unwrap();
    let Model { grid, species, .. } = &assembly.model;
    assert_near(integral(grid, &species[0].density, |_| 1.0), 2e29, 1e-7);
    assert!(grid.sectors() == 64 && grid.cells() < 1_100_000, "{} cells", grid.cells());
    assert!(grid.radius_walls.contains(&(10.0 * AU)) && grid.theta_walls.contains(&FRAC_PI_2));
    assert!(grid.is_symmetric(std::iter::empty()) && !grid.is_mirrored());
    let swept = grid.theta_walls.windows(2).filter(|row| (row[0] - FRAC_PI_2).abs() < 40_f64.to_radians());
    assert!(swept.map(|row| row[1] - row[0]).all(|width| width < 0.5 * 0.05));
    assert_eq!(assembly.warnings, []);
}

#[test]
fn the_midplane_leans_and_twists_as_it_is_told() {
    let model = model(json!({
        "disk": { "warp": { "tilt": 40, "azimuth": 25, "twist": 80, "radius": 20.0 * AU, "width": 12.0 * AU } },
        "grid": { "radiusWalls": thin_shells(&[5.0, 18.0, 20.0, 50.0]), "phiCells": 128 },
    }));
    // A third of the way across, cos² 30° of the tilt is left.
    for (shell, expected) in [(0, [40.0, 25.0]), (2, [30.0, 45.0]), (4, [20.0, 65.0])] {
        let found = axis(&model, shell);
        assert!((0..2).all(|k| (found[k] - expected[k]).abs() < 0.05), "{found:?} is not {expected:?}");
    }
    assert!(axis(&model, 6)[0] < 1e-6);
}

#[test]
fn a_tilt_of_zero_is_the_flat_disk() {
    let grid = json!({ "radialCells": 10, "thetaCells": 40, "phiCells": 3, "mirrored": false });
    let flat = model(json!({ "grid": grid }));
    for tilt in [0.0, 1e-9] {
        let tilted = model(json!({ "grid": grid, "disk": { "warp": { "tilt": tilt, "radius": 200.0 * AU } } }));
        let mut pairs = flat.species[0].density.iter().zip(tilted.species[0].density.iter());
        assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-6 * a + 1e-40), "{tilt}");
    }
}

#[test]
fn a_layer_far_thinner_than_the_cells_gives_each_the_arc_that_crosses_it() {
    for tilt in [35.0_f64, 90.0, 125.0] {
        let (rows, sectors) = (13, 10);
        let model = model(json!({
            "disk": { "aspectRatio": 1e-4, "warp": { "tilt": tilt, "azimuth": 10, "radius": 200.0 * AU } },
            "grid": { "radiusWalls": thin_shells(&[5.0]), "thetaWalls": even(0.0, PI, rows), "phiCells": sectors },
        }));
        let (points, mut arcs) = (200_000, vec![0.0; rows * sectors]);
        for k in 0..points {
            let (y, x) = (TAU * (f64::from(k) + 0.5) / f64::from(points)).sin_cos();
            let theta = (-x * tilt.to_radians().sin()).acos();
            let phi = (y.atan2(x * tilt.to_radians().cos()) + 10_f64.to_radians()).rem_euclid(TAU);
            arcs[(phi / TAU * sectors as f64) as usize * rows + (theta / PI * rows as f64) as usize] += 1.0;
        }
        for ((cell, density), arc) in cells(&model.grid).iter().zip(model.species[0].density.iter()).zip(arcs) {
            let (found, expected) = (density * cell.volume / DUST_MASS, arc / f64::from(points));
            // A cell that the ring crosses holds about 0.04 of it.
            assert!((found - expected).abs() < 1e-3, "tilt {tilt}, θ {}: {found} is not {expected}", cell.theta);
        }
    }
}

#[test]
fn a_warp_moves_no_mass_between_shells() {
    let grid = json!({ "radialCells": 12, "thetaCells": 30, "phiCells": 12, "mirrored": false, "uniform": true });
    let change = |warp: Value| json!({ "grid": grid, "disk": { "aspectRatio": 0.01, "warp": warp } });
    let flat = model(change(Value::Null));
    for width in [0.0, 15.0 * AU] {
        let warped = model(change(json!({ "tilt": 60, "radius": 12.0 * AU, "width": width })));
        for shell in 0..12 {
            let [found, expected] = [&warped, &flat].map(|model| sector_masses(model, shell).iter().sum());
            assert_near(found, expected, 0.01);
        }
    }
}

#[test]
fn a_vortex_has_its_contrast_place_and_widths() {
    let vortex =
        json!({ "radius": 30.0 * AU, "width": 5.0 * AU, "azimuth": 350.5, "azimuthalWidth": 12, "contrast": 9 });
    let model = model(json!({
        "disk": { "aspectRatio": 0.005, "vortices": [vortex] },
        "grid": { "radiusWalls": thin_shells(&[30.0, 35.0]), "phiCells": 360 },
    }));
    let [centre, flank] = [0, 2].map(|shell| sector_masses(&model, shell));
    assert_near(centre[350] / centre[170], 9.0, 1e-3);
    for masses in [[centre[2], centre[170]], [centre[338], centre[170]], [flank[350], flank[170]]] {
        assert_near(masses[0] / masses[1], 1.0 + 8.0 * (-0.5_f64).exp(), 3e-3);
    }
}

#[test]
fn a_narrow_vortex_keeps_its_mass_in_wide_cells() {
    let vortex = json!({ "radius": 30.0 * AU, "width": AU, "azimuth": 100, "azimuthalWidth": 3, "contrast": 101 });
    let assembly = assembled(json!({
        "disk": { "aspectRatio": 0.005, "vortices": [vortex] },
        "grid": { "radiusWalls": [23.0 * AU, 36.0 * AU], "phiCells": 4 },
    }))
    .unwrap();
    // With Σ ∝ 1/R, mass is even in R and φ.
    let masses = sector_masses(&assembly.model, 0);
    assert_near(masses[1] / masses[3] - 1.0, 100.0 * TAU * 3.0 / (13.0 * 90.0), 3e-3);
    assert_eq!(assembly.warnings[0].code, WarningCode::CoarsePhiGrid);
}

#[test]
fn arms_wind_at_their_pitch_angle_with_their_contrasts() {
    let spiral =
        json!({ "arms": 3, "pitchAngle": 20, "contrast": 4, "width": 8, "azimuth": 30.5, "heightContrast": 1.5 });
    // The arms have turned by 50° there.
    let further = 10.0 * (50_f64.to_radians() * 20_f64.to_radians().tan()).exp();
    let model = model(json!({
        "disk": { "aspectRatio": 0.005, "spiral": spiral },
        "grid": { "radiusWalls": thin_shells(&[10.0, further]), "phiCells": 360 },
    }));
    for (shell, crest) in [(0, 30), (0, 150), (0, 270), (2, 340), (2, 100)] {
        let (masses, between) = (sector_masses(&model, shell), (crest + 60) % 360);
        assert_near(masses[crest] / masses[between], 4.0, 2e-3);
        assert_near(masses[crest + 8] / masses[between], 1.0 + 3.0 * (-0.5_f64).exp(), 6e-3);
        let height = |sector: usize| {
            let square =
                |cell: &Cell| f64::from((cell.shell, cell.sector) == (shell, sector)) * cell.theta.cos().powi(2);
            (integral(&model.grid, &model.species[0].density, square) / masses[sector]).sqrt()
        };
        assert_near(height(between), 0.005, 5e-3);
        assert_near(height(crest), 1.5 * 0.005, 5e-3);
    }
}

#[test]
fn a_vortex_is_tilted_with_its_disk() {
    let vortex = json!({ "radius": 5.0 * AU, "width": AU, "azimuth": 45, "azimuthalWidth": 4, "contrast": 1e6 });
    let model = model(json!({
        "disk": { "aspectRatio": 0.02, "vortices": [vortex], "warp": { "tilt": 60, "radius": 20.0 * AU } },
        "grid": { "radiusWalls": thin_shells(&[5.0]), "phiCells": 180 },
    }));
    let mean = |of: fn(&Cell) -> f64| integral(&model.grid, &model.species[0].density, of) / DUST_MASS;
    // (1, 1, 0) / √2, turned by 60° about the y axis.
    assert_near(mean(|cell| cell.theta.cos()), -(3.0_f64 / 8.0).sqrt(), 5e-3);
    assert_near(mean(|cell| cell.theta.sin() * cell.phi.sin()), 0.5_f64.sqrt(), 5e-3);
}

#[test]
fn an_inspection_finds_the_mass_and_the_deepest_sector() {
    let opacity = json!({ "kind": "analytic", "absorption": 3, "scattering": 0 });
    let found = inspect(
        described(json!({
            "disk": null,
            "grid": { "radiusWalls": [AU, 2.0 * AU], "thetaWalls": [0, PI], "phiWalls": [0, 1, 2, TAU] },
            "dust": [{ "opacity": opacity, "density": [1e-14, 5e-14, 0] }],
        })),
        &Options::new(Quality::Draft),
    )
    .unwrap();
    assert_near(found.masses[0], 6e-14 * 14.0 / 3.0 * AU.powi(3), 1e-12);
    assert_near(found.radial_depth, 3.0 * 5e-14 * AU, 1e-12);
}

#[test]
fn what_cannot_be_is_refused_by_its_key() {
    use ErrorCode::{Conflict, InvalidValue, MissingKey, Unsupported};
    let warp = json!({ "warp": { "tilt": 30, "radius": 10.0 * AU } });
    let spiral = |pitch: f64| json!({ "spiral": { "arms": 2, "pitchAngle": pitch, "contrast": 2 } });
    let stray = json!({ "radius": 200.0 * AU, "width": AU, "azimuthalWidth": 10, "contrast": 2 });
    for (change, code, key) in [
        (json!({ "disk": warp, "grid": { "mirrored": true } }), Conflict, "grid.mirrored"),
        (json!({ "disk": warp, "grid": { "thetaWalls": [0, 1, FRAC_PI_2] } }), Conflict, "grid.thetaWalls"),
        (json!({ "disk": warp, "grid": { "phiCells": 1 } }), Conflict, "grid.phiCells"),
        (json!({ "disk": spiral(10.0), "grid": { "phiWalls": [0, TAU] } }), Conflict, "grid.phiWalls"),
        (json!({ "disk": spiral(0.0) }), InvalidValue, "disk.spiral.pitchAngle"),
        (json!({ "disk": { "vortices": [stray] } }), InvalidValue, "disk.vortices[0].radius"),
        (json!({ "disk": { "warp": { "tilt": 30, "radius": 0.5 * AU } } }), InvalidValue, "disk.warp.radius"),
        (json!({ "disk": { "warp": { "tilt": 30, "twist": 9, "radius": 2.0 * AU } } }), MissingKey, "disk.warp.twist"),
        (json!({ "disk": { "hydrostatic": true }, "grid": { "phiCells": 2 } }), Unsupported, "disk.hydrostatic"),
        (json!({ "grid": { "phiCells": 2, "phiWalls": [0, 1] } }), Conflict, "grid.phiCells"),
        (json!({ "grid": { "phiCells": 0 } }), InvalidValue, "grid.phiCells"),
        (json!({ "grid": { "phiWalls": [] } }), InvalidValue, "grid.phiWalls"),
        (json!({ "grid": { "phiWalls": [0, 2, 1] } }), InvalidValue, "grid.phiWalls"),
        (json!({ "grid": { "phiWalls": [0, 180, 360] } }), InvalidValue, "grid.phiWalls"),
    ] {
        assert!(check_size(&described(change.clone()), &Options::new(Quality::Draft)).is_ok(), "{change}");
        let refusal = assembled(change.clone()).err().expect("it is refused");
        assert_eq!((refusal.code, refusal.key.as_deref()), (code, Some(key)), "{change}");
    }
}

#[test]
fn the_size_of_a_snapshot_is_judged_from_its_walls() {
    let size = |[shells, rows, sectors]: [usize; 3]| {
        let grid = json!({
            "radiusWalls": even(AU, 100.0 * AU, shells), "thetaWalls": even(1.0, PI - 1.0, rows), "phiCells": sectors,
        });
        check_size(&described(json!({ "disk": null, "grid": grid })), &Options::new(Quality::Standard))
    };
    assert_eq!(size([384, 96, 512]), Ok(()));
    // The last has 2³² cells, which a count of 32 bits would take for none.
    for cells in [[1024, 256, 1024], [2048, 1024, 2048]] {
        assert_eq!(size(cells).unwrap_err().code, ErrorCode::OverLimit);
    }
}
