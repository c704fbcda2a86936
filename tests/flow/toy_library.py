"""A small Liberty text. Its names say nothing, and every cell takes 0.1 ns whatever it drives."""

GATES = {  # area, function
    "k1": (1, "a'"),
    "k2": (2, "a"),
    "k3": (1.5, "!(a b)"),
    "k4": (2.5, "(!a) + (!b)"),
    "k5": (1.75, "!(a | b)"),
    "k6": (3, "a ^ b"),
}
FLIP_FLOPS = {"m1": (8, ""), "m2": (10, 'clear : "!r";')}

# How a clock gate may describe its latch, and its output. `t` is a test pin.
TABLE = 'statetable ("c e t", "q") { table : "L L/H L : - : L/H, L - H : - : H, H - - : - : N"; }'
LATCH = 'latch (q, qn) { enable : "!c"; data_in : "e | t"; }'
GATE_SETUP_NS = 2  # so long that an enable is the critical path


def clock_gate(name, area=6, kind="latch_posedge_precontrol", state=LATCH, function="c & q"):
    def arc(kind, tables, value):
        values = "".join(f'{table} (scalar) {{ values ("{value}"); }} ' for table in tables.split())
        return f'timing () {{ related_pin : "c"; {kind}; {values}}}'

    setup = arc("timing_type : setup_rising", "rise_constraint fall_constraint", GATE_SETUP_NS)
    delay = arc("timing_sense : positive_unate", "cell_rise cell_fall", 0.1)
    key = "state_function" if state.startswith("statetable") else "function"
    described = f'{key} : "{function}";' if function else ""
    return f"""cell ({name}) {{
area : {area}; clock_gating_integrated_cell : "{kind}";
{state}
pin (c) {{ direction : input; capacitance : 1; clock : true; clock_gate_clock_pin : true; }}
pin (e) {{ direction : input; capacitance : 1; clock_gate_enable_pin : true; {setup} }}
pin (t) {{ direction : input; capacitance : 1; clock_gate_test_pin : true; }}
pin (y) {{ direction : output; clock_gate_out_pin : true; {described} {delay} }}
}}
"""


def _tables(kinds, value):
    return "".join(
        f'{kind} (t) {{ values ("{value}, {value}", \\\n "{value}, {value}"); }}\n'
        for kind in kinds
    )


def text(names=(*GATES, *FLIP_FLOPS), *, unit="ns", timed=True, extra=""):
    delay = {"ns": 0.1, "ps": 100}[unit]

    def arc(pin, kind, tables="cell_rise cell_fall rise_transition fall_transition"):
        body = f'related_pin : "{pin}"; {kind};\n{_tables(tables.split(), delay)}'
        return f"timing () {{ {body} }}\n" if timed else ""

    def pin(name, more=""):
        return f"pin ({name}) {{ direction : input; capacitance : 1; {more} }}\n"

    def cell(name):
        if name in GATES:
            area, function = GATES[name]
            inputs = [each for each in "ab" if each in function]
            body = "".join(map(pin, inputs))
            arcs = "".join(arc(each, "timing_sense : non_unate") for each in inputs)
        else:
            (area, clear), function = FLIP_FLOPS[name], "s"
            body = f'ff (s, sn) {{ next_state : "d"; clocked_on : "c"; {clear} }}\n'
            setup = 'timing () { related_pin : "c"; timing_type : setup_rising;\n'
            setup += "".join(
                f'{edge}_constraint (scalar) {{ values ("{delay}"); }}\n'
                for edge in ("rise", "fall")
            )
            body += pin("c", "clock : true;") + pin("d", f"{setup} }}" if timed else "")
            if clear:
                body += pin("r")
            arcs = arc("c", "timing_type : rising_edge")
        output = f'pin (y) {{ direction : output; function : "{function}";\n{arcs} }}\n'
        return f"cell ({name}) {{\narea : {area};\n{body}{output}}}\n"

    thresholds = {"input_threshold": 50, "output_threshold": 50}
    thresholds |= {"slew_lower_threshold": 20, "slew_upper_threshold": 80}
    levels = "".join(
        f"{key}_pct_{edge} : {level};\n"
        for key, level in thresholds.items()
        for edge in ("rise", "fall")
    )
    return f"""\
/* cell (ghost) {{ area : 0.1; }} */
library (toy_{names[0]}) {{
delay_model : table_lookup;
time_unit : "1{unit}";
capacitive_load_unit (1, ff);
{levels}lu_table_template (t) {{
variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;
index_1 ("{delay / 10}, {delay * 10}"); index_2 ("1, 100");
}}
{"".join(map(cell, names))}{extra}}}
"""
