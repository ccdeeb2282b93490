//! The values that literals stand for.
//!
//! Values are alike in two senses. [`Value::equals`] is what rules and joins use: 1, 1.0 and 1e0
//! are equal. [`Value::same_value`] is OWL 2's identity, which keeps 1.0 and 1e0 apart.

mod binary;
mod datatype;
mod exact;
mod moment;
mod number;
mod pattern;
mod range;
mod span;
#[cfg(test)]
pub(crate) mod tests;
mod text;
mod xml;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use datatype::Datatype;
pub use datatype::{KNOWN_DATATYPES, is_known_datatype};
pub use exact::{Exact, Rounding};
pub use moment::{Moment, MomentKind};
pub use number::{Number, parse_integer};
pub use pattern::xpath_regex;
pub use range::{DataRange, Facet};
pub use span::{Span, SpanKind};
use text::TextKind;
pub use text::{is_space, is_uri_reference};

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    Boolean(bool),
    /// Text of any string type, and its language tag in lower case.
    Text(Arc<str>, Option<Arc<str>>),
    Uri(Arc<str>),
    Moment(Moment),
    Span(Span),
    /// `xsd:hexBinary`, in canonical form.
    Hex(Arc<str>),
    /// `xsd:base64Binary`, in canonical form.
    Base64(Arc<str>),
    /// `rdf:XMLLiteral`, in canonical form.
    Xml(Arc<str>),
    /// A literal whose value is unknown, as a rule because its datatype is.
    Opaque(Box<Spelling>),
    /// An IRI or blank node, known only by its number.
    Individual(u32),
    List(Vec<Value>),
}

/// The parts of a literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spelling {
    pub lexical: String,
    /// An IRI.
    pub datatype: Cow<'static, str>,
    pub language: Option<String>,
}

/// The lexical form is not one that its datatype allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IllTyped;

/// How many characters of a value a message quotes.
const QUOTED_LENGTH: usize = 60;

impl Value {
    /// A literal of an unknown datatype is opaque, never ill-typed.
    pub fn parse(lexical: &str, datatype: &str, language: Option<&str>) -> Result<Value, IllTyped> {
        if let Some(tag) = language {
            return Ok(Self::tagged(lexical, tag));
        }
        match Datatype::from_iri(datatype) {
            Some(known) => known.parse(lexical).ok_or(IllTyped),
            None => Ok(Self::Opaque(Box::new(Spelling {
                lexical: lexical.to_owned(),
                datatype: Cow::Owned(datatype.to_owned()),
                language: None,
            }))),
        }
    }

    pub fn text(content: &str) -> Value {
        Self::Text(content.into(), None)
    }

    fn tagged(content: &str, tag: &str) -> Value {
        Self::Text(content.into(), Some(tag.to_ascii_lowercase().into()))
    }

    pub fn from_count(count: usize) -> Value {
        Self::Number(Number::Integer(Exact::scaled(count as i128, 0)))
    }

    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_f64()),
            _ => None,
        }
    }

    /// A whole number of any numeric type, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Self::Number(number) => number.exact()?.to_i64(),
            _ => None,
        }
    }

    /// The characters of text, in any language, or of a URI.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(content, _) | Self::Uri(content) => Some(content),
            _ => None,
        }
    }

    /// The canonical literal, in the value's own family of types. Individuals and lists have none.
    pub fn spelling(&self) -> Option<Spelling> {
        Some(match self {
            Self::Number(number) => number.spelling(),
            Self::Boolean(truth) => Datatype::Boolean.spell(truth),
            Self::Text(content, None) => Datatype::Text(TextKind::String).spell(content),
            Self::Text(content, Some(tag)) => {
                Spelling { language: Some(tag.to_string()), ..Datatype::LangString.spell(content) }
            }
            Self::Uri(content) => Datatype::Uri.spell(content),
            Self::Moment(moment) => Datatype::Moment(moment.kind()).spell(moment),
            Self::Span(span) => Datatype::Span(span.kind()).spell(span),
            Self::Hex(content) => Datatype::Hex.spell(content),
            Self::Base64(content) => Datatype::Base64.spell(content),
            Self::Xml(content) => Datatype::Xml.spell(content),
            Self::Opaque(literal) => (**literal).clone(),
            Self::Individual(_) | Self::List(_) => return None,
        })
    }

    /// The join key: one literal, shared by exactly the values that equal this one (NaN aside).
    pub fn key(&self) -> Option<Spelling> {
        match self {
            Self::Number(number) => Some(number.key()),
            Self::Uri(content) => Self::Text(content.clone(), None).spelling(),
            Self::Moment(moment) => Self::Moment(moment.representative()).spelling(),
            Self::Span(span) => Self::Span(span.representative()).spelling(),
            _ => self.spelling(),
        }
    }

    /// `swrlb:equal`. As in XPath, a URI equals the string with the same characters.
    pub fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Self::Number(_) | Self::Moment(_), _) => self.compare(other) == Some(Ordering::Equal),
            (Self::Uri(a), Self::Text(b, None)) | (Self::Text(a, None), Self::Uri(b)) => a == b,
            (Self::List(a), Self::List(b)) => pairwise(a, b, Self::equals),
            _ => self.same_value(other),
        }
    }

    /// None where there is no order: across kinds or languages, for NaN, and where it depends on
    /// a missing time zone or on the length of a month.
    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.compare(b),
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Text(a, None) | Self::Uri(a), Self::Text(b, None) | Self::Uri(b)) => Some(a.cmp(b)),
            (Self::Text(a, a_tag), Self::Text(b, b_tag)) if a_tag == b_tag => Some(a.cmp(b)),
            (Self::Moment(a), Self::Moment(b)) if a.kind() == b.kind() => a.start().partial_cmp(&b.start()),
            (Self::Span(a), Self::Span(b)) => a.compare(*b),
            _ => None,
        }
    }

    /// A total order that agrees with [`Value::compare`]: individuals, numbers, the other kinds one by one, then text.
    pub fn sort_order(&self, other: &Value) -> Ordering {
        let rank = |value: &Value| match value {
            Self::Individual(_) => (0, 0),
            Self::Number(number) => (1, u8::from(number.is_nan())),
            Self::Moment(moment) => (2, moment.kind() as u8),
            Self::Span(_) => (3, 0),
            Self::Text(..) | Self::Uri(_) => (5, 0),
            _ => (4, 0),
        };
        rank(self).cmp(&rank(other)).then_with(|| match (self, other) {
            (Self::Moment(a), Self::Moment(b)) => a.sort_order(*b),
            (Self::Span(a), Self::Span(b)) => a.sort_order(*b),
            _ => self.compare(other).unwrap_or_else(|| self.to_string().cmp(&other.to_string())),
        })
    }

    /// OWL 2 identity. Floats, doubles and decimals are disjoint, +0 is not -0, and one instant
    /// in two time zones is two values.
    pub fn same_value(&self, other: &Value) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.is_identical(b),
            (Self::Boolean(a), Self::Boolean(b)) => a == b,
            (Self::Text(a, a_tag), Self::Text(b, b_tag)) => a == b && a_tag == b_tag,
            (Self::Uri(a), Self::Uri(b))
            | (Self::Hex(a), Self::Hex(b))
            | (Self::Base64(a), Self::Base64(b))
            | (Self::Xml(a), Self::Xml(b)) => a == b,
            (Self::Moment(a), Self::Moment(b)) => a.kind() == b.kind() && a.start().is_identical_with(b.start()),
            (Self::Span(a), Self::Span(b)) => a.months() == b.months() && a.seconds() == b.seconds(),
            (Self::Opaque(a), Self::Opaque(b)) => a == b,
            (Self::Individual(a), Self::Individual(b)) => a == b,
            (Self::List(a), Self::List(b)) => pairwise(a, b, Self::same_value),
            _ => false,
        }
    }

    /// Whether the two are known not to be identical. Opaque literals and names never are.
    pub fn different_value(&self, other: &Value) -> bool {
        let known = |value: &Value| !matches!(value, Self::Opaque(_) | Self::Individual(_) | Self::List(_));
        known(self) && known(other) && !self.same_value(other)
    }

    /// The value as displayed, cut short enough for a message.
    pub fn abbreviated(&self) -> String {
        let mut shown = self.to_string();
        if let Some((end, _)) = shown.char_indices().nth(QUOTED_LENGTH) {
            shown.replace_range(end.., "…");
        }
        shown
    }

    /// The value with its kind, for a message about that kind: `the text "5"`.
    pub fn describe(&self) -> String {
        let shown = self.abbreviated();
        match self {
            Self::Number(_) => format!("the number {shown}"),
            Self::Text(_, None) => format!("the text \"{shown}\""),
            Self::Text(_, Some(tag)) => format!("the text \"{shown}\"@{tag}"),
            Self::Opaque(literal) => format!("\"{shown}\"^^<{}>", literal.datatype),
            Self::Individual(_) => shown,
            _ => {
                let literal = self.spelling();
                let kind = literal.as_ref().and_then(|literal| literal.datatype.rsplit('#').next());
                format!("the {} {shown}", kind.unwrap_or("list"))
            }
        }
    }
}

fn pairwise(a: &[Value], b: &[Value], alike: fn(&Value, &Value) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, b))
}

/// The bare value, with no quotes, tag or datatype.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Boolean(truth) => truth.fmt(f),
            Self::Text(content, _)
            | Self::Uri(content)
            | Self::Hex(content)
            | Self::Base64(content)
            | Self::Xml(content) => f.write_str(content),
            Self::Moment(moment) => moment.fmt(f),
            Self::Span(span) => span.fmt(f),
            Self::Opaque(literal) => f.write_str(&literal.lexical),
            Self::Individual(_) => f.write_str("an individual"),
            Self::List(members) => {
                let members: Vec<_> = members.iter().map(Value::to_string).collect();
                write!(f, "({})", members.join(", "))
            }
        }
    }
}
