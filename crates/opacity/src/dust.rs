//! The optical properties of one dust species on a wavelength grid.

/// One value of each property for each wavelength of the grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Opacity {
    /// cm² per gram of dust.
    pub absorption: Vec<f64>,
    /// cm² per gram of dust.
    pub scattering: Vec<f64>,
    pub phase: Phase,
}

/// How scattered light is spread over the scattering angle.
#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    Isotropic,
    /// The asymmetry g of each wavelength, with |g| ≤ 1.
    HenyeyGreenstein(Vec<f64>),
    /// A phase function in any normalisation, linear in the cosine between its points.
    Tabulated {
        /// Radians, rising from 0 to π.
        angles: Vec<f64>,
        /// Angle fastest, then wavelength.
        values: Vec<f64>,
    },
    /// What `Opacity::truncate_forward_peak` leaves of another one.
    Truncated {
        whole: Box<Phase>,
        /// The share that was taken out at each wavelength.
        peaks: Vec<f64>,
    },
}
