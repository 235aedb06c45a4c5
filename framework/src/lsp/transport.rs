//! The frames of the protocol, and the streams that carry them.

use std::io::{self, BufRead, Read, Write};

/// The longest header line that is read in one piece.
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// What stands between two ends of a message.
pub(super) enum Frame {
    Body(Vec<u8>),
    /// A header that does not say how long its body is.
    Unmeasured,
}

impl Frame {
    /// Passes it on as it came.
    pub(super) fn write(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Frame::Body(body) => write_frame(output, body),
            Frame::Unmeasured => output.write_all(b"Content-Length: unknown\r\n\r\n"),
        }
    }
}

/// The next frame, or `None` at the end of the stream.
pub(super) fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a wrong length, the rest of the last body stands in front of the next header.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return Ok(Some(Frame::Unmeasured)) };
    // The buffer grows with what arrives, so that an absurd length takes no memory.
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then_some(Frame::Body(body)))
}

pub(super) fn write_frame(output: &mut dyn Write, body: &[u8]) -> io::Result<()> {
    let header = format!("Content-Length: {}\r\n\r\n", body.len());
    output.write_all(&[header.as_bytes(), body].concat())?;
    output.flush()
}

type Streams = (Box<dyn Read + Send>, Box<dyn Write + Send>);

/// Keeps the two streams for the protocol. A helper function that prints then writes to standard
/// error, which editors log, and one that reads finds nothing.
#[cfg(unix)]
pub(super) fn take_streams() -> io::Result<Streams> {
    use std::fs::File;
    use std::os::fd::AsFd;

    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok((Box::new(input), Box::new(output)))
}

#[cfg(not(unix))]
pub(super) fn take_streams() -> io::Result<Streams> {
    Ok((Box::new(io::stdin()), Box::new(io::stdout())))
}
