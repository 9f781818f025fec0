//! The questions that one schedule answers.

use super::chip_search::{ChipSearch, NEVER};
use super::error::{CompileError, Result};
use super::lower::Lowering;
use super::options::{Options, Progress};
use super::regions::check_regions;
use super::session::{Bounds, Session, release};
use super::sweep::{BestPerChip, OpenSizes, Size, Sizes, SweepSearch};
use super::warm_start;
use crate::model::{Chip, Cycles, Design, NoSchedule, Objective, Outcome, Schedule, limits};

/// Where any schedule within the latency will do, the first is still improved for about a third of a second.
const IMPROVING_TICKS: u64 = 30_000_000;

/// What to look for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The least latency on this chip.
    Fastest(Chip),
    /// The least latency on this chip, if that is at most the given one.
    FastestWithin(Chip, Cycles),
    /// Any schedule on this chip with at most the given latency, after a short effort to improve it.
    AnyWithin(Chip, Cycles),
    /// The smallest square grid that allows at most the given latency, and then the least latency on it.
    SmallestSquare(Cycles),
}

/// Finds a schedule of `design` that meets `goal`, or proves that there is none.
///
/// When a limit of `options` ends the search, the best schedule so far comes back with a proven bound.
pub fn compile(design: &Design, goal: &Goal, options: &Options) -> Result<Outcome<Schedule>> {
    let (chip, limit) = match goal {
        Goal::Fastest(chip) => (Some(chip), None),
        Goal::FastestWithin(chip, limit) | Goal::AnyWithin(chip, limit) => (Some(chip), Some(*limit)),
        Goal::SmallestSquare(limit) => (None, Some(*limit)),
    };
    chip.map(|chip| Size::of(chip).check()).transpose()?;
    if let Some(limit) = limit.filter(|limit| !(0..=limits::CYCLES).contains(limit)) {
        let most = limits::CYCLES;
        return Err(CompileError::Invalid(format!("the latency must be from 0 to {most}, not {limit}")));
    }
    let horizon = limit.unwrap_or(NEVER);
    Session::run(options, |session| {
        let lowering = Lowering::new(design, chip.unwrap_or(&Chip::grid(1, 1)), options.settings()?)?;
        let start = options.warm_start.as_ref().and_then(|earlier| {
            let own_grid = Size::of(&earlier.chip).check().ok().map(Size::grid);
            warm_start::first_schedule(&lowering, earlier, chip.or(own_grid.as_ref())?, &mut session.budget)
        });
        match chip {
            Some(chip) => {
                let any_will_do = matches!(goal, Goal::AnyWithin(..));
                on_chip(&lowering, chip, horizon, any_will_do, start, session)
            }
            None => smallest_square(&lowering, horizon, start, session),
        }
    })
}

fn on_chip(
    lowering: &Lowering,
    chip: &Chip,
    horizon: Cycles,
    any_will_do: bool,
    start: Option<Schedule>,
    session: &mut Session,
) -> Result<Outcome<Schedule>> {
    check_regions(lowering.design, chip)?;
    let mut search = ChipSearch::new(lowering, chip, None, horizon, &mut session.budget)?;
    if let Some(start) = &start {
        search.offer(start);
    }
    minimise(&mut search, session, |search, _| any_will_do && search.latency().is_some());
    let pause_at = session.spent().saturating_add(IMPROVING_TICKS);
    minimise(&mut search, session, |_, session| session.spent() >= pause_at);
    // A search that the clock kept from beginning has not taken the warm start.
    Ok(match (search.best().or(start.filter(|start| start.latency <= horizon)), search.why_infeasible()) {
        (Some(best), _) => {
            Outcome::Found(release(lowering.design, best, Bounds { latency: search.bound(), side: None })?)
        }
        (None, Some(reason)) => Outcome::Infeasible(NoSchedule { reason }),
        (None, None) => Outcome::Unknown(session.gave_up()),
    })
}

/// Sweeps the squares for the least side. The best one so far gets a little time for its latency between the
/// passes, because the side may never be proven, and all the time that is left once it is.
fn smallest_square(
    lowering: &Lowering,
    limit: Cycles,
    start: Option<Schedule>,
    session: &mut Session,
) -> Result<Outcome<Schedule>> {
    let sizes = Sizes::squares(lowering.design, limits::SIDE);
    let mut known = BestPerChip::default();
    start
        .filter(|start| start.latency <= limit)
        .into_iter()
        .for_each(|start| known.add_to_smallest(&sizes, start));
    let mut sweep = SweepSearch::new(OpenSizes::new(lowering, &sizes, known, Some(limit)));
    let mut polish: Option<(Size, ChipSearch)> = None;
    let mut goes_on = true;
    while goes_on {
        goes_on = sweep.pass(session, &mut |_, _| {})?;
        let smallest = sweep.open.known.schedules().next().map(|(size, _)| size);
        let Some(size) = smallest.filter(|_| !session.is_over()) else { continue };
        let mut search = match polish.take() {
            Some((polished, search)) if polished == size => search,
            _ => sweep.open.search(size, limit, &mut session.budget)?,
        };
        sweep.open.inform(size, &mut search);
        let pause_at = session.spent().saturating_add(sweep.minor_allowance());
        minimise(&mut search, session, |_, session| goes_on && session.spent() >= pause_at);
        sweep.open.collect(size, &search);
        polish = Some((size, search));
    }

    let known = &sweep.open.known;
    Ok(match (known.schedules().next(), sweep.open.least_side()) {
        (Some((size, best)), side) => {
            let bounds = Bounds { latency: known.bound(size), side };
            Outcome::Found(release(lowering.design, best.clone(), bounds)?)
        }
        (None, None) => Outcome::Infeasible(known.why_infeasible()),
        (None, Some(_)) => Outcome::Unknown(session.gave_up()),
    })
}

/// Advances `search` until it is finished, the session is over, or it is `enough`.
fn minimise(search: &mut ChipSearch, session: &mut Session, enough: impl Fn(&ChipSearch, &Session) -> bool) {
    while !search.is_finished() && !session.is_over() && !enough(search, session) {
        let before = search.latency();
        search.advance(&mut session.budget);
        let (best, bound) = (search.latency(), search.bound());
        if best != before {
            tracing::info!(latency = best, bound, "a faster schedule");
        }
        session.report(Progress::Minimising { objective: Objective::Latency, best, bound });
    }
}
