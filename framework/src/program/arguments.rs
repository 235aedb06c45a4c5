//! The command line of a translator of one file.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::{MessageStyle, Renderer};

#[derive(Default)]
pub(crate) struct Arguments {
    pub(super) input: Option<PathBuf>,
    pub renderer: Renderer,
    pub wants_help: bool,
    pub wants_server: bool,
}

pub(crate) fn parse_arguments(
    mut words: impl Iterator<Item = OsString>,
) -> Result<Arguments, String> {
    let mut arguments = Arguments::default();
    let (mut style, mut is_json, mut takes_options) = (MessageStyle::for_stderr(), false, true);
    let mut editor_option = None;
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        let (option, attached) = text.split_once('=').map_or((&*text, None), |(o, v)| (o, Some(v)));
        match option {
            _ if !takes_options || !text.starts_with('-') || text == "-" => {
                if arguments.input.replace(word.into()).is_some() {
                    return Err(format!("there can be only one input, but `{text}` is a second"));
                }
            }
            "--" => takes_options = false,
            "-h" | "--help" => arguments.wants_help = true,
            "--lsp" => arguments.wants_server = true,
            // Editors add these to a server's command line, where the server looks for them.
            "--stdio" => editor_option = Some("--stdio"),
            "--clientProcessId" => {
                let value = attached.map(OsString::from).or_else(|| words.next());
                let process = value.and_then(|value| value.to_str()?.parse::<u32>().ok());
                process.ok_or("`--clientProcessId` needs the number of a process")?;
                editor_option = Some("--clientProcessId");
            }
            "--color" | "--message-format" | "--max-messages" => {
                let value = (attached.map(str::to_owned))
                    .or_else(|| words.next().map(|word| word.to_string_lossy().into_owned()))
                    .ok_or_else(|| format!("`{option}` needs a value"))?;
                match (option, value.as_str(), value.parse()) {
                    ("--color", "auto", _) => style = MessageStyle::for_stderr(),
                    ("--color", "always", _) => style = MessageStyle::Colored,
                    ("--color", "never", _) => style = MessageStyle::Plain,
                    ("--message-format", "human" | "json", _) => is_json = value == "json",
                    ("--max-messages", _, Ok(count)) => arguments.renderer.max_messages = count,
                    _ => return Err(format!("`{value}` is no value for `{option}`")),
                }
            }
            _ => return Err(format!("there is no option `{option}`")),
        }
    }
    if let Some(option) = editor_option.filter(|_| !arguments.wants_server) {
        return Err(format!("`{option}` needs `--lsp`"));
    }
    if arguments.wants_server && arguments.input.is_some() {
        return Err("`--lsp` takes no input: the editor sends the texts".to_owned());
    }
    arguments.renderer.style = if is_json { MessageStyle::Json } else { style };
    Ok(arguments)
}
