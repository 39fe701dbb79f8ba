//! Cuts a ring on the sky into the pieces that lie in one pixel and one sector.

use crate::camera::{ImagePlane, PixelAxis};
use crate::rings::Ring;
use std::f64::consts::{FRAC_PI_2, TAU};

/// A ring is shared among the pixels as this many circles in each pixel's width. Their radii are the same for all
/// rings, so that each pixel gets as many. Their number places the flux, to 1/16 of a pixel.
const CIRCLES: f64 = 8.0;

pub struct Piece {
    pub pixel: u32,
    pub sector: u32,
    /// As a share of a pixel's.
    pub area: f32,
}

/// `edges` are the azimuths between the ring's sectors: of all if it `is_whole`, or else of one of two like halves.
pub fn rasterise(plane: &ImagePlane, ring: &Ring, edges: &[f64], is_whole: bool) -> Vec<Piece> {
    let ([unit, _], mut pieces) = (plane.pixel_widths(), Vec::new());
    let (sectors, [mut inner, end]) = (sectors_around(plane, edges, is_whole), ring.radii.map(|radius| radius / unit));
    while inner < end {
        // Small circles are cheap, and bend most within a pixel.
        let count = if inner < 8.0 { 4.0 * CIRCLES } else { CIRCLES };
        let circle = (inner * count + 1e-6).floor();
        let outer = ((circle + 1.0) / count).min(end);
        let area = 0.5 * (outer - inner) * (outer + inner) * (unit * unit / plane.pixel_area());
        let mut sector = 0;
        for_each_arc(plane, (circle + 0.5) / count * unit, |pixel, [mut from, to]| {
            while from < to {
                while sectors[sector].0 <= from {
                    sector += 1;
                }
                let (edge, sector) = (sectors[sector].0.min(to), sectors[sector].1);
                pieces.push(Piece { pixel, sector, area: (area * (edge - from)) as f32 });
                from = edge;
            }
        });
        inner = outer;
    }
    pieces
}

/// The sectors of both halves of the ring, each with the angle from the image's rows at which it ends.
fn sectors_around(plane: &ImagePlane, edges: &[f64], is_whole: bool) -> Vec<(f64, u32)> {
    let (near_side, count) = ((plane.rotation() - FRAC_PI_2).rem_euclid(TAU), edges.len() - 1);
    let of_turn = |start: f64| {
        let own = (0..count).map(move |k| (start + FRAC_PI_2 + edges[k + 1], k as u32));
        own.chain(
            (0..if is_whole { 0 } else { count }).rev().map(move |k| (start + TAU - FRAC_PI_2 - edges[k], k as u32)),
        )
    };
    let ends = of_turn(near_side - TAU).chain(of_turn(near_side));
    ends.filter(|&(end, _)| end > 0.0).chain([(f64::INFINITY, 0)]).collect()
}

/// Visits the arc of a circle around the star in each pixel, by rising angle from the rows.
fn for_each_arc(plane: &ImagePlane, radius: f64, mut visit: impl FnMut(u32, [f64; 2])) {
    let [columns, rows] = plane.axes;
    let sides = [(columns, 1, 1.0), (rows, columns.count, 1.0), (columns, 1, -1.0), (rows, columns.count, -1.0)]
        .map(|(axis, stride, sign)| strips(axis, stride, sign, radius));
    for quadrant in 0..4 {
        // In each quadrant the circle comes back across the strips of one side as it goes out across the next.
        let (mut inward, start) = (sides[quadrant].iter().rev().peekable(), quadrant as f64 * FRAC_PI_2);
        for out in &sides[(quadrant + 1) % 4] {
            while let Some(back) = inward.peek() {
                let [enters, leaves] = [FRAC_PI_2 - back.angles[1], FRAC_PI_2 - back.angles[0]];
                visit(out.index + back.index, [start + enters.max(out.angles[0]), start + leaves.min(out.angles[1])]);
                if leaves > out.angles[1] {
                    break;
                }
                inward.next();
            }
        }
    }
}

/// A column or a row.
struct Strip {
    /// Its part of a pixel's index.
    index: u32,
    /// The arcsine of the distance of its nearer and its farther edge, over the circle's radius.
    angles: [f64; 2],
}

/// Those that a circle crosses on one side of the star, from the star outward.
fn strips(axis: PixelAxis, stride: usize, sign: f64, radius: f64) -> Vec<Strip> {
    // The other side is this one in a mirror.
    let star = if sign > 0.0 { axis.star } else { axis.count as f64 - axis.star };
    let (first, end) = (star.floor() as usize, ((star + radius / axis.step).ceil() as usize).min(axis.count));
    let angle = |edge: usize| ((edge as f64 - star) * (axis.step / radius)).clamp(0.0, 1.0).asin();
    let mut nearer = angle(first);
    let strip = |k: usize| {
        let angles = [nearer, angle(k + 1)];
        nearer = angles[1];
        Strip { index: (stride * if sign > 0.0 { k } else { axis.count - 1 - k }) as u32, angles }
    };
    (first..end).map(strip).collect()
}
