//! The colours of solids and faces. They change no result, so a style that cannot be read gives none.

use rustc_hash::FxHashMap;

use super::part21::{Entity, Field, File, Id};
use crate::geometry::Colour;

/// From a style assignment to its colour there are six steps.
const MAX_STEPS: usize = 8;
/// ISO 10303-46's named colours.
const NAMED: [(&str, Colour); 8] = [
    ("black", [0, 0, 0]),
    ("red", [255, 0, 0]),
    ("green", [0, 255, 0]),
    ("blue", [0, 0, 255]),
    ("yellow", [255, 255, 0]),
    ("magenta", [255, 0, 255]),
    ("cyan", [0, 255, 255]),
    ("white", [255, 255, 255]),
];

/// By the item or representation that has the colour.
#[derive(Default)]
pub struct Colours(FxHashMap<Id, Colour>);

/// The colour that each style leads to.
type Styles = FxHashMap<Id, Option<Colour>>;

impl Colours {
    pub fn read(file: &File) -> Self {
        let mut styles = Styles::default();
        let mut colours = FxHashMap::default();
        for styled in file.all(&["STYLED_ITEM"]).chain(file.all(&["OVER_RIDING_STYLED_ITEM"])) {
            let item = styled.of("STYLED_ITEM", 1, 1).id();
            colours.extend(item.zip(first_colour(file, styled.of("STYLED_ITEM", 1, 0), &mut styles, 0)));
        }
        Self(colours)
    }

    pub fn of(&self, item: Id) -> Option<Colour> {
        self.0.get(&item).copied()
    }
}

fn first_colour(file: &File, field: Field, styles: &mut Styles, steps: usize) -> Option<Colour> {
    field.items().filter_map(Field::id).find_map(|id| {
        if !styles.contains_key(&id) && steps < MAX_STEPS {
            let colour = file.entity(id).and_then(|style| colour(file, &style, styles, steps));
            styles.insert(id, colour);
        }
        *styles.get(&id)?
    })
}

fn colour(file: &File, style: &Entity, styles: &mut Styles, steps: usize) -> Option<Colour> {
    match style.kind() {
        "COLOUR_RGB" => {
            let part = |index: usize| style.at(index).optional_number().map(|share| (share * 255.0).round() as u8);
            Some([part(1)?, part(2)?, part(3)?])
        }
        "DRAUGHTING_PRE_DEFINED_COLOUR" => {
            let name = style.at(0).lossy_text();
            NAMED.iter().find(|(known, _)| name.eq_ignore_ascii_case(known)).map(|&(_, colour)| colour)
        }
        kind if ["PRESENTATION_STYLE", "SURFACE_S", "FILL_AREA_STYLE"].iter().any(|start| kind.starts_with(start)) => {
            style.fields().into_iter().find_map(|field| first_colour(file, field, styles, steps + 1))
        }
        _ => None,
    }
}
