//! Reads a crate's sources, and finds for each file the files whose items it names.
//!
//! A name is followed through `use` and re-exports to the file that defines it. Calls of methods
//! are not seen, since finding those needs types. Tests within the crate are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// The names that lead to an item or a module, such as `["super", "frames", "Frame"]`.
type Names = Vec<String>;

/// For each file, by its path below `src`, the files that it uses, each with one name that it takes.
pub type Uses = BTreeMap<String, BTreeMap<String, String>>;

/// Gives the text of a file, by its path below `src`.
pub type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

#[derive(Default)]
struct Module {
    file: String,
    parent: Option<usize>,
    children: BTreeMap<String, usize>,
    items: BTreeSet<String>,
    /// What each name that a `use` brings in stands for.
    imports: BTreeMap<String, Names>,
    /// The modules of each `use …::*`.
    globs: Vec<Names>,
    /// The paths in its code and in its private `use` declarations.
    mentions: BTreeSet<Names>,
}

/// What a path leads to.
#[derive(Clone, Copy)]
enum Found {
    Module(usize),
    ItemOf(usize),
}

struct Crate<'a> {
    read: ReadFile<'a>,
    modules: Vec<Module>,
}

/// The uses among the files of the crate whose root is `lib.rs`.
pub fn uses(read: ReadFile) -> Uses {
    let mut krate = Crate { read, modules: Vec::new() };
    krate.add_file(Path::new("lib.rs"), Path::new(""), None).expect("a crate has a `lib.rs`");
    let mut uses = Uses::new();
    for (id, module) in krate.modules.iter().enumerate() {
        let used = uses.entry(module.file.clone()).or_default();
        for path in &module.mentions {
            if let Some(Found::ItemOf(owner)) = krate.resolve(id, path, &mut Vec::new())
                && krate.modules[owner].file != module.file
            {
                used.entry(krate.modules[owner].file.clone()).or_insert_with(|| path.join("::"));
            }
        }
    }
    uses
}

impl Crate<'_> {
    /// Adds the module in `file`, whose own modules lie in `folder`, if there is such a file.
    fn add_file(&mut self, file: &Path, folder: &Path, parent: Option<usize>) -> Option<usize> {
        let name = file.to_string_lossy().replace('\\', "/");
        let syntax = syn::parse_file(&(self.read)(file)?);
        let syntax = syntax.unwrap_or_else(|error| panic!("{name}: {error}"));
        Some(self.add_module(&syntax.items, name, folder, parent))
    }

    fn add_module(
        &mut self,
        items: &[syn::Item],
        file: String,
        folder: &Path,
        parent: Option<usize>,
    ) -> usize {
        let id = self.modules.len();
        self.modules.push(Module { file: file.clone(), parent, ..Module::default() });
        for item in items {
            let syn::Item::Mod(inner) = item else {
                self.modules[id].items.extend(defined_name(item));
                self.modules[id].visit_item(item);
                continue;
            };
            if is_for_tests(&inner.attrs) {
                continue;
            }
            let below: PathBuf = folder.join(inner.ident.to_string());
            let child = match &inner.content {
                Some((_, items)) => Some(self.add_module(items, file.clone(), &below, Some(id))),
                None => [below.with_extension("rs"), below.join("mod.rs")]
                    .iter()
                    .find_map(|file| self.add_file(file, &below, Some(id))),
            };
            let child = child.unwrap_or_else(|| panic!("{file}: no file for `{}`", inner.ident));
            self.modules[id].children.insert(inner.ident.to_string(), child);
        }
        id
    }

    /// What `path` means in `module`; nothing if it leads out of the crate or is a local name.
    ///
    /// `open` holds the look-ups under way, since imports may lead in a circle.
    fn resolve(
        &self,
        module: usize,
        path: &[String],
        open: &mut Vec<(usize, String)>,
    ) -> Option<Found> {
        let mut current = module;
        for (position, name) in path.iter().enumerate() {
            let found = match name.as_str() {
                "crate" => Found::Module(0),
                "self" => Found::Module(current),
                "super" => Found::Module(self.modules[current].parent?),
                _ => self.look_up(current, name, position + 1 == path.len(), open)?,
            };
            match found {
                Found::Module(next) => current = next,
                Found::ItemOf(_) => return Some(found),
            }
        }
        Some(Found::Module(current))
    }

    fn look_up(
        &self,
        id: usize,
        name: &str,
        is_last: bool,
        open: &mut Vec<(usize, String)>,
    ) -> Option<Found> {
        let module = &self.modules[id];
        let child = module.children.get(name).map(|&child| Found::Module(child));
        // A function may share its name with a module, and only the module has anything within.
        if child.is_some() && !is_last {
            return child;
        }
        if module.items.contains(name) {
            return Some(Found::ItemOf(id));
        }
        let key = (id, name.to_owned());
        if open.contains(&key) {
            return child;
        }
        open.push(key);
        let through_globs = module.globs.iter().map(|glob| [glob, &[name.to_owned()][..]].concat());
        let mut paths = module.imports.get(name).cloned().into_iter().chain(through_globs);
        let imported = paths.find_map(|path| self.resolve(id, &path, open));
        open.pop();
        imported.or(child)
    }
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn defined_name(item: &syn::Item) -> Option<String> {
    let name = match item {
        syn::Item::Const(it) => &it.ident,
        syn::Item::Enum(it) => &it.ident,
        syn::Item::Fn(it) => &it.sig.ident,
        syn::Item::Static(it) => &it.ident,
        syn::Item::Struct(it) => &it.ident,
        syn::Item::Trait(it) => &it.ident,
        syn::Item::Type(it) => &it.ident,
        syn::Item::Macro(it) => {
            return it.ident.as_ref().map(ToString::to_string).or_else(|| struct_in(&it.mac));
        }
        _ => return None,
    };
    Some(name.to_string())
}

/// The type that a macro such as `define_index_type!` declares.
fn struct_in(invocation: &syn::Macro) -> Option<String> {
    let words = invocation.tokens.clone().into_iter().map(|token| token.to_string());
    words.skip_while(|word| word != "struct").nth(1)
}

impl Module {
    fn add_imports(&mut self, tree: &syn::UseTree, prefix: &[String], is_reexport: bool) {
        let extended = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (name, path) = match tree {
            syn::UseTree::Path(it) => {
                return self.add_imports(&it.tree, &extended(&it.ident), is_reexport);
            }
            syn::UseTree::Group(it) => {
                return it.items.iter().for_each(|it| self.add_imports(it, prefix, is_reexport));
            }
            syn::UseTree::Glob(_) => return self.globs.push(prefix.to_vec()),
            syn::UseTree::Name(it) if it.ident == "self" => {
                (prefix[prefix.len() - 1].clone(), prefix.to_vec())
            }
            syn::UseTree::Name(it) => (it.ident.to_string(), extended(&it.ident)),
            syn::UseTree::Rename(it) => (it.rename.to_string(), extended(&it.ident)),
        };
        // A re-export only passes a name on, so it counts where the name is used.
        if !is_reexport {
            self.mentions.insert(path.clone());
        }
        self.imports.insert(name, path);
    }

    /// Notes each `a::b::c` among the arguments of a macro, which have no syntax tree.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        let mut path = Names::new();
        let mut colons = 0;
        for token in tokens {
            if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == ':') {
                colons += 1;
                continue;
            }
            if std::mem::take(&mut colons) != 2 {
                path.clear();
            }
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) => self.add_paths_in(group.stream()),
                _ => {}
            }
            if path.len() > 1 {
                self.mentions.insert(path.clone());
            }
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_imports(&item.tree, &[], !matches!(item.vis, syn::Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.insert(path.segments.iter().map(|it| it.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        self.add_paths_in(invocation.tokens.clone());
    }
}
