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

/// What follows a tag. Each form has the number of its place, from 0.
enum Form { Varint, Fixed64, Length, StartGroup, EndGroup, Fixed32 }

/// Seven bits to a byte, the lowest first.
fn varint(value: u64) -> impl ExactSizeIterator<Item = u8> {
    let last = (value | 1).ilog2() / 7;
    (0..last + 1).map(move |at| (value >> (7 * at)) as u8 & 0x7F | u8::from(at < last) << 7)
}

impl<'t> Wire<'t> {
    /// A tag, then `head` as a varint if there is one, then `pieces`.
    fn new<'a>(
        cx: &Context<'t>, number: u32, form: Form, head: Option<u64>,
        pieces: impl IntoIterator<Item = &'a [u8]> + Clone,
    ) -> Self {
        let tag = varint(u64::from(number) << 3 | form as u64);
        let value_start = tag.len();
        let mut end = value_start + head.map_or(0, |head| varint(head).len());
        let length = end + pieces.clone().into_iter().map(<[u8]>::len).sum::<usize>();
        let bytes = cx.bump().alloc_slice_fill_copy(length, 0);
        let front = tag.chain(head.into_iter().flat_map(varint));
        front.enumerate().for_each(|(index, byte)| bytes[index] = byte);
        for piece in pieces {
            bytes[end..][..piece.len()].copy_from_slice(piece);
            end += piece.len();
        }
        Wire { number, bytes, value_start, inner: &[] }
    }

    fn int(cx: &Context<'t>, number: u32, value: i64) -> Self {
        Wire::new(cx, number, Form::Varint, Some(value as u64), [])
    }

    fn text(cx: &Context<'t>, number: u32, text: impl AsRef<[u8]>) -> Self {
        Wire::new(cx, number, Form::Length, Some(text.as_ref().len() as u64), [text.as_ref()])
    }

    /// A message with `fields` in the given order.
    fn message(cx: &Context<'t>, number: u32, fields: &[Wire]) -> Self {
        let length = fields.iter().map(|field| field.bytes.len() as u64).sum();
        Wire::new(cx, number, Form::Length, Some(length), fields.iter().map(|field| field.bytes))
    }

    /// A message with those of `fields` that are there, by number.
    fn sorted(cx: &Context<'t>, number: u32, all: impl IntoIterator<Item = Option<Self>>) -> Self {
        let mut fields = Vec::with_capacity(16);
        fields.extend(all.into_iter().flatten());
        fields.sort_by_key(|field| field.number);
        Wire::message(cx, number, &fields)
    }

    fn group(cx: &Context<'t>, number: u32, fields: &[Wire]) -> Self {
        let end = Wire::new(cx, number, Form::EndGroup, None, []);
        let pieces = fields.iter().chain([&end]).map(|it| it.bytes);
        Wire::new(cx, number, Form::StartGroup, None, pieces)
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
            (Atom::Real(real), "float") => fixed(Form::Fixed32, &(real as f32).to_le_bytes()),
            (Atom::Real(real), _) => fixed(Form::Fixed64, &real.to_le_bytes()),
            (Atom::Int(n), "fixed32" | "sfixed32") => fixed(Form::Fixed32, &n.to_le_bytes()[..4]),
            (Atom::Int(n), "fixed64" | "sfixed64") => fixed(Form::Fixed64, &n.to_le_bytes()[..8]),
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
