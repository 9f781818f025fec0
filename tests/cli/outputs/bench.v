// Runs a sequencer twice, the second time with holds, and prints what it does. The bench counts cycles
// itself, so that it does not depend on the counter that it tests.
module bench;
    reg clk = 0, rst = 1, go = 0, hold = 0;
    wire busy, done;
    wire [`TASKS-1:0] load, start, finish;
    reg [63:0] now;
    integer run, i;

    `SEQUENCER sequencer (
        .clk(clk), .rst(rst), .go(go), .hold(hold), .busy(busy), .done(done),
        .load(load), .start(start), .finish(finish)
    );

`ifdef REGIONS
    reg [`REGIONS-1:0] was_loading = 0;
`endif

    task tick;
        begin
            #1 clk = 1;
            #1 clk = 0;
            for (i = 0; i < `TASKS; i = i + 1) begin
                if (load[i] !== 0) $display("event %0d load %0d", now, i);
                if (start[i] !== 0) $display("event %0d start %0d", now, i);
                if (finish[i] !== 0) $display("event %0d end %0d", now, i);
            end
            if (done !== 0) $display("done %0d", now);
`ifdef REGIONS
            for (i = 0; i < `REGIONS; i = i + 1)
                if (sequencer.region_loading[i] !== was_loading[i])
                    $display("region %0d %0d %0d %0d", now, i, sequencer.region_loading[i],
                        (sequencer.region_module >> i * sequencer.MODULE_BITS) % (1 << sequencer.MODULE_BITS));
            was_loading = sequencer.region_loading;
`endif
        end
    endtask

    initial begin
        tick;
        rst = 0;
        for (run = 0; run < 2; run = run + 1) begin
            $display("run");
            now = 0;
            go = 1;
            tick;
            go = 0;
            while (busy) begin
                if (sequencer.cycle !== now) begin
                    $display("fault: the counter is %0d in cycle %0d", sequencer.cycle, now);
                    $finish;
                end
                case (now)
`include "jumps.vh"
                    default: ;
                endcase
                sequencer.cycle = now;
                hold = run == 1;
                if (hold) tick;
                hold = 0;
                now = now + 1;
                tick;
            end
            repeat (3) tick;
        end
    end
endmodule
