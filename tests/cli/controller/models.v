// What stands around the controller in its tests. The ICAPE2 and the source of bitstreams are the tutorial's.

// An HLS block that takes `cycles` cycles, from the first with `ap_start` to the one with `ap_done`. Its outputs
// are X unless it is `sound`. It complains of whatever its protocol forbids.
module block (
    input  wire clk,
    input  wire rst,
    input  wire sound,
    input  wire [1:0] style,
    input  wire [31:0] cycles,
    input  wire [31:0] lingers, // for so many cycles after its end, a bus transfer is still open
    input  wire ap_start,
    input  wire ap_continue,
    output wire ap_ready,
    output wire ap_done,
    input  wire shutdown_req,
    output wire shutdown_ack,
    output wire starts,
    output wire ends,
    output wire active
);
    // ap_ctrl_hs with `ap_ready` at the end, at the start or after `ap_done`; and ap_ctrl_chain.
    localparam PLAIN = 0, PIPELINED = 1, LATE_READY = 2, CHAIN = 3;

    reg [31:0] age = 0, open = 0;
    reg taken = 0, held = 0;
    wire running = sound && !rst && (age != 0 || ap_start);
    wire ready = running && age == (style == PIPELINED || style == CHAIN ? 0 : cycles - 1);
    wire done = running && age == (style == LATE_READY ? (cycles - 1) / 2 : cycles - 1) || held;
    assign starts = running && age == 0;
    assign ends = running && age == cycles - 1;
    assign active = age != 0 || open != 0 || held;
    assign {ap_ready, ap_done, shutdown_ack} = sound ? {ready, done, shutdown_req && !active} : 3'bx;

    always @(posedge clk) begin
        if (running && !taken && !ap_start && !shutdown_req) $display("violation: ap_start fell before ap_ready");
        if (running && taken && ap_start) $display("violation: ap_start stayed high after ap_ready");
        age <= running && !ends ? age + 1 : 0;
        taken <= running && !ends && (taken || ready);
        held <= !rst && style == CHAIN && done && !ap_continue;
        open <= rst ? 0 : ends ? lingers : open - (open != 0);
    end
endmodule

// The UltraScale+ port, with the 7 series' engine. It ends a load some cycles after the last word.
module ICAPE3 (
    input  wire CLK,
    input  wire CSIB,
    input  wire RDWRB,
    input  wire [31:0] I,
    output wire [31:0] O,
    output wire AVAIL,
    output wire PRDONE,
    output wire PRERROR
);
    ICAPE2 engine (.CLK(CLK), .CSIB(CSIB || !AVAIL), .RDWRB(RDWRB), .I(I), .O(O));

    reg taken_away = 0; // by the test bench
    integer starting_up = 0;
    always @(posedge CLK) starting_up <= engine.torn ? 20 : starting_up - (starting_up != 0);

    wire [31:0] region = engine.region, contents = engine.contents;
    wire torn = engine.torn || starting_up != 0;
    assign {AVAIL, PRDONE, PRERROR} = {!taken_away, !torn, !O[7]};
endmodule

// One virtual socket of the DFX Controller. The sockets share an engine, which it holds while `has_engine`.
module dfx_socket #(
    parameter TRIGGERS = 2,
    parameter HAS_MODULE = 0 // from the full bitstream
) (
    input  wire clk,
    input  wire reset,
    input  wire [TRIGGERS-1:0] hw_triggers,
    output wire rm_shutdown_req,
    input  wire rm_shutdown_ack,
    output wire rm_decouple,
    output wire rm_reset,
    output reg  event_error,
    output wire [31:0] status,

    input  wire [31:0] cycles,
    input  wire fails,
    output wire wants_engine,
    input  wire has_engine,
    output reg  [15:0] rm_id
);
    localparam EMPTY = 0, SHUTDOWN = 1, LOAD = 4, RESET = 6, FULL = 7;

    reg [2:0] state, pending;
    reg [3:0] error;
    reg [15:0] next_id;
    integer left, i;
    assign status = {8'd0, rm_id, 1'b0, error, state};
    assign rm_shutdown_req = state != FULL;
    assign rm_decouple = state == EMPTY || state == LOAD;
    assign rm_reset = state == RESET;
    assign wants_engine = state == LOAD;

    always @(posedge clk) begin
        // A trigger takes some cycles to act, in which the status is still the old one.
        pending <= {pending, hw_triggers != 0};
        for (i = 0; i < TRIGGERS; i = i + 1) if (hw_triggers[i]) next_id <= i;
        if (!reset && hw_triggers != 0 && (pending != 0 || (state != EMPTY && state != FULL)))
            $display("violation: a trigger came during a load");

        event_error <= 0;
        case (state)
            EMPTY, FULL: if (pending[2]) {state, error, left} <= {state == FULL ? 3'd1 : 3'd4, 4'd0, cycles};
            SHUTDOWN: if (rm_shutdown_ack) state <= LOAD;
            LOAD: if (has_engine) begin
                rm_id <= next_id;
                left <= left - 1;
                if (left <= 1 && fails) {state, error, event_error} <= {3'd0, 4'd2, 1'b1};
                else if (left <= 1) {state, left} <= {3'd6, 32'd3};
            end
            RESET: if (left == 0) state <= FULL; else left <= left - 1;
        endcase
        if (reset) {state, pending, error, rm_id} <= {HAS_MODULE ? 3'd7 : 3'd0, 23'd0};
    end
endmodule
