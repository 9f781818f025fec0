//! The size of a bitstream file.

use std::io::Read;

use super::error::{Result, quoted};
use super::provenance::Provenance;
use super::source::open;
use super::table::Value;
use crate::model::limits;

/// The sync word: as Vivado writes it, with its bytes swapped for a little-endian bus, and with their bits reversed
/// for the ICAP.
const SYNC_WORDS: [[u8; 4]; 4] =
    [[0xAA, 0x99, 0x55, 0x66], [0x66, 0x55, 0x99, 0xAA], [0x55, 0x99, 0xAA, 0x66], [0x66, 0xAA, 0x99, 0x55]];
/// A boot header and the padding before the sync word are shorter than this.
const HEAD_BYTES: u64 = 1 << 16;

/// That of the whole file, with any header.
pub(super) fn size(path: Value, provenance: &mut Provenance) -> Result<u64> {
    let (resolved, name) = (path.path()?, quoted(path.string()?));
    let file = open(&resolved).map_err(|error| path.error(error.message()))?;
    let mut head = Vec::new();
    let metadata = (&file).take(HEAD_BYTES).read_to_end(&mut head).and_then(|_| file.metadata());
    let bytes = metadata.map_err(|cause| path.error(format!("cannot read {name}: {cause}")))?.len();
    if bytes == 0 || !head.windows(4).any(|word| SYNC_WORDS.iter().any(|sync| sync == word)) {
        return Err(path.error(format!("{name} is no bitstream file: it has no sync word")));
    }
    path.place().check_limit(bytes, limits::BITSTREAM_BYTES, "bytes in a bitstream")?;
    provenance.files.insert(resolved);
    Ok(bytes)
}
