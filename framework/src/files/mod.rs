//! Programs of many files.
//!
//! A specification with `use files;` gets a function `workspace()`, which gives a [`Workspace`].
//! Each file is evaluated alone. What its importers can read is kept as its *interface*, and its
//! tree is freed.
//!
//! | modules | do |
//! | --- | --- |
//! | `interface`, `exports`, `packing`, `values`, `nodes` | pack an interface, and read another file's |
//! | `session`, `roles`, `job` | connect one evaluation to the other files |
//! | `finder`, `store`, `schedule`, `cycles`, `update` | find the files, and translate those that need it |
//! | `claims`, `clashes` | find the names that two files of one program define |
//! | `workspace`, `view`, `settings`, `observer`, `options` | are what a host calls |
//! | `program`, `arguments`, `outputs`, `depfile` | are the command line |

mod arguments;
mod claims;
mod clashes;
mod cycles;
mod depfile;
mod exports;
mod finder;
mod interface;
mod job;
mod locator;
mod nodes;
mod observer;
mod options;
mod outputs;
mod packing;
mod program;
mod roles;
mod schedule;
mod session;
mod settings;
mod store;
mod update;
mod values;
mod view;
mod workspace;

pub use interface::FileId;
pub(crate) use interface::RecordId;
pub use locator::Locator;
pub use observer::Observer;
pub use program::FilesProgram;
pub(crate) use session::Session;
pub use view::{FileView, Trial};
pub use workspace::{Changes, OptionError, Workspace};

/// What a specification with `use files;` sees without importing it.
pub mod prelude {
    pub use super::Locator;
}

/// What only generated code and the library's roles name.
#[doc(hidden)]
pub mod plumbing {
    pub use super::arguments::listed_paths;
    pub use super::job::{Job, Prepare, Steps};
    pub use super::nodes::{Foreign, Memo, Node, Nodes};
    pub use super::options::DeclaredOption;
    pub use super::packing::{Crossing, Packer, Portable, Unpacker};
    pub use super::roles::*;
    pub use super::session::Request;
    pub use super::settings::Translator;
}
