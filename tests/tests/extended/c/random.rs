//! Seeded random C programs without undefined behaviour, for a comparison with gcc.

use std::fmt::Write;

use fastrand::Rng;

const INTEGERS: &[&str] = &[
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];
const REALS: &[&str] = &["float", "double", "long double"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn integer_literal(rng: &mut Rng) -> String {
    let edge = (1_u64 << rng.u32(0..64)).wrapping_sub(rng.u64(0..2));
    let number = [rng.u64(0..9), edge, rng.u64(..), u64::MAX][rng.usize(0..4)];
    format!("{number:#x}{}", pick(rng, &["", "", "u", "l", "ull"]))
}

/// In an expression, `V(type, value)` is a constant in one copy and a variable in the other.
fn integer(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return format!("V({}, {})", pick(rng, INTEGERS), integer_literal(rng));
    }
    let (a, b) = (integer(rng, depth - 1), integer(rng, depth / 2));
    match rng.u8(0..12) {
        0 => format!("({}){a}", pick(rng, INTEGERS)),
        1 => format!("{} {a}", pick(rng, &["-", "~", "!", "+"])),
        2 => format!("({a} {} ({b} & 31))", pick(rng, &["<<", ">>"])),
        3 => format!("({a} {} (({b} & 0xfff) + 1))", pick(rng, &["/", "%"])),
        4 => format!("({b} ? {a} : {})", integer(rng, 0)),
        5 => format!("({} {} {a})", real(rng, depth - 1), pick(rng, &["<", ">=", "==", "&&"])),
        6 => format!("({a} {} {b})", pick(rng, &["<", "<=", ">", ">=", "==", "!=", "&&", "||"])),
        7 => format!("({a} {} {})", pick(rng, &["+", "-", "&", "<", "*"]), integer_literal(rng)),
        8 => format!("(unsigned long)({})(({a} + 0ul) / 8 * 7)", pick(rng, REALS)),
        _ => format!("({b} {} {a})", pick(rng, &["+", "-", "*", "&", "|", "^"])),
    }
}

fn real(rng: &mut Rng, depth: u32) -> String {
    let literal = format!("{}.{}e{}L", rng.u32(1..99), rng.u64(..), rng.i8(-3..4));
    let leaf = format!("V({}, {literal})", pick(rng, REALS));
    match rng.u8(0..5) {
        _ if depth == 0 => leaf,
        0 => format!("({}){}", pick(rng, REALS), integer(rng, depth - 1)),
        1 => format!("- {}", real(rng, depth - 1)),
        2 => format!("({} {} {leaf})", real(rng, depth - 1), pick(rng, &["*", "/"])),
        _ => format!(
            "({} {} {})",
            real(rng, depth - 1),
            pick(rng, &["+", "-"]),
            real(rng, depth / 2)
        ),
    }
}

/// Prints the values and sizes of expressions, once folded and once computed. It needs `-fwrapv`.
pub fn arithmetic(seed: u64, count: usize) -> String {
    let rng = &mut Rng::with_seed(seed);
    let (mut folded, mut computed) = (String::new(), String::new());
    for _ in 0..count {
        let is_real = rng.u8(0..3) == 0;
        let expression = if is_real { real(rng, 3) } else { integer(rng, 3) };
        let print = "printf(\"%d: %La %zu\\n\", __LINE__, (long double)";
        let _ = writeln!(
            folded,
            "{{ static __typeof__({expression}) x = {expression}; {print}x, sizeof x); }}"
        );
        let _ = writeln!(computed, "{print}{expression}, sizeof({expression}));");
        let (ty, operators) = match is_real {
            true => (pick(rng, REALS), &["+=", "-=", "*=", "="][..]),
            false => (pick(rng, INTEGERS), &["+=", "-=", "*=", "&=", "|=", "^=", "="][..]),
        };
        let target = pick(rng, &["x", "*p", "p[V(int, 0)]"]);
        let operator = pick(rng, operators);
        let step = pick(rng, &["++", "--"]);
        let _ = writeln!(
            computed,
            "{{ {ty} x = 77, *p = &x; {target} {operator} {expression}; {print}({target}){step}, sizeof x); {print}x, 0ul); }}"
        );
    }
    format!(
        "int printf(const char *, ...);\nint main(void) {{\n#define V(type, value) ((type)value)\n{folded}\
         #undef V\n#define V(type, value) ((type){{(type)value}})\n{computed}}}\n"
    )
}

/// A type, and how to name each number in a value of it.
#[derive(Clone)]
struct Shape {
    name: String,
    leaves: Vec<String>,
}

fn scalar(rng: &mut Rng) -> Shape {
    let name = if rng.bool() {
        pick(rng, INTEGERS)
    } else {
        pick(rng, &["float", "float", "double", "double", "long double"])
    };
    Shape { name: name.to_owned(), leaves: vec![String::new()] }
}

/// Declares a struct or a union. Of a union, only the first member is used.
fn record(rng: &mut Rng, earlier: &[Shape], header: &mut String) -> Shape {
    let kind = pick(rng, &["struct", "struct", "struct", "union"]);
    let mut shape = Shape { name: format!("{kind} r{}", earlier.len()), leaves: Vec::new() };
    let _ = write!(header, "{} {{", shape.name);
    for index in 0..rng.usize(1..5) {
        let small = rng.choice(earlier).filter(|it| it.leaves.len() < 4 && rng.u8(0..4) == 0);
        let member = small.cloned().unwrap_or_else(|| scalar(rng));
        let (declaration, paths) = match rng.u8(0..6) {
            0 => (
                format!("{} m{index}[2]", member.name),
                vec![format!(".m{index}[0]"), format!(".m{index}[1]")],
            ),
            1 | 2 => {
                let (ty, most) =
                    [("char", 8), ("unsigned short", 16), ("int", 32), ("unsigned long", 56)]
                        [rng.usize(0..4)];
                let padding = pick(rng, &["", "", "", ", : 0"]);
                let _ = write!(header, " {ty} m{index} : {}{padding};", rng.u8(1..=most));
                shape.leaves.extend((kind == "struct" || index == 0).then(|| format!(".m{index}")));
                continue;
            }
            _ => (format!("{} m{index}", member.name), vec![format!(".m{index}")]),
        };
        let _ = write!(header, " {declaration};");
        for path in paths.iter().filter(|_| kind == "struct" || index == 0) {
            shape.leaves.extend(member.leaves.iter().map(|leaf| format!("{path}{leaf}")));
        }
    }
    let _ = writeln!(header, " }}{};", pick(rng, &["", "", "", "", " __attribute__((packed))"]));
    shape
}

fn define(rng: &mut Rng, shape: &Shape, name: &str) -> String {
    let values = shape.leaves.iter().map(|leaf| match leaf.is_empty() {
        true => rng.u8(0..100).to_string(),
        false => format!("{leaf} = {}", rng.i8(..)),
    });
    let values = Vec::from_iter(values).join(", ");
    format!("{}{} {name} = {{{values}}};\n", pick(rng, &["", "static "]), shape.name)
}

fn show(shape: &Shape, name: &str) -> String {
    let print = |leaf| {
        format!(
            "printf(\"%s {name}{leaf} %Lg %zu\\n\", __func__, (long double){name}{leaf}, sizeof {name});\n"
        )
    };
    shape.leaves.iter().map(print).collect()
}

/// A file with `main` that calls functions, and a file that defines them. Both print all values.
pub fn calls(seed: u64, count: usize) -> [String; 2] {
    let rng = &mut Rng::with_seed(seed);
    let mut header = "#include <stdarg.h>\nint printf(const char *, ...);\n".to_owned();
    let mut records = Vec::new();
    for _ in 0..count {
        records.push(record(rng, &records, &mut header));
    }
    let (mut caller, mut callee) = (String::new(), String::new());
    for function in 0..count {
        let draw = |rng: &mut Rng| {
            if rng.bool() { scalar(rng) } else { records[rng.usize(..count)].clone() }
        };
        let result = draw(rng);
        let parameters = Vec::from_iter((0..rng.usize(1..14)).map(|_| draw(rng)));
        let named = if rng.bool() { parameters.len() } else { rng.usize(1..=parameters.len()) };
        let declared = parameters[..named]
            .iter()
            .enumerate()
            .map(|(index, it)| format!("{} a{index}", it.name));
        let more = if named < parameters.len() { ", ..." } else { "" };
        let head =
            format!("{} f{function}({}{more})", result.name, Vec::from_iter(declared).join(", "));
        let _ = writeln!(header, "{head};");
        let _ = writeln!(callee, "{head} {{");
        if named < parameters.len() {
            let _ = writeln!(callee, "va_list list; va_start(list, a{});", named - 1);
        }
        caller += "{\n";
        let mut arguments = Vec::new();
        for (index, shape) in parameters.iter().enumerate() {
            let name = format!("a{index}");
            if index >= named {
                let passed = match shape.name.as_str() {
                    "float" => "double",
                    small if INTEGERS[..6].contains(&small) => "int",
                    other => other,
                };
                let _ = writeln!(callee, "{passed} {name} = va_arg(list, {passed});");
            }
            callee += &show(shape, &name);
            caller += &define(rng, shape, &name);
            arguments.push(if rng.bool() { name } else { format!("(printf(\"\"), {name})") });
        }
        let _ = writeln!(callee, "{}return result; }}", define(rng, &result, "result"));
        let callee = pick(rng, &["f", "*&f"]);
        let _ = writeln!(
            caller,
            "{} result = ({callee}{function})({});",
            result.name,
            arguments.join(", ")
        );
        let _ = writeln!(caller, "{}}}", show(&result, "result"));
    }
    [format!("{header}int main(void) {{\n{caller}}}\n"), header + &callee]
}
