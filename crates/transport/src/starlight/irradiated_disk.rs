//! A model made ready for any mesh: its domain, bands and starlight. The starlight is that of the domain's sector.

use super::stellar_flux::Starlight;
use crate::bands::frequency_bands::Bands;
use crate::discretisation::domain::Domain;
use crate::discretisation::mesh::area_unit;
use crate::lanes::Lanes;
use irradia_model::Model;
use std::borrow::Cow;
use std::f64::consts::PI;
use std::sync::Arc;

#[derive(Clone)]
pub struct IrradiatedDisk {
    pub model: Arc<Model>,
    pub domain: Domain,
    pub shell_volumes: Vec<f64>,
    pub row_widths: Vec<f64>,
    pub bands: Arc<Bands>,
    pub starlight: Starlight,
    /// The intensity that falls on the outer edge, for each pack.
    pub sky: Vec<Lanes>,
}

impl IrradiatedDisk {
    pub fn new(model: Arc<Model>, domain: Domain, bands: Arc<Bands>) -> Self {
        Self {
            starlight: Starlight::trace(&model, &domain, &bands, &[]),
            sky: match &model.external_intensity {
                Some(sky) => bands.sample(sky, 1.0),
                None => vec![Lanes::ZERO; bands.packs()],
            },
            shell_volumes: domain.shell_volumes(),
            row_widths: domain.row_widths(),
            model,
            domain,
            bands,
        }
    }

    pub fn in_sector(&self, sector: usize) -> Cow<'_, Self> {
        if sector == self.domain.sector {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self::new(self.model.clone(), self.domain.in_sector(sector), self.bands.clone()))
    }

    /// The heat given to a gram of dust in one of the model's cells, in the unit of κ J.
    #[inline]
    pub fn specific_heating(&self, cell: usize) -> f64 {
        match &self.model.heating {
            Some(heating) if heating[cell] > 0.0 => {
                let density: f64 = self.model.species.iter().map(|s| s.density[cell]).sum();
                heating[cell] / (4.0 * PI * self.bands.unit * density)
            }
            _ => 0.0,
        }
    }

    /// erg/s for an intensity of 1 times an area of 1 on a mesh.
    pub fn power_unit(&self) -> f64 {
        let halves = if self.domain.mirrored() { 2.0 } else { 1.0 };
        halves * 8.0 * PI * PI * area_unit(&self.domain) * self.bands.unit
    }
}
