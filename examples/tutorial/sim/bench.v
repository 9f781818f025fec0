// Plays the host: writes the samples, runs the schedule, and compares the results with those of reference.py.
// With +corrupt, one bit of the second bitstream is wrong.
module bench;
    localparam SAMPLES = 256;
    localparam BITSTREAM_WORDS = 26600; // of two logic columns, as the schedule estimates them

    reg clk = 0, rst = 1, go = 0;
    always #5 clk = !clk;

    reg host_req = 0, host_write;
    reg [15:0] host_address;
    reg [31:0] host_wdata;
    wire busy, error, host_ack, fetch_valid, fetch_ready, tvalid, tready, tlast;
    wire [2:0] error_cause;
    wire [`AUDIO_BITS_OF_TASK-1:0] error_task;
    wire [`AUDIO_BITS_OF_BITSTREAM-1:0] fetch_bitstream;
    wire [31:0] host_rdata, tdata;
    reg flipped = 0;

    top top (
        .clk(clk), .rst(rst), .go(go), .busy(busy), .done(),
        .error(error), .error_cause(error_cause), .error_task(error_task),
        .host_req(host_req), .host_write(host_write), .host_address(host_address), .host_wdata(host_wdata),
        .host_ack(host_ack), .host_rdata(host_rdata),
        .fetch_valid(fetch_valid), .fetch_ready(fetch_ready), .fetch_bitstream(fetch_bitstream),
        .s_axis_tdata(tdata ^ flipped), .s_axis_tvalid(tvalid), .s_axis_tready(tready), .s_axis_tlast(tlast)
    );

    // Which bitstreams exist depends on the schedule.
    localparam [31:0] RP0 = 0, RP1 = 1, NOTHING = 0, FIR = 1, HAAR = 2, CRC = 3;
    function [63:0] region_and_module(input integer bitstream);
        case (bitstream)
            `ifdef AUDIO_BITSTREAM_RP0_FIR  `AUDIO_BITSTREAM_RP0_FIR:  region_and_module = {RP0, FIR};  `endif
            `ifdef AUDIO_BITSTREAM_RP0_HAAR `AUDIO_BITSTREAM_RP0_HAAR: region_and_module = {RP0, HAAR}; `endif
            `ifdef AUDIO_BITSTREAM_RP0_CRC  `AUDIO_BITSTREAM_RP0_CRC:  region_and_module = {RP0, CRC};  `endif
            `ifdef AUDIO_BITSTREAM_RP1_FIR  `AUDIO_BITSTREAM_RP1_FIR:  region_and_module = {RP1, FIR};  `endif
            `ifdef AUDIO_BITSTREAM_RP1_HAAR `AUDIO_BITSTREAM_RP1_HAAR: region_and_module = {RP1, HAAR}; `endif
            `ifdef AUDIO_BITSTREAM_RP1_CRC  `AUDIO_BITSTREAM_RP1_CRC:  region_and_module = {RP1, CRC};  `endif
        endcase
    endfunction
    wire [63:0] fetched = region_and_module(fetch_bitstream);

    bitstream_source source (
        .clk(clk), .rst(rst), .fetch_valid(fetch_valid), .fetch_ready(fetch_ready),
        .region(fetched[63:32]), .contents(fetched[31:0]), .words(BITSTREAM_WORDS),
        .tdata(tdata), .tvalid(tvalid), .tready(tready), .tlast(tlast)
    );

    initial if ($test$plusargs("corrupt")) begin
        repeat (2) @(posedge fetch_valid);
        repeat (1000) @(posedge clk);
        flipped <= 1;
        @(posedge clk) flipped <= 0;
    end

    time began;
    function integer cycle(input time now);
        cycle = (now - began) / 10;
    endfunction

    // A partition holds what the ICAP was last given for it.
    `define ICAP top.loader.icap.port
    reg [1:0] contents;
    always @(`ICAP.torn) if (busy) begin
        @(negedge clk) contents = `ICAP.torn ? NOTHING : `ICAP.contents;
        if (`ICAP.region == RP0) top.rp0.holds = contents;
        else top.rp1.holds = contents;
        $display("%7d  rp%0d %0s", cycle($time), `ICAP.region, contents == FIR ? "holds fir" :
            contents == HAAR ? "holds haar" : contents == CRC ? "holds crc" : "is being loaded");
    end

    always @(posedge top.ap_start[`AUDIO_REGION_RP0]) $display("%7d  rp0 starts a task", cycle($time));
    always @(posedge top.ap_start[`AUDIO_REGION_RP1]) $display("%7d  rp1 starts a task", cycle($time));

    always @(negedge clk)
        if (!rst && ^top.coupled_req === 1'bx) $fatal(1, "an X has reached the static design");

    task transfer(input write, input [15:0] address, input [31:0] data);
        begin
            {host_req, host_write, host_address, host_wdata} = {1'b1, write, address, data};
            @(posedge host_ack) @(negedge clk) host_req = 0;
        end
    endtask

    task compare(input [15:0] address, input [31:0] wanted);
        begin
            transfer(0, address, 0);
            if (host_rdata !== wanted) $fatal(1, "address %0d holds %h, not %h", address, host_rdata, wanted);
        end
    endtask

    reg [31:0] samples [0:2*SAMPLES-1];
    reg [31:0] expected [0:2*SAMPLES];
    integer n;
    initial begin
        $readmemh("build/samples.hex", samples);
        $readmemh("build/expected.hex", expected);
        repeat (4) @(negedge clk);
        rst = 0;
        for (n = 0; n < SAMPLES; n = n + 1) begin
            transfer(1, `AUDIO_ADDRESS_LEFT + 4 * n, samples[n]);
            transfer(1, `AUDIO_ADDRESS_RIGHT + 4 * n, samples[SAMPLES + n]);
        end

        go = 1;
        @(posedge busy) began = $time;
        @(negedge clk) go = 0;
        @(negedge busy) $display("%7d  the run is over; the plan was %0d cycles", cycle($time), `AUDIO_LATENCY);
        @(negedge clk);
        if (error) $fatal(1, "task %0d failed with cause %0d; decouple = %b", error_task, error_cause, top.decouple);

        for (n = 0; n < SAMPLES; n = n + 1) begin
            compare(`AUDIO_ADDRESS_BANDS_LEFT + 4 * n, expected[n]);
            compare(`AUDIO_ADDRESS_BANDS_RIGHT + 4 * n, expected[SAMPLES + n]);
        end
        compare(`AUDIO_ADDRESS_CHECKSUM, expected[2*SAMPLES]);
        $display("both channels and the checksum %h equal the reference", host_rdata);
        $finish;
    end
endmodule
