//! What a running ML program is made of: its values, and the closures that compute them.

use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::fmt;

use Exit::{Call, Raise};
use Value::{Closure, Data, Hole, Integer, Pending, Text};

/// How deep calls may nest that are not in tail position.
const MAX_DEPTH: u32 = 400_000;
/// How deep a value is shown, and how many items of a list.
const SHOWN: usize = 100;

const CONS: &str = "{} :: {}";
const BUILT_IN: [(&str, Type, Type); 6] = [
    ("not", BOOL, BOOL),
    ("string_of_int", INT, STRING),
    ("print_int", INT, UNIT),
    ("print_string", STRING, UNIT),
    ("print_endline", STRING, UNIT),
    ("read_line", UNIT, STRING),
];

#[derive(Clone, Copy)]
enum Value<'t> {
    Integer(i64),
    Text(&'t str),
    /// A rank to compare by, a constructor, and its fields. A tuple's constructor has no name.
    Data(u64, &'t str, &'t [Value<'t>]),
    Closure(&'t dyn Fn(Value<'t>) -> Done<'t>),
    /// A name of a `let rec`, which can be stored before it has its value.
    Pending(&'t OnceCell<Value<'t>>),
    /// In a pattern, a name or `_`.
    Hole(Option<Symbol<'t>>),
}

enum Exit<'t> {
    /// A call leaves its caller first, so that one in tail position takes no stack.
    Call(Value<'t>, Value<'t>),
    Raise(&'static str),
}

type Done<'t, T = Value<'t>> = Result<T, Exit<'t>>;
type Names<'t> = Env<'t, Value<'t>>;
type Code<'t> = &'t dyn Fn(Names<'t>) -> Done<'t>;
/// A pattern and an expression.
type Branch<'t> = (Value<'t>, Code<'t>);
/// Whether a `let` is recursive, and what it binds.
type Bindings<'t> = (bool, &'t [Branch<'t>]);
/// A `let` at the top level, its place, and the names that it defines.
type Phrase<'t> = (Bindings<'t>, Span, Vec<(Symbol<'t>, Type<'t>)>);

impl<'t> Value<'t> {
    /// Constructors without fields compare below all others.
    fn constructor(name: &'t str, index: usize, fields: usize) -> Self {
        Data(u64::from(fields > 0) << 32 | index as u64, name, &[])
    }

    fn holding(self, cx: &Context<'t>, field: Self) -> Self {
        if let Data(rank, name, _) = self { Data(rank, name, cx.slice([field])) } else { self }
    }

    fn known(self) -> Self {
        if let Pending(cell) = self { cell.get().copied().unwrap_or(self) } else { self }
    }

    fn items(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let Data(_, CONS, &[first, rest]) = self.known() else { return None };
            self = rest;
            Some(first)
        })
    }

    fn show(self, depth: usize) -> String {
        let inner = |it: Self| it.show(depth + 1);
        match self.known() {
            _ if depth > SHOWN => "...".to_owned(),
            Integer(number) => number.to_string(),
            Text(text) => format!("{text:?}"),
            Data(_, CONS, _) => {
                let mut items = Vec::from_iter(self.items().take(SHOWN).map(inner));
                items.extend(self.items().nth(SHOWN).map(|_| "...".to_owned()));
                format!("[{}]", items.join("; "))
            }
            Data(_, "", fields) => {
                format!("({})", Vec::from_iter(fields.iter().copied().map(inner)).join(", "))
            }
            Data(_, name, &[field]) => match field.known() {
                Integer(..0) | Data(_, _, [_]) => format!("{name} ({})", inner(field)),
                _ => format!("{name} {}", inner(field)),
            },
            Data(_, name, _) => name.to_owned(),
            Closure(_) | Pending(_) | Hole(_) => "<fun>".to_owned(),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(0))
    }
}

fn boolean<'t>(is_true: bool) -> Value<'t> {
    if is_true { Data(1, "true", &[]) } else { Data(0, "false", &[]) }
}

fn unit<'t>() -> Value<'t> {
    Data(0, "()", &[])
}

fn nil<'t>() -> Value<'t> {
    Data(0, "[]", &[])
}

fn tuple<'t>(cx: &Context<'t>, items: Vec<Value<'t>>) -> Value<'t> {
    Data(0, "", cx.slice(items))
}

fn list<'t>(cx: &Context<'t>, items: &[Value<'t>], rest: Value<'t>) -> Value<'t> {
    items.iter().rfold(rest, |rest, &first| Data(1, CONS, cx.slice([first, rest])))
}

/// An `int` has 63 bits.
fn wrap(number: i64) -> i64 {
    number << 1 >> 1
}

fn integer(text: &str) -> Result<i64, &str> {
    let number = text.replace('_', "").parse().ok().filter(|&number| number <= 1 << 62);
    number.map(wrap).ok_or("this is too large for an `int`")
}

fn unescape(quoted: &str) -> String {
    let inside = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
    let plain = |text: &str| text.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"");
    Vec::from_iter(inside.split("\\\\").map(plain)).join("\\")
}

fn code<'t>(cx: &Context<'t>, run: impl Fn(Names<'t>) -> Done<'t> + 't) -> Code<'t> {
    cx.bump().alloc(move |env| pf::stack::deeper(|| run(env)))
}

/// Evaluates `operands` from right to left, as OCaml does, and hands them to `combine`.
fn strict<'t>(
    cx: &'t Context<'t>,
    operands: impl IntoIterator<Item = Code<'t>>,
    combine: impl Fn(Vec<Value<'t>>) -> Done<'t> + 't,
) -> Code<'t> {
    let operands = cx.slice(operands);
    code(cx, move |env| {
        let values = operands.iter().rev().map(|&operand| value(cx, operand, env));
        let mut values = values.collect::<Done<Vec<_>>>()?;
        values.reverse();
        combine(values)
    })
}

fn choice<'t>(cx: &'t Context<'t>, condition: Code<'t>, yes: Code<'t>, no: Code<'t>) -> Code<'t> {
    code(
        cx,
        move |env| if let Data(0, ..) = value(cx, condition, env)? { no(env) } else { yes(env) },
    )
}

fn function<'t>(cx: &'t Context<'t>, arms: impl IntoIterator<Item = Branch<'t>>) -> Code<'t> {
    let arms = cx.slice(arms);
    code(cx, move |env| Ok(Closure(cx.alloc(move |argument| select(arms, argument, env)))))
}

/// Runs `run`, and the calls that it ends in.
fn value<'t>(cx: &Context<'t>, run: Code<'t>, env: Names<'t>) -> Done<'t> {
    let depth = cx.state::<Cell<u32>>();
    if depth.replace(depth.get() + 1) > MAX_DEPTH {
        return Err(Raise("Stack_overflow"));
    }
    let mut done = run(env);
    while let Err(Call(Closure(callee), argument)) = done {
        done = callee(argument);
    }
    depth.set(depth.get() - 1);
    done
}

fn bind<'t>(pattern: Value<'t>, value: Value<'t>, env: Names<'t>) -> Option<Names<'t>> {
    match (pattern, value.known()) {
        (Hole(name), value) => Some(name.map_or(env, |name| env.define(name, value))),
        (Data(wanted, _, patterns), Data(rank, _, fields)) if wanted == rank => {
            let mut pairs = patterns.iter().zip(fields);
            pairs.try_fold(env, |env, (&it, &field)| pf::stack::deeper(|| bind(it, field, env)))
        }
        (_, value) => matches!(compare(pattern, value), Ok(Ordering::Equal)).then_some(env),
    }
}

fn select<'t>(arms: &[Branch<'t>], value: Value<'t>, env: Names<'t>) -> Done<'t> {
    let done = arms.iter().find_map(|&(pattern, run)| bind(pattern, value, env).map(run));
    done.unwrap_or(Err(Raise("Match_failure")))
}

fn declare<'t>(
    cx: &Context<'t>,
    bindings: Bindings<'t>,
    mut env: Names<'t>,
) -> Done<'t, Names<'t>> {
    let (is_recursive, branches) = bindings;
    let cells: &[OnceCell<Value>] = cx.bump().alloc_slice_fill_default(branches.len());
    for (&(name, _), cell) in branches.iter().zip(cells).filter(|_| is_recursive) {
        env = bind(name, Pending(cell), env).unwrap_or(env);
    }
    branches.iter().zip(cells).try_fold(env, |after, (&(pattern, run), cell)| {
        let result = value(cx, run, env)?;
        bind(pattern, *cell.get_or_init(|| result), after).ok_or(Raise("Match_failure"))
    })
}

fn compare<'t>(a: Value<'t>, b: Value<'t>) -> Done<'t, Ordering> {
    let mut pending = vec![(a, b)];
    while let Some((a, b)) = pending.pop() {
        let order = match (a.known(), b.known()) {
            (Integer(a), Integer(b)) => a.cmp(&b),
            (Text(a), Text(b)) => a.cmp(b),
            (Data(a, _, these), Data(b, _, those)) => {
                pending.extend(these.iter().copied().zip(those.iter().copied()).rev());
                a.cmp(&b)
            }
            _ => return Err(Raise("Invalid_argument \"compare: functional value\"")),
        };
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}

fn operate<'t>(cx: &Context<'t>, op: &str, a: Value<'t>, b: Value<'t>) -> Done<'t> {
    Ok(match (op, a, b) {
        ("/" | "mod", _, Integer(0)) => return Err(Raise("Division_by_zero")),
        ("+", Integer(a), Integer(b)) => Integer(wrap(a + b)),
        ("-", Integer(a), Integer(b)) => Integer(wrap(a - b)),
        ("*", Integer(a), Integer(b)) => Integer(wrap(a.wrapping_mul(b))),
        ("/", Integer(a), Integer(b)) => Integer(wrap(a / b)),
        ("mod", Integer(a), Integer(b)) => Integer(a % b),
        ("^", Text(a), Text(b)) => Text(cx.string([a, b].concat())),
        ("@", ..) => list(cx, &Vec::from_iter(a.items()), b),
        // A comparison is spelt with the outcomes for which it holds.
        _ => boolean(op.contains(match compare(a, b)? {
            Ordering::Less => '<',
            Ordering::Equal => '=',
            Ordering::Greater => '>',
        })),
    })
}

fn built_in<'t>(cx: &Context<'t>, name: &str, argument: Value<'t>) -> Done<'t> {
    match (name, argument) {
        ("not", Data(rank, ..)) => return Ok(boolean(rank == 0)),
        ("string_of_int", _) => return Ok(Text(cx.string(argument))),
        ("read_line", _) => {
            return cx.read_line().map(|line| Text(cx.string(line))).ok_or(Raise("End_of_file"));
        }
        ("print_string", Text(text)) => cx.print(text),
        ("print_endline", Text(text)) => cx.println(text),
        _ => cx.print(argument),
    }
    Ok(unit())
}

/// Runs each phrase, and prints what it defines as OCaml's toplevel does.
fn interpret<'t>(cx: &'t Context<'t>, phrases: impl Iterator<Item = Phrase<'t>>) {
    let mut env = Env::new(cx);
    for (name, ..) in BUILT_IN {
        env = env.define(cx.intern(name), Closure(cx.alloc(move |it| built_in(cx, name, it))));
    }
    for (bindings, span, names) in phrases {
        match declare(cx, bindings, env) {
            Ok(after) => env = after,
            Err(Raise(name)) => return drop(cx.error(span, format_args!("this raises {name}"))),
            Err(Call(..)) => unreachable!("`value` makes every call"),
        }
        for (name, ty) in names {
            let value = env.lookup(name).unwrap_or_else(unit);
            cx.println(format_args!("val {name} : {} = {value}", ty.in_full(cx)));
        }
    }
}
