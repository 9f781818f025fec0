//! Numbers as spreadsheets write them in one country or another.

/// `text` with a decimal point and no grouping. `None` if it can be read in two ways. A file whose cells are separated
/// by commas has decimal points.
pub(super) fn plain(text: &str, separator: u8) -> Option<String> {
    let text = text.trim();
    let marks: Vec<char> =
        text.matches(|c: char| c.is_whitespace() || ".,'’_".contains(c)).flat_map(str::chars).collect();
    let groups: Vec<&str> = text.split(marks.as_slice()).collect();
    let is_grouped = |groups: &[&str], marks: &[char]| {
        let [first, rest @ ..] = groups else { return false };
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        rest.is_empty()
            || leads && rest.iter().all(|it| it.len() == 3) && marks.iter().all(|&it| it == marks[0])
    };
    let Some((&last, earlier)) = marks.split_last() else { return Some(text.to_owned()) };
    let (whole, fraction) = groups.split_at(marks.len());
    let as_decimal = ".,".contains(last) && !earlier.contains(&last) && is_grouped(whole, earlier);
    let as_grouped = is_grouped(&groups, &marks) && groups.concat().bytes().all(|byte| byte.is_ascii_digit());
    match (as_decimal, as_grouped) {
        (true, true) if separator != b',' || fraction == ["000"] && last == '.' => None,
        (true, true) if last == ',' => Some(groups.concat()),
        (true, _) => Some(format!("{}.{}", whole.concat(), fraction[0])),
        (false, true) => Some(groups.concat()),
        (false, false) => Some(text.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_read_only_where_it_has_one_meaning() {
        for (text, separator, expected) in [
            ("1,200", b',', Some("1200")),
            ("1.250", b',', Some("1.250")),
            ("1.000", b',', None),
            ("1.200", b';', None),
            ("1,200", b'\t', None),
            ("0,125", b';', Some("0.125")),
            ("1.200.000", b';', Some("1200000")),
            ("1.200,5", b';', Some("1200.5")),
            ("52\u{202f}000", b';', Some("52000")),
            ("1,2E+06", b';', Some("1.2E+06")),
            ("1 2", b',', Some("1 2")),
        ] {
            assert_eq!(plain(text, separator).as_deref(), expected, "{text}");
        }
    }
}
