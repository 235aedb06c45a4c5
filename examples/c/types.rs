//! The types of C: which there are, when two go together, and what each operator takes.

const VOID: Type = basic_type!("void");
const BOOL: Type = basic_type!("_Bool", Storage::new(1, 1));
const CHAR: Type = basic_type!("char", Storage::new(1, 1));
const SCHAR: Type = basic_type!("signed char", Storage::new(1, 1));
const UCHAR: Type = basic_type!("unsigned char", Storage::new(1, 1));
const SHORT: Type = basic_type!("short", Storage::new(2, 2));
const USHORT: Type = basic_type!("unsigned short", Storage::new(2, 2));
const INT: Type = basic_type!("int", Storage::new(4, 4));
const UINT: Type = basic_type!("unsigned int", Storage::new(4, 4));
const LONG: Type = basic_type!("long", WORD);
const ULONG: Type = basic_type!("unsigned long", WORD);
const LLONG: Type = basic_type!("long long", WORD);
const ULLONG: Type = basic_type!("unsigned long long", WORD);
const FLOAT: Type = basic_type!("float", Storage::new(4, 4));
const DOUBLE: Type = basic_type!("double", WORD);
const LDOUBLE: Type = basic_type!("long double", Storage::new(16, 16));
const WORD: Storage = Storage::new(8, 8);

/// The types that arithmetic is done in. Of two, the later one is chosen.
const RANKS: [Type; 9] = [INT, UINT, LONG, ULONG, LLONG, ULLONG, FLOAT, DOUBLE, LDOUBLE];

const POINTER: Constructor = Constructor::structural("{parts}*").precedence(2);
const ARRAY: Constructor = Constructor::structural("array[{size}] of {parts}").precedence(1);
const FUNCTION: Constructor = Constructor::function("{result}({parts})").precedence(1);
const VARIADIC: Constructor = Constructor::function("{result}({parts}, ...)").variadic();
const UNPROTOTYPED: Constructor = Constructor::function("{result}()").variadic();
const STRUCT: Constructor = Constructor::distinct("struct { {parts} }");
const UNION: Constructor = Constructor::distinct("union { {parts} }");

fn format_of(ty: Type) -> Option<Format> {
    let formats = [(FLOAT, Format::SINGLE), (DOUBLE, Format::DOUBLE), (LDOUBLE, Format::EXTENDED)];
    formats.into_iter().find(|row| ty == row.0).map(|row| row.1)
}

fn is_arithmetic(ty: Type) -> bool { ty.serial().is_none() && ty.storage().is_some() }
fn is_integer(ty: Type) -> bool { is_arithmetic(ty) && format_of(ty).is_none() }
fn is_signed(ty: Type) -> bool { [INT, CHAR, LONG, LLONG, SHORT, SCHAR].contains(&ty) }
fn is_scalar(ty: Type) -> bool { is_arithmetic(ty) || ty.is(POINTER) }
fn is_record(ty: Type) -> bool { ty.is(STRUCT) || ty.is(UNION) }
fn is_function(ty: Type) -> bool { ty.is(FUNCTION) || ty.is(VARIADIC) || ty.is(UNPROTOTYPED) }
fn is_open_array(ty: Type) -> bool { ty.is(ARRAY) && ty.size().is_none() }
fn is_sized(ty: Type) -> bool { ty.is(POINTER) || ty.storage().is_some() || ty.is_unknown() }
fn is_const(ty: Type) -> bool { ty.qualifier().starts_with("const") }

fn storage_of(ty: Type) -> Storage {
    if ty.is(POINTER) { WORD } else { ty.storage().unwrap_or_default() }
}

fn size_of(ty: Type) -> u64 { storage_of(ty).size() }

/// `ty` if its size is known at `place`, and else the unknown type, after a report.
fn complete_or_unknown<'t>(cx: Cx, place: Span, ty: Type<'t>) -> Type<'t> {
    if ty.is(POINTER) || ty.storage_at(place).is_some() || ty.is_unknown() {
        return ty;
    }
    cx.error(place, format!("the size of `{ty}` is not known here")).code("type");
    Type::UNKNOWN
}

fn require_complete(cx: Cx, place: Span, ty: Type) { complete_or_unknown(cx, place, ty); }

/// Reports that `wanted` was expected where a `ty` stands, unless it `is_fine`.
fn require(cx: Cx, place: Span, ty: Type, wanted: &str, is_fine: bool) {
    if !is_fine && !ty.is_unknown() {
        cx.error(place, format!("expected {wanted}, found `{ty}`")).code("type");
    }
}

fn array_of<'t>(cx: Cx<'t>, element: Type<'t>, length: i64) -> Type<'t> {
    ARRAY.sized(cx, length, element).stored_in(cx, storage_of(element).times(length as u64))
}

fn qualify<'t>(cx: Cx<'t>, ty: Type<'t>, word: &'t str) -> Type<'t> {
    match (ty.qualifier(), word.trim_matches('_')) {
        (_, "" | "restrict") => ty,
        _ if ty.is(ARRAY) => {
            let element = pf::stack::deeper(|| qualify(cx, ty.part(0), word));
            ty.size().map_or(ARRAY.of(cx, [element]), |length| array_of(cx, element, length))
        }
        (old, new) if old.is_empty() || old == new => ty.qualified(cx, new),
        _ => ty.qualified(cx, "const volatile"),
    }
}

fn qualify_all<'t>(cx: Cx<'t>, ty: Type<'t>, words: &[&'t str]) -> Type<'t> {
    words.iter().filter(|word| !word.is_empty()).fold(ty, |ty, word| qualify(cx, ty, word))
}

/// What a value of `ty` points at. An array or a function counts as its address.
fn pointee(ty: Type) -> Option<Type> {
    ty.serial()?;
    if ty.is(POINTER) || ty.is(ARRAY) { Some(ty.part(0)) } else { is_function(ty).then_some(ty) }
}

fn function_of(ty: Type) -> Type { pointee(ty).filter(|&it| is_function(it)).unwrap_or(ty) }

fn decayed<'t>(cx: Cx<'t>, ty: Type<'t>) -> Type<'t> {
    pointee(ty).filter(|_| !ty.is(POINTER)).map_or(ty, |target| POINTER.of(cx, [target]))
}

fn promoted(ty: Type) -> Type { if is_integer(ty) && size_of(ty) < 4 { INT } else { ty } }

/// How an argument is passed where no prototype says otherwise.
fn widened(ty: Type) -> Type { if ty == FLOAT { DOUBLE } else { promoted(ty) } }

/// The usual arithmetic conversions.
fn common_type<'t>(a: Type<'t>, b: Type<'t>) -> Type<'t> {
    let rank = |ty| RANKS.iter().position(|&it| it == ty).unwrap_or(0);
    let common = RANKS[rank(a).max(rank(b))];
    if common == LLONG && (a == ULONG || b == ULONG) { ULLONG } else { common }
}

/// Whether the two can be types of one thing. The qualifiers within them count if `is_exact`.
fn are_compatible<'t>(a: Type<'t>, b: Type<'t>, is_exact: bool) -> bool {
    if a.agrees_with(b) {
        return true;
    }
    let (mut pairs, mut seen) = (vec![(a, b)], HashSet::new());
    while let Some((a, b)) = pairs.pop() {
        // Type names can put one function type into another many times over.
        if is_function(a) && !seen.insert((a.serial(), b.serial())) {
            continue;
        }
        let both = |kind| a.is(kind) && b.is(kind);
        let takes_widened = |ty: Type| ty.parts().iter().all(|it| widened(it.ty) == it.ty);
        let is_alike = if both(POINTER) || both(ARRAY) {
            a.size().zip(b.size()).is_none_or(|(a, b)| a == b)
                && (!is_exact || a.part(0).qualifier() == b.part(0).qualifier())
        } else if is_function(a) && is_function(b) {
            pairs.push((a.result(), b.result()));
            let is_open = a.is(UNPROTOTYPED) || b.is(UNPROTOTYPED);
            a.is(VARIADIC) == b.is(VARIADIC)
                && if is_open { takes_widened(a) && takes_widened(b) }
                   else { a.parts().len() == b.parts().len() }
        } else if a.agrees_with(b) {
            continue;
        } else {
            false
        };
        if !is_alike {
            return false;
        }
        pairs.extend(a.parts().iter().zip(b.parts()).map(|(a, b)| (a.ty, b.ty)));
    }
    true
}

/// As gcc does, this lets a pointer lose a qualifier, or point at the unsigned twin of its type.
fn is_assignable(from: Type, to: Type) -> bool {
    let are_twins = |a, b| {
        is_integer(a) && is_integer(b) && size_of(a) == size_of(b) && is_signed(a) != is_signed(b)
    };
    match (pointee(from), to.is(POINTER).then(|| to.part(0))) {
        (Some(a), Some(b)) if a == VOID || b == VOID => true,
        (Some(a), Some(b)) => are_twins(a, b) || are_compatible(a, b, false),
        (Some(_), None) => to == BOOL,
        (None, _) => is_arithmetic(from) && is_arithmetic(to),
    }
}

fn is_castable(from: Type, to: Type) -> bool {
    let is_word = |ty| is_integer(ty) || pointee(ty).is_some();
    to == VOID || from.is_unknown() || to.is_unknown()
        || is_scalar(to) && (is_word(from) && is_word(to) || is_assignable(from, to))
}

/// What `op` converts `operands` to, and what it gives.
fn operation<'t>(cx: &Context<'t>, op: &str, operands: &[Type<'t>]) -> Option<Operation<'t>> {
    let of = |left, right, result| Some(Operation::of(left, right, result));
    let (left, right) = (operands[0], operands[operands.len() - 1]);
    let is_comparison = matches!(op, "==" | "!=" | "<" | ">" | "<=" | ">=");
    if is_arithmetic(left) && is_arithmetic(right) {
        let common = common_type(left, right);
        return match op {
            _ if is_comparison || op == "!" => of(common, common, INT),
            "+" | "-" | "*" | "/" | "?:" => of(common, common, common),
            _ if op == "[]" || !is_integer(common) => None,
            "<<" | ">>" => of(promoted(left), promoted(left), promoted(left)),
            _ => of(common, common, common),
        };
    }
    let moved = |pointer: Type<'t>, target| match op {
        _ if !is_sized(target) => None,
        "[]" => of(LONG, LONG, target),
        _ => of(LONG, LONG, if pointer.is(POINTER) { pointer } else { POINTER.of(cx, [target]) }),
    };
    match (op, pointee(left), pointee(right)) {
        ("!", Some(_), _) => of(ULONG, ULONG, INT),
        ("+" | "-" | "[]", Some(target), None) if is_integer(right) => moved(left, target),
        ("+" | "[]", None, Some(target)) if is_integer(left) => moved(right, target),
        ("?:", None, None) if left == right => of(left, left, left),
        (_, Some(a), Some(b)) if operands.len() == 2 => {
            let has_void = matches!(op, "==" | "!=" | "?:") && (a == VOID || b == VOID);
            let target = if b == VOID || is_open_array(a) { b } else { a };
            match op {
                _ if !has_void && !are_compatible(a, b, false) => None,
                _ if is_comparison => of(ULONG, ULONG, INT),
                "-" if is_sized(a) => of(LONG, LONG, LONG),
                "?:" => {
                    let qualifier = if is_const(a) { a.qualifier() } else { b.qualifier() };
                    of(LONG, LONG, POINTER.of(cx, [target.qualified(cx, qualifier)]))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn report_missing_member(cx: Cx, place: Span, record: Type, name: Symbol) {
    if !record.is_unknown() {
        cx.error(place, format!("`{record}` has no member `{name}`")).code("type");
    }
}
