//! The instructions for operators, chosen by the forms of the operands. Constants are folded.

/// Keeps `RAX` while other code runs, and the stack aligned for a call in that.
const PUSH: &str = "push %rax; push %rax";
const POP: &str = "pop %rax; pop %rax";

impl<'t> Value<'t> {
    /// Whether it differs from zero, as `Flags` or as a constant.
    fn truth(self, cx: Cx<'t>) -> Self {
        let ty = if is_arithmetic(self.ty) { promoted(self.ty) } else { ULONG };
        match self.form {
            Form::Flags(..) => self,
            Form::Sum(Address { base: Base::Global(_), offset: 0 }) if self.code.is_empty() => Value::integer(INT, 1),
            _ if self.global().is_some() && !is_scalar(self.ty) => Value::integer(INT, 1),
            _ => arithmetic(cx, "!=", ty, self, Value::integer(INT, 0)),
        }
    }

    /// For a [`Value::truth`]: whether it holds, if that is known.
    fn known(self) -> Option<bool> { self.constant().map(|number| number != 0) }

    /// For a [`Value::truth`]: its code, and a jump that is taken if it is as `when` says.
    fn branch(self, cx: Cx<'t>, when: bool, target: Label) -> Doc<'t> {
        match self.form {
            Form::Flags(condition, holds) => doc!("{self.code}\nj{negation(holds == when)}{condition} .{target}"),
            _ if self.known() == Some(when) => doc!("jmp .{target}"),
            _ => Doc::EMPTY,
        }
    }
}

fn unary<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, operand: Value<'t>) -> Value<'t> {
    let (zero, ones) = (Value::integer(INT, 0), Value::integer(INT, -1));
    let operand = if op == "!" { operand.truth(cx) } else { operand.cast(cx, ty) };
    match (op, operand.form) {
        ("!", Form::Flags(condition, holds)) => Value::new(INT, operand.code, Form::Flags(condition, !holds)),
        ("!", _) => arithmetic(cx, "==", INT, operand, zero),
        ("~", _) => arithmetic(cx, "^", ty, operand, ones),
        ("+", _) => operand,
        (_, Form::Real(real)) => Value { form: Form::Real(-real), ..operand },
        _ if ty == LDOUBLE => Value::computed(ty, doc!("{operand.load(cx, RAX)}\nfchs")),
        _ if is_integer(ty) => arithmetic(cx, "*", ty, operand, ones),
        _ => Value::computed(ty, doc!("{operand.load(cx, RAX)}\nbtc ${(8 * size_of(ty)).max(1) - 1},%rax")),
    }
}

/// `left op right`, with a pointer counting in the things that it points at.
fn binary<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, left: Value<'t>, right: Value<'t>) -> Value<'t> {
    let size = |ty| Value::integer(LONG, size_of(ty) as i64);
    let bytes = |count, ty| arithmetic(cx, "*", LONG, count, size(ty));
    let value = match (op, pointee(left.ty), pointee(right.ty)) {
        ("+" | "-", Some(ty), None) => arithmetic(cx, op, LONG, left, bytes(right, ty)),
        ("+", None, Some(ty)) => arithmetic(cx, op, LONG, right, bytes(left, ty)),
        ("-", Some(ty), _) => arithmetic(cx, "/", LONG, arithmetic(cx, op, LONG, left, right), size(ty)),
        _ => arithmetic(cx, op, chosen.operand(0), left, right),
    };
    if chosen.result().is_unknown() { Value::UNKNOWN } else { value.read_as(cx, chosen.result()) }
}

fn arithmetic<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, left: Value<'t>, right: Value<'t>) -> Value<'t> {
    let (left, right) = (left.converted(cx, ty), right.converted(cx, ty));
    if let Some(folded) = fold(op, ty, left, right) {
        return folded;
    }
    if format_of(ty).is_some() {
        return floating(cx, op, ty, left, right);
    }
    let (size, is_signed) = (size_of(ty), is_signed(ty));
    let small = right.constant().and_then(|it| if size == 4 { Some(it as i32) } else { (it as i64).try_into().ok() });
    let (ax, cx_) = (RAX.sized(size), RCX.sized(size));
    let (code, operand) = match (op, small) {
        ("*" | "/", Some(1)) => return if left.ty == ty { left } else { left.read_as(cx, ty) },
        ("+" | "-", Some(number)) if size == 8 => {
            let (code, address) = left.sum(cx);
            let moved = address.plus(if op == "+" { number.into() } else { -i64::from(number) } as u64);
            if i32::try_from(moved.offset).is_ok() {
                return Value::new(ty, code, Form::Sum(moved));
            }
            (both(cx, left, right), doc!("{cx_}"))
        }
        ("<<" | ">>", Some(number)) => (left.load(cx, RAX), doc!("${number & 63}")),
        ("<<" | ">>", None) => (both(cx, left, right), doc!("%cl")),
        ("/" | "%", _) | (_, None) => (both(cx, left, right), doc!("{cx_}")),
        (_, Some(number)) => (left.load(cx, RAX), doc!("${number}")),
    };
    let by_sign = |signed, unsigned| if is_signed { signed } else { unsigned };
    let extend = if ty == INT { "; cltq" } else { "" };
    let compare = |condition, holds| {
        Value::new(INT, doc!("{code}\ncmp {operand},{ax}"), Form::Flags(condition, holds))
    };
    let instruction = match op {
        "==" | "!=" => return compare("e", op == "=="),
        "<" | ">=" => return compare(by_sign("l", "b"), op == "<"),
        ">" | "<=" => return compare(by_sign("g", "a"), op == ">"),
        "/" | "%" => {
            let divide = by_sign(if size == 4 { "cltd; idiv" } else { "cqto; idiv" }, "xor %edx,%edx; div");
            let remainder = if op == "%" { "; mov %rdx,%rax" } else { "" };
            return Value::computed(ty, doc!("{code}\n{divide} {operand}{remainder}{extend}"));
        }
        "+" => "add", "-" => "sub", "*" => "imul", "&" => "and", "|" => "or", "^" => "xor",
        "<<" => "shl",
        _ => by_sign("sar", "shr"),
    };
    Value::computed(ty, doc!("{code}\n{instruction} {operand},{ax}{extend}"))
}

/// Puts `left` into `RAX` and `right` into `RCX`.
fn both<'t>(cx: Cx<'t>, left: Value<'t>, right: Value<'t>) -> Doc<'t> {
    match (left.code.is_empty(), right.code.is_empty()) {
        (_, true) => doc!("{left.load(cx, RAX)}\n{right.load(cx, RCX)}"),
        (true, _) => doc!("{right.load(cx, RAX)}\nmov %rax,%rcx\n{left.load(cx, RAX)}"),
        _ => doc!("{left.load(cx, RAX)}\n{PUSH}\n{right.load(cx, RAX)}\nmov %rax,%rcx; {POP}"),
    }
}

fn floating<'t>(cx: Cx<'t>, op: &str, ty: Type<'t>, left: Value<'t>, right: Value<'t>) -> Value<'t> {
    let name = match op { "+" => "add", "-" => "sub", "*" => "mul", "/" => "div", _ => "" };
    // Only "above" is false for a NaN, so `a < b` is asked as `b > a`.
    let is_swapped = op.starts_with('<');
    let code = if ty == LDOUBLE {
        let last = match name {
            "" => doc!("{is_swapped.then_some(\"fxch; \")}fucomip %st(1),%st; fstp %st"),
            _ => doc!("f{name} %st(1),%st; fstp %st(1)"),
        };
        doc!("
            {left.load(cx, RAX)}
            sub $16,%rsp; fstpt (%rsp)
            {right.load(cx, RAX)}
            fldt (%rsp); add $16,%rsp; {last}")
    } else {
        let (kind, back) = if ty == FLOAT { ("ss", "movd %xmm0,%eax") } else { ("sd", "movq %xmm0,%rax") };
        let last = match name {
            "" => doc!("ucomi{kind} {if is_swapped { \"%xmm0,%xmm1\" } else { \"%xmm1,%xmm0\" }}"),
            _ => doc!("{name}{kind} %xmm1,%xmm0; {back}"),
        };
        doc!("{both(cx, left, right)}\nmovq %rax,%xmm0; movq %rcx,%xmm1; {last}")
    };
    match op {
        "==" | "!=" => Value::new(INT, doc!("{code}\nsetne %al; setp %cl; or %cl,%al"), Form::Flags("e", op == "==")),
        "<" | ">" => Value::new(INT, code, Form::Flags("a", true)),
        "<=" | ">=" => Value::new(INT, code, Form::Flags("b", false)),
        _ => Value::computed(ty, code),
    }
}

fn fold<'t>(op: &str, ty: Type<'t>, left: Value<'t>, right: Value<'t>) -> Option<Value<'t>> {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let compare = |order| {
        let signs = match order { Some(Less) => "< <= !=", Some(Equal) => "== <= >=", Some(Greater) => "> >= !=", None => "!=" };
        Some(Value::integer(INT, signs.split(' ').any(|sign| sign == op).into()))
    };
    if !left.code.is_empty() || !right.code.is_empty() {
        return None;
    }
    if let (Form::Real(a), Form::Real(b), Some(format)) = (left.form, right.form, format_of(ty)) {
        return Some(Value::new(ty, Doc::EMPTY, Form::Real(match op {
            "+" => a.plus(b, format),
            "-" => a.plus(-b, format),
            "*" => a.times(b, format),
            "/" => a.divided_by(b, format),
            _ => return compare(a.partial_cmp(&b)),
        })));
    }
    let (a, b) = (left.constant()?, right.constant()?);
    let number = match op {
        "+" => a + b, "-" => a - b, "&" => a & b, "|" => a | b, "^" => a ^ b,
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b)?,
        "%" => a.checked_rem(b)?,
        "<<" => a << (b & 63),
        ">>" => a >> (b & 63),
        _ => return compare(a.partial_cmp(&b)),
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
    let first = Value { code: left.load(cx, RAX), ..left }.branch(cx, decides, end);
    Value::computed(INT, doc!("{first}\n{right.load(cx, RAX)}\n.{end}:"))
}

/// Runs the code of `value` and then that of `target`. Gives it, and the two without any.
fn settle<'t>(cx: Cx<'t>, target: Value<'t>, value: Value<'t>) -> (Doc<'t>, Value<'t>, Value<'t>) {
    let (find, target) = match target.form {
        Form::Object(_, bits) if !target.code.is_empty() => {
            let found = Value::new(target.ty, Doc::EMPTY, Form::Object(Address::at(R9, 0), bits));
            (target.address(ULONG).load(cx, R9), found)
        }
        _ => (Doc::EMPTY, target),
    };
    if value.code.is_empty() {
        return (find, target, value);
    }
    let code = match value.load(cx, RAX) {
        first if find.is_empty() => doc!("{first}\nmov %rax,%r8"),
        first if value.ty == LDOUBLE => doc!("{first}\nsub $16,%rsp; fstpt (%rsp)\n{find}\nfldt (%rsp); add $16,%rsp"),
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
fn update<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, target: Value<'t>, value: Value<'t>) -> Value<'t> {
    let (code, target, value) = settle(cx, target, value);
    target.store(cx, binary(cx, op, chosen, target, value)).after(cx, code)
}

/// `target++` or `target--`.
fn step_after<'t>(cx: Cx<'t>, op: &str, chosen: Operation<'t>, target: Value<'t>) -> Value<'t> {
    let (code, target, one) = settle(cx, target, Value::integer(INT, 1));
    let step = update(cx, op, chosen, target, one).effect(cx);
    Value::held(target.operand_type(), doc!("{code}\n{target.load(cx, R8)}\n{step}"), R8)
}
