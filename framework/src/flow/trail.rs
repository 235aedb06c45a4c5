//! The jumps and labels of a procedure, up to some point.

use std::fmt;
use std::ptr;

use crate::{Bump, Context};

/// A place that control can jump to. It is shown as `L1`, `L2` and so on, for the output.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(usize);

impl Label {
    /// A label that differs from all others.
    #[inline]
    pub fn new(cx: &Context<'_>) -> Self {
        Label(cx.fresh_label())
    }
}

impl<'t> crate::output::ToDoc<'t> for Label {
    fn append_to(&self, builder: &mut crate::output::Builder<'t>) {
        builder.push(("L", self.0));
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("L")?;
        self.0.fmt(f)
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Label")
    }
}

/// What stands between one point and the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instruction {
    Step,
    Label(Label),
    Landing(Label),
    Jump(Label),
    Branch(Label),
    Return,
    Stop,
    Protect(Label),
    Unprotect,
}

struct Link<'t> {
    instruction: Instruction,
    /// The number of the point after it.
    number: usize,
    earlier: Option<&'t Link<'t>>,
}

/// A point in a procedure, with all that is written before it. Each method gives the next point.
#[derive(Clone, Copy)]
pub struct Flow<'t> {
    bump: &'t Bump,
    last: Option<&'t Link<'t>>,
}

impl<'t> Flow<'t> {
    /// The entry of a procedure.
    pub fn new(cx: &Context<'t>) -> Self {
        Flow { bump: cx.bump(), last: None }
    }

    /// Its number in its graph, from 0 for the entry.
    pub fn number(self) -> usize {
        self.last.map_or(0, |link| link.number)
    }

    fn then(self, instruction: Instruction) -> Self {
        let link = Link { instruction, number: self.number() + 1, earlier: self.last };
        Flow { last: Some(self.bump.alloc(link)), ..self }
    }

    /// Control just goes on. The new point is one at which an analysis can have something happen.
    #[must_use]
    pub fn step(self) -> Self {
        self.then(Instruction::Step)
    }

    /// `label` is here.
    #[must_use]
    pub fn label(self, label: Label) -> Self {
        self.then(Instruction::Label(label))
    }

    /// As [`Flow::label`], where a jump may have passed over declarations, as a `goto` can.
    #[must_use]
    pub fn landing(self, label: Label) -> Self {
        self.then(Instruction::Landing(label))
    }

    /// Control goes to `label`. If that is not in this graph, it goes nowhere.
    #[must_use]
    pub fn jump(self, label: Label) -> Self {
        self.then(Instruction::Jump(label))
    }

    /// Control goes to `label`, or goes on.
    #[must_use]
    pub fn branch(self, label: Label) -> Self {
        self.then(Instruction::Branch(label))
    }

    /// Control goes to `label` if a condition holds, which may be `known` beforehand.
    #[must_use]
    pub fn branch_if(self, known: Option<bool>, label: Label) -> Self {
        match known {
            Some(true) => self.jump(label),
            Some(false) => self,
            None => self.branch(label),
        }
    }

    /// Control goes to `label` unless a condition holds, which may be `known` beforehand.
    #[must_use]
    pub fn branch_unless(self, known: Option<bool>, label: Label) -> Self {
        self.branch_if(known.map(|holds| !holds), label)
    }

    /// Control goes to the exit of the procedure.
    #[must_use]
    pub fn exit(self) -> Self {
        self.then(Instruction::Return)
    }

    /// Control does not go on, as after a `throw`.
    #[must_use]
    pub fn stop(self) -> Self {
        self.then(Instruction::Stop)
    }

    /// Control may go to `handler` from each point up to the matching [`Flow::unprotect`].
    #[must_use]
    pub fn protect(self, handler: Label) -> Self {
        self.then(Instruction::Protect(handler))
    }

    /// Ends the innermost [`Flow::protect`].
    #[must_use]
    pub fn unprotect(self) -> Self {
        self.then(Instruction::Unprotect)
    }

    /// The point just after `label`, which has been placed before this one; or else the entry.
    #[must_use]
    pub fn back_to(self, label: Label) -> Self {
        let mut links = std::iter::successors(self.last, |link| link.earlier);
        Flow { last: links.find(|link| link.instruction == Instruction::Label(label)), ..self }
    }

    /// All that leads up to it. The instruction at index `i` stands between points `i` and `i + 1`.
    pub(super) fn instructions(self) -> Vec<Instruction> {
        let links = std::iter::successors(self.last, |link| link.earlier);
        let mut instructions = Vec::from_iter(links.map(|link| link.instruction));
        instructions.reverse();
        instructions
    }
}

impl PartialEq for Flow<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.last.map(ptr::from_ref) == other.last.map(ptr::from_ref)
    }
}

impl Eq for Flow<'_> {}

impl fmt::Debug for Flow<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "point {}", self.number())
    }
}
