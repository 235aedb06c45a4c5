//! One use of `constituents`: what it looks for, where it stops, and how it folds what it finds.

use fixedbitset::FixedBitSet;
use pleach_framework::Span;

use crate::attribute::frames::{Event, Frame, NODE};
use crate::attribute::pieces::{around, around_type, text};
use crate::attribute::plain::{ChildId, Expr, Fold, OwnerId, Piece, Rule, Type};
use crate::attribute::rust::Helpers;
use crate::attribute::sought::Sought;

/// What becomes of the values that are found.
#[derive(Clone)]
pub(in crate::attribute) enum Folding {
    /// They are kept in order.
    List,
    Count,
    Sum,
    /// They are only waited for.
    Discard,
    /// `.combine::<ty>(empty, lift, join)`, whose text is `key`.
    Combine {
        ty: Type,
        empty: Expr,
        lift: Expr,
        join: Expr,
        key: String,
    },
}

/// One use of `constituents`.
#[derive(Clone)]
pub(in crate::attribute) struct Request {
    pub(in crate::attribute) list: Vec<Sought>,
    pub(in crate::attribute) item: Type,
    /// An entry of the list whose type is not `item`.
    pub(in crate::attribute) odd: Option<Span>,
    /// The symbols and roles that the search does not enter.
    pub(in crate::attribute) shields: Vec<OwnerId>,
    pub(in crate::attribute) folding: Folding,
    pub(in crate::attribute) span: Span,
}

/// The part of a production that is searched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Extent {
    /// What lies inside this region, where the search starts. It is no shield to itself.
    Inside(usize),
    /// The node with all inside it, as a search from above meets it.
    WholeNode,
}

/// What yields values in a production.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Child(ChildId),
    Region(usize),
}

impl Folding {
    /// The word for it in the names of attributes.
    pub(super) fn word(&self) -> &'static str {
        match self {
            Folding::List => "list",
            Folding::Count => "count",
            Folding::Sum => "sum",
            Folding::Discard => "all",
            Folding::Combine { .. } => "combination",
        }
    }

    /// A text that is the same for foldings that do the same.
    pub(super) fn key(&self) -> String {
        match self {
            Folding::Combine { key, .. } => format!("{} {key}", self.word()),
            _ => self.word().to_owned(),
        }
    }
}

impl Request {
    /// A request for the list of all that `list` finds.
    pub(in crate::attribute) fn new(list: Vec<Sought>, item: Type, span: Span) -> Self {
        Request { list, item, odd: None, shields: Vec::new(), folding: Folding::List, span }
    }

    /// The type of the result, and how two results are joined.
    pub(super) fn fold(&self) -> (Type, Fold) {
        let span = self.span;
        let made = |code: &str| vec![text(code, span)];
        let fold = |empty: Expr, join: [&str; 3]| Fold { empty, join: join.map(made) };
        match &self.folding {
            Folding::List => (
                self.item.wrapped("pf::evaluate::Gathered<'t, ", ">", true),
                fold(made("pf::evaluate::Gathered::empty()"), ["", ".then(cx, ", ")"]),
            ),
            Folding::Count => {
                (Type::made("usize", true, span), fold(made("0usize"), ["", " + ", ""]))
            }
            Folding::Discard => (Type::void(), fold(made(""), ["", "", ""])),
            Folding::Sum => {
                let zero = around_type("<", &self.item, ">::default()", span);
                (self.item.clone(), fold(zero, ["(", " + ", ")"]))
            }
            Folding::Combine { ty, empty, join, .. } => {
                let call = around_type("pf::evaluate::join::<", ty, ">(", span);
                let join = [call, made(", "), around(", ", join.clone(), ")", span)];
                (ty.clone(), Fold { empty: empty.clone(), join })
            }
        }
    }

    /// The result for a search that finds just `value`.
    pub(super) fn lift(&self, value: Expr, helpers: &Helpers) -> Expr {
        let (span, item) = (self.span, self.item.code.text());
        match &self.folding {
            Folding::Count | Folding::Discard => vec![text("1", span)],
            Folding::Sum => value,
            Folding::List if self.item.is_copy && item.starts_with("Option<") => {
                around("pf::evaluate::Gathered::optional(cx, ", value, ")", span)
            }
            Folding::List if item == "Doc<'t>" && !helpers.items.contains("Doc") => {
                around("pf::evaluate::Gathered::document(cx, ", value, ")", span)
            }
            Folding::List => {
                let mut kept = vec![Piece::Keep(self.item.clone())];
                kept.extend(around("(", value, ")", span));
                around("pf::evaluate::Gathered::one(", kept, ")", span)
            }
            Folding::Combine { ty, lift, .. } => {
                let call = around_type("pf::evaluate::lift::<_, ", ty, ">(", span);
                [call, value, around(", ", lift.clone(), ")", span)].concat()
            }
        }
    }

    /// What yields values in `extent`, in post-order. Only `yielding` symbols have any to give.
    pub(super) fn parts(
        &self,
        frame: &Frame,
        rule: &Rule,
        extent: Extent,
        yielding: &FixedBitSet,
    ) -> Vec<Part> {
        let root = match extent {
            Extent::Inside(region) => region,
            Extent::WholeNode => NODE,
        };
        let is_searched = |region: usize| extent != Extent::Inside(region);
        let is_shield = |region: usize| {
            let lineage = &frame.regions[region].lineage;
            is_searched(region) && self.shields.iter().any(|shield| lineage.contains(shield))
        };
        let mut parts = Vec::new();
        let mut open_shields = 0;
        for &event in frame.events.iter().skip_while(|&&event| event != Event::Enter(root)) {
            match event {
                Event::Enter(region) => open_shields += usize::from(is_shield(region)),
                Event::Marker(_) => {}
                Event::Child(child) => {
                    if open_shields == 0 && yielding.contains(rule.children[child].symbol.index()) {
                        parts.push(Part::Child(child));
                    }
                }
                Event::Exit(region) => {
                    // A shield hides what is inside it, but may be found itself.
                    open_shields -= usize::from(is_shield(region));
                    let is_sought = Sought::first_in(&self.list, &frame.regions[region]).is_some();
                    if open_shields == 0 && is_sought && is_searched(region) {
                        parts.push(Part::Region(region));
                    }
                    if region == root {
                        break;
                    }
                }
            }
        }
        parts
    }
}
