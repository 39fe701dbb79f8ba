//! Light on its way through one cell of constant density.

use crate::lanes::Lanes;

/// Light dimmer than this share is gone. The product of two such shares is not yet subnormal.
const DARK: f32 = 1e-18;

/// The beam in one cell, at four wavelengths.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    pub depth: Lanes,
    /// The mean share that is left.
    pub mean: Lanes,
    /// The share at the inner wall less that at the outer.
    pub drop: Lanes,
}

/// `extinction` is in cm²/g and `columns` in g/cm², for each species.
#[inline(always)]
pub fn depth(extinction: &[Lanes], columns: &[f32]) -> Lanes {
    extinction.iter().zip(columns).fold(Lanes::ZERO, |sum, (&kappa, &column)| sum + kappa * column)
}

#[inline(always)]
pub fn visible(share: Lanes) -> Lanes {
    share & share.simd_gt(Lanes::splat(DARK))
}
