//! Has Cargo build the framework into the cache.

use std::env::consts::DLL_EXTENSION;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::cargo::{Build, MANIFEST};
use super::toolchain::Toolchain;
use super::{Cache, checksum, digest, touch};
use crate::bundle;
use crate::failure::Result;

/// Lists each library of a framework with its checksum.
const CONTENTS: &str = "contents";
const CRATE: &str = "pleach_framework";
const LIBRARY: &str = "libpleach_framework.rlib";
/// Cargo may have rustc keep a library's metadata in a file of its own, and nowhere else.
const METADATA: &str = "libpleach_framework.rmeta";

/// The compiled framework and its dependencies.
pub(super) struct Framework {
    folder: PathBuf,
}

impl Framework {
    /// What rustc needs to find it.
    pub(super) fn flags(&self) -> Vec<OsString> {
        let joined =
            |prefix: &str, path: &Path| [prefix.as_ref(), path.as_os_str()].into_iter().collect();
        let mut flags = Vec::new();
        for path in [LIBRARY, METADATA].map(|name| self.folder.join(name)) {
            if path.exists() {
                flags.extend(["--extern".into(), joined(&format!("{CRATE}="), &path)]);
            }
        }
        flags.extend(["-L".into(), joined("dependency=", &self.folder)]);
        flags
    }

    fn is_there(&self) -> bool {
        [CONTENTS, LIBRARY].iter().all(|name| self.folder.join(name).is_file())
    }

    /// Whether every library is as it was built. This reads them all.
    pub(super) fn is_whole(&self) -> bool {
        let listed = fs::read_to_string(self.folder.join(CONTENTS));
        listed.is_ok_and(|listed| contents(&self.folder).is_ok_and(|actual| actual == listed))
    }
}

fn contents(folder: &Path) -> io::Result<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name() != CONTENTS {
            lines.push(format!("{} {}\n", entry.file_name().display(), checksum(&entry.path())?));
        }
    }
    lines.sort();
    Ok(lines.concat())
}

impl Cache {
    /// The arguments with which the current folder's rustc finds the framework, and links.
    pub(crate) fn rustc_flags(&self) -> Result<Vec<OsString>> {
        let toolchain = self.toolchain()?;
        let mut flags = self.framework(&toolchain)?.flags();
        flags.extend(toolchain.link_flags.into_iter().map(OsString::from));
        Ok(flags)
    }

    /// The framework for `toolchain`, built if it is missing.
    pub(super) fn framework(&self, toolchain: &Toolchain) -> Result<Framework> {
        self.framework_if(toolchain, Framework::is_there)
    }

    /// The framework, built again from nothing unless another run has just mended it.
    pub(super) fn mend_framework(&self, toolchain: &Toolchain) -> Result<Framework> {
        self.framework_if(toolchain, Framework::is_whole)
    }

    fn framework_if(
        &self,
        toolchain: &Toolchain,
        is_usable: fn(&Framework) -> bool,
    ) -> Result<Framework> {
        let key = digest((bundle::FRAMEWORK_HASH, MANIFEST, &toolchain.version, self.has_lsp));
        let folder = self.folder("frameworks").map_err(self.trouble())?.join(&key);
        let framework = Framework { folder };
        if !is_usable(&framework) {
            let _lock = self.lock().map_err(self.trouble())?;
            if !is_usable(&framework) {
                self.progress(
                    "Building",
                    "the framework, once for each version of Pleach and Rust",
                );
                let build = self.build_framework(toolchain, framework.folder.exists())?;
                self.install_framework(&build, &key).map_err(self.trouble())?;
            }
        }
        touch(&framework.folder);
        Ok(framework)
    }

    fn build_framework(&self, toolchain: &Toolchain, from_nothing: bool) -> Result<Build> {
        if from_nothing {
            self.forget_builds();
        }
        let package = self.package_folder("package").map_err(self.trouble())?;
        for (name, text) in [("Cargo.toml", MANIFEST), ("lib.rs", "")] {
            bundle::write_file(&package.join(name), text).map_err(self.trouble())?;
        }
        let build = self.cargo_build(toolchain, &package, &[])?;
        if build.status.success() {
            Ok(build)
        } else if from_nothing {
            Err(format!("cannot build the framework\n{}", build.failure()).into())
        } else {
            self.build_framework(toolchain, true)
        }
    }

    /// Copies every library of `build`. rustc knows those that the framework needs by their hashes.
    fn install_framework(&self, build: &Build, key: &str) -> io::Result<()> {
        let scratch = self.scratch()?;
        let made = scratch.path().join("framework");
        fs::create_dir(&made)?;
        for artifact in build.artifacts() {
            let is_framework = artifact["target"]["name"] == CRATE;
            let names = artifact["filenames"].as_array().into_iter().flatten();
            for path in names.filter_map(|name| name.as_str()).map(Path::new) {
                let name = match path.extension().and_then(|extension| extension.to_str()) {
                    Some("rlib") if is_framework => LIBRARY.as_ref(),
                    Some("rmeta") if is_framework => METADATA.as_ref(),
                    // rustc also loads the procedural macros that a library was built with.
                    Some("rlib" | "rmeta" | DLL_EXTENSION) => path.file_name().unwrap_or_default(),
                    _ => continue,
                };
                fs::copy(path, made.join(name))?;
            }
        }
        if !made.join(LIBRARY).exists() {
            return Err(io::Error::other("Cargo has not said where it put the framework"));
        }
        fs::write(made.join(CONTENTS), contents(&made)?)?;
        self.install(&made, "frameworks", key).map(drop)
    }
}
