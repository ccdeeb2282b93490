//! Summaries against whole scenes, and edits against fresh runs.

use std::collections::BTreeSet;

use super::{ANALYSIS, Ledger, Product};
use crate::assembly::analysis::{Analysis, Reader};
use crate::engine::{Bound, Pass};
use crate::graph::vocabulary::OAM;
use crate::graph::{Term, local_name};
use crate::{Loader, Model};

type Triple = [Term; 3];

const WORKS: &str = include_str!("works.ttl");

fn study(reader: &mut Reader<'_>, most_in_detail: usize) {
    if let Ok(product) = Product::read(reader) {
        Ledger::open(reader, product, most_in_detail);
    }
}

static IN_SHORT: Analysis = Analysis { run: |reader| study(reader, 0), ..ANALYSIS };
static IN_DETAIL: Analysis = Analysis { run: |reader| study(reader, usize::MAX), ..ANALYSIS };

fn load(text: &str) -> Model {
    Loader::new().text("works.ttl", text).load().unwrap()
}

fn statements(model: &mut Model, analysis: &'static Analysis) -> BTreeSet<String> {
    let procedure = analysis.procedure(&mut model.engine.facts.terms, &model.shapes);
    let name = |term: Term| local_name(model.facts().terms.text(term)).to_owned();
    let word = |arg: &Bound| if let Bound::Term(term) = arg { name(*term) } else { format!("{arg:?}") };
    let all = procedure.run(model.facts(), Pass::default()).unwrap();
    let words = all.iter().map(|one| one.predicate.name().map(name).into_iter().chain(one.args.iter().map(word)));
    words.map(|words| words.collect::<Vec<_>>().join(" ")).collect()
}

/// Where a summary names a subassembly for its parts, or several things serve equally as the name, only the word and
/// the assembly are compared.
fn assert_summaries_agree(model: &mut Model, context: &str) {
    let [short, detailed] = [&IN_SHORT, &IN_DETAIL].map(|analysis| {
        let shortened = |line: String| match line.split(' ').collect::<Vec<_>>()[..] {
            [word @ ("looseBody" | "idleSpin" | "mobilityLacks"), assembly, ..] => Some(format!("{word} {assembly}")),
            ["looseGroup" | "looseGroupIn", ..] => None,
            _ => Some(line),
        };
        statements(model, analysis).into_iter().filter_map(shortened).collect::<BTreeSet<String>>()
    });
    assert_eq!(Vec::from_iter(short.symmetric_difference(&detailed)), [""; 0], "{context}");
}

/// Takes a fact away, gives it the value of another, or gives it that value as well.
fn random_edit(random: &mut fastrand::Rng, model: &Model, stated: &BTreeSet<Triple>) -> [Vec<Triple>; 2] {
    let structural = ["associates", "hasComponent", "hasUsage", "usageOf", "innerUsage", "quantity", "realizedBy"];
    let structural = structural.map(|name| model.facts().terms.find_named(OAM, name).unwrap());
    let (is_structural, all) = (random.u8(..4) > 0, Vec::from_iter(stated));
    let old =
        *random.choice(Vec::from_iter(all.iter().filter(|one| structural.contains(&one[1]) == is_structural))).unwrap();
    let other = random.choice(Vec::from_iter(all.iter().filter(|other| other[1] == old[1]))).unwrap();
    let new = Vec::from_iter(Some([old[0], old[1], other[2]]).filter(|new| !stated.contains(new)));
    match random.u8(..5) {
        0 => [vec![*old], vec![]],
        1 => [vec![], new],
        2 => [vec![*old], Vec::from_iter(Some([other[0], old[1], old[2]]).filter(|new| !stated.contains(new)))],
        _ => [vec![*old], new],
    }
}

#[test]
fn summaries_and_edits_in_pieces_state_what_a_fresh_run_in_detail_does() {
    let edits = std::env::var("OAM_SEEDS").map_or(120, |seeds| seeds.parse().unwrap());
    let (mut model, mut random) = (load(WORKS), fastrand::Rng::with_seed(1));
    let mut stated: BTreeSet<Triple> = model.documents.editable_quads().map(|(triple, _)| triple).collect();
    let (mut undo, mut followed): (Vec<[Vec<Triple>; 2]>, usize) = Default::default();
    assert_summaries_agree(&mut model, "at first");
    for edit in 0..edits {
        // Up to four edits stand at a time.
        let [remove, insert] = if random.usize(..4) < undo.len() {
            undo.pop().unwrap()
        } else {
            let [remove, insert] = random_edit(&mut random, &model, &stated);
            undo.push([insert.clone(), remove.clone()]);
            [remove, insert]
        };
        stated.retain(|triple| !remove.contains(triple));
        stated.extend(&insert);
        model.update(&remove, &insert).unwrap();
        let words = |all: &[Triple]| all.concat().into_iter().map(|term| model.describe(term)).collect::<Vec<_>>();
        let standing = undo.iter().map(|[insert, remove]| format!("-{:?} +{:?}", words(remove), words(insert)));
        let context =
            format!("edit {edit}, -{:?} +{:?}, with {:?}", words(&remove), words(&insert), Vec::from_iter(standing));
        assert_eq!(model.engine.outdated_procedures(), [""; 0], "{context}");
        assert_summaries_agree(&mut model, &context);
        followed += usize::from(model.engine.pieces_redone(ANALYSIS.name).is_some());
    }
    assert!(followed > edits / 2, "only {followed} edits were followed in pieces");
}

/// Three lines of four levers, each stand fixed to the one before.
fn plant() -> String {
    let unit = |unit: usize| {
        let link = unit
            .checked_sub(1)
            .map(|last| format!("[] a oam:FixedConnection ; oam:associates :stand{last}, :stand{unit} ."));
        format!(
            ":plant oam:hasComponent :line{0} . :line{0} oam:hasComponent :unit{unit} .
            :unit{unit} oam:hasComponent :stand{unit}, :arm{unit} . {1}
            :pivot{unit} oam:associates :stand{unit}, :arm{unit} ; oam:hasKinematicPair :pair{unit} .
            :pair{unit} a oam:RevolutePair ; oam:origin '0 0 0' ; oam:axis '0 0 1' .\n",
            unit / 4,
            link.unwrap_or_default()
        )
    };
    format!("@prefix oam: <{OAM}> . @prefix : <urn:x:> . {}", (0..12).map(unit).collect::<String>())
}

#[test]
fn an_edit_reaches_only_the_assemblies_above_it() {
    let mut model = load(&plant());
    let term = |model: &Model, name: &str| {
        let terms = &model.facts().terms;
        terms.find_named(OAM, name).or(terms.find_named("urn:x:", name)).unwrap()
    };
    model.update(&[["pivot0", "hasKinematicPair", "pair0"].map(|name| term(&model, name))], &[]).unwrap();
    let mut edit = |triple: [&str; 3]| {
        model.update(&[], &[triple.map(|name| term(&model, name))]).unwrap();
        let mobility = model.facts().object(term(&model, "plant"), term(&model, "mobility")).unwrap();
        (model.facts().terms.text(mobility).to_owned(), model.engine.pieces_redone(ANALYSIS.name))
    };
    // The pivot, its unit, its line and the plant.
    assert_eq!(edit(["pivot0", "hasKinematicPair", "pair0"]), ("12".into(), Some(4)));
    // A loose part adds six freedoms. The three links of the line and the two of the plant are read again too.
    assert_eq!(edit(["unit0", "hasComponent", "pair5"]), ("18".into(), Some(9)));
}

#[test]
fn a_loose_group_names_the_subassemblies_that_are_summarised() {
    let mut model = load(&plant().replace(":stand3, :stand4", ":stand3, :stand2"));
    let groups = |all: BTreeSet<String>| Vec::from_iter(all.into_iter().filter(|line| line.starts_with("looseGroup ")));
    assert_eq!(groups(statements(&mut model, &IN_SHORT)), ["looseGroup plant line0 line0"]);
    assert_eq!(groups(statements(&mut model, &IN_DETAIL)).len(), 8);
}
