//! Starts `oam serve` on a free loopback port, and speaks HTTP to it. The benchmark uses this too.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Killed when dropped.
pub struct Server {
    pub process: Child,
    pub address: String,
}

impl Server {
    /// The command must run `oam serve`.
    pub fn start(command: &mut Command) -> Server {
        command.args(["--bind", "127.0.0.1:0"]).env_remove("OAM_CHECKOUT").env_remove("OAM_TOKEN");
        let mut server = Server { process: command.stdout(Stdio::piped()).spawn().unwrap(), address: String::new() };
        let mut line = String::new();
        BufReader::new(server.process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        server.address = line.split('/').nth(2).expect("the server did not start").into();
        server
    }

    pub fn connect(&self) -> Connection {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Connection { stream: BufReader::new(stream), address: self.address.clone() }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Connection {
    stream: BufReader<TcpStream>,
    address: String,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    headers: Vec<(String, String)>,
    pub text: String,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

pub fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

impl Connection {
    /// `line` is a method and a path.
    pub fn send(&mut self, line: &str, headers: &[(&str, &str)], body: &[u8]) -> io::Result<()> {
        let mut head = format!("{line} HTTP/1.1\r\nContent-Length: {}\r\n", body.len());
        let host = headers.iter().all(|(name, _)| *name != "Host").then_some(("Host", self.address.as_str()));
        headers.iter().copied().chain(host).for_each(|(name, value)| head += &format!("{name}: {value}\r\n"));
        self.stream.get_mut().write_all(&[head.as_bytes(), b"\r\n", body].concat())
    }

    fn line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.stream.read_line(&mut line)?;
        line.strip_suffix("\r\n").map(String::from).ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    fn read_into(&mut self, body: &mut Vec<u8>, length: usize) -> io::Result<()> {
        let start = body.len();
        body.resize(start + length, 0);
        self.stream.read_exact(&mut body[start..])
    }

    /// An answer that breaks off is an error.
    pub fn receive(&mut self) -> io::Result<Answer> {
        let status = self.line()?.split(' ').nth(1).unwrap().parse().unwrap();
        let (mut answer, mut body) = (Answer { status, headers: Vec::new(), text: String::new() }, Vec::new());
        while let Some((name, value)) = self.line()?.split_once(':') {
            answer.headers.push((name.into(), value.trim().into()));
        }
        let mut is_chunked = answer.header("Transfer-Encoding").is_some();
        while is_chunked {
            let length = usize::from_str_radix(&self.line()?, 16).unwrap();
            self.read_into(&mut body, length)?;
            self.line()?;
            is_chunked = length > 0;
        }
        self.read_into(&mut body, answer.header("Content-Length").map_or(0, |length| length.parse().unwrap()))?;
        Ok(Answer { text: String::from_utf8_lossy(&body).into(), ..answer })
    }

    pub fn request(&mut self, line: &str, headers: &[(&str, &str)], body: &[u8]) -> io::Result<Answer> {
        self.send(line, headers, body)?;
        self.receive()
    }

    pub fn query(&mut self, parameters: &str, query: &str) -> io::Result<Answer> {
        self.request(&format!("GET /sparql?{parameters}&query={}", encoded(query)), &[("Accept", "text/csv")], b"")
    }

    pub fn update(&mut self, parameters: &str, update: &str) -> io::Result<Answer> {
        let headers = [("Content-Type", "application/sparql-update")];
        self.request(&format!("POST /sparql?{parameters}"), &headers, update.as_bytes())
    }
}
