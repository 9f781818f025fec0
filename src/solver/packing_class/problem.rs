//! What stays the same throughout the search of one container.

use std::array;

use super::set::Set;
use super::twins::Twins;
use super::windows::Window;
use crate::solver::boxes::Instance;
use crate::solver::portfolio::Length;

/// Something of which each box takes a share, out of a fixed capacity.
#[derive(Debug)]
pub(super) struct Resource {
    pub demands: Vec<Length>,
    pub capacity: Length,
}

/// The problem as seen along one axis.
#[derive(Debug)]
pub(super) struct Dimension {
    /// What boxes that are apart share.
    pub length: Resource,
    /// What boxes that overlap share: the product of the other axes.
    pub section: Resource,
    /// The sum of length times section.
    pub volume: Length,
    /// Whether boxes can pass each other on two other axes. If not, C3 and G3 already guard the section.
    pub is_deep: bool,
    /// What the container, pins and windows allow each box.
    pub windows: Vec<Window>,
    pub twins: Twins,
    /// Whether the mirror image of every packing is one too.
    pub is_symmetric: bool,
}

#[derive(Debug)]
pub(super) struct Problem<const D: usize> {
    pub instance: Instance<D>,
    pub dimensions: [Dimension; D],
}

impl<const D: usize> Problem<D> {
    /// `None` if some box has no position at all.
    pub fn new(instance: Instance<D>) -> Option<Self> {
        let has_room = |axis| windows(&instance, axis).all(|window| window.first <= window.last);
        (0..D)
            .all(has_room)
            .then(|| array::from_fn(|axis| Dimension::new(&instance, axis)))
            .map(|dimensions| Self { instance, dimensions })
    }
}

impl Dimension {
    fn new<const D: usize>(instance: &Instance<D>, axis: usize) -> Self {
        let across: Vec<usize> = (0..D).filter(|&other| other != axis && !is_flat(instance, other)).collect();
        let length = Resource { demands: sizes(instance, axis), capacity: instance.container[axis] };
        let section = section(instance, &across, length.capacity);
        let twins = Twins::along(instance, axis);
        Self {
            volume: length
                .demands
                .iter()
                .zip(&section.demands)
                .map(|(length, section)| length * section)
                .sum(),
            length,
            section,
            is_deep: across.len() >= 2,
            windows: windows(instance, axis).collect(),
            is_symmetric: instance.is_free(axis) && twins.is_empty(),
            twins,
        }
    }
}

fn sizes<const D: usize>(instance: &Instance<D>, axis: usize) -> Vec<Length> {
    instance.items.iter().map(|item| item.size[axis]).collect()
}

fn windows<const D: usize>(instance: &Instance<D>, axis: usize) -> impl Iterator<Item = Window> {
    instance.items.iter().map(move |item| Window {
        size: item.size[axis],
        first: item.earliest[axis],
        last: item.latest_end[axis].min(instance.container[axis]) - item.size[axis],
    })
}

/// Whether no two boxes fit behind each other along `axis`, so that each may as well span it.
fn is_flat<const D: usize>(instance: &Instance<D>, axis: usize) -> bool {
    let mut sizes = sizes(instance, axis);
    sizes.sort_unstable();
    sizes.len() < 2 || sizes[0] + sizes[1] > instance.container[axis]
}

/// In a unit so coarse that all volumes together fit a word. Rounding down keeps every sum that fitted fitting.
fn section<const D: usize>(instance: &Instance<D>, across: &[usize], length: Length) -> Resource {
    let exact = |size: &[Length; D]| across.iter().map(|&axis| i128::from(size[axis])).product::<i128>();
    let most = Length::MAX / (Set::CAPACITY as Length + 1) / length.max(1);
    let unit = exact(&instance.container) / i128::from(most + 1) + 1;
    let rounded = |size| (exact(size) / unit) as Length;
    let demands = instance.items.iter().map(|item| rounded(&item.size)).collect();
    Resource { demands, capacity: rounded(&instance.container) }
}
