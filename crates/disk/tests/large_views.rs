//! A snapshot that is too large to be observed is refused before it is solved.

use irradia_disk::Telescope;
use irradia_model::ErrorCode;
use serde_json::{from_value, json};

fn refusal(cells: [usize; 3], quantity: &str) -> Option<ErrorCode> {
    let walls = |axis: usize| (0..=cells[axis]).map(|k| 1.0 + k as f64 / cells[axis] as f64).collect::<Vec<_>>();
    let grid = json!({ "radiusWalls": walls(0), "thetaWalls": walls(1), "phiWalls": walls(2) });
    let camera = json!({
        "pixels": 8, "rows": 8, "centre": [0, 0], "positionAngle": 90, "quantity": quantity, "isCube": false,
    });
    let view = json!({
        "quality": "draft", "inclinations": [0], "wavelengths": [0.1], "star": true, "scattering": true,
        "camera": camera,
    });
    let description = from_value(json!({ "grid": grid, "dust": [{}] })).unwrap();
    from_value::<Telescope>(view).unwrap().check(description).err().map(|error| error.code)
}

#[test]
fn the_light_of_1e8_cells_is_refused_but_not_their_map_nor_the_light_of_2e7() {
    assert_eq!(refusal([512, 192, 1024], "intensity"), Some(ErrorCode::OverLimit));
    assert_eq!(refusal([512, 192, 1024], "optical-depth"), None);
    assert_eq!(refusal([384, 96, 512], "intensity"), None);
}
