//! Physical constants in cgs (CODATA 2018, IAU 2012).

/// cm/s.
pub const LIGHT_SPEED: f64 = 2.997_924_58e10;
/// erg s.
pub const PLANCK: f64 = 6.626_070_15e-27;
/// erg/K.
pub const BOLTZMANN: f64 = 1.380_649e-16;
/// erg/s/cm²/K⁴.
pub const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-5;
/// cm.
pub const AU: f64 = 1.495_978_707e13;
/// cm.
pub const MICRON: f64 = 1e-4;
/// cm.
pub const PARSEC: f64 = 3.085_677_581_491_367e18;
/// cm³/g/s².
pub const GRAVITATION: f64 = 6.674_30e-8;
/// g.
pub const HYDROGEN_MASS: f64 = 1.673_533e-24;
/// erg/K/mol.
pub const GAS_CONSTANT: f64 = 8.314_462_618e7;

/// K: the microwave background (Fixsen 2009, ApJ 707, 916).
pub const BACKGROUND_TEMPERATURE: f64 = 2.7255;
