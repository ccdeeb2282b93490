//! Turns bytes as people save them into UTF-8 with `\n` line ends, a chunk at a time.

use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{ReadError, count_lines};
use super::limits::{Gunzip, MAX_PIECE, MAX_TEXT, too_large};

const CHUNK: usize = 64 * 1024;

/// The first bytes of files that are given by mistake.
const SIGNATURES: [(&[u8], &str); 12] = [
    (b"PK\x03\x04", "a spreadsheet or another ZIP archive"),
    (b"\xD0\xCF\x11\xE0", "a spreadsheet or another Office or CAD document"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a PNG image"),
    (b"\xFF\xD8\xFF", "a JPEG image"),
    (b"BZh91AY", "bzip2 data (only gzip is unpacked)"),
    (b"\xFD7zXZ", "xz data (only gzip is unpacked)"),
    (b"\x28\xB5\x2F\xFD", "Zstandard data (only gzip is unpacked)"),
    (b"\x1F\x8B", "data that was gzipped twice"),
    (b"{\\rtf", "a rich-text (RTF) document"),
    (b"\xFF\xFE\0\0", "UTF-32 text (save it as UTF-8)"),
    (b"\0\0\xFE\xFF", "UTF-32 text (save it as UTF-8)"),
];

pub(super) struct TextReader<'a> {
    input: Box<dyn Read + 'a>,
    /// `None` for UTF-8.
    decoder: Option<Decoder>,
    /// Bytes that are read but not yet decoded.
    raw: Vec<u8>,
    text: String,
    consumed: usize,
    finished: bool,
    after_carriage_return: bool,
    /// The line at which the chunk being decoded starts.
    line: u32,
    legacy_line: Option<u32>,
    /// The byte up to which the caller holds the text, and about how far back it was last seen.
    piece: Option<(u8, usize)>,
}

impl<'a> TextReader<'a> {
    /// Recognises gzip and the encoding, and refuses what is not text.
    pub fn open(mut input: Box<dyn Read + 'a>) -> Result<Self, ReadError> {
        let mut head = read_head(&mut input)?;
        if head.starts_with(b"\x1F\x8B") {
            input = Box::new(Gunzip::new(Cursor::new(head).chain(input)));
            head = read_head(&mut input)?;
        }
        let encoding = recognise_encoding(&head)?;
        let mut reader = Self::new(input, head);
        reader.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Ok(reader)
    }

    /// For text that is decoded already, whatever its XML declaration says.
    pub fn from_text(text: &'a str) -> Self {
        Self::new(Box::new(text.as_bytes()), Vec::new())
    }

    fn new(input: Box<dyn Read + 'a>, raw: Vec<u8>) -> Self {
        Self {
            input,
            decoder: None,
            raw,
            text: String::new(),
            consumed: 0,
            finished: false,
            after_carriage_return: false,
            line: 0,
            legacy_line: None,
            piece: None,
        }
    }

    /// For a caller that holds all the text from one such byte to the next.
    pub fn limit_pieces(&mut self, end: u8) {
        self.piece = Some((end, 0));
    }

    /// The first line so far that was not UTF-8 and was read as Windows-1252.
    pub fn legacy_line(&self) -> Option<u32> {
        self.legacy_line
    }

    /// The text in hand that is not consumed yet: at first, the first chunk.
    pub fn head(&mut self) -> Result<&str, ReadError> {
        self.fill_buf().map_err(ReadError::io)?;
        Ok(self.text.get(self.consumed..).unwrap_or_default())
    }

    pub fn is_blank(&mut self) -> Result<bool, ReadError> {
        Ok(self.head()?.trim_start().is_empty() && self.finished)
    }

    pub fn rest(&mut self) -> Result<String, ReadError> {
        let mut text = String::new();
        while !self.fill_buf().map_err(ReadError::io)?.is_empty() {
            let more = &self.text[self.consumed..];
            if (text.len() + more.len()) as u64 > MAX_TEXT {
                return Err(too_large(MAX_TEXT));
            }
            text.try_reserve(more.len()).map_err(|error| ReadError::io(error.into()))?;
            text += more;
            self.consumed = self.text.len();
        }
        Ok(text)
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        let is_first = self.line == 0;
        self.line = self.line.max(1).saturating_add(count_lines(self.text.as_bytes()));
        self.text.clear();
        self.consumed = 0;
        self.raw.reserve(CHUNK);
        self.finished = (&mut self.input).take(CHUNK as u64).read_to_end(&mut self.raw)? < CHUNK;
        if self.decoder.is_none() {
            self.decode_utf8();
        }
        self.decode_other()?;
        if is_first {
            let marks = self.text.len() - self.text.trim_start_matches('\u{FEFF}').len();
            self.text.drain(..marks);
        }
        // DOS tools end a text with Ctrl-Z.
        if self.finished && self.text.ends_with('\u{1A}') {
            self.text.pop();
        }
        self.unify_line_ends();
        self.check_piece()
    }

    fn check_piece(&mut self) -> io::Result<()> {
        let Some((end, length)) = &mut self.piece else { return Ok(()) };
        *length = if memchr::memchr(*end, self.text.as_bytes()).is_some() { 0 } else { *length + self.text.len() };
        if *length > MAX_PIECE {
            let (what, megabytes) = (if *end == b'\n' { "line" } else { "the text up to line" }, MAX_PIECE >> 20);
            let message = format!("{what} {} is longer than {megabytes} MB, which is the limit", self.line);
            return Err(io::Error::other(message));
        }
        Ok(())
    }

    fn decode_utf8(&mut self) {
        let whole = self.raw.len() - if self.finished { 0 } else { unfinished_tail(&self.raw) };
        // The two buffers change places, which spares a copy.
        let mut rest = std::mem::take(&mut self.text).into_bytes();
        rest.extend(self.raw.drain(whole..));
        match String::from_utf8(std::mem::replace(&mut self.raw, rest)) {
            Ok(text) => self.text = text,
            Err(error) => {
                let bytes = error.as_bytes();
                if self.legacy_line.is_none() {
                    let before = &bytes[..error.utf8_error().valid_up_to()];
                    let breaks = count_lines(before).max(count_bytes(b'\r', before));
                    self.legacy_line = Some(self.line.saturating_add(breaks));
                }
                decode_mixed(bytes, &mut self.text);
            }
        }
    }

    fn decode_other(&mut self) -> io::Result<()> {
        let Some(decoder) = &mut self.decoder else {
            return Ok(());
        };
        self.text.reserve(3 * self.raw.len() + 16);
        let (result, _) = decoder.decode_to_string_without_replacement(&self.raw, &mut self.text, self.finished);
        self.raw.clear();
        if result == DecoderResult::InputEmpty {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "line {} is not valid {}: the file is damaged, cut short or in another encoding",
            self.line.saturating_add(count_lines(self.text.as_bytes())),
            decoder.encoding().name()
        )))
    }

    fn unify_line_ends(&mut self) {
        if self.after_carriage_return && self.text.starts_with('\n') {
            self.text.remove(0);
        }
        self.after_carriage_return = self.text.ends_with('\r');
        if memchr::memchr(b'\r', self.text.as_bytes()).is_some() {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

impl BufRead for TextReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.text.len() && !self.finished {
            self.decode_chunk()?;
        }
        Ok(&self.text.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for TextReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}

fn read_head(input: &mut dyn Read) -> Result<Vec<u8>, ReadError> {
    let mut head = Vec::with_capacity(1024);
    input.take(1024).read_to_end(&mut head).map_err(ReadError::io)?;
    Ok(head)
}

fn count_bytes(byte: u8, bytes: &[u8]) -> u32 {
    memchr::memchr_iter(byte, bytes).count() as u32
}

fn recognise_encoding(head: &[u8]) -> Result<&'static Encoding, ReadError> {
    let not_text = |what| ReadError::new(format!("this looks like {what}, which cannot be read"));
    if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| head.starts_with(start)) {
        return Err(not_text(*what));
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok(encoding);
    }
    // Every syntax is rich in ASCII, which UTF-16 pairs with a zero byte on one side.
    let zeros = |side| head.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    for (encoding, high, low) in [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))] {
        if high > head.len() / 8 && low * 8 < high {
            return Ok(encoding);
        }
    }
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    if controls > 2 && controls * 25 > head.len() {
        return Err(not_text("a binary file"));
    }
    let Some(label) = declared_encoding(head) else {
        return Ok(UTF_8);
    };
    // These bytes spell ASCII, so a declaration of UTF-16 was left over from an earlier copy.
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    encoding
        .map(Encoding::output_encoding)
        .ok_or_else(|| ReadError::new(format!("the declared encoding \"{label}\" is unknown; save it as UTF-8")))
}

fn declared_encoding(head: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let (_, value) = declaration.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // Writers that declare ASCII and then exceed it mostly do so in UTF-8.
    (!label.to_lowercase().contains("ascii")).then(|| label.to_owned())
}

/// How many bytes at the end may begin a character that the next chunk completes.
fn unfinished_tail(bytes: &[u8]) -> usize {
    let lead = bytes.iter().rev().take(3).position(|byte| *byte >= 0xC0);
    lead.map_or(0, |distance| distance + 1)
}

/// Reads as Windows-1252 whatever is not UTF-8. Where most characters are not, the few that are
/// pass only by accident (as `ß“` does), and are read as Windows-1252 too.
fn decode_mixed(bytes: &[u8], text: &mut String) {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if invalid > valid && !bytes.starts_with("\u{FEFF}".as_bytes()) {
        return text.push_str(&legacy(bytes));
    }
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&legacy(chunk.invalid()));
    }
}
