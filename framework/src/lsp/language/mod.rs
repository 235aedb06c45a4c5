//! The server for a translator's own language. It needs no line in the specification: what it
//! knows comes from the parser's tables and from the [`Index`](crate::names::Index) of names.
//!
//! | module | does |
//! | --- | --- |
//! | `supervisor`, `journal`, `guard` | keep the user's code in a process that can be replaced |
//! | `project`, `singles`, `linked` | translate the files, each alone or with its imports |
//! | `disk` | finds the files that are not open |
//! | `analysis`, `recall` | hold what the translator found in one text, and in an earlier one |
//! | `grammar`, `syntax`, `comments`, `outline`, `kinds` | find a text's phrases and declarations |
//! | `session`, `view` | keep all that in step with the editor |
//! | `requests` | hands each request to the module of its name |

mod actions;
mod analysis;
mod colours;
mod comments;
mod completion;
mod disk;
mod dispatch;
mod formatting;
mod grammar;
mod guard;
mod journal;
mod kinds;
mod linked;
mod navigation;
mod outline;
mod project;
mod ranges;
mod recall;
mod rename;
mod request;
mod session;
mod singles;
mod supervisor;
mod symbols;
mod syntax;
mod view;

use std::ops::Deref;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

pub use analysis::{Findings, observe, observe_at};
pub use grammar::Grammar;
use guard::Guard;
use linked::Linked;
use project::Project;
pub use recall::Difference;
use session::Session;
use singles::Singles;

use super::serve_backend;
use crate::files::{FilesProgram, Workspace};
use crate::program::Program;
use crate::program::Status;
use crate::{Outcome, Source};

/// A [`Program`] that is a language server too.
#[derive(Clone, Copy, Debug)]
pub struct ServingProgram {
    /// The translator.
    pub program: Program,
    /// Finds the names and the faults of a text.
    pub analyze: fn(&Source) -> Findings,
}

impl Deref for ServingProgram {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl ServingProgram {
    /// As [`Program::main`], but serves an editor if the command line says `--lsp`.
    pub fn main(&self) -> ExitCode {
        self.program.main_with(crate::program::ReadFile::Copied, || self.serve())
    }

    /// As [`Program::main_in_place`], but serves an editor if the command line says `--lsp`.
    ///
    /// # Safety
    /// Nothing may change the input file until this returns.
    #[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.program.main_with(crate::program::ReadFile::InPlace, || self.serve())
    }

    /// Serves an editor on standard input and output, until it leaves.
    ///
    /// The translator runs in a second process of this program with the same command line, which
    /// must come to this call too.
    pub fn serve(&self) -> Status {
        let (name, analyze) = (self.name, self.analyze);
        let description = analyze(&Source::new(Description::REQUEST, "\u{1}")).description;
        let project = |guard| {
            let analyze_at = description.and_then(|description| description.analyze_at);
            let analyze = move |source: &Source, cursor| match analyze_at {
                Some(analyze_at) => analyze_at(source, cursor),
                None => analyze(source),
            };
            Box::new(Singles::new(Box::new(analyze), self.tab_stop, guard)) as Box<dyn Project>
        };
        match description {
            Some(description) => description.serve(name, Vec::new(), project),
            // The program around an older module has not been told that it may be started twice.
            None => Description::default().work(name, Vec::new(), false, project),
        }
    }
}

/// A [`FilesProgram`] that is a language server too.
#[derive(Clone, Copy, Debug)]
pub struct ServingFilesProgram {
    program: FilesProgram,
    description: Description,
}

impl Deref for ServingFilesProgram {
    type Target = FilesProgram;

    fn deref(&self) -> &FilesProgram {
        &self.program
    }
}

impl ServingFilesProgram {
    /// The server for the language of `program`.
    #[doc(hidden)]
    pub const fn new(program: FilesProgram, description: Description) -> Self {
        ServingFilesProgram { program, description }
    }

    /// As [`FilesProgram::main`], but serves an editor if the command line says `--lsp`.
    pub fn main(&self) -> ExitCode {
        self.program.main_with(|workspace| self.serve_workspace(workspace))
    }

    /// The same as [`ServingFilesProgram::main`], which maps no file.
    ///
    /// # Safety
    /// There is no condition. It has the signature that the `main` of every translator has.
    #[doc(hidden)]
    #[allow(unsafe_code, reason = "it does nothing unsafe")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.main()
    }

    /// As [`ServingProgram::serve`].
    pub fn serve(&self) -> Status {
        self.serve_workspace(self.program.workspace())
    }

    /// The same, with the folders and the options that `workspace` has been given.
    pub fn serve_workspace(&self, workspace: Workspace) -> Status {
        let folders = workspace.folders().map(PathBuf::from).collect();
        self.description
            .serve(self.name(), folders, |guard| Box::new(Linked::new(workspace, guard)))
    }
}

/// Finds the names and the faults of a text, and what is visible at an offset in it.
type AnalyzeAt = fn(&Source, Option<u32>) -> Findings;

/// What generated code tells the server about a language.
#[derive(Clone, Copy, Debug, Default)]
pub struct Description {
    grammar: Option<&'static Grammar>,
    analyze_at: Option<AnalyzeAt>,
    /// Those of the language's files, without their dots.
    extensions: &'static [&'static str],
    formatter: Option<fn(&Source) -> Outcome>,
}

impl Description {
    /// The name of a source that asks for the description. A [`ServingProgram`] has no field for
    /// it, and modules that were generated with its two fields must go on compiling.
    const REQUEST: &str = "\0description";

    /// A language with `grammar`, whose files have one of `extensions`.
    pub const fn new(grammar: &'static Grammar, extensions: &'static [&'static str]) -> Self {
        Description { grammar: Some(grammar), analyze_at: None, extensions, formatter: None }
    }

    /// The same, where each file is translated on its own.
    #[must_use]
    pub const fn analyzing(self, analyze_at: AnalyzeAt) -> Self {
        Description { analyze_at: Some(analyze_at), ..self }
    }

    /// The same, with a translator whose output is its input in good form.
    #[must_use]
    pub const fn formatting(self, formatter: fn(&Source) -> Outcome) -> Self {
        Description { formatter: Some(formatter), ..self }
    }

    /// What [`ServingProgram::analyze`] does.
    pub fn analyze(&'static self, source: &Source) -> Findings {
        match self.analyze_at.filter(|_| source.name() != Description::REQUEST) {
            Some(analyze_at) => analyze_at(source, None),
            None => Findings { description: Some(self), ..Findings::default() },
        }
    }

    /// Supervises a worker, or is that worker. `folders` are served beside the editor's.
    fn serve(
        self,
        name: &'static str,
        folders: Vec<PathBuf>,
        project: impl FnOnce(Arc<Guard>) -> Box<dyn Project>,
    ) -> Status {
        let is_supervised = supervisor::is_worker();
        if !is_supervised && let Some(status) = supervisor::supervise() {
            return status;
        }
        self.work(name, folders, is_supervised, project)
    }

    fn work(
        self,
        name: &'static str,
        folders: Vec<PathBuf>,
        is_supervised: bool,
        project: impl FnOnce(Arc<Guard>) -> Box<dyn Project>,
    ) -> Status {
        let guard = Arc::new(Guard::new(is_supervised));
        let session = Session::new(name, self, folders, project(guard.clone()), guard.clone());
        let status = serve_backend(name, session);
        guard.finish(status);
        status
    }
}
