//! What `pareto` and `merge` share: surveys in files, and their fronts on the way out.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use fpga_sched::{Front, RenderOptions, Survey, render_front};

use super::exit::{Exit, Result};
use super::output::Outputs;

/// A survey holds a schedule for each point, so it may be far larger than any other input.
const SURVEY_BYTES: u64 = 1 << 30;

/// Hands the survey in the file at `path` to `take`. A failure of either says what could not be done with it.
pub fn with_survey<T>(path: &Path, verb: &str, take: impl FnOnce(Survey) -> Result<T>) -> Result<T> {
    read(path).and_then(take).map_err(|cause| format!("cannot {verb} {}: {cause}", path.display()).into())
}

fn read(path: &Path) -> Result<Survey> {
    let file = File::open(path)?;
    if !file.metadata()?.is_file() || file.metadata()?.len() > SURVEY_BYTES {
        return Err(format!("it is not a file of at most {} GB", SURVEY_BYTES >> 30).into());
    }
    let mut text = String::new();
    (&file).read_to_string(&mut text)?;
    Ok(Survey::from_json(&text)?)
}

pub fn deliver(survey: &Survey, outputs: &Outputs, require_optimal: bool) -> Result<Exit> {
    let unordered = survey.unordered_front()?;
    let render = |front: &Front, format, mut options: RenderOptions| {
        options.unordered_front.clone_from(&unordered);
        Ok(render_front(survey.design(), front, format, &options)?)
    };
    let shortfall = |front: &Front| {
        let complete = front.complete && unordered.as_ref().is_none_or(|front| front.complete);
        (require_optimal && !complete).then(|| "the front is not complete".to_owned())
    };
    outputs.deliver(survey.design(), &survey.front()?, &render, shortfall)
}
