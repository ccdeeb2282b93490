//! Tolerance chains by worst case, RSS and Monte Carlo.

use bigdecimal::BigDecimal;
use clap::{Args, ValueEnum, value_parser};

use super::{Ask, Remarks, remark_on_slips};
use crate::assembly::tolerance::report::{Interval, Request, Selection, Stacks, stacks};
use crate::mechanics::tolerance::parse_length;
use crate::mechanics::tolerance::sampling::Sampling;
use crate::mechanics::tolerance::stack::{Limits, Method};
use crate::mechanics::units::convert_text;
use crate::words::rounded;
use crate::{Error, Model};

/// A simulation cannot be interrupted, and edits wait for it.
const MOST_SERVED_SAMPLES: u64 = 1_000_000;

/// What the command does unless told otherwise, and the workbench always, so that their figures agree.
pub const SAMPLING: Sampling = Sampling { samples: 100_000, seed: 1, is_uniform: false };

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    WorstCase,
    Rss,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Distribution {
    /// Centred in the band, which is ±3σ
    Normal,
    /// Even over the band
    Uniform,
}

#[derive(Args)]
pub struct Question {
    /// Evaluate only this chain [default: all]
    #[arg(long, value_name = "NAME", conflicts_with_all = ["from", "to"])]
    chain: Option<String>,
    /// Find the chain that starts at this feature
    #[arg(long, value_name = "NAME", requires = "to")]
    from: Option<String>,
    /// The feature at which that chain ends
    #[arg(long, value_name = "NAME", requires = "from")]
    to: Option<String>,
    /// The least result allowed, instead of the chain's own
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    lower_limit: Option<BigDecimal>,
    /// The greatest result allowed, instead of the chain's own
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    upper_limit: Option<BigDecimal>,
    /// Judge and allocate by this method, instead of the chain's own
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<MethodName>,
    /// Propose tolerances with which each chain just meets its limits
    #[arg(long)]
    allocate: bool,
    /// How many assemblies to simulate
    #[arg(long, value_name = "N", default_value_t = SAMPLING.samples, value_parser = value_parser!(u64).range(1..=100_000_000))]
    samples: u64,
    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = SAMPLING.seed)]
    seed: u64,
    /// How to simulate a dimension that states no standard deviation
    #[arg(long, value_enum, default_value = "normal", ignore_case = true)]
    distribution: Distribution,
}

fn length(text: &str) -> Result<BigDecimal, String> {
    let millimetres = convert_text(text, "mm").map_err(|error| error.to_string())?;
    parse_length(&millimetres).ok_or_else(|| "a length such as 0.05 is needed".into())
}

pub fn span(interval: &Interval, places: usize) -> String {
    format!("{} to {}", rounded(interval.min, places), rounded(interval.max, places))
}

/// Rounded down, so that only a run without a reject shows 100 %.
pub fn yield_percent(share: f64) -> f64 {
    (share * 1e6 + 1e-6).floor() / 1e4
}

impl Question {
    pub fn is_about_all(&self) -> bool {
        self.chain.is_none() && self.from.is_none()
    }
}

impl Ask for Question {
    type Answer<'a> = Stacks;

    fn answer(&self, model: &Model, remarks: Remarks) -> Result<Stacks, Error> {
        if self.lower_limit.as_ref().zip(self.upper_limit.as_ref()).is_some_and(|(lower, upper)| lower > upper) {
            return Err(Error::new("--lower-limit is above --upper-limit"));
        }
        let resolve = |name: &String| model.names().resolve(name).map_err(Error::new);
        let selection = match (&self.chain, self.from.as_ref().zip(self.to.as_ref())) {
            (Some(chain), _) => Selection::Chain(resolve(chain)?),
            (None, Some((from, to))) => Selection::Between([resolve(from)?, resolve(to)?]),
            (None, None) => Selection::All,
        };
        let request = Request {
            selection,
            limits: Limits { lower: self.lower_limit.clone(), upper: self.upper_limit.clone() },
            method: self.method.map(|name| match name {
                MethodName::WorstCase => Method::WorstCase,
                MethodName::Rss => Method::RootSumSquare,
            }),
            sampling: Sampling {
                samples: self.samples,
                seed: self.seed,
                is_uniform: self.distribution == Distribution::Uniform,
            },
            allocate: self.allocate,
        };
        remark_on_slips(model, "dimensions", remarks);
        stacks(model, &request)
    }

    fn too_much_to_serve(&self) -> Option<String> {
        (self.samples > MOST_SERVED_SAMPLES)
            .then(|| format!("the server takes at most {MOST_SERVED_SAMPLES} samples; `oam stack` takes more"))
    }
}
