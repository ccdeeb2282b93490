//! Parts lists as programs and people save them.

use serde_json::Value;

use crate::support::{Folder, Run, oam, root, shared};

/// "KEY QUANTITY UNIT" for each part, sorted, with commas between.
fn totals(run: Run) -> String {
    let line = |part: &Value| {
        let key = part["part_number"].as_str().or(part["name"].as_str()).unwrap();
        format!("{key} {} {}", part["quantity"], part["unit"].as_str().unwrap_or("")).trim_end().to_owned()
    };
    let mut lines: Vec<String> = run.exits(0).json()["parts"].as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines.join(", ")
}

fn bom(bytes: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let folder = Folder::with(&[]);
    std::fs::write(folder.path("list.csv"), bytes).unwrap();
    folder.oam(&[&["bom", "list.csv", "--format", "json"], flags].concat())
}

#[test]
fn usual_layouts_give_their_totals_without_a_warning() {
    for (text, expected) in [
        ("ITEM NO.,PART NUMBER,DESCRIPTION,Default/QTY.\n1,A1,Plate,1\n2,B1,Bolt,4\n", "A1 1, B1 4"),
        (
            "Item\tPart Number\tBOM Structure\tUnit QTY\tQTY\n1\tA1\tNormal\tEach\t2\n2\tT1\tNormal\t600 mm\t1200 mm\n",
            "A1 2, T1 1200 mm",
        ),
        ("Item,Quantity,Part number,Name,Material\n1,2,,Plate,1.4301\n2,3,N/A,Pin,1.4301\n", "Pin 3, Plate 2"),
        (
            "Stückliste, Rev. 2\n\nPos.;Benennung;Menge;ME\n1;Rohr, rund;2,5;m\n;;;\n2;Niet;1.200;Stk.\n;Summe;1202,5;\n",
            "Niet 1200, Rohr, rund 2.5 m",
        ),
        ("sep=;\nRepère;Référence;Désignation;Qté\n1;V-8;Vis;1\u{202F}200\n2;E-8;Écrou;4\n", "E-8 4, V-8 1200"),
        (
            "#,Item,Qty\n1,Bolt M8,4 pcs\n2,Bolt M8,2x\n3,Hose,500 mm\n4,Hose,2 m\n5,Glue,A/R\n",
            "Bolt M8 6, Glue 0 as required, Hose 2.5 m",
        ),
        ("Part No., Description, Qty\n=\"007\", \"Pipe, 1/2\"\"\", 1 1/2 ft\n008, 3\" nipple, 2", "007 1.5 ft, 008 2"),
        ("Name,Qty\nBolt,4\nName,Qty\n----,---\nNut,4\nTotal,8\n", "Bolt 4, Nut 4"),
        ("Product:,Pump,Quantity:,5\nName,Qty,,\nBolt,4,,\n", "Bolt 4"),
        (
            "Explosion level|Material|Material description|Comp. Qty (CUn)|Component unit\n.1|S-1|Sub|2|PC\n..2|P-1|Pin|3|PC\n.1|P-1|Pin|1|PC\n",
            "P-1 7",
        ),
        ("Level,Name,Qty\n0,Cart,\n1,Wheel,2\n2,Hub,1\n1,Axle,1\n2,Wheel,2\n3,Hub,1\n1,Wheel,1\n", "Hub 5"),
        ("Level,Name,Qty\n1,Frame,2\n2,Frame,1\n2,Foot,3\n", "Foot 6, Frame 2"),
        ("Level,Name,Total Qty\n1,Wheel,4\n2,Spoke,128\n2,Hub,4\n", "Hub 4, Spoke 128"),
        ("Level 1,Level 2,Name,Qty\nx,,Wheel,4\n,x,Hub,1\nx,,Seat,1\n", "Hub 4, Seat 1"),
        ("Parent,Child,Qty\nWheel,Hub,1\nCart,Wheel,4\nCart,Seat,1\n", "Hub 4, Seat 1"),
        ("ID,Parent ID,Name,Qty\n1,,Cart,1\n2,1,Wheel,4\n3,2,Hub,1\n", "Hub 4"),
        ("Level,Parent,Part No,Qty\n1,C1,W1,4\n1,C1,S1,1\n2,W1,H1,1\n", "H1 4, S1 1"),
        (
            "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity,BoM Lines/Product Unit of Measure\n[T1] Table,1.0,[L1] Leg,4.0,Units\n,,[G1] Glue,0.1,kg\n[L1] Leg,1.0,[B1] Bolt,2.0,Units\n,,[F1] Foot,1.0,Units\n",
            "B1 8, F1 4, G1 0.1 kg",
        ),
        ("Item,Name,Qty\n1,Top,1\n1.1,Left,2\n1.10,Right,3\n1.1.1,Pin,1\n1.10.1,Peg,1\n", "Peg 3, Pin 2"),
        ("Pos;Name;Anzahl\n1,0;Rad;2\n1,1;Nabe;1\n2,0;Sitz;1\n", "Nabe 2, Sitz 1"),
        ("Name,Qty\n,(m)\nCa\u{302}ble,２\nCâble\0,1\n", "Câble 3 m"),
        ("Product,Quantity,BoM Lines/Component,BoM Lines/Quantity\nStool,10,Leg,30\n,,Seat,10\n", "Leg 3, Seat 1"),
        ("Item,Description,Qty,Unit\n100,Bolt,4,$0.10\n200,Bolt,2,$0.15\n", "100 4, 200 2"),
        ("PN,Rev,Qty\nA1,b,1\nA1,B,1\nA2,C,1\n", "A1 2, A2 1"),
        ("Name,Qty,Length,Unit\nTube,2,500,mm\n", "Tube 2"),
        ("Name,Qty\nTube,2 x 500 mm\nKit,0.5\n", "Kit 0.5, Tube 2"),
    ] {
        let run = bom(text, &[]);
        assert_eq!(run.err, "", "{text}");
        assert_eq!(totals(run), expected, "{text}");
    }
}

#[test]
fn a_guess_or_an_omission_is_named() {
    for (text, warning, expected) in [
        ("Name,Qty\nWheel,2\n  Hub,1\n  Spoke,9\nSeat,1\n", "--hierarchy indent", "Hub 2, Seat 1, Spoke 18"),
        ("Level,Name,Qty\n1,Wheel,4\n2,Spoke,128\n2,Hub,4\n", "--quantities total", "Hub 16, Spoke 512"),
        ("Level,Name,Qty\n1,Kit,1\n2,Pin,1\n1,Kit,1\n2,Pin,2\n", "other parts here than in row 2", "Pin 3"),
        ("Level,Name,Qty\n1,Option,0\n2,Pin,1\n1,Base,1\n", "\"Option\" is not counted", "Base 1"),
        ("Level,Name,Qty\n1,Wheel,2\n,Painted,\n2,Hub,1\n", "\"Painted\" has no quantity", "Hub 2"),
        ("Name,Qty\nBolt,2\n  Nut,1\n", "this one row is ignored", "Bolt 2, Nut 1"),
        ("Name,Qty\nFasteners,\nBolt,4\n", "\"Fasteners\" has no quantity", "Bolt 4"),
        ("PN,Rev.,Qty\nA1,B,4\nA1,,1\nA1,C,2\n", "revision \"C\" here and \"B\" in row 2", "A1 7"),
        (
            "Item,Part Number,BOM Structure,QTY\n1,J1,Reference,1\n1.1,B1,Normal,6\n2,K1,Phantom,2\n2.1,B1,Purchased,4\n",
            "\"J1\" is not counted",
            "B1 8",
        ),
        (
            "Parent,Child,Qty\nCart,Trailer,0\nTrailer,Wheel,2\nCart,Wheel,4\nWheel,Hub,1\nHub,Ball,9\n",
            "\"Trailer\" is not counted",
            "Ball 36",
        ),
        ("PN,Name,Qty\nA1,Bolt,4\nA1,Nut,4\n", "both count as one part", "A1 8"),
        (
            "Parent,Child,Qty\nCart,Wheel,2\nWheel,Hub,1\nCart,Axle,1\nAxle,Wheel,1\nWheel,Hub,1\n",
            "not added up",
            "Hub 3",
        ),
    ] {
        assert_eq!(totals(bom(text, &[]).says(warning)), expected, "{text}");
    }
}

#[test]
fn an_ambiguous_list_names_the_flag_that_settles_it() {
    for (text, place, flags, expected) in [
        ("Name;Qty\nRivet;1.250\n", ":2", ["--decimal", "comma"], "Rivet 1250"),
        ("Name,Qty\nCord,\"1,250\"\n", ":2", ["--decimal", "comma"], "Cord 1.25"),
        ("Name,Bedarf\nBolt,4\n", ":1", ["--column", "quantity=bedarf"], "Bolt 4"),
        ("Name,Finish\nBolt,zinc\nBolt,zinc\n", ":1", ["--column", "quantity="], "Bolt 2"),
        ("Name,Short/QTY.,Long/QTY.\nBolt,4,6\n", ":1", ["--column", "quantity=Long/QTY."], "Bolt 6"),
        ("PN,Name,Qty\nA1,Bolt,\nA2,Nut,2\n", ":2", ["--blank-quantity", "1"], "A1 1, A2 2"),
        ("Level,Name,Qty\n1,Frame,1\n3,Pin,2\n", ":3", ["--hierarchy", "none"], "Frame 1, Pin 2"),
        ("Pos;Name;Menge\n1;Rad;1\n01. Jan;Nabe;2\n", ":3", ["--hierarchy", "none"], "Nabe 2, Rad 1"),
    ] {
        bom(text, &[]).exits(2).says(flags[0]).says(&format!("list.csv{place}"));
        assert_eq!(totals(bom(text, &flags)), expected, "{text}");
    }
}

#[test]
fn a_faulty_list_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("Name,Qty\n\nBolt,4\n\"Nut, M8,2\nPin,1\n", 4, "never closed"),
        ("Name,Qty\n\"Nut,2\n\"Pin\",1\n", 2, "never closed"),
        ("Name,Qty,Unit\nBolt,4,ea\nNut,1", 3, "cut short"),
        ("Name,Qty\nCord,2,5\n", 2, "3 cells"),
        ("Name,Qty\n\"Two\nlines\",1\nBolt,four\n", 4, "no number"),
        ("Name,Qty\nBolt,-4\n", 2, "negative"),
        ("Name;Qty\nCord;02. Mai\n", 2, "date"),
        ("Name,Qty\nBolt,4-6\n", 2, "no number"),
        ("Name,Qty\n,4\nNut,1\n", 2, "no part number"),
        ("PN,Qty\n1.23457E+11,4\n", 2, "rounded the part number"),
        ("Parent,Child,Qty\nA,B,1\nB,A,1\n", 2, "its own parents"),
        ("Name,Qty\n", 1, "no parts"),
    ] {
        bom(text, &[]).exits(2).says(cause).says(&format!("list.csv:{line}"));
    }
}

#[test]
fn encodings_are_recognised_or_named() {
    let utf16: Vec<u8> = "\u{FEFF}Name\tQty\r\nGehäuse\t1\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(totals(bom(utf16, &[])), "Gehäuse 1");
    for (encoding, text, expected) in [
        (encoding_rs::WINDOWS_1252, "Länge;Name;Stückzahl\n;Gehäuse Ø8;1\n", "Gehäuse Ø8 1"),
        (encoding_rs::WINDOWS_1251, "Наименование;Количество\nКорпус насоса;1\n", "Корпус насоса 1"),
        (encoding_rs::SHIFT_JIS, "品名,数量\nボルト,4\nばね座金,4\n", "ばね座金 4, ボルト 4"),
    ] {
        let bytes = encoding.encode(text).0;
        assert_eq!(totals(bom(&bytes, &[]).says("--encoding")), expected);
        assert_eq!(totals(bom(&bytes, &["--encoding", encoding.name()])), expected);
    }
}

#[test]
fn workbooks_are_read_as_they_are_shown() {
    let bars: String = (1..10).map(|bar| format!("0010{bar} 2, ")).collect();
    assert_eq!(
        totals(oam(&["bom", "tests/files/rack.xlsx", "--format", "json"])),
        format!("{bars}00111 12, 00200 1.125 m")
    );
    oam(&["bom", "tests/files/sizes.ods"]).exits(2).says("\"Small\", \"Large\"").says("--sheet");
    assert_eq!(
        totals(oam(&["bom", "tests/files/sizes.ods", "--sheet", "small", "--format", "json"])),
        "Câble 1.125, Vis 4"
    );
    let whole = std::fs::read(root().join("tests/files/rack.xlsx")).unwrap();
    assert!(totals(bom(&whole, &[])).ends_with("1.125 m"));
    bom(&whole[..whole.len() / 2], &[]).exits(2).says("cut short");
}

#[test]
fn written_lists_read_back() {
    let odd = "PN,Name,Qty,Length\nA1,=SUM(A1),2,\n007,\"Tube; \"\"long\"\"\",2,1.125\n007,\"Tube; \"\"long\"\"\",1,\n,Glue,AR,\n,Cord,1.125 m,\n";
    let folder = Folder::with(&[("odd.csv", odd)]);
    let examples = ["trolley/cad.csv", "trolley/erp.csv", "car/car.ttl"];
    for file in examples.map(|name| root().join("examples").join(name)).into_iter().chain([folder.path("odd.csv")]) {
        let file = file.to_str().unwrap();
        let flat = folder.oam(&["bom", file]).exits(0).out;
        for form in [&[][..], &["--indented"]] {
            folder.oam(&[&["bom", file, "--format", "csv", "-o", "out.csv"], form].concat()).exits(0);
            assert_eq!(folder.oam(&["bom", "out.csv"]).exits(0).out, flat, "{file} {form:?}");
            folder.oam(&["diff", file, "out.csv"]).exits(0);
        }
    }
}

#[test]
fn a_folder_gives_its_lists_and_nests_them() {
    let folder = Folder::with(&[
        ("all/top.csv", "Part No,Qty\nFR-100,2\nBO-8,1\n"),
        ("all/frame.csv", "Parts of FR-100\nPart No,Qty\nBO-8,3\n"),
        ("all/log.csv", "name,count\nrun,7\n"),
        ("all/spares.csv", "part number,diameter\nBO-8,8\n"),
        ("all/~$top.xlsx", "lock"),
        ("all/package.json", "{\"name\": \"tools\"}"),
        ("all/output.xml", "<robot generator=\"tests\"><suite/></robot>"),
        ("other/top.csv", "Part No,Qty\nBO-8,1\n"),
    ]);
    assert_eq!(totals(folder.oam(&["bom", "all", "--format", "json"])), "BO-8 7");
    folder.oam(&["check", "all", "--fail-on", "note"]).exits(0);
    folder.oam(&["bom", "all", "other"]).exits(2).says("would both name their parts");
}

#[test]
fn turtle_adds_to_a_list_and_findings_point_to_rows() {
    let folder = Folder::with(&[
        ("Pump Rev2.csv", "Title\nLevel,Part No,Qty\n1,K-1,1\n\n2,P 1,1\n2,K-1,1\n"),
        ("kit.csv", "Level,Part No,Qty\n1,K-1,1\n2,P-1,1\n"),
        ("intent.ttl", "<urn:oam:kit#P-1> oam:mass 2 ."),
    ]);
    let report = folder.oam(&["check", "Pump Rev2.csv", "--format", "json"]).exits(1).json();
    assert_eq!(report["findings"][0]["subject"], "urn:oam:pump_rev2#K-1");
    assert_eq!(report["findings"][0]["location"]["line"], 6);
    folder.oam(&["check", "kit.csv", "intent.ttl", "--fail-on", "note"]).exits(0);
    folder
        .oam(&["query", "kit.csv", "intent.ttl", "--query", "ASK { kit:K-1 oam:hasComponent [ oam:mass 2 ] }"])
        .prints("true");
}

fn changes(run: Run) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap_or("-").to_owned();
    let change = |part: &Value| {
        let key = if part["part_number"].is_null() { &part["name"] } else { &part["part_number"] };
        [&part["change"], key, &part["old"]["text"], &part["new"]["text"]].map(text).join(" | ")
    };
    run.json()["parts"].as_array().unwrap().iter().map(change).collect()
}

#[test]
fn diff_compares_parts_whatever_the_depth_and_units() {
    let tree = "Level,PN,Name,Qty\n1,W1,Wheel,4\n2,H1,Hub,1\n2,S1,Spoke,9\n1,C1,Cord,1.5 m\n";
    let cuts = "PN,Qty,Length\nT1,2,30\nT2,1,12\nT3,1,26\n";
    for (old, new, expected) in [
        (tree, "PN,Qty\nh1,4\nS1,36\nC1,1500 mm\n", &[][..]),
        (tree, "PN,Qty\nW1,4\nC1,4.92 ft\n", &[]),
        (tree, "Name,Qty\nHub,4\nSpoke,35\nCord,1.5 m\n", &["changed | S1 | 36 | 35"]),
        (tree, "Name,Qty\nW1,4\nC1,1.5 kg\n", &["changed | C1 | 1.5 m | 1.5 kg"]),
        (tree, "PN,Qty\nC1,1.501 m\n", &["changed | C1 | 1.5 m | 1.501 m", "removed | W1 | 4 | -"]),
        (tree, "PN,Name,Qty\nW2,Wheel,4\nC1,Cord,1.5 m\n", &["removed | W1 | 4 | -", "added | W2 | - | 4"]),
        (tree, &tree.replace("W1", "W2"), &["removed | W1 | 4 | -", "added | W2 | - | 4"]),
        (cuts, "PN,Qty,UM\nT1,6,FT\nT2,1,FT\nT3,2.17,FT\n", &["changed | T1 | 5 ft (2 × 30 in) | 6 ft"]),
        (cuts, "PN,Qty\nT1,2\nT2,1\nT3,1\n", &[]),
        (cuts, "PN,Qty,Length\nT1,1,20\nT1,1,40\nT2,1,12\nT3,1,26\n", &["changed | T1 | 2 × 30 | 1 × 20 + 1 × 40"]),
        ("PN,Qty,Length\nT1,2,30\n", "PN,Qty,UM\nT1,6,FT\n", &["unchecked | T1 | 2 × 30 | 6 ft"]),
    ] {
        let run = Folder::with(&[("a.csv", old), ("b.csv", new)]).oam(&["diff", "a.csv", "b.csv", "--format", "json"]);
        assert_eq!(changes(run.exits(i32::from(!expected.is_empty()))), expected, "{old}\n{new}");
    }
}

#[test]
fn diff_compares_a_step_file_with_a_list() {
    let step = root().join("examples/idler/idler.step");
    let (step, folder) = (step.to_str().unwrap(), Folder::with(&[]));
    let list = folder.oam(&["bom", step, "--indented", "--format", "csv"]).exits(0).out;
    std::fs::write(folder.path("idler.csv"), format!("{list}1,Grease,5 g\r\n")).unwrap();
    let run = folder.oam(&["diff", step, "idler.csv", "--format", "json"]).exits(1);
    assert_eq!(changes(run), ["added | Grease | - | 5 g"]);
    folder.oam(&["bom", step, "idler.csv"]).exits(2).says("would both name their parts");
}

#[test]
#[ignore = "needs ../shared"]
fn the_corpus_lists_give_their_sums_and_the_mismatch() {
    let path = |name: &str| shared(&format!("corpus/bom/bomcheck-{name}"));
    for name in ["0300-2021-766_sw", "6415-2021-769_sw", "JZ099238_sw", "JZ099238_sl"] {
        let file = path(&format!("{name}.xlsx"));
        let expected: Value = serde_json::from_slice(&std::fs::read(format!("{file}.expected.json")).unwrap()).unwrap();
        let bill = oam(&["bom", &file, "--format", "json"]).exits(0).json();
        let parts = bill["parts"].as_array().unwrap();
        assert_eq!(parts.len(), expected["totals"].as_object().unwrap().len());
        for part in parts {
            let number = part["part_number"].as_str().unwrap();
            let unit = part["unit"].as_str().unwrap_or("EA").replace("ft2", "SQF").to_uppercase();
            let key = if name.ends_with("sl") { format!("{number} [{unit}]") } else { number.into() };
            assert_eq!(part["quantity"].as_f64(), expected["totals"][&key].as_f64(), "{key}");
            assert_eq!(part["length"].as_f64(), expected["total_length_in_file_units"][&key].as_f64(), "{key}");
        }
        oam(&["check", &file, "--fail-on", "note"]).exits(0);
    }
    let run = oam(&["diff", &path("0300-2021-766_sw.xlsx"), &path("JZ099238_sl.xlsx"), "--format", "json"]).exits(1);
    assert_eq!(changes(run), ["changed | 6602-0600-000 | 14.55 ft (4 × 16.16 in + 2 × 55 in) | 16.89 ft"]);
}
