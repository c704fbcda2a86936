"""Cores that break one stream rule each: a sound core, in a wrapper that meddles with its ports."""

from functools import cache

from golayhw import Options, generate
from golayhw.rtl.axi import port_widths

OPTIONS = Options("hard-decoder", code="p25-18", serial=True, id_bits=5, reset="low")

# What a fault may use. `count` is the symbols of this word so far.
_STATE = """
  reg was_reset = 0, ever_reset = 0, stalled = 0, holding = 0;
  reg [4:0] count = 0, earlier_id = 0;
  reg [12:0] held = 0;
  reg [7:0] beats = 0;
  wire taken = s_axis_tvalid && s_axis_tready;
  wire cut = s_axis_tvalid && s_axis_tlast && count != 17;
  always @(posedge clk) begin
    was_reset <= !rst_n;
    ever_reset <= ever_reset || !rst_n;
    stalled <= m_axis_tvalid && !m_axis_tready;
    if (core_s_axis_tvalid && core_s_axis_tready) holding <= 0;
    if (taken) begin
      count <= s_axis_tlast || count == 17 ? 0 : count + 1;
      {holding, held} <= {cut, s_axis_tid, s_axis_tdata};
      earlier_id <= s_axis_tid;
      beats <= beats + 1;
    end
    if (!rst_n) {count, holding} <= 0;
  end
"""
# The ports that each fault drives in its own way. Those of the sound core start with core_.
FAULTS = {
    "none": {},
    "completes a short word only when the next packet comes": {
        "core_s_axis_tvalid": "s_axis_tvalid && (holding || !cut)",
        "core_s_axis_tlast": "holding || s_axis_tlast",
        "core_s_axis_tdata": "holding ? held[7:0] : s_axis_tdata",
        "core_s_axis_tid": "holding ? held[12:8] : s_axis_tid",
        "s_axis_tready": "core_s_axis_tready && !holding",
    },
    "ignores a tlast in mid-word": {"core_s_axis_tlast": "s_axis_tlast && !cut"},
    "is ready in a long reset": {"s_axis_tready": "core_s_axis_tready || was_reset && !rst_n"},
    "is valid after a reset": {"m_axis_tvalid": "core_m_axis_tvalid || was_reset"},
    "needs two clocks of reset": {
        "core_rst_n": "rst_n || !was_reset",
        "core_s_axis_tvalid": "s_axis_tvalid && !was_reset",
        "s_axis_tready": "core_s_axis_tready && !was_reset",
        "m_axis_tvalid": "core_m_axis_tvalid && !was_reset",
    },
    "needs a reset to start": {"core_rst_n": "rst_n && ever_reset"},
    "takes the id of another beat": {"core_s_axis_tid": "earlier_id"},
    "changes its id in a stall": {"m_axis_tid": "core_m_axis_tid ^ (stalled && !m_axis_tready)"},
    "withdraws a stalled beat": {
        "m_axis_tvalid": "core_m_axis_tvalid && !stalled",
        "core_m_axis_tready": "m_axis_tready && !stalled",
    },
    "stops taking beats": {
        "core_s_axis_tvalid": "taken",
        "s_axis_tready": "core_s_axis_tready && beats != 50",
    },
    "repeats a word for ever": {"core_m_axis_tready": "0"},
    "gives an X": {"m_axis_tlast": "1'bx"},
}


@cache
def _sound():
    return generate(OPTIONS, name="sound")


def faulty(fault, module):
    inputs, outputs = port_widths(OPTIONS)
    widths = inputs | outputs
    drivers = {f"core_{name}": name for name in inputs} | {name: f"core_{name}" for name in outputs}
    ports = [f"{'input' if n in inputs else 'output'} [{w - 1}:0] {n}" for n, w in widths.items()]
    connections = [".clk(clk)", *(f".{name}(core_{name})" for name in widths if name != "clk")]
    lines = [
        f"module {module} ({', '.join(ports)});",
        *(f"  wire [{width - 1}:0] core_{name};" for name, width in widths.items()),
        _STATE,
        *(f"  assign {name} = {value};" for name, value in (drivers | FAULTS[fault]).items()),
        f"  sound core ({', '.join(connections)});",
        "endmodule",
    ]
    return "\n".join([_sound(), *lines, ""])
