/* The runner. It keeps the schedule's order and waits for events, so it is safe however long each step takes.
 * It allocates nothing and calls only the functions of a fpga_sched_board. */
#ifndef FPGA_SCHED_RUNNER_1
#define FPGA_SCHED_RUNNER_1

/* How far a task has come. One without a load is FPGA_SCHED_LOADED from the beginning. */
typedef enum {
    FPGA_SCHED_FAILED,
    FPGA_SCHED_PENDING,
    FPGA_SCHED_LOADING,
    FPGA_SCHED_LOADED,
    FPGA_SCHED_RUNNING,
    FPGA_SCHED_ENDED
} fpga_sched_phase;

/* It is over once the task has reached the phase. */
typedef struct {
    int32_t task;
    fpga_sched_phase phase;
} fpga_sched_wait;

/* A partial bitstream, as the build script names it. */
typedef struct {
    const char *stem; /* without an extension */
    const char *name; /* the stem and ".bin" */
    uint64_t bytes;   /* an estimate, unless the design gives it; 0 on a grid */
} fpga_sched_file;

/* What a task needs before it is loaded and started. */
typedef struct {
    int32_t file;                    /* FPGA_SCHED_NONE if it has no load */
    int32_t first_wait;              /* its load's waits begin at this index, and its start's follow */
    int32_t load_waits, start_waits; /* how many there are */
    uint64_t not_before;             /* its release or pinned start */
} fpga_sched_condition;

typedef struct {
    int32_t num_tasks;
    const fpga_sched_task *tasks;
    const fpga_sched_condition *conditions; /* one for each task */
    const fpga_sched_wait *waits;
    const fpga_sched_file *files;
    uint64_t clock_hz;
} fpga_sched_plan;

/* Below, `task` is an index into the plan's tasks. A poll returns a positive number once the work is done, 0
 * until then, and a negative one if it failed. Every other int is 0 for success. */

typedef struct {
    void *context;
    int (*load)(void *context, int32_t task, const fpga_sched_file *file);
    int (*poll)(void *context, int32_t task); /* null if `load` returns only when the load is done */
    int32_t at_once;                          /* the most loads that it can do at a time; 0 for any number */
} fpga_sched_loader;

typedef struct {
    void *context;
    int (*start)(void *context, int32_t task);
    int (*poll)(void *context, int32_t task);
    uint64_t (*now)(void *context); /* a count of the design's cycles, from any origin */
    /* These three may be null. */
    int (*decouple)(void *context, int32_t task, int on); /* the task's region */
    int (*reset)(void *context, int32_t task);            /* after each load, while still decoupled */
    void (*idle)(void *context);                          /* between polls, when there is nothing to do */
    fpga_sched_loader loader;
} fpga_sched_board;

typedef enum {
    FPGA_SCHED_OK,
    FPGA_SCHED_BUSY,
    FPGA_SCHED_LOAD_FAILED,
    FPGA_SCHED_LOAD_TIMED_OUT,
    FPGA_SCHED_RUN_FAILED,
    FPGA_SCHED_RUN_TIMED_OUT
} fpga_sched_status;

/* The runner's memory for one task. */
typedef struct {
    fpga_sched_phase phase;
    int32_t waits_over; /* how many of its waits, from the first, are known to be over */
    int32_t waiters;    /* the list of the tasks that sleep until its phase changes */
    int32_t next;       /* in the list that it is on */
    uint64_t since;     /* when its load or its execution began */
} fpga_sched_state;

typedef struct {
    /* A step times out after timeout_factor times its planned cycles, plus timeout_cycles. */
    uint64_t timeout_factor, timeout_cycles;
    /* The first failure and its task; until then FPGA_SCHED_OK and FPGA_SCHED_NONE. */
    fpga_sched_status failure;
    int32_t failed_task;

    const fpga_sched_plan *plan;
    const fpga_sched_board *board;
    fpga_sched_state *states;
    int32_t awake; /* the list of the tasks that wait for no other task */
    int32_t loading, running, ended;
    int changed; /* whether the last call of fpga_sched_step changed a phase */
    uint64_t origin;
} fpga_sched_runner;

/* Prepares one run, whose cycle 0 is now. `states` has an element for each task. */
static inline void fpga_sched_init(fpga_sched_runner *runner, const fpga_sched_plan *plan,
                                   const fpga_sched_board *board, fpga_sched_state *states) {
    runner->timeout_factor = 20;
    runner->timeout_cycles = plan->clock_hz;
    runner->failure = FPGA_SCHED_OK;
    runner->failed_task = runner->awake = FPGA_SCHED_NONE;
    runner->plan = plan;
    runner->board = board;
    runner->states = states;
    runner->loading = runner->running = runner->ended = runner->changed = 0;
    runner->origin = board->now(board->context);
    for (int32_t task = plan->num_tasks - 1; task >= 0; task--) {
        states[task].phase = plan->conditions[task].file < 0 ? FPGA_SCHED_LOADED : FPGA_SCHED_PENDING;
        states[task].waits_over = 0;
        states[task].waiters = FPGA_SCHED_NONE;
        states[task].since = 0;
        states[task].next = runner->awake;
        runner->awake = task;
    }
}

/* Names that end in an underscore are the runner's own. */

static inline uint64_t fpga_sched_cycle_(const fpga_sched_runner *runner) {
    return runner->board->now(runner->board->context) - runner->origin;
}

static inline void fpga_sched_push_(fpga_sched_runner *runner, int32_t *list, int32_t task) {
    runner->states[task].next = *list;
    *list = task;
}

static inline void fpga_sched_enter_(fpga_sched_runner *runner, int32_t task, fpga_sched_phase phase) {
    fpga_sched_state *state = &runner->states[task];
    runner->loading += (phase == FPGA_SCHED_LOADING) - (state->phase == FPGA_SCHED_LOADING);
    runner->running += (phase == FPGA_SCHED_RUNNING) - (state->phase == FPGA_SCHED_RUNNING);
    runner->ended += phase == FPGA_SCHED_ENDED;
    runner->changed = 1;
    state->phase = phase;
    state->since = fpga_sched_cycle_(runner);
    while (state->waiters != FPGA_SCHED_NONE) {
        int32_t waiter = state->waiters;
        state->waiters = runner->states[waiter].next;
        fpga_sched_push_(runner, &runner->awake, waiter);
    }
}

static inline int fpga_sched_decouple_(const fpga_sched_board *board, int32_t task, int on) {
    return board->decouple ? board->decouple(board->context, task, on) : 0;
}

static inline void fpga_sched_fail_(fpga_sched_runner *runner, int32_t task, fpga_sched_status failure) {
    fpga_sched_decouple_(runner->board, task, 1);
    fpga_sched_enter_(runner, task, FPGA_SCHED_FAILED);
    if (runner->failure == FPGA_SCHED_OK) {
        runner->failure = failure;
        runner->failed_task = task;
    }
}

static inline int fpga_sched_is_overdue_(const fpga_sched_runner *runner, int32_t task, uint64_t planned) {
    uint64_t spent = fpga_sched_cycle_(runner) - runner->states[task].since;
    if (spent <= runner->timeout_cycles) return 0;
    /* By division, as the product could overflow. */
    return planned == 0 || (spent - runner->timeout_cycles - 1) / planned >= runner->timeout_factor;
}

/* The task that the next step of `task` still waits for, or FPGA_SCHED_NONE. */
static inline int32_t fpga_sched_blocker_(fpga_sched_runner *runner, int32_t task) {
    const fpga_sched_condition *condition = &runner->plan->conditions[task];
    fpga_sched_state *state = &runner->states[task];
    int32_t count = condition->load_waits + (state->phase == FPGA_SCHED_LOADED ? condition->start_waits : 0);
    for (; state->waits_over < count; state->waits_over++) {
        const fpga_sched_wait *wait = &runner->plan->waits[condition->first_wait + state->waits_over];
        if (runner->states[wait->task].phase < wait->phase) return wait->task;
    }
    return FPGA_SCHED_NONE;
}

/* The polls read the clock first, so that a step never times out because the runner itself was held up. */

static inline void fpga_sched_poll_load_(fpga_sched_runner *runner, int32_t task) {
    const fpga_sched_board *board = runner->board;
    const fpga_sched_task *planned = &runner->plan->tasks[task];
    int is_overdue = fpga_sched_is_overdue_(runner, task, planned->load_end - planned->load);
    int done = board->loader.poll ? board->loader.poll(board->loader.context, task) : 1;
    if (done == 0) {
        if (is_overdue) fpga_sched_fail_(runner, task, FPGA_SCHED_LOAD_TIMED_OUT);
    } else if (done < 0 || (board->reset && board->reset(board->context, task) != 0) ||
               fpga_sched_decouple_(board, task, 0) != 0) {
        fpga_sched_fail_(runner, task, FPGA_SCHED_LOAD_FAILED);
    } else {
        fpga_sched_enter_(runner, task, FPGA_SCHED_LOADED);
    }
}

static inline void fpga_sched_poll_run_(fpga_sched_runner *runner, int32_t task) {
    const fpga_sched_task *planned = &runner->plan->tasks[task];
    int is_overdue = fpga_sched_is_overdue_(runner, task, planned->end - planned->start);
    int done = runner->board->poll(runner->board->context, task);
    if (done > 0) {
        fpga_sched_enter_(runner, task, FPGA_SCHED_ENDED);
    } else if (done < 0 || is_overdue) {
        fpga_sched_fail_(runner, task, done < 0 ? FPGA_SCHED_RUN_FAILED : FPGA_SCHED_RUN_TIMED_OUT);
    }
}

static inline void fpga_sched_load_(fpga_sched_runner *runner, int32_t task) {
    const fpga_sched_loader *loader = &runner->board->loader;
    const fpga_sched_file *file = &runner->plan->files[runner->plan->conditions[task].file];
    if (fpga_sched_decouple_(runner->board, task, 1) != 0 || loader->load(loader->context, task, file) != 0) {
        fpga_sched_fail_(runner, task, FPGA_SCHED_LOAD_FAILED);
    } else {
        fpga_sched_enter_(runner, task, FPGA_SCHED_LOADING);
    }
}

/* A task of 0 cycles ends at once, and the board never hears of it. */
static inline void fpga_sched_start_(fpga_sched_runner *runner, int32_t task) {
    if (runner->plan->tasks[task].width == 0) {
        fpga_sched_enter_(runner, task, FPGA_SCHED_ENDED);
    } else if (runner->board->start(runner->board->context, task) != 0) {
        fpga_sched_fail_(runner, task, FPGA_SCHED_RUN_FAILED);
    } else {
        fpga_sched_enter_(runner, task, FPGA_SCHED_RUNNING);
    }
}

/* Does what can be done without waiting. Call it until it returns something other than FPGA_SCHED_BUSY.
 * After a failure nothing new begins, and it is busy until the steps under way have ended or failed. */
static inline fpga_sched_status fpga_sched_step(fpga_sched_runner *runner) {
    const fpga_sched_plan *plan = runner->plan;
    int32_t at_once = runner->board->loader.at_once, next_load = FPGA_SCHED_NONE, unvisited = runner->awake;
    runner->awake = FPGA_SCHED_NONE;
    runner->changed = 0;
    while (unvisited != FPGA_SCHED_NONE) {
        int32_t task = unvisited, blocker = FPGA_SCHED_NONE;
        fpga_sched_state *state = &runner->states[task];
        unvisited = state->next;
        if (state->phase == FPGA_SCHED_LOADING) {
            fpga_sched_poll_load_(runner, task);
        } else if (state->phase == FPGA_SCHED_RUNNING) {
            fpga_sched_poll_run_(runner, task);
        } else if (runner->failure != FPGA_SCHED_OK) {
            continue;
        } else if ((blocker = fpga_sched_blocker_(runner, task)) != FPGA_SCHED_NONE) {
            fpga_sched_push_(runner, &runner->states[blocker].waiters, task);
            continue;
        } else if (state->phase == FPGA_SCHED_PENDING) {
            if (next_load < 0 || plan->tasks[task].load < plan->tasks[next_load].load) next_load = task;
        } else if (fpga_sched_cycle_(runner) >= plan->conditions[task].not_before) {
            fpga_sched_start_(runner, task);
        }
        if (state->phase != FPGA_SCHED_ENDED) fpga_sched_push_(runner, &runner->awake, task);
    }
    /* A load may block, so it begins only when nothing else can. */
    if (!runner->changed && next_load >= 0 && (at_once == 0 || runner->loading < at_once)) {
        fpga_sched_load_(runner, next_load);
    }
    if (runner->failure == FPGA_SCHED_OK && runner->ended < plan->num_tasks) return FPGA_SCHED_BUSY;
    return runner->loading + runner->running > 0 ? FPGA_SCHED_BUSY : runner->failure;
}

/* Runs the schedule to its end, or to a safe stop. */
static inline fpga_sched_status fpga_sched_run(fpga_sched_runner *runner) {
    fpga_sched_status status;
    while ((status = fpga_sched_step(runner)) == FPGA_SCHED_BUSY) {
        if (!runner->changed && runner->board->idle) runner->board->idle(runner->board->context);
    }
    return status;
}

/* Words that can follow the name of the failed task. */
static inline const char *fpga_sched_describe(fpga_sched_status status) {
    static const char *const words[] = {"ended", "is under way", "failed to load", "did not load in time",
                                        "failed to run", "did not end in time"};
    return words[status];
}

#endif
