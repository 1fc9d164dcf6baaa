//! Finds the valid name that is nearest to a misspelt one.

/// Longer names get no suggestion and are never one, which bounds each comparison.
const LONGEST: usize = 64;

pub(crate) fn nearest<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    if name.len() > LONGEST {
        return None;
    }
    let most = (name.len() / 3).clamp(1, 4);
    known
        .filter(|known| known.len() <= LONGEST && known.len().abs_diff(name.len()) <= most)
        .filter_map(|known| Some((distance(name.as_bytes(), known.as_bytes(), most)?, known)))
        .min()
        .map(|(_, known)| known)
}

/// Counts the insertions, removals, changes and swaps between two names, ignoring case. It gives up past `most`.
fn distance(a: &[u8], b: &[u8], most: usize) -> Option<usize> {
    let same = |i: usize, j: usize| a[i - 1].eq_ignore_ascii_case(&b[j - 1]);
    let mut two_above = [0_u8; LONGEST + 1];
    let mut above: [u8; LONGEST + 1] = std::array::from_fn(|j| j as u8);
    for i in 1..=a.len() {
        let mut row = [i as u8; LONGEST + 1];
        for j in 1..=b.len() {
            let change = above[j - 1] + u8::from(!same(i, j));
            row[j] = change.min(above[j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j) {
                row[j] = row[j].min(two_above[j - 2] + 1);
            }
        }
        if row[..=b.len()].iter().all(|n| usize::from(*n) > most) {
            return None;
        }
        (two_above, above) = (above, row);
    }
    Some(usize::from(above[b.len()])).filter(|distance| *distance <= most)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn finds_only_names_that_are_close() {
        let near = |name| nearest(name, ["name", "named", "color", "RED"].into_iter());
        assert_eq!(near("nmae"), Some("name"));
        assert_eq!(near("colour"), Some("color"));
        assert_eq!(near("red"), Some("RED"));
        assert_eq!(near("weight"), None);
    }
}
