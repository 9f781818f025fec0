//! The arguments that limit and steer a search, and Ctrl-C.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fpga_sched::{Engine, Options};

use super::Context;
use super::exit::{Exit, Result};
use super::progress::ProgressLine;

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArguments {
    /// Give the best answer so far after this long, reading included; `inf` for no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Duration,
    /// The same after this much work, which gives the same answer on every machine; a unit is about a microsecond
    #[arg(long, value_name = "N")]
    work_limit: Option<u64>,
    /// Threads to use, which changes the time and not the answer [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Varies the heuristics' random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The exact search that follows the bounds and heuristics
    #[arg(long, default_value_t, value_parser = engine())]
    engine: Engine,
    /// Exit with 3 and write no file unless the answer is proven optimal
    #[arg(long)]
    pub require_optimal: bool,
    /// Switch a technique of the solver off, in order to weigh it
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',', hide = true)]
    without: Vec<String>,
}

/// What a search came to.
pub struct Searched<T> {
    pub answer: T,
    interrupted: Arc<AtomicBool>,
}

impl SearchArguments {
    /// Runs `search` in the time that is left, under a progress line. Ctrl-C ends it; a second ends the program.
    pub fn run<T>(&self, context: Context, search: impl FnOnce(Options) -> Result<T>) -> Result<Searched<T>> {
        let mut options = Options::default();
        options.time_limit = Some(self.time_limit.saturating_sub(context.began.elapsed()));
        options.work_limit = self.work_limit;
        options.threads = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        options.seed = self.seed;
        options.engine = self.engine;
        options.without.clone_from(&self.without);

        let interrupted = options.interrupt.clone();
        let flag = interrupted.clone();
        let on_ctrl_c = move || {
            if flag.swap(true, Ordering::Relaxed) {
                std::process::exit(Exit::Interrupted as i32);
            }
        };
        if let Err(cause) = ctrlc::set_handler(on_ctrl_c) {
            tracing::warn!("Ctrl-C will not save the best schedule: {cause}");
        }
        let _line = ProgressLine::follow(&mut options, context);
        let answer = search(options)?;
        tracing::info!("the search has ended");
        Ok(Searched { answer, interrupted })
    }
}

impl<T> Searched<T> {
    /// `exit`, unless the user pressed Ctrl-C.
    pub fn exit(&self, exit: Exit) -> Exit {
        if self.interrupted.load(Ordering::Relaxed) { Exit::Interrupted } else { exit }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 60 or 0.5"),
    }
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::names()).try_map(|name| name.parse::<Engine>())
}
