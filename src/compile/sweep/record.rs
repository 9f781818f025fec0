//! A survey as it stands in a file.
//!
//! It carries its design, so that parts can be merged and drawn where the design's files are not at hand. Its
//! bounds cannot be checked short of proving them again, so a checksum guards against damage and edits.

use serde::{Deserialize, Serialize};

use super::{Knowledge, Shard, Size, Sizes, Survey, Sweep};
use crate::compile::chip_search::NEVER;
use crate::compile::error::{CompileError, Result};
use crate::model::wire::{FORMAT, ScheduleRecord};
use crate::model::{Cycles, Design};

#[derive(Serialize, Deserialize)]
struct Envelope<Body> {
    format: i64,
    checksum: String,
    survey: Body,
}

#[derive(Serialize, Deserialize)]
struct SurveyRecord {
    shards: Vec<usize>,
    shard_count: usize,
    sweep: Sweep,
    seed: u64,
    engine: String,
    design: Design,
    known: Vec<KnowledgeRecord>,
}

#[derive(Serialize, Deserialize)]
struct KnowledgeRecord {
    /// A size without a bound has no schedule at all.
    bounds: Vec<(Size, Option<Cycles>)>,
    refusal: Option<String>,
    schedules: Vec<(Size, ScheduleRecord)>,
}

impl Survey {
    /// The text of a checkpoint, or of a shard's part.
    pub fn to_json(&self) -> String {
        let (seed, engine) = self.tie_breakers.clone();
        let record = SurveyRecord {
            shards: self.shards.iter().map(|shard| shard.number).collect(),
            shard_count: self.first_shard().count,
            sweep: self.sweep.clone(),
            seed,
            engine,
            design: self.design.clone(),
            known: self.known.iter().map(KnowledgeRecord::from).collect(),
        };
        let survey = serde_json::value::to_raw_value(&record).expect("the records have string keys");
        let envelope = Envelope { format: FORMAT, checksum: checksum(survey.get()), survey };
        serde_json::to_string(&envelope).expect("the envelope has string keys") + "\n"
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |cause: &str| CompileError::Invalid(cause.to_owned());
        let envelope: Envelope<&serde_json::value::RawValue> =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
                match error.is_eof() {
                    true => refuse("it is cut short"),
                    false => refuse("it is neither a part from `pareto --shard` nor a checkpoint"),
                }
            })?;
        if envelope.format > FORMAT {
            return Err(refuse("it was written by a later release of fpga-sched"));
        }
        let damaged = || refuse("it was changed after it was written");
        if envelope.checksum != checksum(envelope.survey.get()) {
            return Err(damaged());
        }
        let record: SurveyRecord = serde_json::from_str(envelope.survey.get()).map_err(|_| damaged())?;

        let mut survey = Self::new(record.design, record.sweep, Shard::default());
        if record.shards.is_empty() || record.known.len() != survey.known.len() {
            return Err(damaged());
        }
        survey.shards =
            record.shards.iter().map(|&k| Shard::new(k, record.shard_count)).collect::<Result<_>>()?;
        survey.tie_breakers = (record.seed, record.engine);
        let sizes = survey.sweep.sizes(&survey.design)?;
        survey.known = record.known.into_iter().map(|known| known.into_knowledge(&sizes)).collect();
        Ok(survey)
    }
}

impl From<&Knowledge> for KnowledgeRecord {
    fn from(known: &Knowledge) -> Self {
        Self {
            bounds: known
                .bounds()
                .iter()
                .map(|&(size, bound)| (size, (bound < NEVER).then_some(bound)))
                .collect(),
            refusal: known.refusal.clone(),
            schedules: known.schedules().map(|(size, schedule)| (size, schedule.into())).collect(),
        }
    }
}

impl KnowledgeRecord {
    fn into_knowledge(self, sizes: &Sizes) -> Knowledge {
        let mut known = Knowledge::default();
        known.refusal = self.refusal;
        for (size, bound) in self.bounds {
            known.add_bound(size, bound.unwrap_or(NEVER));
        }
        for (size, schedule) in self.schedules {
            known.add_schedule(size, schedule.into_schedule(sizes.chip(size)));
        }
        known
    }
}

/// 64-bit FNV-1a, which is the same in every release and on every machine.
fn checksum(text: &str) -> String {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}
