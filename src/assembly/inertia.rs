//! The principal moments of inertia tensors.

use super::analysis::{Analysis, Reader, decimal, text};
use crate::engine::Bound;
use crate::mechanics::vector::symmetric_tensor;

pub const ANALYSIS: Analysis = Analysis {
    name: "principal-moments",
    reads: "oam:inertia",
    // The artifact, its moments as text, the least, and the greatest less the other two: both as shares of the largest.
    writes: "aux:principalMoments/4",
    run,
};

fn run(reader: &mut Reader<'_>) {
    reader.for_each("oam:inertia", |reader, artifact| {
        let entries = reader.vector(artifact, "oam:inertia");
        let premises = reader.take_premises();
        let Some(tensor) = entries.map(symmetric_tensor) else { return };
        let scale = tensor.amax();
        if !scale.is_normal() {
            return;
        }
        let mut moments: [f64; 3] = (tensor / scale).symmetric_eigenvalues().into();
        moments.sort_by(f64::total_cmp);
        let [least, middle, greatest] = moments;
        let largest = greatest.max(-least);
        let [a, b, c] = moments.map(|moment| format!("{:.3e}", if moment.abs() < 1e-9 { 0.0 } else { moment * scale }));
        let shares = [least, greatest - middle - least].map(|value| decimal(value / largest, 6));
        let args = [Bound::Term(artifact), text(&format!("{a}, {b} and {c}"))].into_iter().chain(shares);
        reader.state("aux:principalMoments", args.collect(), &premises);
    });
}
