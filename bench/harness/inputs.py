"""Seeded generators of the benchmark's inputs: `inputs.py KIND SIZE` prints one."""

import random
import sys
from collections.abc import Callable, Iterator

Scope = dict[str, list[str]]
WORDS = "sum item cursor depth span weight slot mask rank step carry bound".split()


class Blocks:
    """Blocks programs whose names are mostly declared, and mostly recent."""

    def __init__(self) -> None:
        self.random = random.Random(1)

    def name(self, scope: Scope, kind: str) -> str | None:
        if self.random.randrange(1000) == 0:
            return "missing"
        return self.random.choice(scope[kind][-12:]) if scope[kind] else None

    def value(self, scope: Scope, kind: str, size: int) -> str:
        """An expression with `size` operands."""
        pick = self.random
        if size == 1:
            constant = str(pick.randrange(1000)) if kind == "int" else pick.choice(["true", "false"])
            return (pick.random() < 0.85 and self.name(scope, kind)) or constant
        operator = pick.choice(["+", "-", "*"] if kind == "int" else ["<", "<", "&&"])
        operands, left = "int" if operator == "<" else kind, pick.randrange(1, size)
        text = f" {operator} ".join(self.value(scope, operands, n) for n in (left, size - left))
        if pick.random() < 0.2:
            return f"({text})" if kind == "int" else f"!({text})"
        return text

    def block(self, outer: Scope, indent: str) -> str:
        pick, inner = self.random, indent + "  "
        scope = {kind: names[-12:] for kind, names in outer.items()}
        forms = ["var"] * 7 + ["set"] * 7 + ["print"] * 4 + ["if", "while"] * (len(inner) < 12)
        lines = ["{"]
        for _ in range(pick.randint(2, 10)):
            form, kind = pick.choice(forms), pick.choice(["int", "int", "int", "bool"])
            value = self.value(scope, "bool" if form in ("if", "while") else kind, pick.randint(1, 7))
            if form == "var":
                name = f"{pick.choice(WORDS)}_{pick.randrange(350)}"
                lines.append(f"{inner}var {kind} = {value} as {name};")
                scope[kind].append(name)
            elif form in ("if", "while"):
                bodies = (self.block(scope, inner) for _ in range(2 if form == "if" else 1))
                lines.append(f"{inner}{form} {value} {' else '.join(bodies)}")
            elif form == "set" and (name := self.name(scope, kind)):
                lines.append(f"{inner}{name} = {value};")
            else:
                lines.append(f"{inner}print {value};{pick.choice(['', ' # a remark'])}")
        return "\n".join([*lines, indent + "}"])


def blocks(size: int) -> Iterator[str]:
    """About `size` bytes of Blocks."""
    generator = Blocks()
    yield "{"
    while size > 0:
        text = "  " + generator.block({"int": [], "bool": []}, "  ")
        size -= len(text)
        yield text
    yield "}"


def oberon0(procedures: int) -> Iterator[str]:
    """A valid Oberon-0 module; each procedure has constants, loops, a CASE and a nested one."""
    pick = random.Random(1)

    def value(size: int) -> str:
        if size == 1:
            return pick.choice(["a", "b", "i", "limit", "total", "p.x", "row[i]", "7", "100"])
        left = pick.randrange(1, size)
        return f"({value(left)} {pick.choice('+-*')} {value(size - left)})"

    yield "MODULE Large;\nTYPE Point = RECORD x, y: INTEGER END; Row = ARRAY 10 OF INTEGER;"
    yield "VAR total: INTEGER;"
    for number in range(procedures):
        callee = f"Step{pick.randrange(number)}(b, a)" if number else "Write(a)"
        yield f"""
(* Step {number} of the computation. *)
PROCEDURE Step{number}(a: INTEGER; VAR b: INTEGER);
  CONST limit = {pick.randint(1, 4)} * 2 + 1;
  VAR i: INTEGER; p: Point; row: Row; done: BOOLEAN;
  PROCEDURE Add(n: INTEGER);
  BEGIN total := total + n * {value(2)}; p.y := n
  END Add;
BEGIN
  p.x := a; done := FALSE;
  FOR i := 0 TO limit DO row[i] := {value(pick.randint(1, 5))} END;
  WHILE ~done & (a < {value(2)}) DO
    IF a MOD 2 = 0 THEN Add({value(3)}) ELSIF a > b THEN {callee} ELSE done := TRUE END;
    a := a + 1
  END;
  CASE a OF 0, 1: b := {value(3)} | 2..limit: Write(b); WriteLn ELSE b := a DIV 2 END
END Step{number};"""
    yield f"BEGIN Step{procedures - 1}(1, total)\nEND Large."


def ml(units: int) -> Iterator[str]:
    """A well-typed ML program; each unit has a variant type and functions that use earlier units."""
    pick = random.Random(1)
    yield "let rec fold0 f zero = function [] -> zero | x :: rest -> f x (fold0 f zero rest)"
    for n in range(1, units + 1):
        fold = f"fold{pick.randrange(n)}"
        yield f"""type 'a tree{n} = Leaf{n} | Node{n} of 'a tree{n} * 'a * 'a tree{n}
let rec insert{n} x = function
  | Leaf{n} -> Node{n} (Leaf{n}, x, Leaf{n})
  | Node{n} (l, y, r) -> if x < y then Node{n} (insert{n} x l, y, r) else Node{n} (l, y, insert{n} x r)
let fold{n} f zero items = let step x (count, all) = (count + 1, f x all) in
  match {fold} step (0, zero) items with (0, _) -> zero | (_, all) -> all
let sample{n} = ({fold} insert{n} Leaf{n} [{pick.randrange(100)}; 7], fold{n} (fun a b -> a ^ b) "" ["a"])"""


def c(functions: int) -> Iterator[str]:
    """A C file; each function has a structure, a table, a loop, a `switch` and a call of an earlier one."""
    pick = random.Random(1)
    yield "static int step0(int count, long *total) { return count + *total; }"
    for n in range(1, functions + 1):
        yield f"""typedef struct item{n} {{ int key; double weight; struct item{n} *next; }} Item{n};
static const short table{n}[] = {{{", ".join(str(pick.randrange(999)) for _ in range(6))}}};
int step{n}(int count, long *total) {{
    Item{n} first = {{.key = {pick.randrange(100)}}}, *item = &first;
    for (int i = 0; i < count && item; i++, item = item->next) {{
        switch (table{n}[i % 6] & 3) {{
        case 0: *total += item->key * {pick.randrange(2, 9)}; break;
        case 1: item->weight = item->weight / 2 + i; continue;
        default: if (*total > count) return step{pick.randrange(n)}(count - 1, total);
        }}
    }}
    return first.weight > 1 ? sizeof first : "none"[count & 3];
}}"""


def protobuf(messages: int) -> Iterator[str]:
    """One file of Protocol Buffers; each message has an enum, a map, a oneof and an earlier message."""
    pick = random.Random(1)
    yield 'syntax = "proto3";\npackage large;\nmessage Record0 {}'
    for n in range(1, messages + 1):
        yield f"""// The record number {n}.
message Record{n} {{
  enum State {{ UNKNOWN = 0; OPEN = 1; CLOSED = {pick.randrange(2, 99)}; }}
  State state = 1;
  repeated Record{pick.randrange(n)} earlier_records = 2 [deprecated = true];
  map<string, int64> counts = 3;
  oneof body {{ string text = 4; bytes data = 5; }}
}}"""


def calc(names: int) -> Iterator[str]:
    """Statements for the calculator; each name is computed from two recent ones, and printed."""
    pick = random.Random(1)
    yield "let v0 = 1;"
    for n in range(1, names + 1):
        left, right = (pick.randrange(max(0, n - 50), n) for _ in range(2))
        yield f"let v{n} = (v{left} + {pick.randrange(100)}) / 3 - v{right} * 0.5;\nv{n};"


def productions(dialects: int) -> Iterator[tuple[str, list[str]]]:
    """An LALR(1) grammar of statements and expressions in several dialects, which nest."""
    pick = random.Random(1)
    yield "program", ["items0"]
    for n in range(dialects):
        levels = pick.randint(8, 14)
        expr, stmt, items, atom = f"expr{n}x0", f"stmt{n}", f"items{n}", f"expr{n}x{levels}"
        yield items, [stmt, f"{items} {stmt}"]
        pieces = [expr, "Name", f"'(' args{n} ')'", f"'{{' {items} '}}'"]
        forms = [f"Name '=' {expr} ';'", f"'with' '{{' items{(n + 1) % dialects} '}}'"]
        for keyword in pick.sample(range(60), 20):
            parts = f" 'by{pick.randrange(10)}' ".join(pick.choices(pieces, k=pick.randint(1, 3)))
            forms.append(f"'do{keyword}' {parts} ';'")
        yield stmt, forms
        operators = iter(pick.sample(range(50), 2 * levels))
        for level in range(levels):
            here, tighter = f"expr{n}x{level}", f"expr{n}x{level + 1}"
            yield here, [tighter, *(f"{here} 'op{next(operators)}' {tighter}" for _ in range(2))]
        other = f"expr{pick.randrange(dialects)}x0"
        yield atom, ["Name", "Number", f"'(' {expr} ')'", f"Name '(' args{n} ')'", f"'[' {other} ']'"]
        yield f"args{n}", [expr, f"args{n} ',' {expr}"]


def grammar(dialects: int) -> Iterator[str]:
    """That grammar for Pleach."""
    yield "token Name = /[a-z][a-z0-9]*/;\ntoken Number = /[0-9]+/;\nskip /\\s+/;"
    for name, forms in productions(dialects):
        yield f"{name} : {' | '.join(forms)} ;"


def bison(dialects: int) -> Iterator[str]:
    """That grammar for bison."""
    yield "%token Name Number\n%expect 0\n%%"
    for name, forms in productions(dialects):
        yield f"{name} : {' | '.join(forms)} ;".replace("'", '"')


KINDS: dict[str, Callable[[int], Iterator[str]]] = {
    generator.__name__: generator for generator in (blocks, oberon0, ml, c, protobuf, calc, grammar, bison)
}

if __name__ == "__main__":
    for piece in KINDS[sys.argv[1]](int(sys.argv[2])):
        print(piece)
