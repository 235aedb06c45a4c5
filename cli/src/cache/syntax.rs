//! Compiles the tree, the scanner and the parser of a large grammar as a crate of their own.
//!
//! It is found by its generated text, so it serves every specification with that syntax, and
//! stays valid while computations and helpers change.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use pleach_codegen::{GeneratedFile, SYNTAX_CRATE};

use super::framework::Framework;
use super::toolchain::Toolchain;
use super::{Cache, digest, output_of, touch};
use crate::bundle;
use crate::failure::Result;

/// A compiled syntax.
pub(super) struct Syntax {
    library: PathBuf,
}

impl Syntax {
    /// What rustc needs to find it.
    pub(super) fn flags(&self) -> [OsString; 2] {
        let mut named = OsString::from(format!("{SYNTAX_CRATE}="));
        named.push(&self.library);
        ["--extern".into(), named]
    }

    /// Has the next program that needs it compile it again.
    pub(super) fn discard(self) {
        super::remove(&self.library);
    }
}

impl Cache {
    /// The crate of `files`, compiled with `flags` if it is missing, unless rustc refuses it.
    pub(super) fn syntax(
        &self,
        toolchain: &Toolchain,
        framework: &Framework,
        files: &[GeneratedFile],
        flags: &[&str],
    ) -> Result<Option<Syntax>> {
        let texts = Vec::from_iter(files.iter().map(|file| (&file.name, &file.text)));
        let key = digest((texts, flags, framework.flags()));
        let folder = self.folder("syntaxes").map_err(self.trouble())?.join(key);
        let name = format!("lib{SYNTAX_CRATE}.rlib");
        let library = folder.join(&name);
        if !library.is_file() {
            self.progress("Compiling", "the syntax, once for each grammar");
            let scratch = self.scratch().map_err(self.trouble())?;
            for file in files {
                let path = scratch.path().join(&file.name);
                bundle::write_file(&path, &file.text).map_err(self.trouble())?;
            }
            let mut rustc = toolchain.command("rustc", scratch.path());
            rustc.args(["lib.rs", "--edition=2024", "--crate-type=rlib", "-Cembed-bitcode=no"]);
            rustc.arg("--cap-lints=allow");
            rustc.args(["--crate-name", SYNTAX_CRATE]).args(flags).args(framework.flags());
            if !output_of(&mut rustc)?.status.success() {
                return Ok(None);
            }
            // Only the file is replaced, so another run that uses the folder never finds it empty.
            if !folder.is_dir() || library.is_dir() {
                super::remove(&folder);
            }
            fs::create_dir_all(&folder).map_err(self.trouble())?;
            fs::rename(scratch.path().join(name), &library).map_err(self.trouble())?;
        }
        touch(&folder);
        Ok(Some(Syntax { library }))
    }
}
