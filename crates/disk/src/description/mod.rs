//! What the user said: the model and the options, as they come from JavaScript.

pub mod athena_units;
pub mod disk;
pub mod gas;
pub mod model;
pub mod options;
pub mod parameters;
pub mod stepping;
pub mod telescope;
pub mod variability;
