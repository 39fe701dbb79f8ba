//! What a user should know of a result, as data. `docs/reference/errors.md` lists the codes: add to them, and never
//! rename one.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum WarningCode {
    CoarseRadialGrid,
    CoarseThetaGrid,
    CoarsePhiGrid,
    LargeError,
    MonteCarloNoise,
    BandErrorNotEstimated,
    HydrostaticNotConverged,
    HydrostaticImbalance,
    MeshOutgrown,
    BandsOutgrown,
    SettingIgnored,
    NoStar,
    NoDust,
    StarlightMissed,
    EmissionMissed,
    TableExtrapolated,
    CoarseTable,
    MassFractionsScaled,
    UnusualValue,
    Sublimation,
    HeatWithoutDust,
    TemperatureLimit,
    NegativeFluxFixup,
    LuminosityMismatch,
    SolvedAgain,
    AsPublished,
    FieldsOmitted,
    DerivativeNotConverged,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Warning {
    pub code: WarningCode,
    /// As an `InputError`'s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// Whole sentences.
    pub message: String,
}

impl Warning {
    pub fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, key: None, message: message.into() }
    }

    pub fn of_key(self, key: &str) -> Self {
        Self { key: Some(key.into()), ..self }
    }
}
