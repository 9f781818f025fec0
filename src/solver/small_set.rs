//! Sets of up to 64 boxes in one word.

pub(super) type Set = u64;

pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let item = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(item)
    })
}

/// The items must be distinct.
pub(super) fn set_of(items: impl IntoIterator<Item = usize>) -> Set {
    items.into_iter().map(|item| 1 << item).sum()
}
