//! The negative flux fix-up. Beside a very bright beam the weighted diamond in angle can make a dark direction
//! negative, so in the shells around it the closure moves toward a step, which cannot.

use super::geometry::SweepGeometry;
use crate::store::Archive;
use irradia_model::Checked;

/// The fix-up reaches this factor in radius from where it is needed. Sensitivity, at 1.2 and 2.25: under 0.02 %.
const FIXUP_SPAN: f64 = 1.5;

impl SweepGeometry {
    /// Trades accuracy in angle for positive intensities, around the shells that are `marked`. False if there is
    /// nothing left to trade.
    pub fn negative_flux_fixup(&mut self, marked: &[usize]) -> bool {
        let radii = &self.mesh.walls.radius;
        let near = |&shell: &usize| {
            marked
                .iter()
                .map(|m| m % self.mesh.shells.len())
                .any(|m| radii[shell + 1] * FIXUP_SPAN > radii[m] && radii[shell] < FIXUP_SPAN * radii[m + 1])
        };
        let raised = (0..self.mesh.shells.len())
            .filter(near)
            .filter(|&shell| self.streaming.raise_fixup_grade(&self.mesh, &self.angles, shell));
        raised.count() > 0
    }

    /// cm: from the first to the last shell that it was applied to.
    pub fn fixup_span(&self) -> Option<[f64; 2]> {
        let (grades, radii) = (&self.streaming.fixup_grades, &self.mesh.walls.radius);
        let is_raised = |&grade: &usize| grade > 0;
        Some([radii[grades.iter().position(is_raised)?], radii[grades.iter().rposition(is_raised)? + 1]])
    }

    /// For each shell.
    pub fn fixup_grades(&self) -> &[usize] {
        &self.streaming.fixup_grades
    }

    pub fn raise_fixup_to(&mut self, grades: &[usize]) {
        for (shell, &grade) in grades.iter().enumerate() {
            while self.streaming.fixup_grades[shell] < grade
                && self.streaming.raise_fixup_grade(&self.mesh, &self.angles, shell)
            {}
        }
    }

    pub fn archive_fixup(&mut self, name: &str, archive: &mut Archive) -> Checked {
        let mut grades: Vec<f64> = self.fixup_grades().iter().map(|&grade| grade as f64).collect();
        archive.doubles(name, &mut grades)?;
        self.raise_fixup_to(&grades.into_iter().map(|grade| grade as usize).collect::<Vec<_>>());
        Ok(())
    }
}
