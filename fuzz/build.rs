//! Generates the translators of the examples that have a target.

fn main() {
    for name in ["c", "oberon0", "protobuf", "python"] {
        pleach_codegen::build(format!("../examples/{name}/{name}.pleach"));
    }
}
