//! The later phase of an evaluation: whether it runs, and the streams that it reads and writes.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Write};

use super::ending::end_early;
use super::{Context, Outcome};
use crate::describe_io_error;

/// So many writes go out at once, so that a short output is never kept waiting by a long
/// computation. After them the output is buffered, unless a person is watching it.
const PROMPT_WRITES: usize = 100;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Progress {
    #[default]
    Pending,
    Skipped,
    Running,
}

/// What a [`Context`] holds for the later phase.
#[derive(Default)]
pub(super) struct Later {
    progress: Cell<Progress>,
    streams: RefCell<Option<Streams>>,
    /// All the output so far, once bytes have been written and no stream takes them.
    bytes: RefCell<Option<Vec<u8>>>,
    /// Why a stream could not be read or written.
    failure: RefCell<Option<String>>,
}

struct Streams {
    input: BufReader<Box<dyn Read>>,
    output: BufWriter<Box<dyn Write>>,
    prompt_writes: usize,
}

impl Streams {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_all(bytes)?;
        if self.prompt_writes > 0 {
            self.prompt_writes -= 1;
            self.output.flush()?;
        }
        Ok(())
    }
}

/// Why an evaluation ends when one of its streams has failed.
pub(crate) struct StreamEnded;

impl Later {
    fn is_streaming(&self) -> bool {
        self.progress.get() == Progress::Running && self.streams.borrow().is_some()
    }

    /// Whether printed text must go through [`Context::write`].
    pub(super) fn takes_text(&self) -> bool {
        self.is_streaming() || self.bytes.borrow().is_some()
    }

    /// Whether the later phase has begun, so that its output cannot be taken back.
    pub(super) fn has_begun(&self) -> bool {
        self.progress.get() == Progress::Running
    }

    /// Drops the output that has been collected as bytes.
    pub(super) fn forget_bytes(&self) {
        self.bytes.take();
    }

    /// Writes `text` to the connected stream, once the evaluation is over.
    pub(super) fn write_last(&self, text: &dyn Display) {
        let written = self.streams.borrow_mut().as_mut().map(|it| write!(it.output, "{text}"));
        if let Some(Err(error)) = written {
            self.note_failure("write the output", &error);
        }
    }

    /// Writes out what is buffered, and puts what was collected into `outcome`.
    pub(super) fn finish(&self, outcome: &mut Outcome) {
        if let Some(Err(error)) = self.streams.borrow_mut().as_mut().map(|it| it.output.flush()) {
            self.note_failure("write the output", &error);
        }
        match self.bytes.take().map(String::from_utf8) {
            None => {}
            Some(Ok(text)) => outcome.output = text,
            Some(Err(binary)) => {
                outcome.output = String::from_utf8_lossy(binary.as_bytes()).into_owned();
                outcome.binary = binary.into_bytes();
            }
        }
        outcome.stream_failure = self.failure.take();
    }

    /// A reader that has gone away is no failure.
    fn note_failure(&self, task: &str, error: &io::Error) {
        if error.kind() != io::ErrorKind::BrokenPipe {
            let failure = format!("cannot {task}: {}", describe_io_error(error));
            self.failure.borrow_mut().get_or_insert(failure);
        }
    }

    /// Ends the evaluation if a stream has failed: an interpreter might else go on for ever.
    /// The streams must not be borrowed, since the evaluation may end without dropping anything.
    fn or_stop<T>(&self, task: &str, result: io::Result<T>) -> T {
        result.unwrap_or_else(|error| {
            self.note_failure(task, &error);
            end_early(Box::new(StreamEnded))
        })
    }
}

impl Context<'_> {
    /// Lets the later phase read `input`, and write to `output` as it goes.
    ///
    /// Without this its input is empty, and its output is collected in the [`Outcome`].
    pub fn connect(&self, input: impl Read + 'static, output: impl Write + 'static) {
        self.later.streams.replace(Some(Streams {
            input: BufReader::new(Box::new(input)),
            output: BufWriter::with_capacity(64 << 10, Box::new(output)),
            prompt_writes: PROMPT_WRITES,
        }));
    }

    /// [Connects](Context::connect) the later phase to standard input and standard output.
    ///
    /// This does nothing if the program has several inputs or an output folder.
    pub fn connect_standard_streams(&self) {
        if self.source.is_one_of_many {
            return;
        }
        self.connect(io::stdin(), io::stdout());
        if let Some(streams) = self.later.streams.borrow_mut().as_mut()
            && io::stdout().is_terminal()
        {
            streams.prompt_writes = usize::MAX;
        }
    }

    /// Keeps the later phase from running, even if the input has no errors.
    pub fn skip_later_phase(&self) {
        if !self.later.has_begun() {
            self.later.progress.set(Progress::Skipped);
        }
    }

    /// Begins the later phase if it is to run, and tells whether it is. An editor only checks.
    #[doc(hidden)]
    pub fn begin_later_phase(&self) -> bool {
        if self.later.progress.get() == Progress::Skipped || self.is_indexing() || self.has_errors()
        {
            return false;
        }
        self.later.progress.set(Progress::Running);
        if self.later.is_streaming() {
            let earlier = self.later.bytes.take();
            self.write(earlier.unwrap_or_else(|| self.take_output().into_string().into_bytes()));
        }
        true
    }

    /// Appends bytes to the translator's output.
    pub fn write(&self, bytes: impl AsRef<[u8]>) {
        let later = &self.later;
        if later.has_begun() {
            let written = later.streams.borrow_mut().as_mut().map(|it| it.write(bytes.as_ref()));
            if let Some(written) = written {
                return later.or_stop("write the output", written);
            }
        }
        let mut collected = later.bytes.borrow_mut();
        let collected =
            collected.get_or_insert_with(|| self.take_output().into_string().into_bytes());
        collected.extend_from_slice(bytes.as_ref());
    }

    /// The next line of the later phase's input without its line end, unless the input is over.
    ///
    /// What is not UTF-8 in it becomes U+FFFD.
    pub fn read_line(&self) -> Option<String> {
        let mut line = Vec::new();
        self.read(|input| input.read_until(b'\n', &mut line), |ready| ready.contains(&b'\n'));
        let text = match line.strip_suffix(b"\n") {
            Some(text) => text.strip_suffix(b"\r").unwrap_or(text),
            None if line.is_empty() => return None,
            None => &line,
        };
        Some(String::from_utf8_lossy(text).into_owned())
    }

    /// The next `count` bytes of the later phase's input, or fewer at its end.
    pub fn read_bytes(&self, count: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.read(
            |input| input.take(count as u64).read_to_end(&mut bytes),
            |ready| ready.len() >= count,
        );
        bytes
    }

    /// Lets `read` take input. If that may mean waiting, the output goes out first: it may be
    /// the question that the input answers.
    fn read(
        &self,
        read: impl FnOnce(&mut dyn BufRead) -> io::Result<usize>,
        is_enough: impl FnOnce(&[u8]) -> bool,
    ) {
        let mut borrowed = self.later.streams.borrow_mut();
        let Some(streams) = borrowed.as_mut().filter(|_| self.later.has_begun()) else { return };
        let flushed =
            if is_enough(streams.input.buffer()) { Ok(()) } else { streams.output.flush() };
        let taken = if flushed.is_ok() { read(&mut streams.input) } else { Ok(0) };
        drop(borrowed);
        self.later.or_stop("write the output", flushed);
        self.later.or_stop("read the input", taken);
    }
}

impl Outcome {
    /// The output as it was written. It differs from [`Outcome::output`] only if it is not UTF-8.
    pub fn bytes(&self) -> &[u8] {
        if self.binary.is_empty() { self.output.as_bytes() } else { &self.binary }
    }

    /// Why a stream that was [connected](Context::connect) could not be read or written.
    pub fn stream_failure(&self) -> Option<&str> {
        self.stream_failure.as_deref()
    }
}
