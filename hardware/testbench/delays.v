// What timed.v puts behind each gate, and behind each plain assignment. A cycle of the bus clock has 1,000 units.
// The testbench plants a fault by setting `rise` or `fall`. A pulse that is shorter than the delay does not get through.
`timescale 1ns / 1ns

module scanpack_gate (
    output late,
    input  early
);
  integer rise = 0, fall = 0;
  assign #(`GATE_DELAY + rise, `GATE_DELAY + fall) late = early;
endmodule

module scanpack_wire (
    output late,
    input  early
);
  integer rise = 0, fall = 0;
  assign #(rise, fall) late = early;
endmodule
