//! Every built-in: its name, its number of arguments and how it is solved.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::arithmetic::Operator;
use super::{Fault, Outcome, lists, math, strings, temporal, uris};
use crate::graph::value::MomentKind::{Date, DateTime, Time};
use crate::graph::value::SpanKind::{DayTime, YearMonth};
use crate::graph::value::{Rounding, Value};
use Form::{Choice, Composite, Equal, Eval, Invertible, Real, Test};
use OnNumbers::{Arithmetic, Order};
use temporal::Direction::{Earlier, Later};

pub const NAMESPACES: [(&str, &str); 2] = [
    ("swrlb", "http://www.w3.org/2003/11/swrlb#"),
    ("swrlm", "http://swrl.stanford.edu/ontologies/built-ins/3.4/swrlm.owl#"),
];

/// From the operands, which are the arguments after the first, to the first.
pub type Function = fn(&[&Value]) -> Outcome;
/// From the result, the known operands and the place of the unknown one, to its candidates.
pub type Inverse = fn(&Value, &[&Value], usize) -> Outcome<Vec<Value>>;
/// From a whole, and those of its parts that are known, to all its parts, or to none.
pub type Split = fn(&Value, &[Option<Value>]) -> Outcome<Vec<Value>>;

#[derive(Clone, Copy)]
pub enum Form {
    /// A condition on all the arguments.
    Test(fn(&[&Value]) -> Outcome<bool>),
    Equal,
    Function(Function),
    /// A function of one double.
    Real(fn(f64) -> f64),
    Eval,
    /// A function that can also be solved for any one operand.
    Invertible(Function, Inverse),
    /// The first argument is any one of the values that the operands give.
    Choice(fn(&[&Value]) -> Outcome<Vec<Value>>),
    /// The first argument is built from the others, or taken apart into them.
    Composite(Function, Split),
}

/// What a built-in does with two numbers. Most calls are such, and can do without the general solver.
#[derive(Clone, Copy)]
pub enum OnNumbers {
    Order(fn(Ordering) -> bool),
    Arithmetic(Operator),
}

pub struct Definition {
    pub name: &'static str,
    pub arity: RangeInclusive<usize>,
    pub form: Form,
    /// The arguments from this one on are lists.
    pub first_list: Option<usize>,
    pub on_numbers: Option<OnNumbers>,
}

const MANY: usize = usize::MAX;

const fn entry(name: &'static str, arity: RangeInclusive<usize>, form: Form) -> Definition {
    Definition { name, arity, form, first_list: None, on_numbers: None }
}

const fn function(name: &'static str, arity: RangeInclusive<usize>, f: Function) -> Definition {
    entry(name, arity, Form::Function(f))
}

impl Definition {
    const fn on_numbers(mut self, shortcut: OnNumbers) -> Self {
        self.on_numbers = Some(shortcut);
        self
    }

    const fn lists_from(mut self, index: usize) -> Self {
        self.first_list = Some(index);
        self
    }
}

fn ordered(args: &[&Value], relation: fn(Ordering) -> bool) -> Outcome<bool> {
    match (args[0].compare(args[1]), args) {
        (Some(order), _) => Ok(relation(order)),
        (None, [Value::Number(_), Value::Number(_)]) => Ok(false), // NaN
        (None, _) => Err(Fault(format!("there is no order between {} and {}", args[0].describe(), args[1].describe()))),
    }
}

#[rustfmt::skip]
pub static CATALOGUE: &[Definition] = &[
    entry("swrlb:equal", 2..=2, Equal),
    entry("swrlb:notEqual", 2..=2, Test(|a| Ok(!a[0].equals(a[1])))),
    entry("swrlb:lessThan", 2..=2, Test(|a| ordered(a, Ordering::is_lt))).on_numbers(Order(Ordering::is_lt)),
    entry("swrlb:lessThanOrEqual", 2..=2, Test(|a| ordered(a, Ordering::is_le))).on_numbers(Order(Ordering::is_le)),
    entry("swrlb:greaterThan", 2..=2, Test(|a| ordered(a, Ordering::is_gt))).on_numbers(Order(Ordering::is_gt)),
    entry("swrlb:greaterThanOrEqual", 2..=2, Test(|a| ordered(a, Ordering::is_ge))).on_numbers(Order(Ordering::is_ge)),

    entry("swrlb:add", 2..=MANY, Invertible(math::add, math::missing_term)).on_numbers(Arithmetic(Operator::Add)),
    entry("swrlb:subtract", 3..=3, Invertible(math::subtract, math::missing_in_difference)).on_numbers(Arithmetic(Operator::Subtract)),
    entry("swrlb:multiply", 2..=MANY, Invertible(math::multiply, math::missing_factor)).on_numbers(Arithmetic(Operator::Multiply)),
    function("swrlb:divide", 3..=3, math::divide).on_numbers(Arithmetic(Operator::Divide)),
    function("swrlb:integerDivide", 3..=3, math::integer_divide),
    function("swrlb:mod", 3..=3, math::remainder),
    function("swrlb:pow", 3..=3, math::pow),
    entry("swrlb:unaryPlus", 2..=2, Invertible(math::add, math::missing_term)),
    entry("swrlb:unaryMinus", 2..=2, Invertible(math::negate, |r, _, _| Ok(vec![math::negate(&[r])?]))),
    entry("swrlb:abs", 2..=2, Invertible(math::abs, |r, _, _| math::with_magnitude(r))),
    function("swrlb:ceiling", 2..=2, |a| math::round(a, Rounding::Ceiling)),
    function("swrlb:floor", 2..=2, |a| math::round(a, Rounding::Floor)),
    function("swrlb:round", 2..=3, |a| math::round(a, Rounding::HalfCeiling)),
    function("swrlb:roundHalfToEven", 2..=3, |a| math::round(a, Rounding::HalfEven)),
    entry("swrlb:sin", 2..=2, Real(f64::sin)),
    entry("swrlb:cos", 2..=2, Real(f64::cos)),
    entry("swrlb:tan", 2..=2, Real(f64::tan)),
    entry("swrlb:booleanNot", 2..=2, Invertible(math::not, |r, _, _| Ok(vec![math::not(&[r])?]))),

    entry("swrlb:stringEqualIgnoreCase", 2..=2, Test(|a| strings::test_folded(a, |x, y| x == y))),
    function("swrlb:stringConcat", 2..=MANY, strings::concat),
    function("swrlb:substring", 3..=4, strings::substring),
    function("swrlb:stringLength", 2..=2, strings::length),
    function("swrlb:normalizeSpace", 2..=2, strings::normalize_space),
    function("swrlb:upperCase", 2..=2, |a| strings::map(a, str::to_uppercase)),
    function("swrlb:lowerCase", 2..=2, |a| strings::map(a, str::to_lowercase)),
    function("swrlb:translate", 4..=4, strings::translate),
    entry("swrlb:contains", 2..=2, Test(|a| strings::test(a, |x, y| x.contains(y)))),
    entry("swrlb:containsIgnoreCase", 2..=2, Test(|a| strings::test_folded(a, |x, y| x.contains(y)))),
    entry("swrlb:startsWith", 2..=2, Test(|a| strings::test(a, |x, y| x.starts_with(y)))),
    entry("swrlb:endsWith", 2..=2, Test(|a| strings::test(a, |x, y| x.ends_with(y)))),
    function("swrlb:substringBefore", 3..=3, |a| Ok(Value::text(strings::around(a)?.0))),
    function("swrlb:substringAfter", 3..=3, |a| Ok(Value::text(strings::around(a)?.1))),
    entry("swrlb:matches", 2..=3, Test(strings::matches)),
    function("swrlb:replace", 4..=5, strings::replace),
    entry("swrlb:tokenize", 3..=4, Choice(strings::tokenize)),

    entry("swrlb:yearMonthDuration", 3..=3, Composite(|a| temporal::span(a, YearMonth), |w, p| temporal::span_parts(w, p, YearMonth))),
    entry("swrlb:dayTimeDuration", 5..=5, Composite(|a| temporal::span(a, DayTime), |w, p| temporal::span_parts(w, p, DayTime))),
    entry("swrlb:dateTime", 7..=8, Composite(|a| temporal::moment(a, DateTime), |w, p| temporal::moment_parts(w, p, DateTime))),
    entry("swrlb:date", 4..=5, Composite(|a| temporal::moment(a, Date), |w, p| temporal::moment_parts(w, p, Date))),
    entry("swrlb:time", 4..=5, Composite(|a| temporal::moment(a, Time), |w, p| temporal::moment_parts(w, p, Time))),
    function("swrlb:addYearMonthDurations", 2..=MANY, |a| temporal::add_spans(a, YearMonth)),
    function("swrlb:subtractYearMonthDurations", 3..=3, |a| temporal::subtract_spans(a, YearMonth)),
    function("swrlb:addDayTimeDurations", 2..=MANY, |a| temporal::add_spans(a, DayTime)),
    function("swrlb:subtractDayTimeDurations", 3..=3, |a| temporal::subtract_spans(a, DayTime)),
    // The SWRL submission mixes singular and plural in these four names, so both are known.
    function("swrlb:multiplyYearMonthDuration", 3..=3, |a| temporal::multiply_span(a, YearMonth)),
    function("swrlb:multiplyYearMonthDurations", 3..=3, |a| temporal::multiply_span(a, YearMonth)),
    function("swrlb:divideYearMonthDuration", 3..=3, |a| temporal::divide_span(a, YearMonth)),
    function("swrlb:divideYearMonthDurations", 3..=3, |a| temporal::divide_span(a, YearMonth)),
    function("swrlb:multiplyDayTimeDuration", 3..=3, |a| temporal::multiply_span(a, DayTime)),
    function("swrlb:multiplyDayTimeDurations", 3..=3, |a| temporal::multiply_span(a, DayTime)),
    function("swrlb:divideDayTimeDuration", 3..=3, |a| temporal::divide_span(a, DayTime)),
    function("swrlb:divideDayTimeDurations", 3..=3, |a| temporal::divide_span(a, DayTime)),
    function("swrlb:subtractDates", 3..=3, |a| temporal::seconds_between(a, Date)),
    function("swrlb:subtractTimes", 3..=3, |a| temporal::seconds_between(a, Time)),
    function("swrlb:subtractDateTimesYieldingDayTimeDuration", 3..=3, |a| temporal::seconds_between(a, DateTime)),
    function("swrlb:subtractDateTimesYieldingYearMonthDuration", 3..=3, temporal::months_between),
    function("swrlb:addYearMonthDurationToDateTime", 3..=3, |a| temporal::shift(a, DateTime, YearMonth, Later)),
    function("swrlb:addDayTimeDurationToDateTime", 3..=3, |a| temporal::shift(a, DateTime, DayTime, Later)),
    function("swrlb:subtractYearMonthDurationFromDateTime", 3..=3, |a| temporal::shift(a, DateTime, YearMonth, Earlier)),
    function("swrlb:subtractDayTimeDurationFromDateTime", 3..=3, |a| temporal::shift(a, DateTime, DayTime, Earlier)),
    function("swrlb:addYearMonthDurationToDate", 3..=3, |a| temporal::shift(a, Date, YearMonth, Later)),
    function("swrlb:addDayTimeDurationToDate", 3..=3, |a| temporal::shift(a, Date, DayTime, Later)),
    function("swrlb:subtractYearMonthDurationFromDate", 3..=3, |a| temporal::shift(a, Date, YearMonth, Earlier)),
    function("swrlb:subtractDayTimeDurationFromDate", 3..=3, |a| temporal::shift(a, Date, DayTime, Earlier)),
    function("swrlb:addDayTimeDurationToTime", 3..=3, |a| temporal::shift(a, Time, DayTime, Later)),
    function("swrlb:subtractDayTimeDurationFromTime", 3..=3, |a| temporal::shift(a, Time, DayTime, Earlier)),

    function("swrlb:resolveURI", 3..=3, uris::resolve),
    entry("swrlb:anyURI", 7..=7, Composite(uris::build, uris::parts)),

    function("swrlb:listConcat", 2..=MANY, lists::concat).lists_from(0),
    function("swrlb:listIntersection", 3..=3, lists::intersection).lists_from(0),
    function("swrlb:listSubtraction", 3..=3, lists::subtraction).lists_from(0),
    entry("swrlb:member", 2..=2, Choice(lists::members)).lists_from(1),
    function("swrlb:length", 2..=2, lists::length).lists_from(1),
    entry("swrlb:first", 2..=2, Choice(lists::first)).lists_from(1),
    entry("swrlb:rest", 2..=2, Choice(lists::rest)).lists_from(0),
    entry("swrlb:sublist", 2..=2, Test(lists::has_sublist)).lists_from(0),
    function("swrlb:empty", 1..=1, |_| Ok(Value::List(Vec::new()))).lists_from(0),

    entry("swrlm:eval", 2..=MANY, Eval),
    entry("swrlm:sqrt", 2..=2, Real(f64::sqrt)),
    entry("swrlm:cbrt", 2..=2, Real(f64::cbrt)),
    entry("swrlm:exp", 2..=2, Real(f64::exp)),
    // SWRLAPI's `swrlm:log` is the natural logarithm, though `log` inside `swrlm:eval` is not.
    entry("swrlm:log", 2..=2, Real(f64::ln)),
    entry("swrlm:ln", 2..=2, Real(f64::ln)),
    entry("swrlm:log10", 2..=2, Real(f64::log10)),
    entry("swrlm:log2", 2..=2, Real(f64::log2)),
    entry("swrlm:sin", 2..=2, Real(f64::sin)),
    entry("swrlm:cos", 2..=2, Real(f64::cos)),
    entry("swrlm:tan", 2..=2, Real(f64::tan)),
    entry("swrlm:asin", 2..=2, Real(f64::asin)),
    entry("swrlm:acos", 2..=2, Real(f64::acos)),
    entry("swrlm:atan", 2..=2, Real(f64::atan)),
    function("swrlm:atan2", 3..=3, math::atan2),
    entry("swrlm:sinh", 2..=2, Real(f64::sinh)),
    entry("swrlm:cosh", 2..=2, Real(f64::cosh)),
    entry("swrlm:tanh", 2..=2, Real(f64::tanh)),
    entry("swrlm:asinh", 2..=2, Real(f64::asinh)),
    entry("swrlm:acosh", 2..=2, Real(f64::acosh)),
    entry("swrlm:atanh", 2..=2, Real(f64::atanh)),
    entry("swrlm:radians", 2..=2, Real(f64::to_radians)),
    entry("swrlm:degrees", 2..=2, Real(f64::to_degrees)),
];

/// The function of one double that `swrlm:` has under this local name.
pub fn real_function(local: &str) -> Option<fn(f64) -> f64> {
    CATALOGUE.iter().find_map(|entry| match entry.form {
        Real(function) if entry.name.strip_prefix("swrlm:") == Some(local) => Some(function),
        _ => None,
    })
}
