//! Generic types and functions: type parameters, and putting arguments in their place.
//!
//! `class Box<T> { item: T }` is a generic type with the parameter `T` and the class as its body.
//! `Box<int>` is a structural type with the parts `Box` and `int`, so two mentions of it are equal
//! without a look at the body, which may mention `Box` again.

use rustc_hash::FxHashSet;

use super::representation::Kind;
use super::substitute::{GENERIC, substitute};
use super::{Constructor, Part, Type};
use crate::{Context, Spanned};

pub(super) const PARAMETER: Constructor = Constructor::distinct("{parameter}");

impl<'t> Type<'t> {
    /// A new type parameter called `name`. It equals only itself.
    pub fn new_parameter(cx: &Context<'t>, name: impl std::fmt::Display) -> Self {
        PARAMETER.of(cx, Type::NONE).named(cx, name)
    }

    /// This type for any arguments in place of `parameters`. With none, it is this type.
    #[must_use]
    pub fn generic(
        self,
        cx: &Context<'t>,
        parameters: impl IntoIterator<Item: Into<Part<'t>>>,
    ) -> Self {
        let mut parts = Vec::from_iter(parameters.into_iter().map(Into::into));
        if parts.is_empty() {
            return self;
        }
        parts.push(self.into());
        let generic = GENERIC.of(cx, parts);
        if generic.is_declared_generic() { generic.named(cx, self.0.name) } else { generic }
    }

    /// The parameters of a generic type.
    pub fn type_parameters(self) -> &'t [Part<'t>] {
        self.generic_parts().map_or(&[], |(_, parameters)| parameters)
    }

    /// A generic type without its parameters, and any other as it is.
    #[must_use]
    pub fn body(self) -> Self {
        self.generic_parts().map_or(self, |(body, _)| body.ty)
    }

    fn generic_parts(self) -> Option<(&'t Part<'t>, &'t [Part<'t>])> {
        self.is(GENERIC).then(|| self.parts().split_last()).flatten()
    }

    /// This generic type with `arguments`. A wrong number of them is an error `at` that place.
    ///
    /// If the body is structural, as that of an alias or a function is, the result is the body with
    /// the arguments put in. Otherwise the structural constructor `kind` makes it, from this type
    /// and then the arguments.
    #[must_use]
    pub fn applied(
        self,
        cx: &Context<'t>,
        at: impl Spanned,
        kind: Constructor,
        arguments: &[Type<'t>],
    ) -> Self {
        let (parameters, body) = (self.type_parameters(), self.body());
        if parameters.len() != arguments.len() && !self.is_unknown() {
            let (wanted, given) = (parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            cx.error(at, format_args!("expected {wanted} type argument{plural}, found {given}"))
                .code("type");
            return Type::UNKNOWN;
        }
        match parameters {
            [] => self,
            _ if self.is_declared_generic() => kind.of(cx, [self].iter().chain(arguments)),
            _ => body.with_arguments(cx, parameters, |index| arguments[index]),
        }
    }

    /// Whether it is generic and its body is a type of its own, such as a class.
    pub(super) fn is_declared_generic(self) -> bool {
        let body = self.body();
        let is_own = body.is_kind(Kind::Distinct) || body.is_kind(Kind::Subtype);
        self.is(GENERIC) && is_own && !body.is(PARAMETER)
    }

    /// The generic type that it was [applied](Type::applied) from, and the arguments.
    pub(super) fn application(self) -> Option<(Type<'t>, &'t [Part<'t>])> {
        let (head, arguments) =
            self.is_kind(Kind::Structural).then(|| self.parts().split_first())??;
        let fits =
            head.ty.is_declared_generic() && head.ty.type_parameters().len() == arguments.len();
        fits.then_some((head.ty, arguments))
    }

    /// The declared type behind it: for `Box<int>` the class, whose members mention `T`.
    #[must_use]
    pub fn declaration(self) -> Self {
        self.application().map_or(self, |(generic, _)| generic).body()
    }

    /// The type of a `member` of its declaration, with its arguments put in.
    #[must_use]
    pub fn specialize(self, cx: &Context<'t>, member: Type<'t>) -> Self {
        // An inherited member mentions the parameters of a supertype.
        let applications = self.ancestors(cx).into_iter().filter_map(Type::application);
        let pairs =
            applications.flat_map(|(generic, given)| generic.type_parameters().iter().zip(given));
        let pairs = Vec::from_iter(pairs);
        substitute(cx, member, &mut |ty| {
            pairs.iter().find(|(parameter, _)| parameter.ty.0.id == ty.0.id).map(|pair| pair.1.ty)
        })
    }

    /// Itself and its supertypes, the nearest first, each with the arguments that it gets.
    pub(super) fn ancestors(self, cx: &Context<'t>) -> Vec<Type<'t>> {
        let mut seen = FxHashSet::from_iter([self.declaration().0.id]);
        let mut all = vec![self];
        let mut next = 0;
        while let Some(&ty) = all.get(next) {
            next += 1;
            for base in ty.declared_bases().filter(|base| seen.insert(base.declaration().0.id)) {
                all.push(ty.application().map_or(base, |(generic, arguments)| {
                    base.with_arguments(cx, generic.type_parameters(), |index| arguments[index].ty)
                }));
            }
        }
        all
    }

    fn declared_bases(self) -> impl Iterator<Item = Type<'t>> {
        let declaration = self.declaration();
        let bases = if declaration.is_kind(Kind::Subtype) { declaration.parts() } else { &[] };
        bases.iter().map(|base| base.ty)
    }

    pub(super) fn with_arguments(
        self,
        cx: &Context<'t>,
        parameters: &[Part<'t>],
        argument: impl Fn(usize) -> Type<'t>,
    ) -> Self {
        substitute(cx, self, &mut |ty| position(parameters, ty).map(&argument))
    }

    /// How many steps lead from this applied type up to its supertype `to`.
    ///
    /// There is no context to make the supertypes in, so they are compared as they are declared.
    pub(super) fn steps_up_to(self, to: Type<'t>) -> Option<usize> {
        steps_up(self, None, to, &mut FxHashSet::default())
    }
}

pub(super) fn position(parameters: &[Part<'_>], ty: Type<'_>) -> Option<usize> {
    parameters.iter().position(|parameter| parameter.ty.0.id == ty.0.id)
}

/// What the parameters of one generic type stand for. The arguments may mention those of `outer`.
struct Arguments<'a, 't> {
    parameters: &'t [Part<'t>],
    given: &'t [Part<'t>],
    outer: Option<&'a Arguments<'a, 't>>,
}

fn steps_up<'t>(
    ty: Type<'t>,
    outer: Option<&Arguments<'_, 't>>,
    to: Type<'t>,
    seen: &mut FxHashSet<u64>,
) -> Option<usize> {
    if stands_for(ty, outer, to) {
        return Some(0);
    }
    if !seen.insert(ty.declaration().0.id) {
        return None;
    }
    let own = (ty.application()).map(|(generic, given)| Arguments {
        parameters: generic.type_parameters(),
        given,
        outer,
    });
    let from_base = |base| crate::stack::deeper(|| steps_up(base, own.as_ref(), to, seen));
    Some(ty.declared_bases().filter_map(from_base).min()? + 1)
}

/// Whether `ty`, with the `arguments` put in, would agree with `other`.
fn stands_for<'t>(ty: Type<'t>, arguments: Option<&Arguments<'_, 't>>, other: Type<'t>) -> bool {
    let Some(innermost) = arguments else { return ty.agrees_with(other) };
    crate::stack::deeper(|| match position(innermost.parameters, ty) {
        Some(index) => stands_for(innermost.given[index].ty, innermost.outer, other),
        None if ty.has_shape_of(other) && ty.0.name.is_empty() => {
            ty.components().zip(other.components()).all(|(a, b)| stands_for(a, arguments, b))
        }
        None => ty.agrees_with(other),
    })
}
