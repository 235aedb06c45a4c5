//! A translator of many files as a program.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::arguments::{self, Arguments};
use super::settings::Translator;
use super::store::Origin;
use super::{FileView, Observer, Workspace, depfile, outputs};
use crate::program::{Status, refuse_to_serve, write_output};
use crate::{Context, Diagnostic, Files, MessageStyle, Renderer, Source, Span, describe_io_error};

/// The status with which a panic ends a Rust program.
const PANIC_STATUS: u8 = 101;
/// A run that is shorter shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const BETWEEN_SHOWINGS: Duration = Duration::from_millis(100);

/// A translator of many files that can be the `main` of a program.
#[derive(Clone, Copy, Debug)]
pub struct FilesProgram {
    translator: Translator,
}

impl FilesProgram {
    /// The program of `translator`.
    #[doc(hidden)]
    pub const fn new(translator: Translator) -> Self {
        FilesProgram { translator }
    }

    /// The language's name.
    pub fn name(&self) -> &'static str {
        self.translator.name
    }

    /// A workspace without files.
    pub fn workspace(&self) -> Workspace {
        Workspace::new(self.translator)
    }

    /// Translates the files that the command line names, and writes the outputs and the messages.
    pub fn main(&self) -> ExitCode {
        self.main_with(|_| refuse_to_serve())
    }

    /// The same as [`FilesProgram::main`], which maps no file.
    ///
    /// # Safety
    /// There is no condition. It has the signature that the `main` of every translator has.
    #[doc(hidden)]
    #[allow(unsafe_code, reason = "it does nothing unsafe")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.main()
    }

    /// As [`FilesProgram::main`]. For `--lsp`, `serve` gets a workspace with the folders and options.
    pub(crate) fn main_with(&self, serve: impl FnOnce(Workspace) -> Status) -> ExitCode {
        let parsed = arguments::parse(&self.translator, std::env::args_os().skip(1));
        let prepared = parsed.and_then(|arguments| Ok((self.prepare(&arguments)?, arguments)));
        let (workspace, arguments) = match prepared {
            Ok(prepared) => prepared,
            Err(fault) => {
                let renderer = Renderer { style: MessageStyle::for_stderr(), ..Default::default() };
                renderer
                    .report_failure(&format!("{fault}\n\n{}", arguments::usage(&self.translator)));
                return Status::Trouble.into();
            }
        };
        let ended = if arguments.common.wants_help {
            let usage = arguments::usage(&self.translator);
            write_output(|out| out.write_all(usage.as_bytes())).map(|()| Status::Fine.into())
        } else if arguments.common.wants_server {
            Ok(serve(workspace).into())
        } else {
            translate(workspace, &arguments)
        };
        let report = |failure: String| {
            arguments.common.renderer.report_failure(&failure);
            Status::Trouble
        };
        ended.unwrap_or_else(|failure| report(failure).into())
    }

    fn prepare(&self, arguments: &Arguments) -> Result<Workspace, String> {
        let mut workspace = self.workspace();
        arguments.threads.into_iter().for_each(|count| workspace.set_threads(count));
        arguments.folders.iter().for_each(|folder| workspace.add_folder(folder));
        for option in self.translator.options {
            let given = arguments.declared.iter().filter(|(name, _)| *name == option.name);
            let values = Vec::from_iter(given.map(|(_, value)| value.as_str()));
            workspace.set_option(option.name, &values).map_err(|fault| fault.to_string())?;
        }
        Ok(workspace)
    }
}

fn translate(mut workspace: Workspace, arguments: &Arguments) -> Result<ExitCode, String> {
    workspace.settings.keeps_texts = false;
    workspace.settings.has_streams =
        arguments.inputs.len() == 1 && arguments.output_folder.is_none();
    let is_stdin = |path: &Path| path == Path::new("-");
    if arguments.inputs.iter().any(|path| is_stdin(path)) {
        let mut bytes = Vec::new();
        let read = io::stdin().take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| format!("cannot read standard input: {}", describe_io_error(&error)))?;
        if bytes.len() > Source::MAX_BYTES {
            return Err(
                "cannot read standard input: it is larger than the limit of 1024 MiB".into()
            );
        }
        workspace.set_origin(Path::new("<stdin>"), Origin::Bytes(bytes.into()));
    }
    for path in &arguments.inputs {
        workspace.add(if is_stdin(path) { Path::new("<stdin>") } else { path });
    }
    let renderer = &arguments.common.renderer;
    let progress = Progress::new(renderer);
    workspace.update_with(&progress);
    progress.clear();

    let written = match &arguments.output_folder {
        Some(folder) => outputs::write_all(&workspace, folder),
        None => print_outputs(&workspace).map(|()| Vec::new()),
    };
    let status = report(&workspace, renderer);
    let written = written?;
    let wants_depfile = status == Status::Fine || arguments.wants_depfile_despite_errors;
    if let Some(path) = arguments.depfile.as_ref().filter(|_| wants_depfile) {
        depfile::write(&workspace, path, &written)?;
    }
    let has_panicked =
        workspace.files().any(|file| file.translation.is_some_and(|it| it.has_panicked));
    // The program is about to end, and the system frees this at once.
    std::mem::forget(workspace);
    Ok(if has_panicked { ExitCode::from(PANIC_STATUS) } else { status.into() })
}

fn print_outputs(workspace: &Workspace) -> Result<(), String> {
    write_output(|out| {
        workspace.named_files().try_for_each(|file| {
            out.write_all(file.output())?;
            file.written_files().try_for_each(|(_, content)| out.write_all(content))
        })
    })
}

/// Writes the messages of all files, those of an import before those of its importer.
fn report(workspace: &Workspace, renderer: &Renderer) -> Status {
    let (mut places, mut diagnostics) = (Places::default(), Vec::new());
    for file in workspace.files() {
        for diagnostic in file.diagnostics() {
            let mut diagnostic = diagnostic.clone();
            let labels = diagnostic.labels.iter_mut().map(|label| &mut label.span);
            for span in labels.chain([&mut diagnostic.span]) {
                places.0.push((file, *span));
                *span = Span::at(places.0.len() as u32 - 1);
            }
            diagnostics.push(diagnostic);
        }
    }
    renderer.report(&diagnostics, &places);
    let mut status = Status::Fine;
    if diagnostics.iter().any(Diagnostic::is_error) {
        status = Status::Errors;
    }
    for file in workspace.named_files() {
        if let Some(reason) = file.read_failure() {
            renderer.report_failure(&format!("cannot read `{}`: {reason}", file.path().display()));
            status = Status::Trouble;
        }
        if let Some(failure) = file.translation.and_then(|it| it.outcome.stream_failure()) {
            renderer.report_failure(failure);
            status = Status::Trouble;
        }
    }
    status
}

/// The places of the messages of many files, so that one list holds them: a span is an index here.
#[derive(Default)]
struct Places<'w>(Vec<(FileView<'w>, Span)>);

impl Files for Places<'_> {
    fn locate(&self, index: Span) -> (&Source, Span) {
        let (file, span) = self.0[index.start as usize];
        file.excerpt(span)
    }
}

/// Counts the files on one line of a terminal.
struct Progress {
    /// When the count is next shown, and whether it has been. `None` without a terminal.
    showing: Option<Mutex<(Instant, bool)>>,
}

impl Progress {
    fn new(renderer: &Renderer) -> Self {
        let is_watched = renderer.style != MessageStyle::Json
            && io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        Progress { showing: is_watched.then(|| Mutex::new((Instant::now() + PATIENCE, false))) }
    }

    fn clear(self) {
        if let Some(Ok((_, true))) = self.showing.map(Mutex::into_inner) {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}

impl Observer for Progress {
    fn prepare<'t>(&self, _: &Path, cx: &'t Context<'t>) {
        if cx.is_named() {
            cx.connect_standard_streams();
        }
    }

    fn progress(&self, done: usize, known: usize) {
        if let Some(Ok(mut showing)) = self.showing.as_ref().map(Mutex::try_lock)
            && Instant::now() >= showing.0
        {
            *showing = (Instant::now() + BETWEEN_SHOWINGS, true);
            let _ = write!(io::stderr(), "\rTranslating: {done} of {known} files\x1b[K");
        }
    }
}
