//! Rounds numbers for people. Zero has no sign afterwards.

pub fn to_figures(number: f64, figures: usize) -> f64 {
    format!("{number:.*e}", figures - 1).parse().unwrap_or(number) + 0.0
}

pub fn to_places(number: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    (number * scale).round() / scale + 0.0
}
