//! Plain numerics. Knows nothing of RDF.

pub mod alignment;
pub mod assignment;
pub mod formula;
pub mod kinematics;
pub mod rounding;
pub mod tolerance;
pub mod units;
pub mod vector;
