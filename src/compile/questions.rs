//! The questions that one schedule answers.

use super::attempt::{Attempt, NEVER};
use super::error::{CompileError, Result};
use super::fabric::check_regions;
use super::options::{Options, Progress};
use super::problem::Problem;
use super::session::{Bounds, Session, release};
use super::sweep::{Explorer, Knowledge, Size, Sizes, Standings};
use super::warm_start;
use crate::model::{Chip, Cycles, Design, NoSchedule, Objective, Outcome, Schedule, limits};

/// What to look for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// The least latency on this chip.
    Fastest(Chip),
    /// The least latency on this chip, if that is at most the given one.
    FastestWithin(Chip, Cycles),
    /// Any schedule on this chip with at most the given latency.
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
        let problem = Problem::new(design, options.settings()?)?;
        let start = options.warm_start.as_ref().and_then(|earlier| {
            warm_start::adopt(design, earlier, chip.unwrap_or(&Size::of(&earlier.chip).grid()))
        });
        match chip {
            Some(chip) => {
                let any_will_do = matches!(goal, Goal::AnyWithin(..));
                on_chip(&problem, chip, horizon, any_will_do, start, session)
            }
            None => smallest_square(&problem, horizon, start, session),
        }
    })
}

fn on_chip(
    problem: &Problem,
    chip: &Chip,
    horizon: Cycles,
    any_will_do: bool,
    start: Option<Schedule>,
    session: &mut Session,
) -> Result<Outcome<Schedule>> {
    check_regions(problem.design, chip)?;
    let mut attempt = problem.attempt(chip, None, horizon, &mut session.budget)?;
    if let Some(start) = &start {
        attempt.offer(start);
    }
    minimise(&mut *attempt, session, |attempt, _| any_will_do && attempt.latency().is_some());
    Ok(match attempt.best() {
        Some(best) => {
            Outcome::Found(release(problem.design, best, Bounds { latency: attempt.bound(), side: None })?)
        }
        None if attempt.bound() > horizon || attempt.bound() == NEVER => {
            Outcome::Infeasible(NoSchedule { reason: attempt.why_infeasible() })
        }
        None => Outcome::Unknown(session.gave_up()),
    })
}

/// Sweeps the squares for the least side. The best one so far gets a little time for its latency between the
/// passes, because the side may never be proven, and all the time that is left once it is.
fn smallest_square(
    problem: &Problem,
    limit: Cycles,
    start: Option<Schedule>,
    session: &mut Session,
) -> Result<Outcome<Schedule>> {
    let sizes = Sizes::squares(problem.design, limits::SIDE);
    let mut standings = Standings { problem, sizes: &sizes, known: Knowledge::default(), limit: Some(limit) };
    if let Some(start) = start {
        // An attempt fills in what follows from the placements, such as the regions.
        let mut attempt = problem.attempt(&start.chip, None, limit, &mut session.budget)?;
        attempt.offer(&start);
        attempt.best().into_iter().for_each(|schedule| standings.file(schedule));
    }
    let mut explorer = Explorer::new(standings);
    let mut polish: Option<(Size, Box<dyn Attempt>)> = None;
    let mut goes_on = true;
    while goes_on {
        goes_on = explorer.pass(session, &mut |_, _| {})?;
        let smallest = explorer.standings.known.schedules().next().map(|(size, _)| size);
        let Some(size) = smallest.filter(|_| !session.is_over()) else { continue };
        let mut attempt = match polish.take() {
            Some((polished, attempt)) if polished == size => attempt,
            _ => explorer.standings.attempt(size, limit, &mut session.budget)?,
        };
        explorer.standings.brief(size, &mut *attempt);
        let pause_at = session.spent().saturating_add(explorer.minor_allowance());
        minimise(&mut *attempt, session, |_, session| goes_on && session.spent() >= pause_at);
        explorer.standings.harvest(size, &*attempt);
        polish = Some((size, attempt));
    }

    let known = &explorer.standings.known;
    Ok(match (known.schedules().next(), explorer.standings.least_side()) {
        (Some((size, best)), side) => {
            let bounds = Bounds { latency: known.bound(size), side };
            Outcome::Found(release(problem.design, best.clone(), bounds)?)
        }
        (None, None) => Outcome::Infeasible(known.why_infeasible()),
        (None, Some(_)) => Outcome::Unknown(session.gave_up()),
    })
}

/// Advances `attempt` until it is finished, the session is over, or it is `enough`.
fn minimise(
    attempt: &mut dyn Attempt,
    session: &mut Session,
    enough: impl Fn(&dyn Attempt, &Session) -> bool,
) {
    while !attempt.is_finished() && !session.is_over() && !enough(attempt, session) {
        let before = attempt.latency();
        attempt.advance(&mut session.budget);
        let (best, bound) = (attempt.latency(), attempt.bound());
        if best != before {
            tracing::info!(latency = best, bound, "a faster schedule");
        }
        session.report(Progress::Minimising { objective: Objective::Latency, best, bound });
    }
}
