//! Subset sums, as a row of bits, and other arithmetic on sizes.

use super::problem::Length;

/// The totals up to a limit that some of the added sizes make.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sums {
    words: Vec<u64>,
}

impl Sums {
    /// Up to this limit, a row is cheap enough to compute at every node of a search.
    pub const CHEAP: Length = 1 << 10;

    pub fn of(sizes: impl IntoIterator<Item = Length>, limit: Length) -> Self {
        let mut sums = Self::default();
        sums.refill(sizes, limit);
        sums
    }

    /// Like [`Self::of`], without allocating.
    #[inline]
    pub fn refill(&mut self, sizes: impl IntoIterator<Item = Length>, limit: Length) {
        self.words.clear();
        let sizes = sizes.into_iter().filter(|&size| size <= limit);
        if limit < 128 {
            let row = sizes.fold(1u128, |row, size| row | row << size);
            self.words.extend([row as u64, (row >> 64) as u64]);
            return;
        }
        self.words.resize(limit as usize / 64 + 1, 0);
        self.words[0] = 1;
        sizes.for_each(|size| self.add(size));
    }

    /// Sums that begin at one of `origins`, and not at 0.
    pub fn from_origins(origins: impl IntoIterator<Item = Length>, limit: Length) -> Self {
        let mut words = vec![0; limit as usize / 64 + 1];
        for origin in origins.into_iter().filter(|&origin| origin <= limit) {
            words[origin as usize / 64] |= 1 << (origin % 64);
        }
        Self { words }
    }

    /// Adds one more size, which is within the limit.
    #[inline]
    pub fn add(&mut self, size: Length) {
        let (skip, shift) = (size as usize / 64, size % 64);
        for word in (skip + 1..self.words.len()).rev() {
            let pair = u128::from(self.words[word - skip]) << 64 | u128::from(self.words[word - skip - 1]);
            self.words[word] |= (pair << shift >> 64) as u64;
        }
        self.words[skip] |= self.words[0] << shift;
    }

    /// `total` is within the limit.
    #[inline]
    pub fn contains(&self, total: Length) -> bool {
        self.words[total as usize / 64] >> (total % 64) & 1 == 1
    }

    /// The greatest sum that is at most `room`, which is within the limit.
    #[inline]
    pub fn fullest(&self, room: Length) -> Length {
        let mut word = room as usize / 64;
        let mut bits = self.words[word] & u64::MAX >> (63 - room % 64);
        while bits == 0 {
            word -= 1;
            bits = self.words[word];
        }
        word as Length * 64 + Length::from(bits.ilog2())
    }
}

/// The greatest common divisor; 1 if all values are 0.
pub(super) fn common_divisor(values: impl IntoIterator<Item = Length>) -> Length {
    values.into_iter().fold(0, num_integer::gcd).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_those_of_all_subsets() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let limit = rng.i64(0..400);
            let sizes: Vec<Length> = (0..6).map(|_| rng.i64(1..200)).collect();
            let total =
                |subset: usize| (0..6).filter(|bit| subset >> bit & 1 == 1).map(|bit| sizes[bit]).sum();
            let totals: Vec<Length> = (0..64).map(total).collect();
            let sums = Sums::of(sizes.iter().copied(), limit);
            for room in 0..=limit {
                assert_eq!(sums.contains(room), totals.contains(&room));
                assert_eq!(Some(&sums.fullest(room)), totals.iter().filter(|&&sum| sum <= room).max());
            }
        }
    }
}
