//! Reads what SDL imports with `@link`.

use super::syntax::{Constant, Definitions, Use};
use crate::types::meta::DirectiveKind;

/// The directives that the services of one graph can use without defining them.
pub(super) struct SharedDirectives {
    /// The start of the URL from which SDL can import them.
    pub specification: &'static str,
    pub kinds: Vec<DirectiveKind>,
}

impl SharedDirectives {
    /// Leaves out those whose name the SDL has taken for a directive of its own.
    pub fn give_way_to(&mut self, definitions: &Definitions) {
        (self.kinds).retain(|it| !is_own_directive(definitions, self.specification, it.meta.name));
    }
}

/// Whether SDL declares the directive, and links to the specification without importing that name.
fn is_own_directive(definitions: &Definitions, specification: &str, name: &str) -> bool {
    let mut declared = definitions.directives.iter();
    if name == "link" || !declared.any(|it| !it.is_extension && it.head.name.text == name) {
        return false;
    }
    let mut uses = definitions.schemas.iter().flat_map(|it| &it.head.uses);
    let link = uses.find(|it| {
        it.name.text == "link" && texts(it, "url").any(|url| url.starts_with(specification))
    });
    link.is_some_and(|link| !texts(link, "import").any(|it| it.strip_prefix('@') == Some(name)))
}

/// The strings of an argument, which is one value or a list.
fn texts<'u>(of: &'u Use, argument: &str) -> impl Iterator<Item = &'u str> {
    let values = match of.arguments.iter().find(|(name, _)| name == argument) {
        Some((_, Constant::List(items))) => items.as_slice(),
        Some((_, one)) => std::slice::from_ref(one),
        None => &[],
    };
    values.iter().filter_map(|value| match value {
        Constant::String(text) | Constant::StringOrEnum(text) => Some(text.as_str()),
        _ => None,
    })
}
