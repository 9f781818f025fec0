//! The keys of a design, for editors.

/// A JSON Schema (draft 7) of designs and libraries, in TOML or JSON.
pub const DESIGN_SCHEMA: &str = include_str!("schema.json");

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::spec::{Numbers, Spec};
    use super::super::{KEYS, reconfiguration, task_keys};
    use super::*;

    #[test]
    fn it_has_the_keys_that_are_read() {
        let schema: serde_json::Value = serde_json::from_str(DESIGN_SCHEMA).unwrap();
        for (table, keys) in [
            ("", KEYS.to_vec()),
            ("/properties/reconfiguration", reconfiguration::KEYS.to_vec()),
            ("/definitions/shape", Numbers::keys()),
            ("/definitions/module", Spec::keys_with(&["ops"])),
            ("/definitions/task", task_keys()),
        ] {
            let listed = schema.pointer(table).unwrap()["properties"].as_object().unwrap().keys();
            assert_eq!(BTreeSet::from_iter(listed.map(String::as_str)), BTreeSet::from_iter(keys), "{table}");
        }
    }
}
