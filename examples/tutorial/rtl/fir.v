// A low-pass filter on 256 samples: y[n] = (x[n] + 3 x[n-1] + 3 x[n-2] + x[n-3]) / 8, rounded down.
module fir (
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
    reg busy, writing;
    reg [7:0] n;
    reg signed [15:0] x0, x1, x2, x3;
    wire signed [31:0] inner = x1 + x2;
    wire signed [31:0] sum = x0 + inner + (inner <<< 1) + x3;

    assign mem_req = busy;
    assign mem_write = writing;
    assign mem_address = (writing ? result : input0) + {n, 2'b00};
    assign mem_wdata = sum >>> 3;
    assign ap_done = mem_ack && writing && n == 255;
    assign ap_ready = ap_done;

    always @(posedge clk) begin
        busy <= !rst && (busy ? !ap_done : ap_start);
        if (rst || !busy) begin
            {writing, n, x0, x1, x2, x3} <= 0;
        end else if (mem_ack) begin
            writing <= !writing;
            if (writing) n <= n + 1;
            else {x0, x1, x2, x3} <= {mem_rdata[15:0], x0, x1, x2};
        end
    end
endmodule
