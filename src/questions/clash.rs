//! The overlaps and the narrow gaps between parts.

use clap::Args;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::scope::{Scope, Unexamined};
use super::{Ask, Remarks, distance};
use crate::assembly::analysis::{Reader, Words};
use crate::assembly::geometry::{Lack, geometry_reads};
use crate::assembly::occurrences::{self, Paths, PlacedCopy};
use crate::assembly::shapes::{no_solid, shape_reads, unplaced};
use crate::assembly::structure::Structure;
use crate::geometry::{self, TOUCH, Vector};
use crate::graph::Term;
use crate::mechanics::rounding::to_places;
use crate::{Error, Location, Model};

const READS: &str = concat!(
    geometry_reads!(),
    shape_reads!(),
    "oam:geometryComplete oam:hasOverlap oam:overlapOf oam:overlapVolume oam:overlapDepth oam:overlapPosition oam:overlapKind \
     oam:outdated"
);

#[derive(Args)]
pub struct Question {
    #[command(flatten)]
    scope: Scope,
    /// Also list the parts that do not touch but are nearer than this
    #[arg(long, value_name = "MM", value_parser = distance)]
    pub clearance: Option<f64>,
}

#[derive(Serialize)]
pub struct Overlap<'a> {
    pub a: String,
    pub b: String,
    /// In mm³.
    pub volume: f64,
    /// The diameter of the largest ball in it.
    pub depth: f64,
    /// In world coordinates.
    pub position: [f64; 3],
    /// "clash", "thread", "press-fit" or "flexible".
    pub kind: &'a str,
    pub location: Option<Location>,
}

impl Overlap<'_> {
    pub fn is_clash(&self) -> bool {
        self.kind == "clash"
    }
}

#[derive(Serialize)]
pub struct Gap {
    pub a: String,
    pub b: String,
    pub distance: f64,
    pub position: [f64; 3],
}

#[derive(Default, Serialize)]
pub struct Report<'a> {
    /// The copies of parts whose solids were compared.
    pub parts: usize,
    /// The clashes first, and the largest of each kind.
    pub overlaps: Vec<Overlap<'a>>,
    /// The narrowest first.
    pub gaps: Vec<Gap>,
    pub unchecked: Vec<Unexamined>,
}

fn position(point: Vector) -> [f64; 3] {
    point.map(|part| to_places(part, 3)).into()
}

struct Search<'a> {
    model: &'a Model,
    paths: Paths<'a>,
    report: Report<'a>,
    lacks: Vec<Lack>,
}

impl Ask for Question {
    type Answer<'a> = Report<'a>;

    fn answer<'a>(&self, model: &'a Model, remarks: Remarks) -> Result<Report<'a>, Error> {
        let (structure, tops) = self.scope.resolve(model, remarks)?;
        let words = Words::find(&model.facts().terms, READS);
        let mut reader = Reader::new(model.facts(), &words);
        let mut search =
            Search { model, paths: Paths::new(model, &tops), report: Report::default(), lacks: Vec::new() };
        let walked =
            occurrences::walk(&mut reader, &structure, &tops, |reader, copy| search.visit(reader, &structure, copy));
        walked.map_err(|lack| occurrences::refusal(model, &lack))?;
        let others = tops
            .iter()
            .skip(1)
            .map(|&top| Lack::new(top, "is in no assembly with the other products, so it is not compared with them"));
        search.lacks.extend(others);
        if let Some(limit) = self.clearance {
            search.find_gaps(&mut reader, &structure, &tops, limit)?;
        }
        let Search { mut report, lacks, .. } = search;
        let mut seen = FxHashSet::default();
        let distinct = lacks.iter().filter(|lack| seen.insert((lack.about, &lack.text)));
        report.unchecked = distinct.map(|lack| Unexamined::new(model, lack)).collect();
        report.overlaps.sort_by(|x, y| {
            (x.kind.cmp(y.kind)).then(y.volume.total_cmp(&x.volume)).then_with(|| (&x.a, &x.b).cmp(&(&y.a, &y.b)))
        });
        report.gaps.sort_by(|x, y| x.distance.total_cmp(&y.distance).then_with(|| (&x.a, &x.b).cmp(&(&y.a, &y.b))));
        Ok(report)
    }
}

impl<'a> Search<'a> {
    fn visit(&mut self, reader: &mut Reader<'_>, structure: &Structure, copy: &PlacedCopy) {
        let definition = copy.definition();
        let is_part = structure.components(definition).is_empty();
        let has = |property: &str| !reader.peek(property, &[definition]).is_empty();
        let has_solid = has("oam:volume");
        let has_fault = has("oam:shapeFault");
        if !is_part && !has("oam:geometryComplete") {
            self.lacks
                .push(Lack::new(definition, "has parts that are not compared, as only those of one STEP file are"));
        }
        if has_fault || is_part && !has_solid {
            self.lacks.push(no_solid(reader, definition));
        }
        let unplaced = unplaced(reader, copy.chain);
        self.report.parts += usize::from(has_solid && unplaced.is_none());
        self.lacks.extend(unplaced);
        let usage = copy.chain.last().and_then(|link| link.component.usage);
        if let Some(usage) = usage.filter(|&usage| (has_solid || !is_part) && reader.is_true(usage, "oam:outdated")) {
            self.lacks.push(Lack::new(usage, "has changed since its STEP file was read, and is not compared again"));
        }
        for overlap in reader.values(definition, "oam:hasOverlap") {
            if reader.is_true(overlap, "oam:outdated") {
                continue;
            }
            match self.overlap(reader, copy, overlap) {
                Some(found) => self.report.overlaps.push(found),
                None => self.lacks.push(Lack::new(overlap, "is possible, but could not be measured")),
            }
        }
    }

    fn overlap(&self, reader: &mut Reader<'_>, assembly: &PlacedCopy, overlap: Term) -> Option<Overlap<'a>> {
        let [a, b] = reader.values(overlap, "oam:overlapOf")[..] else { return None };
        let above = self.paths.of(assembly.chain);
        // The name of a nested usage is the rest of its path.
        let path = |side: Term| {
            if side == assembly.definition() { above.clone() } else { format!("{above}/{}", self.paths.name(side)) }
        };
        let mut paths = [a, b].map(path);
        paths.sort();
        let [a, b] = paths;
        Some(Overlap {
            a,
            b,
            volume: reader.number(overlap, "oam:overlapVolume")?,
            depth: reader.number(overlap, "oam:overlapDepth")?,
            position: position(assembly.pose.point(reader.vector(overlap, "oam:overlapPosition")?.into())),
            kind: self.model.facts().terms.text(reader.value(overlap, "oam:overlapKind")?),
            location: self.model.locate_term(overlap),
        })
    }

    fn find_gaps(
        &mut self,
        reader: &mut Reader<'_>,
        structure: &Structure,
        tops: &[Term],
        limit: f64,
    ) -> Result<(), Error> {
        for top in tops {
            let placed = self.model.shapes.place(reader, structure, std::slice::from_ref(top));
            let placed = placed.map_err(|lack| occurrences::refusal(self.model, &lack))?;
            let gaps = geometry::gaps(&placed.occurrences, limit, |_, _| true);
            let gaps = gaps.map_err(|why| {
                Error::new(format!("the gaps are not measured, since {why}; try a smaller --clearance"))
            })?;
            for (pair, gap) in gaps.into_iter().filter(|(_, gap)| gap.distance > TOUCH) {
                let mut paths = pair.map(|number| self.paths.of(&placed.chains[number]));
                paths.sort();
                let [a, b] = paths;
                self.report.gaps.push(Gap {
                    a,
                    b,
                    distance: to_places(gap.distance, 3),
                    position: position(gap.position),
                });
            }
            self.lacks.extend(placed.lacks.into_iter().map(|(_, lack)| lack));
        }
        Ok(())
    }
}
