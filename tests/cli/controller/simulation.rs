//! Runs a case's controller in Icarus, and reads what the models saw.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use fpga_sched::{Format, Placement};

use crate::outputs::tool;
use crate::runners::checker::{Times, check, is_loaded};
use crate::runners::generator::Case;

const SOURCES: [&str; 6] = [
    "tests/cli/controller/bench.v",
    "tests/cli/controller/models.v",
    "examples/tutorial/sim/icap.v",
    "examples/tutorial/sim/bitstream_source.v",
    "src/cli/starter/loaders/fpga_sched_icap_loader.v",
    "src/cli/starter/loaders/fpga_sched_dfx_loader.v",
];

/// As `bench.v` numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    LoadFails = 1,
    LoadHangs,
    TaskHangs,
    ShutdownHangs,
    Unreadable,
    NoSyncWord,
    CutShort,
    PortLost,
}

/// How one run is to go.
pub struct Plan {
    /// Without a seed, everything takes its planned cycles and every block answers at once.
    pub seed: Option<u64>,
    pub fault: Option<(usize, Fault)>,
}

#[derive(Debug, Default)]
pub struct Run {
    pub times: Vec<Times>,
    /// The cycle of `done`.
    pub done: Option<i64>,
    /// The cause, the task, the region, and 1 if that is decoupled.
    pub error: Option<[i64; 4]>,
    /// For each task that asked for a load, the bitstream and the trigger.
    loads: Vec<Option<[i64; 2]>>,
    /// For each task that started, the region, what that held, and the addresses of the result and the inputs.
    starts: Vec<Option<Vec<i64>>>,
}

/// One run after another, with no reset between them unless one fails. `parameters` are those of `bench.v`.
pub fn simulate(case: &Case, loader: &str, parameters: &[&str], plans: &[Plan]) -> Vec<Run> {
    let folder = tempfile::tempdir().unwrap();
    let mut schedule = case.schedule.clone();
    schedule.design = "d".to_owned();
    let verilog =
        fpga_sched::render_schedule(&case.design, &schedule, Format::Controller, &Default::default());
    fs::write(folder.path().join("controller.v"), verilog.unwrap()).unwrap();
    fs::write(folder.path().join("runs.hex"), plans.iter().map(|plan| rows(case, plan)).collect::<String>())
        .unwrap();

    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut arguments = Vec::from(["-g2012", "-sbench", "-obench.vvp", "controller.v"].map(String::from));
    arguments.push(format!("-I{}", project.join("tests/cli/controller").display()));
    arguments.extend([format!("-Pbench.RUNS={}", plans.len()), format!("-Pbench.LOADER={loader:?}")]);
    arguments.extend(parameters.iter().map(|parameter| format!("-Pbench.{parameter}")));
    arguments.extend(SOURCES.map(|source| project.join(source).display().to_string()));
    tool(folder.path(), "iverilog", &arguments.iter().map(String::as_str).collect::<Vec<_>>());

    let log = tool(folder.path(), "vvp", &["-n", "bench.vvp"]);
    let violation = log.lines().find(|line| line.starts_with("violation"));
    assert_eq!(violation, None, "{} with the {loader} loader", case.spec.name);
    let runs: Vec<Run> = log.split("run\n").skip(1).map(|log| Run::read(case, log)).collect();
    assert_eq!(runs.len(), plans.len());
    runs
}

fn rows(case: &Case, plan: &Plan) -> String {
    let mut random = plan.seed.map(Rng::with_seed);
    let row = |(task, [load, run]): (usize, [i64; 2])| {
        let fault = plan.fault.filter(|&(faulty, _)| faulty == task).map_or(0, |(_, fault)| fault as u8);
        let manner = random.as_mut().map_or(0, |random| random.u8(..32));
        format!("{load:x} {run:x} {fault:x} {manner:x}\n")
    };
    case.durations(plan.seed).into_iter().enumerate().map(row).collect()
}

impl Run {
    fn read(case: &Case, log: &str) -> Self {
        let tasks = case.schedule.tasks.len();
        let never = Times { load: i64::MAX, load_end: i64::MAX, start: i64::MAX, end: i64::MAX };
        let mut run = Self {
            times: vec![never; tasks],
            loads: vec![None; tasks],
            starts: vec![None; tasks],
            ..Self::default()
        };
        for line in log.lines() {
            let mut words: Vec<&str> = line.split(' ').collect();
            let event = words.remove(1);
            let numbers: Vec<i64> = words.iter().map(|word| word.parse().expect(line)).collect();
            let (cycle, task) = (numbers[0], numbers.get(1).map_or(0, |&task| task as usize));
            match event {
                "load" => {
                    run.times[task].load = cycle;
                    assert_eq!(run.loads[task].replace([numbers[2], numbers[3]]), None, "a second {line}");
                }
                "load_end" => run.times[task].load_end = cycle,
                "start" => {
                    run.times[task].start = cycle;
                    assert_eq!(run.starts[task].replace(numbers[2..].to_vec()), None, "a second {line}");
                }
                "end" => run.times[task].end = cycle,
                "flag" if case.schedule.tasks[task].width == 0 => {
                    run.times[task] = Times { load: cycle, load_end: cycle, start: cycle, end: cycle };
                }
                "flag" => assert_eq!(run.times[task].end, cycle, "{line}"),
                "done" => run.done = Some(cycle),
                "error" => run.error = Some(numbers[1..].try_into().unwrap()),
                _ => panic!("{line}"),
            }
        }
        run
    }

    /// The run is complete and breaks no rule, and each task found its module and got its addresses.
    pub fn assert_sound(&self, case: &Case, loader: &str) {
        let Case { spec, schedule, .. } = case;
        let context = format!("{} with the {loader} loader: {self:?}", spec.name);
        let last_end = self.times.iter().map(|times| times.end).max();
        assert!(self.error.is_none() && self.done >= last_end, "{context}");
        check(spec, schedule, &self.times).expect(&context);

        let content = |task: usize| {
            let at: &Placement = &schedule.tasks[task];
            (&at.region, &at.module, spec.size(task, at))
        };
        let loads: Vec<(usize, [i64; 2])> =
            self.loads.iter().enumerate().filter_map(|(task, load)| Some((task, (*load)?))).collect();
        for (task, at) in schedule.tasks.iter().enumerate() {
            assert_eq!(self.loads[task].is_some(), is_loaded(at), "t{task} of {context}");
            let Some([region, holds, result, inputs @ ..]) = self.starts[task].as_deref() else { continue };
            assert_eq!(Some(&schedule.regions[*region as usize].name), at.region.as_ref(), "{context}");
            for &(other, numbers) in
                loads.iter().filter(|&&(other, _)| schedule.tasks[other].region == at.region)
            {
                let is_there = numbers[usize::from(loader == "dfx")] == *holds;
                assert_eq!(is_there, content(other) == content(task), "t{task} and t{other} of {context}");
            }
            let address = |&task: &usize| schedule.tasks[task].address.map(|address| address as i64);
            let mut expected: Vec<i64> = spec.tasks[task].after.iter().filter_map(address).collect();
            expected.extend((expected.len()..inputs.len()).map(|_| 0));
            assert_eq!(
                (*result, inputs),
                (address(&task).unwrap_or(0), &expected[..]),
                "t{task} of {context}"
            );
        }
    }
}
