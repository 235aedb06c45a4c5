//! Which modules there are, and what each is made of.

/// One module of Eli's library.
pub(super) struct Module {
    pub(super) path: &'static str,
    pub(super) parts: &'static [Part],
    /// The modules of which one must be listed too, with the same instance.
    pub(super) needs: &'static [&'static str],
}

/// A text of a module. In it `{NAME}` stands for the `+instance` and `{KEY}` for the `+referto`
/// parameter. A text that two modules have in common is read once.
#[derive(Clone, Copy)]
pub(super) enum Part {
    /// A file in one of Eli's notations, by its extension. `macros` holds macros for the user's LIDO.
    File(&'static str, &'static str),
    /// Items for the generated module.
    Rust(&'static str),
    /// The same, with `{ELEMENT}` for the Rust type of which this is the name.
    RustOver(&'static str, &'static str),
    /// Macros that make a file of this extension from the user's file that `+referto` names.
    Described(&'static str, &'static str),
}

/// The part that is in the file `path`.
macro_rules! part {
    ($extension:literal, $path:literal) => {
        Part::File($extension, include_str!(concat!($path, ".", $extension)))
    };
}

const fn module(path: &'static str, parts: &'static [Part], needs: &'static [&str]) -> Module {
    Module { path, parts, needs }
}

pub(super) const OIL: &str = "$/oil/oil.specs";
const ALGOL: &str = "$/Name/AlgScope.gnrc";
const C: &str = "$/Name/CScope.gnrc";
const BOTTOM_UP: &str = "$/Name/BuScope.gnrc";
const ANY_SCOPES: &[&str] = &[ALGOL, C, BOTTOM_UP];
const EXPORTS: &str = "$/Name/ScopeProp.gnrc";
const C_EXPORTS: &str = "$/Name/CScopeProp.gnrc";
const BOTTOM_UP_EXPORTS: &str = "$/Name/BuScopeProp.gnrc";
pub(super) const TYPING: &str = "$/Type/Typing.gnrc";

const SCOPES: Part = part!("lido", "name/scopes");
const ROOT_ENV: Part = part!("c", "name/scopes");
const NESTED: Part = part!("lido", "name/nested_scopes");
const SEQUENCE: Part = part!("lido", "name/sequence");
const QUALIFIED: Part = part!("lido", "name/qualified");
const SCOPE_PROPERTY: Part = Part::File("pdl", "{NAME}Scope: Environment;");
const INHERITANCE: Part = part!("lido", "name/inheritance");
const NAMES: Part = Part::Rust(include_str!("other/names.rs.in"));
const POSITIONS: Part = Part::Rust(include_str!("other/positions.rs.in"));
const LIST: Part = Part::RustOver("{NAME}", include_str!("adt/list.rs.in"));
const LEAVES: &[Part] = &[part!("ptg", "other/common"), part!("lido", "other/leaves")];
const WITH_OIL: Part = Part::File("specs", OIL);

/// A module with no parts needs none: its functions are always there.
#[rustfmt::skip]
pub(super) const MODULES: &[Module] = &[
    module(ALGOL, &[SCOPES, ROOT_ENV, NESTED, part!("lido", "name/algol_scopes")], &[]),
    module(C, &[SCOPES, ROOT_ENV, NESTED, part!("lido", "name/c_scopes")], &[]),
    module(BOTTOM_UP, &[SCOPES, ROOT_ENV, part!("lido", "name/bottom_up_scopes")], &[]),
    module("$/Name/AlgRangeSeq.gnrc", &[SEQUENCE, part!("lido", "name/algol_sequence")], &[ALGOL]),
    module("$/Name/CRangeSeq.gnrc", &[SEQUENCE], &[C]),
    module("$/Name/BuRangeSeq.gnrc", &[part!("lido", "name/bottom_up_sequence")], &[BOTTOM_UP]),
    module(EXPORTS, &[QUALIFIED, SCOPE_PROPERTY, part!("lido", "name/scope_properties")], ANY_SCOPES),
    module(C_EXPORTS, &[QUALIFIED, SCOPE_PROPERTY, part!("lido", "name/c_scope_properties")], &[C]),
    module(BOTTOM_UP_EXPORTS, &[SCOPE_PROPERTY, part!("lido", "name/bottom_up_scope_properties")], &[BOTTOM_UP]),
    module("$/Name/AlgInh.gnrc", &[INHERITANCE, part!("lido", "name/algol_inheritance")], &[EXPORTS]),
    module("$/Name/CInh.gnrc", &[INHERITANCE, part!("lido", "name/c_inheritance")], &[C_EXPORTS]),
    module("$/Name/BuInh.gnrc", &[INHERITANCE, part!("lido", "name/bottom_up_inheritance")], &[BOTTOM_UP_EXPORTS]),
    module("$/Name/PreDefine.gnrc", &[NAMES], ANY_SCOPES),
    module("$/Name/PreDefId.gnrc", &[
        NAMES,
        Part::Described("pdl", include_str!("name/predefined.pdl")),
        Part::Described("c", include_str!("name/predefined.c")),
    ], ANY_SCOPES),
    module("$/Name/ShowBinding.gnrc", &[
        part!("lido", "name/show_in_order"),
        part!("lido", "name/show_bindings"),
        Part::File("pdl", "{NAME}Line: int [SetOnce];"),
    ], ANY_SCOPES),
    module("$/Name/envmod.specs", &[], &[]),

    module(OIL, &[
        Part::Rust(include_str!("types/oil.rs.in")),
        part!("h", "types/oil"),
        Part::File("pdl", "IsType: int; OilType: tOilType [Has]; OilOp: tOilOp [Has]; OilClass: tOilClass;"),
    ], &[]),
    module(TYPING, &[
        Part::File("specs", "$/Adt/List.gnrc +instance=DefTableKey :inst"),
        Part::Rust(include_str!("types/typing.rs.in")),
        part!("pdl", "types/typing"),
        part!("h", "types/typing"),
        part!("macros", "types/typing"),
        part!("lido", "types/typing"),
    ], &[]),
    module("$/Type/Expression.gnrc", &[
        WITH_OIL,
        Part::File("specs", "$/Adt/List.gnrc +instance=DefTableKey :inst"),
        Part::Rust(include_str!("types/expression.rs.in")),
        Part::File("pdl", "NoOprName; VarArgType -> IsType = {1};"),
        part!("macros", "types/expression"),
        part!("lido", "types/expression"),
    ], &[TYPING]),
    module("$/Type/StructEquiv.fw", &[part!("h", "types/equivalence")], &[TYPING]),
    module("$/Type/TypeDep.gnrc", &[part!("lido", "types/dependence")], &[EXPORTS, C_EXPORTS]),
    module("$/Type/PreDefOp.gnrc", &[
        Part::Described("lido", "#define PreDefOpr(indication, name, signature)\n#define PreDefCvt(name, signature)\n\
            #define PreDefInd(token, symbol, indication) RULE: symbol ::= token COMPUTE symbol.Indic = indication; END;"),
        Part::Described("pdl", "#define PreDefOpr(indication, name, signature)\n#define PreDefCvt(name, signature)\n\
            #define PreDefInd(token, symbol, indication) indication;"),
        Part::Described("oil", "#define PreDefInd(token, symbol, indication)\n\
            #define PreDefOpr(indication, name, signature) OPER name signature; INDICATION indication: name;\n\
            #define PreDefCvt(name, signature) COERCION name signature;"),
    ], &["$/Type/Expression.gnrc"]),
    module("$/Type/Operator.gnrc", &[
        WITH_OIL,
        part!("lido", "types/operator"),
        Part::Described("con", "#define TgtOpr(source, target, signature, properties)\n\
            #define SrcOpr(token, concrete, symbol, source) concrete: token."),
        Part::Described("sym", "#define TgtOpr(source, target, signature, properties)\n\
            #define SrcOpr(token, concrete, symbol, source) symbol ::= concrete."),
        Part::Described("lido", "#define TgtOpr(source, target, signature, properties)\n\
            #define SrcOpr(token, concrete, symbol, source) RULE: symbol ::= token COMPUTE symbol.OprSym = source; END;"),
        Part::Described("oil", "#define SrcOpr(token, concrete, symbol, source)\n\
            #define TgtOpr(source, target, signature, properties) OPER target signature; INDICATION source: target;"),
        Part::Described("pdl", "#define comma ,\n#define SrcOpr(token, concrete, symbol, source) source;\n\
            #define TgtOpr(source, target, signature, properties) target -> properties;"),
    ], &[]),

    module("$/Prop/Unique.gnrc", &[part!("lido", "other/unique"), Part::File("pdl", "{NAME}Unique: int;")], &[]),
    module("$/Prop/OccCnt.gnrc", &[part!("lido", "other/count"), Part::File("pdl", "{NAME}Cnt: int [VReset];")], &[]),
    module("$/Prop/FirstOcc.gnrc", &[part!("lido", "other/first"), Part::File("pdl", "{NAME}FirstOcc: int [SetGet];")], &[]),
    module("$/Prop/PropLib.fw", &[POSITIONS], &[]),
    module("$/Prop/PropLib.gnrc", &[POSITIONS], &[]),

    module("$/Adt/List.gnrc", &[LIST], &[]),
    module("$/Adt/PtrList.gnrc", &[LIST], &[]),
    module("$/Adt/LidoList.gnrc", &[LIST, part!("lido", "adt/lists")], &[]),
    module("$/Adt/Stack.gnrc", &[Part::RustOver("{KEY}", include_str!("adt/stack.rs.in")), part!("h", "adt/stack")], &[]),
    module("$/Adt/csm.specs", &[], &[]),

    module("$/Output/PtgCommon.fw", &[part!("ptg", "other/common")], &[]),
    module("$/Output/LeafPtg.fw", LEAVES, &[]),
    module("$/Output/LeafPtg.gnrc", LEAVES, &[]),
    module("$/Scan/idn.specs", &[], &[]),
    module("$/Tech/MakeName.gnrc", &[NAMES], &[]),
    module("$/Tech/Strings.specs", &[], &[]),
];
