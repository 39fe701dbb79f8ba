//! How an evolution starts and steps.

use super::model::Values;
use serde::Deserialize;

/// The twin of `Stepping` in `ts/model/evolution.ts`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct Stepping {
    pub start: StartOption,
    pub reduced_light: f64,
    pub heating: bool,
    pub explicit: bool,
    pub step: Option<f64>,
    pub whole_grid: bool,
    /// Whether the caller will never change the matter.
    pub fixed_matter: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "dark, equilibrium or a temperature")]
pub enum StartOption {
    Dark,
    Equilibrium,
    #[serde(untagged)]
    At(Values),
}
