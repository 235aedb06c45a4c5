//! Random programs in the subset of OCaml that `examples/ml` reads.
//!
//! An expression is made for a wanted type, so most are well typed. But a type may be left open,
//! a choice may ignore it, and brackets may be left out, so that OCaml alone knows the verdict.

use fastrand::Rng;

pub const PRELUDE: &str = "\
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type ('a, 'b) either = Left of 'a | Right of 'b
type 'a sink = Sink of ('a -> int) | Pair of ('a * int) and colour = Red | Green | Blue
let id x = x
let const x _ = x
let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
";

pub struct Program {
    pub text: String,
    /// Whether running it is sure to end.
    pub ends: bool,
}

#[derive(Clone, PartialEq)]
enum Ty {
    /// Any type will do.
    Open,
    Int,
    Bool,
    Text,
    Colour,
    List(Box<Ty>),
    Option(Box<Ty>),
    Tree(Box<Ty>),
    Pair(Box<Ty>, Box<Ty>),
    Arrow(Box<Ty>, Box<Ty>),
}

struct Generator {
    rng: Rng,
    names: Vec<(String, Ty)>,
    /// In how many of a thousand choices the wanted type is ignored, or brackets are left out.
    slips: u32,
    ends: bool,
}

pub fn program(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let slips = [0, 0, 15, 60][rng.usize(..4)];
    let mut generator = Generator { rng, names: Vec::new(), slips, ends: true };
    let mut text = PRELUDE.to_owned();
    for _ in 0..generator.rng.usize(1..4) {
        let depth = generator.rng.u32(1..5);
        text += &(generator.bindings(depth) + "\n");
    }
    Program { text, ends: generator.ends }
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].to_owned()
    }

    fn slips(&mut self) -> bool {
        self.rng.u32(..1000) < self.slips
    }

    fn bracket(&mut self, text: String) -> String {
        if self.slips() || self.slips() { text } else { format!("({text})") }
    }

    fn ty(&mut self, depth: u32) -> Ty {
        let choice = self.rng.u32(..if depth == 0 { 6 } else { 14 });
        let mut part = || Box::new(self.ty(depth - 1));
        match choice {
            0 | 1 => Ty::Open,
            2 => Ty::Int,
            3 => Ty::Bool,
            4 => Ty::Text,
            5 => Ty::Colour,
            6 | 7 => Ty::List(part()),
            8 => Ty::Option(part()),
            9 => Ty::Tree(part()),
            10 => Ty::Pair(part(), part()),
            _ => Ty::Arrow(part(), part()),
        }
    }

    fn annotation(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Open => self.pick(&["'a", "'b", "'elt"]),
            Ty::Int => "int".to_owned(),
            Ty::Bool => "bool".to_owned(),
            Ty::Text => "string".to_owned(),
            Ty::Colour => "colour".to_owned(),
            Ty::List(item) => format!("{} list", self.annotation(item)),
            Ty::Option(item) => format!("{} option", self.annotation(item)),
            Ty::Tree(item) => format!("{} tree", self.annotation(item)),
            Ty::Pair(a, b) => format!("({} * {})", self.annotation(a), self.annotation(b)),
            Ty::Arrow(a, b) => format!("({} -> {})", self.annotation(a), self.annotation(b)),
        }
    }

    fn define(&mut self, ty: &Ty) -> String {
        let name = format!("x{}", self.rng.u32(..40));
        self.names.retain(|known| known.0 != name);
        self.names.push((name.clone(), ty.clone()));
        name
    }

    /// A `let` without its body. Its names stay visible.
    fn bindings(&mut self, depth: u32) -> String {
        let types = Vec::from_iter((0..[1, 1, 1, 2][self.rng.usize(..4)]).map(|_| self.ty(2)));
        if self.rng.u32(..5) > 0 {
            let values = Vec::from_iter(types.iter().map(|ty| self.expression(ty, depth)));
            let patterns = Vec::from_iter(types.iter().map(|ty| self.pattern(ty, depth / 4)));
            let all = patterns.iter().zip(values).map(|(it, value)| format!("{it} = {value}"));
            return format!("let {}", Vec::from_iter(all).join(" and "));
        }
        self.ends = false;
        let names = Vec::from_iter(types.iter().map(|ty| self.define(ty)));
        let all = names.iter().zip(&types).map(|(name, ty)| match ty {
            Ty::Arrow(from, to) => format!("{name} {}", self.arm(from, "=", to, depth)),
            _ => format!("{name} = {}", self.expression(ty, depth.min(2))),
        });
        format!("let rec {}", Vec::from_iter(all).join(" and "))
    }

    fn arm(&mut self, from: &Ty, arrow: &str, to: &Ty, depth: u32) -> String {
        let outer = self.names.clone();
        let pattern_depth = self.rng.u32(..3);
        let text =
            format!("{} {arrow} {}", self.pattern(from, pattern_depth), self.expression(to, depth));
        self.names = outer;
        text
    }

    fn arms(&mut self, from: &Ty, to: &Ty, depth: u32) -> String {
        Vec::from_iter((0..self.rng.usize(1..4)).map(|_| self.arm(from, "->", to, depth)))
            .join(" | ")
    }

    fn pattern(&mut self, ty: &Ty, depth: u32) -> String {
        let ty = &if self.slips() { self.ty(1) } else { ty.clone() };
        let Some(depth) = depth.checked_sub(1) else {
            return if self.rng.u32(..6) == 0 { "_".to_owned() } else { self.define(ty) };
        };
        let text = match (ty, self.rng.u32(..4)) {
            (_, 3) => format!("{} : {}", self.pattern(ty, depth), self.annotation(ty)),
            (Ty::Int | Ty::Bool | Ty::Text | Ty::Colour, _) => return self.constant(ty),
            (Ty::List(_) | Ty::Option(_) | Ty::Tree(_), 0) => return self.constant(ty),
            (Ty::List(item), 1) => return format!("[{}]", self.pattern(item, depth)),
            (Ty::List(item), _) => {
                format!("{} :: {}", self.pattern(item, depth), self.pattern(ty, depth))
            }
            (Ty::Option(item), _) => format!("Some {}", self.pattern(item, depth)),
            (Ty::Tree(_), 1) => "Node _".to_owned(),
            (Ty::Tree(item), _) => {
                format!("Node (_, {}, {})", self.pattern(item, depth), self.pattern(ty, 0))
            }
            (Ty::Pair(a, b), _) => {
                format!("{}, {}", self.pattern(a, depth), self.pattern(b, depth))
            }
            (Ty::Open | Ty::Arrow(..), _) => return self.define(ty),
        };
        if text.contains(" : ") { format!("({text})") } else { self.bracket(text) }
    }

    fn constant(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Int => self.pick(&["0", "1", "7", "(-3)", "4611686018427387903"]),
            Ty::Bool => self.pick(&["true", "false"]),
            Ty::Text => self.pick(&["\"\"", "\"a\"", "\"b\\n\""]),
            Ty::Colour => self.pick(&["Red", "Green", "Blue"]),
            Ty::List(_) => "[]".to_owned(),
            Ty::Option(_) => "None".to_owned(),
            Ty::Tree(_) => "Leaf".to_owned(),
            Ty::Pair(a, b) => format!("({}, {})", self.expression(a, 0), self.expression(b, 0)),
            Ty::Arrow(from, to) => format!("(fun {})", self.arm(from, "->", to, 0)),
            Ty::Open => self.pick(&[
                "id",
                "const",
                "map",
                "[]",
                "()",
                "(id id)",
                "(id [])",
                "(Left 1)",
                "(id (Sink (const 1)))",
            ]),
        }
    }

    fn expression(&mut self, ty: &Ty, depth: u32) -> String {
        let ty = &if self.slips() { self.ty(1) } else { ty.clone() };
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.u32(..6) > 0) else {
            let fitting =
                Vec::from_iter(self.names.iter().filter(|it| it.1 == *ty || *ty == Ty::Open));
            return match self.rng.choice(fitting).filter(|_| self.rng.u32(..5) > 0) {
                Some((name, _)) => name.clone(),
                None => self.constant(ty),
            };
        };
        let other = self.ty(1);
        let text = match self.rng.u32(..14) {
            0 => {
                let outer = self.names.clone();
                let text = format!("{} in {}", self.bindings(depth), self.expression(ty, depth));
                self.names = outer;
                text
            }
            1 => {
                let [condition, yes, no] = [&Ty::Bool, ty, ty].map(|ty| self.expression(ty, depth));
                format!("if {condition} then {yes} else {no}")
            }
            2 | 3 => format!(
                "match {} with {}",
                self.expression(&other, depth),
                self.arms(&other, ty, depth)
            ),
            4 | 5 => {
                let function = Ty::Arrow(Box::new(other.clone()), Box::new(ty.clone()));
                format!("{} {}", self.expression(&function, depth), self.expression(&other, depth))
            }
            6 => return format!("({} : {})", self.expression(ty, depth), self.annotation(ty)),
            7 => format!("const {} {}", self.expression(ty, depth), self.expression(&other, 0)),
            _ => self.construction(ty, &other, depth),
        };
        self.bracket(text)
    }

    /// An operation or a constructor that yields a `ty`.
    fn construction(&mut self, ty: &Ty, other: &Ty, depth: u32) -> String {
        let choice = self.rng.u32(..4);
        let mut infix = |left: &Ty, operators: &[&str], right: &Ty| {
            format!(
                "{} {} {}",
                self.expression(left, depth),
                self.pick(operators),
                self.expression(right, depth)
            )
        };
        match (ty, choice) {
            (Ty::Int, 0) => format!("- {}", self.expression(ty, depth)),
            (Ty::Int, _) => infix(ty, &["+", "-", "*", "/", "mod"], ty),
            (Ty::Bool, 0) => format!("not {}", self.expression(ty, depth)),
            (Ty::Bool, 1) => infix(ty, &["&&", "||"], ty),
            (Ty::Bool, _) => infix(other, &["=", "<>", "<", "<=", ">", ">="], other),
            (Ty::Text, _) => infix(ty, &["^"], ty),
            (Ty::Colour, _) => self.constant(ty),
            (Ty::List(item), 0) => format!("[{}]", infix(item, &[";"], item)),
            (Ty::List(_), 1) => infix(ty, &["@"], ty),
            (Ty::List(item), _) => infix(item, &["::"], ty),
            (Ty::Option(item), _) => format!("Some {}", self.expression(item, depth)),
            (Ty::Tree(item), _) => format!("Node ({}, Leaf)", infix(ty, &[","], item)),
            (Ty::Pair(a, b), _) => infix(a, &[","], b),
            (Ty::Arrow(from, to), 0) => format!("function {}", self.arms(from, to, depth)),
            (Ty::Arrow(from, to), _) => format!("fun {}", self.arm(from, "->", to, depth)),
            (Ty::Open, 0) => infix(ty, &[""], ty),
            (Ty::Open, 1) => format!(
                "{} {}",
                self.pick(&["Right", "Sink", "Pair", "Node", "Leaf"]),
                self.expression(other, depth)
            ),
            (Ty::Open, _) => self.expression(other, depth + 1),
        }
    }
}
