//! Requirements, formulas and the balance of power. Expected values are the papers', or are worked by hand beside each test.

use crate::support::{Folder, Run, oam};

const GEARBOX: &str = "examples/gearbox/gearbox.ttl";
const AS_PUBLISHED: &str = "examples/gearbox/as-published.ttl";
const CHECKS: &str = "requirement-not-met,behavior-not-*,*parameter*,*formula*,energy-*,bad-unit";

/// Gears of radii 10 and 40 in a frame, so that `:slow` turns a quarter as fast as `:fast`, the other way.
const REDUCER: &str = r#"
    :reducer oam:hasComponent :frame, :fast, :slow . :frame a oam:Part . :fast a oam:Part . :slow a oam:Part .
    :anchor a oam:FixedConnection ; oam:associates :frame .
    :j1 oam:associates :frame, :fast ; oam:hasKinematicPair [ a oam:RevolutePair ; oam:origin "0 0 0" ; oam:axis "0 0 1" ] .
    :j2 oam:associates :frame, :slow ; oam:hasKinematicPair [ a oam:RevolutePair ; oam:origin "50 0 0" ; oam:axis "0 0 1" ] .
    :mesh oam:associates :fast, :slow ; oam:hasKinematicPair :gears .
    :gears a oam:GearPair ; oam:firstLink :fast ; oam:radiusFirstLink 10 ; oam:origin "0 0 0" ; oam:axis "0 0 1" ;
        oam:secondLink :slow ; oam:radiusSecondLink 40 ; oam:secondOrigin "50 0 0" ; oam:secondAxis "0 0 1" .
"#;
const REDUCER_FLOWS: &str = ":reducer cpm:hasFunction :reduce . :reduce cpm:hasInputFlow :in ; cpm:hasOutputFlow :out .
    :in cpm:hasDestination :fast . :out cpm:hasSource :slow .";

/// A parameter that measures a property of `cpm:` at a place.
fn at(property: &str, place: &str, numbers: &str) -> String {
    format!("[ cpm:measures cpm:{property} ; cpm:measuredAt :{place} ; {numbers} ]")
}

fn requirement(name: &str, conditions: &[&str], demand: &str) -> String {
    let conditions: String = conditions.iter().map(|condition| format!("cpm:hasCondition {condition} ; ")).collect();
    format!(":{name} a cpm:Requirement ; {conditions} cpm:hasParameter {demand} .\n")
}

#[track_caller]
fn check(model: &str, findings: &[&str], unchecked: &[&str]) -> Run {
    let run = Folder::with(&[("m.ttl", model)]).oam(&["check", "--format=json", "--select", CHECKS, "m.ttl"]);
    assert_eq!(run.listed("findings"), findings, "{}", run.out);
    assert_eq!(run.listed("unchecked"), unchecked, "{}", run.out);
    run
}

fn numbers(run: Run) -> Vec<f64> {
    let rows = run.exits(0).json()["results"]["bindings"].as_array().unwrap().clone();
    rows.iter().map(|row| row["v"]["value"].as_str().unwrap().parse().unwrap()).collect()
}

#[track_caller]
fn assert_evaluated(model: &str, pattern: &str, expected: &[f64]) {
    let query = format!("SELECT ?v {{ {pattern} cpm:evaluatedValue ?v }} ORDER BY ?v");
    let found = numbers(Folder::with(&[("m.ttl", model)]).oam(&["query", "--format=json", "m.ttl", "--query", &query]));
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-5);
    assert!(is_near && found.len() == expected.len(), "{pattern} gives {found:?}");
}

#[test]
fn faults_5_and_6_of_the_papers_are_found() {
    let run = oam(&["check", "--format=json", "--select", CHECKS, AS_PUBLISHED]).exits(1);
    let missed = ["highSpeed", "lowSpeed", "outputTorque"].map(|name| format!("requirement-not-met {name}"));
    assert_eq!(run.listed("findings"), [&["energy-not-conserved running".to_string()], &missed[..]].concat());
    run.prints("638.71 rpm").prints("106.3 %");
    let report = oam(&["check", "--format=json", "--select=energy-*", AS_PUBLISHED]).json();
    assert_eq!(report["findings"][0]["location"]["file"], AS_PUBLISHED);
    let query = "SELECT ?v { :highSpeed cpm:isMet true ; cpm:hasParameter/cpm:evaluatedValue ?v }";
    let speeds = numbers(oam(&["query", "--format=json", GEARBOX, "--query", query]));
    assert!(matches!(speeds[..], [speed] if (speed - 617.02).abs() < 0.005), "{speeds:?}");
}

#[test]
fn a_missed_requirement_is_proved_down_to_the_gears() {
    oam(&["explain", "--finding", "requirement-not-met", AS_PUBLISHED])
        .prints("the behavior analysis")
        .prints("cpm:value 1800")
        .prints("oam:radiusSecondLink 20");
}

#[test]
fn speeds_and_torques_come_from_the_joints_in_any_unit_and_sense() {
    let (driven, loaded) = (at("speed", "fast", "cpm:value '20 rev/s'"), at("torque", "fast", "cpm:value '500 mNm'"));
    let range = at("speed", "fast", "cpm:minValue 400 ; cpm:maxValue 2000");
    let model = [
        REDUCER.into(),
        requirement("exact", &[&driven], &at("speed", "slow", "cpm:value 300")),
        requirement("signed", &[&driven], &at("speed", "j2", "cpm:value -310 ; cpm:relativeTolerance '5 %'")),
        requirement("tooSlow", &[&driven], &at("speed", "slow", "cpm:minValue '32 rad/s'")),
        requirement("torque", &[&loaded], &at("torque", "slow", "cpm:minValue '17 lbf·in'")),
        requirement("power", &[&driven, &loaded], &at("power", "slow", "cpm:maxValue '0.06 kW'")),
        requirement("range", &[&range], &at("speed", "slow", "cpm:minValue 100 ; cpm:maxValue 499")),
        requirement("undriven", &[], &at("speed", "slow", "cpm:value 300")),
        requirement("jammed", &[&at("speed", "frame", "cpm:value 5")], &at("speed", "slow", "cpm:value 300")),
    ]
    .concat();
    let missed = ["requirement-not-met power", "requirement-not-met range", "requirement-not-met tooSlow"];
    // 0.5 N·m at 40π rad/s is 62.832 W.
    check(&model, &missed, &["requirement-not-met jammed", "requirement-not-met undriven"]).prints("62.832 W");
    assert_evaluated(&model, ":range cpm:hasParameter ?p . ?p", &[100.0, 500.0]);
    assert_evaluated(&model, ":torque cpm:hasParameter ?p . ?p", &[2.0]);
}

#[test]
fn a_slide_has_a_velocity_and_a_force() {
    // A lead of 5 mm at 600 rpm is 50 mm/s, and 1 N·m pushes with 2π / 0.005 N.
    let screw = r#":press oam:hasComponent :frame, :spindle, :nut . :anchor a oam:FixedConnection ; oam:associates :frame .
        :j1 oam:associates :frame, :spindle ; oam:hasKinematicPair [ a oam:RevolutePair ; oam:origin "0 0 0" ; oam:axis "0 0 1" ] .
        :j2 oam:associates :frame, :nut ; oam:hasKinematicPair [ a oam:PrismaticPair ; oam:origin "0 0 0" ; oam:axis "0 0 1" ] .
        :j3 oam:associates :spindle, :nut ;
            oam:hasKinematicPair [ a oam:ScrewPair ; oam:origin "0 0 0" ; oam:axis "0 0 1" ; oam:pitch 5 ] ."#;
    let conditions = [at("speed", "spindle", "cpm:value 600"), at("torque", "spindle", "cpm:value 1")];
    let demands =
        format!("{}, {}", at("velocity", "nut", "cpm:value '3 m/min'"), at("force", "j2", "cpm:minValue '1 kN'"));
    let model = screw.to_string() + &requirement("push", &[&conditions[0], &conditions[1]], &demands);
    assert_evaluated(&model, "?p", &[50.0, 1256.637]);
}

#[test]
fn a_stated_wish_does_not_hide_what_the_gears_do() {
    let demand = at("speed", "slow", "cpm:value 250");
    let model = format!("{REDUCER} {REDUCER_FLOWS} :in cpm:speed 1200 . :out cpm:speed 250 .");
    let other_point = requirement("at1000", &[&at("speed", "fast", "cpm:value 1000")], &demand);
    check(&(model + &requirement("nominal", &[], &demand) + &other_point), &["requirement-not-met nominal"], &[])
        .prints("300 rpm by the kinematics");
}

#[test]
fn an_efficiency_lowers_the_torque() {
    let demand =
        requirement("strong", &[&at("torque", "fast", "cpm:value 1")], &at("torque", "slow", "cpm:minValue 3.8"));
    check(&format!("{REDUCER} {REDUCER_FLOWS} {demand}"), &[], &[]);
    let lossy = format!("{REDUCER} {REDUCER_FLOWS} {demand} :reducer cpm:efficiency 0.9 .");
    check(&lossy, &["requirement-not-met strong"], &[]).prints("3.6 N·m");
    let without_flows = format!("{REDUCER} {demand} :strong cpm:appliesTo :reducer . :reducer cpm:efficiency 0.9 .");
    check(&without_flows, &[], &["requirement-not-met strong"]);
}

#[test]
fn an_observation_counts_under_its_own_conditions() {
    let speed = |rpm: u32| at("speed", "in", &format!("cpm:value {rpm}"));
    let noise = "[ cpm:symbol 'ripple' ; cpm:maxValue '2 %' ]";
    let model = format!(
        ":test cpm:hasCondition {} ; cpm:observedBehavior [ cpm:symbol 'ripple' ; cpm:value 0.03 ] .",
        speed(900)
    ) + ":in a cpm:Flow ."
        + &requirement("same", &[&speed(900)], noise)
        + &requirement("other", &[&speed(1800)], noise);
    check(&model, &["requirement-not-met same"], &["requirement-not-met other"]).prints("as observed in");
}

#[test]
fn the_planetary_equation_gives_whichever_parameter_is_unbound() {
    // NISTIR 7173, 4.1.2.
    let model = |known: &str| {
        format!(
            ":running cpm:behavioralModel [ cpm:formula 'w_in / w_out = 1 + ring / sun' ] ; cpm:hasParameter :wIn, :wOut, :ring, :sun .
             :wIn cpm:symbol 'w_in' ; cpm:value '1800 rpm' . :wOut cpm:symbol 'w_out' .
             :sun cpm:symbol 'sun' ; cpm:value '22.23 mm' . :ring cpm:symbol 'ring' . {known}"
        )
    };
    assert_evaluated(&model(":ring cpm:value '4.262 cm' ."), ":wOut", &[617.0239]);
    assert_evaluated(&model(":wOut cpm:value '600 rpm' ."), ":ring", &[44.46]);
    check(&model(":wOut cpm:value '600 rpm' . :ring cpm:value '42.62 mm' ."), &["formula-not-satisfied running"], &[]);
    check(&model(""), &[], &["formula-not-satisfied running"]).prints("lacks a value for w_out, ring");
    let slower =
        requirement("low", &["[ cpm:symbol 'w_in' ; cpm:value 900 ]"], "[ cpm:symbol 'w_out' ; cpm:value 300 ]");
    check(&model(&format!(":ring cpm:value '42.62 mm' . {slower}")), &["requirement-not-met low"], &[])
        .prints("308.51 rpm");
}

#[test]
fn behaviors_share_a_model_and_keep_their_own_values() {
    let spring = |name: &str, rate: &str| {
        format!(
            ":{name} cpm:hasParameter [ cpm:symbol 'k' ; cpm:value '{rate}' ] ; cpm:hasBehavior :{name}Loaded ;
                cpm:hasRequirement :{name}Firm . :{name}Loaded cpm:behavioralModel :hooke ."
        ) + &requirement(
            &format!("{name}Firm"),
            &["[ cpm:symbol 'F' ; cpm:value '0.1 kN' ]"],
            "[ cpm:symbol 'x' ; cpm:maxValue 15 ]",
        )
    };
    let model = spring("soft", "5 N/mm") + &spring("hard", "10000 N/m") + ":hooke cpm:formula 'F = k * x' .";
    let open = ["formula-not-satisfied hardLoaded", "formula-not-satisfied softLoaded"];
    check(&model, &["requirement-not-met softFirm"], &open).prints("is 20 mm by the formula");
}

#[test]
fn the_hoist_is_worked_out_from_motor_to_rope() {
    // 50 rpm and 48 N·m on a radius of 40 mm, and 3.2 + 2.1 + 1.4 kg.
    let query = "SELECT ?v { ?r a cpm:Requirement ; cpm:hasParameter/cpm:evaluatedValue ?v } ORDER BY ?v";
    let found = numbers(oam(&["query", "--format=json", "examples/hoist/hoist.ttl", "--query", query]));
    assert_eq!(found, [6.7, 209.4395102, 1200.0]);
}

#[test]
fn a_faulty_formula_is_a_finding_at_its_line() {
    let cases = [
        ("a + (b", "bad-formula", "a ) is missing"),
        ("a + bb", "bad-formula", "cpm:symbol \\\"bb\\\""),
        ("a + b", "bad-formula", "adds a length and a force"),
        ("a * twin", "bad-formula", "several parameters"),
        ("c + a", "formula-cycle", "needs its own result"),
    ];
    for (formula, rule, words) in cases {
        let model = format!(
            ":a cpm:symbol 'a' ; cpm:value '2 mm' . :b cpm:symbol 'b' ; cpm:value '3 N' . :c cpm:symbol 'c' .
             :t1 cpm:symbol 'twin' ; cpm:value 1 . :t2 cpm:symbol 'twin' ; cpm:value 2 .
             :c cpm:formula '{formula}' ."
        );
        let run = check(&model, &[&format!("{rule} c")], &[]).prints(words);
        assert_eq!(run.json()["findings"][0]["location"]["line"], 3, "{formula}");
    }
}

#[test]
fn a_value_of_the_wrong_dimension_is_not_compared() {
    let model = ":shaft cpm:speed 5 .".to_string()
        + &requirement("r", &[], ":p")
        + ":p cpm:measures cpm:speed ; cpm:measuredAt :shaft ; cpm:value '5 kg' .";
    check(&model, &["bad-unit p"], &["requirement-not-met r"]).prints("a mass, but a rotational speed is needed");
}

#[test]
fn requirements_on_form_use_stated_sizes_and_summed_masses() {
    let model =
        ":cart oam:hasUsage [ oam:usageOf :wheel ; oam:quantity 4 ] ; oam:hasComponent :deck ; oam:length '3 ft' .
        :wheel oam:mass '250 g' . :deck a oam:Part .
        :small cpm:appliesTo :cart ; cpm:hasParameter [ cpm:measures oam:length ; cpm:maxValue 0.9 ; oam:unit 'm' ] .
        :light cpm:appliesTo :cart ; cpm:hasParameter [ cpm:measures oam:mass ; cpm:maxValue 2.5 ] .";
    check(model, &["requirement-not-met small"], &["requirement-not-met light"])
        .prints("0.9144 m")
        .prints("needs an oam:mass");
    check(&format!("{model} :deck oam:mass 2 ."), &["requirement-not-met light", "requirement-not-met small"], &[])
        .prints("3 kg");
    for portion in ["oam:amount 0.1", "oam:cutLength 5", "oam:cutLengthAsWritten 5", "oam:asRequired true"] {
        let model = format!(
            "{model} :deck oam:mass 1 . :cart oam:hasUsage [ oam:usageOf :tape ; {portion} ] . :tape oam:mass 1 ."
        );
        check(&model, &["requirement-not-met small"], &["requirement-not-met light"]);
    }
}

#[test]
fn power_is_balanced_over_all_inputs_and_outputs() {
    // In: 24 V × 10 A and 100 W. Out: 500 N × 0.2 m/s, 10 bar × 6 L/min, and the heat.
    let model = |heat: &str| {
        format!(
            ":f cpm:hasInputFlow :supply, :crank, :command ; cpm:hasOutputFlow :ram, :oil ; cpm:hasLossFlow :heat .
             :supply cpm:voltage 24 ; cpm:current '10 A' . :command cpm:flowHasType fb:ControlSignal .
             :ram cpm:force 500 ; cpm:velocity '0.2 m/s' . :oil cpm:pressure '10 bar' ; cpm:flowRate 6 . {heat}"
        )
    };
    check(&model(":crank cpm:power 100 . :heat cpm:power 140 ."), &[], &[]);
    check(&model(":crank cpm:power 100 . :heat cpm:power 150 ."), &["energy-not-conserved f"], &[])
        .prints("350 W for the 340 W");
    check(&model(":heat cpm:power 150 ."), &[], &["energy-not-conserved f"]);
    check(&model(":crank cpm:power 100 . :heat cpm:power 150 . :f cpm:functionHasType fb:Supply ."), &[], &[]);
}

#[test]
fn torques_are_balanced_without_a_speed() {
    let torques = |output: f64| format!("{REDUCER} {REDUCER_FLOWS} :in cpm:torque 1 . :out cpm:torque {output} .");
    check(&torques(4.0), &[], &[]);
    check(&torques(4.2), &["energy-not-conserved reduce"], &[]).prints("105 %");
}

#[test]
fn values_and_limits_are_compared_in_one_unit_however_each_is_written() {
    let model = ":span oam:unit 'm' . :beams cpm:describesClass :Beam ; cpm:hasAttribute :reach, :gauge, :proof .
        :reach cpm:attributeProperty :span ; cpm:minValue '1 m' ; cpm:maxValue '200 cm' .
        :gauge oam:unit 'in' ; cpm:maxValue 2 . :proof cpm:minValue '2 bar' .
        :sound a :Beam ; :span 1.5 ; cpm:hasAttributeValue [ cpm:ofAttribute :gauge ; cpm:value '50.8 mm' ] .
        :long a :Beam ; :span '3 m' .
        :weak a :Beam ; cpm:hasAttributeValue [ cpm:ofAttribute :proof ; cpm:value '1 bar' ] .
        :thick a :Beam ; cpm:hasAttributeValue [ cpm:ofAttribute :gauge ; cpm:value '1 ft' ] .
        :right a cpm:Parameter ; cpm:measures :span ; cpm:minValue '1 m' ; cpm:maxValue 5 .
        :wrong a cpm:Parameter ; oam:unit 'g' ; cpm:minValue '1 kg' ; cpm:maxValue 500 .";
    let run = Folder::with(&[("m.ttl", model)]).oam(&["check", "--format=json", "m.ttl"]);
    let outside = ["long", "thick", "weak"].map(|name| format!("attribute-out-of-range {name}"));
    assert_eq!(run.listed("findings"), [&outside[..], &["inverted-parameter-limits wrong".into()]].concat());
    run.prints("3 m for :reach, which must be at most 2 m").prints("12 in for :gauge").prints("at least 0.2 MPa");
}

#[test]
fn linked_formulas_give_each_symbol_its_value_at_each_condition() {
    let link = |n: usize| {
        format!(":rack cpm:hasParameter :x{n} . :x{n} cpm:symbol 'x{n}' ; cpm:formula 'x{} + 1 mm' .\n", n - 1)
    };
    let at_start = |name: &str, start: u8| {
        let condition = format!("[ cpm:symbol 'x0' ; cpm:value {start} ]");
        requirement(name, &[&condition], "[ cpm:symbol 'x9' ; cpm:maxValue 30 ]")
            + &format!(":{name} cpm:appliesTo :rack .")
    };
    let model = (1..100).map(link).collect::<String>()
        + ":rack cpm:hasParameter :x0 . :x0 cpm:symbol 'x0' ; cpm:value '1 mm' ."
        + &at_start("low", 10)
        + &at_start("high", 50);
    assert_evaluated(&model, "?x cpm:formula [] ;", &Vec::from_iter((2..=100).map(f64::from)));
    assert_evaluated(&model, "[] a cpm:Requirement ; cpm:hasParameter ?x . ?x", &[19.0, 59.0]);
}
