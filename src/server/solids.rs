//! The routes that need a model's shapes, and do not answer a plain question.

use std::io::Write;

use super::Server;
use super::api::{read, require_built_in, send_remarks};
use super::reply::{Outcome, Refusal, Reply};
use super::request::Request;
use super::upload;
use crate::diff::ShapeDifference;
use crate::formats::{StepDetail, StepOptions};
use crate::questions::scene::scene;
use crate::questions::scope::Scope;
use crate::{Error, Loader};

pub const GLB: &str = "model/gltf-binary";

pub fn glb(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    require_built_in(server)?;
    let scope = Scope { assembly: request.one("assembly")?.map(String::from) };
    let mut remarks = Vec::new();
    let scene = scene(&read(server, reply).model, &scope, &mut |remark| remarks.push(remark.message))?;
    send_remarks(&remarks, reply);
    reply.media_type(GLB);
    scene.write(reply).and_then(|()| reply.flush()).map_err(|error| Error::new(error.to_string()))?;
    reply.finish()
}

/// The served model is the old side, and the body is the new one. Nothing is stored.
pub fn diff(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    require_built_in(server)?;
    let sources = upload::sources(request, None, server.limits.body_bytes)?;
    if sources.iter().all(|source| source.size() == 0) {
        return Err(Refusal::bad("the body is empty; send the file to compare with"));
    }
    let options = StepOptions { detail: StepDetail::Solids, ..StepOptions::default() };
    let new = sources.into_iter().fold(Loader::new(), Loader::source).step(options).load()?;
    let difference = ShapeDifference::between([&read(server, reply).model, &new], request.one("assembly")?)?;
    reply.json(&difference)
}
