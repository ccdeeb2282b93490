//! From the model's connections to mobility, speeds and torques.
//!
//! A [`Product`] reads each connection once. A study lays an assembly out as a scene of copies, makes a machine of
//! bodies and joints from that, and hands the result to a visitor. [`Product::study`] does so in full detail, for a
//! command or for speeds, which a visitor finds with [`Solved::port`] and the functions in [`drive`].
//! The [`Ledger`] states the results for the rules. It summarises subassemblies, and follows edits.

mod connection;
mod couplings;
pub mod drive;
mod housing;
mod layout;
mod ledger;
mod machine;
mod mates;
mod meshes;
pub mod outline;
mod pairs;
mod product;
mod redo;
pub mod report;
mod scene;
mod shapes;
mod sides;
mod speeds;
mod state_assemblies;
mod state_connections;
mod state_gears;
mod state_groups;
mod state_sets;
mod study;
mod summary;
#[cfg(test)]
mod tests;

pub use machine::Setting;
pub use product::Product;
pub use speeds::Given;
pub use study::Solved;

use ledger::{Ledger, MOST_IN_DETAIL};

use super::analysis::{Analysis, Reader, text};
use super::geometry::geometry_reads;
use crate::engine::Bound;

/// What [`Product`] reads, for the `reads` of an analysis that uses it.
macro_rules! motion_reads {
    () => {
        concat!(
            geometry_reads!(),
            "oam:Part oam:Assembly oam:Usage oam:Connector oam:hasComponent cpm:subArtifact oam:hasUsage oam:usageOf \
             oam:usedIn oam:quantity oam:outerUsage oam:innerUsage aux:badNumber/4 aux:badUnit/4 aux:seat/2 \
             aux:joins/1 aux:generic/1 aux:outsider/2 aux:home/2 aux:mating/2 aux:fastens/1 \
             oam:associates oam:inferred oam:FixedConnection oam:MovableConnection oam:IntermittentConnection \
             oam:PositionOrientation oam:RelativeMotion oam:realizedBy oam:JoiningProcess aux:interferenceFit/1 \
             oam:mates oam:hasConstraint oam:between oam:poseOnly oam:distance oam:angle oam:Parallel \
             oam:ParallelWithDimension oam:SurfaceDistanceWithDimension oam:AngleWithDimension oam:Perpendicular \
             oam:Incidence oam:Coaxial oam:Tangent oam:FixedComponent \
             cpm:hasFeature oam:PointFeature oam:LineFeature oam:CircularFeature oam:PlanarFeature \
             oam:CylindricalFeature oam:ConicalFeature oam:SphericalFeature oam:ToroidalFeature oam:Slot oam:Tab \
             oam:Thread oam:GearTeeth oam:InternalGearTeeth oam:RackTeeth oam:diameter oam:radius oam:halfAngle \
             oam:pitchDiameter oam:toothCount oam:module oam:helixAngle \
             oam:hasKinematicPair oam:RevolutePair oam:PrismaticPair oam:ScrewPair oam:CylindricalPair \
             oam:SphericalPair oam:UniversalPair oam:PlanarPair oam:GearPair oam:RackAndPinionPair \
             oam:UnconstrainedPair oam:FullyConstrainedPair oam:PointOnSurfacePair oam:SlidingSurfacePair \
             oam:RollingSurfacePair oam:PointOnPlanarCurvePair oam:SlidingCurvePair oam:RollingCurvePair \
             oam:firstLink oam:secondLink oam:secondOrigin oam:secondAxis oam:pitch oam:radiusFirstLink \
             oam:radiusSecondLink oam:gearRatio oam:skewRatio oam:internalMesh oam:backlash oam:hasPairFrame \
             oam:firstFrame oam:secondFrame oam:attachedTo aux:frameLink/2 \
             oam:PairCoupling oam:drivingPair oam:drivenPair oam:couplingRatio oam:drivingSlides oam:drivenSlides "
        )
    };
}
pub(crate) use motion_reads;

pub const ANALYSIS: Analysis = Analysis {
    name: "the mobility analysis",
    reads: motion_reads!(),
    writes: "aux:analysed/1 aux:mateOff/6 aux:mateUnsuited/6 aux:mateLacks/3 aux:framesApart/2 aux:matedAs/3 \
        aux:pairedAs/3 aux:matesLeave/3 aux:mateRemoves/6 aux:matesAlsoLeave/2 aux:comparisonLacks/3 aux:hasPlay/2 \
        aux:jointLacks/3 aux:withinOneBody/1 aux:heldStill/2 aux:gearRunout/2 aux:centreDistance/4 aux:meshRatio/5 \
        aux:meshModules/4 aux:planetsUncounted/2 aux:planetsMisfit/4 aux:planetClearance/3 aux:mobility/2 \
        aux:mobilityRange/3 aux:redundancy/2 aux:restsOnInference/1 aux:mobilityLacks/3 aux:hierarchyLacks/2 \
        aux:looseBody/2 aux:looseGroup/3 aux:looseGroupIn/2 aux:idleSpin/2 aux:jointSet/5 aux:moreJointSets/3",
    run,
};

fn run(reader: &mut Reader<'_>) {
    if reader.redo(Ledger::amend) || reader.has_none("aux:joins") {
        return;
    }
    match Product::read(reader) {
        Ok(product) => {
            let ledger = Ledger::open(reader, product, MOST_IN_DETAIL);
            reader.keep(|| ledger);
        }
        Err(lack) => {
            reader.state("aux:hierarchyLacks", vec![Bound::Term(lack.about), text(&lack.text)], &Default::default())
        }
    }
}
