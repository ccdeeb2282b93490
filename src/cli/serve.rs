//! `oam serve`.

use std::mem::ManuallyDrop;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::Outcome;
use super::check::Selection;
use super::config::FailOn;
use super::inputs::Inputs;
use super::output::{Output, diagnose, to_stderr};
use super::render::{self, plural};
use crate::formats::read_text;
use crate::server::{Access, Limits, Load, Server, Shared, Start, Token};
use crate::store::{Revision, Store};
use crate::{Error, Model};

/// What decides whether a change counts.
#[derive(Args)]
pub struct Guarding {
    #[command(flatten)]
    selection: Selection,
    /// The least severity of a finding that a change may not add [default: error]
    #[arg(long, value_enum, value_name = "SEVERITY", ignore_case = true)]
    fail_on: Option<FailOn>,
    #[command(flatten)]
    pub inputs: Inputs,
}

#[derive(Args)]
pub struct Serve {
    /// Keep the model in this folder, and accept edits. Without it the server is read-only
    #[arg(long, value_name = "DIR")]
    store: Option<PathBuf>,
    /// Where to listen. Port 0 takes any free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7878")]
    bind: String,
    /// Writing needs one of this file's tokens, given one a line as TOKEN or NAME TOKEN. OAM_TOKEN adds one
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Reading needs a token too
    #[arg(long)]
    protect_reads: bool,
    /// Answer to this name too, besides localhost and addresses
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Let the web pages of this origin read and write. * lets any page read
    #[arg(long, value_name = "ORIGIN")]
    cors: Vec<String>,
    /// Cancel a request after this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// Cancel the queries that keep an edit waiting for this long
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    max_wait: Duration,
    /// Refuse a larger request body
    #[arg(long, value_name = "MB", default_value_t = 64)]
    max_body: u16,
    /// Cancel a request that holds more in rows and texts
    #[arg(long, value_name = "MB", default_value_t = 512)]
    max_memory: u16,
    /// Log no requests
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    guarding: Guarding,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0 && seconds <= 1e7);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "a positive number of seconds is needed".into())
}

/// Who runs this process.
pub fn user() -> String {
    ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok()).unwrap_or_else(|| "anonymous".into())
}

impl Guarding {
    /// The message of the revision in which the files are loaded.
    pub fn message(&self) -> String {
        let names: Vec<_> = self.inputs.files.iter().map(|path| path.to_string_lossy()).collect();
        format!("Load {}", names.join(", "))
    }

    /// `None` if the files would add errors to the store. Those have then been shown.
    pub fn share(&self, store: Option<(&Path, Load)>, patience: Duration) -> Result<Option<Shared>, Error> {
        let (loading, config) = (&self.inputs.loading, self.inputs.loading.config(&self.inputs.files)?);
        let model = ManuallyDrop::into_inner(self.inputs.read()?);
        let start = Start {
            settings: self.selection.settings(&config, &model)?,
            blocking: self.fail_on.unwrap_or(config.fail_on).least(),
            patience,
            reason: &|model: &mut Model| loading.reason(model, true),
        };
        let Some((folder, load)) = store else { return start.read_only(model).map(Some) };
        let store = Store::open_or_create(folder).map_err(|error| error.in_folder(folder))?;
        let loaded = start.with_store(model, store, folder, load)?;
        for name in &loaded.missing_rules {
            diagnose("warning", None, &format!("the store was last checked with {name}, which is not given now"));
        }
        if !loaded.refused.is_empty() {
            loaded.refused.iter().for_each(|finding| to_stderr(&render::finding(finding, false)));
            let count = plural(loaded.refused.len(), "finding");
            let help = "mend them, or load them with `oam store load --override REASON`";
            diagnose("error", None, &format!("the files would add {count} to the store, which is unchanged; {help}"));
            return Ok(None);
        }
        loaded.warnings.iter().for_each(|warning| diagnose("warning", None, warning));
        if !loaded.change.is_empty() {
            let (inserted, removed) = (plural(loaded.change.inserted.len(), "fact"), loaded.change.removed.len());
            diagnose("note", None, &format!("the files added {inserted} to the store and removed {removed}"));
        }
        Ok(Some(loaded.shared))
    }
}

impl Serve {
    fn access(&self) -> Result<Access, Error> {
        let given = std::env::var("OAM_TOKEN").ok().filter(|token| !token.trim().is_empty());
        let mut tokens = Vec::from_iter(given.as_deref().map(Token::unnamed));
        if let Some(path) = &self.token_file {
            let listed = Token::parse_all(&read_text(path)?);
            if listed.is_empty() {
                return Err(Error::new(format!("{} holds no token", path.display())));
            }
            tokens.extend(listed);
        }
        let hosts = self.allow_host.iter().cloned().chain(self.bind.rsplit_once(':').map(|(host, _)| host.into()));
        Ok(Access { tokens, protects_reads: self.protect_reads, hosts: hosts.collect(), origins: self.cors.clone() })
    }

    pub fn run(self) -> Outcome {
        let cannot_listen = |error: std::io::Error| Error::new(format!("cannot listen on {}: {error}", self.bind));
        let addresses: Vec<SocketAddr> = self.bind.to_socket_addrs().map_err(cannot_listen)?.collect();
        let access = self.access()?;
        addresses.iter().try_for_each(|address| access.validate(address.ip(), self.store.is_some()))?;
        if self.store.is_none() {
            self.guarding.inputs.require_files()?;
        }
        let revision = Revision { author: user(), message: Some(self.guarding.message()), ..Revision::default() };
        let store = self.store.as_deref().map(|folder| (folder, Load { revision, is_whole: false }));
        let Some(shared) = self.guarding.share(store, self.max_wait)? else { return Ok(false) };

        let listener = TcpListener::bind(&addresses[..]).map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let megabytes = |count: u16| usize::from(count).saturating_mul(1 << 20);
        let limits = Limits {
            body_bytes: megabytes(self.max_body),
            memory_bytes: megabytes(self.max_memory),
            time: self.timeout,
        };
        let mode = if self.store.is_some() { "" } else { " (read-only; --store DIR accepts edits)" };
        let announce = || _ = Output::STANDARD.text(&format!("listening on http://{address}/{mode}\n"));
        Server::new(shared, access, limits, !self.quiet).run(listener, announce).map_err(cannot_listen)?;
        Ok(true)
    }
}
