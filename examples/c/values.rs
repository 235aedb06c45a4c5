//! Where the result of an expression is, and how it is loaded, converted and stored.
//!
//! A value is loaded only when the node above asks for it, so `p->a[2]` is one operand:
//!
//! ```text
//! p        Object(8(%rbx))            a variable in the frame
//! p->a     Object(Pointer(8) + 16)    the pointer that lies there, and an offset
//! p->a[2]  Object(Pointer(8) + 24)    mov 8(%rbx),%rax; movslq 24(%rax),%rax
//! ```
//!
//! In a register, an integer is extended to 64 bits, a `float` or a `double` is its bits, and an
//! array, a record or a function is its address. A `long double` is on top of the x87's stack.

/// The frame is at %rbx, and %rsp stays a multiple of 16. %r8 and %r9 keep operands.
#[derive(Clone, Copy, PartialEq)]
enum Register { Rax, Rcx, Rdx, Rsi, Rdi, R8, R9, Rbp, Rsp }
use Register::{R8, R9, Rax, Rbp, Rcx, Rdi, Rdx, Rsi, Rsp};

impl Register {
    fn sized(self, bytes: u64) -> &'static str {
        const NAMES: [[&str; 9]; 4] = [
            ["%al", "%cl", "%dl", "%sil", "%dil", "%r8b", "%r9b", "%bpl", "%spl"],
            ["%ax", "%cx", "%dx", "%si", "%di", "%r8w", "%r9w", "%bp", "%sp"],
            ["%eax", "%ecx", "%edx", "%esi", "%edi", "%r8d", "%r9d", "%ebp", "%esp"],
            ["%rax", "%rcx", "%rdx", "%rsi", "%rdi", "%r8", "%r9", "%rbp", "%rsp"],
        ];
        NAMES[bytes.clamp(1, 8).ilog2() as usize][self as usize]
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Linkage { #[default] None, Internal, External }

/// What has a name in the assembly.
#[derive(Clone, Copy, Default)]
struct Global<'t> {
    label: &'t str,
    linkage: Linkage,
    is_thread_local: bool,
    /// Whether every declaration so far is `inline`, so that it is needed only if it is used.
    is_inline: bool,
    never_returns: bool,
    /// The bytes of a string literal.
    text: &'t [u8],
}

#[derive(Clone, Copy)]
enum Base<'t> { Zero, Frame, In(Register), Global(&'t Global<'t>), Pointer(u64) }

#[derive(Clone, Copy)]
struct Address<'t> { base: Base<'t>, offset: i64 }

impl<'t> Address<'t> {
    const fn at(base: Register, offset: i64) -> Self { Address { base: Base::In(base), offset } }
    fn of(global: &'t Global<'t>) -> Self { Address { base: Base::Global(global), offset: 0 } }
    fn local(offset: u64) -> Self { Address { base: Base::Frame, offset: offset as i64 } }
    fn plus(self, by: u64) -> Self { Self { offset: self.offset.wrapping_add(by as i64), ..self } }

    /// The same as an operand of an instruction, and the code before that, which may use `free`.
    fn reach(self, cx: Cx<'t>, free: Register) -> (Doc<'t>, Self) {
        let code = match self.base {
            Base::Zero => return (doc!("mov ${self.offset},{free}"), Address::at(free, 0)),
            Base::Pointer(slot) => doc!("mov {slot}(%rbx),{free}"),
            Base::Global(global) if global.is_thread_local => {
                doc!("mov %fs:0,{free}; add {global.label}@gottpoff(%rip),{free}")
            }
            Base::Global(global) if global.linkage == Linkage::External => {
                doc!("mov {global.label}@GOTPCREL(%rip),{free}")
            }
            _ => return (Doc::EMPTY, self),
        };
        (code, Address::at(free, self.offset))
    }
}

impl<'t> pf::output::ToDoc<'t> for Register {
    fn append_to(&self, doc: &mut pf::output::Builder<'t>) { doc.push(self.sized(8)); }
}

impl<'t> pf::output::ToDoc<'t> for Address<'t> {
    fn append_to(&self, doc: &mut pf::output::Builder<'t>) {
        match self.base {
            Base::In(register) => doc.push(((self.offset, "("), (register, ")"))),
            Base::Global(global) => doc.push(((self.offset, "+"), (global.label, "(%rip)"))),
            _ => doc.push((self.offset, "(%rbx)")),
        }
    }
}

#[derive(Clone, Copy)]
enum Form<'t> {
    /// The number that an address is: also an integer constant, or the contents of a register.
    Sum(Address<'t>),
    /// An lvalue, with its first bit and its width if it is a bit-field.
    Object(Address<'t>, Option<(u8, u8)>),
    Real(Real),
    /// 1 if it is as the flag says whether the processor's condition holds, and else 0.
    Flags(&'static str, bool),
}

/// After `code` has run, the value is as `form` says. One without code can be loaded at any time.
#[derive(Clone, Copy)]
struct Value<'t> { ty: Type<'t>, code: Doc<'t>, form: Form<'t> }

impl<'t> Value<'t> {
    const UNKNOWN: Self = Value::object(Type::UNKNOWN, Address::at(Rax, 0));

    const fn new(ty: Type<'t>, code: Doc<'t>, form: Form<'t>) -> Self { Value { ty, code, form } }
    const fn object(ty: Type<'t>, at: Address<'t>) -> Self {
        Value::new(ty, Doc::EMPTY, Form::Object(at, None))
    }
    fn computed(ty: Type<'t>, code: Doc<'t>) -> Self { Value::held(ty, code, Rax) }
    fn held(ty: Type<'t>, code: Doc<'t>, register: Register) -> Self {
        Value::new(ty, code, Form::Sum(Address::at(register, 0)))
    }

    fn int(number: i64) -> Self { Value::integer(INT, number) }

    /// The constant of type `ty` that has the low bits of `number`.
    fn integer(ty: Type<'t>, number: i64) -> Self {
        let unused = if is_integer(ty) { 64 - 8 * size_of(ty) } else { 0 };
        let top = number << unused;
        let offset = if is_signed(ty) { top >> unused } else { (top as u64 >> unused) as i64 };
        Value::new(ty, Doc::EMPTY, Form::Sum(Address { base: Base::Zero, offset }))
    }

    /// Its number, if it is a constant integer or pointer.
    fn constant(self) -> Option<i128> {
        let Form::Sum(Address { base: Base::Zero, offset }) = self.form else { return None };
        let number = if is_signed(self.ty) { offset.into() } else { (offset as u64).into() };
        self.code.is_empty().then_some(number)
    }

    /// The named thing that it is, if it is an lvalue.
    fn global(self) -> Option<&'t Global<'t>> {
        let Form::Object(Address { base: Base::Global(global), offset: 0 }, _) = self.form else {
            return None;
        };
        self.code.is_empty().then_some(global)
    }

    /// The label and the offset, if its value is an address that the linker knows.
    fn symbolic(self) -> Option<(&'t str, i64)> {
        let (Form::Sum(address) | Form::Object(address, _)) = self.form else { return None };
        let Base::Global(global) = address.base else { return None };
        let is_address = !self.is_lvalue() || !is_scalar(self.ty);
        (is_address && self.code.is_empty() && !global.is_thread_local)
            .then_some((global.label, address.offset))
    }

    fn is_lvalue(self) -> bool { matches!(self.form, Form::Object(..)) }

    fn is_bit_field(self) -> bool { matches!(self.form, Form::Object(_, Some(_))) }

    /// Its type as an operand. Where a `pointer` is wanted, a null pointer constant is one.
    fn type_beside(self, pointer: Type<'t>) -> Type<'t> {
        let can_be_null = |ty: Type| is_integer(ty) || ty.is(POINTER) && ty.part(0) == VOID;
        let is_null = || self.constant() == Some(0) && can_be_null(self.ty);
        match self.form {
            Form::Object(_, Some((_, ..32))) => INT,
            Form::Sum(_) if is_null() && pointee(pointer).is_some() => pointer,
            _ => self.ty,
        }
    }

    fn operand_type(self) -> Type<'t> { self.type_beside(VOID) }

    /// The same, after `earlier` has run.
    fn after(self, cx: Cx<'t>, earlier: Doc<'t>) -> Self {
        let code = if earlier.is_empty() { self.code } else { doc!("{earlier}\n{self.code}") };
        Value { code, ..self }
    }

    fn load(self, cx: Cx<'t>) -> Doc<'t> { self.load_into(cx, Rax) }
    fn load_as(self, cx: Cx<'t>, ty: Type<'t>) -> Doc<'t> { self.converted(cx, ty).load(cx) }

    /// If it has no code, `to` is the only register that changes.
    fn load_into(self, cx: Cx<'t>, to: Register) -> Doc<'t> {
        let Value { ty, code, form } = self;
        match form {
            Form::Real(real) => {
                let bits = format_of(ty).map_or(0, |format| real.to_bits(format));
                if ty != LDOUBLE {
                    return doc!("{code}\nmov ${bits},{to}");
                }
                let (high, low) = (bits >> 64, bits as i64);
                doc!("{code}\npush ${high}; mov ${low},{to}; push {to}\n{POP_X87}")
            }
            Form::Flags(condition, holds) => {
                doc!("{code}\nset{negation(holds)}{condition} %al; movzbq %al,{to}")
            }
            Form::Object(address, bits) if is_scalar(ty) => {
                let (before, at) = address.reach(cx, to);
                let size = bits.map_or(size_of(ty), bytes_around);
                let (instruction, size) = match (size, is_signed(ty)) {
                    (16, _) => return doc!("{code}\n{before}\nfldt {at}"),
                    (1, true) => ("movsbq", 8),
                    (2, true) => ("movswq", 8),
                    (4, true) => ("movslq", 8),
                    (1, false) => ("movzbq", 8),
                    (2, false) => ("movzwq", 8),
                    (size, _) => ("mov", size),
                };
                let cut = bits.map(|bits| extract(cx, ty, bits, to));
                doc!("{code}\n{before}\n{instruction} {at},{to.sized(size)}\n{cut}")
            }
            Form::Sum(address) | Form::Object(address, _) => match address.reach(cx, to) {
                (before, Address { base: Base::In(register), offset: 0 }) if register == to => {
                    if before.is_empty() { code } else { doc!("{code}\n{before}") }
                }
                (before, at) => doc!("{code}\n{before}\nlea {at},{to}"),
            },
        }
    }

    /// Its code, and then its value as an address.
    fn sum(self, cx: Cx<'t>) -> (Doc<'t>, Address<'t>) {
        match self.form {
            Form::Sum(address) => (self.code, address),
            Form::Object(address, _) if !is_scalar(self.ty) => (self.code, address),
            Form::Object(Address { base: Base::Frame, offset }, None) if size_of(self.ty) == 8 => {
                (self.code, Address { base: Base::Pointer(offset as u64), offset: 0 })
            }
            _ => (self.load(cx), Address::at(Rax, 0)),
        }
    }

    /// The object of type `ty` that it points at.
    fn target(self, cx: Cx<'t>, ty: Type<'t>) -> Self {
        let (code, address) = self.sum(cx);
        Value::new(ty, code, Form::Object(address, None))
    }

    /// The address of an lvalue, as a `ty`.
    fn address(self, ty: Type<'t>) -> Self {
        let Form::Object(address, _) = self.form else { return Value { ty, ..self } };
        Value::new(ty, self.code, Form::Sum(address))
    }

    /// The same bits as a value of `ty`, which is no lvalue.
    fn read_as(self, cx: Cx<'t>, ty: Type<'t>) -> Self {
        if !self.is_lvalue() {
            return Value { ty, ..self };
        }
        let (code, address) = self.sum(cx);
        Value::new(ty, code, Form::Sum(address))
    }

    /// Its value, which for an array or a function is a pointer.
    fn read(self, cx: Cx<'t>) -> Self { self.read_as(cx, decayed(cx, self.operand_type())) }

    /// The code that it takes if nobody wants the result.
    fn effect(self, cx: Cx<'t>) -> Doc<'t> {
        match self.form {
            _ if self.ty == LDOUBLE => doc!("{self.load(cx)}\nfstp %st"),
            Form::Object(..) if self.ty.qualifier().ends_with("volatile") => self.load(cx),
            _ => self.code,
        }
    }

    fn cast(self, cx: Cx<'t>, to: Type<'t>) -> Self { self.converted(cx, to).read_as(cx, to) }

    /// What gives a `to` when it is loaded. Where that takes no work it stays as it is.
    fn converted(self, cx: Cx<'t>, to: Type<'t>) -> Self {
        let from = self.ty;
        let is_wider = size_of(from) < size_of(to) && is_signed(from) <= is_signed(to);
        let is_kept = size_of(to) == 8 || is_wider && is_integer(from);
        let real = |real| Value::new(to, self.code, Form::Real(real));
        match (self.form, self.constant(), format_of(to)) {
            _ if to == VOID => Value::computed(VOID, self.effect(cx)),
            _ if !is_scalar(to) || is_arithmetic(to) && from == to => self,
            _ if to == BOOL => Value { ty: BOOL, ..self.truth(cx) },
            (Form::Real(it), _, Some(format)) => real(it.rounded(format)),
            (Form::Real(it), ..) => Value::integer(to, it.to_integer() as i64).after(cx, self.code),
            (_, Some(number), Some(format)) => real(Real::from_integer(number, format)),
            (_, Some(number), None) => Value::integer(to, number as i64),
            (_, _, None) if format_of(from).is_none() && is_kept => self,
            (_, _, None) if format_of(from).is_none() => {
                Value::computed(to, doc!("{self.load(cx)}\n{extension(to)}"))
            }
            _ => Value::computed(to, doc!("
                {self.load(cx)}\n{to_x87(from)}\n{from_x87(to)}\n{extension(to)}")),
        }
    }

    /// Stores `value` in this object, which has no code. The result is what the object then holds.
    fn store(self, cx: Cx<'t>, value: Self) -> Self {
        let Form::Object(address, bits) = self.form else { return Value::UNKNOWN };
        let (code, size) = (value.load_as(cx, self.ty), size_of(self.ty));
        let (before, at) = address.reach(cx, Rcx);
        Value::computed(self.operand_type(), match bits {
            _ if !is_scalar(self.ty) => {
                doc!("{code}\n{before}\nlea {at},%rdi; mov %rax,%rsi; mov ${size},%rcx; rep movsb")
            }
            _ if self.ty == LDOUBLE => doc!("{code}\n{before}\nfld %st; fstpt {at}"),
            None => doc!("{code}\n{before}\nmov {Rax.sized(size)},{at}"),
            Some((first, width)) => {
                let size = bytes_around((first, width));
                let mask = u64::MAX >> (64 - width) << first;
                doc!("
                    {code}
                    {before}
                    mov %rax,%rdx; shl ${first},%rdx; mov ${mask as i64},%rsi; and %rsi,%rdx
                    not %rsi; and {Rsi.sized(size)},{at}; or {Rdx.sized(size)},{at}
                    {extract(cx, self.ty, (0, width), Rax)}")
            }
        })
    }
}

fn negation(holds: bool) -> &'static str { if holds { "" } else { "n" } }

/// How many bytes are read for a bit-field.
fn bytes_around((first, width): (u8, u8)) -> u64 {
    u64::from(first + width).div_ceil(8).next_power_of_two()
}

fn extract<'t>(cx: Cx<'t>, ty: Type, (first, width): (u8, u8), to: Register) -> Doc<'t> {
    let shift = if is_signed(ty) { "sar" } else { "shr" };
    doc!("shl ${64_u8.saturating_sub(first + width)},{to}; {shift} ${64 - width},{to}")
}

/// What extends the low bytes of %rax, which are a `ty`.
fn extension(ty: Type) -> &'static str {
    match (size_of(ty), is_signed(ty)) {
        (1, true) => "movsbq %al,%rax",
        (2, true) => "movswq %ax,%rax",
        (4, true) => "cltq",
        (1, false) => "movzbl %al,%eax",
        (2, false) => "movzwl %ax,%eax",
        (4, false) => "mov %eax,%eax",
        _ => "",
    }
}

// The x87 holds every number exactly, so a conversion that goes through it rounds once. It has no
// unsigned integers, so a large one gets 2^64 (0x5f800000) added, or 2^63 (0x5f000000) taken off.

fn to_x87(ty: Type) -> &'static str {
    match (format_of(ty), size_of(ty)) {
        (Some(_), 4) => "mov %eax,-8(%rsp); flds -8(%rsp)",
        (Some(_), 8) => "mov %rax,-8(%rsp); fldl -8(%rsp)",
        (Some(_), _) => "",
        (None, 8) if !is_signed(ty) => "mov %rax,-8(%rsp); fildq -8(%rsp); shr $63,%rax\n\
            imul $0x5f800000,%eax; mov %eax,-8(%rsp); fadds -8(%rsp)",
        (None, _) => "mov %rax,-8(%rsp); fildq -8(%rsp)",
    }
}

fn from_x87(ty: Type) -> &'static str {
    match (format_of(ty), size_of(ty)) {
        (Some(_), 4) => "fstps -8(%rsp); mov -8(%rsp),%eax",
        (Some(_), 8) => "fstpl -8(%rsp); mov -8(%rsp),%rax",
        (Some(_), _) => "",
        (None, 8) if !is_signed(ty) => "fld %st; fisttpq -8(%rsp); movl $0x5f000000,-16(%rsp)\n\
            fsubs -16(%rsp); fisttpq -16(%rsp); btcq $63,-16(%rsp)\n\
            mov -8(%rsp),%rax; cmp $1,%rax; cmovo -16(%rsp),%rax",
        (None, ..8) if ty != UINT => "fisttpl -8(%rsp); mov -8(%rsp),%eax",
        (None, _) => "fisttpq -8(%rsp); mov -8(%rsp),%rax",
    }
}
