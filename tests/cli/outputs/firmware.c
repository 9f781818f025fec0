/* Prints the hostile sample's header, with another design's header beside it. */

#include <inttypes.h>
#include <stdio.h>

#include "other.h"
#include "schedule.h"
#include "schedule.h"

int main(void) {
    static const char *const kinds[] = {"load", "start", "end"};
    uint64_t cycle = 0;

    for (int i = 0; i < DESIGN_1_TITLE_NUM_TASKS; i++) {
        const fpga_sched_task *task = &design_1_title_tasks[i];
        printf("name %s\n", task->name);
        if (task->bitstream == FPGA_SCHED_NONE) continue;
        const fpga_sched_bitstream *bitstream = &design_1_title_bitstreams[task->bitstream];
        if (bitstream->module != task->module || bitstream->region != task->region) return 1;
        printf("place %s %s %" PRIu64 "\n", design_1_title_module_names[task->module],
               design_1_title_regions[task->region].name, task->address);
    }
    for (int i = 0; i < DESIGN_1_TITLE_NUM_EVENTS; i++) {
        const fpga_sched_event *event = &design_1_title_events[i];
        if (event->cycle < cycle) return 2;
        cycle = event->cycle;
        printf("event %" PRIu64 " %s %" PRId32 "\n", cycle, kinds[event->kind], event->task);
    }
    return cycle == DESIGN_1_TITLE_LATENCY && DESIGN_1_TITLE_PEAK_MEMORY == 32 && PLAIN_TASK_T0 == 0 ? 0 : 3;
}
