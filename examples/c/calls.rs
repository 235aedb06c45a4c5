//! The System V ABI: where arguments and results go, and the frame of a function.
//!
//! ```text
//!   16(%rbp)  arguments in memory      -48(%rbp)  the first `va_list`, if it is variadic
//!   -8(%rbp)  the caller's %rbx       -224(%rbp)  the registers that this walks over
//!  -16(%rbp)  where a result goes        0(%rbx)  variables, upwards
//!  -24(%rbp)  the end of `alloca`'s      0(%rsp)  what is pushed
//! ```

const VECTORS: [&str; 8] = ["%xmm0", "%xmm1", "%xmm2", "%xmm3", "%xmm4", "%xmm5", "%xmm6", "%xmm7"];
const ARGUMENTS: &[Register] = &[Rdi, Rsi, Rdx, Rcx, R8, R9];
const RESULTS: &[Register] = &[Rax, Rdx];
const EPILOGUE: &str = "mov -8(%rbp),%rbx; leave; ret";

/// What eight bytes of a value hold.
#[derive(Clone, Copy, PartialEq)]
enum Class { Nothing, Integer, Vector, X87, Memory }

fn classify(ty: Type) -> [Class; 2] {
    if !is_record(ty) {
        let class = if format_of(ty).is_some() { Class::Vector } else { Class::Integer };
        return if ty == LDOUBLE { [Class::X87; 2] } else { [class, Class::Nothing] };
    }
    classify_part(ty.into(), &mut HashMap::new())
}

/// What `part` gives to the words of its record. If it would go to memory alone, so does that.
fn classify_part(part: Part, known: &mut HashMap<(Option<usize>, u64), [Class; 2]>) -> [Class; 2] {
    let (ty, start) = (part.ty, part.offset());
    let widen = |(first, width): (u8, u8)| (first.into(), width.into());
    let (first, width) = part.bits().map_or((0, 8 * size_of(ty)), widen);
    let words = (8 * start + first) / 64..(8 * start + first + width).div_ceil(64);
    if size_of(ty) > 16 || part.bits().is_none() && is_scalar(ty) && start % size_of(ty) != 0 {
        return [Class::Memory; 2];
    } else if is_scalar(ty) || size_of(ty) == 0 {
        let own = Some(ty).filter(|&ty| is_scalar(ty)).map(|ty| classify(ty)[0]);
        return [0, 1].map(|word| own.filter(|_| words.contains(&word)).unwrap_or(Class::Nothing));
    } else if let Some(&classes) = known.get(&(ty.serial(), start)) {
        return classes;
    }
    let classes = (0..subobject_count(ty)).fold([Class::Nothing; 2], |before, index| {
        let member = subobject(part, index);
        let own = if index > 0 && ty.is(ARRAY) {
            // gcc looks only at the first element, and gives its class to a further word.
            let end = member.offset() + size_of(member.ty);
            if end > 8 && before[1] == Class::Nothing { [before[0]; 2] } else { before }
        } else if is_misaligned_number(ty, member) {
            [Class::Memory; 2]
        } else {
            pf::stack::deeper(|| classify_part(member, known))
        };
        [0, 1].map(|word| match (before[word], own[word]) {
            (Class::Nothing, only) | (only, Class::Nothing) => only,
            (Class::Memory, _) | (_, Class::Memory) => Class::Memory,
            (Class::Integer, _) | (_, Class::Integer) => Class::Integer,
            (old, new) => if old == new { old } else { Class::Memory },
        })
    });
    let is_torn = (classes[0] == Class::X87) != (classes[1] == Class::X87);
    let is_in_memory = is_torn || classes.contains(&Class::Memory);
    let classes = if is_in_memory { [Class::Memory; 2] } else { classes };
    *known.entry((ty.serial(), start)).or_insert(classes)
}

/// gcc takes a bit-field for a plain number in a union, and where it fills one in its `record`.
fn is_misaligned_number(record: Type, member: Part) -> bool {
    member.bits().is_some_and(|(first, width)| {
        let (first, bits) = (u64::from(first), u64::from(width).next_power_of_two().max(8));
        let is_whole = bits == width.into() && first % bits == 0;
        (record.is(UNION) || is_whole && 8 * storage_of(record).align() >= bits)
            && (8 * member.offset() + first) % bits != 0
    })
}

/// What the values so far have taken.
struct Passing { registers: &'static [Register], integers: usize, vectors: usize, stack: Storage }

/// One for each eight bytes of a value.
type Registers = [Option<&'static str>; 2];

impl Passing {
    fn new(registers: &'static [Register], integers: usize) -> Self {
        Passing { registers, integers, vectors: 0, stack: Storage::EMPTY }
    }

    /// For the arguments of `function`. The first register may say where its result goes.
    fn arguments(function: Type) -> Self {
        Passing::new(ARGUMENTS, (classify(function.result())[0] == Class::Memory).into())
    }

    /// The registers for the next value, or else its offset on the stack.
    fn next(&mut self, ty: Type) -> Result<Registers, u64> {
        let classes = classify(ty);
        let count = |class| classes.iter().filter(|&&it| it == class).count();
        if matches!(classes[0], Class::X87 | Class::Memory)
            || self.integers + count(Class::Integer) > self.registers.len()
            || self.vectors + count(Class::Vector) > VECTORS.len()
        {
            let offset;
            (offset, self.stack) = self.stack.then(storage_of(ty).aligned(8));
            return Err(offset);
        }
        let take = |used: &mut usize| std::mem::replace(used, *used + 1);
        Ok(classes.map(|class| match class {
            Class::Integer => Some(self.registers[take(&mut self.integers)].sized(8)),
            Class::Vector => Some(VECTORS[take(&mut self.vectors)]),
            _ => None,
        }))
    }
}

/// Moves the words at `address` into `registers`, or out of them.
fn move_words<'t>(cx: Cx<'t>, start: Address<'t>, registers: Registers, is_load: bool) -> Doc<'t> {
    let moves = registers.into_iter().zip([start, start.plus(8)]).filter_map(|(register, at)| {
        Some(if is_load { doc!("movq {at},{register?}") } else { doc!("movq {register?},{at}") })
    });
    doc!("{lines(moves)}")
}

/// What a variable takes. A record may come in whole registers, and the ABI aligns large arrays.
fn room_for(ty: Type) -> Storage {
    match storage_of(ty) {
        storage if is_record(ty) => storage.aligned(8).padded(),
        storage => storage.aligned(if storage.size() >= 16 { 16 } else { 1 }),
    }
}

fn passed_type<'t>(function: Type<'t>, index: usize, own: Type<'t>) -> Type<'t> {
    let unprototyped = if pointee(own).is_some() { ULONG } else { widened(own) };
    function.parts().get(index).map_or(unprototyped, |parameter| parameter.ty)
}

/// A record that the call returns is put at `room`.
fn call<'t>(cx: Cx<'t>, callee: Value<'t>, args: &[Value<'t>], room: Address<'t>) -> Value<'t> {
    let function = function_of(callee.ty);
    let direct = callee.global().filter(|_| is_function(callee.ty));
    if let Some(value) = direct.and_then(|global| call_builtin(cx, global.label, args)) {
        return value;
    }
    let mut passing = Passing::arguments(function);
    let address = (ULONG, callee, Ok([Some("%r11"), None]));
    let mut passed = Vec::from_iter(direct.is_none().then_some(address));
    for (index, arg) in args.iter().enumerate() {
        let ty = passed_type(function, index, arg.operand_type());
        passed.push((ty, arg.converted(cx, ty), passing.next(ty)));
    }
    // What has code waits on the stack, so that the registers are filled when nothing else runs.
    let (mut stack, mut early, mut late) = (passing.stack, Vec::new(), Vec::new());
    for (ty, arg, location) in passed.into_iter().rev() {
        let offset = match location {
            Ok([Some(register), None]) if is_scalar(ty) && arg.code.is_empty() => {
                late.push(match ARGUMENTS.iter().find(|it| it.sized(8) == register) {
                    Some(&general) => arg.load_into(cx, general),
                    None => doc!("{arg.load(cx)}\nmovq %rax,{register}"),
                });
                continue;
            }
            Ok(registers) => {
                let offset;
                (offset, stack) = stack.then(Storage::new(16, 8));
                late.push(move_words(cx, Address::at(Rsp, offset as i64), registers, true));
                offset
            }
            Err(offset) => offset,
        };
        let (ty, at) = (if is_integer(ty) { LONG } else { ty }, Address::at(Rsp, offset as i64));
        early.push(Value::object(ty, at).store(cx, arg).effect(cx));
    }
    let (size, result) = (stack.aligned(16).padded().size(), function.result());
    let target = match direct {
        Some(global) => doc!("call {global.label}@PLT"),
        None => doc!("call *%r11"),
    };
    let fetch = match (Passing::new(RESULTS, 0).next(result), classify(result)[0]) {
        (Ok(registers), _) if is_record(result) => move_words(cx, room, registers, false),
        (_, Class::X87) if is_record(result) => doc!("fstpt {room}"),
        (_, Class::Vector) => doc!("movq %xmm0,%rax\n{extension(result)}"),
        (_, Class::Integer) => doc!("{extension(result)}"),
        _ => Doc::EMPTY,
    };
    let code = doc!("
        {(size > 0).then(|| doc!(\"sub ${size},%rsp\"))}
        {lines(early)}
        {lines(late)}
        {(classify(result)[0] == Class::Memory).then(|| doc!(\"lea {room},%rdi\"))}
        {(!function.is(FUNCTION)).then(|| doc!(\"mov ${passing.vectors},%eax\"))}
        {target}
        {(size > 0).then(|| doc!(\"add ${size},%rsp\"))}
        {fetch}");
    Value::new(result, code, Form::Sum(if is_record(result) { room } else { Address::at(Rax, 0) }))
}

/// The start of a `function` whose parameters are these `objects`.
fn prologue<'t>(cx: Cx<'t>, function: Type<'t>, objects: &[Value<'t>], frame: Storage) -> Doc<'t> {
    let (mut passing, mut early, mut late) = (Passing::arguments(function), Vec::new(), Vec::new());
    early.extend((passing.integers > 0).then(|| doc!("mov %rdi,-16(%rbp)")));
    for (index, parameter) in objects.iter().enumerate() {
        let ty = passed_type(function, index, parameter.ty);
        match (passing.next(ty), parameter.form) {
            (Ok(registers), Form::Object(at, _)) if is_record(ty) => {
                early.push(move_words(cx, at, registers, false));
            }
            (Ok([register, _]), _) => {
                let argument = Value::computed(ty, doc!("movq {register},%rax"));
                early.push(parameter.store(cx, argument).code);
            }
            (Err(offset), _) => {
                let argument = Value::object(ty, Address::at(Rbp, 16).plus(offset));
                late.push(parameter.store(cx, argument).effect(cx));
            }
        }
    }
    if function.is(VARIADIC) {
        let save = |(register, at): (&str, i64)| doc!("movq {register},{at}(%rbp)");
        let integers = ARGUMENTS.iter().map(|it| it.sized(8)).zip((-224..).step_by(8));
        let vectors = VECTORS.into_iter().zip((-176..).step_by(16));
        early.insert(0, doc!("
            {lines(integers.chain(vectors).map(save))}
            movl ${8 * passing.integers},-48(%rbp); movl ${48 + 16 * passing.vectors},-44(%rbp)
            lea {16 + passing.stack.size().next_multiple_of(8)}(%rbp),%rax; mov %rax,-40(%rbp)
            lea -224(%rbp),%rax; mov %rax,-32(%rbp)"));
    }
    doc!("
        push %rbp; mov %rsp,%rbp; push %rbx
        sub ${frame.size().saturating_add(if function.is(VARIADIC) { 216 } else { 16 })},%rsp
        and $-{frame.align().max(16)},%rsp; mov %rsp,%rbx; mov %rsp,-24(%rbp)
        {lines(early)}
        {lines(late)}")
}

/// Leaves a function with `value` as its result, of type `ty`.
fn leave_with<'t>(cx: Cx<'t>, ty: Type<'t>, value: Value<'t>) -> Doc<'t> {
    let loaded = || value.load_as(cx, ty);
    let copy_to = |address| Value::object(ty, address).store(cx, value).code;
    let code = match (Passing::new(RESULTS, 0).next(ty), classify(ty)[0]) {
        (Ok(registers), _) if is_record(ty) => {
            let below = Address::at(Rsp, -16);
            doc!("{copy_to(below)}\n{move_words(cx, below, registers, true)}")
        }
        (_, Class::X87) if is_record(ty) => doc!("{loaded()}\nfldt (%rax)"),
        (_, Class::Memory) => doc!("
            {loaded()}
            mov %rax,%rsi; mov -16(%rbp),%rdi; mov %rdi,%rax; mov ${size_of(ty)},%rcx; rep movsb"),
        (_, Class::Vector) => doc!("{loaded()}\nmovq %rax,%xmm0"),
        _ => loaded(),
    };
    doc!("{code}\n{EPILOGUE}")
}
