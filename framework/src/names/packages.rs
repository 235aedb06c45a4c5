//! Packages that span files.
//!
//! Each file sees its own tree of packages, made of the files that are visible to it. If a file of
//! `a.b` imports one of `a.b` and one of `a.c`, the tree has `a` with `b` and `c` in it, and the
//! members of `a.b` are those of two files. A package is defined by the first name that spells it.
//!
//! Only the *near* files go into the tree: the imports, and the first few that they re-export. The
//! *far* ones are searched one by one, and only for a name that some file claims. Otherwise each
//! file in a chain of re-exports would have to read all before it.

use std::cell::{Cell, RefCell};

use bumpalo::collections::Vec as BumpVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::recent::Recent;
use super::scopes::{Definition, Layer};
use super::{Binding, Entry, Env};
use crate::evaluate::Identity;
use crate::{Context, Span, Symbol};

/// How many re-exported files are near.
const NEAR_REEXPORTS: usize = 32;

type Names<'t, R> = Env<'t, Binding<R>>;

type Member<'t, R> = (Symbol<'t>, Binding<R>);

/// What a file adds to the tree: the parts of its package's name, and its members.
type Contribution<'t, R> = (&'t [Entry<'t, R>], Names<'t, R>);

/// The visible files by their numbers, nearest first. The inner `None` is an import that failed.
type Visible<'t, R> = &'t dyn Fn(usize) -> Option<Option<Contribution<'t, R>>>;

/// The packages that one file sees.
#[derive(Clone, Copy)]
pub struct Packages<'t, R> {
    /// The members of the top, and of each package from there down to the file's own.
    levels: &'t [Names<'t, R>],
    /// The members of every package in the tree, ordered by the span of its definition.
    members: &'t [(Span, Names<'t, R>)],
    files: &'t Files<'t, R>,
}

struct Files<'t, R> {
    cx: &'t Context<'t>,
    visible: Visible<'t, R>,
    first_far: usize,
    /// The names of the packages that were found only in far files.
    far_packages: RefCell<BumpVec<'t, &'t [Entry<'t, R>]>>,
}

/// A package while the tree is made.
struct Branch<'t, R> {
    name: &'t [Entry<'t, R>],
    subpackages: Names<'t, R>,
    /// The members of the files in it.
    files: Vec<Names<'t, R>>,
}

impl<'t, R: Copy + 't> Packages<'t, R> {
    /// The tree of the file `own`, which claims the full names of its packages and members.
    ///
    /// `describe` gives a file's contribution, and `reexports` the imports that it passes on.
    pub fn new<F: Copy + Identity + 't>(
        cx: &'t Context<'t>,
        (own_name, own_members): Contribution<'t, R>,
        imports: &[Option<F>],
        is_own: impl Fn(F) -> bool + Copy + 't,
        reexports: fn(F) -> &'t [Option<F>],
        describe: fn(F) -> Contribution<'t, R>,
    ) -> Self {
        claim_names(cx, own_name, own_members);
        let visible = breadth_first(cx, imports, is_own, reexports, describe);
        let (first_far, far_packages) =
            (imports.len() + NEAR_REEXPORTS, BumpVec::new_in(cx.bump()));
        let files =
            &*cx.bump().alloc(Files { cx, visible, first_far, far_packages: far_packages.into() });

        let empty = |name| Branch { name, subpackages: Env::new(cx), files: Vec::new() };
        let mut branches = vec![empty(&[])];
        let mut numbers = FxHashMap::default();
        // The file's own packages come first, so their numbers are their depths.
        let near = (0..first_far).map_while(visible).flatten();
        for (name, members) in std::iter::once((own_name, own_members)).chain(near) {
            let mut number = 0;
            for (depth, part) in name.iter().enumerate() {
                number = *numbers.entry((number, part.name.as_str())).or_insert_with(|| {
                    branches[number].subpackages = branches[number].subpackages.bind_all([*part]);
                    branches.push(empty(&name[..=depth]));
                    branches.len() - 1
                });
            }
            branches[number].files.push(members);
        }
        let mut members = Vec::from_iter(branches.into_iter().map(
            |Branch { name, subpackages, files: near }| {
                let parts = cx.slice(near.into_iter().chain([subpackages]).map(Some));
                let near = if parts.len() == 1 {
                    subpackages
                } else {
                    Env::joined(cx, move || parts.to_vec())
                };
                (span_of(name), files.package(name, near))
            },
        ));
        let levels = cx.slice(members[..=own_name.len()].iter().map(|package| package.1));
        members.sort_by_key(|package| package.0);
        Packages { levels, members: cx.slice(members), files }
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
        if let Ok(index) = packages.binary_search_by_key(&binding.span, |package| package.0) {
            return Some(packages[index].1);
        }
        let far = self.files.far_packages.borrow();
        let name = far.iter().rfind(|name| span_of(name) == binding.span)?;
        Some(self.files.package(name, Env::new(self.files.cx)))
    }
}

/// Where the package `name` is defined.
fn span_of<R>(name: &[Entry<'_, R>]) -> Span {
    name.last().map_or(Span::default(), |part| part.binding.span)
}

/// The files of `imports` and all that they re-export, each once, found as they are asked for.
fn breadth_first<'t, F: Copy + Identity + 't, R: 't>(
    cx: &'t Context<'t>,
    imports: &[Option<F>],
    is_own: impl Fn(F) -> bool + Copy + 't,
    reexports: fn(F) -> &'t [Option<F>],
    describe: fn(F) -> Contribution<'t, R>,
) -> Visible<'t, R> {
    /// The files that each search has met, by the address of its list.
    #[derive(Default)]
    struct Met(RefCell<FxHashSet<(usize, Option<usize>)>>);

    let list = &*cx.bump().alloc(RefCell::new(BumpVec::new_in(cx.bump())));
    let add = move |files: &[Option<F>]| {
        let met = cx.state::<Met>();
        for &file in files.iter().filter(|file| !file.is_some_and(is_own)) {
            let key = (std::ptr::from_ref(list).addr(), file.map(|file| file.identity()));
            list.borrow_mut().extend(met.0.borrow_mut().insert(key).then_some(file));
        }
    };
    add(imports);
    let followed = Cell::new(0);
    cx.bump().alloc(move |number: usize| {
        while list.borrow().len() <= number {
            let next: Option<F> = *list.borrow().get(followed.get())?;
            followed.set(followed.get() + 1);
            add(next.map_or(&[], reexports));
        }
        let file = list.borrow()[number];
        Some(file.map(describe))
    })
}

impl<'t, R: Copy + 't> Files<'t, R> {
    /// The members of the package `name`, given those from the near files.
    fn package(&'t self, name: &'t [Entry<'t, R>], near: Names<'t, R>) -> Names<'t, R> {
        let package =
            Package { files: self, name, near, listed: Cell::new(None), recent: Recent::new() };
        Env::showing(self.cx, self.cx.bump().alloc(package))
    }

    fn find_far(&self, package: &[Entry<'t, R>], name: Symbol<'t>) -> Option<Binding<R>> {
        (self.visible)(self.first_far)?;
        let parts = || package.iter().map(|part| part.name).chain([name]);
        // A claim has one spelling of a name.
        let full_name = Vec::from_iter(parts().map(Symbol::as_str)).join(".");
        if name.caseless().is_none() && self.cx.session().is_unclaimed(&full_name) {
            return None;
        }
        (self.first_far..).map_while(self.visible).flatten().find_map(|(its_package, members)| {
            let shared =
                its_package.iter().zip(parts()).take_while(|(part, own)| part.name == *own);
            let shared = shared.count();
            if shared > package.len() {
                self.far_packages.borrow_mut().push(&its_package[..shared]);
                return Some(its_package[package.len()].binding);
            }
            let is_in_it = shared == package.len() && shared == its_package.len();
            is_in_it.then(|| members.lookup_local(name)).flatten()
        })
    }
}

/// The members of one package.
struct Package<'t, R> {
    files: &'t Files<'t, R>,
    name: &'t [Entry<'t, R>],
    near: Names<'t, R>,
    /// The near ones, once a list of them is wanted.
    listed: Cell<Option<&'t [Member<'t, R>]>>,
    recent: Recent<'t, Option<Binding<R>>>,
}

impl<'t, R: Copy + 't> Layer<'t, Binding<R>> for Package<'t, R> {
    fn find(&self, name: Symbol<'t>) -> Option<Definition<'t, Binding<R>>> {
        let value = self.recent.get(name).unwrap_or_else(|| {
            let found = self.near.lookup(name).or_else(|| self.files.find_far(self.name, name));
            self.recent.set(self.files.cx, name, found);
            found
        })?;
        Some(Definition { name, value, is_local: true })
    }

    fn nth(&self, index: usize) -> Option<Definition<'t, Binding<R>>> {
        let listed =
            self.listed.get().unwrap_or_else(|| self.files.cx.slice(self.near.definitions()));
        self.listed.set(Some(listed));
        listed.get(index).map(|&(name, value)| Definition { name, value, is_local: true })
    }

    fn further(&self) -> &'t [Names<'t, R>] {
        &[]
    }

    /// A file that is lost or damaged may have been meant for any package.
    fn may_lack_names(&self) -> bool {
        let mut files = (0..).map_while(self.files.visible);
        files.any(|file| file.is_none_or(|(_, members)| members.may_lack_names()))
    }

    fn private_in(&self, name: Symbol<'t>) -> Option<&'t str> {
        self.near.private_in(name)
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
