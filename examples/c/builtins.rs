//! What the headers of gcc, and programs that ask `__has_builtin`, expect the compiler to have.

/// The names after `__builtin_` of those that take one operand, with its type and the result's.
const INSTRUCTIONS: &[(&str, Type, Type, &str)] = &[
    ("clz", UINT, INT, "bsr %eax,%eax; xor $31,%eax"),
    ("clzl clzll", ULONG, INT, "bsr %rax,%rax; xor $63,%eax"),
    ("ctz ctzl ctzll", ULONG, INT, "bsf %rax,%rax"),
    ("popcount", UINT, INT, "popcnt %rax,%rax"),
    ("popcountl popcountll", ULONG, INT, "popcnt %rax,%rax"),
    ("bswap16", USHORT, USHORT, "rol $8,%ax"),
    ("bswap32", UINT, UINT, "bswap %eax"),
    ("bswap64", ULONG, ULONG, "bswap %rax"),
    ("expect", LONG, LONG, ""),
    ("va_end prefetch", VOID, VOID, ""),
];
const OTHERS: &str = "va_start va_copy alloca unreachable trap constant_p";

fn builtin_names<'t>(cx: Cx<'t>) -> Vec<&'t str> {
    let rows = INSTRUCTIONS.iter().map(|row| row.0).chain([OTHERS]);
    rows.flat_map(|row| row.split(' ')).map(|name| cx.string(format!("__builtin_{name}"))).collect()
}

fn va_list_type(cx: Cx<'_>) -> Type<'_> { array_of(cx, ULONG, 3).named(cx, "va_list") }

/// <link.h> has members of this type. Nothing can be computed with it.
fn wide_type(cx: Cx<'_>) -> Type<'_> {
    let halves = [Part::from(("low", ULONG)), Part::from(("high", LONG)).at_offset(8)];
    STRUCT.of(cx, halves).named(cx, "__int128_t").stored_in(cx, Storage::new(16, 16))
}

fn call_builtin<'t>(cx: Cx<'t>, label: &str, args: &[Value<'t>]) -> Option<Value<'t>> {
    let name = label.strip_prefix("__builtin_").or((label == "alloca").then_some(label))?;
    let list = |pointer: Value<'t>| pointer.target(cx, va_list_type(cx));
    let first = Value::object(va_list_type(cx), Address::at(Rbp, -48));
    Some(match (name, args) {
        ("va_start", &[to, ..]) => assign(cx, list(to), first).cast(cx, VOID),
        ("va_copy", &[to, from]) => assign(cx, list(to), list(from)).cast(cx, VOID),
        ("unreachable" | "trap", []) => Value::computed(VOID, doc!("ud2")),
        ("constant_p", &[value]) => Value::int(value.constant().is_some().into()),
        // What has been pushed moves down, to make room above it.
        ("alloca", &[size]) => Value::computed(POINTER.of(cx, [VOID]), doc!("
            {size.load_as(cx, ULONG)}
            add $15,%rax; and $-16,%rax; mov -24(%rbp),%rcx; sub %rsp,%rcx; mov %rsp,%rsi
            sub %rax,%rsp; mov %rsp,%rdi; rep movsb; mov %rdi,%rax; mov %rdi,-24(%rbp)")),
        _ => {
            let row = INSTRUCTIONS.iter().find(|row| row.0.split(' ').any(|it| it == name))?;
            Value::computed(row.2, doc!("{args.first()?.load_as(cx, row.1)}\n{row.3}"))
        }
    })
}

/// `va_arg`: from the saved registers, through `room`, if there are enough, or else from the stack.
fn next_argument<'t>(cx: Cx<'t>, list: Value<'t>, ty: Type<'t>, room: Address<'t>) -> Value<'t> {
    let (in_memory, end) = (Label::new(cx), Label::new(cx));
    let mut passing = Passing::new(ARGUMENTS, 0);
    let from_registers = passing.next(ty).ok().map(|_| {
        let copies = classify(ty).into_iter().zip([room, room.plus(8)]).map(|(class, at)| {
            let (cursor, step) = if class == Class::Integer { (0, 8) } else { (4, 16) };
            (class != Class::Nothing).then(|| doc!("
                mov {cursor}(%rcx),%eax; addl ${step},{cursor}(%rcx)
                add 16(%rcx),%rax; mov (%rax),%rax; mov %rax,{at}"))
        });
        doc!("
            cmpl ${48 - 8 * passing.integers},(%rcx); ja .{in_memory}
            cmpl ${176 - 16 * passing.vectors},4(%rcx); ja .{in_memory}
            {lines(copies)}
            lea {room},%rax; jmp .{end}")
    });
    let storage = storage_of(ty).aligned(8).padded();
    let code = doc!("
        {list.load_into(cx, Rcx)}
        {from_registers}
        .{in_memory}:
        mov 8(%rcx),%rax; add ${storage.align() - 1},%rax; and $-{storage.align()},%rax
        lea {storage.size()}(%rax),%rdx; mov %rdx,8(%rcx)
        .{end}:");
    Value::computed(ULONG, code).target(cx, ty).read_as(cx, ty)
}
