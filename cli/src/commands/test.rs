//! `test`: runs inputs against their expected outputs.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, io};

use pleach_framework::program::{Status, write_output};
use pleach_framework::{Renderer, Source, escape_controls};
use walkdir::WalkDir;

use super::translate;
use crate::arguments::TranslatorArguments;
use crate::cache::{Cache, Profile};
use crate::failure::{Result, cannot};
use crate::inputs::{FileArguments, Inputs};
use crate::paths::{folder_of, replace_file};

const OUTPUT: &str = "out";
const MESSAGES: &str = "err";
/// Besides specifications, a folder of inputs may hold files with these extensions.
const NOT_INPUTS: &[&str] = &[OUTPUT, MESSAGES, "rs", "md"];
/// After so long, a diff settles for being correct rather than short.
const DIFF_PATIENCE: Duration = Duration::from_secs(1);

enum Verdict {
    Passed,
    Blessed,
    Failed(String),
}

pub(super) fn run(
    arguments: &TranslatorArguments,
    (words, files): (&[PathBuf], &FileArguments),
    bless: bool,
    renderer: Renderer,
) -> Result<Status> {
    let mut specification = translate::read(arguments, false, renderer)?;
    let given = files.inputs(words, &specification.spec);
    let default = vec![arguments.spec.path.with_file_name("tests")];
    let inputs = inputs(&if given.is_empty() { default } else { given.paths()? }, &files.folders)?;
    let program = Cache::open(renderer)?.program(&mut specification, arguments, Profile::Quick)?;
    if let Some(depfile) = &files.depfile {
        write_depfile(&program, &given, &inputs, depfile)?;
    }
    let (mut failed, mut blessed) = (0, 0);
    for input in &inputs {
        let (word, details) = match judge(&program, &given, input, bless)? {
            Verdict::Passed => ("ok", String::new()),
            Verdict::Blessed => {
                blessed += 1;
                ("blessed", String::new())
            }
            Verdict::Failed(details) => {
                failed += 1;
                ("FAILED", details)
            }
        };
        let report = format!("{} ... {word}\n{details}", input.display());
        write_output(|out| out.write_all(escape_controls(&report).as_bytes()))?;
    }
    let passed = inputs.len() - failed - blessed;
    let ending = match (bless, failed) {
        (true, _) => format!(", {blessed} blessed"),
        (false, 0) => String::new(),
        (false, _) => "; `--bless` accepts the actual results".to_owned(),
    };
    write_output(|out| writeln!(out, "\n{passed} passed, {failed} failed{ending}"))?;
    Ok(if failed == 0 { Status::Fine } else { Status::Errors })
}

/// Has the translator list all that `inputs` need.
fn write_depfile(program: &Path, given: &Inputs, inputs: &[PathBuf], depfile: &Path) -> Result<()> {
    let mut command = Command::new(program);
    command.args(given.options(Path::to_owned)).arg("--depfile-despite-errors");
    command.arg("--depfile").arg(depfile).arg("--").args(inputs).stdin(Stdio::null());
    let ended = command.output().map_err(cannot("run", program))?;
    match ended.status.code() {
        Some(2) => Err(format!("cannot write `{}`", depfile.display()).into()),
        _ => Ok(()),
    }
}

/// The way from the folder `from` to `to`, so that messages are alike wherever the two are moved.
fn way(from: &Path, to: &Path) -> PathBuf {
    let (Ok(from), Ok(to)) = (from.canonicalize(), to.canonicalize()) else {
        return std::path::absolute(to).unwrap_or_else(|_| to.to_owned());
    };
    let shared = from.iter().zip(&to).take_while(|(one, other)| one == other).count();
    let up = from.iter().skip(shared).map(|_| "..".as_ref());
    let way = PathBuf::from_iter(up.chain(to.iter().skip(shared)));
    if way.as_os_str().is_empty() { ".".into() } else { way }
}

/// The inputs in and below `paths`, in order. A `-I` folder on the way down holds none.
fn inputs(paths: &[PathBuf], import_folders: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let import_folders = Vec::from_iter(import_folders.iter().flat_map(|it| it.canonicalize()));
    let holds_imports =
        |path: &Path| path.canonicalize().is_ok_and(|it| import_folders.contains(&it));
    let mut by_expectation = BTreeMap::new();
    for path in paths {
        path.metadata().map_err(cannot("read", path))?;
        let is_visible = |entry: &walkdir::DirEntry| {
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            entry.depth() == 0
                || !(is_hidden || entry.file_type().is_dir() && holds_imports(entry.path()))
        };
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            let input = entry.map_err(|error| cannot("read", path)(error.into()))?.into_path();
            let extension = input.extension().unwrap_or_default();
            let mut others = NOT_INPUTS.iter().copied().chain(["pleach"]);
            if !input.is_file() || others.any(|other| extension == other) {
                continue;
            }
            if let Some(other) = by_expectation.insert(input.with_extension(OUTPUT), input.clone())
                && other != input
            {
                let (other, input) = (other.display(), input.display());
                return Err(format!("`{other}` and `{input}` would share one `.out` file").into());
            }
        }
    }
    if by_expectation.is_empty() {
        let place = paths.first().map_or("the list".to_owned(), |it| format!("`{}`", it.display()));
        return Err(format!("there are no inputs in {place}").into());
    }
    Ok(by_expectation.into_values().collect())
}

fn judge(program: &Path, given: &Inputs, input: &Path, bless: bool) -> Result<Verdict> {
    // Run beside the input, messages name it alike from wherever the tests are started.
    let mut command = Command::new(program);
    command.args(given.options(|folder| way(folder_of(input), folder)));
    command.current_dir(folder_of(input)).stdin(Stdio::null()).arg("--").args(input.file_name());
    let actual = command.output().map_err(cannot("run", program))?;
    if !matches!(actual.status.code(), Some(0 | 1)) {
        let (status, messages) = (actual.status, String::from_utf8_lossy(&actual.stderr));
        return Ok(Verdict::Failed(format!("the translator failed ({status})\n{messages}")));
    }
    let mut details = String::new();
    let mut verdict = Verdict::Passed;
    for (extension, bytes) in [(OUTPUT, actual.stdout), (MESSAGES, actual.stderr)] {
        let path = input.with_extension(extension);
        // Decoding both makes line ends that an editor or git has changed compare equal.
        let actual = Source::decode("", bytes.clone());
        let expected = match Source::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            read => Some(read.map_err(cannot("read", &path))?),
        };
        let expected = expected.as_ref().map_or("", Source::text);
        // In binary output, a line end is a number like any other.
        let is_binary = actual.warning().is_some() || bytes.iter().any(|&byte| byte < b'\t');
        let is_same = !is_binary || fs::read(&path).is_ok_and(|expected| expected == bytes);
        if expected == actual.text() && is_same {
            continue;
        }
        if bless {
            verdict = Verdict::Blessed;
            if bytes.is_empty() {
                fs::remove_file(&path).map_err(cannot("remove", &path))?;
            } else {
                replace_file(&path, |staged| fs::write(staged, bytes))?;
            }
        } else if expected == actual.text() {
            let _ = writeln!(details, "the bytes differ from those in `{}`", path.display());
        } else {
            let mut config = similar::TextDiff::configure();
            let diff = config.timeout(DIFF_PATIENCE).diff_lines(expected, actual.text());
            let name = path.display().to_string();
            let _ = write!(details, "{}", diff.unified_diff().header(&name, "actual"));
        }
    }
    Ok(if details.is_empty() { verdict } else { Verdict::Failed(details) })
}
