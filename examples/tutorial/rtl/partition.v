// A reconfigurable partition, as the static design sees it: an empty module. Every accelerator has these ports.
//
// A run begins with `ap_start`, and `ap_ready` and `ap_done` pulse together at its end. `input0`, `input1` and
// `result` are byte addresses. A memory request is held until `mem_ack`, which comes with the data of a read.
(* black_box *)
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
endmodule
