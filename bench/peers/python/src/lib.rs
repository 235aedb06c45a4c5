//! What the two programs share: `PROGRAM LISTFILE` parses each listed file, and frees its tree.

use std::error::Error;
use std::fs;

/// Has `parse` read each file that the list names. It fails at the first syntax error.
pub fn parse_listed<E: Error>(parse: impl Fn(&str) -> Result<(), E>) -> Result<(), Box<dyn Error>> {
    let list = std::env::args_os().nth(1).ok_or("the list of files is missing")?;
    for path in fs::read_to_string(list)?.lines() {
        parse(&fs::read_to_string(path)?).map_err(|error| format!("{path}: {error}"))?;
    }
    Ok(())
}
