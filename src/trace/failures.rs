//! Failure mode and effects analysis: the table, and the way back from a symptom to its causes.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::view::{Thing, View};
use crate::graph::Term;
use crate::{Error, Model};

const EFFECTS: &str = "cpm:hasEffect ^cpm:hasCause";
const ALL_EFFECTS: &str = "cpm:hasEffect ^cpm:hasCause cpm:hasIndirectEffect";
const CAUSES: &str = "cpm:hasCause ^cpm:hasEffect";
const RATINGS: [&str; 3] = ["cpm:severity", "cpm:occurrence", "cpm:detection"];
const WORST_RATING: u32 = 10;

#[derive(Debug, Serialize)]
pub struct Row {
    pub mode: Thing,
    pub artifacts: Vec<Thing>,
    pub functions: Vec<Thing>,
    /// The modes below this one.
    pub kinds: Vec<Thing>,
    pub causes: Vec<Thing>,
    pub effects: Vec<Thing>,
    pub indirect_effects: Vec<Thing>,
    /// The other artifacts and functions, and the requirements, that it reaches. Nearest first.
    pub spreads_to: Vec<Thing>,
    pub actions: Vec<Thing>,
    pub severity: Option<u32>,
    pub occurrence: Option<u32>,
    pub detection: Option<u32>,
    /// The risk priority number: the product of the three ratings.
    pub rpn: Option<u32>,
}

#[derive(Debug, Serialize)]
pub struct Table {
    /// The greatest risk first.
    pub modes: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub struct Step {
    pub relation: String,
    #[serde(flatten)]
    pub to: Thing,
}

#[derive(Debug, Serialize)]
pub struct Suspect {
    #[serde(flatten)]
    pub cause: Thing,
    /// Whether the path has only stated causes and effects, and no spreading through the product.
    pub stated: bool,
    /// A shortest way from the cause to the symptom.
    pub path: Vec<Step>,
}

#[derive(Debug, Serialize)]
pub struct Diagnosis {
    pub symptom: Thing,
    pub causes: Vec<Suspect>,
}

#[derive(Clone)]
struct Consequence {
    thing: Term,
    relation: String,
    stated: bool,
}

/// What a mode says itself, or else the nearest mode above it.
fn inherited(view: View<'_>, mode: Term, paths: &str) -> Vec<Term> {
    let lineage = view.closure(vec![mode], "^cpm:subBehavior").into_iter();
    lineage.map(|mode| view.follow(mode, paths)).find(|found| !found.is_empty()).unwrap_or_default()
}

/// The artifacts that touch an artifact, usage or feature, each with the association between them.
fn neighbours(view: View<'_>, thing: Term) -> Vec<(Term, Term)> {
    let definitions = |thing| view.closure(vec![thing], "oam:usageOf oam:innerUsage ^cpm:hasFeature");
    let own = definitions(thing);
    let copies = view.closure(vec![thing], "^oam:usageOf ^oam:innerUsage cpm:subFeature").into_iter();
    let joints = copies.flat_map(|copy| view.follow(copy, "^oam:associates ^oam:mates/^oam:hasFeatureAssociation"));
    let touches =
        |&joint: &Term| !view.is_a(joint, "oam:PositionOrientation") && !view.is_a(joint, "oam:RelativeMotion");
    let mut found = Vec::new();
    for joint in view.things(joints.filter(touches).collect()) {
        let members = view.follow(joint, "oam:associates").into_iter().flat_map(definitions);
        found.extend(members.filter(|member| !own.contains(member)).map(|member| (member, joint)));
    }
    found
}

/// What goes wrong next, when this does.
fn consequences(view: View<'_>, thing: Term) -> Vec<Consequence> {
    let mut all = Vec::new();
    let mut add = |things: Vec<Term>, relation: &str, stated: bool| {
        all.extend(things.into_iter().map(|thing| Consequence { thing, relation: relation.into(), stated }));
    };
    let follow = |paths| view.follow(thing, paths);
    add(follow(ALL_EFFECTS), "leads to", true);
    if view.is_a(thing, "cpm:FailureMode") || !follow("^cpm:subBehavior").is_empty() {
        add(follow("^cpm:subBehavior"), "is a kind of", true);
        add(follow("cpm:impairs"), "impairs", true);
        let owners = follow("^cpm:hasFailureMode");
        // A mode that names no function puts all of its artifact's at risk.
        if inherited(view, thing, "cpm:impairs").is_empty() {
            add(owners.clone(), "is a failure of", true);
        }
        for (neighbour, joint) in owners.into_iter().flat_map(|owner| neighbours(view, owner)) {
            add(vec![neighbour], &format!("spreads through {} to", view.0.describe(joint)), false);
        }
    }
    let functions = follow("cpm:hasFunction oam:usageOf/cpm:hasFunction");
    if functions.is_empty() {
        add(follow("^cpm:hasFeature"), "lies on", false);
        add(follow("^cpm:hasSource"), "disturbs", false);
    }
    add(functions, "impairs", false);
    add(follow("cpm:hasOutputFlow"), "disturbs", false);
    let takers = follow("^cpm:hasInputFlow");
    if takers.is_empty() {
        add(follow("cpm:hasDestination"), "reaches", false);
    }
    add(takers, "impairs", false);
    add(follow("^cpm:subFunction"), "impairs", false);
    add(follow("^cpm:satisfiedBy ^cpm:appliesTo ^cpm:subRequirement"), "endangers", false);
    all
}

/// The consequences of each thing, worked out once.
struct Spread<'a> {
    view: View<'a>,
    known: FxHashMap<Term, Vec<Consequence>>,
}

impl Spread<'_> {
    /// The starts and all that they lead to, nearest first.
    fn reach(&mut self, mut found: Vec<Term>) -> Vec<Term> {
        let mut seen: FxHashSet<Term> = found.iter().copied().collect();
        let mut done = 0;
        while let Some(&thing) = found.get(done) {
            let next = self.known.entry(thing).or_insert_with(|| consequences(self.view, thing));
            found.extend(next.iter().map(|next| next.thing).filter(|&next| seen.insert(next)));
            done += 1;
        }
        found
    }
}

fn rating(view: View<'_>, thing: Term, property: &str) -> Result<Option<u32>, Error> {
    let model = view.0;
    let number = |value| model.facts().terms.value(value).and_then(|value| value.to_f64());
    let mut numbers: Vec<Option<f64>> = view.values(thing, property).into_iter().map(number).collect();
    numbers.dedup();
    match numbers[..] {
        [] if !view.states(thing, property) => Ok(None),
        [Some(number)] if (1.0..=WORST_RATING.into()).contains(&number) => Ok(Some(number as u32)),
        _ => Err(Error::at(
            model.locate_term(thing),
            format!("{} needs one number from 1 to 10 as its {property}", model.describe(thing)),
        )),
    }
}

/// Severity is the mode's own, or that of its worst effect. Occurrence and detection are those of the riskiest
/// cause, for which the mode's own stand in.
fn ratings(view: View<'_>, mode: Term, causes: &[Term], effects: &[Term]) -> Result<[Option<u32>; 3], Error> {
    let mut own = [None; 3];
    for mode in view.closure(vec![mode], "^cpm:subBehavior") {
        for (known, property) in own.iter_mut().zip(RATINGS) {
            *known = known.or(rating(view, mode, property)?);
        }
    }
    let mut worst = None;
    for &effect in effects {
        worst = worst.max(rating(view, effect, RATINGS[0])?);
    }
    let mut pairs = Vec::new();
    // A cause that is a mode has a row of its own, and its ratings belong there.
    for &cause in causes.iter().filter(|&&cause| !view.is_a(cause, "cpm:FailureMode")) {
        pairs.push((rating(view, cause, RATINGS[1])?.or(own[1]), rating(view, cause, RATINGS[2])?.or(own[2])));
    }
    // A cause that is half rated may be the riskiest, and then the risk is not known.
    let at_worst = |often: Option<u32>, hidden: Option<u32>| {
        often.or(hidden).map(|_| often.unwrap_or(WORST_RATING) * hidden.unwrap_or(WORST_RATING))
    };
    let riskiest = pairs.into_iter().max_by_key(|&(often, hidden)| (at_worst(often, hidden), often.zip(hidden), often));
    let (occurrence, detection) = riskiest.unwrap_or((own[1], own[2]));
    Ok([own[0].or(worst), occurrence, detection])
}

fn row(spread: &mut Spread<'_>, mode: Term) -> Result<Row, Error> {
    let view = spread.view;
    let things = |terms: &[Term]| terms.iter().map(|&term| view.thing(term)).collect();
    let from_each =
        |terms: &[Term], paths| view.things(terms.iter().flat_map(|&term| view.follow(term, paths)).collect());
    let owners = inherited(view, mode, "^cpm:hasFailureMode");
    let mut functions = inherited(view, mode, "cpm:impairs");
    if functions.is_empty() {
        functions = from_each(&owners, "cpm:hasFunction oam:usageOf/cpm:hasFunction");
    }
    let (causes, effects) = (inherited(view, mode, CAUSES), inherited(view, mode, EFFECTS));
    let stated_indirect = inherited(view, mode, "cpm:hasIndirectEffect");
    let mut all_effects = view.closure(view.things([&effects[..], &stated_indirect].concat()), ALL_EFFECTS);
    all_effects.retain(|&effect| effect != mode);
    let [severity, occurrence, detection] = ratings(view, mode, &causes, &all_effects)?;
    all_effects.retain(|effect| !effects.contains(effect));
    let mut reached = spread.reach(vec![mode]);
    reached.retain(|&thing| {
        ["cpm:Artifact", "cpm:Function", "cpm:Requirement"].iter().any(|class| view.is_a(thing, class))
            && !owners.contains(&thing)
            && !functions.contains(&thing)
    });
    let actions = [inherited(view, mode, "cpm:hasRecommendedAction"), from_each(&causes, "cpm:hasRecommendedAction")];
    Ok(Row {
        mode: view.thing(mode),
        artifacts: things(&owners),
        functions: things(&functions),
        kinds: things(&view.closure(vec![mode], "cpm:subBehavior")[1..]),
        causes: things(&causes),
        effects: things(&effects),
        indirect_effects: things(&all_effects),
        spreads_to: things(&reached),
        actions: things(&view.things(actions.concat())),
        severity,
        occurrence,
        detection,
        rpn: [severity, occurrence, detection].into_iter().product(),
    })
}

/// Every mode that says more than its name, and every one that is below no other.
fn modes(view: View<'_>) -> Vec<Term> {
    let details =
        "^cpm:hasFailureMode cpm:impairs cpm:hasCause cpm:hasEffect cpm:hasIndirectEffect cpm:hasRecommendedAction";
    let mut modes = view.closure(view.all("cpm:FailureMode"), "cpm:subBehavior");
    modes.retain(|&mode| {
        !view.follow(mode, "^cpm:subBehavior").iter().any(|&above| above != mode && is_failure(view, above))
            || !view.follow(mode, details).is_empty()
            || RATINGS.iter().any(|property| !view.values(mode, property).is_empty())
    });
    modes
}

fn is_failure(view: View<'_>, behavior: Term) -> bool {
    view.closure(vec![behavior], "^cpm:subBehavior").into_iter().any(|above| view.is_a(above, "cpm:FailureMode"))
}

/// With `only`, just the modes of that artifact and of what is in it.
pub fn table(model: &Model, only: Option<Term>) -> Result<Table, Error> {
    let view = View(model);
    let mut modes = modes(view);
    if let Some(artifact) = only {
        let start = [vec![model.facts().equality.representative(artifact)], view.follow(artifact, "oam:usageOf")];
        let inside = view.closure(start.concat(), "cpm:subArtifact cpm:hasFeature cpm:subFeature oam:hasUsage");
        let copies = inside.iter().flat_map(|&thing| view.follow(thing, "^oam:usageOf"));
        let is_definition = view.follow(artifact, "oam:usageOf").is_empty();
        let inside: FxHashSet<Term> = copies.filter(|_| is_definition).chain(inside.iter().copied()).collect();
        modes.retain(|&mode| inherited(view, mode, "^cpm:hasFailureMode").iter().any(|owner| inside.contains(owner)));
    }
    let mut spread = Spread { view, known: FxHashMap::default() };
    let mut modes = modes.into_iter().map(|mode| row(&mut spread, mode)).collect::<Result<Vec<_>, _>>()?;
    modes.sort_by_key(|row| Reverse((row.rpn, row.severity)));
    Ok(Table { modes })
}

/// The causes and modes that can lead to an effect, a mode, a function, a flow, a requirement or an artifact.
pub fn diagnose(model: &Model, symptom: Term) -> Diagnosis {
    let view = View(model);
    let symptom = model.facts().equality.representative(symptom);
    let failures = view.things(
        [modes(view), view.all("cpm:FailureMode"), view.all("cpm:FailureCause"), view.all("cpm:FailureEffect")]
            .concat(),
    );
    let mut spread = Spread { view, known: FxHashMap::default() };
    let mut sources: FxHashMap<Term, Vec<(Term, Consequence)>> = FxHashMap::default();
    let own_failure = Consequence { thing: symptom, relation: "is a failure of".into(), stated: true };
    let own =
        view.follow(symptom, "cpm:hasFailureMode cpm:hasFeature/cpm:hasFailureMode oam:usageOf/cpm:hasFailureMode");
    sources.insert(symptom, own.into_iter().map(|mode| (mode, own_failure.clone())).collect());
    for thing in spread.reach(failures.clone()) {
        for next in &spread.known[&thing] {
            sources.entry(next.thing).or_default().push((thing, next.clone()));
        }
    }

    // Backwards from the symptom: first along stated links alone, so that those paths are preferred.
    let (mut onward, mut order) = (FxHashMap::<Term, &Consequence>::default(), vec![symptom]);
    for may_spread in [false, true] {
        let mut pending = VecDeque::from(order.clone());
        while let Some(thing) = pending.pop_front() {
            for (source, link) in sources.get(&thing).into_iter().flatten() {
                if (link.stated || may_spread) && *source != symptom && !onward.contains_key(source) {
                    onward.insert(*source, link);
                    order.push(*source);
                    pending.push_back(*source);
                }
            }
        }
    }
    let failures: FxHashSet<Term> = failures.into_iter().collect();
    let suspect = |cause: Term| {
        let links: Vec<_> = std::iter::successors(onward.get(&cause), |link| onward.get(&link.thing)).collect();
        Suspect {
            cause: view.thing(cause),
            stated: links.iter().all(|link| link.stated),
            path: links
                .iter()
                .map(|link| Step { relation: link.relation.clone(), to: view.thing(link.thing) })
                .collect(),
        }
    };
    let mut causes: Vec<Suspect> =
        order[1..].iter().copied().filter(|cause| failures.contains(cause)).map(suspect).collect();
    causes.sort_by_key(|suspect| (!suspect.stated, suspect.path.len()));
    Diagnosis { symptom: view.thing(symptom), causes }
}
