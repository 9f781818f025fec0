// A model of the 7 series' configuration port. It follows a bitstream's packets, and reports its status as the real
// one does. In place of real frames, the frame address is a region's number, the first word of data a module's,
// and the checksum the sum of the data.
module ICAPE2 #(
    parameter ICAP_WIDTH = "X32"
) (
    input  wire        CLK,
    input  wire        CSIB,
    input  wire        RDWRB,
    input  wire [31:0] I,
    output reg  [31:0] O = 32'hFFFFFF9F
);
    localparam [31:0] SYNC = 32'hAA995566;
    localparam CRC = 0, FAR = 1, FDRI = 2, CMD = 4; // registers
    localparam RCRC = 7, DESYNC = 13;               // commands

    // For the test bench: from its frame address to a right checksum, `region` is `torn`. Then it holds `contents`.
    reg [31:0] region, contents;
    reg torn = 0;

    // The port takes each byte with its bits reversed.
    wire [31:0] nibbles = (I & 32'h0F0F0F0F) << 4 | (I >> 4) & 32'h0F0F0F0F;
    wire [31:0] pairs = (nibbles & 32'h33333333) << 2 | (nibbles >> 2) & 32'h33333333;
    wire [31:0] word = (pairs & 32'h55555555) << 1 | (pairs >> 1) & 32'h55555555;

    reg synced = 0, faulty = 0, first_frame;
    reg [4:0] register;
    reg [26:0] remaining = 0;
    reg [31:0] sum;

    always @(posedge CLK) begin
        O[7:6] <= {!faulty, synced};
        if (!CSIB && !RDWRB) begin
            if (!synced) begin
                synced <= word == SYNC;
            end else if (remaining == 0) begin
                if (word[31:27] == 5'b00110) {register, remaining} <= {word[17:13], 16'd0, word[10:0]};
                if (word[31:27] == 5'b01010) remaining <= word[26:0];
            end else begin
                remaining <= remaining - 1;
                case (register)
                    FDRI: begin
                        if (first_frame) {first_frame, contents} <= {1'b0, word};
                        sum <= sum + word;
                    end
                    FAR: {torn, first_frame, region} <= {2'b11, word};
                    CRC: if (word == sum) torn <= 0; else {faulty, synced} <= 2'b10;
                    CMD: if (word == RCRC) {faulty, sum} <= 0; else if (word == DESYNC) synced <= 0;
                    default: ;
                endcase
            end
        end
    end
endmodule
