//! Four bands side by side in one SIMD register. Such four bands are a *pack*.

pub use wide::f32x4 as Lanes;

pub const LANES: usize = 4;

#[inline(always)]
pub fn splat(value: f64) -> Lanes {
    Lanes::splat(value as f32)
}

/// Values below this are taken as zero, since WebAssembly does not flush subnormals and they are slow.
pub const NEGLIGIBLE: f64 = 1e-25;

#[inline(always)]
pub fn flushed(value: f64) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value as f32 }
}

/// `count` values as packs, the last filled up with zeros.
pub fn packed(count: usize, value: impl Fn(usize) -> f64) -> Vec<Lanes> {
    let lane = |k: usize| if k < count { flushed(value(k)) } else { 0.0 };
    (0..count.div_ceil(LANES)).map(|pack| Lanes::from_array(std::array::from_fn(|l| lane(LANES * pack + l)))).collect()
}

#[inline(always)]
pub fn lane(packs: &[Lanes], band: usize) -> f32 {
    packs[band / LANES].as_array()[band % LANES]
}

/// The sum over the four bands, in one order on every target.
#[inline(always)]
pub fn total(value: Lanes) -> f32 {
    let [a, b, c, d] = value.to_array();
    (a + b) + (c + d)
}

#[inline(always)]
pub fn dot(a: &[Lanes], b: &[Lanes]) -> f32 {
    total(a.iter().zip(b).fold(Lanes::ZERO, |sum, (&a, &b)| sum + a * b))
}

/// Brings values into the cache in one stream, which is faster than the short pieces that will use them. WebAssembly
/// has no instruction for it, so one value of each cache line is read.
#[inline(never)]
pub fn prefetch(values: &[Lanes]) {
    std::hint::black_box(values.iter().step_by(4).fold(Lanes::ZERO, |all, &value| all | value));
}
