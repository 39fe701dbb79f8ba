//! The scheme of Baronett et al., as Athena++ has it. `docs/methods/athena-scheme.md` gives its equations.

pub mod acceleration;
pub mod checkpoint;
pub mod equilibrium;
pub mod evolution;
pub mod iteration;
pub mod matter;
pub mod output;
pub mod pack;
pub mod state;
pub mod stellar_irradiation;
pub mod sweep;
