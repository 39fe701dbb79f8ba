//! Spectra and images against closed forms.

#[path = "../../transport/tests/common/mod.rs"]
mod common;

use common::*;
use irradia_imaging::{Beam, ImagePlane, MapQuantity, Observation, Observed, PixelAxis, Product, View};
use irradia_model::Model;
use irradia_opacity::constants::AU;
use irradia_opacity::{Phase, planck};
use irradia_transport::{DustState, Quality};
use std::f64::consts::{FRAC_PI_2, PI};

fn observe(
    model: &Model,
    temperature: &[f64],
    inclinations: &[f64],
    wavelengths: &[usize],
    plane: Option<ImagePlane>,
) -> Observed {
    let product = match plane {
        Some(plane) => Product::Image { plane, has_sky: false },
        None => Product::Spectrum { apertures: None, wants_budget: false },
    };
    product_of(model, temperature, inclinations, wavelengths, product)
}

fn product_of(
    model: &Model,
    temperature: &[f64],
    inclinations: &[f64],
    wavelengths: &[usize],
    product: Product,
) -> Observed {
    let (inclinations, wavelengths) = (inclinations.into(), wavelengths.into());
    let view = View { inclinations, azimuth: 0.0, wavelengths, has_star: true, quality: Quality::Standard };
    let state = DustState { temperature, subgrid: None, solved: None, has_cell_means: false };
    let observed = Observation::new(model.clone(), state, view, product).unwrap().finish();
    assert!(observed.converged);
    observed
}

fn plane(pixels: usize, au: f64, position_angle: f64, beam: Option<Beam>) -> Option<ImagePlane> {
    Some(ImagePlane { axes: [PixelAxis::new(pixels, au * AU / pixels as f64, 0.0); 2], position_angle, beam })
}

/// ∫ f ρ dV of a mirrored model, with f from the middle r and θ.
fn over_mass(model: &Model, value: impl Fn(f64, f64) -> f64) -> f64 {
    let (radii, thetas) = (&model.grid.radius_walls, &model.grid.theta_walls);
    let volumes = thetas
        .windows(2)
        .flat_map(|t| radii.windows(2).map(move |r| (r[1].powi(3) - r[0].powi(3)) * (t[0].cos() - t[1].cos())));
    let masses =
        volumes.zip(model.species[0].density.iter()).map(|(volume, density)| 4.0 / 3.0 * PI * volume * density);
    masses.zip(fill(&model.grid, value)).map(|(mass, value)| mass * value).sum()
}

fn of_dust(observed: &Observed) -> Vec<f64> {
    observed.total.iter().zip(&observed.star).map(|(total, star)| total - star).collect()
}

#[test]
fn a_thin_disk_shines_as_its_mass_from_every_side() {
    let model = model(mirrored_grid(1.0, 50.0, 30, 40), gray(3.0, 0.0), flared(1e-6));
    let expected = over_mass(&model, |_, _| 3.0 * planck::intensity(model.wavelengths[60], 30.0));
    let observed = observe(&model, &[30.0; 1200], &[0.0, 0.7, 1.4, FRAC_PI_2, 2.5], &[60], None);
    assert_close(&of_dust(&observed), &[expected; 5], 3e-3);
}

#[test]
fn a_thin_disk_scatters_starlight_with_its_phase_function() {
    let (g, inclination) = (0.8_f64, 1.1_f64);
    let mut model = model(mirrored_grid(1.0, 10.0, 30, 60), gray(1.0, 10.0), flared(1e-7));
    model.species[0].opacity.phase = Phase::HenyeyGreenstein(vec![g; model.wavelengths.len()]);
    let phase = |theta: f64| {
        let at = |k: usize| {
            let height = if k < 200 { theta.cos() } else { -theta.cos() };
            let cosine =
                inclination.sin() * theta.sin() * (PI * (k as f64 + 0.5) / 200.0).cos() + inclination.cos() * height;
            (1.0 - g * g) / (1.0 + g * g - 2.0 * g * cosine).powf(1.5)
        };
        (0..400).map(at).sum::<f64>() / 400.0
    };
    let expected =
        over_mass(&model, |r, theta| 10.0 * phase(theta) * model.star.luminosity[15] / (4.0 * PI * r).powi(2));
    let observed = observe(&model, &[1.0; 1800], &[inclination], &[15], plane(65, 21.0, FRAC_PI_2, None));
    assert_close(&of_dust(&observed), &[expected], 5e-3);
    let [south, north] = [0, 33].map(|row| observed.pictures[row * 65..][..32 * 65].iter().sum::<f64>());
    assert!(south > 3.0 * north, "the near side, which scatters forward, lies to the south");
}

#[test]
fn an_image_holds_the_spectrum_s_flux_even_if_one_pixel_hides_the_rim() {
    let model = model(mirrored_grid(0.1, 100.0, 50, 40), grains(1.0, 0.5), flared(0.1));
    let temperature = fill(&model.grid, |r, _| 300.0 * (AU / r).sqrt());
    let spectrum = observe(&model, &temperature, &[1.0], &[15, 28, 60], None);
    for pixels in [4, 101] {
        let image = observe(&model, &temperature, &[1.0], &[15, 28, 60], plane(pixels, 270.0, 0.4, None));
        let sums: Vec<f64> = image.pictures.chunks(pixels * pixels).map(|picture| picture.iter().sum()).collect();
        assert_close(&sums, &spectrum.total, 5e-3);
    }
}

/// The long axis, in radians east of north, and the variances along it and across it.
fn shape(picture: &[f64], pixels: usize) -> [f64; 3] {
    let place = |k: usize| [(pixels / 2) as f64 - (k % pixels) as f64, (k / pixels) as f64 - (pixels / 2) as f64];
    let moment = |a: usize, b: usize| {
        picture.iter().enumerate().map(|(k, value)| value * place(k)[a] * place(k)[b]).sum::<f64>()
            / picture.iter().sum::<f64>()
    };
    let (east, north, both) = (moment(0, 0), moment(1, 1), moment(0, 1));
    let (middle, half) = (0.5 * (east + north), (0.5 * (north - east)).hypot(both));
    [0.5 * (2.0 * both).atan2(north - east), middle + half, middle - half]
}

#[test]
fn the_disk_and_the_beam_lie_at_their_position_angles() {
    let mut model = model(mirrored_grid(5.0, 10.0, 10, 40), gray(3.0, 0.0), flared(1e-6));
    let image = observe(&model, &[300.0; 400], &[1.0], &[60], plane(64, 24.0, 0.5, None));
    assert_close(&shape(&image.pictures, 64)[..1], &[0.5], 0.01);

    std::sync::Arc::make_mut(&mut model.species[0].density).fill(0.0);
    let beam = Beam { major: 12.0, minor: 5.0, position_angle: 0.9 };
    let star = observe(&model, &[300.0; 400], &[1.0], &[60], plane(64, 24.0, 0.5, Some(beam)));
    assert_close(&shape(&star.pictures, 64), &[0.9, (12.0 / 2.35482_f64).powi(2), (5.0 / 2.35482_f64).powi(2)], 1e-3);
    assert_close(&[star.pictures[32 * 64 + 32]], &star.total, 1e-3);
}

#[test]
fn an_opaque_sphere_is_evenly_bright() {
    let model = model(mirrored_grid(1.0, 10.0, 3, 2), gray(1.0, 0.0), |_, _| 1e-8);
    let picture = observe(&model, &[50.0; 6], &[0.3], &[50], plane(40, 12.0, 1.0, None)).pictures;
    assert_close(&picture, &[planck::intensity(model.wavelengths[50], 50.0) * (0.3 * AU).powi(2); 1600], 1e-4);
}

/// The k-th of a sequence that fills [0, 1) evenly, and differs for each prime.
fn scattered(k: usize, prime: f64) -> f64 {
    (k as f64 * prime.sqrt()).fract()
}

#[test]
fn any_window_is_a_part_of_the_whole_image() {
    let model = model(mirrored_grid(1.0, 20.0, 30, 30), gray(3.0, 0.0), flared(1.0));
    let temperature = fill(&model.grid, |r, _| 300.0 * (AU / r).sqrt());
    for k in 1..=12 {
        let (inclination, position_angle) = (PI * scattered(k, 2.0), 7.0 * scattered(k, 3.0));
        let image = |axes| {
            let plane = ImagePlane { axes, position_angle, beam: None };
            observe(&model, &temperature, &[inclination], &[45], Some(plane)).pictures
        };
        let whole = image([PixelAxis { count: 60, step: 0.5 * AU, star: 30.3 }; 2]);
        // Its pixels are two of the whole's high.
        let [left, bottom] = [5.0, 7.0].map(|prime| (48.0 * scattered(k, prime)) as usize);
        let part = image([
            PixelAxis { count: 12, step: 0.5 * AU, star: 30.3 - left as f64 },
            PixelAxis { count: 5, step: AU, star: (30.3 - bottom as f64) / 2.0 },
        ]);
        let of_whole =
            |n: usize| (0..2).map(|half| whole[(bottom + n / 12 * 2 + half) * 60 + left + n % 12]).sum::<f64>();
        let misplaced: f64 = part.iter().enumerate().map(|(n, flux)| (flux - of_whole(n)).abs()).sum();
        let light: f64 = (0..60).map(of_whole).sum();
        assert!(misplaced <= 0.01 * light + 1e-5 * whole.iter().sum::<f64>(), "view {k}: {}", misplaced / light);
    }
}

#[test]
fn maps_of_a_uniform_shell_follow_its_chords() {
    let (density, kappa) = (1e-14, 3.0);
    let model = model(mirrored_grid(2.0, 10.0, 7, 5), gray(1.0, 2.0), |_, _| density);
    let axes = [PixelAxis::new(60, 0.1 * AU, 6.0 * AU), PixelAxis::new(30, 0.13 * AU, -2.0 * AU)];
    let map = |quantity| {
        let plane = ImagePlane { axes, position_angle: 0.7, beam: None };
        product_of(&model, &[], &[2.0], &[10], Product::Map { plane, quantity }).pictures
    };
    let radius = |n: usize| (6.0 + 0.1 * ((n % 60) as f64 - 30.0)).hypot(0.13 * ((n / 60) as f64 - 15.0) - 2.0);
    let half_chords: Vec<f64> = (0..1800).map(|n| (100.0 - radius(n).powi(2)).sqrt() * AU).collect();
    let columns: Vec<f64> = half_chords.iter().map(|half| 2.0 * half * density).collect();
    let inside = |values: &[f64]| (0..1800).filter(|&n| radius(n) < 9.5).map(|n| values[n]).collect::<Vec<_>>();
    assert_close(&inside(&map(MapQuantity::ColumnDensity)), &inside(&columns), 0.01);
    let depths: Vec<f64> = columns.iter().map(|column| kappa * column).collect();
    assert_close(&inside(&map(MapQuantity::OpticalDepth)), &inside(&depths), 0.01);

    let (surface, path) = (map(MapQuantity::TauSurface(5.0)), 5.0 / (kappa * density));
    assert!(surface.iter().any(|z| z.is_nan()) && surface.iter().any(|&z| z < 0.0));
    for (found, half) in surface.iter().zip(half_chords) {
        assert!(if 2.0 * half > path { (found - (half - path)).abs() < 1e-9 * AU } else { found.is_nan() });
    }
}

#[test]
fn an_aperture_holds_its_area_of_an_opaque_sphere() {
    let model = model(mirrored_grid(1.0, 10.0, 3, 2), gray(1.0, 0.0), |_, _| 1e-8);
    let (wavelengths, radii) = ([60, 50, 55], [0.3, 4.0, 25.0]);
    let product = Product::Spectrum { apertures: Some(radii.map(|au| au * AU).into()), wants_budget: false };
    let expected = [0, 1, 2]
        .map(|k| PI * (radii[k].min(10.0) * AU).powi(2) * planck::intensity(model.wavelengths[wavelengths[k]], 50.0));
    assert_close(&product_of(&model, &[50.0; 6], &[0.3], &wavelengths, product).total, &expected, 1e-4);
}

#[test]
fn dust_at_the_temperature_of_the_sky_cannot_be_seen_against_it() {
    let mut model = model(mirrored_grid(1.0, 10.0, 20, 20), gray(1.0, 2.0), flared(3.0));
    let sky: Vec<f64> = model.wavelengths.iter().map(|&wavelength| planck::intensity(wavelength, 40.0)).collect();
    model.star.luminosity.fill(0.0);
    model.external_intensity = Some(sky.clone());
    let image = Product::Image { plane: plane(20, 30.0, 0.3, None).unwrap(), has_sky: true };
    let seen = product_of(&model, &[40.0; 400], &[1.2], &[50], image).pictures;
    assert_close(&seen, &[sky[50] * (1.5 * AU).powi(2); 400], 0.01);
    let inside = product_of(&model, &[40.0; 400], &[0.0], &[50, 60], Product::MeanIntensity).pictures;
    assert_close(&inside, &[[sky[50]; 400], [sky[60]; 400]].concat(), 0.01);
}

#[test]
fn each_hemisphere_of_symmetric_dust_shines_with_its_own_given_temperature() {
    let mut grid = mirrored_grid(1.0, 10.0, 3, 2);
    grid.theta_walls = (0..=4).map(|k| f64::from(k) * PI / 4.0).collect();
    let model = model(grid, gray(1.0, 0.0), |_, _| 1e-8);
    let temperature = fill(&model.grid, |_, theta| if theta < FRAC_PI_2 { 50.0 } else { 20.0 });
    let expected =
        [50.0, 20.0].map(|kelvin| PI * (10.0 * AU).powi(2) * planck::intensity(model.wavelengths[50], kelvin));
    assert_close(&observe(&model, &temperature, &[0.0, PI], &[50], None).total, &expected, 1e-3);
}

#[test]
fn the_mean_intensity_without_scattering_is_that_with_hardly_any() {
    let [none, faint] = [0.0, 1e-6].map(|scattering| {
        let model = model(mirrored_grid(1.0, 50.0, 12, 10), gray(1.0, scattering), flared(30.0));
        let temperature = fill(&model.grid, |r, _| 300.0 * (AU / r).sqrt());
        product_of(&model, &temperature, &[0.0], &[50, 60], Product::MeanIntensity).pictures
    });
    assert_close(&none, &faint, 1e-3);
}
