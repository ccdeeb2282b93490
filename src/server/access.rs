//! Who may read and who may write.

use std::net::IpAddr;

use axum::http::header;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use base64::Engine as _;
use sha2::{Digest, Sha256};

use super::reply::{Outcome, Refusal};
use super::request::header;
use crate::Error;

pub struct Token {
    /// What the history calls its holder.
    name: Option<String>,
    /// Comparing hashes takes a time that tells nothing about the token.
    hash: Vec<u8>,
}

impl Token {
    pub fn unnamed(token: &str) -> Token {
        Token { name: None, hash: Sha256::digest(token.trim()).to_vec() }
    }

    /// One a line, as `TOKEN` or `NAME TOKEN`. A `#` starts a line of comment.
    pub fn parse_all(text: &str) -> Vec<Token> {
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let parse = |line: &str| match line.rsplit_once(char::is_whitespace) {
            Some((name, token)) => Token { name: Some(name.trim().into()), ..Token::unnamed(token) },
            None => Token::unnamed(line),
        };
        lines.map(parse).collect()
    }
}

#[derive(Default)]
pub struct Access {
    pub tokens: Vec<Token>,
    pub protects_reads: bool,
    /// Names of this server besides `localhost` and addresses.
    pub hosts: Vec<String>,
    /// Web origins whose pages may use the server. `*` lets any page read.
    pub origins: Vec<String>,
}

/// What is known of the sender of a request.
pub struct Caller {
    /// From the token.
    pub name: Option<String>,
    pub lacks_token: bool,
    is_foreign: bool,
}

fn token_needed() -> Refusal {
    Refusal::new(
        StatusCode::UNAUTHORIZED,
        "this needs a valid token, as `Authorization: Bearer TOKEN` or as the password",
    )
}

impl Caller {
    pub fn may_write(&self) -> Outcome {
        if self.is_foreign {
            let message = "a web page of another origin may not write here; --cors ORIGIN would allow it";
            return Err(Refusal::new(StatusCode::FORBIDDEN, message));
        }
        if self.lacks_token { Err(token_needed()) } else { Ok(()) }
    }
}

impl Access {
    /// Refuses to start a server that anyone on the network could write to.
    pub fn validate(&self, address: IpAddr, is_writable: bool) -> Result<(), Error> {
        let give = "give --token-file FILE, or set OAM_TOKEN";
        if !self.tokens.is_empty() {
            Ok(())
        } else if self.protects_reads {
            Err(Error::new(format!("--protect-reads needs a token; {give}")))
        } else if is_writable && !address.to_canonical().is_loopback() {
            Err(Error::new(format!("{address} is no loopback address, so writing there needs a token; {give}")))
        } else {
            Ok(())
        }
    }

    fn token(&self, parts: &Parts) -> Option<&Token> {
        let (scheme, value) = header(parts, header::AUTHORIZATION)?.split_once(' ')?;
        let hash = match scheme.to_ascii_lowercase().as_str() {
            "bearer" => Sha256::digest(value.trim()),
            "basic" => {
                let pair = base64::engine::general_purpose::STANDARD.decode(value.trim()).ok()?;
                Sha256::digest(&pair[memchr::memchr(b':', &pair)? + 1..])
            }
            _ => return None,
        };
        self.tokens.iter().find(|token| token.hash == hash[..])
    }

    /// A web page can make its own name resolve to this server, but it cannot come under an address.
    fn is_own_name(&self, host: &str) -> bool {
        host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || self.hosts.iter().map(String::as_str).chain(["localhost"]).any(|own| own.eq_ignore_ascii_case(host))
    }

    fn lists(&self, origin: &str) -> bool {
        self.origins.iter().any(|listed| listed.trim_end_matches('/').eq_ignore_ascii_case(origin))
    }

    /// `is_open` is for what needs no token even where reading does.
    pub fn admit(&self, parts: &Parts, is_open: bool) -> Result<Caller, Refusal> {
        let (token, host) = (self.token(parts), header(parts, header::HOST).unwrap_or("localhost"));
        let authority = host.parse::<Authority>().ok().filter(|_| !host.contains('@'));
        let name = authority.ok_or_else(|| Refusal::bad("the Host header names no host"))?.host().to_owned();
        if token.is_none() && !self.is_own_name(&name) {
            let message =
                format!("this server does not answer to the name {name:?}; --allow-host {name} would allow it");
            return Err(Refusal::new(StatusCode::FORBIDDEN, message));
        }
        if token.is_none() && self.protects_reads && !is_open {
            return Err(token_needed());
        }
        let is_foreign = match header(parts, header::ORIGIN) {
            Some(origin) => {
                let is_own = origin.split_once("://").is_some_and(|(_, rest)| rest.eq_ignore_ascii_case(host));
                !is_own && (origin == "*" || !self.lists(origin))
            }
            None => matches!(header(parts, "sec-fetch-site"), Some("cross-site" | "same-site")),
        };
        let lacks_token = token.is_none() && !self.tokens.is_empty();
        Ok(Caller { name: token.and_then(|token| token.name.clone()), lacks_token, is_foreign })
    }

    pub fn add_cors(&self, origin: Option<HeaderValue>, headers: &mut HeaderMap) {
        if !self.origins.is_empty() {
            headers.append(header::VARY, HeaderValue::from_static("Origin"));
        }
        let is_allowed =
            |origin: &HeaderValue| self.lists("*") || origin.to_str().is_ok_and(|origin| self.lists(origin));
        let Some(origin) = origin.filter(is_allowed) else { return };
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        for (name, value) in [
            (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE"),
            (
                header::ACCESS_CONTROL_ALLOW_HEADERS,
                "Accept, Authorization, Content-Type, From, If-Match, If-None-Match",
            ),
            (header::ACCESS_CONTROL_EXPOSE_HEADERS, "ETag, Location, OAM-Warning"),
        ] {
            headers.insert(name, HeaderValue::from_static(value));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Access, Token};

    #[test]
    fn only_loopback_may_be_written_without_a_token() {
        let (open, closed) = (Access::default(), Access { tokens: Token::parse_all("secret"), ..Access::default() });
        for address in ["127.0.0.1", "127.8.0.1", "::1", "::ffff:127.0.0.1"].map(|text| text.parse().unwrap()) {
            assert!(open.validate(address, true).is_ok(), "{address}");
        }
        for address in ["0.0.0.0", "::", "192.0.2.1", "2001:db8::1"].map(|text| text.parse().unwrap()) {
            assert!(open.validate(address, true).is_err(), "{address}");
            assert!(open.validate(address, false).is_ok() && closed.validate(address, true).is_ok(), "{address}");
        }
    }
}
