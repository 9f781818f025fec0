//! Several passes of a schedule as one pass of a larger design, which the checker and the verifier can judge.

use fpga_sched::{Placement, Schedule, verify};

use super::checker::{Times, check, is_loaded, overlap};
use super::generator::{Case, Spec, TaskSpec, cases};

/// What a board saw of one task in one pass, which may be outside the run. What never happened is negative.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub task: usize,
    pub pass: i64,
    pub times: Times,
}

impl Case {
    pub fn address(&self, task: usize, pass: i64) -> Option<u64> {
        let at = &self.schedule.tasks[task];
        Some(
            at.address?
                + pass.rem_euclid(at.buffers.unwrap_or(1) as i64) as u64 * self.spec.tasks[task].output_bytes,
        )
    }

    /// Each of `instances` is a task and a pass.
    fn unrolled(&self, instances: &[(usize, i64)]) -> (Spec, Schedule) {
        let (mut spec, mut schedule) =
            (Spec { tasks: Vec::new(), ..self.spec.clone() }, self.schedule.clone());
        schedule.tasks.clear();
        for &(task, pass) in instances {
            let (own, mut at) = (&self.spec.tasks[task], self.schedule.tasks[task].clone());
            let shift = pass * self.schedule.period.unwrap_or(0);
            let inputs = own.after.iter().map(|&other| (other, 0)).chain(own.carried);
            let after = inputs.filter_map(|(other, distance)| {
                instances.iter().position(|&it| it == (other, pass - distance))
            });
            let [release, start] =
                [own.release, own.start].map(|cycle| Some(cycle? + shift).filter(|&cycle| cycle >= 0));
            spec.tasks.push(TaskSpec {
                after: after.collect(),
                carried: None,
                release,
                start,
                ..own.clone()
            });
            [&mut at.load, &mut at.load_end, &mut at.start, &mut at.end]
                .into_iter()
                .for_each(|cycle| *cycle += shift);
            (at.name, at.address) = (format!("t{}", schedule.tasks.len()), self.address(task, pass));
            (at.preloaded, at.buffers, at.load_waits, at.start_waits) = Default::default();
            schedule.tasks.push(at);
        }
        (schedule.period, schedule.latency) = (None, schedule.tasks.iter().map(|at| at.end).max().unwrap());
        (spec, schedule)
    }

    /// The first rule that a run of so many `passes` breaks. Each of their tasks must have run once, and no other.
    pub fn check_run(&self, records: &[Record], passes: usize, is_fresh: bool) -> Result<(), String> {
        let tasks = &self.schedule.tasks;
        let is_in_run = |record: &Record| (0..passes as i64).contains(&record.pass);
        let ran: Vec<&Record> = records.iter().filter(|record| record.times.start >= 0).collect();
        if ran.len() != passes * tasks.len()
            || !ran.iter().all(|it| is_in_run(it) && is_loaded(&tasks[it.task]) <= (it.times.load >= 0))
        {
            return Err("other steps were done than those of the passes".to_owned());
        }
        let (mut spec, mut schedule) =
            self.unrolled(&Vec::from_iter(ran.iter().map(|it| (it.task, it.pass))));
        let mut trace: Vec<Times> = ran.iter().map(|record| record.times).collect();
        let mut add = |task: TaskSpec, at: Placement, [load, end]: [i64; 2]| {
            spec.tasks.push(task);
            schedule.tasks.push(at);
            trace.push(Times { load, load_end: end, start: end, end });
        };

        // A load without its task is a task that ends with it.
        let extra =
            records.iter().filter(|it| it.times.load >= 0 && (!is_in_run(it) || tasks[it.task].reused));
        let is_kept = |own: &Placement| is_fresh || !tasks.iter().any(|at| is_loaded(at) && overlap(at, own));
        let preloaded = (0..tasks.len()).filter(|&task| tasks[task].preloaded && is_kept(&tasks[task]));
        for (task, span) in extra
            .map(|it| (it.task, [it.times.load, it.times.load_end]))
            .chain(preloaded.map(|task| (task, [-1, -1])))
        {
            let mut at = tasks[task].clone();
            at.load_end += i64::from(std::mem::take(&mut at.reused));
            add(TaskSpec { module: self.spec.tasks[task].module, ..TaskSpec::default() }, at, span);
        }
        // The outputs of a pass are read as it ends.
        let is_output = |task: usize| !self.spec.tasks.iter().any(|other| other.after.contains(&task));
        for pass in (0..passes as i64).filter(|_| self.spec.is_periodic) {
            let last = (0..ran.len()).filter(|&index| ran[index].pass == pass && is_output(ran[index].task));
            let end = last.clone().map(|index| ran[index].times.end).max().unwrap();
            add(
                TaskSpec { module: Some(0), after: last.collect(), ..TaskSpec::default() },
                Placement::default(),
                [end; 2],
            );
        }
        check(&spec, &schedule, &trace)
    }
}

#[test]
fn the_verifier_of_one_pass_accepts_a_stretch_of_periods() {
    let mut overlapping = 0;
    for case in cases(150, |spec| spec.is_periodic) {
        let (period, tasks) = (case.schedule.period.unwrap(), &case.schedule.tasks);
        let in_round =
            |round: i64| (0..tasks.len()).map(move |task| (task, round - tasks[task].load / period));
        let instances: Vec<_> = (0..5).flat_map(in_round).collect();
        let (mut spec, mut schedule) = case.unrolled(&instances);
        // What an earlier period left in place counts as preloaded, and a result that may outlive the stretch is left out.
        spec.preload = true;
        for index in 0..instances.len() {
            let at = &schedule.tasks[index];
            let is_earlier = |other: &Placement| other.load < at.load && overlap(other, at);
            schedule.tasks[index].preloaded = at.reused && !schedule.tasks.iter().any(is_earlier);
            let readers = Vec::from_iter(
                spec.tasks.iter().filter(|task| task.after.contains(&index)).map(|task| task.module),
            );
            if readers.is_empty() || readers.contains(&None) {
                (spec.tasks[index].output_bytes, schedule.tasks[index].address) = (0, None);
            }
        }
        assert_eq!(verify(&spec.read(), &schedule), [], "{}", case.spec.text());
        overlapping += usize::from(case.schedule.latency > period);
    }
    assert!(overlapping > 50, "{overlapping}");
}
