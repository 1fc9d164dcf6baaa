use super::meta::{Application, DirectiveKind, DirectiveMeta, Member, Need};
use crate::base::data::RequestData;
use crate::base::error::InputError;
use crate::base::value::{Map, Value};
use crate::model::{HookSet, InputShape};
use crate::resolver::{Call, Hooks, Outcome, Selection, Step};

/// A directive, whose fields are its arguments. Only the derive may implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a directive",
    note = "add `#[derive(Directive)]` to it"
)]
pub trait Directive: HookBlock + Sized + Send + Sync + 'static {
    /// Its name in the schema, without the `@`.
    const NAME: &'static str;

    #[doc(hidden)]
    const META: &'static DirectiveMeta;

    #[doc(hidden)]
    fn from_arguments(arguments: &Value, data: &RequestData) -> Result<Self, InputError> {
        Self::read_arguments(Self::META.arguments, arguments, data)
    }

    /// It is handed its members, because naming `META` would repeat an error about a missing hooks block.
    #[doc(hidden)]
    fn read_arguments(
        members: &[Member],
        arguments: &Value,
        data: &RequestData,
    ) -> Result<Self, InputError>;

    #[doc(hidden)]
    fn write_arguments(&self, arguments: &mut Map);
}

/// What `#[hooks]` implements.
#[diagnostic::on_unimplemented(
    message = "the directive `{Self}` has no hooks block",
    note = "add `#[hooks] impl {Self} {{}}`, and leave it empty if the directive runs no code"
)]
#[allow(missing_docs)]
pub trait HookBlock: Send + Sync + 'static {
    const SET: HookSet;
    const NEEDS: &'static [Need];
    const IS_BUILTIN: bool = false;

    fn run_before<'a>(&'a self, _: &mut Call<'a>) -> Step<'a> {
        Step::Ready(Ok(None))
    }

    fn run_after<'a>(&'a self, _: &'a mut Outcome<'_>, _: &mut Call<'a>) -> Step<'a> {
        Step::Ready(Ok(None))
    }

    fn run_input(&self, _: &mut Value, _: &mut Call<'_>) -> Result<(), InputError> {
        Ok(())
    }

    fn misuse(&self, _: InputShape) -> Option<String> {
        None
    }
}

struct Hooked<D>(D);

impl<D: Directive> Hooks for Hooked<D> {
    fn is_builtin(&self) -> bool {
        D::IS_BUILTIN
    }

    fn set(&self) -> HookSet {
        D::SET
    }

    fn before<'a>(&'a self, call: &mut Call<'a>) -> Step<'a> {
        self.0.run_before(call)
    }

    fn after<'a>(&'a self, outcome: &'a mut Outcome<'_>, call: &mut Call<'a>) -> Step<'a> {
        self.0.run_after(outcome, call)
    }

    fn input(&self, value: &mut Value, call: &mut Call<'_>) -> Result<(), InputError> {
        self.0.run_input(value, call)
    }

    fn misuse(&self, input: InputShape) -> Option<String> {
        Some(format!("`@{}`, which {}", D::NAME, self.0.misuse(input)?))
    }
}

pub(crate) fn directive_kind<D: Directive>() -> DirectiveKind {
    DirectiveKind {
        meta: D::META,
        set: D::SET,
        needs: D::NEEDS,
        instantiate: |arguments, data| Ok(Box::new(Hooked(D::from_arguments(arguments, data)?))),
    }
}

/// Erases one use of a directive.
pub fn apply<D: Directive>(directive: D) -> Application {
    let mut arguments = Map::new();
    directive.write_arguments(&mut arguments);
    Application {
        kind: directive_kind::<D>(),
        arguments,
        hooks: Box::new(Hooked(directive)),
    }
}

impl Selection<'_> {
    /// Each use of the directive `D`: those on the field's type and on the field in the schema, then the client's.
    ///
    /// A guard gets the object type and its field, so it does not see a use that only stands on an interface. It does
    /// see one that is hidden from the request, so do not send these to the client.
    pub fn directives<D: Directive>(&self) -> Vec<D> {
        let all = self.directive_arguments(D::NAME);
        all.filter_map(|arguments| D::from_arguments(&Value::Object(arguments), self.data).ok())
            .collect()
    }
}
