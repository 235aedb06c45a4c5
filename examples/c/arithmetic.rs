//! The instructions for operators, chosen by the forms of the operands. Constants are folded.

type Pair<'t> = [Value<'t>; 2];

/// Keeps %rax while other code runs, and the stack aligned for a call in that.
const PUSH: &str = "push %rax; push %rax";
const POP: &str = "pop %rax; pop %rax";
const PUSH_X87: &str = "sub $16,%rsp; fstpt (%rsp)";
const POP_X87: &str = "fldt (%rsp); add $16,%rsp";

impl<'t> Value<'t> {
    /// Whether it differs from zero, as `Flags` or as a constant.
    fn truth(self, cx: Cx<'t>) -> Self {
        let ty = if is_arithmetic(self.ty) { promoted(self.ty) } else { ULONG };
        match self.form {
            Form::Flags(..) => self,
            _ if self.symbolic().is_some() => Value::int(1),
            _ => arithmetic(cx, "!=", ty, [self, Value::int(0)]),
        }
    }

    /// For a [`Value::truth`]: whether it holds, if that is known.
    fn known(self) -> Option<bool> { self.constant().map(|number| number != 0) }

    /// For a [`Value::truth`]: its code, and a jump that is taken if it is as `when` says.
    fn branch(self, cx: Cx<'t>, when: bool, target: Label) -> Doc<'t> {
        match self.form {
            Form::Flags(condition, holds) => {
                doc!("{self.code}\nj{negation(holds == when)}{condition} .{target}")
            }
            _ if self.known() == Some(when) => doc!("jmp .{target}"),
            _ => Doc::EMPTY,
        }
    }
}

fn unary<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, operand: Value<'t>) -> Value<'t> {
    let (zero, ones) = (Value::int(0), Value::int(-1));
    let operand = if op == "!" { operand.truth(cx) } else { operand.cast(cx, ty) };
    match (op, operand.form) {
        ("!", Form::Flags(it, holds)) => Value::new(INT, operand.code, Form::Flags(it, !holds)),
        ("!", _) => arithmetic(cx, "==", INT, [operand, zero]),
        ("~", _) => arithmetic(cx, "^", ty, [operand, ones]),
        ("+", _) => operand,
        (_, Form::Real(real)) => Value { form: Form::Real(-real), ..operand },
        _ if ty == LDOUBLE => Value::computed(ty, doc!("{operand.load(cx)}\nfchs")),
        _ if is_integer(ty) => arithmetic(cx, "*", ty, [operand, ones]),
        _ if ty == FLOAT => Value::computed(ty, doc!("{operand.load(cx)}\nbtc $31,%rax")),
        _ => Value::computed(ty, doc!("{operand.load(cx)}\nbtc $63,%rax")),
    }
}

/// `left op right`, with a pointer counting in the things that it points at.
fn binary<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, [left, right]: Pair<'t>) -> Value<'t> {
    let size = |ty| Value::integer(LONG, size_of(ty) as i64);
    let in_long = |op, left, right| arithmetic(cx, op, LONG, [left, right]);
    let value = match (op, pointee(left.ty), pointee(right.ty)) {
        ("+" | "-", Some(ty), None) => in_long(op, left, in_long("*", right, size(ty))),
        ("+", None, Some(ty)) => in_long(op, right, in_long("*", left, size(ty))),
        ("-", Some(ty), _) => in_long("/", in_long(op, left, right), size(ty)),
        _ => arithmetic(cx, op, chosen.operand(0), [left, right]),
    };
    if chosen.result().is_unknown() { Value::UNKNOWN } else { value.read_as(cx, chosen.result()) }
}

fn arithmetic<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, [left, right]: Pair<'t>) -> Value<'t> {
    let (left, right) = (left.converted(cx, ty), right.converted(cx, ty));
    if let Some(folded) = fold(op, ty, left, right) {
        return folded;
    }
    if format_of(ty).is_some() {
        return floating(cx, op, ty, [left, right]);
    }
    let (size, is_signed) = (size_of(ty), is_signed(ty));
    let narrow = |it: i128| if size == 4 { Some(it as i32) } else { (it as i64).try_into().ok() };
    let small = right.constant().and_then(narrow);
    let (first, second) = (Rax.sized(size), Rcx.sized(size));
    let (code, operand) = match (op, small) {
        ("*" | "/", Some(1)) => return if left.ty == ty { left } else { left.read_as(cx, ty) },
        ("+" | "-", Some(number)) if size == 8 => {
            let (code, address) = left.sum(cx);
            let moved = address.plus((i64::from(number) * if op == "+" { 1 } else { -1 }) as u64);
            if i32::try_from(moved.offset).is_ok() {
                return Value::new(ty, code, Form::Sum(moved));
            }
            (both(cx, left, right), doc!("{second}"))
        }
        ("<<" | ">>", Some(number)) => (left.load(cx), doc!("${number & 63}")),
        ("<<" | ">>", None) => (both(cx, left, right), doc!("%cl")),
        ("/" | "%", _) | (_, None) => (both(cx, left, right), doc!("{second}")),
        (_, Some(number)) => (left.load(cx), doc!("${number}")),
    };
    let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
    let extend = if ty == INT { "; cltq" } else { "" };
    let compare = |condition, holds| {
        Value::new(INT, doc!("{code}\ncmp {operand},{first}"), Form::Flags(condition, holds))
    };
    let instruction = match op {
        "==" | "!=" => return compare("e", op == "=="),
        "<" | ">=" => return compare(by_sign("l", "b"), op == "<"),
        ">" | "<=" => return compare(by_sign("g", "a"), op == ">"),
        "/" | "%" => {
            let signed = if size == 4 { "cltd; idiv" } else { "cqto; idiv" };
            let divide = by_sign(signed, "xor %edx,%edx; div");
            let remainder = if op == "%" { "; mov %rdx,%rax" } else { "" };
            return Value::computed(ty, doc!("{code}\n{divide} {operand}{remainder}{extend}"));
        }
        "+" => "add", "-" => "sub", "*" => "imul", "&" => "and", "|" => "or", "^" => "xor",
        "<<" => "shl",
        _ => by_sign("sar", "shr"),
    };
    Value::computed(ty, doc!("{code}\n{instruction} {operand},{first}{extend}"))
}

/// Puts `left` into %rax and `right` into %rcx.
fn both<'t>(cx: Cx<'t>, left: Value<'t>, right: Value<'t>) -> Doc<'t> {
    match (left.code.is_empty(), right.code.is_empty()) {
        (_, true) => doc!("{left.load(cx)}\n{right.load_into(cx, Rcx)}"),
        (true, _) => doc!("{right.load(cx)}\nmov %rax,%rcx\n{left.load(cx)}"),
        _ => doc!("{left.load(cx)}\n{PUSH}\n{right.load(cx)}\nmov %rax,%rcx; {POP}"),
    }
}

fn floating<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, [left, right]: Pair<'t>) -> Value<'t> {
    let name = match op { "+" => "add", "-" => "sub", "*" => "mul", "/" => "div", _ => "" };
    // Only "above" is false for a NaN, so `a < b` is asked as `b > a`.
    let is_swapped = op.starts_with('<');
    let code = if ty == LDOUBLE {
        let last = match name {
            "" => doc!("{is_swapped.then_some(\"fxch; \")}fucomip %st(1),%st; fstp %st"),
            _ => doc!("f{name} %st(1),%st; fstp %st(1)"),
        };
        doc!("{left.load(cx)}\n{PUSH_X87}\n{right.load(cx)}\n{POP_X87}; {last}")
    } else {
        let kind = if ty == FLOAT { "ss" } else { "sd" };
        let last = match name {
            "" if is_swapped => doc!("ucomi{kind} %xmm0,%xmm1"),
            "" => doc!("ucomi{kind} %xmm1,%xmm0"),
            _ => doc!("{name}{kind} %xmm1,%xmm0; movq %xmm0,%rax"),
        };
        doc!("{both(cx, left, right)}\nmovq %rax,%xmm0; movq %rcx,%xmm1; {last}")
    };
    match op {
        "==" | "!=" => {
            let code = doc!("{code}\nsetne %al; setp %cl; or %cl,%al");
            Value::new(INT, code, Form::Flags("e", op == "=="))
        }
        "<" | ">" => Value::new(INT, code, Form::Flags("a", true)),
        "<=" | ">=" => Value::new(INT, code, Form::Flags("b", false)),
        _ => Value::computed(ty, code),
    }
}

fn fold<'t>(op: &str, ty: Type<'t>, left: Value<'t>, right: Value<'t>) -> Option<Value<'t>> {
    fn compare<'t, T: PartialOrd>(op: &str, a: T, b: T) -> Option<Value<'t>> {
        let holds = match op {
            "<" => a < b, ">" => a > b, "<=" => a <= b, ">=" => a >= b, "==" => a == b,
            _ => a != b,
        };
        Some(Value::int(holds.into()))
    }
    if !left.code.is_empty() || !right.code.is_empty() {
        return None;
    }
    if let (Form::Real(a), Form::Real(b), Some(format)) = (left.form, right.form, format_of(ty)) {
        return Some(Value::new(ty, Doc::EMPTY, Form::Real(match op {
            "+" => a.plus(b, format),
            "-" => a.plus(-b, format),
            "*" => a.times(b, format),
            "/" => a.divided_by(b, format),
            _ => return compare(op, a, b),
        })));
    }
    let (a, b) = match (left.symbolic(), right.symbolic()) {
        (Some(a), Some(b)) if a.0 == b.0 && op == "-" => (a.1.into(), b.1.into()),
        _ => (left.constant()?, right.constant()?),
    };
    let number = match op {
        "+" => a + b, "-" => a - b, "&" => a & b, "|" => a | b, "^" => a ^ b,
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b)?,
        "%" => a.checked_rem(b)?,
        "<<" => a << (b & 63),
        ">>" => a >> (b & 63),
        _ => return compare(op, a, b),
    };
    Some(Value::integer(ty, number as i64))
}

/// `left && right`, or with `decides` as true, `left || right`. Both are truths.
fn logical<'t>(cx: Cx<'t>, decides: bool, left: Value<'t>, right: Value<'t>) -> Value<'t> {
    if let Some(known) = left.known() {
        return Value { ty: INT, ..if known == decides { left } else { right } };
    }
    // Loading leaves the flags alone.
    let end = Label::new(cx);
    let first = Value { code: left.load(cx), ..left }.branch(cx, decides, end);
    Value::computed(INT, doc!("{first}\n{right.load(cx)}\n.{end}:"))
}

/// Runs the code of `value` and then that of `target`. Gives it, and the two without any.
fn settle<'t>(cx: Cx<'t>, target: Value<'t>, value: Value<'t>) -> (Doc<'t>, Value<'t>, Value<'t>) {
    let (find, target) = match target.form {
        Form::Object(_, bits) if !target.code.is_empty() => {
            let found = Value::new(target.ty, Doc::EMPTY, Form::Object(Address::at(R9, 0), bits));
            (target.address(ULONG).load_into(cx, R9), found)
        }
        _ => (Doc::EMPTY, target),
    };
    if value.code.is_empty() {
        return (find, target, value);
    }
    let code = match value.load(cx) {
        first if find.is_empty() => doc!("{first}\nmov %rax,%r8"),
        first if value.ty == LDOUBLE => doc!("{first}\n{PUSH_X87}\n{find}\n{POP_X87}"),
        first => doc!("{first}\n{PUSH}\n{find}\npop %r8; pop %r8"),
    };
    (code, target, Value::held(value.ty, Doc::EMPTY, R8))
}

fn assign<'t>(cx: Cx<'t>, target: Value<'t>, value: Value<'t>) -> Value<'t> {
    if target.code.is_empty() {
        return target.store(cx, value);
    }
    let (code, target, value) = settle(cx, target, value);
    target.store(cx, value).after(cx, code)
}

/// `target op= value`. The target is read last, since a call in `value` may change it.
fn update<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, [target, value]: Pair<'t>) -> Value<'t> {
    let (code, target, value) = settle(cx, target, value);
    target.store(cx, binary(cx, op, chosen, [target, value])).after(cx, code)
}

/// `target++` or `target--`.
fn step_after<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, target: Value<'t>) -> Value<'t> {
    let (code, target, one) = settle(cx, target, Value::int(1));
    let step = update(cx, op, chosen, [target, one]).effect(cx);
    Value::held(target.operand_type(), doc!("{code}\n{target.load_into(cx, R8)}\n{step}"), R8)
}
