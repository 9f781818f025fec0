//! The words that a DOT label shows.

use super::lexer::{Kind, Token};

const ENTITIES: [(&str, &str); 5] =
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&nbsp;", " "), ("&amp;", "&")];

/// Without markup, and on one line. Empty for `\N`, the default that shows the node's name.
pub(super) fn plain_text(label: &Token) -> String {
    let text = match label.kind {
        Kind::Html => without_tags(&label.text),
        _ if label.text == "\\N" => String::new(),
        _ => ["\\n", "\\l", "\\r"].iter().fold(label.text.to_string(), |text, end| text.replace(end, " ")),
    };
    let text = ENTITIES.iter().fold(text, |text, (entity, character)| text.replace(entity, character));
    text.split_whitespace().flat_map(|word| [" ", word]).skip(1).collect()
}

fn without_tags(html: &str) -> String {
    let mut text = String::new();
    for piece in html.split('<') {
        let (tag, words) = piece.split_once('>').unwrap_or(("", piece));
        if tag.get(..2).is_some_and(|name| name.eq_ignore_ascii_case("br") || name.eq_ignore_ascii_case("td"))
        {
            text.push(' ');
        }
        text += words;
    }
    text
}
