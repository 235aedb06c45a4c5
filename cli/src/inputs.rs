//! The inputs of `run`, `test` and `explore`, and the options that they hand on to a translator.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use pleach_framework::files::plumbing::listed_paths;
use pleach_spec::Language;

use crate::failure::{Result, cannot};

/// Starts a word that passes for a file until the specification says what options it has.
/// No word of a command line can hold it.
pub(crate) const DISGUISE: char = '\0';

pub(crate) fn disguised(word: &Path) -> Option<&str> {
    word.to_str()?.strip_prefix(DISGUISE)
}

/// The list that `word` names, if it is `@LISTFILE` and no file has that very name.
fn list_named_by(word: &Path) -> Option<&Path> {
    let list = word.to_str()?.strip_prefix('@').filter(|list| !list.is_empty() && !word.exists());
    list.map(Path::new)
}

#[derive(Args)]
#[command(next_help_heading = "Programs of many files")]
pub(crate) struct FileArguments {
    /// A folder in which imports are sought
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(crate) folders: Vec<PathBuf>,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    threads: Option<u32>,
    /// List the files that were read, in Make's format
    #[arg(long, value_name = "FILE")]
    pub(crate) depfile: Option<PathBuf>,
    /// For each unknown option, what to say if the specification does not declare it either.
    #[arg(skip)]
    pub(crate) refusals: Vec<(String, clap::Error)>,
}

/// What a translator is to be given.
pub(crate) struct Inputs<'a> {
    pub(crate) arguments: &'a FileArguments,
    /// The files, and the lists of them.
    words: Vec<&'a Path>,
    /// The specification's own options.
    declared: Vec<OsString>,
}

impl FileArguments {
    /// Tells the files among `words` from the options of `language`. Any other option ends the command.
    pub(crate) fn inputs<'a>(&'a self, words: &'a [PathBuf], language: &Language) -> Inputs<'a> {
        let mut inputs = Inputs { arguments: self, words: Vec::new(), declared: Vec::new() };
        let find = |word: &str| {
            let options = &language.additions().options;
            options.iter().find(|option| word.strip_prefix("--") == Some(&option.name))
        };
        if let Some((_, refusal)) = self.refusals.iter().find(|refusal| find(&refusal.0).is_none())
        {
            refusal.exit();
        }
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let Some(option) = disguised(word) else {
                inputs.words.push(word);
                continue;
            };
            inputs.declared.push(option.into());
            if find(option).is_some_and(|option| option.value_type.is_some()) {
                inputs
                    .declared
                    .extend(words.next().map(|it| disguised(it).map_or(it.into(), Into::into)));
            }
        }
        inputs
    }
}

impl Inputs<'_> {
    /// The files, with each list replaced by what it holds.
    pub(crate) fn paths(&self) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for &word in &self.words {
            match list_named_by(word) {
                Some(list) => paths.extend(listed_paths(list)?),
                None => paths.push(word.to_owned()),
            }
        }
        Ok(paths)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Fails if a file is missing. A misspelt name should not cost a compilation.
    pub(crate) fn check_existence(&self) -> Result<()> {
        for &word in self.words.iter().filter(|&&word| word != Path::new("-")) {
            let path = list_named_by(word).map_or_else(|| self.find(word), Path::to_owned);
            path.metadata().map_err(cannot("read", &path))?;
        }
        Ok(())
    }

    /// The file that a translator takes `path` for, which may lie in one of the folders.
    pub(crate) fn find(&self, path: &Path) -> PathBuf {
        let others = self.arguments.folders.iter().map(|folder| folder.join(path));
        let is_there = |path: &PathBuf| path == Path::new("-") || path.exists();
        [path.to_owned()]
            .into_iter()
            .chain(others)
            .find(is_there)
            .unwrap_or_else(|| path.to_owned())
    }

    /// The options that decide what comes of a file. `respell` gives the path to pass for a folder.
    pub(crate) fn options(&self, respell: impl Fn(&Path) -> PathBuf) -> Vec<OsString> {
        let folders =
            self.arguments.folders.iter().flat_map(|it| ["-I".into(), respell(it).into()]);
        let threads = self.arguments.threads.map(|count| format!("-j{count}").into());
        folders.chain(threads).chain(self.declared.iter().cloned()).collect()
    }

    /// The end of a translator's command line: the options, `--depfile` among them, and the files.
    pub(crate) fn command_line(&self) -> Vec<OsString> {
        let mut words = self.options(Path::to_owned);
        words.extend(
            self.arguments.depfile.iter().flat_map(|path| ["--depfile".into(), path.into()]),
        );
        // After `--` a list would be taken for a file.
        let has_lists = self.words.iter().any(|word| list_named_by(word).is_some());
        words.extend((!has_lists).then(|| "--".into()));
        words.extend(self.words.iter().map(|&word| {
            let is_like_option = word.to_string_lossy().starts_with('-') && word != Path::new("-");
            if has_lists && is_like_option { Path::new(".").join(word).into() } else { word.into() }
        }));
        words
    }
}
