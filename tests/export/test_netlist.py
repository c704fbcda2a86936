import pytest
from amaranth.hdl import Module, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from golayhw.export.netlist import elaborate
from golayhw.rtl.parts.block import Block


class Add(Block):
    def __init__(self, width, addend):
        super().__init__({"a": In(width), "sum": Out(width)})
        self.addend = addend

    def build(self, m):
        m.d.comb += self.sum.eq(self.a + self.addend)


class Hold(Block):
    def __init__(self, reset_less):
        super().__init__({"i": In(stream.Signature(4, always_ready=True)), "soft": Out(4)})
        self.held = Signal(4, reset_less=reset_less)

    def build(self, m):
        m.d.sync += self.held.eq(self.i.payload)
        m.d.comb += self.soft.eq(self.held)


class Parent(Block):
    def __init__(self, **children):
        super().__init__({})
        self.children = children

    def build(self, m):
        for name, child in self.children.items():
            m.submodules[name] = child


def test_equal_blocks_share_a_module_and_others_do_not():
    top = Parent(z=Add(4, 1), y=Add(5, 1), x=Add(4, 1))
    design = elaborate(top)
    assert list(design) == ["add_4bit", "add_5bit", "parent"]
    assert [
        (name, each.module, each.block) for name, each in design["parent"].instances.items()
    ] == [
        ("z", "add_4bit", top.children["z"]),
        ("y", "add_5bit", top.children["y"]),
        ("x", "add_4bit", top.children["x"]),
    ]
    assert len(elaborate(Parent(a=Add(4, 1), b=Add(4, 2)))) == 3


@pytest.mark.parametrize(("reset_less", "controls"), [(True, ["clk"]), (False, ["clk", "rst"])])
def test_only_the_controls_in_use_become_ports(reset_less, controls):
    design = elaborate(Parent(hold=Hold(reset_less), add=Add(4, 1)))
    assert {name: set(each.netlist["ports"]) for name, each in design.items()} == {
        "hold": {*controls, "i_payload", "i_valid", "soft_"},
        "add": {"a", "sum"},
        "parent": set(controls),
    }


def test_what_would_be_lost_is_refused():
    plain, idle = Module(), Add(4, 1)
    plain.d.sync += Signal().eq(1)
    with pytest.raises(TypeError, match="neither a block nor a memory"):
        elaborate(Parent(plain=plain))
    idle.build = lambda m: None
    with pytest.raises(TypeError, match="does not drive its output sum"):
        elaborate(idle)
