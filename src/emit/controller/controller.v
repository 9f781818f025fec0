
// The file's name is the user's choice, and it holds two modules.
/* verilator lint_off DECLFILENAME */

// Runs the schedule. Each region goes through its tasks in order, and each load and start waits for events.
module design_controller #(
    // Cycles for which a module is held in reset after its load. At least 1.
    parameter integer RESET_CYCLES = 4,
    // A load or task fails if it overruns TIMEOUT_FACTOR times its planned cycles plus TIMEOUT_MARGIN, and a
    // shutdown if it overruns TIMEOUT_MARGIN. A factor of 0 switches the watchdogs off.
    parameter integer TIMEOUT_FACTOR = 16,
    parameter integer TIMEOUT_MARGIN = 4096,
    // 1 if the loader shuts down, decouples and resets the regions itself, as the DFX Controller does. `decouple`
    // and `region_rst` are then needed only to isolate a region that has failed.
    parameter [0:0] LOADER_ISOLATES = 1'b0
) (
    input  wire clk,
    input  wire rst,  // synchronous, active high
    input  wire go,   // begins a run, unless `busy` or `error` is high
    output reg  busy,
    output reg  done, // pulses when every task has ended

    // The first failure, held until `rst`.
    output reg                              error,
    output reg [2:0]                        error_cause, // 1 load failed; timeouts: 2 load, 3 task, 4 shutdown
    output reg [`DESIGN_BITS_OF_TASK-1:0]   error_task,
    output reg [`DESIGN_BITS_OF_REGION-1:0] error_region,

    // A bit for each task, high from that event until the next run begins.
    output wire [`DESIGN_NUM_TASKS-1:0] task_loaded,
    output wire [`DESIGN_NUM_TASKS-1:0] task_started,
    output wire [`DESIGN_NUM_TASKS-1:0] task_ended,

    // All other ports have a bit or a field for each region, with region 0 in the lowest bits.
    output wire [`DESIGN_NUM_REGIONS-1:0] shutdown_req,
    input  wire [`DESIGN_NUM_REGIONS-1:0] shutdown_ack,
    output wire [`DESIGN_NUM_REGIONS-1:0] decouple,
    output wire [`DESIGN_NUM_REGIONS-1:0] region_rst,

    // A request is held until `load_done` or `load_error` pulses.
    output wire [`DESIGN_NUM_REGIONS-1:0] load_req,
    output wire [`DESIGN_NUM_REGIONS*`DESIGN_BITS_OF_BITSTREAM-1:0] load_bitstream,
    output wire [`DESIGN_NUM_REGIONS*`DESIGN_BITS_OF_TRIGGER-1:0] load_trigger,
    input  wire [`DESIGN_NUM_REGIONS-1:0] load_done,
    input  wire [`DESIGN_NUM_REGIONS-1:0] load_error,

    // ap_ctrl_hs, or with `ap_continue` ap_ctrl_chain. The arguments are steady from `ap_start` to the task's end.
    output wire [`DESIGN_NUM_REGIONS-1:0] ap_start,
    input  wire [`DESIGN_NUM_REGIONS-1:0] ap_ready,
    input  wire [`DESIGN_NUM_REGIONS-1:0] ap_done,
    output wire [`DESIGN_NUM_REGIONS-1:0] ap_continue,
    output wire [`DESIGN_NUM_REGIONS*`DESIGN_BITS_OF_TASK-1:0] region_task,
    output wire [`DESIGN_NUM_REGIONS*`DESIGN_BITS_OF_ADDRESS-1:0] output_address,
    output wire [`DESIGN_NUM_REGIONS*`DESIGN_NUM_INPUTS*`DESIGN_BITS_OF_ADDRESS-1:0] input_addresses
);
    localparam REGIONS = `DESIGN_NUM_REGIONS;
    localparam TASK_BITS = `DESIGN_BITS_OF_TASK;
    localparam BITSTREAM_BITS = `DESIGN_BITS_OF_BITSTREAM;
    localparam TRIGGER_BITS = `DESIGN_BITS_OF_TRIGGER;
    localparam ADDRESS_BITS = `DESIGN_BITS_OF_ADDRESS;
    localparam INPUTS_BITS = `DESIGN_NUM_INPUTS * ADDRESS_BITS;
    // TABLE: sizes

    // A watchdog's cycles for a load or task.
    localparam TIMER_BITS = $clog2(LONGEST * TIMEOUT_FACTOR + 64'd1 * TIMEOUT_MARGIN + 64'd1 * RESET_CYCLES + 1);
    function [TIMER_BITS-1:0] timeout(input [63:0] planned);
        /* verilator lint_off WIDTH */
        timeout = planned * TIMEOUT_FACTOR + TIMEOUT_MARGIN;
        /* verilator lint_on WIDTH */
    endfunction

    // Whether the task at a region's `position` is loaded, has started and has ended.
    function [2:0] events(input [STEP_BITS+1:0] progress, input [STEP_BITS-1:0] position);
        events = {progress > {position, 2'd0}, progress > {position, 2'd1}, progress > {position, 2'd3}};
    endfunction

    wire [REGIONS-1:0] finished, idle, failed;
    wire [3*REGIONS-1:0] causes;
    wire clear = rst || (go && !busy && !error);
    wire running = busy && failed == 0;

    // The number of the next cycle, counted as far as the last release or pinned start. `busy` rises in cycle 0.
    reg [TIME_BITS-1:0] next_cycle;
    always @(posedge clk)
        if (clear) next_cycle <= 1;
        else if (busy && next_cycle != LAST_TIME) next_cycle <= next_cycle + 1'b1;

    // A task of 0 cycles is a barrier: it ends as soon as it may start. The spare bit keeps the vectors from being empty.
    wire [BARRIERS:0] may_pass;
    reg [BARRIERS:0] passed;
    assign may_pass[BARRIERS] = 1'b1;
    always @(posedge clk)
        if (clear) passed <= 0;
        else if (running) passed <= may_pass;
    // TABLE: barriers

    // After a failure nothing new begins, and the run is over once the loads and tasks under way have ended.
    wire complete = &finished && &passed;
    always @(posedge clk) begin
        done <= !rst && running && complete;
        if (clear) busy <= !rst;
        else if (error ? &idle : complete) busy <= 1'b0;
    end

    integer i;
    always @(posedge clk)
        if (rst) begin
            {error, error_cause, error_task, error_region} <= 0;
        end else if (!error) begin
            for (i = 0; i < REGIONS; i = i + 1)
                if (failed[i]) begin
                    error <= 1'b1;
                    error_cause <= causes[3*i +: 3];
                    error_task <= region_task[TASK_BITS*i +: TASK_BITS];
                    error_region <= i[`DESIGN_BITS_OF_REGION-1:0];
                end
        end

    genvar r;
    generate for (r = 0; r < REGIONS; r = r + 1) begin : region
        wire [STEP_BITS-1:0] step;
        wire [1:0] phase;
        wire [STEP_BITS+1:0] progress = {step, phase};

        // The table's row for the present step.
        reg past_last, loads, may_load, may_start;
        reg [TASK_BITS-1:0] number;
        reg [BITSTREAM_BITS-1:0] bitstream;
        reg [TRIGGER_BITS-1:0] trigger;
        reg [TIMER_BITS-1:0] load_timeout, run_timeout;
        reg [ADDRESS_BITS-1:0] result;
        reg [INPUTS_BITS-1:0] inputs;

        task empty_row;
            begin
                {past_last, loads, number, bitstream, trigger, load_timeout, run_timeout, result} = 0;
                inputs = 0;
                {may_load, may_start} = 2'b11;
            end
        endtask

        assign finished[r] = past_last;
        assign failed[r] = causes[3*r +: 3] != 0;
        assign region_task[TASK_BITS*r +: TASK_BITS] = number;
        assign load_bitstream[BITSTREAM_BITS*r +: BITSTREAM_BITS] = bitstream;
        assign load_trigger[TRIGGER_BITS*r +: TRIGGER_BITS] = trigger;
        assign output_address[ADDRESS_BITS*r +: ADDRESS_BITS] = result;
        assign input_addresses[INPUTS_BITS*r +: INPUTS_BITS] = inputs;

        design_controller_region #(
            .STEP_BITS(STEP_BITS), .TIMER_BITS(TIMER_BITS), .RESET_CYCLES(RESET_CYCLES),
            .WATCHDOG(TIMEOUT_FACTOR != 0), .LOADER_ISOLATES(LOADER_ISOLATES)
        ) handshakes (
            .clk(clk), .rst(rst), .clear(clear), .proceed(running && !past_last),
            .step(step), .phase(phase), .idle(idle[r]), .cause(causes[3*r +: 3]),
            .loads(loads), .may_load(may_load), .may_start(may_start),
            .shutdown_timeout(timeout(64'd0)), .load_timeout(load_timeout), .run_timeout(run_timeout),
            .shutdown_req(shutdown_req[r]), .shutdown_ack(shutdown_ack[r]),
            .decouple(decouple[r]), .region_rst(region_rst[r]),
            .load_req(load_req[r]), .load_done(load_done[r]), .load_error(load_error[r]),
            .ap_start(ap_start[r]), .ap_ready(ap_ready[r]), .ap_done(ap_done[r]), .ap_continue(ap_continue[r])
        );

        case (r)
            // TABLE: regions
        endcase
    end endgenerate
endmodule
