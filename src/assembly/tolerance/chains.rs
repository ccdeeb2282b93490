//! Tolerance chains: their links, stated or found, and the range of their results.

use std::sync::Arc;

use bigdecimal::BigDecimal;
use rustc_hash::FxHashSet;

use super::copies::WORLD;
use super::routes::Network;
use super::{Obstacle, exact, fit_words, number, single, sizes, vector, well_spelt};
use crate::assembly::analysis::{Analysis, Reader, count, text};
use crate::assembly::geometry::geometry_reads;
use crate::engine::{Bound, SHARED};
use crate::graph::{Fact, Term, local_name};
use crate::mechanics::kinematics::Vector;
use crate::mechanics::tolerance::stack::{Limits, Link, Method, range, shares};
use crate::mechanics::tolerance::{Band, float};

pub const CHAINS: Analysis = Analysis {
    name: "the stack-up",
    reads: fit_words!(
        "oam:ToleranceChain oam:adds oam:subtracts oam:hasChainLink oam:dimension oam:sensitivity oam:stackMethod \
         oam:hasStatisticalControl oam:mean oam:standardDeviation oam:fromFeature oam:toFeature aux:chainOf/2",
        "aux:mating/2 aux:home/2 aux:onSide/3 aux:generic/1 oam:PositionOrientation oam:RelativeMotion oam:hasConstraint \
         oam:poseOnly oam:Incidence oam:Coaxial oam:ParallelWithDimension oam:SurfaceDistanceWithDimension",
        "cpm:hasFeature cpm:subArtifact oam:hasUsage oam:usedIn oam:outerUsage oam:innerUsage",
        geometry_reads!(),
        "oam:PlanarFeature oam:CylindricalFeature oam:LineFeature oam:ConicalFeature oam:PointFeature oam:SphericalFeature \
         oam:CircularFeature"
    ),
    writes: "aux:stack/6 aux:stackJudged/4 aux:largestShare/3 aux:noStack/3",
    run,
};

/// The decimal places of a root in the facts.
const PLACES: i64 = 6;

pub(super) struct Contributor {
    /// A dimension, a mate that keeps a distance, or a feature association that has play.
    pub source: Term,
    pub link: Link,
}

impl Contributor {
    /// The statistical control of a chain link goes before that of its dimension.
    pub fn read(
        reader: &mut Reader<'_>,
        holder: Term,
        source: Term,
        band: Band,
        sensitivity: BigDecimal,
    ) -> Result<Contributor, Obstacle> {
        let mut link = Link::new(band, sensitivity);
        let control = single(reader, holder, "oam:hasStatisticalControl")?;
        if let Some(control) = control.or(single(reader, source, "oam:hasStatisticalControl")?) {
            link.mean = exact(reader, control, "oam:mean")?.as_ref().map(float);
            link.standard_deviation = exact(reader, control, "oam:standardDeviation")?.as_ref().map(float);
        }
        Ok(Contributor { source, link })
    }
}

pub(super) struct Chain {
    pub contributors: Vec<Contributor>,
    pub limits: Limits,
    pub method: Method,
}

impl Chain {
    pub fn links(&self) -> Vec<Link> {
        self.contributors.iter().map(|one| one.link.clone()).collect()
    }
}

/// Reads chains, and the network of dimensions and mates once the first needs it.
#[derive(Default)]
pub(super) struct Chains {
    network: Option<Network>,
    /// What was read about a chain before the search for its route cleared the reader's premises.
    premises: Arc<[Fact]>,
}

impl Chains {
    pub fn between(
        &mut self,
        reader: &mut Reader<'_>,
        scope: Term,
        ends: [Term; 2],
        axis: Option<Vector>,
    ) -> Result<Vec<Contributor>, Obstacle> {
        self.premises = reader.take_premises();
        reader.within(SHARED, |reader| {
            self.network.get_or_insert_with(|| Network::read(reader)).route(reader, scope, ends, axis)
        })
    }

    pub fn read(&mut self, reader: &mut Reader<'_>, chain: Term) -> Result<Chain, Obstacle> {
        reader.is_a(chain, "oam:ToleranceChain");
        well_spelt(reader, chain)?;
        let limits =
            Limits { lower: exact(reader, chain, "oam:lowerLimit")?, upper: exact(reader, chain, "oam:upperLimit")? };
        let method = match single(reader, chain, "oam:stackMethod")?
            .map(|method| local_name(reader.terms().text(method)))
        {
            None | Some("WorstCase") => Method::WorstCase,
            Some("RootSumSquare") => Method::RootSumSquare,
            Some(_) => {
                return Err(Obstacle::missing(chain, "has a method other than oam:WorstCase and oam:RootSumSquare"));
            }
        };
        let mut contributors = stated_links(reader, chain)?;
        if contributors.is_empty() {
            let ends = single(reader, chain, "oam:fromFeature")?.zip(single(reader, chain, "oam:toFeature")?);
            let ends = ends.ok_or_else(|| {
                Obstacle::missing(chain, "has neither links nor both oam:fromFeature and oam:toFeature")
            })?;
            let scope = reader.value(chain, "aux:chainOf").unwrap_or(WORLD);
            let axis = single(reader, chain, "oam:axis")?.and_then(|_| vector(reader, chain, "oam:axis"));
            contributors = self.between(reader, scope, ends.into(), axis)?;
        }
        Ok(Chain { contributors, limits, method })
    }
}

fn stated_links(reader: &mut Reader<'_>, chain: Term) -> Result<Vec<Contributor>, Obstacle> {
    let mut terms = Vec::new();
    for link in reader.values(chain, "oam:hasChainLink") {
        well_spelt(reader, link)?;
        let dimension =
            single(reader, link, "oam:dimension")?.ok_or_else(|| Obstacle::missing(link, "has no oam:dimension"))?;
        terms.push((link, dimension, exact(reader, link, "oam:sensitivity")?.unwrap_or_else(|| 1.into())));
    }
    // The rules repeat a link of 1 or -1 in the short form.
    for (word, sign) in [("oam:adds", BigDecimal::from(1)), ("oam:subtracts", BigDecimal::from(-1))] {
        let linked: FxHashSet<Term> = terms.iter().filter(|term| term.2 == sign).map(|term| term.1).collect();
        let short = reader.values(chain, word).into_iter().filter(|dimension| !linked.contains(dimension));
        terms.extend(short.map(|dimension| (dimension, dimension, sign.clone())));
    }
    let mut contributors = Vec::new();
    for (holder, dimension, sensitivity) in terms {
        let band = sizes::dimension(reader, dimension)?;
        contributors.push(Contributor::read(reader, holder, dimension, band, sensitivity)?);
    }
    // By value, so that the labels of blank nodes do not change what a seed draws.
    let key = |one: &Contributor| {
        let Link { band, sensitivity, mean, standard_deviation } = one.link.clone();
        (
            -(&band.nominal * &sensitivity),
            sensitivity,
            band.min,
            band.max,
            [mean, standard_deviation].map(|value| value.map(f64::to_bits)),
        )
    };
    contributors.sort_by_cached_key(key);
    Ok(contributors)
}

fn run(reader: &mut Reader<'_>) {
    let mut chains = Chains::default();
    reader.for_each("oam:ToleranceChain", |reader, term| {
        let (outcome, subject) = (chains.read(reader, term), || Bound::Term(term));
        let premises = [std::mem::take(&mut chains.premises), reader.take_premises()].concat().into();
        let chain = match outcome {
            Ok(chain) => chain,
            Err(obstacle) => {
                reader.state(
                    "aux:noStack",
                    vec![subject(), Bound::Term(obstacle.about), text(&obstacle.why)],
                    &premises,
                );
                return;
            }
        };
        let links = chain.links();
        let [worst, rss] =
            [Method::WorstCase, Method::RootSumSquare].map(|method| range(&links, method, &chain.limits, PLACES));
        let results = [&worst.nominal, &worst.min, &worst.max, &rss.min, &rss.max].map(number);
        reader.state("aux:stack", [subject()].into_iter().chain(results).collect(), &premises);
        let judged = if chain.method == Method::WorstCase { worst } else { rss };
        reader.state(
            "aux:stackJudged",
            vec![subject(), text(chain.method.name()), number(&judged.min), number(&judged.max)],
            &premises,
        );
        let largest =
            shares(&links, chain.method).into_iter().zip(&chain.contributors).max_by(|a, b| a.0.total_cmp(&b.0));
        let (share, source) = largest.map_or((0.0, term), |(share, one)| (share, one.source));
        let percent = count((100.0 * share).round() as usize);
        reader.state("aux:largestShare", vec![subject(), Bound::Term(source), percent], &premises);
    });
}
