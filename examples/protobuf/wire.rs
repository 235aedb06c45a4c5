// The binary encoding of messages.

/// One field of a message, encoded.
#[derive(Clone, Copy, Debug)]
struct Wire<'t> {
    number: u32,
    /// The tag and the value. The tag ends at `value_start`.
    bytes: &'t [u8],
    value_start: usize,
    /// The fields of an option's value, which a later option must not set again.
    inner: &'t [Wire<'t>],
}

const VARINT: u64 = 0;
const FIXED64: u64 = 1;
const LENGTH: u64 = 2;
const START_GROUP: u64 = 3;
const END_GROUP: u64 = 4;
const FIXED32: u64 = 5;

/// Seven bits to a byte, the lowest first.
fn varint(value: u64) -> impl Iterator<Item = u8> {
    let rests = std::iter::successors(Some(value), |rest| (rest >> 7 != 0).then_some(rest >> 7));
    rests.map(|rest| rest as u8 & 0x7F | if rest >> 7 != 0 { 0x80 } else { 0 })
}

impl<'t> Wire<'t> {
    /// A tag, then `head` as a varint if there is one, then `pieces`.
    fn new<'a>(
        cx: &Context<'t>, number: u32, form: u64, head: Option<u64>,
        pieces: impl IntoIterator<Item = &'a [u8]>,
    ) -> Self {
        let mut bytes = Vec::with_capacity(64);
        bytes.extend(varint(u64::from(number) << 3 | form));
        let value_start = bytes.len();
        bytes.extend(head.into_iter().flat_map(varint));
        pieces.into_iter().for_each(|piece| bytes.extend_from_slice(piece));
        Wire { number, bytes: cx.slice(bytes), value_start, inner: &[] }
    }

    fn int(cx: &Context<'t>, number: u32, value: i64) -> Self {
        Wire::new(cx, number, VARINT, Some(value as u64), [])
    }

    fn text(cx: &Context<'t>, number: u32, text: impl AsRef<[u8]>) -> Self {
        Wire::new(cx, number, LENGTH, Some(text.as_ref().len() as u64), [text.as_ref()])
    }

    /// A message with `fields` in the given order.
    fn message(cx: &Context<'t>, number: u32, fields: &[Wire]) -> Self {
        let length = fields.iter().map(|field| field.bytes.len() as u64).sum();
        Wire::new(cx, number, LENGTH, Some(length), fields.iter().map(|field| field.bytes))
    }

    /// A message with those of `fields` that are there, by number.
    fn sorted(cx: &Context<'t>, number: u32, all: impl IntoIterator<Item = Option<Self>>) -> Self {
        let mut fields = Vec::from_iter(all.into_iter().flatten());
        fields.sort_by_key(|field| field.number);
        Wire::message(cx, number, &fields)
    }

    fn group(cx: &Context<'t>, number: u32, fields: &[Wire]) -> Self {
        let end = Wire::new(cx, number, END_GROUP, None, []);
        Wire::new(cx, number, START_GROUP, None, fields.iter().chain([&end]).map(|it| it.bytes))
    }

    /// The values of `elements`, under one tag.
    fn packed(cx: &Context<'t>, number: u32, elements: &[Wire]) -> Self {
        let values = Vec::from_iter(elements.iter().map(|it| &it.bytes[it.value_start..]));
        Wire::text(cx, number, values.concat())
    }

    /// Whether it sets the field that the numbers in `path` lead to.
    fn holds(&self, path: &[u32]) -> bool {
        let (number, rest) = (path[0], &path[1..]);
        self.number == number && (rest.is_empty() || self.inner.iter().any(|it| it.holds(rest)))
    }
}

impl<'t> FieldFacts<'t> {
    /// This field, set to the message of `fields`.
    fn wrap(&self, cx: &Context<'t>, fields: &[Wire<'t>]) -> Wire<'t> {
        let make = if self.word == "group" { Wire::group } else { Wire::message };
        Wire { inner: cx.slice(fields.iter().copied()), ..make(cx, self.number, fields) }
    }

    /// This field, set to `value`.
    fn encode(&self, cx: &Context<'t>, value: Atom) -> Wire<'t> {
        let fixed = |form, bytes: &[u8]| Wire::new(cx, self.number, form, None, [bytes]);
        let whole = |n: i128| Wire::int(cx, self.number, n as i64);
        match (value, self.word) {
            (Atom::Bytes(bytes), _) => Wire::text(cx, self.number, bytes),
            (Atom::Real(real), "float") => fixed(FIXED32, &(real as f32).to_le_bytes()),
            (Atom::Real(real), _) => fixed(FIXED64, &real.to_le_bytes()),
            (Atom::Int(n), "fixed32" | "sfixed32") => fixed(FIXED32, &n.to_le_bytes()[..4]),
            (Atom::Int(n), "fixed64" | "sfixed64") => fixed(FIXED64, &n.to_le_bytes()[..8]),
            (Atom::Int(n), "sint32" | "sint64") => whole((n << 1) ^ (n >> 63)),
            (Atom::Int(n), _) => whole(n),
            (Atom::Named(_, n), _) => whole(n.into()),
        }
    }
}

/// What one `key: value` of the text format gives a field.
#[derive(Clone, Debug)]
struct Filled<'t> { field: FieldFacts<'t>, wires: Vec<Wire<'t>>, place: Span }

/// The fields of a message in the text format: by number, and packed where they ask for it.
fn gather<'t>(cx: &Context<'t>, mut filled: Vec<Filled<'t>>) -> Vec<Wire<'t>> {
    filled.sort_by_key(|pair| pair.field.number);
    let mut fields = Vec::new();
    for pairs in filled.chunk_by(|one, next| one.field.number == next.field.number) {
        let elements = Vec::from_iter(pairs.iter().flat_map(|pair| pair.wires.iter().copied()));
        match pairs[0].field.is_packed && !elements.is_empty() {
            true => fields.push(Wire::packed(cx, pairs[0].field.number, &elements)),
            false => fields.extend(elements),
        }
    }
    fields
}
