//! `explore`: writes the page that shows a specification, and what it makes of an input.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use pleach_framework::program::{self, Status};
use pleach_spec::plan::visits::Strategy;
use pleach_spec::{Diagnostics, Language, Plan};

use crate::arguments::{Messages, SpecArguments, TranslatorArguments};
use crate::cache::{Cache, Profile};
use crate::explore::{self, HEADER, Run};
use crate::failure::{Failure, Result};
use crate::inputs::FileArguments;
use crate::paths::replace_file;
use crate::specification::Specification;
use crate::token_source;

/// Beyond this, the page would be more than a browser handles well.
const MAX_INPUT_BYTES: usize = 2 << 20;

pub(super) fn run(
    arguments: &SpecArguments,
    (words, files): (&[PathBuf], &FileArguments),
    output: &Path,
    messages: &Messages,
) -> Result<Status> {
    let renderer = messages.renderer();
    check_replaceable(output)?;
    let mut specification = Specification::read(arguments, renderer)?;
    let inputs = files.inputs(words, &specification.spec);
    let paths = inputs.paths()?;
    let first = paths.first().map(|path| inputs.find(path));
    let input = first.as_deref();
    // The page shows one file. What concerns others, the translator tells by itself.
    let has_more = paths.len() > 1 || files.depfile.is_some();
    let source = input.map(|path| program::read_input(Some(path))).transpose()?;
    let source = source.map(|it| it.with_tab_stop(specification.spec.tab_stop.unwrap_or(1)));
    if let Some(source) = source.as_ref().filter(|source| source.text().len() > MAX_INPUT_BYTES) {
        let (name, limit) = (source.name(), MAX_INPUT_BYTES >> 20);
        return Err(format!("`{name}` is larger than the {limit} MiB that a page can show").into());
    }

    let plan_into = |spec: &Language, into: &mut _| spec.plan(Strategy::default(), into);
    // The faults and warnings are reported once, by whichever way the plan is made again.
    let plan = plan_into(&specification.spec, &mut Diagnostics::default());
    let (plan, translator) = match plan {
        Some(plan) if source.is_some() && (has_more || needs_rust(&specification, &plan)) => {
            let inspected = TranslatorArguments::inspected(arguments.clone());
            let cache = Cache::open(renderer)?;
            (plan, Some(cache.program(&mut specification, &inspected, Profile::Quick)?))
        }
        _ => (specification.run(plan_into)?, None),
    };
    let mut run = None;
    if let Some(source) = source {
        let hooked = token_source::parse(&mut specification, arguments, &plan.syntax, &source)?;
        run = Some(Run::new(hooked.unwrap_or_else(|| plan.parse(&source)), source));
    }
    let Specification { spec, sources, .. } = &specification;
    if let (Some(run), Some(translator)) = (&mut run, &translator) {
        let path = input.filter(|path| *path != Path::new("-") && path.is_file());
        run.evaluate(translator, &inputs.options(Path::to_owned), path)?;
    }

    let page = explore::page(spec, sources, &plan, run.as_ref());
    // A link stays a link.
    let target = output.canonicalize().unwrap_or_else(|_| output.to_owned());
    check_replaceable(output)?;
    replace_file(&target, |staged| fs::write(staged, page))?;

    let Some(run) = run else { return Ok(Status::Fine) };
    if let Some(translator) = translator.filter(|_| has_more || run.reaches_other_files) {
        let arguments =
            messages.to_arguments().map(Into::into).into_iter().chain(inputs.command_line());
        return run.report_by(&translator, arguments);
    }
    let status = program::report(run.diagnostics, &run.source, &renderer);
    let Some(failure) = run.failure else { return Ok(status) };
    renderer.report_failure(failure.strip_prefix("error: ").unwrap_or(&failure));
    Err(Failure::Reported)
}

/// Whether an input's page shows anything that only the compiled translator can tell.
fn needs_rust(specification: &Specification, plan: &Plan) -> bool {
    let mut productions = plan.evaluation.grammar.productions();
    specification.spec.lexicon.token_source.is_some()
        || productions.any(|(_, rule)| !rule.computations.is_empty())
}

/// Fails unless `path` is free, an empty file or an earlier page.
fn check_replaceable(path: &Path) -> Result<()> {
    let is_ours = || {
        let mut start = Vec::new();
        let read = fs::File::open(path)
            .and_then(|file| file.take(HEADER.len() as u64).read_to_end(&mut start));
        read.is_ok() && (start.is_empty() || start == HEADER.as_bytes())
    };
    if path.symlink_metadata().is_err() || path.is_file() && is_ours() {
        return Ok(());
    }
    let path = path.display();
    Err(format!("`{path}` exists and is not a page that Pleach wrote, so it is left alone").into())
}
