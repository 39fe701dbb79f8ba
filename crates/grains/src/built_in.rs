//! The built-in dust: `dustkappa` files that `irradia dust` wrote. `docs/reference/built-in-dust.md` has their recipes
//! and sources.

use irradia_opacity::DustTable;
use irradia_opacity::constants::MICRON;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub enum BuiltIn {
    #[default]
    #[serde(rename = "dsharp")]
    Dsharp,
    #[serde(rename = "dsharp-100um")]
    DsharpTo100Microns,
    #[serde(rename = "dsharp-1mm")]
    DsharpTo1Millimetre,
    #[serde(rename = "dsharp-1cm")]
    DsharpTo1Centimetre,
    #[serde(rename = "silicate")]
    Silicate,
}

impl BuiltIn {
    pub fn table(self) -> DustTable {
        let text = match self {
            Self::Dsharp => include_str!("tables/dustkappa_dsharp.inp"),
            Self::DsharpTo100Microns => include_str!("tables/dustkappa_dsharp-100um.inp"),
            Self::DsharpTo1Millimetre => include_str!("tables/dustkappa_dsharp-1mm.inp"),
            Self::DsharpTo1Centimetre => include_str!("tables/dustkappa_dsharp-1cm.inp"),
            Self::Silicate => include_str!("tables/dustkappa_silicate.inp"),
        };
        let rows = text.lines().filter(|line| !line.starts_with('#')).skip(2);
        let numbers: Vec<f64> =
            rows.flat_map(str::split_ascii_whitespace).map(|word| word.parse().expect("it is a number")).collect();
        let column = |k: usize| numbers.iter().skip(k).step_by(4).copied();
        DustTable {
            wavelengths: column(0).map(|microns| microns * MICRON).collect(),
            absorption: column(1).collect(),
            scattering: Some(column(2).collect()),
            asymmetry: Some(column(3).collect()),
            phase_function: None,
        }
    }
}
