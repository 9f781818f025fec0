// A partition in simulation. It holds every accelerator, and behaves as the one that `holds` names. Its outputs are
// X while it is empty or being loaded, and after a load until it has been reset.
module partition (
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
    localparam NOTHING = 0, FIR = 1, HAAR = 2, CRC = 3;

    reg [1:0] holds = NOTHING; // set by the test bench, from what reaches the ICAP
    reg was_reset = 0;
    always @(posedge clk) was_reset <= holds != NOTHING && (was_reset || rst);

    wire [51:0] outputs [FIR:CRC];
    assign {ap_ready, ap_done, mem_req, mem_write, mem_address, mem_wdata} = was_reset ? outputs[holds] : 52'bx;

    // Only the module that is there gets a clock.
    `define AS(kind) \
        clk && holds == kind, rst, ap_start, outputs[kind][51], outputs[kind][50], input0, input1, result, \
        outputs[kind][49], outputs[kind][48], outputs[kind][47:32], outputs[kind][31:0], mem_ack, mem_rdata

    fir fir (`AS(FIR));
    haar haar (`AS(HAAR));
    crc crc (`AS(CRC));
endmodule
