//! Packages that span files, and names with dots.
//!
//! Each file sees its own tree of packages, made of the files that are visible to it. If a file of
//! `a.b` imports one of `a.b` and one of `a.c`, the tree has `a` with `b` and `c` in it, and the
//! members of `a.b` are those of two files. A package is defined by the first name that spells it.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::beneath::Layer;
use super::{Binding, Entry, Env, undefined};
use crate::{Context, Span, Symbol};

type Names<'t, R> = Env<'t, Binding<R>>;

/// What a file adds to the tree: the parts of its package's name, and its members.
type Contribution<'t, R> = (&'t [Entry<'t, R>], Names<'t, R>);

/// The packages that one file sees.
#[derive(Clone, Copy)]
pub struct Packages<'t, R> {
    /// The members of the top, and of each package from there down to the file's own.
    levels: &'t [Names<'t, R>],
    /// The members of every package, ordered by the span of its definition.
    members: &'t [(Span, Names<'t, R>)],
}

/// A package while the tree is made.
struct Package<'t, R> {
    span: Span,
    subpackages: Names<'t, R>,
    /// The members of the other files in it.
    files: Vec<Names<'t, R>>,
}

/// Defines nothing, but may lack names if any of these files is lost or damaged. Such a file may
/// have been meant for any package.
struct Doubt<'t, R>(&'t [Option<Names<'t, R>>]);

impl<'t, R: Copy + 't> Layer<'t, Binding<R>> for Doubt<'t, R> {
    fn further(&self) -> &'t [Names<'t, R>] {
        &[]
    }

    fn may_lack_names(&self) -> bool {
        self.0.iter().any(|members| members.is_none_or(Env::may_lack_names))
    }
}

impl<'t, R: Copy + 't> Packages<'t, R> {
    /// The tree of a file and of `others`, in which `None` is an import that failed.
    ///
    /// It claims the full names of the file's packages and members.
    pub fn new(
        cx: &'t Context<'t>,
        (own_name, own_members): Contribution<'t, R>,
        others: impl IntoIterator<Item = Option<Contribution<'t, R>>>,
    ) -> Self {
        let empty = |span| Package { span, subpackages: Env::new(cx), files: Vec::new() };
        let mut packages = vec![empty(Span::default())];
        let mut numbers = FxHashMap::default();
        let mut enter = |packages: &mut Vec<Package<'t, R>>, outer: usize, part: &Entry<'t, R>| {
            *numbers.entry((outer, part.name)).or_insert_with(|| {
                packages[outer].subpackages = packages[outer].subpackages.bind_all([*part]);
                packages.push(empty(part.binding.span));
                packages.len() - 1
            })
        };
        // The file's own packages come first, so their numbers are their depths.
        own_name.iter().fold(0, |outer, part| enter(&mut packages, outer, part));
        let mut all_members = Vec::new();
        for other in others {
            all_members.push(other.map(|(_, members)| members));
            if let Some((name, members)) = other {
                let number = name.iter().fold(0, |outer, part| enter(&mut packages, outer, part));
                packages[number].files.push(members);
            }
        }
        claim_names(cx, own_name, own_members);
        let doubt = Env::showing(cx, cx.bump().alloc(Doubt(cx.slice(all_members))));
        let members = packages.into_iter().enumerate().map(|(number, package)| {
            let own = (number == own_name.len()).then_some(own_members);
            let parts = own.into_iter().chain([package.subpackages]).chain(package.files).map(Some);
            let parts = cx.slice(parts.chain([Some(doubt)]));
            (package.span, Env::joined(cx, move || parts.to_vec()))
        });
        let mut members = Vec::from_iter(members);
        let levels = cx.slice(members[..=own_name.len()].iter().map(|package| package.1));
        members.sort_by_key(|package| package.0);
        Packages { levels, members: cx.slice(members) }
    }

    /// The outermost packages, and the members of the files that have none.
    pub fn top(self) -> Names<'t, R> {
        self.levels[0]
    }

    /// `outer`, hidden by the members of each package from the top down to the file's own.
    pub fn around(self, outer: Names<'t, R>) -> Names<'t, R> {
        self.levels.iter().fold(outer, |env, &level| env.open(move || Some(level)))
    }

    /// The members of what `binding` means, if that is a package.
    pub fn members_of(self, binding: Binding<R>) -> Option<Names<'t, R>> {
        let packages = &self.members[1..];
        let index = packages.binary_search_by_key(&binding.span, |package| package.0).ok()?;
        Some(packages[index].1)
    }
}

/// A name further in cannot clash unless one of these does.
fn claim_names<'t, R: Copy + 't>(
    cx: &'t Context<'t>,
    package: &[Entry<'t, R>],
    members: Names<'t, R>,
) {
    // Each name space has a type of references of its own, and its claims must not meet another's.
    let space = std::any::type_name::<R>();
    let mut prefix = String::new();
    for part in package {
        prefix.push_str(&part.name);
        cx.claim_name_in(space, prefix.as_str(), part.binding.span, true);
        prefix.push('.');
    }
    for (name, binding) in members.locals(cx) {
        if !cx.session().is_private(binding.span) {
            cx.claim_name_in(space, [&prefix, name.as_str()].concat(), binding.span, false);
        }
    }
}

/// The files of `imports` and all that they re-export, each once, but never the importer itself.
pub fn visible_files<'t, F: Copy + Eq + Hash + 't>(
    imports: impl IntoIterator<Item = Option<F>>,
    reexports: impl Fn(F) -> &'t [Option<F>],
    is_own: impl Fn(F) -> bool,
) -> Vec<Option<F>> {
    let mut seen = FxHashSet::default();
    let mut is_new = |file: &Option<F>| !file.is_some_and(&is_own) && seen.insert(*file);
    let mut files = Vec::from_iter(imports.into_iter().filter(&mut is_new));
    let mut next = 0;
    while let Some(&file) = files.get(next) {
        next += 1;
        files.extend(file.into_iter().flat_map(&reexports).copied().filter(&mut is_new));
    }
    files
}

/// Follows `qualifiers`, the `a.b` of `a.b.c`, from `env`, and gives the members that they lead to.
///
/// The first is the innermost of its name that has members. It gives `None` once it has reported.
pub fn follow_qualifiers<'t, R: Copy + 't>(
    cx: &'t Context<'t>,
    mut env: Names<'t, R>,
    qualifiers: &[(Symbol<'t>, Span)],
    members_of: impl Fn(Binding<R>) -> Option<Names<'t, R>>,
    is_quiet: bool,
) -> Option<Names<'t, R>> {
    for (index, &(name, span)) in qualifiers.iter().enumerate() {
        let fits = |binding| index > 0 || members_of(binding).is_some();
        let found = resolve_where(cx, env, (name, span), fits);
        match (found, found.and_then(&members_of)) {
            (_, Some(members)) => env = members,
            (found, None) => {
                let place = if index == 0 { "in this scope" } else { "among the members" };
                match found {
                    _ if is_quiet => {}
                    Some(binding) if binding.is_faulty() => {}
                    Some(_) => {
                        _ = cx.error(span, format_args!("`{name}` has no members")).code("name")
                    }
                    None => undefined(cx, name, span, Some(env), place),
                }
                return None;
            }
        }
    }
    Some(env)
}

/// As [`Env::resolve`], but passes over what does not fit. If nothing does, the innermost counts.
pub fn resolve_where<'t, R: Copy + 't>(
    cx: &'t Context<'t>,
    env: Names<'t, R>,
    (name, span): (Symbol<'t>, Span),
    fits: impl Fn(Binding<R>) -> bool,
) -> Option<Binding<R>> {
    let fits = |binding: Binding<R>| binding.is_faulty() || fits(binding);
    let innermost = env.resolve(cx, name, span)?;
    if fits(innermost) {
        return Some(innermost);
    }
    match env.lookup_where(name, fits) {
        // Resolving it once more puts the right definition into the editor's index.
        Some(outer) if cx.is_indexing() => env.nested().define(name, outer).resolve(cx, name, span),
        outer => outer.or(Some(innermost)),
    }
}
