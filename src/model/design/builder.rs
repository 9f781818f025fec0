//! A design that is put together in code.

use super::{Carried, Design, InvalidDesign, Task, TaskId, Unit, Uses};
use crate::model::{Cells, Cycles, GivenRegion, Rect, Regions};

/// Collects the tasks and rules of a [`Design`]. A method for a rule has the name of its key in a design file.
///
/// ```
/// use fpga_sched::{DesignBuilder, Shape, Task};
///
/// let mut builder = DesignBuilder::new("filter");
/// let read = builder.add_task(Task::new("read", [Shape::cells(4, 4, 10)]));
/// let mut fir = Task::new("fir", [Shape::cells(16, 4, 40), Shape::cells(8, 4, 75)]);
/// fir.after.push(read);
/// builder.add_task(fir);
/// let design = builder.ports(1).reserve(0, 0, 2, 8).build()?;
///
/// assert_eq!(design.tasks()[1].after, [read]);
/// # Ok::<(), fpga_sched::InvalidDesign>(())
/// ```
#[derive(Clone, Debug)]
pub struct DesignBuilder(Design);

impl DesignBuilder {
    /// No tasks yet, and the default rules of whatever chip it is compiled for.
    pub fn new(name: impl Into<String>) -> Self {
        Self(Design { name: name.into(), ..Design::default() })
    }

    /// Adds a task, and returns what later ones list to follow it.
    pub fn add_task(&mut self, task: Task) -> TaskId {
        self.0.tasks.push(task);
        TaskId(self.0.tasks.len() - 1)
    }

    /// Lets `later` wait for `earlier` of so many passes before.
    ///
    /// # Panics
    /// If `later` is a task of another, larger design.
    pub fn carry(&mut self, earlier: TaskId, later: TaskId, distance: i64) -> &mut Self {
        self.0.tasks[later.0].carried.push(Carried { task: earlier, distance });
        self
    }

    /// Adds a kind of unit, and returns what a shape lists to use one.
    pub fn add_unit(&mut self, name: impl Into<String>, count: u64) -> Uses {
        self.0.units.push(Unit { name: name.into(), count });
        Uses(1_u32.checked_shl(self.0.units.len() as u32 - 1).unwrap_or(0))
    }

    /// Whether the first module in each place comes with the full bitstream.
    pub fn preload(&mut self, preload: bool) -> &mut Self {
        self.0.reconfiguration.preload = Some(preload);
        self
    }

    /// Keeps a rectangle for static logic.
    pub fn reserve(&mut self, x: Cells, y: Cells, width: Cells, height: Cells) -> &mut Self {
        self.0.reserved.push(Rect { x, y, width, height });
        self
    }

    /// Gives a fixed region. Tasks then use only the given ones.
    pub fn region(
        &mut self,
        name: impl Into<String>,
        x: Cells,
        y: Cells,
        width: Cells,
        height: Cells,
    ) -> &mut Self {
        let region =
            GivenRegion { name: name.into(), rect: Rect { x, y, width, height }, ..GivenRegion::default() };
        self.0.reconfiguration.given_regions.push(region);
        self
    }

    /// Whether any two places must be equal or disjoint, as with `regions = "fixed"`.
    pub fn fixed_regions(&mut self, fixed: bool) -> &mut Self {
        self.0.reconfiguration.regions = Some(if fixed { Regions::Fixed } else { Regions::Free });
        self
    }

    /// How many loads may run at a time.
    pub fn ports(&mut self, ports: usize) -> &mut Self {
        self.0.reconfiguration.ports = Some(ports);
        self
    }

    /// Whether a task may be loaded before its predecessors have ended.
    pub fn prefetch(&mut self, allowed: bool) -> &mut Self {
        self.0.reconfiguration.prefetch = Some(allowed);
        self
    }

    /// Whether a task needs no load where its module is still in place.
    pub fn reuse(&mut self, allowed: bool) -> &mut Self {
        self.0.reconfiguration.reuse = Some(allowed);
        self
    }

    /// The clock that cycles are counted in.
    pub fn clock_mhz(&mut self, mhz: f64) -> &mut Self {
        self.0.reconfiguration.clock_mhz = Some(mhz);
        self
    }

    /// The speed at which a device takes a bitstream.
    pub fn port_mb_per_s(&mut self, speed: f64) -> &mut Self {
        self.0.reconfiguration.port_mb_per_s = Some(speed);
        self
    }

    /// What is added to every load whose time follows from a bitstream's size.
    pub fn load_overhead_cycles(&mut self, cycles: Cycles) -> &mut Self {
        self.0.reconfiguration.load_overhead_cycles = cycles;
        self
    }

    /// The share of a region's LUTs that a module may take.
    pub fn max_lut_percent(&mut self, percent: u64) -> &mut Self {
        self.0.reconfiguration.max_lut_percent = Some(percent);
        self
    }

    /// How many columns stay free between two regions in one row of a device.
    pub fn region_gap(&mut self, columns: Cells) -> &mut Self {
        self.0.reconfiguration.region_gap = columns;
        self
    }

    /// Whether a region may reach into a second SLR.
    pub fn cross_slrs(&mut self, allowed: bool) -> &mut Self {
        self.0.reconfiguration.cross_slrs = allowed;
        self
    }

    /// The design so far, if it keeps the rules and limits that a design file is held to.
    pub fn build(&self) -> Result<Design, InvalidDesign> {
        self.0.clone().validated()
    }
}
