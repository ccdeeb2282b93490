//! The SPARQL endpoint, the JSON API and the routes of the workbench.
//!
//! The runtime's threads only move bytes. Each request is answered by plain blocking code on a worker's thread,
//! within a budget of time and memory. Readers share the one model, and a writer has it alone.

mod access;
mod api;
mod budget;
mod dispatch;
mod files;
mod graph_store;
mod history;
mod labels;
mod monitor;
mod openapi;
mod rdf;
mod replace;
mod reply;
mod request;
mod routes;
mod solids;
mod sparql;
mod start;
mod state;
mod transaction;
mod upload;
mod value;
mod workbench;
mod writing;

pub use access::{Access, Token};
pub use history::History;
pub use start::{Load, Start};
pub use state::Shared;

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::sync::Semaphore;

use crate::pages::Sources;
use monitor::Monitor;

/// Requests that are worked on at once. Others wait their turn.
const WORKERS: usize = 64;
const MAX_CONNECTIONS: usize = 900;
/// The parser and the evaluator recurse. Only the part of a stack that is used takes memory.
const STACK_BYTES: usize = 256 << 20;
/// How long a connection may take to send a request's head, or lie idle.
const IDLE: Duration = Duration::from_secs(60);
/// How long requests that are under way get after the signal to stop.
const GRACE: Duration = Duration::from_secs(10);

pub struct Limits {
    pub body_bytes: usize,
    pub memory_bytes: usize,
    pub time: Duration,
}

pub struct Server {
    shared: Shared,
    sources: Sources,
    access: Access,
    limits: Limits,
    monitor: Monitor,
    workers: Arc<Semaphore>,
}

impl Server {
    pub fn new(shared: Shared, access: Access, limits: Limits, logs: bool) -> Server {
        let sources = Sources::read(&shared.read().model);
        Server {
            shared,
            sources,
            access,
            limits,
            monitor: Monitor::new(logs),
            workers: Arc::new(Semaphore::new(WORKERS)),
        }
    }

    /// Serves until SIGINT or SIGTERM. `announce` is called once those are listened for.
    pub fn run(self, listener: std::net::TcpListener, announce: impl FnOnce()) -> io::Result<()> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(STACK_BYTES).build()?;
        let server = Arc::new(self);
        runtime.block_on(accept(server.clone(), listener, announce))?;
        // Closing the store waits for an edit that is under way, and spares the next start a repair.
        let mut records = server.shared.records.as_ref().map(|records| records.lock());
        records.iter_mut().for_each(|records| records.store.close());
        server.monitor.flush();
        runtime.shutdown_background();
        // The process ends now. Nothing may write after this, and freeing the model would only take time.
        std::mem::forget(records);
        std::mem::forget(server);
        Ok(())
    }
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

async fn accept(server: Arc<Server>, listener: std::net::TcpListener, announce: impl FnOnce()) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let (listener, mut stop) = (tokio::net::TcpListener::from_std(listener)?, pin!(stop_signal()?));
    let (router, connections) = (dispatch::router(&server), GracefulShutdown::new());
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    announce();
    loop {
        let next = async { (places.clone().acquire_owned().await, listener.accept().await) };
        let (place, accepted) = tokio::select! { next = next => next, () = &mut stop => break };
        let Ok((stream, _)) = accepted else {
            // Most often the process is out of file handles, until some connection ends.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(IDLE)
            .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
        let connection = connections.watch(connection);
        tokio::spawn(async move { drop((connection.await, place)) });
    }
    drop(listener);
    server.monitor.log(format_args!("stopping"));
    let _ = tokio::time::timeout(GRACE, connections.shutdown()).await;
    Ok(())
}
