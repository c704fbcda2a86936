// The bench that bench.py describes. Sizes and the core's name come in as macros.
module golayhw_bench;
  localparam FLAGS = 8 * `BYTES;
  reg [FLAGS + 7:0] beats [0:`BEATS];
  reg [7:0] control [0:`CONTROLS - 1];

  reg clk = 0, rst = 1, s_valid = 0, s_last = 0, m_ready = 0;
  reg [FLAGS - 1:0] s_data = 0;
  wire s_ready, m_valid, m_last;
  wire [`DATA_BITS - 1:0] m_data;
`ifdef USER_BITS
  wire [`USER_BITS - 1:0] m_user;
`else
  wire m_user = 0;
`endif

  `CORE core (
    .clk(clk), .rst(rst),
    .s_axis_tdata(s_data), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready), .s_axis_tlast(s_last),
`ifdef USER_BITS
    .m_axis_tuser(m_user),
`endif
    .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(m_ready), .m_axis_tlast(m_last)
  );

  integer log, index = 0, quiet = 0;
  reg [63:0] clock;
  reg more, taken, unknown, was_reset = 0;

  initial begin
    $readmemh("beats.hex", beats);
    $readmemh("control.hex", control);
    log = $fopen("events.txt");
`ifdef VCD
    $dumpfile("waves.vcd");
    $dumpvars(1, core);
`endif
    #5 clk = 1;
    #5 clk = 0;
    for (clock = 0; clock < `LIMIT && quiet < `DRAIN; clock = clock + 1) begin
      more = index < `BEATS;
      rst = more && beats[index][FLAGS + 1] && !was_reset;
      if (more && !rst && !s_valid && control[clock % `CONTROLS][0]) begin
        {s_last, s_data} = beats[index][FLAGS:0];
        s_valid = 1;
      end
      m_ready = control[clock % `CONTROLS][1] && !rst;
      #5;
      taken = s_valid && s_ready;
      unknown = ^{s_ready, m_valid} === 1'bx || m_valid && ^{m_data, m_user, m_last} === 1'bx;
      if (unknown) begin
        $fdisplay(log, "%0d 0 0 32", clock);
        quiet = `DRAIN;
      end else begin
        if (m_valid)
          $fdisplay(log, "%0d %0d %0d %0d", clock, m_data, m_user,
                    {m_last, m_ready, rst, m_valid, taken});
        else if (taken || rst)
          $fdisplay(log, "%0d 0 0 %0d", clock, {m_ready, rst, m_valid, taken});
        quiet = more || m_valid ? 0 : quiet + 1;
      end
      was_reset = (was_reset || rst) && !taken;
      clk = 1;
      #5 clk = 0;
      if (taken) begin
        index = index + 1;
        s_valid = 0;
      end
    end
    $fclose(log);
    $finish;
  end
endmodule
