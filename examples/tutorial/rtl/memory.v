// The memory that results pass through. It serves one client at a time, the lowest first, in two cycles each.
module memory #(
    parameter CLIENTS = 1,
    parameter BYTES = 4
) (
    input  wire                  clk,
    input  wire [CLIENTS-1:0]    req,
    input  wire [CLIENTS-1:0]    write,
    input  wire [CLIENTS*16-1:0] address,
    input  wire [CLIENTS*32-1:0] wdata,
    output reg  [CLIENTS-1:0]    ack = 0,
    output reg  [31:0]           rdata
);
    reg [31:0] words [0:BYTES/4-1];

    integer client, i;
    always @* begin
        client = 0;
        for (i = CLIENTS - 1; i >= 0; i = i - 1) if (req[i]) client = i;
    end
    wire [13:0] word = address[16*client+2 +: 14];

    always @(posedge clk) begin
        ack <= 0;
        if (req != 0 && ack == 0) begin
            ack[client] <= 1'b1;
            rdata <= words[word];
            if (write[client]) words[word] <= wdata[32*client +: 32];
        end
    end
endmodule
