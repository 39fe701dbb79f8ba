//! All that the next step depends on. A run that is resumed from it gives the same bits as one that went on.

use super::budget_record::BudgetRecord;
use super::state::Evolution;
use crate::iteration::diffuse_field::DiffuseField;
use crate::store::{Archive, Store, misfit};
use bytemuck::{cast_slice, cast_slice_mut, try_cast_slice};
use irradia_model::Checked;

impl Evolution {
    pub fn save(&mut self, store: &mut dyn Store) {
        self.setup.choice.save(store);
        self.archive(&mut Archive::Save(store)).expect("saving cannot fail");
    }

    pub(super) fn archive(&mut self, archive: &mut Archive) -> Checked {
        let mut clocks = [self.next_step, self.mark.0, f64::from(self.converged)];
        archive.doubles("clocks", &mut clocks)?;
        (self.next_step, self.mark.0, self.converged) = (clocks[0], clocks[1], clocks[2] == 1.0);
        archive.doubles("budget", cast_slice_mut(std::slice::from_mut(&mut self.now)))?;
        archive_history(archive, &mut self.history)?;
        archive.list("light_speeds", &mut self.light.speeds)?;
        if self.light.speeds.is_empty() || !self.light.speeds.len().is_multiple_of(2) {
            return Err(misfit("light_speeds"));
        }

        let own: Vec<f64> = self.model().species.iter().flat_map(|dust| dust.density.to_vec()).collect();
        let mut density = own.clone();
        archive.doubles("density", &mut density)?;
        if density != own {
            self.set_model(self.with_density(&density)?);
        }
        let mut velocity = self.velocity.concat();
        archive.list("velocity", &mut velocity)?;
        if ![0, 2 * self.model().species[0].density.len()].contains(&velocity.len()) {
            return Err(misfit("velocity"));
        }
        self.velocity = <[&[f64]; 2]>::from(velocity.split_at(velocity.len() / 2)).map(Vec::from);

        archive.doubles("lump_temperatures", &mut self.corner_temperatures)?;
        archive.doubles("cell_temperatures", &mut self.cells)?;
        archive.doubles("marked_temperatures", &mut self.mark.1)?;
        archive.singles("trend", &mut self.trend)?;
        self.iteration.field.archive("fine", archive)?;
        let DiffuseField { packs, geometry, .. } = &mut self.iteration.field;
        let mut packs = packs.iter_mut().enumerate();
        packs.try_for_each(|(p, pack)| pack.sweep.rays.archive(&format!("departures_{p}"), geometry, archive))
    }
}

pub(crate) fn archive_history(archive: &mut Archive, history: &mut Vec<BudgetRecord>) -> Checked {
    let mut values: Vec<f64> = cast_slice(history).to_vec();
    archive.list("history", &mut values)?;
    *history = try_cast_slice(&values).map_err(|_| misfit("history"))?.to_vec();
    Ok(())
}
