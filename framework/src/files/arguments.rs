//! The command line of a translator of many files.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::settings::Translator;
use crate::{describe_io_error, program};

const USAGE: &str = "[OPTIONS] [FILE]...

Translates each FILE with what it imports, or standard input if there is none or it is `-`.
@LISTFILE stands for the paths in LISTFILE, one on each line.

Options:
  -I <DIR>                           A folder in which imports are sought
  -o <DIR>                           Write output files there, and not to standard output
  -j <N>                             Use at most N threads [default: one for each core]
      --depfile <FILE>               List the files that were read, in Make's format
";

const COMMON_USAGE: &str = "      --color <auto|always|never>    When messages have colour
      --message-format <human|json>  How messages are written
      --max-messages <COUNT>         How many messages are shown; 0 for all
      --lsp                          Be a language server, if built as one
  -h, --help                         Print help

Exit status: 0 fine, 1 the input has errors, 2 wrong usage or an unreadable file.
";

/// The options of every translator that are followed by a value.
const COMMON_WITH_VALUE: &[&str] =
    &["--color", "--message-format", "--max-messages", "--clientProcessId"];

#[derive(Default)]
pub(super) struct Arguments {
    pub common: program::Arguments,
    pub inputs: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    pub output_folder: Option<PathBuf>,
    pub threads: Option<usize>,
    pub depfile: Option<PathBuf>,
    /// For `pleach test`, some of whose inputs are meant to have errors.
    pub wants_depfile_despite_errors: bool,
    /// The values of the specification's own options.
    pub declared: Vec<(&'static str, String)>,
}

pub(super) fn usage(translator: &Translator) -> String {
    let mut usage = format!("Usage: {} {USAGE}", translator.name);
    for option in translator.options {
        let head = format!("--{}{}", option.name, if option.takes_value { " <VALUE>" } else { "" });
        let _ = writeln!(usage, "      {head:29}  {}", option.help);
    }
    usage + COMMON_USAGE
}

pub(super) fn parse(
    translator: &Translator,
    mut words: impl Iterator<Item = OsString>,
) -> Result<Arguments, String> {
    let (mut arguments, mut common) = (Arguments::default(), Vec::new());
    let mut has_list = false;
    while let Some(word) = words.next() {
        let (option, attached) = split_option(&word);
        let mut value = || {
            let value = attached.clone().or_else(|| words.next());
            value.ok_or_else(|| format!("`{option}` needs a value"))
        };
        let is_called = |name| option.strip_prefix("--") == Some(name);
        if let Some(declared) = translator.options.iter().find(|it| is_called(it.name)) {
            let is_bare_flag = !declared.takes_value && attached.is_none();
            let value = if is_bare_flag { "true".into() } else { value()? };
            arguments.declared.push((declared.name, value.to_string_lossy().into_owned()));
            continue;
        }
        match option.as_str() {
            "--" => arguments.inputs.extend(words.by_ref().map(PathBuf::from)),
            "-I" => arguments.folders.push(value()?.into()),
            "-o" => set_once(&mut arguments.output_folder, &option, value()?)?,
            "--depfile" => set_once(&mut arguments.depfile, &option, value()?)?,
            "--depfile-despite-errors" => arguments.wants_depfile_despite_errors = true,
            "-j" => arguments.threads = Some(thread_count(&value()?.to_string_lossy())?),
            "@" if Path::new(&word).exists() => arguments.inputs.push(word.into()),
            "@" => {
                has_list = true;
                arguments.inputs.extend(listed_paths(Path::new(&value()?))?);
            }
            "" => arguments.inputs.push(word.into()),
            _ if COMMON_WITH_VALUE.contains(&&*option) => {
                common.extend([(&option).into(), value()?])
            }
            _ => common.push(word),
        }
    }
    arguments.common = program::parse_arguments(common.into_iter())?;
    if arguments.common.wants_server && !arguments.inputs.is_empty() {
        return Err("`--lsp` takes no input: the editor sends the texts".to_owned());
    }
    if arguments.inputs.is_empty() && !has_list {
        arguments.inputs.push("-".into());
    }
    Ok(arguments)
}

/// The option that `word` starts with, which is empty for a file, and the value that it holds.
fn split_option(word: &OsStr) -> (String, Option<OsString>) {
    let bytes = word.as_encoded_bytes();
    let (option, value) = match bytes {
        [b'@', _, ..] => (&bytes[..1], Some(&bytes[1..])),
        [b'-', b'I' | b'o' | b'j', _, ..] => (&bytes[..2], Some(&bytes[2..])),
        [b'-', _, ..] => match bytes.iter().position(|&byte| byte == b'=') {
            Some(at) => (&bytes[..at], Some(&bytes[at + 1..])),
            None => (bytes, None),
        },
        _ => (&bytes[..0], None),
    };
    (String::from_utf8_lossy(option).into_owned(), value.map(os_string))
}

#[cfg(unix)]
fn os_string(bytes: &[u8]) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

#[cfg(not(unix))]
fn os_string(bytes: &[u8]) -> OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

fn set_once(place: &mut Option<PathBuf>, option: &str, value: OsString) -> Result<(), String> {
    if value.is_empty() {
        return Err(format!("`{option}` needs a value"));
    }
    place.replace(value.into()).map_or(Ok(()), |_| Err(format!("`{option}` is given twice")))
}

fn thread_count(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|&count| count > 0);
    count.ok_or_else(|| format!("`{text}` is no value for `-j`, which takes a number from 1"))
}

/// The paths in the file `list`, one on each line that is not empty.
pub fn listed_paths(list: &Path) -> Result<Vec<PathBuf>, String> {
    let bytes = std::fs::read(list).map_err(|error| {
        format!("cannot read `{}`: {}", list.display(), describe_io_error(&error))
    })?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let lines = bytes.split(|&byte| byte == b'\n' || byte == b'\r');
    Ok(lines
        .filter(|line| !line.trim_ascii().is_empty())
        .map(|line| os_string(line).into())
        .collect())
}
