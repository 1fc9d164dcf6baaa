//! Reads what SDL imports with `@link`.

use super::syntax::{Constant, Definitions, Use};

/// Whether SDL declares the directive, and links to the specification without importing that name.
pub(super) fn is_own_directive(definitions: &Definitions, specification: &str, name: &str) -> bool {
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
