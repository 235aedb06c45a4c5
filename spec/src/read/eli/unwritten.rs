//! The one message that lists what Eli takes from C, and the user has yet to write in Rust.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};

use super::text::Prototype;
use super::value::{Awaited, Type};
use crate::model::Name;

/// How many names the headline has, and how many places are shown.
const MOST_SHOWN: usize = 4;

/// What a name is used as.
pub(super) enum Need {
    Type,
    /// A name without arguments, and the noun for what it could be.
    Constant(&'static str),
    /// A function that is called with arguments of these types.
    Function(Vec<Type>),
    /// A function whose signature does not depend on a call: its noun, and the text after its name.
    Fixed(&'static str, String),
}

impl Need {
    pub(super) fn noun(&self) -> &'static str {
        match self {
            Need::Type => "type",
            Need::Function(_) => "function",
            Need::Constant(noun) | Need::Fixed(noun, _) => noun,
        }
    }
}

struct Item {
    need: Need,
    first_use: Span,
    /// The type that the places of its uses ask for.
    result: Awaited,
}

/// All that is lacking, by name.
#[derive(Default)]
pub(super) struct Unwritten(RefCell<IndexMap<String, Item>>);

/// How the message learns about types and functions.
pub(super) trait Signatures {
    /// The type that C calls `name`.
    fn type_in_c(&self, name: &Name) -> Type;
    /// `ty` as the user's Rust writes it.
    fn users_text(&self, ty: &Type) -> String;
    fn prototype(&self, name: &str) -> Option<&Prototype>;
}

impl Unwritten {
    /// Notes a use of `name`. The result is where the type that is asked of it goes.
    pub(super) fn add(&self, name: &Name, need: Need) -> Awaited {
        let mut items = self.0.borrow_mut();
        let new = Item { need, first_use: name.span, result: Awaited::default() };
        Rc::clone(&items.entry(name.text.clone()).or_insert(new).result)
    }

    /// Runs `work`, and says whether it lacked nothing. What it lacked is not noted.
    pub(super) fn is_complete(&self, work: impl FnOnce()) -> bool {
        let before = self.0.take();
        work();
        self.0.replace(before).is_empty()
    }

    /// The message, if anything is lacking.
    pub(super) fn report(&self, signatures: &impl Signatures) -> Option<Diagnostic> {
        // A signature in C may bring further types, which are added while the list is gone through.
        let mut listed = Vec::new();
        loop {
            let first = self.0.borrow_mut().shift_remove_index(0);
            let Some((name, item)) = first else { break };
            if listed.iter().all(|(known, _, _)| *known != name) {
                let declaration = declaration(&name, &item, signatures);
                listed.push((name, item, declaration));
            }
        }
        listed.sort_by_key(|(_, item, _)| (!matches!(item.need, Need::Type), item.first_use.start));
        let (name, first, _) = listed.first()?;
        let shown = &listed[..listed.len().min(MOST_SHOWN)];
        let names = Vec::from_iter(shown.iter().map(|(name, ..)| format!("`{name}`")));
        let message = match (&names[..], listed.len() - shown.len()) {
            ([_], _) => format!("there is no {} `{name}`", first.need.noun()),
            ([names @ .., last], 0) => {
                format!("there is no Rust for {} and {last}", names.join(", "))
            }
            (_, more) => format!("there is no Rust for {} and {more} more", names.join(", ")),
        };
        let mut error = Diagnostic::error(first.first_use, message);
        for (name, item, _) in &shown[1..] {
            error = error.label(item.first_use, format!("`{name}` is needed here"));
        }
        for (_, _, declaration) in &listed {
            error = error.note(format!("write `{declaration}`"));
        }
        Some(error.help("what Eli takes from C comes from a `.rs` file listed in the `.specs`"))
    }
}

/// The start of the Rust item that would define `name`. What nothing tells is written `_`.
fn declaration(name: &str, item: &Item, signatures: &impl Signatures) -> String {
    let awaited = item.result.borrow().clone().unwrap_or(Type::Unknown);
    let arguments = match &item.need {
        Need::Type => return format!("#[derive(Clone)] struct {name}"),
        Need::Constant(_) => {
            return format!("const {name}: {}", signatures.users_text(&awaited).replace("'t ", ""));
        }
        Need::Fixed(_, signature) => return format!("fn {name}{signature}"),
        Need::Function(arguments) => arguments,
    };
    let prototype = signatures.prototype(name);
    let stated = prototype.map(|it| &it.parameters).filter(|all| all.len() == arguments.len());
    let parameters = Vec::from_iter(arguments.iter().enumerate().map(|(index, argument)| {
        let stated = stated.map(|all| &all[index]);
        let ty = stated.map_or(argument.clone(), |(ty, _)| signatures.type_in_c(ty));
        let name = stated.and_then(|(_, name)| name.clone());
        let name = name.filter(|name| syn::parse_str::<syn::Ident>(name).is_ok());
        format!("{}: {}", name.unwrap_or(format!("a{}", index + 1)), signatures.users_text(&ty))
    }));
    let result = match prototype.map_or(awaited, |it| signatures.type_in_c(&it.result)) {
        Type::Void => String::new(),
        ty => format!(" -> {}", signatures.users_text(&ty)),
    };
    let signature = format!("({}){result}", parameters.join(", "));
    let lifetime = if signature.contains("'t") { "<'t>" } else { "" };
    format!("fn {name}{lifetime}{signature}")
}
