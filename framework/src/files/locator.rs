//! What an import asks for.

/// Says which file, or files, an import means, and where to look for them.
///
/// ```
/// use pleach_framework::files::Locator;
///
/// let module = Locator::file("net/http.mod").or_in("/usr/share/mod");
/// assert_ne!(module, Locator::folder("net", "mod"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Locator {
    pub(super) path: String,
    pub(super) kind: Kind,
    pub(super) looks_beside: bool,
    pub(super) last_folders: Vec<String>,
    pub(super) text: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    File,
    Folder { extension: String },
    BuiltIn,
    Nothing,
}

impl Locator {
    /// No file, and no message: for a path whose fault has been reported.
    pub const NOTHING: Locator = Locator {
        path: String::new(),
        kind: Kind::Nothing,
        looks_beside: true,
        last_folders: Vec::new(),
        text: None,
    };

    /// The file at `path`, which is sought beside the importer and then in each `-I` folder.
    pub fn file(path: impl Into<String>) -> Self {
        Locator { path: path.into(), kind: Kind::File, ..Locator::NOTHING }
    }

    /// All files with `extension` in the folder at `path`, in the order of their names.
    ///
    /// The importer is never among them, so `Locator::folder(".", "go")` means its siblings.
    pub fn folder(path: impl Into<String>, extension: &str) -> Self {
        Locator { kind: Kind::Folder { extension: extension.to_owned() }, ..Locator::file(path) }
    }

    /// A file that is part of the translator. Messages call it `<name>`.
    pub fn built_in(name: &str, text: &'static str) -> Self {
        Locator { kind: Kind::BuiltIn, text: Some(text), ..Locator::file(name) }
    }

    /// Does not look beside the importer.
    #[must_use]
    pub fn not_beside(self) -> Self {
        Locator { looks_beside: false, ..self }
    }

    /// Also looks in `folder`, after all others.
    #[must_use]
    pub fn or_in(mut self, folder: impl Into<String>) -> Self {
        self.last_folders.push(folder.into());
        self
    }

    /// Takes `text` for the file if it is found nowhere.
    #[must_use]
    pub fn or_text(self, text: &'static str) -> Self {
        Locator { text: Some(text), ..self }
    }
}
