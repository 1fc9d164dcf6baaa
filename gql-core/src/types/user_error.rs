//! The interface that every error with `#[gql(data)]` implements.

use super::Output;
use super::meta::{Annotation, Body, InterfaceField, InterfaceMeta, Member, TypeMeta, TypeUse};
use crate::model::Identity;

const NAME: &str = "message";
const ANNOTATIONS: &[Annotation] = &[Annotation::Description("What went wrong, in words.")];

static IDENTITY: Identity = Identity { is_generic: false };

pub static USER_ERROR: TypeMeta = TypeMeta {
    identity: &IDENTITY,
    rust_name: || "#[gql(data)]",
    name: "UserError",
    parameters: &[],
    annotations: &[Annotation::Description(
        "An expected failure, which is sent as data.",
    )],
    body: Body::Interface(InterfaceMeta {
        fields: &[InterfaceField {
            name: NAME,
            ty: Some(str::OUTPUT_TYPE),
            arguments: None,
            annotations: ANNOTATIONS,
        }],
        variants: &[],
        methods: &[],
        implements: &[],
    }),
};

/// What each such error implements.
pub const USER_ERROR_TYPE: TypeUse = TypeUse::named(|| &USER_ERROR);

/// The first field of each implementation.
pub const MESSAGE_FIELD: Member = Member::Field(NAME, str::OUTPUT_TYPE, ANNOTATIONS);
