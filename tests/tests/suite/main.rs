//! Tests that need more than a case file: properties, large inputs and outside suites.

mod attributes;
mod blocks;
mod compiles;
mod driver;
mod eli;
mod explore;
mod files;
mod grammar;
mod library;
mod limits;
mod parser;
mod pitfalls;
mod python;
mod saved;
mod scanner;
mod structure;
mod topdown;
