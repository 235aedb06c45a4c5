//! A specification that has been read, and the reporting of what the passes find in it.

use pleach_codegen::GeneratedFile;
use pleach_framework::Renderer;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::{Diagnostics, Language, Sources, read};

use crate::arguments::SpecArguments;
use crate::failure::{Failure, Result, cannot};

pub(crate) struct Specification {
    pub(crate) spec: Language,
    pub(crate) sources: Sources,
    pub(crate) renderer: Renderer,
    /// The reader's warnings, held back to be sorted in with those of the passes.
    pending: Diagnostics,
    has_reported: bool,
    /// Whether only errors are shown, since the passes run for a second time.
    pub(crate) hides_warnings: bool,
}

impl Specification {
    /// Reads the specification, or reports why that fails.
    pub(crate) fn read(arguments: &SpecArguments, renderer: Renderer) -> Result<Self> {
        let path = &arguments.path;
        let mut sources = Sources::default();
        let file = sources.load(path).map_err(cannot("read", path))?;
        let extension = path.extension().unwrap_or_default();
        if !read::extensions().any(|known| extension.eq_ignore_ascii_case(known)) {
            let known = Vec::from_iter(read::extensions()).join(" .");
            let path = path.display();
            return Err(format!("`{path}` is no specification: the extensions are .{known}").into());
        }
        let mut pending = Diagnostics::default();
        let Some(spec) = Language::read(file, &arguments.options(), &mut sources, &mut pending)
        else {
            renderer.report(&pending.into_sorted(), &sources);
            return Err(Failure::Reported);
        };
        Ok(Specification {
            spec,
            sources,
            renderer,
            pending,
            has_reported: false,
            hides_warnings: false,
        })
    }

    /// Runs `pass` and reports what it finds. It has failed if it gives nothing or an error.
    pub(crate) fn run<T>(
        &mut self,
        pass: impl FnOnce(&Language, &mut Diagnostics) -> Option<T>,
    ) -> Result<T> {
        let mut diagnostics = std::mem::take(&mut self.pending);
        let result = pass(&self.spec, &mut diagnostics).filter(|_| !diagnostics.has_errors());
        let mut diagnostics = diagnostics.into_sorted();
        diagnostics.retain(|diagnostic| diagnostic.is_error() || !self.hides_warnings);
        self.has_reported |= !diagnostics.is_empty();
        self.renderer.report(&diagnostics, &self.sources);
        result.ok_or(Failure::Reported)
    }

    /// Checks the whole specification and generates its translator.
    pub(crate) fn generate(&mut self, strategy: Strategy) -> Result<Vec<GeneratedFile>> {
        let plan = self.run(|spec, diagnostics| spec.plan(strategy, diagnostics))?;
        Ok(pleach_codegen::generate_language(&self.spec, &plan))
    }

    /// Whether any message has been shown.
    pub(crate) fn has_reported(&self) -> bool {
        self.has_reported
    }
}
