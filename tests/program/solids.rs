//! Every kind of solid that exporters write, against the formulas for its volume, and what `oam mass` makes of them.

use std::f64::consts::PI;

use serde_json::Value;

use crate::cad::{Cad, Point, Product, Z};
use crate::support::{Folder, Run, oam};

/// Runs a command on the file `a.stp`, and on Turtle in which `a:` names its things.
pub fn on(cad: &Cad, turtle: &str, args: &[&str]) -> Run {
    let turtle = format!("@prefix a: <urn:oam:rig#> . {turtle}");
    Folder::with(&[("a.stp", &cad.text()), ("a.ttl", &turtle)]).oam(&[args, &["a.stp", "a.ttl"]].concat())
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, share: f64) {
    let found = value.as_f64().unwrap_or(f64::NAN);
    assert!((found - expected).abs() <= expected.abs() * share + 1e-9, "{value} is not {expected}");
}

#[track_caller]
pub fn assert_at(value: &Value, expected: Point) {
    let is_near = |axis: usize| value[axis].as_f64().is_some_and(|found| (found - expected[axis]).abs() < 0.01);
    assert!((0..3).all(is_near), "{value} is not {expected:?}");
}

fn mass(cad: &Cad, turtle: &str) -> Value {
    on(cad, turtle, &["mass", "--format", "json"]).exits(0).json()
}

fn ball(cad: &mut Cad, centre: Point, radius: f64) -> String {
    let sphere = cad.surface("SPHERICAL_SURFACE", centre, Z, &format!(",{radius:.3}"));
    let pole = cad.vertex([centre[0], centre[1], centre[2] + radius]);
    let ring = cad.add(&format!("VERTEX_LOOP('',{pole})"));
    let bound = cad.add(&format!("FACE_BOUND('',{ring},.T.)"));
    cad.face(&[bound], &sphere, true)
}

/// A wall between two edges that go round at heights of 0 and 10, and its two ends.
fn capped(cad: &mut Cad, wall: &str, [low, high]: [String; 2]) -> Vec<String> {
    let bounds = [cad.bound(&[(&low, true)]), cad.bound(&[(&high, false)])];
    let mut faces = vec![cad.face(&bounds, wall, true)];
    for (edge, z) in [(low, 0.0), (high, 10.0)] {
        let [bound, plane] = [cad.bound(&[(&edge, z > 0.0)]), cad.surface("PLANE", [0.0, 0.0, z], Z, "")];
        faces.push(cad.face(&[bound], &plane, z > 0.0));
    }
    faces
}

/// Piegl and Tiller's circle of nine points, swept along z.
fn rational_cylinder(cad: &mut Cad, radius: f64) -> String {
    let square = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [1, 0]];
    let row = |[x, y]: [i32; 2]| {
        let [low, high] = [0.0, 10.0].map(|z| cad.point([f64::from(x) * radius, f64::from(y) * radius, z]));
        format!("({low},{high})")
    };
    let points = square.map(row).join(",");
    let weights =
        square.map(|[x, y]| if x * y == 0 { "(1.,1.)" } else { "(0.7071067811865,0.7071067811865)" }).join(",");
    cad.add(&format!(
        "(BOUNDED_SURFACE() B_SPLINE_SURFACE(2,1,({points}),.UNSPECIFIED.,.T.,.F.,.F.) \
         B_SPLINE_SURFACE_WITH_KNOTS((3,2,2,2,3),(2,2),(0.,1.,2.,3.,4.),(0.,1.),.UNSPECIFIED.) \
         RATIONAL_B_SPLINE_SURFACE(({weights})) SURFACE())"
    ))
}

/// The name of each, its faces, and its volume.
fn curved_solids(cad: &mut Cad) -> Vec<(&'static str, Vec<String>, f64)> {
    let cone = [[0.0, 0.0], [6.0, 0.0], [0.0, 9.0]];
    let funnel = [[2.0, 0.0], [5.0, 0.0], [8.0, 6.0], [2.0, 6.0]];
    let funnel_volume = PI * 6.0 * (25.0 + 40.0 + 64.0) / 3.0 - PI * 4.0 * 6.0;
    let mut solids = vec![
        ("cone", cad.turned_faces(&cone, false), PI * 36.0 * 3.0),
        ("revolved cone", cad.turned_faces(&cone, true), PI * 36.0 * 3.0),
        ("funnel", cad.turned_faces(&funnel, false), funnel_volume),
        ("revolved funnel", cad.turned_faces(&funnel, true), funnel_volume),
        ("ball", vec![ball(cad, [1.0, 2.0, 3.0], 7.0)], 4.0 / 3.0 * PI * 343.0),
    ];
    let torus = cad.surface("TOROIDAL_SURFACE", [0.0; 3], [1.0, 1.0, 0.0], ",10.,2.");
    solids.push(("torus", vec![cad.face(&[], &torus, true)], 2.0 * PI * PI * 10.0 * 4.0));

    // Open CASCADE writes the loop of some fillets the wrong way round.
    for name in ["fillet", "fillet with its loops reversed"] {
        let [outer, inner, base] = [([0.0, 0.0, 3.0], 8.0), ([0.0, 0.0, 5.0], 6.0), ([0.0; 3], 8.0)]
            .map(|(at, radius)| cad.circle(at, radius));
        let is_right = name == "fillet";
        let faces = [
            (
                vec![(&outer, is_right), (&inner, !is_right)],
                cad.surface("TOROIDAL_SURFACE", [0.0, 0.0, 3.0], Z, ",6.,2."),
            ),
            (vec![(&base, true), (&outer, false)], cad.surface("CYLINDRICAL_SURFACE", [0.0; 3], Z, ",8.")),
            (vec![(&inner, true)], cad.surface("PLANE", [0.0, 0.0, 5.0], Z, "")),
            (vec![(&base, false)], cad.surface("PLANE", [0.0; 3], [0.0, 0.0, -1.0], "")),
        ];
        let faces = faces.map(|(edges, surface)| {
            let bounds: Vec<String> =
                edges.into_iter().map(|(edge, is_forward)| cad.bound(&[(edge, is_forward)])).collect();
            cad.face(&bounds, &surface, true)
        });
        // The rounded rim by Pappus's theorem.
        solids.push((name, faces.into(), PI * (64.0 * 3.0 + 36.0 * 2.0) + PI * 2.0 * PI * (6.0 + 8.0 / (3.0 * PI))));
    }

    let spline = rational_cylinder(cad, 4.0);
    let offset = cad.add(&format!("OFFSET_SURFACE('',{spline},1.5,.F.)"));
    for (name, wall, radius) in [("spline", spline, 4.0), ("offset", offset, 5.5)] {
        let rims = [0.0, 10.0].map(|z| cad.circle([0.0, 0.0, z], radius));
        solids.push((name, capped(cad, &wall, rims), PI * radius * radius * 10.0));
    }
    let ellipses = [0.0, 10.0].map(|z| cad.surface("ELLIPSE", [0.0, 0.0, z], Z, ",8.,3."));
    let direction = cad.direction(Z);
    let along = cad.add(&format!("VECTOR('',{direction},1.)"));
    let wall = cad.add(&format!("SURFACE_OF_LINEAR_EXTRUSION('',{},{along})", ellipses[0]));
    let rims = [cad.round(&ellipses[0], [8.0, 0.0, 0.0]), cad.round(&ellipses[1], [8.0, 0.0, 10.0])];
    solids.push(("extrusion", capped(cad, &wall, rims), PI * 24.0 * 10.0));
    solids
}

/// The name of each, its items, and its volume.
fn other_bodies(cad: &mut Cad) -> Vec<(&'static str, Vec<String>, f64)> {
    let size = [10.0, 20.0, 30.0];
    let faces = cad.block_faces([0.0; 3], size, &[]);
    let cavity = ball(cad, [5.0; 3], 3.0);
    let [outer, inner] = [cad.shell(&faces), cad.shell(&[cavity])];
    let void = cad.add(&format!("ORIENTED_CLOSED_SHELL('',*,{inner},.F.)"));
    let mut bodies =
        vec![("hollow", vec![cad.add(&format!("BREP_WITH_VOIDS('',{outer},({void}))"))], 6000.0 - 36.0 * PI)];

    // Each side has corners of its own.
    let polygon = |(corners, _): ([Point; 4], Point)| {
        let corners = corners.map(|corner| cad.point(corner)).join(",");
        let ring = cad.add(&format!("POLY_LOOP('',({corners}))"));
        let bound = cad.add(&format!("FACE_OUTER_BOUND('',{ring},.T.)"));
        cad.add(&format!("FACE('',({bound}))"))
    };
    let polygons: Vec<String> = Cad::sides([0.0; 3], size).into_iter().map(polygon).collect();
    let shell = cad.shell(&polygons);
    bodies.push(("faceted", vec![cad.add(&format!("FACETED_BREP('',{shell})"))], 6000.0));
    let sheet = |faces: &[String]| {
        let shell = cad.add(&format!("OPEN_SHELL('',({}))", faces.join(",")));
        cad.add(&format!("SHELL_BASED_SURFACE_MODEL('',({shell}))"))
    };
    let sheets: Vec<String> = polygons.chunks(2).map(sheet).collect();
    let solid = cad.solid(&faces);
    bodies.push(("with a construction surface", vec![solid.clone(), sheets[0].clone()], 6000.0));
    bodies.push(("surfaces", sheets, 6000.0));
    let apart = cad.block_faces([40.0; 3], [42.0; 3], &[[41.0, 41.0, 1.0]]);
    bodies.push(("two solids", vec![solid, cad.solid(&apart)], 6008.0 - PI / 2.0));

    let points = cad.add("COORDINATES_LIST('',4,((0.,0.,0.),(6.,0.,0.),(0.,6.,0.),(0.,0.,6.)))");
    let plain = cad.add(&format!("TRIANGULATED_FACE('',{points},3,(),$,(2,3,4),((1,2,3)))"));
    let fan = cad.add(&format!("COMPLEX_TRIANGULATED_FACE('',{points},4,(),$,(),((3,2,1)),((1,2,4,3)))"));
    bodies.push(("mesh", vec![cad.add(&format!("TESSELLATED_SOLID('',({plain},{fan}),$)"))], 36.0));
    bodies
}

#[test]
fn every_kind_of_solid_has_the_volume_of_its_formula() {
    let mut cad = Cad::new();
    let mut bodies = other_bodies(&mut cad);
    for (name, faces, volume) in curved_solids(&mut cad) {
        bodies.push((name, vec![cad.solid(&faces)], volume));
    }
    for (name, items, _) in &bodies {
        cad.part(name, items);
    }
    let report = on(&cad, "", &["mass", "--density", "1000", "--format", "json"]).exits(0).json();
    assert_eq!(report["unchecked"], Value::Array(Vec::new()));
    for (name, _, volume) in bodies {
        let found = report["occurrences"].as_array().unwrap().iter().find(|part| part["name"] == name).unwrap();
        assert!((found["volume"].as_f64().unwrap() / volume - 1.0).abs() < 2e-3, "{found} has not {volume}");
    }
}

#[test]
fn a_solid_that_cannot_be_meshed_is_named_by_its_face_and_stops_no_other() {
    type Damage = fn(&mut Cad, &mut Vec<String>);
    let damages: [(Damage, &str); 4] = [
        (|_, faces| drop(faces.pop()), "the solid is not closed"),
        (|cad, faces| *faces = vec![ball(cad, [0.0; 3], 0.0)], "is degenerate"),
        (|cad, faces| *faces = vec![ball(cad, [0.0; 3], 1e12)], "the limit of 10 km"),
        (
            |cad, faces| {
                let surface = cad.add("FREE_FORM_BLOB('')");
                faces.push(cad.face(&[], &surface, true));
            },
            "is a FREE_FORM_BLOB",
        ),
    ];
    for (damage, cause) in damages {
        let mut cad = Cad::new();
        let mut faces = cad.block_faces([0.0; 3], [10.0; 3], &[]);
        damage(&mut cad, &mut faces);
        let solid = cad.solid(&faces);
        let [broken, cube] = [cad.part("broken", &[solid]), cad.block("cube", [10.0; 3], &[])];
        cad.assembly("rig", &[(&broken, [0.0; 3]), (&cube, [5.0, 0.0, 0.0]), (&cube, [13.0, 0.0, 0.0])]);
        let report = on(&cad, "", &["clash", "--format", "json"]).exits(1).json();
        assert_eq!(report["overlaps"].as_array().unwrap().len(), 1);
        assert_near(&report["overlaps"][0]["volume"], 200.0, 1e-6);
        let lack = &report["unchecked"][0];
        assert!(lack["message"].as_str().unwrap().contains(cause), "{lack}");
        let line = cad.text().lines().nth(lack["location"]["line"].as_u64().unwrap() as usize - 1).unwrap().to_owned();
        assert!(line.contains("ADVANCED_FACE"), "{line}");
        assert_eq!(mass(&cad, "")["total"]["volume"], Value::Null);
        on(&cad, "", &["check"]).prints("unchecked");
    }
}

/// Two bricks of 10 × 20 × 30 mm, 100 mm apart along x, in a subassembly that stands 5 mm up.
fn bricks() -> (Cad, Product) {
    let mut cad = Cad::new();
    let brick = cad.block("brick", [10.0, 20.0, 30.0], &[]);
    let pair = cad.assembly("pair", &[(&brick, [0.0; 3]), (&brick, [100.0, 0.0, 0.0])]);
    cad.assembly("rig", &[(&pair, [0.0, 0.0, 5.0])]);
    (cad, brick)
}

#[test]
fn inertia_follows_the_parallel_axis_theorem() {
    let report = on(&bricks().0, "", &["mass", "--density", "8 g/cm3", "--format", "json"]).exits(0).json();
    assert_eq!(report["occurrences"][1]["path"], "rig/pair:1/brick:2");
    assert_at(&report["occurrences"][1]["centroid"], [105.0, 10.0, 20.0]);
    assert_near(&report["occurrences"][1]["area"], 2200.0, 1e-6);
    assert_near(&report["assemblies"][1]["mass"], 0.096, 1e-6);
    let total = &report["total"];
    assert_at(&total["centre_of_gravity"], [55.0, 10.0, 20.0]);
    let own = |a: f64, b: f64| 0.096 * (a * a + b * b) / 12.0;
    let steiner = 0.096 * 0.05 * 0.05;
    for (axis, moment) in
        [own(0.02, 0.03), own(0.01, 0.03) + steiner, own(0.01, 0.02) + steiner].into_iter().enumerate()
    {
        assert_near(&total["inertia"][axis][axis], moment, 1e-4);
        assert_near(&total["inertia"][axis][(axis + 1) % 3], 0.0, 0.0);
    }
}

fn add_property(cad: &mut Cad, part: &Product, title: &str, item: &str) {
    let item = cad.add(item);
    let representation = cad.add(&format!("REPRESENTATION('{title}',({item}),{})", cad.context));
    let property = cad.add(&format!("PROPERTY_DEFINITION('material property','{title}',{})", part.definition));
    cad.add(&format!("PROPERTY_DEFINITION_REPRESENTATION({property},{representation})"));
}

#[test]
fn a_stated_mass_wins_over_the_model_which_wins_over_the_file() {
    let (mut cad, brick) = bricks();
    let each = |cad: &Cad, turtle: &str| mass(cad, turtle)["occurrences"][0]["mass"].clone();
    let bare = mass(&cad, "");
    assert_eq!([&bare["total"]["mass"], &bare["occurrences"][0]["mass"]], [&Value::Null; 2]);
    assert_eq!(bare["unchecked"][0]["name"], "brick");

    add_property(&mut cad, &brick, "material name", "DESCRIPTIVE_REPRESENTATION_ITEM('AISI 304','')");
    assert_near(&each(&cad, ""), 6e-6 * 8000.0, 1e-6);
    let [gram, centimetre] =
        ["MASS_UNIT() NAMED_UNIT(*) SI_UNIT($,.GRAM.)", "LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.CENTI.,.METRE.)"]
            .map(|unit| cad.add(&format!("({unit})")));
    let powers = [format!("{gram},1."), format!("{centimetre},-3.")]
        .map(|power| cad.add(&format!("DERIVED_UNIT_ELEMENT({power})")));
    let unit = cad.add(&format!("DERIVED_UNIT(({}))", powers.join(",")));
    add_property(
        &mut cad,
        &brick,
        "density",
        &format!("MEASURE_REPRESENTATION_ITEM('',POSITIVE_RATIO_MEASURE(7.9),{unit})"),
    );
    assert_near(&each(&cad, ""), 6e-6 * 7900.0, 1e-6);
    assert_near(&each(&cad, "a:brick cpm:hasMaterial [ cpm:name 'Aluminum 6061-T6' ] ."), 6e-6 * 2700.0, 1e-6);
    assert_eq!(each(&cad, "a:brick cpm:hasMaterial [ cpm:name 'PA6 GF30' ] ."), Value::Null);
    assert_near(&each(&cad, "a:brick oam:density '1.2 g/cm3' ."), 6e-6 * 1200.0, 1e-6);
    assert_near(&each(&cad, "a:brick oam:mass '50 g' ."), 0.05, 1e-6);
    assert_near(&mass(&cad, "a:pair oam:mass 1 .")["total"]["mass"], 1.0, 1e-6);

    let findings = |turtle: &str| {
        on(&cad, turtle, &["check", "--select", "mass-disagrees", "--format", "json"]).listed("findings")
    };
    assert_eq!(findings("a:brick oam:mass '50 g' ."), [""; 0]);
    assert_eq!(findings("a:brick oam:mass '16 g' ."), ["mass-disagrees brick"]);
    assert_eq!(findings("a:pair oam:mass 1 ."), ["mass-disagrees pair"]);
}

#[test]
fn requirements_on_mass_and_size_are_judged_by_the_solids() {
    let (cad, _) = bricks();
    let check = |property: &str, most: f64| {
        let turtle = format!(
            "a:brick oam:density 8000 . :limit a cpm:Requirement ; cpm:appliesTo a:rig ; \
             cpm:hasBoundParameter [ cpm:measures oam:{property} ; cpm:maxValue {most} ] ."
        );
        on(&cad, &turtle, &["check", "--select", "requirement-not-met", "--fail-on", "unchecked"])
    };
    for (property, actual) in
        [("mass", 0.096), ("length", 110.0), ("width", 20.0), ("height", 30.0), ("extentX", 110.0)]
    {
        check(property, actual * 1.01).exits(0);
        check(property, actual * 0.99).exits(1).prints(&actual.to_string()).prints(" by the ");
    }
}

#[test]
fn a_glb_has_one_mesh_for_all_copies_with_names_and_colours() {
    let folder = Folder::with(&[]);
    let path = folder.path("drive.glb");
    oam(&["convert", "examples/drive/drive.step", "-o", path.to_str().unwrap()]).exits(0);
    let bytes = std::fs::read(path).unwrap();
    let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&bytes[..4], word(4), word(8)), (&b"glTF"[..], 2, bytes.len()));
    let document: Value = serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap();
    assert_eq!(document["buffers"][0]["byteLength"], word(20 + word(12)));
    let nodes = document["nodes"].as_array().unwrap();
    let node = |name: &str| nodes.iter().find(|node| node["name"] == name).unwrap();
    assert_eq!((nodes.len(), document["meshes"].as_array().unwrap().len()), (9, 5));
    assert_eq!(node("M3x8 screw:1")["mesh"], node("M3x8 screw:4")["mesh"]);
    assert_near(&node("pulley:1")["translation"][2], 0.006, 1e-6);
    let at = |list: &str, number: &Value| document[list][number.as_u64().unwrap() as usize].clone();
    let guard = &at("meshes", &node("guard:1")["mesh"])["primitives"][0];
    assert_eq!(at("materials", &guard["material"])["name"], "#ff8000");
    assert_near(&at("accessors", &guard["attributes"]["POSITION"])["max"][0], 0.03, 1e-6);
    oam(&["convert", "examples/gearbox/gearbox.ttl", "--format", "glb"]).exits(2).says("no solids");
}

#[test]
fn slips_in_densities_and_names_are_not_silent() {
    let (cad, _) = bricks();
    for density in ["7.85", "7,85", "7850", "7.85e3"] {
        assert_near(
            &on(&cad, "", &["mass", "--density", density, "--format", "json"]).json()["total"]["mass"],
            12e-6 * 7850.0,
            1e-6,
        );
    }
    on(&cad, "a:brick oam:density 7.85 .", &["mass"]).says("below 23 kg/m³");
    on(&cad, "a:Brick oam:mass 1 .", &["mass"]).says("is no part of the STEP file");
    for name in ["PLA Bronze", "Expanded polystyrene", "Nylon 30% glass", "Aluminium honeycomb"] {
        assert_eq!(
            mass(&cad, &format!("a:brick cpm:hasMaterial [ cpm:name '{name}' ] ."))["total"]["mass"],
            Value::Null,
            "{name}"
        );
    }
}
