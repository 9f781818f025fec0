// The CRC-32 of two blocks of 256 little-endian words, a byte in each cycle.
module crc (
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
    localparam [31:0] POLYNOMIAL = 32'hEDB88320;

    reg busy;
    reg [9:0] words; // how many have been read
    reg [2:0] bytes; // how many of the last one are still to be divided
    reg [31:0] remainder;

    function [31:0] divide_byte(input [31:0] value);
        integer i;
        begin
            divide_byte = value;
            for (i = 0; i < 8; i = i + 1) divide_byte = (divide_byte >> 1) ^ (POLYNOMIAL & {32{divide_byte[0]}});
        end
    endfunction

    assign mem_req = busy && bytes == 0;
    assign mem_write = words[9];
    assign mem_address = mem_write ? result : (words[8] ? input1 : input0) + {words[7:0], 2'b00};
    assign mem_wdata = ~remainder;
    assign ap_done = mem_ack && mem_write;
    assign ap_ready = ap_done;

    always @(posedge clk) begin
        busy <= !rst && (busy ? !ap_done : ap_start);
        if (rst || !busy) begin
            {words, bytes} <= 0;
            remainder <= 32'hFFFFFFFF;
        end else if (bytes != 0) begin
            remainder <= divide_byte(remainder);
            bytes <= bytes - 1;
        end else if (mem_ack) begin
            remainder <= remainder ^ mem_rdata;
            words <= words + 1;
            bytes <= 4;
        end
    end
endmodule
