//! The command line.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use pleach_framework::{MessageStyle, Renderer};
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;

use crate::inputs::FileArguments;

/// Turns one specification into a whole translator in Rust.
#[derive(Parser)]
#[command(
    name = "pleach",
    bin_name = "pleach",
    version,
    after_help = "\
Examples:
  pleach new sums                      Start a project
  pleach check calc.pleach             Report every fault
  pleach parse calc.pleach input.calc  Print the input's tree
  pleach run calc.pleach input.calc    Translate the input

Exit status: 0 fine, 1 the specification or the input has errors, 2 wrong usage or an unreadable file."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) messages: Messages,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Report every fault of a specification
    #[command(after_help = "Examples:
  pleach check calc.pleach
  pleach check pascal.specs --message-format json")]
    Check {
        #[command(flatten)]
        spec: SpecArguments,
        /// Compile the translator too, to find the errors in its Rust
        #[arg(long)]
        rust: bool,
    },
    /// Print the tree of an input, without compiling anything
    #[command(after_help = "Examples:
  pleach parse calc.pleach input.calc
  echo '1 + 2' | pleach parse calc.pleach --start Sum --json")]
    Parse {
        #[command(flatten)]
        spec: SpecArguments,
        /// The input; standard input if missing or `-`
        input: Option<PathBuf>,
        /// Print the tree as JSON
        #[arg(long)]
        json: bool,
    },
    /// Print what a pass made of a specification
    #[command(after_help = "Examples:
  pleach show tree calc.pleach
  pleach show states calc.pleach | less")]
    Show {
        /// What to print
        what: View,
        #[command(flatten)]
        translator: TranslatorArguments,
    },
    /// Build the translator, or take it from the cache, and run it
    #[command(after_help = "Examples:
  pleach run calc.pleach input.calc
  echo '1 + 2;' | pleach run calc.pleach
  pleach run units.pleach -I lib -o out main.unit @more.txt")]
    Run {
        #[command(flatten)]
        translator: TranslatorArguments,
        /// The inputs, or `@LISTFILE` with a path on each line; standard input if missing or `-`
        #[arg(value_name = "FILE")]
        inputs: Vec<PathBuf>,
        /// Write output files into this folder, and not to standard output
        #[arg(short, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: Option<PathBuf>,
        /// Optimise the translator, as `build` does
        #[arg(long)]
        release: bool,
        /// Be a language server for the translator's language, instead of translating
        #[arg(long, conflicts_with = "inputs")]
        lsp: bool,
        #[command(flatten)]
        editor: EditorArguments,
        #[command(flatten)]
        files: FileArguments,
    },
    /// Build the translator as an optimised program, run as `EXE [FILE]...`
    #[command(after_help = "Examples:
  pleach build calc.pleach -o calc && ./calc input.calc
  pleach build oberon0.pleach --lsp -o oberon0")]
    Build {
        #[command(flatten)]
        translator: TranslatorArguments,
        /// The program to write
        #[arg(short, long, value_name = "EXE")]
        output: PathBuf,
        /// Make it a language server too, run as `EXE --lsp`
        #[arg(long)]
        lsp: bool,
    },
    /// Write the translator as a Rust module
    #[command(after_help = "Example:\n  pleach generate calc.pleach -o src/calc")]
    Generate {
        #[command(flatten)]
        translator: TranslatorArguments,
        /// The module's folder
        #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        output: PathBuf,
        /// Make its program a language server too, with the framework's feature `lsp`
        #[arg(long)]
        lsp: bool,
    },
    /// Run a folder of inputs against their expected outputs
    #[command(after_help = "\
For the input NAME.EXT, NAME.out holds the expected output and NAME.err the expected messages.

Examples:
  pleach test calc.pleach
  pleach test calc.pleach cases --bless")]
    Test {
        #[command(flatten)]
        translator: TranslatorArguments,
        /// Inputs, folders of them, or `@LISTFILE` [default: `tests` beside SPEC]
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Take the actual results as the expected ones
        #[arg(long)]
        bless: bool,
        #[command(flatten)]
        files: FileArguments,
    },
    /// Write a web page that shows a specification, and an input's tree and attribute values
    #[command(after_help = "Examples:
  pleach explore calc.pleach -o calc.html
  pleach explore calc.pleach input.calc -o calc.html")]
    Explore {
        #[command(flatten)]
        spec: SpecArguments,
        /// The inputs, of which the page shows the first; standard input if `-`, none if missing
        #[arg(value_name = "FILE")]
        inputs: Vec<PathBuf>,
        /// The page to write
        #[arg(short, long, value_name = "PAGE")]
        output: PathBuf,
        #[command(flatten)]
        files: FileArguments,
    },
    /// Start a Cargo project with a small working language
    #[command(after_help = "Example:\n  pleach new sums && cd sums && cargo test")]
    New {
        /// The project's folder; its last part names the language
        #[arg(value_name = "NAME", value_hint = ValueHint::DirPath)]
        path: PathBuf,
    },
    /// Be a language server for specifications, on standard input and output
    #[command(after_help = "Example, for Neovim:
  :lua vim.lsp.start({ name = 'pleach', cmd = { 'pleach', 'lsp' } })")]
    Lsp {
        #[command(flatten)]
        reading: ReadingArguments,
        #[command(flatten)]
        editor: EditorArguments,
    },
    /// Write a VS Code extension and a Neovim plugin for the specification's language
    #[command(after_help = "Examples:
  pleach editor calc.pleach -o calc-editor
  pleach build calc.pleach --lsp -o calc && pleach editor calc.pleach --server calc -o calc-editor")]
    Editor(SetUpArguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(pleach completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the arguments with which rustc finds the cached framework
    #[command(
        after_help = "Example:\n  pleach rustc-flags > flags && rustc --edition 2024 @flags main.rs"
    )]
    RustcFlags {
        /// The framework with the feature `lsp`
        #[arg(long)]
        lsp: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum View {
    /// The plain productions
    Bnf,
    /// The tree grammar
    Tree,
    /// Which kind of parser is generated, and why
    Parser,
    /// The parser's states
    States,
    /// The order in which attributes are evaluated
    Visits,
}

#[derive(Args, Clone)]
pub(crate) struct SpecArguments {
    /// The specification: .pleach, .specs (or one of its parts), .anglr, .peg, .tinman or .sid
    #[arg(value_name = "SPEC", value_hint = ValueHint::FilePath)]
    pub(crate) path: PathBuf,
    #[command(flatten)]
    reading: ReadingArguments,
    /// Whether it is read for a language server.
    #[arg(skip)]
    lsp: bool,
}

#[derive(Args, Clone)]
pub(crate) struct ReadingArguments {
    /// Match keywords and identifiers in either case
    #[arg(long)]
    ignore_case: bool,
    /// The parser to take from an Anglr file that has several
    #[arg(long, value_name = "NAME")]
    parser: Option<String>,
    /// The rule at which parsing starts
    #[arg(long, value_name = "RULE")]
    start: Option<String>,
}

impl SpecArguments {
    pub(crate) fn options(&self) -> Options {
        Options { lsp: self.lsp, ..self.reading.options() }
    }

    /// The same, for a translator that is a language server too, or that is not.
    pub(crate) fn with_lsp(&self, lsp: bool) -> Self {
        SpecArguments { lsp, ..self.clone() }
    }
}

impl ReadingArguments {
    pub(crate) fn options(&self) -> Options {
        let (parser, start) = (self.parser.clone(), self.start.clone());
        Options { ignore_case: self.ignore_case, parser, start, lsp: false }
    }

    /// The arguments that say `options`.
    pub(crate) fn spell(options: &Options) -> impl Iterator<Item = String> {
        let case = options.ignore_case.then(|| "--ignore-case".to_owned());
        let parser = options.parser.as_ref().map(|name| format!("--parser={name}"));
        let start = options.start.as_ref().map(|rule| format!("--start={rule}"));
        [case, parser, start].into_iter().flatten()
    }
}

/// What `editor` takes.
#[derive(Args)]
pub(crate) struct SetUpArguments {
    #[command(flatten)]
    pub(crate) spec: SpecArguments,
    /// The folder that gets `vscode` and `neovim`
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(crate) output: PathBuf,
    /// A program from `pleach build --lsp` [default: `pleach run SPEC`]
    #[arg(long, value_name = "EXE")]
    pub(crate) server: Option<PathBuf>,
    /// Have `pleach run` optimise the server
    #[arg(long, conflicts_with = "server")]
    pub(crate) release: bool,
    /// The extension of the language's files [default: as the specification says]
    #[arg(long = "extension", value_name = "EXT")]
    pub(crate) extensions: Vec<String>,
    /// A folder in which the server seeks imports too
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(crate) folders: Vec<PathBuf>,
}

/// What editors add to the command line of a server.
#[derive(Args)]
pub(crate) struct EditorArguments {
    /// Changes nothing: a server always uses standard input and output
    #[arg(long, hide = true)]
    stdio: bool,
    /// The editor's process, with which the server ends
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    client_process_id: Option<u32>,
}

impl EditorArguments {
    /// The same, for the command line of a generated program.
    pub(crate) fn to_arguments(&self) -> impl Iterator<Item = String> {
        let process = self.client_process_id.map(|id| format!("--clientProcessId={id}"));
        self.stdio.then(|| "--stdio".to_owned()).into_iter().chain(process)
    }
}

#[derive(Args)]
pub(crate) struct TranslatorArguments {
    #[command(flatten)]
    pub(crate) spec: SpecArguments,
    /// How attributes are evaluated; the values are the same
    #[arg(long, value_name = "HOW", default_value = "scheduled")]
    evaluate: Evaluate,
}

#[derive(Clone, Copy, ValueEnum)]
enum Evaluate {
    Scheduled,
    OnDemand,
    #[value(skip)]
    Inspected,
}

impl TranslatorArguments {
    /// Asks for the translator that `run` makes by default.
    pub(crate) fn plain(spec: SpecArguments) -> Self {
        TranslatorArguments { spec, evaluate: Evaluate::Scheduled }
    }

    /// Asks for a translator that records its values.
    pub(crate) fn inspected(spec: SpecArguments) -> Self {
        TranslatorArguments { spec, evaluate: Evaluate::Inspected }
    }

    pub(crate) fn strategy(&self) -> Strategy {
        match self.evaluate {
            Evaluate::Scheduled => Strategy::Scheduled,
            Evaluate::OnDemand => Strategy::OnDemand,
            Evaluate::Inspected => Strategy::Inspected,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub(crate) struct Messages {
    /// When messages have colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// How messages are written
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
    /// How many messages are shown; 0 for all
    #[arg(long, global = true, value_name = "COUNT")]
    #[arg(default_value_t = Renderer::DEFAULT_MAX_MESSAGES)]
    max_messages: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum MessageFormat {
    Human,
    Json,
}

impl Messages {
    pub(crate) fn renderer(&self) -> Renderer {
        let style = match (self.message_format, self.color) {
            (MessageFormat::Json, _) => MessageStyle::Json,
            (_, ColorChoice::Auto) => MessageStyle::for_stderr(),
            (_, ColorChoice::Always) => MessageStyle::Colored,
            (_, ColorChoice::Never) => MessageStyle::Plain,
        };
        Renderer { style, max_messages: self.max_messages }
    }

    /// The same choices, for the command line of a generated program.
    pub(crate) fn to_arguments(&self) -> [String; 2] {
        let style = match self.renderer().style {
            MessageStyle::Plain => "--color=never",
            MessageStyle::Colored => "--color=always",
            MessageStyle::Json => "--message-format=json",
        };
        [style.to_owned(), format!("--max-messages={}", self.max_messages)]
    }
}
