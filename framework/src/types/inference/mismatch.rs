//! The message for an equation that has no solution.

use rustc_hash::FxHashSet;

use super::constraints::Equation;
use super::unify::Clash;
use crate::types::display::Speller;
use crate::{Context, Span};

/// The mismatches that have been reported: where the wrong type came from, and the two types.
///
/// A parameter that one use has made a `string` is wrong at each use as an `int`, for one reason.
#[derive(Default)]
pub(super) struct Mismatches(FxHashSet<(Option<Span>, String, String)>);

impl Mismatches {
    #[cold]
    pub(super) fn report<'t>(
        &mut self,
        cx: &Context<'t>,
        equation: &Equation<'t>,
        clash: &Clash<'t>,
    ) {
        let types = [equation.expected, equation.found, clash.expected.ty, clash.found.ty];
        let mut speller = Speller::new(&types);
        let [expected, found, expected_part, found_part] = types.map(|ty| speller.text(ty));
        if !self.0.insert((clash.found.origin, expected_part.clone(), found_part.clone())) {
            return;
        }
        let mut report = cx
            .error(equation.at, format_args!("expected `{expected}`, found `{found}`"))
            .code("type");
        if clash.is_infinite {
            report.note(format_args!(
                "`{expected_part}` and `{found_part}` are equal only if the type is infinite"
            ));
            return;
        }
        report = match clash.found.origin.filter(|&origin| origin != equation.at) {
            Some(origin) => report.label(origin, format_args!("`{found_part}` comes from here")),
            None => report.caption(format_args!("this is `{found}`")),
        };
        if let Some(origin) = clash.expected.origin.filter(|&origin| origin != equation.at) {
            report =
                report.label(origin, format_args!("`{expected_part}` is expected because of this"));
        }
        if expected_part == found_part {
            report.note(crate::types::check::LOOK_ALIKE);
        }
    }
}
