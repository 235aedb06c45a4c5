fn main() {
    pleach_codegen::build("formulas.pleach");
}
