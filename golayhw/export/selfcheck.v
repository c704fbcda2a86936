// Self-checking bench for @MODULE@.
// It sends the vectors below with random stalls on both sides. The expected outputs come from
// golayhw's golden model. It prints PASS, or stops with an error.
`timescale 1ns / 1ps
module @MODULE@_tb;
  localparam INPUTS = @INPUTS@, OUTPUTS = @OUTPUTS@, LIMIT = @LIMIT@;
  reg [@IN_BITS@:0] stimulus [0:INPUTS - 1];  // {tlast, tdata}
  reg [@OUT_BITS@:0] expected [0:OUTPUTS - 1];  // {tlast, tuser, tdata}

  reg clk = 0, rst = 1;
  reg s_axis_tvalid = 0, m_axis_tready = 0;
@DECLARATIONS@

@INSTANCE@

  integer sent = 0, seen = 0, clocks = 0, seed = 1;
  wire [@OUT_BITS@:0] got = @RESULT@;
  assign {s_axis_tlast, s_axis_tdata} = stimulus[sent < INPUTS ? sent : 0];

  always #5 clk = ~clk;

  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    m_axis_tready <= ($random(seed) & 3) != 0;
    if (!rst) begin
      if (^{s_axis_tready, m_axis_tvalid} === 1'bx) $fatal(1, "FAIL: a handshake is X");
      if (s_axis_tvalid && s_axis_tready) sent <= sent + 1;
      if (!s_axis_tvalid || s_axis_tready)
        s_axis_tvalid <= ($random(seed) & 3) != 0 && sent + (s_axis_tvalid ? 1 : 0) < INPUTS;
      if (m_axis_tvalid && m_axis_tready) begin
        if (seen == OUTPUTS) $fatal(1, "FAIL: more beats than the %0d expected", OUTPUTS);
        if (got !== expected[seen])
          $fatal(1, "FAIL: beat %0d is %h, not %h", seen, got, expected[seen]);
        seen <= seen + 1;
      end
    end
    if (clocks == LIMIT) begin
      if (seen != OUTPUTS) $fatal(1, "FAIL: only %0d of %0d beats came out", seen, OUTPUTS);
      $display("PASS: %0d beats", seen);
      $finish;
    end
  end

  initial begin
@VECTORS@
  end
endmodule
