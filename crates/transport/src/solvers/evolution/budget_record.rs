//! One row of the history of the energy budget.

/// Energies are in erg; those that pass are sums from the start.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct BudgetRecord {
    /// s.
    pub time: f64,
    pub radiation: f64,
    pub thermal: f64,
    /// From the star, the sky and heating, and by changes that the caller made.
    pub gained: f64,
    /// Through the outer edge, and to dust that is not heated.
    pub lost: f64,
    /// Done on moving dust.
    pub work: f64,
    /// ĉ / c in the last step.
    pub reduced_light: f64,
    /// What is held, less what the flows account for.
    pub surplus: f64,
    /// What was held at the start, and all that was gained.
    pub turnover: f64,
    pub sweeps: f64,
}

impl BudgetRecord {
    pub fn error(&self) -> f64 {
        self.surplus / self.turnover.max(f64::MIN_POSITIVE)
    }
}
