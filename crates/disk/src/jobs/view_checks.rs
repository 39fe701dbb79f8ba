//! Refuses a view that cannot be had, and lays out an image's pixels. None of it needs a solve.

use crate::assembly::size::grid_alone;
use crate::assembly::wavelengths::Wavelengths;
use crate::description::model::{Description, GridDescription};
use crate::description::options::Options;
use crate::description::telescope::{AngularBeam, Camera, Quantity, Telescope};
use irradia_imaging::{Beam, ImagePlane, MapQuantity, Observation, PixelAxis, Product};
use irradia_model::check::{positive, require, valid, within};
use irradia_model::{Checked, ErrorCode, Grid};
use irradia_opacity::constants::PARSEC;

/// Along each side; a limit of `docs/reference/limits.md`.
const MOST_PIXELS: f64 = 4096.0;
/// A narrower beam, in pixels, is not sampled (Nyquist).
const NARROWEST_BEAM: f64 = 2.0;
/// In units of a pixel's shorter side: the longer side of an image, which sets the number of rings, and how far its
/// middle may be from the star, which the sectors of a ring must be counted to.
const LONGEST_SIDE: f64 = 2.0 * MOST_PIXELS;
const FARTHEST_CENTRE: f64 = 1e7;

impl Telescope {
    pub fn check(&self, mut description: Description) -> Checked {
        self.check_without_grid(&description)?;
        match &self.camera {
            // Only then does the grid's size matter.
            Some(Camera { size: None, beam: Some(_), .. } | Camera { size: None, height: Some(_), .. }) => {
                description.bands = Default::default();
                self.product(&grid_alone(&description, &Options::new(self.quality))?, 0).map(drop)
            }
            Some(camera) => camera.product(PARSEC, self).map(drop),
            None => Ok(()),
        }
    }

    pub(super) fn check_without_grid(&self, description: &Description) -> Checked {
        let cause = "SEDs and images need wavelength-dependent opacities, not band means";
        require(!description.has_band_means(), ErrorCode::Unsupported, "dust", cause)?;
        let cells = stated_cells(&description.grid);
        if cells[2] > 1 && !self.is_map() {
            Observation::check_size(cells.iter().map(|&count| count as f64).product(), description.dust.len())?;
        }
        let [inclination_key, wavelength_key] = self.keys();
        valid(!self.inclinations.is_empty(), (inclination_key, "the inclinations"), "there must be at least one")?;
        for &angle in &self.inclinations {
            within(angle, 0.0, 180.0, (inclination_key, "the inclination"))?;
        }
        within(self.azimuth, -360.0, 360.0, ("options.azimuth", "the azimuth"))?;
        positive(self.distance(), ("options.distance", "the distance"))?;
        let is_empty = self.wavelengths.as_ref().is_some_and(Vec::is_empty);
        valid(!is_empty, (wavelength_key, "the requested wavelengths"), "there must be at least one")?;
        let own = Wavelengths::new(description.wavelengths.clone(), self.probes().filter(|_| !self.as_radmc))?;
        let Some(apertures) = &self.apertures else { return Ok(()) };
        let count = self.wavelengths.as_ref().unwrap_or(&own.described).len();
        let cause = format!("there are {}; give one, or one for each of the {count} wavelengths", apertures.len());
        valid([1, count].contains(&apertures.len()), ("options.apertures", "the apertures"), &cause)?;
        apertures.iter().try_for_each(|&radius| positive(radius, ("options.apertures", "an aperture's radius")))
    }

    /// Whether it shows the dust, and not its light.
    pub(super) fn is_map(&self) -> bool {
        self.camera.as_ref().is_some_and(|camera| camera.quantity != Quantity::Intensity)
    }

    /// The wavelengths that are asked for, with the key of their option.
    pub(super) fn probes(&self) -> Option<(&str, &[f64])> {
        Some((self.keys()[1], self.wavelengths.as_deref()?))
    }

    /// Of the options that give the inclinations and the wavelengths.
    fn keys(&self) -> [&'static str; 2] {
        match self.camera {
            Some(Camera { is_cube: true, .. }) => ["options.inclination", "options.wavelengths"],
            Some(_) => ["options.inclination", "options.wavelength"],
            None => ["options.inclinations", "options.wavelengths"],
        }
    }

    /// cm.
    pub(super) fn distance(&self) -> f64 {
        self.distance.unwrap_or(PARSEC)
    }

    /// At so many wavelengths.
    pub(super) fn product(&self, grid: &Grid, wavelengths: usize) -> Checked<Product> {
        if let Some(camera) = &self.camera {
            return camera.product(grid.radius_walls[grid.radius_walls.len() - 1], self);
        }
        if self.mean_intensity {
            return Ok(Product::MeanIntensity);
        }
        let in_cm = |arcseconds: &f64| (arcseconds / 3600.0).to_radians() * self.distance();
        let apertures =
            self.apertures.as_ref().map(|radii| radii.iter().cycle().take(wavelengths).map(in_cm).collect());
        Ok(Product::Spectrum { wants_budget: self.star && self.scattering && apertures.is_none(), apertures })
    }
}

/// Along r, θ and φ; one where the grid leaves the number open.
fn stated_cells(grid: &GridDescription) -> [usize; 3] {
    [(&grid.radius_walls, grid.radial_cells), (&grid.theta_walls, grid.theta_cells), (&grid.phi_walls, grid.phi_cells)]
        .map(|(walls, count)| walls.as_ref().map_or(count.unwrap_or(1), |walls| walls.len().saturating_sub(1)))
}

impl Camera {
    fn product(&self, outer_radius: f64, telescope: &Telescope) -> Checked<Product> {
        within(self.position_angle, -360.0, 360.0, ("options.positionAngle", "the position angle"))?;
        let axes = self.axes(outer_radius)?;
        let beam = self.beam.map(|beam| beam.in_pixels(axes, telescope.distance())).transpose()?;
        let plane = ImagePlane { axes, position_angle: self.position_angle.to_radians(), beam };
        let (tau, is_surface) = (("options.tau", "the optical depth"), self.quantity == Quantity::TauSurface);
        require(
            is_surface || self.tau.is_none(),
            ErrorCode::Conflict,
            tau,
            "it applies only to the quantity tau-surface",
        )?;
        self.tau.map_or(Ok(()), |depth| positive(depth, tau))?;
        let quantity = match self.quantity {
            Quantity::Intensity => return Ok(Product::Image { plane, has_sky: telescope.as_radmc }),
            Quantity::OpticalDepth => MapQuantity::OpticalDepth,
            Quantity::ColumnDensity => MapQuantity::ColumnDensity,
            Quantity::TauSurface => MapQuantity::TauSurface(self.tau.unwrap_or(1.0)),
        };
        require(
            beam.is_none(),
            ErrorCode::Conflict,
            ("options.beam", "the beam"),
            "it applies only to intensity images",
        )?;
        Ok(Product::Map { plane, quantity })
    }

    /// By default the pixels are square, and just hold the grid's sphere.
    fn axes(&self, outer_radius: f64) -> Checked<[PixelAxis; 2]> {
        within(self.pixels as f64, 1.0, MOST_PIXELS, ("options.pixels", "the number of pixels"))?;
        within(self.rows as f64, 1.0, MOST_PIXELS, ("options.rows", "the number of rows"))?;
        self.size.map_or(Ok(()), |size| positive(size, ("options.size", "the image width")))?;
        self.height.map_or(Ok(()), |height| positive(height, ("options.height", "the image height")))?;
        let [east, north] = self.centre;
        let holding =
            |count: usize, offset: f64| (outer_radius + offset.abs()) / ((count - 1) / 2 * 2 + 1) as f64 * 2.0;
        let height = self.height.map(|height| height / self.rows as f64);
        let width = (self.size.map(|size| size / self.pixels as f64).or(height))
            .unwrap_or(holding(self.pixels, east).max(holding(self.rows, north)));
        let height = height.unwrap_or(width);

        let narrower = width.min(height);
        let longer = (width * self.pixels as f64).max(height * self.rows as f64);
        let cause = format!("the image's longer side must be at most {LONGEST_SIDE} times a pixel's shorter side");
        valid(longer <= LONGEST_SIDE * narrower, ("options.height", "the shape of the pixels"), &cause)?;
        let cause = format!("it must be within {FARTHEST_CENTRE:e} pixels of the star");
        valid(east.hypot(north) <= FARTHEST_CENTRE * narrower, ("options.centre", "the image centre"), &cause)?;
        Ok([PixelAxis::new(self.pixels, width, -east), PixelAxis::new(self.rows, height, north)])
    }
}

impl AngularBeam {
    fn in_pixels(self, [columns, rows]: [PixelAxis; 2], distance: f64) -> Checked<Beam> {
        let (subject, most) = (("options.beam", "the beam"), columns.count.max(rows.count));
        let are_square = (columns.step / rows.step - 1.0).abs() < 1e-6;
        require(are_square, ErrorCode::Conflict, subject, "it needs square pixels")?;
        let arcseconds = (columns.step / distance).to_degrees() * 3600.0;
        let [major, minor] = [self.major, self.minor].map(|width| width / arcseconds);
        let cause = format!(
            "its widths must be from {NARROWEST_BEAM} to {most} pixels of {arcseconds:.3e}″, with the major axis first"
        );
        valid(minor >= NARROWEST_BEAM && major >= minor && major <= most as f64, subject, &cause)?;
        within(self.position_angle, -360.0, 360.0, ("options.beam.positionAngle", "the beam's position angle"))?;
        Ok(Beam { major, minor, position_angle: self.position_angle.to_radians() })
    }
}
