// Sends one frame of LEDS words on `dout` for each `start`, and is `busy` until they have latched.
`timescale 1ns / 1ps
module strip_driver #(
    parameter LEDS = 3,
    // In cycles of a 20 MHz clock: 300 ns, 750 ns, 1.25 us and 300 us.
    parameter T0H = 6, T1H = 15, PERIOD = 25, RESET = 6000
) (
    input clk,
    input start,
    input [24*LEDS-1:0] grb,  // the first LED is in the top bits
    output reg dout = 0,
    output reg busy = 0
);
  reg [24*LEDS-1:0] bits;
  reg [15:0] bits_left = 0, cycle = 0;

  always @(posedge clk) begin
    cycle <= cycle + 1;
    dout  <= bits_left != 0 && cycle < (bits[24*LEDS-1] ? T1H : T0H);
    if (!busy) begin
      {busy, bits, cycle} <= {start, grb, 16'd0};
      bits_left <= start ? 24 * LEDS : 0;
    end else if (bits_left == 0) begin
      busy <= cycle != RESET;
    end else if (cycle == PERIOD - 1) begin
      {bits, bits_left, cycle} <= {bits << 1, bits_left - 16'd1, 16'd0};
    end
  end
endmodule
