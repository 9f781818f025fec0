//! Sets of tasks in one or two machine words. They iterate in ascending order.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

use super::TaskIdx;

macro_rules! operator {
    ($Set:ident, $Op:ident $op:ident, $Assign:ident $assign:ident, |$a:ident, $b:ident| $bits:expr) => {
        impl $Op for $Set {
            type Output = Self;

            fn $op(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($bits)
            }
        }

        impl $Assign for $Set {
            fn $assign(&mut self, other: Self) {
                *self = self.$op(other);
            }
        }
    };
}

macro_rules! task_set {
    ($Set:ident, $Bits:ty) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $Set($Bits);

        #[allow(dead_code, reason = "both widths get the same methods")]
        impl $Set {
            pub const CAPACITY: usize = <$Bits>::BITS as usize;
            pub const EMPTY: Self = Self(0);

            pub fn of(task: TaskIdx) -> Self {
                Self(1 << task.0)
            }

            /// The first `count` tasks.
            pub fn all(count: usize) -> Self {
                Self(!<$Bits>::MAX.unbounded_shl(count as u32))
            }

            /// The tasks with a smaller index.
            pub fn below(task: TaskIdx) -> Self {
                Self::all(task.into())
            }

            pub fn contains(self, task: TaskIdx) -> bool {
                self.0 >> task.0 & 1 == 1
            }

            pub fn is_empty(self) -> bool {
                self.0 == 0
            }

            pub fn is_disjoint(self, other: Self) -> bool {
                self.0 & other.0 == 0
            }

            pub fn len(self) -> usize {
                self.0.count_ones() as usize
            }

            pub fn first(self) -> Option<TaskIdx> {
                (!self.is_empty()).then(|| TaskIdx(self.0.trailing_zeros()))
            }

            pub fn pop(&mut self) -> Option<TaskIdx> {
                let first = self.first()?;
                self.0 &= self.0 - 1;
                Some(first)
            }

            pub fn insert(&mut self, task: TaskIdx) {
                *self |= Self::of(task);
            }

            pub fn remove(&mut self, task: TaskIdx) {
                *self -= Self::of(task);
            }

            pub fn iter(mut self) -> impl Iterator<Item = TaskIdx> + Clone {
                std::iter::from_fn(move || self.pop())
            }

            /// The union of its members' rows.
            pub fn union_of(self, row: impl Fn(TaskIdx) -> Self) -> Self {
                self.iter().fold(Self::EMPTY, |union, task| union | row(task))
            }

            pub fn filter(self, keep: impl Fn(TaskIdx) -> bool) -> Self {
                self.union_of(|task| Self(<$Bits>::from(keep(task)) << task.0))
            }
        }

        impl FromIterator<TaskIdx> for $Set {
            fn from_iter<I: IntoIterator<Item = TaskIdx>>(tasks: I) -> Self {
                tasks.into_iter().fold(Self::EMPTY, |set, task| set | Self::of(task))
            }
        }

        operator!($Set, BitAnd bitand, BitAndAssign bitand_assign, |a, b| a & b);
        operator!($Set, BitOr bitor, BitOrAssign bitor_assign, |a, b| a | b);
        operator!($Set, Sub sub, SubAssign sub_assign, |a, b| a & !b);
    };
}

task_set!(TaskSet, u64);
task_set!(WideTaskSet, u128);
