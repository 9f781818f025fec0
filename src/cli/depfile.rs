//! The rule that tells make or ninja which files the outputs were made from.

use std::path::Path;

use super::exit::Result;

/// Each input also gets an empty rule, so that make does not stop when one is no longer there.
pub fn render(outputs: &[&Path], inputs: &[&Path]) -> Result<String> {
    let names = |paths: &[&Path]| paths.iter().map(|path| escape(path)).collect::<Result<Vec<_>>>();
    let (outputs, inputs) = (names(outputs)?, names(inputs)?);
    let prerequisites: String = inputs.iter().map(|input| format!(" \\\n  {input}")).collect();
    let empty_rules: String = inputs.iter().map(|input| format!("\n{input}:\n")).collect();
    Ok(format!("{}:{prerequisites}\n{empty_rules}", outputs.join(" ")))
}

fn escape(path: &Path) -> Result<String> {
    let name = path.to_str().filter(|name| !name.contains(['\n', '\r', '\t', ';', '|']));
    let name = name.ok_or_else(|| format!("a depfile cannot name {path:?}"))?;
    let mut escaped = String::new();
    for (at, character) in name.char_indices() {
        let is_drive = cfg!(windows) && at == 1;
        match character {
            ' ' => {
                // Backslashes stand for themselves, except before a space.
                let backslashes = at - name[..at].trim_end_matches('\\').len();
                escaped += &"\\".repeat(backslashes + 1);
            }
            '#' => escaped.push('\\'),
            ':' if !is_drive => escaped.push('\\'),
            '$' => escaped.push('$'),
            _ => {}
        }
        escaped.push(character);
    }
    Ok(escaped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_make_would_read_as_syntax_is_escaped() {
        let rule = render(&[Path::new("a b.h"), Path::new("c.v")], &[Path::new("$x#1:y.toml")]).unwrap();
        assert_eq!(rule, "a\\ b.h c.v: \\\n  $$x\\#1\\:y.toml\n\n$$x\\#1\\:y.toml:\n");
        assert!(render(&[Path::new("two\nlines")], &[]).is_err());
    }
}
