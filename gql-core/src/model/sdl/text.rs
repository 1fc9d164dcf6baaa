//! Strings and descriptions.

use crate::base::value::Value;

/// Quotes the text as JSON does, because every JSON string is also a GraphQL string.
pub(super) fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// Prints a description on lines of its own. It uses a block string where that reads better and loses nothing.
pub(super) fn description(text: &str, indent: &str) -> String {
    if !text.contains(['\n', '"', '\\']) || !survives_as_block(text) {
        return format!("{indent}{}\n", quoted(text));
    }
    let mut block = format!("{indent}\"\"\"\n");
    for line in text.replace("\"\"\"", "\\\"\"\"").split('\n') {
        block.extend([if line.is_empty() { "" } else { indent }, line, "\n"]);
    }
    block + indent + "\"\"\"\n"
}

/// A block string drops its outer blank lines and its common indentation, and has no escapes.
fn survives_as_block(text: &str) -> bool {
    let is_filled = |line: &str| !line.trim_matches([' ', '\t']).is_empty();
    let lines = || text.split('\n');
    lines().next().is_some_and(is_filled)
        && lines().next_back().is_some_and(is_filled)
        && lines().any(|line| is_filled(line) && !line.starts_with([' ', '\t']))
        && !text.contains(|it: char| it.is_control() && !matches!(it, '\n' | '\t'))
}

#[cfg(test)]
mod tests {
    use crate::language::printer::reprint;

    #[test]
    fn every_short_description_reads_back_unchanged() {
        const PIECES: [&str; 7] = ["a", " ", "\n", "\"", "\"\"\"", "\\", "\r"];
        for number in 0..PIECES.len().pow(5) {
            let piece = |place| PIECES[number / PIECES.len().pow(place) % PIECES.len()];
            let text: String = (0..5).map(piece).collect();
            let printed = reprint(&format!("{{a(v:{})}}", super::description(&text, "  ")));
            assert_eq!(
                printed.unwrap(),
                format!("query{{a(v:{})}}", super::quoted(&text))
            );
        }
    }
}
