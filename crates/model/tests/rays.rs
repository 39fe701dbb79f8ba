//! Rays against the cells that the coordinates of their points give.

use irradia_model::Grid;
use irradia_model::rays::ray::Ray;
use irradia_model::rays::sphere::{Sphere, Vector, along, dot};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

const RADII: [f64; 4] = [1.0, 1.001, 2.0, 7.0];
/// A point nearer than this to a wall or the axis may be on any side of it.
const NEAR: f64 = 1e-7;

/// The k-th of a sequence that fills [0, 1) evenly, and differs for each prime.
fn scattered(k: i32, prime: f64) -> f64 {
    (f64::from(k) * prime.sqrt()).fract()
}

fn unit(theta: f64, phi: f64) -> Vector {
    [theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()]
}

fn direction(k: i32, primes: [f64; 2]) -> Vector {
    unit((2.0 * scattered(k, primes[0]) - 1.0).acos(), TAU * scattered(k, primes[1]))
}

fn grids() -> Vec<Grid> {
    let even = (0..=8).map(|k| TAU * f64::from(k) / 8.0).collect();
    let phis = [even, vec![-2.0, -1.999, 0.0, 4.0, TAU - 2.0], vec![0.0, PI, TAU], vec![0.0, 0.3], vec![1.0, 1.1, 6.9]];
    let thetas = [vec![0.3, 1.0, 1.5, 1.6, 2.9], vec![0.0, 0.8, FRAC_PI_2], vec![0.0, PI]];
    let grid = |phi_walls: &Vec<f64>, theta_walls| Grid {
        radius_walls: RADII.to_vec(),
        theta_walls,
        phi_walls: phi_walls.clone(),
    };
    phis.iter().flat_map(|phis| thetas.clone().map(|thetas| grid(phis, thetas))).collect()
}

/// None in empty space.
fn cell_at(grid: &Grid, [x, y, z]: Vector) -> Option<usize> {
    let index = |walls: &[f64], value: f64| walls.windows(2).position(|pair| (pair[0]..=pair[1]).contains(&value));
    let theta = x.hypot(y).atan2(if grid.is_mirrored() { z.abs() } else { z });
    let phi = grid.phi_walls[0] + (y.atan2(x) - grid.phi_walls[0]).rem_euclid(TAU);
    let line = index(&grid.phi_walls, phi)? * (grid.theta_walls.len() - 1) + index(&grid.theta_walls, theta)?;
    Some(line * (RADII.len() - 1) + index(&RADII, x.hypot(y).hypot(z))?)
}

/// Checks both ends and the middle of each piece, and gives their whole length.
#[track_caller]
fn follow<const HAS_SECTORS: bool>(grid: &Grid, mut ray: Ray<HAS_SECTORS>) -> f64 {
    let mut length = 0.0;
    loop {
        let (cell, piece) = (Some(ray.cell()).filter(|&cell| cell < grid.cells()), ray.exit() - ray.place);
        for share in [1e-3, 0.5, 0.999].into_iter().filter(|_| piece > 1e-5) {
            let point = ray.point(ray.place + share * piece);
            let is_near = |k: i32| cell_at(grid, along(point, NEAR, direction(k, [2.0, 3.0]))) == cell;
            let holds = cell_at(grid, point) == cell || point[0].hypot(point[1]) < NEAR || (1..2000).any(is_near);
            assert!(holds, "{point:?} along {:?} is not in {cell:?} of {grid:?}", ray.direction);
        }
        length += piece;
        if !ray.cross() {
            return length;
        }
    }
}

#[track_caller]
fn check_line<const HAS_SECTORS: bool>(grid: &Grid, point: Vector, direction: Vector) {
    let sphere = Sphere::new(grid);
    let ray = Ray::<HAS_SECTORS>::entering(&sphere, point, direction);
    let [inner, outer] = [1.0, 49.0].map(|square: f64| (square - ray.impact_square).max(0.0).sqrt());
    assert!((follow(grid, ray) - 2.0 * (outer - inner)).abs() < 1e-9);
    if inner > 0.0 {
        let length = follow(grid, Ray::<HAS_SECTORS>::leaving_cavity(&sphere, point, direction));
        assert!((length - (outer - inner)).abs() < 1e-9);
    }
}

#[test]
fn each_piece_of_a_ray_lies_in_its_cell() {
    let (plain, grids) = (Grid::axisymmetric(RADII.to_vec(), vec![0.3, 1.0, 1.5, 1.6, 2.9]), grids());
    for k in 1..=5000 {
        let point = along([0.0; 3], 7.0 * scattered(k, 2.0), direction(k, [3.0, 5.0]));
        check_line::<false>(&plain, point, direction(k, [7.0, 11.0]));
        grids.iter().for_each(|grid| check_line::<true>(grid, point, direction(k, [7.0, 11.0])));
    }
}

#[test]
fn so_it_does_through_the_axis_and_beside_it_along_the_walls_and_parallel_to_the_axis() {
    for grid in grids() {
        let azimuths = grid.phi_walls.iter().flat_map(|wall| [*wall, wall + PI, wall + 0.2]);
        for (phi, theta) in
            azimuths.flat_map(|phi| [0.0, 1e-9, 1e-4, 0.6, FRAC_PI_2, 2.0, PI].map(|theta| (phi, theta)))
        {
            for height in [0.0, 0.5, 1.0, -1.5, 4.0] {
                for miss in [0.0, 1e-300, 1e-16, -1e-16, 1e-10, -1e-4, 3.0] {
                    let point = along([0.0, 0.0, height], miss, unit(FRAC_PI_2, phi + FRAC_PI_2));
                    check_line::<true>(&grid, point, unit(theta, phi));
                }
            }
        }
    }
}

#[test]
fn a_ray_may_turn_anywhere_and_the_clearance_stays_within_its_cell() {
    for grid in grids() {
        let sphere = Sphere::new(&grid);
        for k in 1..=1000 {
            let point = along([0.0; 3], 6.0 * scattered(k, 2.0), direction(k, [3.0, 5.0]));
            let mut ray = Ray::<true>::entering(&sphere, point, direction(k, [7.0, 11.0]));
            (0..k % 7).all(|_| ray.cross());
            let turn = ray.point(ray.place + scattered(k, 13.0) * (ray.exit() - ray.place));
            follow(&grid, Ray::<true>::within(&sphere, turn, direction(k, [17.0, 19.0]), ray.site()));

            let jump = sphere.clearance(turn, ray.site());
            let exit = |n: i32| {
                let onward = Ray::<true>::within(&sphere, turn, direction(n, [2.0, 3.0]), ray.site());
                onward.exit() - dot(turn, onward.direction)
            };
            let nearest = (1..300).map(exit).fold(f64::MAX, f64::min);
            assert!(jump <= nearest + 1e-12 && jump > 0.9 * nearest - 1e-12, "{jump}, but a wall is {nearest} away");
        }
    }
}

#[test]
fn the_volumes_are_those_of_the_cells_with_their_mirror_images() {
    for grid in grids() {
        let mut volumes = Sphere::new(&grid).volumes().into_iter();
        for phis in grid.phi_walls.windows(2) {
            for (thetas, radii) in grid.theta_walls.windows(2).flat_map(|t| RADII.windows(2).map(move |r| (t, r))) {
                let solid_angle = (phis[1] - phis[0]) * (thetas[0].cos() - thetas[1].cos());
                let copies = if grid.is_mirrored() { 2.0 } else { 1.0 };
                let expected = copies * solid_angle * (radii[1].powi(3) - radii[0].powi(3)) / 3.0;
                assert!((volumes.next().unwrap() / expected - 1.0).abs() < 1e-10);
            }
        }
        assert!(volumes.next().is_none());
    }
}
