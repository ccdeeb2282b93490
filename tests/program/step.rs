//! STEP files as exporters write them and people damage them. Most cases change entities of the idler example.

use std::io::Write;

use crate::support::{Folder, Run, oam, root};

const IDLER: &str = "examples/idler/idler.step";

pub fn idler() -> String {
    std::fs::read_to_string(root().join(IDLER)).unwrap()
}

/// The example, with each of these entities in place of the one with its number, or added. `#7=;` removes one.
pub fn changed(entities: &[&str]) -> String {
    let mut text = idler();
    for entity in entities {
        let (number, content) = entity.split_once('=').unwrap();
        let start = text.find(&format!("\n{number} =")).map(|start| start + 1);
        let end = text.rfind("ENDSEC").unwrap();
        let range = start.map_or(end..end, |start| start..start + text[start..].find(";\n").unwrap() + 2);
        text.replace_range(range, &if content == ";" { String::new() } else { format!("{number} ={content}\n") });
    }
    text
}

pub fn on(bytes: impl AsRef<[u8]>, args: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("a.stp"), bytes).unwrap();
    folder.oam(&[args, &["a.stp"]].concat())
}

/// The rows of a query's answer, sorted.
pub fn rows(run: Run) -> Vec<String> {
    let mut rows: Vec<String> = run.exits(0).out.lines().skip(1).map(|row| row.trim().into()).collect();
    rows.sort();
    rows
}

pub fn select(text: &str, query: &str) -> Vec<String> {
    rows(on(text, &["query", "--format", "csv", "--query", query]))
}

fn line_of(text: &str, entity: &str) -> usize {
    text.lines().position(|line| line.starts_with(&format!("{entity} ="))).unwrap() + 1
}

fn wheel_origin(text: &str) -> String {
    select(text, "SELECT ?at { idler:roller.wheel-1 oam:hasPlacement/oam:origin ?at }").concat()
}

#[test]
fn the_example_is_counted_and_checks_clean_with_its_intent() {
    let bill = oam(&["bom", IDLER, "--format", "csv"]);
    assert_eq!(bill.err, "");
    assert_eq!(rows(bill), ["base,1", "shoulder screw,2", "washer,2", "wheel,2"]);
    let report = oam(&["check", "examples/idler", "--format", "json", "--fail-on", "warning"]).exits(0);
    assert_eq!(report.listed("unchecked"), [""; 0]);
}

#[test]
fn a_file_is_the_same_however_it_is_saved() {
    let text = idler();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("cad/idler.STP", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(text.as_bytes()).unwrap();
    let (head, data) = text.split_once("DATA;").unwrap();
    let wrapped: Vec<u8> = data.replace('\n', "").as_bytes().chunks(37).collect::<Vec<_>>().join(&b'\n');
    let variants = [
        gzip.finish().unwrap(),
        zip.finish().unwrap().into_inner(),
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("/* it's; #1 */\n{}", text.replace(" = ", "/* '); */=")).into(),
        [head.as_bytes(), b"DATA;", &wrapped].concat(),
    ];
    let triples = |bytes: &[u8]| on(bytes, &["convert", "--format", "nt"]).exits(0).out;
    let expected = triples(text.as_bytes());
    assert!(expected.contains("<urn:oam:idler#roller.wheel-1>"));
    for (number, variant) in variants.iter().enumerate() {
        assert!(triples(variant) == expected, "variant {number}");
    }
}

#[test]
fn another_export_with_other_numbers_and_another_file_name_has_the_same_iris() {
    let text = idler();
    // The tolerances keep their order, which numbers them.
    let renumber = |found: &regex::Captures| {
        let number: u32 = found[1].parse().unwrap();
        format!("#{}", if number < 700 { 700 - number } else { number })
    };
    let other = regex::Regex::new(r"#(\d+)").unwrap().replace_all(&text, renumber);
    Folder::with(&[("old.step", &text), ("sub/new.stp", &other)]).oam(&["diff", "old.step", "sub/new.stp"]).exits(0);
}

#[test]
fn two_files_about_products_of_one_name_stay_apart() {
    let folder = Folder::with(&[("a.step", &idler()), ("b.step", &idler())]);
    folder.oam(&["bom", "."]).exits(0).prints("14 in all").says("<urn:oam:b#>");
}

#[test]
fn a_transformation_is_read_by_who_owns_what() {
    let swapped = "#690=(REPRESENTATION_RELATIONSHIP('','',#287,#591)\
        REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#691)SHAPE_REPRESENTATION_RELATIONSHIP());";
    let crossed = "#691=ITEM_DEFINED_TRANSFORMATION('','',#296,#11);";
    let mapped = [
        "#689=;",
        "#690=;",
        "#287=SHAPE_REPRESENTATION('',(#11,#288,#292,#901),#300);",
        "#901=MAPPED_ITEM('',#902,#296);",
        "#902=REPRESENTATION_MAP(#11,#591);",
    ];
    let operator = "#691=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#297,1.,$);";
    for entities in [&[][..], &[swapped], &[crossed], &[swapped, crossed], &mapped, &[operator]] {
        assert_eq!(wheel_origin(&changed(entities)), "0 0 1", "{entities:?}");
    }
    let operator = "#691=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',#14,#903,#297,1.,#13);";
    let scaled = operator.replace(",1.,", ",2.,");
    on(changed(&[&scaled, "#903=DIRECTION('',(0.,1.,0.));"]), &["bom"]).prints("7 in all").says("is scaled");
}

#[test]
fn each_representation_has_its_own_unit() {
    let converted = "#301=(CONVERSION_BASED_UNIT('X',#901)LENGTH_UNIT()NAMED_UNIT(*));";
    let metre = "#902=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));";
    for (measure, origin) in [("25.4),#28", "0 0 25.4"), ("0.001),#902", "0 0 1"), ("1.),#902", "0 0 1000")] {
        let measure = format!("#901=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({measure});");
        assert_eq!(wheel_origin(&changed(&[converted, metre, &measure])), origin);
    }
    let circular = "#901=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.),#301);";
    on(changed(&[converted, circular]), &["bom"]).exits(2).says("does not lead to metres");
}

#[test]
fn a_context_without_units_is_in_millimetres() {
    assert_eq!(wheel_origin(&changed(&["#300=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);"])), "0 0 1");
}

#[test]
fn a_quantified_usage_keeps_its_unit() {
    let cubed = "DERIVED_UNIT((#903));#903=DERIVED_UNIT_ELEMENT(#904,3.);#904=SI_UNIT(*,.CENTI.,.METRE.)";
    for (unit, expected) in [
        ("CONTEXT_DEPENDENT_UNIT($,'parts')", "500,,"),
        ("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))", ",500,mm"),
        ("(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.))", ",500,g"),
        ("(CONVERSION_BASED_UNIT('INCH',#901)LENGTH_UNIT()NAMED_UNIT(*))", ",500,in"),
        (cubed, ",500,cm3"),
    ] {
        let usage = format!(
            "#900=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('9','','',#3,#6,$,#901);\
            #901=MEASURE_WITH_UNIT(NUMERIC_MEASURE(500.),#902);#902={unit};#9="
        );
        let query = "SELECT ?count ?amount ?unit { { ?u oam:quantity ?count FILTER(?count > 1) } \
            UNION { ?u oam:amount ?amount ; oam:amountUnit ?unit } }";
        assert_eq!(select(&referring_to("").replace("#9=", &usage), query), [expected]);
    }
}

#[test]
fn names_are_decoded() {
    let cases: [(&[u8], &str); 11] = [
        (br"'w','\X2\96F64ef6\X0\ 1'", "零件 1"),
        (br"'w','\x2\D83DDE00\x0\\X4\0001F600\X0\'", "😀😀"),
        (br"'w','Gr\X\F6\S\_e \PE\\S\4'", "Größe Д"),
        (br"'w','Bob''s a\\b c\d'", r"Bob's a\b c\d"),
        ("'w','Größe'".as_bytes(), "Größe"),
        (b"'w','\xC1\xE3\xBC\xFE'", "零件"),
        (b"'w','\xC1\xE3\x95\x32\x82\x36'", "零𠀀"),
        (b"'w','Geh\xE4use'", "Gehäuse"),
        (b"'w','\xEA\xEE\xF0\xEF\xF3\xF1 \xED\xE0\xF1\xEE\xF1\xE0'", "корпус насоса"),
        (b"'W-1',' '", "W-1"),
        (b"'','Pulley'", "Pulley"),
    ];
    let text = idler();
    let (before, after) = text.split_once("'wheel','wheel'").unwrap();
    for (written, name) in cases {
        let bill = on([before.as_bytes(), written, after.as_bytes()].concat(), &["bom", "--format", "json"]).json();
        assert!(bill["parts"].as_array().unwrap().iter().any(|part| part["name"] == name), "{name}: {bill}");
    }
}

#[test]
fn namesakes_are_one_line_and_usual_hierarchies_give_no_findings() {
    let namesake = changed(&["#477=PRODUCT('W-2','wheel','',(#478));"]);
    assert_eq!(rows(on(&namesake, &["bom", "--format", "csv"])), ["base,1", "shoulder screw,2", "wheel,4"]);
    let wrapped = changed(&[
        "#901=PRODUCT('top','top','',(#8));",
        "#902=PRODUCT_DEFINITION_FORMATION('','',#901);",
        "#903=PRODUCT_DEFINITION('design','',#902,#9);",
        "#904=NEXT_ASSEMBLY_USAGE_OCCURRENCE('9','','',#903,#5,$);",
    ]);
    let owns_the_base = changed(&[
        "#274=;",
        "#275=;",
        "#277=;",
        "#278=;",
        "#33=;",
        "#901=SHAPE_REPRESENTATION_RELATIONSHIP('','',#10,#40);",
    ]);
    for text in [namesake, wrapped, owns_the_base] {
        on(text, &["check", "--fail-on", "warning"]).exits(0);
    }
}

/// A product that holds the idler twice, by way of this file name.
pub fn referring_to(file: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;ENDSEC;DATA;\n\
        #1=PRODUCT('rig','rig','',());#2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);\n\
        #4=PRODUCT('idler','idler','',());#5=PRODUCT_DEFINITION_FORMATION('','',#4);#6=PRODUCT_DEFINITION('','',#5,$);\n\
        #7=NEXT_ASSEMBLY_USAGE_OCCURRENCE('1','','',#3,#6,$);#8=NEXT_ASSEMBLY_USAGE_OCCURRENCE('2','','',#3,#6,$);\n\
        #9=DOCUMENT_FILE('{file}','','',$,'',$);#10=APPLIED_DOCUMENT_REFERENCE(#9,'',(#6));\nENDSEC;END-ISO-10303-21;"
    )
}

#[test]
fn external_references_are_followed_once_and_findings_point_into_them() {
    let doubled = changed(&["#24=CARTESIAN_POINT('',(-20.,0.,0.));"]);
    let folder = Folder::with(&[("rig.stp", &referring_to(r"C:\\cad\\IDLER.STP")), ("idler.stp", &doubled)]);
    for input in ["rig.stp", "."] {
        assert_eq!(folder.oam(&["bom", input]).prints("14 in all").err, "");
    }
    folder.oam(&["check", "rig.stp"]).prints(&format!("idler.stp:{}", line_of(&doubled, "#699")));
}

#[test]
fn missing_and_circular_references_are_named() {
    let missing =
        on(referring_to("gone.stp"), &["check", "--format", "json"]).exits(0).says("a.stp:5").says("gone.stp");
    assert_eq!(missing.listed("findings"), ["missing-file idler"]);
    let circle = Folder::with(&[("a.stp", &referring_to("b.stp")), ("b.stp", &referring_to("a.stp"))]);
    circle.oam(&["check", "."]).exits(1).prints("containment-cycle");
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    let text = idler();
    for length in [0, 5, 14, 200, text.len() / 3, text.len() / 2, text.rfind("ENDSEC").unwrap(), text.len() - 3] {
        assert_eq!(on(&text[..length], &["bom"]).exits(2).says("cut short").says("a.stp:").out, "");
    }
}

#[test]
fn a_malformed_entity_is_refused_at_its_line() {
    let deep = format!("#12=CARTESIAN_POINT('',{});", "(".repeat(100_000));
    let cases = [
        ("#43=ADVANCED_FACE('',(#44),#78 .F.);", "expected `,` or `)`"),
        ("#43=ADVANCED_FACE('',(#44,),#78,.F.);", "expected a value"),
        ("#12=CARTESIAN_POINT('',(0.,1.2.3,0.));", "expected a number"),
        ("#12=CARTESIAN_POINT('',(0.,1.E999,0.));", "expected a number"),
        ("#12=CARTESIAN_POINT('',(0.));", "three numbers"),
        ("#12=DIRECTION('',(0.,0.,1.));#12=DIRECTION('',(0.,0.,1.));", "defined already"),
        ("#278=NEXT_ASSEMBLY_USAGE_OCCURRENCE('1','','',#5,#9999,$);", "#9999, which the file does not define"),
        ("#278=NEXT_ASSEMBLY_USAGE_OCCURRENCE('1','','',#5,#12,$);", "no product definition"),
        (&deep, "levels deep"),
    ];
    for (entity, cause) in cases {
        let text = changed(&[entity]);
        let line = line_of(&text, entity.split_once('=').unwrap().0);
        on(&text, &["bom"]).exits(2).says(cause).says(&format!("a.stp:{line}:"));
    }
    on(idler().repeat(2), &["bom"]).exits(2).says("a second STEP file");
}

#[test]
fn a_lost_face_stops_a_check_but_only_warns_a_count() {
    let text = changed(&["#43=;"]);
    on(&text, &["bom"]).exits(0).prints("7 in all").says("does not define #43");
    on(&text, &["check"]).exits(2).says("#43, which the file does not define");
}
