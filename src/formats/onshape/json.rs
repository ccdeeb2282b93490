//! The answer of Onshape's `getAssemblyDefinition`, as far as it is used.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::formats::error::{Position, ReadError};
use crate::formats::read::json_outline::{Outline, Value};
use crate::formats::statements::{MM_PER_METRE, Pose};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Document {
    pub name: Option<String>,
    pub root_assembly: Assembly,
    #[serde(default)]
    pub sub_assemblies: Vec<Assembly>,
}

/// Says which part or assembly is meant.
#[derive(Deserialize, PartialEq, Eq, Hash)]
#[serde(rename_all = "camelCase")]
pub struct Identity {
    document_id: Option<String>,
    element_id: Option<String>,
    document_microversion: Option<String>,
    full_configuration: Option<String>,
    part_id: Option<String>,
}

#[derive(Deserialize)]
pub struct Assembly {
    #[serde(flatten)]
    pub identity: Identity,
    pub instances: Vec<Instance>,
    pub features: Option<Vec<Feature>>,
    /// Only the root has them, for all depths.
    pub occurrences: Option<Vec<Occurrence>>,
    #[serde(skip)]
    pub line: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Instance {
    pub id: String,
    pub name: Option<String>,
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub suppressed: bool,
    pub part_number: Option<String>,
    #[serde(flatten)]
    pub identity: Identity,
    #[serde(skip)]
    pub line: u32,
}

#[derive(Deserialize)]
pub struct Occurrence {
    pub path: Vec<String>,
    /// Row by row, from the occurrence's coordinates to the root's.
    transform: [f64; 16],
    #[serde(default)]
    pub fixed: bool,
    #[serde(skip)]
    pub line: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Feature {
    #[serde(default)]
    pub id: String,
    #[serde(default)]
    pub suppressed: bool,
    pub feature_type: String,
    #[serde(default)]
    pub feature_data: FeatureData,
    #[serde(skip)]
    pub line: u32,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct FeatureData {
    pub name: Option<String>,
    pub mate_type: Option<String>,
    pub mated_entities: Vec<MatedEntity>,
    /// The members of a group.
    pub occurrences: Vec<Member>,
    pub relation_type: Option<String>,
    /// What a relation ties.
    pub mates: Vec<Member>,
    pub relation_ratio: Option<f64>,
    relation_length: Option<f64>,
    pub reverse_direction: bool,
}

#[derive(Deserialize)]
pub struct MatedEntity {
    /// Empty for the assembly's own origin.
    #[serde(rename = "matedOccurrence")]
    pub path: Vec<String>,
    #[serde(rename = "matedCS")]
    pub connector: Option<Connector>,
}

/// In the coordinates of its occurrence.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Connector {
    x_axis: [f64; 3],
    y_axis: [f64; 3],
    z_axis: [f64; 3],
    origin: [f64; 3],
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Member {
    pub occurrence: Vec<String>,
    pub feature_id: String,
}

impl Assembly {
    pub fn features(&self) -> &[Feature] {
        self.features.as_deref().unwrap_or_default()
    }
}

impl Instance {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }

    /// Without the `<2>` that numbers the copies.
    pub fn definition_name(&self) -> &str {
        let numbered = self.name().strip_suffix('>').and_then(|rest| rest.rsplit_once('<'));
        numbered.filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(self.name(), |(name, _)| name.trim_end())
    }
}

impl Feature {
    pub fn name(&self) -> &str {
        self.feature_data.name.as_deref().unwrap_or(&self.id)
    }
}

impl FeatureData {
    /// The travel of a rack or screw in mm for one degree.
    pub fn lead(&self) -> Option<f64> {
        self.relation_length.map(|per_turn| per_turn * MM_PER_METRE / 360.0)
    }
}

impl Occurrence {
    pub fn pose(&self) -> Pose {
        let mut pose = Pose::from_row_slice(&self.transform);
        pose.fixed_view_mut::<3, 1>(0, 3).scale_mut(MM_PER_METRE);
        pose
    }
}

impl Connector {
    pub fn pose(&self) -> Pose {
        let [x, y, z] = [self.x_axis, self.y_axis, self.z_axis].map(|axis| Vector3::from(axis).push(0.0));
        Pose::from_columns(&[x, y, z, (Vector3::from(self.origin) * MM_PER_METRE).push(1.0)])
    }
}

pub fn parse(text: &str) -> Result<Document, ReadError> {
    let mut document: Document = serde_json::from_str(text).map_err(|error| {
        let at = Position { line: error.line() as u32, column: (error.column() as u32).max(1) };
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
        let what = if error.is_eof() { "the file is cut short" } else { "this Onshape assembly is malformed" };
        ReadError::at(at, format!("{what}: {cause}"))
    })?;
    let outline = Outline::scan(text)?;
    let mut objects: FxHashMap<(usize, &str), Vec<(usize, u32)>> = FxHashMap::default();
    for entry in &outline.entries {
        if let Value::Object(object) = entry.value {
            objects.entry((entry.object, &entry.key)).or_default().push((object, entry.line));
        }
    }
    let under = |object: usize, key: &'static str| objects.get(&(object, key)).into_iter().flatten().copied();
    // The outline numbers the outermost object 1.
    let places = under(1, "rootAssembly").chain(under(1, "subAssemblies"));
    for (assembly, (object, line)) in
        std::iter::once(&mut document.root_assembly).chain(&mut document.sub_assemblies).zip(places)
    {
        let lines = |key| under(object, key).map(|(_, line)| line);
        assembly.line = line;
        assembly.instances.iter_mut().zip(lines("instances")).for_each(|(instance, line)| instance.line = line);
        assembly.features.iter_mut().flatten().zip(lines("features")).for_each(|(feature, line)| feature.line = line);
        assembly
            .occurrences
            .iter_mut()
            .flatten()
            .zip(lines("occurrences"))
            .for_each(|(occurrence, line)| occurrence.line = line);
    }
    Ok(document)
}
