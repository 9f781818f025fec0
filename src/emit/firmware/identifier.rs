//! Names to identifiers that C and Verilog both accept.

use rustc_hash::{FxHashMap, FxHashSet};

/// Leaves room for a prefix within the 1,024 characters that Verilog tools must take.
const LONGEST: usize = 200;

/// Upper-case letters, digits and single inner underscores. It may begin with a digit or be a keyword, so it
/// needs a prefix.
pub fn stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("_").chars().take(LONGEST).collect();
    if stem.is_empty() { "X".to_owned() } else { stem.trim_end_matches('_').to_ascii_uppercase() }
}

/// The upper-case beginning of every identifier of a design.
pub fn prefix(design: &str) -> String {
    let stem = stem(design);
    if stem.starts_with(|c: char| c.is_ascii_digit()) { format!("DESIGN_{stem}") } else { stem }
}

/// A distinct identifier for each name, after `prefix`.
pub fn distinct<'a>(prefix: &str, names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    distinct_stems(names).iter().map(|stem| format!("{prefix}_{stem}")).collect()
}

/// Where stems collide, a name that is an identifier already keeps it, and the others are numbered from 2, past
/// the stems of all other names.
pub fn distinct_stems<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let names: Vec<&str> = names.into_iter().collect();
    let mut stems: Vec<String> = names.iter().map(|name| stem(name)).collect();
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&index| !stems[index].eq_ignore_ascii_case(names[index]));

    let mut taken = FxHashSet::default();
    order.retain(|&index| !taken.insert(stems[index].clone()));
    let mut last_number: FxHashMap<String, usize> = FxHashMap::default();
    for index in order {
        let stem = stems[index].clone();
        let number = last_number.entry(stem.clone()).or_insert(1);
        while !taken.insert(stems[index].clone()) {
            *number += 1;
            stems[index] = format!("{stem}_{number}");
        }
    }
    stems
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colliding_names_are_numbered() {
        let identifiers = distinct("T", ["a b", "a_b", "A_B", "a_b_2", "größe", "*/", "", "1"]);
        assert_eq!(identifiers, ["T_A_B_4", "T_A_B", "T_A_B_3", "T_A_B_2", "T_GR_E", "T_X", "T_X_2", "T_1"]);
    }

    #[test]
    fn a_prefix_begins_with_a_letter() {
        assert_eq!(["h.261 codec", "3d", "_"].map(prefix), ["H_261_CODEC", "DESIGN_3D", "X"]);
    }
}
