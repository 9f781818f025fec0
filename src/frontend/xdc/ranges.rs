//! Ranges of sites, such as `SLICE_X0Y0:SLICE_X3Y49`.

use super::item::Item;
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::{SiteKind, SiteRange};

/// Sites that give away another family, with its name.
const OTHER_FAMILIES: [(&str, &[&str]); 2] = [
    (
        "an UltraScale or UltraScale+",
        &["DSP48E2", "URAM288", "LAGUNA", "BITSLICE_RX_TX", "BUFG_GT", "BUFCE_LEAF"],
    ),
    ("a Versal", &["DSP", "DSP58", "DSP58_CPLX", "NOC_NMU512", "NOC_NSU512"]),
];

/// Two opposite corners, or a single site.
pub(super) fn read_range(source: &Source, item: &Item, removes: bool) -> Result<SiteRange> {
    let text = item.text.trim_end_matches(',').to_ascii_uppercase();
    let (first, last) = text.split_once(':').unwrap_or((&text, &text));
    if let (Some((kind, x0, y0)), Some((last_kind, x1, y1))) = (site(first), site(last))
        && kind == last_kind
    {
        return Ok(SiteRange { kind, x: x0.min(x1)..=x0.max(x1), y: y0.min(y1)..=y0.max(y1), removes });
    }
    let (span, kind) = (source.span_of(item.at), first.rsplit_once("_X").map_or(first, |(kind, _)| kind));
    Err(match OTHER_FAMILIES.iter().find(|(_, kinds)| kinds.contains(&kind)) {
        Some((family, _)) => source.error(span, format!("{kind} is {family} site, and only the 7 series is supported")),
        None => source.error(span, format!("{} is not a range of reconfigurable sites", quoted(&item.text))).with_help(
            "a range reads `SLICE_X0Y0:SLICE_X3Y49`, or the same with DSP48, RAMB18, RAMB36 or CLOCKREGION",
        ),
    })
}

fn site(text: &str) -> Option<(SiteKind, i64, i64)> {
    let (kind, place) = text.split_once("_X")?;
    let (x, y) = place.split_once('Y')?;
    let kind = SiteKind::ALL.into_iter().find(|known| known.name() == kind)?;
    Some((kind, x.parse::<u32>().ok()?.into(), y.parse::<u32>().ok()?.into()))
}
