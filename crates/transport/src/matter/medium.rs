//! The opacities and sources of the dust in the corners of a mesh.
//!
//! Quantities are per corner section (`Mesh::section`): an opacity times a column is σ r.

use super::corner_dust::CornerDust;
use super::delta_m::DeltaM;
use super::thermal_emission::CornerTemperature;
use crate::bands::colour_temperature::ColourTemperature;
use crate::bands::frequency_bands::Bands;
use crate::bands::mean_opacity::MeanOpacity;
use crate::lanes::Lanes;
use rayon::prelude::*;

#[derive(Clone, Copy, Default)]
pub struct Optics {
    pub absorption: Lanes,
    /// Without the forward peak, which is taken as no scattering at all. In a mean-opacity band it is κ_R − κ_E, of either sign.
    pub scattering: Lanes,
    /// 3 g σ of the rest: its source is σ J + `tilt` n·H.
    pub tilt: Lanes,
    /// The starlight that is scattered, as a mean over directions.
    pub scattered: Lanes,
}

impl Optics {
    /// The extinction that resists a flux.
    #[inline(always)]
    pub fn transport(&self) -> Lanes {
        self.absorption + self.scattering - self.tilt / 3.0
    }
}

pub struct Medium {
    /// For each corner and species.
    pub dust: Vec<CornerDust>,
    /// For each corner and pack.
    pub optics: Vec<Optics>,
    /// The power that each corner gives to the diffuse field in equilibrium, times its section.
    pub input: Vec<f32>,
    /// erg/s of starlight that meet no dust.
    pub starlight_escaped: f64,
    /// With mean-opacity bands: κ_E for each corner, species and pack, and the colour of each corner and species.
    pub absorbing: Vec<Lanes>,
    colours: Vec<ColourTemperature>,
}

impl Medium {
    pub fn empty(corners: usize, species: usize, packs: usize) -> Self {
        Self {
            dust: vec![CornerDust::default(); corners * species],
            optics: vec![Optics::default(); corners * packs],
            input: vec![0.0; corners],
            starlight_escaped: 0.0,
            absorbing: Vec::new(),
            colours: Vec::new(),
        }
    }

    /// cm²/g of one species in one corner, for each pack.
    #[inline(always)]
    pub fn absorption<'a>(&'a self, bands: &'a Bands, corner: usize, species: usize) -> &'a [Lanes] {
        let fixed = &bands.species[species].absorption;
        let start = (corner * bands.species.len() + species) * fixed.len();
        self.absorbing.get(start..start + fixed.len()).unwrap_or(fixed)
    }

    pub fn forget_colours(&mut self) {
        self.colours.clear();
    }

    /// Gives mean-opacity bands the opacities of the dust's temperatures.
    pub fn update_mean_opacities(&mut self, means: &MeanOpacity, temperatures: &[CornerTemperature], state: &[Lanes]) {
        let [species, packs] = [self.dust.len(), self.optics.len()].map(|count| count / self.input.len());
        self.absorbing.resize(self.dust.len() * packs, Lanes::ZERO);
        self.colours.resize(self.dust.len(), ColourTemperature::default());
        (self.optics.par_chunks_mut(packs).zip(self.absorbing.par_chunks_mut(species * packs)))
            .zip(self.colours.par_chunks_mut(species))
            .enumerate()
            .with_min_len(256)
            .for_each(|(corner, ((optics, absorbing), colours))| {
                optics
                    .iter_mut()
                    .for_each(|optics| *optics = Optics { scattered: optics.scattered, ..Optics::default() });
                for (s, colour) in colours.iter_mut().enumerate() {
                    let (own, column) =
                        (temperatures[corner * species + s].index, self.dust[corner * species + s].column);
                    let light = means.colour_rule.absorbing_at(own, &state[corner * packs..], colour);
                    for (p, optics) in optics.iter_mut().enumerate() {
                        let absorption = means.at(s, light, p)[0];
                        absorbing[s * packs + p] = absorption;
                        optics.absorption += absorption * column;
                        optics.scattering += (means.at(s, own, p)[1] - absorption) * column;
                    }
                }
            });
    }
}

pub fn set_opacities(bands: &Bands, dust: &[CornerDust], narrowness: f64, optics: &mut [Optics]) {
    for (pack, optics) in optics.iter_mut().enumerate() {
        let DeltaM { absorption, scattering, excess } = DeltaM::new(bands, dust, narrowness, pack);
        *optics = Optics { absorption, scattering, tilt: excess[0] * 3.0, ..*optics };
    }
}
