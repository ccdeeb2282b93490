//! Spreadsheets and STEP files as catalogs.

use crate::replace::{example, verdicts};
use crate::support::{Folder, Run};

fn bearings(table: &[u8]) -> Run {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("c.csv"), table).unwrap();
    folder.oam(&[
        "replace",
        &example("examples/gearbox/gearbox.ttl"),
        "--artifact=bearing",
        "--catalog=c.csv",
        "--format=json",
    ])
}

#[test]
fn a_spreadsheet_gives_the_same_verdicts_however_it_is_saved() {
    let expected = ["B-100 fits sizes", "B-200 rework sizes", "B-300 no sizes"];
    assert_eq!(verdicts(&bearings(&std::fs::read(example("examples/gearbox/bearings.csv")).unwrap())), expected);

    // A title, semicolons, decimal commas, inches, another axis, and tolerances beside the sizes.
    let other = "Lager für Getriebe\r\n\r\nPART NO.;feature type;X (in);Axis X;Axis Y;Axis Z;Ø;LENGTH [cm];Functions\r\n\
        B-100;Bore;0;1;0;0;12,7 +0,005/-0,005;0,8;Stabilize\r\nB-100;Shaft;0;1;0;0;28,6 ±0,004;0,8;Stabilize\r\n\
        B-100;Face;0;-1;0;0;-;;\r\nB-100;Face;0,31496;1;0;0;;;\r\n";
    let utf16: Vec<u8> = [0xFEFF].into_iter().chain(other.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, encoding_rs::WINDOWS_1252.encode(other).0.into()] {
        assert_eq!(verdicts(&bearings(&bytes)), expected[..1]);
    }
}

#[test]
fn what_a_spreadsheet_leaves_unclear_is_named_with_its_line() {
    let table = |rows: &str| bearings(format!("Part,Feature,Diameter,Tolerance,Colour\n{rows}\n").as_bytes());
    table("A,bore,big,,").exits(2).says("\"big\" under \"Diameter\" is no number").says("c.csv:2");
    table("A,bore,12 kg,,").exits(2).says("c.csv:2");
    table("A,bore,\"1,250\",,").exits(2).says("--decimal");
    table("A,bore,12,+0.1,").exits(2).says("only one deviation");
    for unsigned in ["1/64", "+1/64", "12.02/11.98"] {
        table(&format!("A,bore,12,{unsigned},")).exits(2).says("a fraction, limits or deviations");
    }
    table(",,in,in,").exits(2).says("row of units");
    table("A,bore,12,,\nTotal,,12,,").says("remark or a total").prints("\"searched\": 1");
    table(",bore,12,,").exits(2).says("belongs to no part");
    let run = table("A,blob,12.7,,red\nA,shaft,28.6,,")
        .exits(1)
        .says("\"Colour\" means nothing")
        .says("\"blob\" is no shape");
    assert_eq!(verdicts(&run), ["A unknown functions"]);
}

#[test]
fn a_step_file_is_a_catalog_of_its_parts() {
    let model = ":pivot oam:hasComponent :pin, :roller . :pin cpm:hasFeature :shank . :roller cpm:hasFeature :bore .
        :shank a oam:CylindricalShaft ; oam:diameter 9.98 . :bore a oam:CylindricalHole ; oam:diameter 10 .
        :joint oam:associates :pin, :roller ; oam:hasFeatureAssociation [ oam:mates :shank, :bore ] .";
    let (folder, step) = (Folder::with(&[("model.ttl", model)]), example("examples/idler/idler.step"));
    let run = folder
        .oam(&["replace", "model.ttl", "--artifact=roller", "--catalog", &step, "--format=json", "-o", "new.ttl"])
        .exits(0);
    // The wheel's hole is 10 mm, those of the base 6.8 and that of the washer 10.5. The screw has none.
    assert_eq!(
        verdicts(&run),
        ["wheel fits sizes", "base rework sizes", "shoulder-screw unknown structure", "washer no sizes"]
    );
    folder.oam(&["bom", "new.ttl"]).prints("wheel").prints("2 parts, 2 in all");
}
