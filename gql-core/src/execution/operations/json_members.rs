//! Finds the members of an object or a list in JSON that we wrote, without reading their values.

/// Each member of `json`, which has no white space. Its closing bracket may be missing.
pub(super) fn members(json: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = json.get(1..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (member, after) = rest.split_at(member_length(rest));
        rest = after.strip_prefix(b",").unwrap_or_default();
        (!member.is_empty()).then_some(member)
    })
}

/// The keys and values of an object whose keys are GraphQL names, and so have no escapes.
pub(super) fn fields(object: &[u8]) -> impl Iterator<Item = (&str, &[u8])> {
    members(object).filter_map(|member| {
        let colon = member.iter().position(|byte| *byte == b':')?;
        let key = str::from_utf8(member.get(1..colon.checked_sub(1)?)?).ok()?;
        Some((key, &member[colon + 1..]))
    })
}

fn member_length(json: &[u8]) -> usize {
    let (mut depth, mut is_in_string) = (0_usize, false);
    let mut bytes = json.iter().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            _ if is_in_string => {}
            b',' | b']' | b'}' if depth == 0 => return index,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
    }
    json.len()
}
