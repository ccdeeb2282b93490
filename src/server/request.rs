//! A request with its whole body, its parameters, and the media types that it accepts.

use axum::body::Bytes;
use axum::http::header::{self, AsHeaderName};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};

use super::reply::Refusal;

pub const FORM: &str = "application/x-www-form-urlencoded";

pub struct Request {
    pub parts: Parts,
    pub body: Bytes,
    /// From the URL and then from a form. A `_` in a name reads as `-`.
    pub parameters: Vec<(String, String)>,
    pub caller: super::access::Caller,
}

/// The `name=value` pairs of a URL or a form.
pub fn decode(encoded: &[u8]) -> Result<Vec<(String, String)>, Refusal> {
    if percent_encoding::percent_decode(encoded).decode_utf8().is_err() {
        return Err(Refusal::bad("the parameters are not UTF-8"));
    }
    Ok(form_urlencoded::parse(encoded).map(|(name, value)| (name.replace('_', "-"), value.into())).collect())
}

pub fn header(parts: &Parts, name: impl AsHeaderName) -> Option<&str> {
    Some(std::str::from_utf8(parts.headers.get(name)?.as_bytes()).unwrap_or("\u{fffd}"))
}

/// The first part of a header such as `Content-Type`, in lower case.
pub fn essence(value: &str) -> String {
    value.split(';').next().unwrap_or("").trim().to_ascii_lowercase()
}

/// The value of a `; name=value` part of a header.
pub fn attribute<'a>(value: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = value.split(';').skip(1).filter_map(|part| part.split_once('='));
    pairs.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim().trim_matches('"'))
}

impl Request {
    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        header(&self.parts, name)
    }

    pub fn is_get(&self) -> bool {
        matches!(self.parts.method, Method::GET | Method::HEAD)
    }

    pub fn media_type(&self) -> String {
        self.header(header::CONTENT_TYPE).map(essence).unwrap_or_default()
    }

    /// The URL by which the client came, without its parameters.
    pub fn url(&self) -> String {
        format!("{}{}", self.origin(), self.parts.uri.path())
    }

    pub fn origin(&self) -> String {
        format!("http://{}", self.header(header::HOST).unwrap_or("localhost"))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.parameters.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub fn one<'a>(&'a self, name: &'a str) -> Result<Option<&'a str>, Refusal> {
        let mut values = self.all(name);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(Refusal::bad(format!("the parameter {name:?} is given more than once"))),
            (value, None) => Ok(value),
        }
    }

    pub fn required<'a>(&'a self, name: &'a str) -> Result<&'a str, Refusal> {
        self.one(name)?.ok_or_else(|| Refusal::bad(format!("the parameter {name:?} is missing")))
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>, Refusal> {
        let read = |value: &str| match value.to_ascii_lowercase().as_str() {
            "" | "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(Refusal::bad(format!("the parameter {name:?} is true or false, not {value:?}"))),
        };
        self.one(name)?.map(read).transpose()
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>, Refusal> {
        let read =
            |value: &str| value.parse().map_err(|_| Refusal::bad(format!("{value:?} is no number for {name:?}")));
        self.one(name)?.map(read).transpose()
    }

    /// A slip in `dry-run` would otherwise make the change, and one in a filter would answer another question.
    pub fn allow_only(&self, known: &[&[&str]]) -> Result<(), Refusal> {
        let known = known.concat();
        let Some((name, _)) = self.parameters.iter().find(|(name, _)| !known.contains(&name.as_str())) else {
            return Ok(());
        };
        Err(Refusal::bad(format!("there is no parameter {name:?} here; there are {}", known.join(", "))))
    }

    /// The offer that `Accept` likes best. Among equals, the client's first goes first, and then ours.
    pub fn choose<T: Copy>(&self, offers: &[(&'static str, T)]) -> Result<(&'static str, T), Refusal> {
        let lines = self.parts.headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
        let ranges: Vec<&str> =
            lines.flat_map(|line| line.split(',')).filter(|range| !range.trim().is_empty()).collect();
        best(if ranges.is_empty() { &["*/*"] } else { &ranges }, offers).ok_or_else(|| {
            let names: Vec<&str> = offers.iter().map(|&(name, _)| name).collect();
            Refusal::new(StatusCode::NOT_ACCEPTABLE, format!("this answer comes as {}", names.join(", ")))
        })
    }
}

fn best<T: Copy>(ranges: &[&str], offers: &[(&'static str, T)]) -> Option<(&'static str, T)> {
    let weigh = |offer: &str| {
        let fits = ranges.iter().enumerate().filter_map(|(place, range)| {
            let name = essence(range);
            let is_family = name.strip_suffix('*').is_some_and(|family| offer.starts_with(family));
            let vagueness = [name == offer, is_family, name == "*/*"].iter().position(|&fits| fits)?;
            let quality: f32 = attribute(range, "q").and_then(|q| q.parse().ok()).unwrap_or(1.0);
            Some((vagueness, place, (quality * 1000.0) as i32))
        });
        let (vagueness, place, quality) = fits.min()?;
        (quality > 0).then_some((-quality, vagueness, place))
    };
    offers
        .iter()
        .filter_map(|&offer| Some((weigh(offer.0)?, offer)))
        .min_by_key(|&(weight, _)| weight)
        .map(|(_, offer)| offer)
}

#[cfg(test)]
mod tests {
    use super::best;

    #[test]
    fn the_most_specific_range_gives_an_offer_its_quality() {
        let offers = [("text/turtle", ()), ("text/csv", ()), ("application/json", ())];
        let chosen = |ranges: &[&str]| best(ranges, &offers).map(|(name, ())| name);
        assert_eq!(chosen(&["*/*"]), Some("text/turtle"));
        assert_eq!(chosen(&["*/*", "Application/JSON"]), Some("application/json"));
        assert_eq!(chosen(&["text/*", "text/turtle;q=0"]), Some("text/csv"));
        assert_eq!(chosen(&["text/csv; q=0.5", "application/json;q=0.6"]), Some("application/json"));
        assert_eq!(chosen(&["image/png"]), None);
    }
}
