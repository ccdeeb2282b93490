//! Reads and writes files. It speaks `oxrdf` terms and knows nothing of the engine.
//!
//! Bytes pass through `decode` (gzip, encodings), `sniff` (which syntax) and one reader in `read`
//! or `owl`, whose quads are repaired on their way out. A [`Source`] ties these together.

mod decode;
mod error;
mod files;
pub mod gltf;
mod guard;
mod imports;
mod iri;
mod limits;
mod onshape;
mod owl;
pub mod parts_list;
mod read;
mod sniff;
mod source;
mod statements;
mod step;
mod syntax;
pub mod table;
#[cfg(test)]
mod tests;
mod urdf;
mod vocabulary;
mod write;

pub(crate) use error::{ReadError, Warning, WriteError};
pub use files::{candidates, expand, write_file};
pub use guard::guarded;
pub use imports::{CATALOG, ImportResolver};
pub use iri::to_path as path_of_iri;
pub use limits::{check_namespace, is_overlong_numeral, overlong_number};
pub use source::{Source, Summary, read_text};
pub use step::{StepDetail, StepOptions, prepare as prepare_step};
pub use syntax::Syntax;
pub use write::write;
