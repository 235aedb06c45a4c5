//! `protox_peer LISTFILE FOLDER…` prints the descriptors of the listed files, as one set.

use std::error::Error;
use std::io::Write;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let list = std::fs::read_to_string(arguments.next().ok_or("the list of files is missing")?)?;
    let mut compiler = protox::Compiler::new(arguments)?;
    compiler.include_source_info(false).include_imports(false).open_files(list.lines())?;
    Ok(std::io::stdout().write_all(&compiler.encode_file_descriptor_set())?)
}
