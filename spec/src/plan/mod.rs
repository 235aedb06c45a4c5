//! The automata and schedules that a translator runs on.

pub mod lr;
pub(crate) mod printing;
pub mod scanner;
pub mod top_down;
pub mod visits;

pub(crate) mod vocabulary;

pub(crate) mod touching;
pub(crate) mod words;
