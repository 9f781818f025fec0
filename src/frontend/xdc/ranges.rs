//! Ranges of sites, such as `SLICE_X0Y0:SLICE_X3Y49`.

use super::item::Item;
use crate::frontend::error::{Result, quoted};
use crate::frontend::source::Source;
use crate::model::{SiteKind, SiteRange, is_vendor_name};

const VERSAL_SITES: [&str; 5] = ["DSP", "DSP58", "DSP58_CPLX", "NOC_NMU512", "NOC_NSU512"];

/// Two opposite corners, or a single site.
pub(super) fn read_range(source: &Source, item: &Item, removes: bool) -> Result<SiteRange> {
    let text = item.text.trim_end_matches(',').to_ascii_uppercase();
    let (first, last) = text.split_once(':').unwrap_or((&text, &text));
    if let (Some((name, x0, y0)), Some((last_name, x1, y1))) = (site(first), site(last))
        && name == last_name
        && let Some(kind) = SiteKind::named(name).filter(|_| is_vendor_name(name))
    {
        let name = (name != kind.name()).then(|| name.to_owned());
        return Ok(SiteRange { kind, name, x: x0.min(x1)..=x0.max(x1), y: y0.min(y1)..=y0.max(y1), removes });
    }
    let span = source.span_of(item.at);
    Err(match site(first).filter(|(name, ..)| VERSAL_SITES.contains(name)) {
        Some((name, ..)) => source.error(span, format!("{name} is a Versal site, and Versal is not supported")),
        None => source.error(span, format!("{} is not a range of reconfigurable sites", quoted(&item.text))).with_help(
            "a range reads `SLICE_X0Y0:SLICE_X3Y49`, or the same with DSP48, DSP48E2, RAMB18, RAMB36, URAM288, LAGUNA, \
             CLOCKREGION or a hard block's sites",
        ),
    })
}

fn site(text: &str) -> Option<(&str, i64, i64)> {
    let (name, place) = text.rsplit_once("_X")?;
    let (x, y) = place.split_once('Y')?;
    Some((name, x.parse::<u32>().ok()?.into(), y.parse::<u32>().ok()?.into()))
}
