//! How the star changes in an evolution.

use serde::Deserialize;

#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Variability {
    Table {
        times: Vec<f64>,
        factor: Option<Vec<f64>>,
        luminosity: Option<Vec<f64>>,
        temperature: Option<Vec<f64>>,
        #[serde(default)]
        periodic: bool,
    },
    Outburst {
        factor: f64,
        #[serde(default)]
        start: f64,
        rise: f64,
        #[serde(default)]
        duration: f64,
        decay: f64,
    },
    Periodic {
        period: f64,
        amplitude: f64,
    },
}
