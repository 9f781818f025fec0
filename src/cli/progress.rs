//! One line on the terminal that shows how a long search stands.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fpga_sched::{Objective, Options, Progress};

use super::{Context, log};

/// A quick run shows nothing.
const FIRST_DRAW: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";
/// A line that wrapped could not be drawn over.
const NO_WRAP: [&str; 2] = ["\x1b[?7l", "\x1b[?7h"];

/// Wipes the line when it is dropped.
pub struct ProgressLine {
    /// The time since the start at which it was last drawn.
    drawn: Arc<Mutex<Option<Duration>>>,
}

impl ProgressLine {
    /// Follows the search that `options` are for, if standard error is a terminal that shows no log.
    pub fn follow(options: &mut Options, Context { began, verbosity }: Context) -> Self {
        let line = Self { drawn: Arc::default() };
        if !verbosity.quiet && verbosity.verbose == 0 && log::is_capable_terminal(&io::stderr()) {
            let drawn = line.drawn.clone();
            options.on_progress(move |progress| draw(&drawn, began, progress));
        }
        line
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.drawn.lock().is_ok_and(|drawn| drawn.is_some()) {
            let _ = write!(io::stderr(), "{CLEAR_LINE}");
        }
    }
}

fn draw(drawn: &Mutex<Option<Duration>>, began: Instant, progress: Progress) {
    let mut drawn = drawn.lock().unwrap_or_else(PoisonError::into_inner);
    let now = began.elapsed();
    if now >= drawn.map_or(FIRST_DRAW, |last| last + REDRAW) {
        *drawn = Some(now);
        let [no_wrap, wrap] = NO_WRAP;
        let line = format!("{CLEAR_LINE}{no_wrap}{:5.1}s  {}{wrap}", now.as_secs_f64(), describe(progress));
        let _ = io::stderr().write_all(line.as_bytes());
    }
}

fn describe(progress: Progress) -> String {
    match progress {
        Progress::Minimising { objective, best, bound, .. } => {
            let name = match objective {
                Objective::Side => "side",
                Objective::Period => "period",
                _ => "latency",
            };
            match best {
                Some(best) => {
                    let gap = 100.0 * (best - bound) as f64 / best.max(1) as f64;
                    format!("{name}: best {best}, bound {bound}, gap {gap:.1}%")
                }
                None => format!("{name}: no schedule yet, bound {bound}"),
            }
        }
        Progress::Sweeping { points, chips, .. } => {
            format!("points on the front: {points}, chips tried: {chips}")
        }
        _ => "searching".to_owned(),
    }
}
