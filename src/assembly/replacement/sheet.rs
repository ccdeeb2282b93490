//! The record of a comparison. A search keeps only the tally, and words are made for the candidates that it shows.

use serde::Serialize;

use super::shelf::Quantity;
use crate::words::rounded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Functions = 1,
    Flows,
    Structure,
    Sizes,
    /// The checks of the model after the substitution.
    Checks,
}

impl Stage {
    pub fn name(self) -> &'static str {
        ["functions", "flows", "structure", "sizes", "checks"][self as usize - 1]
    }
}

/// From best to worst. The worst of a candidate is its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Met,
    Rework,
    Unknown,
    Failed,
}

impl Outcome {
    pub const ALL: [Outcome; 4] = [Outcome::Met, Outcome::Rework, Outcome::Unknown, Outcome::Failed];

    pub fn name(self) -> &'static str {
        ["met", "rework", "unknown", "failed"][self as usize]
    }

    pub fn verdict(self) -> &'static str {
        ["fits", "rework", "unknown", "no"][self as usize]
    }

    pub fn of(is_met: Option<bool>) -> Outcome {
        is_met.map_or(Outcome::Unknown, |is_met| if is_met { Outcome::Met } else { Outcome::Failed })
    }
}

/// How a step of rework changes the candidate's feature.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    /// There is none yet, and it is made like the old one.
    Whole,
    Size(Quantity, f64),
    /// Its new ends, along the old feature's axis from its origin.
    Span([f64; 2]),
    /// It moves to the old face.
    Face,
    Thread,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub text: String,
    /// The position of the needed feature.
    pub need: usize,
    pub cut: Cut,
}

/// One line of the table of needed against offered.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub stage: Stage,
    pub criterion: String,
    pub needed: String,
    pub offered: String,
    pub outcome: Outcome,
    /// The association, flow, chain or requirement that needs it.
    pub because: String,
    #[serde(skip)]
    pub step: Option<Step>,
}

impl Comparison {
    /// The line as a sentence, or its step of rework.
    pub fn reason(&self) -> String {
        match &self.step {
            Some(step) => step.text.clone(),
            None if self.needed.is_empty() => self.offered.clone(),
            None => format!("{}: needed {}, offered {}", self.criterion, self.needed, self.offered),
        }
    }
}

/// What a comparison says besides its stage and outcome.
#[derive(Default)]
pub struct Words {
    pub criterion: String,
    pub needed: String,
    pub offered: String,
    pub because: String,
    pub step: Option<Step>,
}

pub const NOT_STATED: &str = "not stated";
/// Limits are exact, but for the last bits of a float.
pub const EXACT: f64 = 1e-7;

/// How many comparisons had each outcome, and the first stage with each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    counts: [u32; 4],
    firsts: [Option<Stage>; 4],
}

/// Less is better: the verdict, then for a `no` how many stages it did not reach, then what is unknown and the rework.
pub type Rank = (Outcome, u32, u32);

impl Tally {
    pub fn add(&mut self, stage: Stage, outcome: Outcome) {
        self.counts[outcome as usize] += 1;
        let first = &mut self.firsts[outcome as usize];
        *first = Some(first.map_or(stage, |first| first.min(stage)));
    }

    pub fn verdict(&self) -> (Outcome, Stage) {
        let worst = Outcome::ALL[1..].iter().rev().find_map(|&outcome| Some((outcome, self.firsts[outcome as usize]?)));
        worst.unwrap_or((Outcome::Met, Stage::Sizes))
    }

    pub fn fails_by(&self, stage: Stage) -> bool {
        self.firsts[Outcome::Failed as usize].is_some_and(|first| first <= stage)
    }

    pub fn rank(&self) -> Rank {
        match self.verdict() {
            (Outcome::Failed, stage) => (Outcome::Failed, Stage::Checks as u32 - stage as u32, 0),
            (verdict, _) => (verdict, self.counts[Outcome::Unknown as usize], self.counts[Outcome::Rework as usize]),
        }
    }

    /// For choosing among pairings. What is less than 1 is left to settle ties.
    pub fn cost(&self) -> f64 {
        let [_, rework, unknown, failed] = self.counts.map(f64::from);
        f64::from(u8::from(self.fails_by(Stage::Structure))) * 1e8 + failed * 1e6 + unknown * 1e4 + rework * 1e2
    }
}

#[derive(Default)]
pub struct Sheet {
    pub tally: Tally,
    /// `None` keeps only the tally.
    pub lines: Option<Vec<Comparison>>,
}

impl Sheet {
    pub fn in_words() -> Sheet {
        Sheet { lines: Some(Vec::new()), ..Sheet::default() }
    }

    pub fn note(&mut self, stage: Stage, outcome: Outcome, words: impl FnOnce() -> Words) {
        self.tally.add(stage, outcome);
        if let Some(lines) = &mut self.lines {
            let Words { criterion, needed, offered, because, step } = words();
            let step = step.filter(|_| outcome == Outcome::Rework);
            lines.push(Comparison { stage, criterion, needed, offered, outcome, because, step });
        }
    }
}

/// To four decimals, without trailing zeros.
pub fn figure(number: f64) -> String {
    rounded(number, 4)
}

/// Infinite limits are left out.
pub fn range([least, most]: [f64; 2], unit: &str) -> String {
    match (figure(least), figure(most)) {
        (least, most) if least == most => format!("{least}{unit}"),
        (least, _) if most.is_infinite() => format!("at least {least}{unit}"),
        (_, most) if least.is_infinite() => format!("at most {most}{unit}"),
        (least, most) => format!("{least} to {most}{unit}"),
    }
}
