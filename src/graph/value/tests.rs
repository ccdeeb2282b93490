//! Expected values come from XSD 1.1 part 2, the OWL 2 structural specification (section 4)
//! and the examples of XPath's Functions and Operators.

use bigdecimal::BigDecimal;

use super::*;

fn iri(name: &str) -> String {
    let known = KNOWN_DATATYPES.iter().find(|iri| iri.ends_with(&format!("#{name}")));
    known.map_or_else(|| format!("http://example.org/{name}"), |iri| (*iri).to_owned())
}

fn parse(short: &str) -> Result<Value, IllTyped> {
    if let Some((lexical, name)) = short.rsplit_once("^^") {
        return Value::parse(lexical, &iri(name), None);
    }
    if let Some((content, tag)) = short.strip_prefix('\'').and_then(|rest| rest.rsplit_once('\'')) {
        return Ok(match tag.strip_prefix('@') {
            Some(tag) => Value::parse(content, &iri("langString"), Some(tag))?,
            None => Value::text(content),
        });
    }
    let name = match short {
        "true" | "false" => "boolean",
        _ if short.contains(['e', 'E', 'N']) => "double",
        _ if short.contains('.') => "decimal",
        _ => "integer",
    };
    Value::parse(short, &iri(name), None)
}

/// A value in short: a Turtle number or boolean, `'text'`, `'text'@en` or `lexical^^localName`.
pub(crate) fn value(short: &str) -> Value {
    parse(short).unwrap_or_else(|_| panic!("{short} is ill-typed"))
}

fn reread(literal: &Spelling) -> Value {
    Value::parse(&literal.lexical, &literal.datatype, literal.language.as_deref())
        .unwrap_or_else(|_| panic!("{literal:?} is ill-typed"))
}

/// Values within a line are equal, and values of different lines are not.
const EQUALITY_CLASSES: &str = "
    1 | +01 | 1.0 | 1e0 | 1^^float | 1^^byte | 3/3^^rational | \t1 ^^int
    0 | -0.0 | 0e0 | -0e0 | -0^^float | .0
    0.1 | 0.1e0 | 0.1^^float | 1/10^^rational
    0.10000000000000001
    0.30000000000000004 | 0.30000000000000004e0
    1/3^^rational | 2/6^^rational
    -1/3^^rational | -3/9^^rational
    0.333333333333333333
    9007199254740992 | 9007199254740993e0
    9007199254740993
    1000000000000000000000000000000 | 1e30 | 1e30^^float
    -9223372036854775808 | -9223372036854775808.0
    0.0000000000000000000001 | 1e-22
    INF | +INF^^float
    -INF | -INF^^float
    true | 1^^boolean
    '1'
    'a' | a^^token | a^^NCName | a@^^PlainLiteral | a^^anyURI
    'a'@en | 'a'@EN | a@En^^PlainLiteral
    2002-04-02T12:00:00-01:00^^dateTime | 2002-04-02T17:00:00.0+04:00^^dateTimeStamp
    1999-12-31T24:00:00^^dateTime | 2000-01-01T00:00:00^^dateTime
    2000-01-01T00:00:00Z^^dateTime
    -0044-03-15T11:59:59.5Z^^dateTime | -0044-03-15T12:59:59.5+01:00^^dateTime
    2004-12-25Z^^date | 2004-12-25+00:00^^date
    2004-12-25+07:00^^date
    2004-12-25-05:00^^date
    2004-12-25-12:00^^date | 2004-12-26+12:00^^date
    08:00:00+09:00^^time | 09:00:00+10:00^^time
    17:00:00-06:00^^time | 23:00:00Z^^time
    22:00:00-06:00^^time | 23:00:00-05:00^^time
    21:30:00+10:30^^time | 06:00:00-05:00^^time
    24:00:00+02:00^^time | 00:00:00+02:00^^time
    --12-25-14:00^^gMonthDay | --12-26+10:00^^gMonthDay
    --02-29^^gMonthDay
    ---25-14:00^^gDay | ---26+10:00^^gDay
    ---31-14:00^^gDay
    --12-14:00^^gMonth
    2005-12:00^^gYear
    2005+12:00^^gYear
    1986-02^^gYearMonth
    P1Y^^duration | P12M^^yearMonthDuration
    P365D^^duration
    PT24H^^duration | P1D^^dayTimeDuration
    P0Y^^yearMonthDuration | PT0S^^dayTimeDuration | -P0D^^duration
    P400Y^^duration
    P146097D^^duration
    -P1Y2M3DT4.5S^^duration
    0fb7^^hexBinary | 0FB7^^hexBinary
    D7c=^^base64Binary | D7 c=^^base64Binary
    <a y='&#49;' x='2'/>^^XMLLiteral | <a x=\"2\" y=\"1\"></a>^^XMLLiteral
    1^^unknown
    01^^unknown";

fn classified() -> Vec<(usize, Value)> {
    let lines = EQUALITY_CLASSES.trim().lines().enumerate();
    lines.flat_map(|(class, line)| line.trim().split(" | ").map(move |short| (class, value(short)))).collect()
}

#[test]
fn equality_order_identity_and_keys_agree() {
    let values = classified();
    for (a_class, a) in &values {
        for (b_class, b) in &values {
            let equal = a_class == b_class;
            assert_eq!(a.equals(b), equal, "{a:?} {b:?}");
            assert_eq!(a.key() == b.key(), equal, "{a:?} {b:?}");
            assert_eq!(a.compare(b), b.compare(a).map(Ordering::reverse), "{a:?} {b:?}");
            assert!(a.compare(b).is_none_or(|order| order.is_eq() == equal), "{a:?} {b:?}");
            assert!(equal || !a.same_value(b), "{a:?} {b:?}");
        }
    }
}

#[test]
fn spellings_and_keys_read_back() {
    for (_, value) in classified() {
        assert!(reread(&value.spelling().unwrap()).same_value(&value), "{value:?}");
        let key = value.key().unwrap();
        assert!(reread(&key).equals(&value), "{value:?}");
        assert_eq!(reread(&key).key(), Some(key));
    }
}

#[test]
fn literals_are_canonical() {
    let short = |literal: Option<Spelling>| {
        let literal = literal.unwrap();
        format!("{}^^{}", literal.lexical, literal.datatype.rsplit('#').next().unwrap())
    };
    for (input, spelling, key) in [
        ("+042^^byte", "42^^integer", "42^^integer"),
        ("-.50", "-0.5^^decimal", "-0.5^^decimal"),
        ("12.0", "12^^decimal", "12^^integer"),
        ("100e0", "1.0E2^^double", "100^^integer"),
        ("1.5e-7^^float", "1.5E-7^^float", "0.00000015^^decimal"),
        ("NaN^^float", "NaN^^float", "NaN^^double"),
        ("P14M^^yearMonthDuration", "P1Y2M^^yearMonthDuration", "P1Y2M^^duration"),
        (
            "2000-01-01T00:30:00+01:00^^dateTime",
            "2000-01-01T00:30:00+01:00^^dateTime",
            "1999-12-31T23:30:00Z^^dateTime",
        ),
    ] {
        assert_eq!(short(value(input).spelling()), spelling);
        assert_eq!(short(value(input).key()), key);
    }
}

#[test]
fn malformed_literals_are_ill_typed() {
    let cases = "^^integer | 1.0^^integer | 1_0^^integer | --1^^integer | .^^decimal | 1e1^^decimal
        1.2.0^^decimal | 128^^byte | -1^^unsignedLong | 18446744073709551616^^unsignedLong
        0^^positiveInteger | inf^^double | nan^^double | Infinity^^float | 1e^^double | 1e309
        1e-400 | 1e39^^float | 1/0^^rational | 1/-2^^rational | 1^^real | TRUE^^boolean
        a  b^^token | a\tb^^normalizedString | en-^^language | 1a^^Name | a:b^^NCName
        a b^^NMTOKEN | a^^PlainLiteral | a@1^^PlainLiteral | a^^langString | :a^^anyURI
        abc^^hexBinary | D7d=^^base64Binary | D7c^^base64Binary | <a>^^XMLLiteral
        <a></b>^^XMLLiteral | a&b^^XMLLiteral | 2001-02-29^^date | 2001-01-01^^dateTime
        2001-01-01T00:00:00^^dateTimeStamp | 2001-01-01T00:00:00^^date | 24:00:01^^time
        12:00:00+15:00^^time | --02-30^^gMonthDay | 99^^gYear | é:00^^gYear | P^^duration
        P1YT^^duration | P-1Y^^duration | P1S^^duration | P0D^^yearMonthDuration
        P0M^^dayTimeDuration";
    for short in cases.lines().flat_map(|line| line.trim().split(" | ")) {
        assert!(parse(short).is_err(), "{short}");
    }
}

#[test]
fn dates_beyond_the_computable_are_opaque_not_wrong() {
    for short in [
        "12345678901234567890-01-01^^date",
        "00:00:00.1234567890123456789012^^time",
        "P99999999999999999999Y^^duration",
    ] {
        assert!(matches!(value(short), Value::Opaque(_)), "{short}");
    }
}

#[test]
fn identity_is_stricter_than_equality() {
    for (a, b, same, different) in [
        ("1", "1.0", true, false),
        ("NaN", "NaN", true, false),
        ("1.0", "1e0", false, true),
        ("1^^float", "1e0", false, true),
        ("0e0", "-0e0", false, true),
        ("'a'", "a^^anyURI", false, true),
        ("1956-06-25T04:00:00-05:00^^dateTime", "1956-06-25T10:00:00+01:00^^dateTime", false, true),
        ("1^^unknown", "2^^unknown", false, false),
        ("1^^unknown", "1", false, false),
    ] {
        assert_eq!(value(a).same_value(&value(b)), same, "{a} {b}");
        assert_eq!(value(a).different_value(&value(b)), different, "{a} {b}");
    }
    assert!(!value("NaN").equals(&value("NaN")));
}

#[test]
fn order_is_partial() {
    let huge = format!("1{}", "0".repeat(400));
    let numbers = ["-INF", "-1/3^^rational", "0", "0.333333333333333333", "1/3^^rational"];
    let numbers = [&numbers[..], &["0.4^^float", "0.5e0", "1e308", &huge, "INF^^float"]].concat();
    let spans = ["P27D^^duration", "P1M^^duration", "P32D^^duration", "P1M999999999999D^^duration"];
    for ascending in [&numbers[..], &spans, &["'B'", "'a'", "'é'"], &["false", "true"]] {
        for (index, a) in ascending.iter().enumerate() {
            for b in &ascending[index + 1..] {
                assert_eq!(value(a).compare(&value(b)), Some(Ordering::Less), "{a} {b}");
            }
        }
    }
    for (a, b) in [
        ("NaN", huge.as_str()),
        ("1", "'1'"),
        ("'a'@en", "'b'@de"),
        ("P1M^^duration", "P30D^^duration"),
        ("2000-01-01T12:00:00^^dateTime", "1999-12-31T23:00:00Z^^dateTime"),
    ] {
        assert_eq!(value(a).compare(&value(b)), None, "{a} {b}");
    }
}

#[test]
fn small_and_big_arithmetic_agree_with_bigdecimal() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = || {
        let units = random.i128(..) >> random.u32(50..128);
        let number = BigDecimal::new(units.into(), random.i64(0..22));
        (Exact::parse(&number.to_plain_string()).unwrap(), number)
    };
    for _ in 0..3000 {
        let ((a, big_a), (b, big_b)) = (draw(), draw());
        assert_eq!(a.to_string(), big_a.normalized().to_plain_string());
        assert_eq!(a.cmp(&b), big_a.cmp(&big_b));
        assert_eq!(a.plus(&b), (&big_a + &big_b).into());
        assert_eq!(a.minus(&b), (&big_a - &big_b).into());
        assert_eq!(a.times(&b), (&big_a * &big_b).into());
        assert_eq!(a.rounded(2, Rounding::HalfEven), big_a.round(2).into());
        if let Some((_, rest)) = a.whole_quotient(&b) {
            assert_eq!(rest, (&big_a % &big_b).into());
            assert_eq!(a.times(&b).divided_by(&b), Some(a));
        }
    }
}

fn datatype(name: &str) -> DataRange {
    DataRange::Datatype(iri(name))
}

fn restricted(base: &str, facet: &str, limit: &str) -> DataRange {
    let namespace = match facet {
        "langRange" => "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        _ => "http://www.w3.org/2001/XMLSchema#",
    };
    let facet = Facet::new(&format!("{namespace}{facet}"), value(limit)).unwrap();
    DataRange::Restriction(Box::new(datatype(base)), vec![facet])
}

#[test]
fn ranges_go_by_value_space() {
    let (yes, no) = (Some(true), Some(false));
    let unknown_or_integer = DataRange::Union(vec![datatype("unknown"), datatype("integer")]);
    let unknown_and_integer = DataRange::Intersection(vec![datatype("unknown"), datatype("int")]);
    for (range, short, expected) in [
        (datatype("byte"), "12.0", yes),
        (datatype("integer"), "1.5", no),
        (datatype("decimal"), "1e0", no),
        (datatype("decimal"), "1/3^^rational", no),
        (datatype("real"), "1/3^^rational", yes),
        (datatype("NCName"), "'a'", yes),
        (datatype("string"), "'a'@en", no),
        (datatype("dayTimeDuration"), "P1D^^duration", yes),
        (datatype("Literal"), "1^^unknown", yes),
        (datatype("integer"), "1^^unknown", None),
        (restricted("integer", "minInclusive", "18"), "18", yes),
        (restricted("integer", "minExclusive", "18"), "18", no),
        (restricted("integer", "maxInclusive", "18"), "'a'", no),
        (restricted("double", "maxExclusive", "1e0"), "NaN", no),
        (restricted("string", "length", "2"), "'é😀'", yes),
        (restricted("base64Binary", "maxLength", "2"), "D7c=^^base64Binary", yes),
        (restricted("hexBinary", "minLength", "3"), "0FB7^^hexBinary", no),
        (restricted("decimal", "fractionDigits", "1"), "1.50", yes),
        (restricted("decimal", "totalDigits", "2"), "100", no),
        (restricted("string", "pattern", "'a|b'"), "'ab'", no),
        (restricted("string", "pattern", r"'$\d[^a-z-[0-9]]'"), "'$1X'", yes),
        (restricted("string", "pattern", r"'$\d[^a-z-[0-9]]'"), "'$12'", no),
        (restricted("PlainLiteral", "langRange", "'de'"), "'a'@de-CH", yes),
        (restricted("PlainLiteral", "langRange", "'de'"), "'a'@del", no),
        (DataRange::OneOf(vec![value("1")]), "1.0", yes),
        (DataRange::OneOf(vec![value("1")]), "1e0", no),
        (DataRange::Complement(Box::new(datatype("integer"))), "'a'", yes),
        (unknown_or_integer.clone(), "1", yes),
        (unknown_or_integer, "'a'", None),
        (unknown_and_integer, "'a'", no),
    ] {
        assert_eq!(range.contains(&value(short)), expected, "{short} in {range:?}");
    }
    assert_eq!(datatype("Literal").contains(&Value::Individual(1)), None);
    assert!(is_known_datatype(&iri("gDay")) && !is_known_datatype(&iri("unknown")));
}

#[test]
fn bad_facets_say_why() {
    for (facet, limit, cause) in [
        ("length", "-1", "not the number -1"),
        ("minInclusive", "'5'", "not the text \"5\""),
        ("pattern", "'a)(b'", "unopened group"),
        ("colour", "1", "not a known facet"),
    ] {
        let facet = format!("http://www.w3.org/2001/XMLSchema#{facet}");
        let message = Facet::new(&facet, value(limit)).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_order_for_sorting_is_total_and_agrees_with_every_comparison() {
    let values = [
        "2026-01-01T10:00:00+05:00^^dateTime",
        "2026-01-01T06:00:00Z^^dateTime",
        "2026-01-01T08:00:00^^dateTime",
        "2026-01-01^^date",
        "-0044^^gYear",
        "P1M^^duration",
        "P27D^^duration",
        "P30D^^duration",
        "P100D^^duration",
        "P2M^^duration",
        "-P1D^^duration",
        "NaN",
        "-INF",
        "10",
        "9.5",
        "true",
        "false",
        "'b'",
        "'a'@en",
        "0A^^hexBinary",
    ]
    .map(value);
    let mut sorted = values.to_vec();
    sorted.sort_by(Value::sort_order);
    for (at, a) in sorted.iter().enumerate() {
        for b in &sorted[at + 1..] {
            assert!(a.sort_order(b).is_lt() && b.sort_order(a).is_gt(), "{a} and {b}");
            assert!(a.compare(b).is_none_or(Ordering::is_lt), "{a} and {b}");
        }
    }
}
