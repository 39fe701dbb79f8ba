//! Bad input, as data. `docs/reference/errors.md` lists the codes, which programs rely on: add to them, and never
//! rename one.

use serde::Serialize;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ErrorCode {
    InvalidValue,
    MissingKey,
    UnknownKey,
    Conflict,
    Unsupported,
    OverLimit,
    NoHeatSource,
    ResultMismatch,
    CheckpointMismatch,
}

/// The model or the options cannot be solved as they are.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct InputError {
    pub code: ErrorCode,
    /// The model's key, such as `dust[0].settling`, or `options.` and the name of an option.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    pub message: String,
}

pub type Checked<T = ()> = Result<T, InputError>;

impl InputError {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, key: None, message: message.into() }
    }

    pub fn of_key(self, key: &str) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    pub fn no_heat_source() -> Self {
        let message =
            "nothing heats the dust: there is no starlight at the model's wavelengths, and no other heat source";
        Self::new(ErrorCode::NoHeatSource, message)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for InputError {}
