//! Bytes as people save them to text with `\n` line ends.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{InputError, Result};

/// The first bytes of files that get passed by mistake.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"\0\0\xfe\xff", "UTF-32 text"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"PK\x03\x04", "a ZIP archive or an office document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document"),
];

pub(super) struct Decoded {
    pub text: String,
    /// The code page, if the file does not say which it uses.
    pub guessed: Option<&'static str>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(InputError::new(format!("the file is {kind}")).with_help("save it as plain UTF-8 text"));
    }
    let known = marked_encoding(bytes).or_else(|| unmarked_encoding(bytes));
    let encoding = known.unwrap_or(WINDOWS_1252);
    let (text, damaged) = encoding.decode_with_bom_removal(bytes);
    let text = normalise(&text);
    if text.contains('\0') {
        return Err(InputError::new("the file is not text: it holds NUL bytes"));
    }
    if damaged {
        let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let error =
            InputError::new(format!("this line is not valid {}", encoding.name())).at(&text, at..at + 1);
        return Err(error.with_help("the file is damaged or in another encoding; save all of it as UTF-8"));
    }
    Ok(Decoded { text, guessed: known.is_none().then_some("Windows-1252") })
}

/// Drops byte-order marks and the end-of-file mark of DOS, and makes every line end `\n`.
pub(super) fn normalise(text: &str) -> String {
    let mut text = Cow::from(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'));
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    text.into_owned()
}

fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding)
}

fn unmarked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    // All our formats begin with an ASCII character, which in UTF-16 has one zero byte.
    match bytes {
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ if str::from_utf8(bytes).is_ok() => Some(UTF_8),
        // Reading a file that is partly UTF-8 in a code page would garble that part.
        _ => xml_code_page(bytes).or(bytes.utf8_chunks().any(|c| !c.valid().is_ascii()).then_some(UTF_8)),
    }
}

/// The code page that an XML declaration names. Editors often leave a stale "UTF-8" there.
fn xml_code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|&found| found != UTF_8 && found.is_ascii_compatible())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a = \"größe €\"\nb = 1\n";

    fn refusal(bytes: &[u8]) -> InputError {
        decode(bytes).err().expect("a refusal")
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for saved in [TEXT.to_owned(), TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r")] {
            for text in [format!("\u{feff}{saved}"), saved] {
                let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
                for bytes in [little, big, text.into_bytes()] {
                    let decoded = decode(&bytes).unwrap();
                    assert_eq!((decoded.text.as_str(), decoded.guessed), (TEXT, None));
                }
            }
        }
    }

    #[test]
    fn a_code_page_is_guessed_only_if_none_is_declared() {
        let decoded = decode(&WINDOWS_1252.encode(TEXT).0).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.guessed), (TEXT, Some("Windows-1252")));
        let decoded = decode(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xb3").unwrap();
        assert!(decoded.text.ends_with('ł') && decoded.guessed.is_none());
    }

    #[test]
    fn damaged_and_binary_files_are_refused() {
        assert_eq!(refusal(b"gr\xc3\xb6\ngr\xf6").line(), Some(2));
        assert!(refusal(b"\xff\xfea\0b").message().contains("UTF-16"));
        assert!(refusal(b"\x7fELF\0\0").message().contains("not text"));
        assert!(refusal(b"\x1f\x8b\x08").message().contains("gzip"));
    }
}
