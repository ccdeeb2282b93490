//! Points, directions and matrices as people type them, and what is square to an axis.

use nalgebra::Matrix3;

use super::kinematics::Vector;
use super::units::convert_text;

/// The part of `vector` at right angles to the unit vector `axis`.
pub fn across(vector: Vector, axis: Vector) -> Vector {
    vector - axis * axis.dot(&vector)
}

/// Two unit vectors that make a right-handed triad with this one, near to x and y.
pub fn perpendiculars(axis: Vector) -> [Vector; 2] {
    let first = across(if axis.x.abs() < 0.9 { Vector::x() } else { Vector::y() }, axis).normalize();
    [first, axis.cross(&first)]
}

/// From the entries on and above its diagonal, row by row.
pub fn symmetric_tensor([xx, xy, xz, yy, yz, zz]: [f64; 6]) -> Matrix3<f64> {
    Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
}

/// Reads `length` numbers with spaces, commas or semicolons between them, and perhaps brackets around them.
pub fn parse_vector(text: &str, length: usize) -> Result<Vec<f64>, String> {
    let words = |is_separator: fn(char) -> bool| -> Vec<&str> {
        let words = text.split(|c| is_separator(c) || "()[];".contains(c)).map(|word| word.trim_end_matches(','));
        words.filter(|word| !word.is_empty()).collect()
    };
    // Where spaces alone give the right count, a comma inside a word is a decimal comma.
    let spaced = words(char::is_whitespace);
    let words = if spaced.len() == length { spaced } else { words(|c| c.is_whitespace() || c == ',') };
    let number = |word: &&str| {
        let number = word.parse().ok().or_else(|| convert_text(word, "1").ok()?.parse().ok());
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| format!("{word:?} in {text:?} is no plain number"))
    };
    let numbers = words.iter().map(number).collect::<Result<Vec<_>, _>>()?;
    if numbers.len() == length {
        Ok(numbers)
    } else {
        Err(format!("{text:?} has {} numbers, but {length} are needed", numbers.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::parse_vector;

    #[test]
    fn usual_spellings_give_one_vector() {
        for text in ["1.5 0 -2", " 1.5, 0, -2 ", "(1.5,0,-2)", "[15e-1; 0; −2]", "1,5 0 -2"] {
            assert_eq!(parse_vector(text, 3), Ok(vec![1.5, 0.0, -2.0]), "{text}");
        }
    }

    #[test]
    fn wrong_counts_and_words_are_refused() {
        for text in ["", "0 0", "0 0 0 1", "0 0 z", "0 0 NaN", "0 0 inf", "1,5 0,5"] {
            assert!(parse_vector(text, 3).is_err(), "{text}");
        }
    }
}
