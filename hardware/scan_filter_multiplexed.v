// The filter of the compactor `multiplexed`. Multiplexer m has the chains c with c mod MULTIPLEXERS = m, and follows
// select m mod SELECTS. A select of v takes its v-th chain, and one past its last gives 0. The setting is, from bit 0 up:
//
//   1 bit                 the multiplexers are in use. With 0 they are bypassed
//   GATED_OUTPUTS bits    the output is shut
//
// Each shift clock takes these bits of MASK:
//
//   SELECT_BITS each      the selects
//   MULTIPLEXERS bits     the multiplexer is shut. Only if some share a select
`default_nettype none

module scan_filter_multiplexed #(
    parameter CHAINS        = 1,
    parameter OUTPUTS       = 1,                   // at least 1
    parameter MULTIPLEXERS  = (CHAINS + 31) / 32,  // 1 to CHAINS
    parameter SELECTS       = 1,                   // 1 to MULTIPLEXERS
    parameter GATED_OUTPUTS = OUTPUTS,             // the first so many, 0 to OUTPUTS

    // These follow from the others.
    parameter WAYS        = (CHAINS + MULTIPLEXERS - 1) / MULTIPLEXERS,
    parameter SHUT_BITS   = SELECTS < MULTIPLEXERS ? MULTIPLEXERS : 0,
    parameter SELECT_BITS = $clog2(SHUT_BITS > 0 && WAYS > 1 ? WAYS : WAYS + 1)
) (
    input  wire                                     clk,
    input  wire                                     shift,
    input  wire                                     capture,
    input  wire [                  GATED_OUTPUTS:0] setting,
    input  wire [SELECTS*SELECT_BITS+SHUT_BITS-1:0] masked,
    input  wire [                       CHAINS-1:0] scan_out,
    input  wire [                      OUTPUTS-1:0] core_outputs,
    output wire [                       CHAINS-1:0] filtered_scan_out,
    output wire [                      OUTPUTS-1:0] filtered_outputs
);
  wire unused = &{clk, shift, capture};
  wire [CHAINS-1:0] selected;
  assign filtered_scan_out = setting[0] ? selected : scan_out;

  genvar lane, way, pin;
  generate
    for (lane = 0; lane < CHAINS; lane = lane + 1) begin : lanes
      if (lane < MULTIPLEXERS) begin : multiplexer
        wire [2**SELECT_BITS-1:0] ways;
        for (way = 0; way < 2 ** SELECT_BITS; way = way + 1) begin : inputs
          if (way * MULTIPLEXERS + lane < CHAINS) begin : chain
            assign ways[way] = scan_out[way*MULTIPLEXERS+lane];
          end else begin : spare
            assign ways[way] = 1'b0;
          end
        end
        wire taken = ways[masked[(lane%SELECTS)*SELECT_BITS+:SELECT_BITS]];
        if (SHUT_BITS > 0) begin : gate
          assign selected[lane] = taken && !masked[SELECTS*SELECT_BITS+lane];
        end else begin : plain
          assign selected[lane] = taken;
        end
      end else begin : idle
        assign selected[lane] = 1'b0;
      end
    end

    for (pin = 0; pin < OUTPUTS; pin = pin + 1) begin : outputs
      if (pin < GATED_OUTPUTS) begin : gate
        assign filtered_outputs[pin] = core_outputs[pin] && !setting[1+pin];
      end else begin : plain
        assign filtered_outputs[pin] = core_outputs[pin];
      end
    end
  endgenerate
endmodule

`default_nettype wire
