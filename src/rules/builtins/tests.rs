//! Expected values are the examples of XPath's Functions and Operators and of RFC 3986 where
//! those have one, and otherwise follow from the definitions in section 8 of the SWRL submission.

use super::*;
use crate::graph::value::tests::value;

fn builtin(name: &str) -> Builtin {
    let (namespace, local) = match name.strip_prefix("m:") {
        Some(local) => (NAMESPACES[1].1, local),
        None => (NAMESPACES[0].1, name),
    };
    Builtin::from_iri(&format!("{namespace}{local}")).unwrap_or_else(|| panic!("no {name}"))
}

/// Adds to the short form of values: `#1` is an individual, and `[1,2]` a list.
fn term(short: &str) -> Value {
    if let Some(members) = short.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        return Value::List(members.split_terminator(',').map(term).collect());
    }
    if let Some(id) = short.strip_prefix('#') {
        return Value::Individual(id.parse().unwrap());
    }
    let short = short.replace("^^ym", "^^yearMonthDuration").replace("^^dt", "^^dayTimeDuration");
    value(&short.replace('␣', " ").replace('⏎', "\n"))
}

fn solutions(builtin: Builtin, args: &[Option<Value>]) -> Outcome<Vec<Vec<Value>>> {
    let mut found = Vec::new();
    builtin.solve(args, &[], &mut |solution| found.push(solution.to_vec()))?;
    Ok(found)
}

fn assert_solution_holds(builtin: Builtin, args: &[Option<Value>], solution: &[Value]) {
    let mut found = solution.iter().cloned();
    let filled: Vec<_> = args.iter().map(|arg| arg.clone().or_else(|| found.next())).collect();
    let tested = solutions(builtin, &filled).map(|found| found.len());
    assert_eq!(tested, Ok(1), "{builtin:?} {filled:?}");
}

/// Each line is `name arguments => outcome`, with `?` for an unknown. The outcome is `yes`, `no`,
/// `! words of the fault`, or the solutions between semicolons. Types must match too.
fn check(cases: &str) {
    for case in cases.trim().lines().map(str::trim) {
        let (call, expected) = case.split_once(" => ").unwrap();
        let mut words = call.split(' ');
        let builtin = builtin(words.next().unwrap());
        let args: Vec<_> = words.map(|word| (word != "?").then(|| term(word))).collect();
        let found = solutions(builtin, &args);
        if let Some(cause) = expected.strip_prefix("! ") {
            assert!(matches!(&found, Err(Fault(said)) if said.contains(cause)), "{case}: {found:?}");
            continue;
        }
        let expected: Vec<Vec<Value>> = match expected {
            "yes" => vec![Vec::new()],
            "no" => Vec::new(),
            _ => expected.split("; ").map(|one| one.split(' ').map(term).collect()).collect(),
        };
        let found = found.unwrap_or_else(|fault| panic!("{case}: {fault}"));
        assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{case}");
        for solution in found {
            assert_solution_holds(builtin, &args, &solution);
        }
    }
}

#[test]
fn comparisons() {
    check(
        "equal 1 1.0e0 => yes
        equal 1 '1' => no
        equal #1 #1 => yes
        equal ? #2 => #2
        equal 2.5 ? => 2.5
        equal ? ? => ! too few
        notEqual #1 #2 => yes
        notEqual NaN NaN => yes
        lessThan 1 1.5^^float => yes
        lessThan 1 1.0 => no
        lessThanOrEqual 0.1^^float 0.1 => yes
        greaterThan NaN 1 => no
        greaterThanOrEqual 'b' 'a' => yes
        lessThan 1 '2' => ! no order between the number 1 and the text \"2\"
        lessThan #1 #2 => ! no order
        lessThan 1 => ! takes 2 arguments, not 1
        booleanNot ? true => false
        booleanNot true ? => false",
    );
}

#[test]
fn arithmetic() {
    check(
        "add ? 1 2 3 => 6
        add ? 9223372036854775807 1 => 9223372036854775808
        add ? 0.1 0.2 => 0.3
        add ? 0.1e0 0.2 => 0.30000000000000004e0
        add ? 1 '2' => ! a number is needed, not the text \"2\"
        add 5 1 ? 1.5 => 2.5
        subtract ? 10.3 10.1 => 0.2
        subtract 2 ? 3 => 5
        subtract 2 3 ? => 1
        subtract ? INF INF => ! not a real number
        multiply ? 2^^float 12 => 24^^float
        multiply ? 1e308 10 => ! too large
        multiply 6 2 ? => 3
        multiply 3 ? 2 => 1.5
        multiply 1 0 ? => no
        multiply 0 0 ? => ! every number
        multiply 10 3 ? => ! the nearest is 3.333333333333333333
        divide ? 6 3 => 2.0
        divide ? 5.0 3.0 => 1.666666666666666667
        divide ? -200 3 => -66.666666666666666667
        divide ? 2 3000 => 0.000666666666666666667
        divide ? 1 1073741824 => 0.000000000931322574615478515625
        divide ? 1 0 => ! 1 / 0 is a division by zero
        divide ? 1e0 0 => ! division by zero
        integerDivide ? -3 2 => -1
        integerDivide ? -3.5 3 => -1
        integerDivide ? 3.1e1 6 => 5
        mod ? 6 -2 => 0
        mod ? -7 2 => -1
        mod ? 4.5 1.2 => 0.9
        mod ? 1.23e2 0.6e1 => 3e0
        pow ? 2 100 => 1267650600228229401496703205376
        pow ? 2 -3 => 0.125
        pow ? 1.1 2 => 1.21
        pow ? 16 0.5 => 4e0
        pow ? -1 999999999999999999 => -1
        pow ? 0 0 => 1
        pow ? 0 -1 => ! division by zero
        pow ? -2.5 0.5 => ! not a real number
        pow ? 10 999999999999 => ! too large
        pow ? 0.1 999999999999 => ! too large
        unaryPlus ? -1 => -1
        unaryMinus ? 0e0 => -0e0
        unaryMinus 2 ? => -2
        abs ? -10.5 => 10.5
        abs 2 ? => -2; 2
        abs -2 ? => no",
    );
}

#[test]
fn rounding() {
    check(
        "ceiling ? -10.5 => -10.0
        floor ? -10.5 => -11.0
        floor ? 2.3e0 => 2e0
        ceiling ? 0.00000000000000000000001 => 1.0
        round ? 2.5 => 3.0
        round ? 2.4999 => 2.0
        round ? -2.5 => -2.0
        round ? -2.5e0 => -2e0
        round ? -0.5e0 => -0e0
        round ? -20000000000000000000.5 => -20000000000000000000.0
        round ? 1.125 2 => 1.13
        round ? 1.7e308 -308 => ! too large
        round ? NaN => ! not a real number
        round ? 8452 -2 => 8500
        round ? 35.425e0 2 => 35.42e0
        roundHalfToEven ? 0.5 => 0.0
        roundHalfToEven ? 1.5 => 2.0
        roundHalfToEven ? 2.5 => 2.0
        roundHalfToEven ? 3.567812e+3 2 => 3567.81e0
        roundHalfToEven ? 4.7564e-3 2 => 0e0
        roundHalfToEven ? 35612.25 -2 => 35600.0
        roundHalfToEven ? 150.015^^float 2 => 150.01^^float
        roundHalfToEven ? 5 -999999999999 => 0",
    );
}

#[test]
fn real_functions() {
    check(
        "cos ? 0 => 1e0
        m:sqrt ? 2 => 1.4142135623730951e0
        m:sqrt 3 9 => yes
        m:sqrt ? -1 => ! no finite result for the number -1
        m:cbrt ? -8 => -2e0
        m:log ? 2 => 0.6931471805599453e0
        m:log ? 0 => ! no finite result
        m:log10 ? 1000 => 3e0
        m:atan2 ? 1 0 => 1.5707963267948966e0
        m:acos ? -1 => 3.141592653589793e0
        m:radians ? 180 => 3.141592653589793e0
        m:eval ? '1+2*3^2' => 19e0
        m:eval ? '-2^2+2^3^2-2^-1' => 507.5e0
        m:eval ? '8/4/2-1-1' => -1e0
        m:eval ? 'log(100)+ln(e)+2(1.5e1)' => 33e0
        m:eval ? 'if(1<2&&!0,3,sqrt(-1))' => 3e0
        m:eval ? 'sqrt(-1)<1' => ! no finite result
        m:eval ? '1/0' => ! no finite result
        m:eval ? '(1' => ! ends too early
        m:eval ? '1␣2' => ! unexpected \"2\"
        m:eval ? 'x' => ! uses x
        m:eval ? 'sqrt(1,2)' => ! no function of 2
        m:eval ? 'b-a' 1 2 => ! names of the variables",
    );
    check(&format!("m:eval ? '{}1' => ! nested too deeply", "(-".repeat(50_000)));
}

#[test]
fn eval_finds_its_operands_by_name() {
    let args = [None, Some(term("'e - 2a'")), Some(term("1")), Some(term("5"))];
    let names = ["r", "", "?a", "urn:swrl:var#e"].map(String::from);
    let mut found = Vec::new();
    builtin("m:eval").solve(&args, &names, &mut |r| found.push(r[0].to_f64())).unwrap();
    assert_eq!(found, [Some(3.0)]);
}

#[test]
fn strings() {
    check(
        r"stringConcat ? 'M' 8 'x' 1.25e0 => 'M8x1.25'
        stringConcat ? 'a' #1 => ! a literal is needed
        stringEqualIgnoreCase 'Straße' 'STRASSE' => yes
        containsIgnoreCase 'Hex␣Bolt'@en 'bolt' => yes
        contains 'tattoo' 'ttt' => no
        contains 1 '1' => ! text is needed
        startsWith 'tattoo' 'tat' => yes
        endsWith 'tattoo' 'atto' => no
        substring ? 'metadata' 4 3 => 'ada'
        substring ? 'ø12345' 2 => '12345'
        substring ? '12345' 1.5 2.6 => '234'
        substring ? '12345' 0 3 => '12'
        substring ? '12345' -3 5 => '1'
        substring ? '12345' 1 NaN => ''
        substring ? '12345' -42 INF => '12345'
        substring ? '12345' -INF INF => ''
        stringLength ? 'ø😀' => 2
        normalizeSpace ? '␣a⏎␣b␣' => 'a␣b'
        upperCase ? 'abCd0' => 'ABCD0'
        lowerCase ? 'ABc!D' => 'abc!d'
        translate ? '--aaa--' 'abc-' 'ABC' => 'AAA'
        translate ? 'ab' 'aab' 'xyz' => 'xz'
        substringBefore ? 'tattoo' 'attoo' => 't'
        substringAfter ? 'tattoo' 'tat' => 'too'
        substringAfter ? 'tattoo' '' => 'tattoo'
        substringAfter ? 'tattoo' 'x' => ''",
    );
    let long = "a".repeat(2000);
    check(&format!("replace ? '{long}' 'a' '{long}' => ! too large"));
}

#[test]
fn patterns() {
    check(
        r"matches 'abracadabra' '^a.*a$' => yes
        matches 'abracadabra' '^bra' => no
        matches 'a⏎b' 'a.b' => no
        matches 'a⏎b' 'a.b' 's' => yes
        matches 'a⏎b' '^b$' 'm' => yes
        matches 'AB' 'a␣b' 'ix' => yes
        matches 'a␣b' 'a[␣]b' 'x' => yes
        matches 'ab' '.' 'q' => no
        matches 'e' '[a-z-[aeiou]]' => no
        matches '&' '[a&&b]' => yes
        matches '_' '\w' => no
        matches 'x:y-1' '^\i\c*$' => yes
        matches 'é' '^\P{IsBasicLatin}$' => yes
        matches 'É' '[\p{Lu}\s]' => yes
        matches 'a' '(' => ! unclosed group
        matches 'aa' '(a)\1' => ! backreferences are not supported
        matches 'a' 'a' 'g' => ! not a pattern flag
        replace ? 'abracadabra' 'a.*?a' '*' => '*c*bra'
        replace ? 'abracadabra' 'a(.)' 'a$1$1' => 'abbraccaddabbra'
        replace ? 'abracadabra' '.*?' '$1' => ! matches empty text
        replace ? 'darted' '^(.*?)d(.*)$' '$1c$2' => 'carted'
        replace ? 'abcd' '(ab)|(a)' '[1=$1][2=$2]' => '[1=ab][2=]cd'
        replace ? 'a' '(a)' '$12\$\\' => 'a2$\'
        replace ? 'a' 'a' '$' => ! stray
        replace ? 'a/b' '/' '$' 'q' => 'a$b'
        tokenize ? '1,15,,1,' ',' => '1'; '15'; ''
        tokenize ? '' ',' => no
        tokenize 'b' 'aXb' 'x' 'i' => yes",
    );
}

#[test]
fn dates_and_durations_come_apart() {
    check(
        "date ? 2003 3 13 => 2003-03-13^^date
        date ? -44 3 15 '+01:00' => -0044-03-15+01:00^^date
        date ? 2003 2 29 => ! there is no date 2003-02-29
        date ? 2003 2 1 'CET' => ! a time zone
        date 2002-02-02Z^^date ? ? ? => 2002 2 2
        date 2002-02-02Z^^date ? 2 ? '+00:00' => 2002 2
        date 2002-02-02Z^^date ? 3 ? => no
        date 2001-01-01^^date ? ? ? ? => 2001 1 1 ''
        time ? 0 1 3.1 -PT5H^^dt => 00:01:03.1-05:00^^time
        dateTime 1999-05-31T13:20:00.5-05:00^^dateTime ? ? ? ? ? ? ? => 1999 5 31 13 20 0.5 '-05:00'
        yearMonthDuration P1Y24M^^duration 1 24 => yes
        yearMonthDuration P20Y15M^^ym ? ? => 21 3
        yearMonthDuration -P15M^^ym ? ? => -1 -3
        yearMonthDuration P3Y^^ym 0 ? => 36
        yearMonthDuration P15M^^ym ? 0 => no
        dayTimeDuration ? 1 3 10 59 => P1DT3H10M59S^^dt
        dayTimeDuration P3DT55H12.5S^^dt ? ? ? ? => 5 7 0 12.5",
    );
}

#[test]
fn date_arithmetic() {
    check(
        "addYearMonthDurations ? P2Y11M^^ym P3Y3M^^ym => P6Y2M^^ym
        addYearMonthDurations ? P1Y^^ym P1D^^dt => ! a duration in years and months is needed
        subtractYearMonthDurations ? P2Y11M^^ym P3Y3M^^ym => -P4M^^ym
        multiplyYearMonthDuration ? P2Y11M^^ym 2.3 => P6Y9M^^ym
        divideYearMonthDurations ? P2Y11M^^ym 1.5 => P1Y11M^^ym
        divideYearMonthDuration ? P3Y4M^^ym -P1Y4M^^ym => -2.5
        addDayTimeDurations ? P2DT12H5M^^dt P5DT12H^^dt => P8DT5M^^dt
        subtractDayTimeDurations ? P2DT12H^^dt P1DT10H30M^^dt => P1DT1H30M^^dt
        multiplyDayTimeDurations ? PT2H10M^^dt 2.1 => PT4H33M^^dt
        multiplyDayTimeDurations ? P1D^^dt 1e300 => ! too large
        divideDayTimeDuration ? P1DT2H30M10.5S^^dt 1.5 => PT17H40M7S^^dt
        divideDayTimeDuration ? P1D^^dt 0 => ! division by zero
        subtractDates ? 2000-10-30^^date 1999-11-28^^date => P337D^^dt
        subtractDates ? 2000-10-15-05:00^^date 2000-10-10+02:00^^date => P5DT7H^^dt
        subtractDates ? 2000-10-30^^date 1999-11-28Z^^date => ! has a time zone
        subtractTimes ? 17:00:00-06:00^^time 08:00:00+09:00^^time => P1D^^dt
        subtractTimes ? 24:00:00^^time 23:59:59^^time => -PT23H59M59S^^dt
        addYearMonthDurationToDate ? 2000-10-30^^date P1Y2M^^ym => 2001-12-30^^date
        addDayTimeDurationToDate ? 2004-10-30Z^^date P2DT2H30M^^dt => 2004-11-01Z^^date
        subtractYearMonthDurationFromDate ? 2000-02-29Z^^date P1Y^^ym => 1999-02-28Z^^date
        subtractDayTimeDurationFromDate ? 2000-10-30^^date P3DT1H15M^^dt => 2000-10-26^^date
        addDayTimeDurationToTime ? 23:12:00+03:00^^time P1DT3H15M^^dt => 02:27:00+03:00^^time
        subtractDayTimeDurationFromTime ? 11:12:00^^time P3DT1H15M^^dt => 09:57:00^^time",
    );
    let from = "? 2000-10-30T11:12:00^^dateTime";
    check(&format!(
        "addYearMonthDurationToDateTime {from} P1Y2M^^ym => 2001-12-30T11:12:00^^dateTime
        addDayTimeDurationToDateTime {from} P3DT1H15M^^dt => 2000-11-02T12:27:00^^dateTime
        subtractYearMonthDurationFromDateTime {from} P1Y2M^^ym => 1999-08-30T11:12:00^^dateTime
        subtractDayTimeDurationFromDateTime {from} P3DT1H15M^^dt => 2000-10-27T09:57:00^^dateTime
        subtractDateTimesYieldingDayTimeDuration {from} 1999-11-28T09:00:00^^dateTime => P337DT2H12M^^dt
        subtractDateTimesYieldingYearMonthDuration {from} 1999-11-28T09:00:00^^dateTime => P11M^^ym
        subtractDateTimesYieldingYearMonthDuration {from} 1999-10-30T12:00:00^^dateTime => P11M^^ym
        subtractDateTimesYieldingYearMonthDuration {from} 2001-10-30T11:00:00^^dateTime => -P11M^^ym"
    ));
}

#[test]
fn uris_and_lists() {
    check(
        "resolveURI ? '../g' 'http://a/b/c/d;p?q' => http://a/b/g^^anyURI
        resolveURI ? 'Pin' 'http://a/parts#' => http://a/parts#Pin^^anyURI
        resolveURI ? 'g' 'relative' => ! cannot be resolved
        anyURI ? 'http' 'a' 80 'b' 'c=1' 'd' => http://a:80/b?c=1#d^^anyURI
        anyURI ? 'urn' '' '' 'a:b' '' '' => urn:a:b^^anyURI
        anyURI 'foo://a:8042/b?c#d' ? ? ? ? ? ? => 'foo' 'a' '8042' '/b' 'c' 'd'
        anyURI 'ldap://[2001:db8::7]/c' ? ? ? ? '' '' => 'ldap' '[2001:db8::7]' '' '/c'
        anyURI 'http://a:80' 'http' ? 80 '' '' '' => 'a'
        listConcat ? [1] [] [#1,2] => [1,#1,2]
        listIntersection ? [1,2,#3] [#3,2.0] => [2,#3]
        listSubtraction ? [1,2,#3] [2e0] => [1,#3]
        member ? [1,#1,1] => 1; #1
        member 1.0 [1,1] => yes
        member 1 1 => ! a list is needed
        length ? [1,1] => 2
        first ? [1,2] => 1
        first ? [] => no
        rest ? [1,2] => [2]
        rest ? [] => no
        sublist [1,2,3] [2,3] => yes
        sublist [1,2,3] [1,3] => no
        sublist [] [] => yes
        empty [] => yes
        empty [1] => no",
    );
    assert!(!builtin("member").takes_list(0) && builtin("member").takes_list(1));
    assert!(!builtin("member").creates_values() && builtin("rest").creates_values());
}

#[test]
fn aggregates_ignore_order() {
    type Aggregate = fn(&[Value]) -> Outcome;
    for (aggregate, values, expected) in [
        (sum as Aggregate, "", "0"),
        (sum, "1 2 3", "6"),
        (sum, "1e16 1e0 -1e16", "1e0"),
        (sum, "0.1^^float 0.2", "0.3^^float"),
        (sum, "INF 1", "INF"),
        (sum, "P20Y^^ym P10M^^ym", "P250M^^ym"),
        (average, "3 4 5", "4.0"),
        (average, "1 1 2", "1.333333333333333333"),
        (average, "P20Y^^ym P10M^^ym", "P10Y5M^^ym"),
    ] {
        let mut values: Vec<_> = values.split_whitespace().map(term).collect();
        for _ in 0..3 {
            assert_eq!(aggregate(&values).unwrap().spelling(), term(expected).spelling());
            let step = values.len().min(1);
            values.rotate_left(step);
        }
    }
    assert!(average(&[]).is_err());
    assert!(sum(&[term("1"), term("'a'")]).is_err());
    assert!(sum(&[term("INF"), term("-INF")]).is_err());
}

#[test]
fn any_arguments_give_a_fault_or_solutions_that_hold() {
    let pools = [
        "0 1 -1 2 12 0.5 -2.5 1e308 1e-320 0.1^^float 3e38^^float INF 1/3^^rational \
         9223372036854775807 -9223372036854775808 0.0000000000000000000001",
        "'' 'a' 'é(' '$1' 'Z' '[a-' '\\' 'i' 'http://a/b#' 'a'@en true 1^^unknown",
        "2000-02-29^^date -5000000000000-01-01Z^^date 23:59:59.5Z^^time P0D^^dt -P1M^^ym \
         5000000000000-12-31T00:00:00^^dateTime 0001-01-31T00:00:00-14:00^^dateTime \
         P9223372036854775807M^^ym -P1900000000000000D^^dt P1M1D^^duration 2 -1",
        "[] [1] [1,#1,'a'] #1 1",
    ]
    .map(|pool| pool.split_whitespace().map(term).collect::<Vec<_>>());
    let mut random = fastrand::Rng::with_seed(2);
    for iri in Builtin::iris() {
        let builtin = Builtin::from_iri(&iri).unwrap();
        let least = *builtin.definition().arity.start();
        for _ in 0..600 {
            let pool = &pools[random.usize(..pools.len())];
            let mut args: Vec<_> = (0..least + random.usize(..2)).map(|_| random.choice(pool).cloned()).collect();
            let unknown = if random.bool() { 0 } else { random.usize(..args.len()) };
            args[unknown] = None;
            for solution in solutions(builtin, &args).unwrap_or_default() {
                assert_solution_holds(builtin, &args, &solution);
                for literal in solution.iter().filter_map(Value::spelling) {
                    let tag = literal.language.as_deref();
                    let reread = Value::parse(&literal.lexical, &literal.datatype, tag);
                    assert_eq!(reread.map(|value| value.spelling()), Ok(Some(literal)));
                }
            }
        }
    }
}

#[test]
fn every_builtin_is_documented() {
    let page = include_str!("../../../docs/built-ins.md");
    assert_eq!(Builtin::iris().count(), CATALOGUE.len());
    for iri in Builtin::iris() {
        let name = Builtin::from_iri(&iri).unwrap().name();
        let (_, local) = name.split_once(':').unwrap();
        let mut words = page.split(|c: char| !c.is_alphanumeric());
        assert!(words.any(|word| word == local), "{name}");
    }
}

#[test]
fn the_shortcuts_for_two_numbers_agree_with_the_solver() {
    let numbers = ["0", "3", "-3", "2.50", "0.1e0", "1/3^^rational", "INF", "NaN"].map(term);
    let shortcuts: Vec<_> =
        (0..CATALOGUE.len()).map(Builtin).filter_map(|one| Some((one, one.on_numbers()?))).collect();
    assert!(!shortcuts.is_empty());
    for (builtin, shortcut) in shortcuts {
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (Value::Number(left), Value::Number(right)) = (a, b) else { unreachable!() };
            let args = [None, Some(a.clone()), Some(b.clone())];
            match shortcut {
                OnNumbers::Order(holds) => {
                    let is_solved = !solutions(builtin, &args[1..]).unwrap().is_empty();
                    assert_eq!(left.compare(right).is_some_and(holds), is_solved, "{builtin:?} {a} {b}");
                }
                OnNumbers::Arithmetic(operator) => {
                    let result = operator.apply(left, right).map(|number| Value::Number(number).spelling());
                    assert_eq!(
                        result,
                        solutions(builtin, &args).map(|all| all[0][0].spelling()),
                        "{builtin:?} {a} {b}"
                    );
                }
            }
        }
    }
}
