/* A simulated board for the C runner: see trials.rs. It is valid C99 and C++11. */

#include <assert.h>
#include <stdio.h>

#include "cases.h"

enum { BACKGROUND, BLOCKING, ONE_AT_A_TIME };
enum { NO_FAULT, LOAD_FAILS, LOAD_HANGS, START_FAILS, RUN_HANGS };
enum { MOST_TASKS = 16, NEVER = 1 << 30 };

static struct {
    long load_cycles, cycles, load, load_end, start, end;
    int is_decoupled, is_reset;
    const char *file;
} tasks[MOST_TASKS];
static fpga_sched_runner runner;
static int loader, fault, culprit;
static long cycle;

static int strikes(int kind, int32_t task) { return fault == kind && task == culprit; }

/* Begins just below the wrap, as the runner may count from any origin. */
static uint64_t now(void *context) { return (void)context, (uint64_t)cycle - 10; }

static void idle(void *context) {
    (void)context;
    cycle++;
    assert(cycle < 1000000);
}

static int decouple(void *context, int32_t task, int on) {
    assert(on || tasks[task].is_reset);
    tasks[task].is_decoupled = on;
    return (void)context, 0;
}

static int reset(void *context, int32_t task) {
    assert(tasks[task].is_decoupled && 0 <= tasks[task].load_end && tasks[task].load_end <= cycle);
    tasks[task].is_reset = 1;
    return (void)context, 0;
}

static int load(void *context, int32_t task, const fpga_sched_file *file) {
    assert(tasks[task].is_decoupled && tasks[task].load < 0);
    for (int other = 0; loader == ONE_AT_A_TIME && other < runner.plan->num_tasks; other++) {
        assert(tasks[other].load_end <= cycle);
    }
    tasks[task].file = file->name;
    tasks[task].load = cycle;
    tasks[task].load_end = strikes(LOAD_HANGS, task) ? (long)NEVER : cycle + tasks[task].load_cycles;
    if (loader == BLOCKING) cycle = tasks[task].load_end;
    return (void)context, loader == BLOCKING && strikes(LOAD_FAILS, task);
}

static int poll_load(void *context, int32_t task) {
    return (void)context, cycle < tasks[task].load_end ? 0 : strikes(LOAD_FAILS, task) ? -1 : 1;
}

static int start(void *context, int32_t task) {
    assert(!tasks[task].is_decoupled && tasks[task].start < 0 && tasks[task].cycles > 0);
    tasks[task].start = cycle;
    tasks[task].end = strikes(RUN_HANGS, task) ? (long)NEVER : cycle + tasks[task].cycles;
    return (void)context, strikes(START_FAILS, task);
}

static int poll_run(void *context, int32_t task) { return (void)context, cycle >= tasks[task].end; }

static void run(const fpga_sched_plan *plan) {
    static fpga_sched_state states[MOST_TASKS];
    fpga_sched_board board = {0, start, poll_run, now, decouple, reset, idle, {0, load, poll_load, 0}};
    if (loader == BLOCKING) board.loader.poll = 0;
    board.loader.at_once = loader == ONE_AT_A_TIME;
    cycle = 0;
    fpga_sched_init(&runner, plan, &board, states);
    runner.timeout_cycles = 5;
    fpga_sched_status status = fpga_sched_run(&runner);

    long noticed = status == FPGA_SCHED_OK ? -1 : (long)states[runner.failed_task].since;
    printf("%s,%d,%ld,%ld", fpga_sched_describe(status), (int)runner.failed_task, noticed, cycle);
    for (int task = 0; task < plan->num_tasks; task++) {
        if (plan->tasks[task].width == 0 && states[task].phase == FPGA_SCHED_ENDED) {
            tasks[task].start = tasks[task].end = (long)states[task].since;
        }
        printf(",%ld %ld %ld %ld %d %s", tasks[task].load, tasks[task].load_end, tasks[task].start,
               tasks[task].end, tasks[task].is_decoupled, tasks[task].file);
    }
    printf("\n");
}

int main(void) {
    FILE *trials = fopen("trials.txt", "r");
    int index;
    while (fscanf(trials, "%d %d %d %d", &index, &loader, &fault, &culprit) == 4) {
        for (int task = 0; task < plans[index]->num_tasks; task++) {
            if (fscanf(trials, "%ld %ld", &tasks[task].load_cycles, &tasks[task].cycles) != 2) return 1;
            tasks[task].load = tasks[task].load_end = tasks[task].start = tasks[task].end = -1;
            tasks[task].is_decoupled = tasks[task].is_reset = 0;
            tasks[task].file = "-";
        }
        run(plans[index]);
    }
    return fclose(trials);
}
