// One level of the Haar transform of 256 samples: the means of the 128 pairs, rounded down, then their differences.
module haar (
    input  wire        clk,
    input  wire        rst,
    input  wire        ap_start,
    output wire        ap_ready,
    output wire        ap_done,
    input  wire [15:0] input0,
    input  wire [15:0] input1,
    input  wire [15:0] result,
    output wire        mem_req,
    output wire        mem_write,
    output wire [15:0] mem_address,
    output wire [31:0] mem_wdata,
    input  wire        mem_ack,
    input  wire [31:0] mem_rdata
);
    localparam READ_EVEN = 0, READ_ODD = 1, WRITE_MEAN = 2, WRITE_DIFFERENCE = 3;

    reg busy;
    reg [6:0] pair;
    reg [1:0] state;
    reg signed [15:0] even, odd;
    wire signed [31:0] sum = even + odd;
    wire signed [31:0] mean = sum >>> 1;
    wire signed [31:0] difference = even - odd;

    assign mem_req = busy;
    assign mem_write = state >= WRITE_MEAN;
    assign mem_address = mem_write ? result + {state[0], pair, 2'b00} : input0 + {pair, state[0], 2'b00};
    assign mem_wdata = state == WRITE_MEAN ? mean : difference;
    assign ap_done = mem_ack && state == WRITE_DIFFERENCE && pair == 127;
    assign ap_ready = ap_done;

    always @(posedge clk) begin
        busy <= !rst && (busy ? !ap_done : ap_start);
        if (rst || !busy) begin
            {pair, state, even, odd} <= 0;
        end else if (mem_ack) begin
            {pair, state} <= {pair, state} + 1;
            if (state == READ_EVEN) even <= mem_rdata[15:0];
            if (state == READ_ODD) odd <= mem_rdata[15:0];
        end
    end
endmodule
