"""The paper's printed results, against what the construction derives."""

from itertools import combinations, permutations, product

import numpy as np
import pytest

from golayhw import Construction, InputError, constructions, describe, load_code
from golayhw.cli import main
from golayhw.code import construction as paper
from golayhw.code import gf2

GOLAY_WEIGHTS = {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}
TABLE_I = [
    [29, 39, 58, 78, 83, 105, 116, 139, 150, 172, 177, 197, 216, 226],
    [23, 43, 60, 77, 90, 102, 113, 142, 153, 165, 178, 195, 212, 232],
    [27, 46, 53, 77, 86, 99, 120, 135, 156, 169, 178, 202, 209, 228],
    [30, 45, 51, 75, 85, 102, 120, 135, 153, 170, 180, 204, 210, 225],
    [23, 46, 57, 75, 92, 101, 114, 141, 154, 163, 180, 198, 209, 232],
    [30, 43, 53, 71, 89, 108, 114, 141, 147, 166, 184, 202, 212, 225],
    [27, 45, 54, 71, 92, 106, 113, 142, 149, 163, 184, 201, 210, 228],
    [15, 51, 60, 86, 89, 101, 106, 149, 154, 166, 169, 195, 204, 240],
    [15, 54, 57, 85, 90, 99, 108, 147, 156, 165, 170, 198, 201, 240],
]


def words(generator):
    return frozenset(gf2.span(generator).tolist())


@pytest.mark.parametrize("p", list(permutations(paper.EXAMPLE_P)))
def test_every_order_of_p_gives_eight_self_dual_golay_codes(p):
    generators = [each.generator for each in constructions(p)]
    assert len({words(each) for each in generators}) == 8
    for generator in generators:
        assert gf2.weight_distribution(generator) == GOLAY_WEIGHTS
        matrix = gf2.unpack(generator, 24)
        assert not (matrix @ matrix.T % 2).any()


def test_the_criteria_give_equation_9():
    orders = ["".join(str(i + 1) for i in order) for order in paper.criteria_permutations()]
    assert orders == ["3142", "4123", "2413", "4312", "2341", "3421"]


def test_the_example():
    first, *_, seventh, eighth = constructions()
    assert first.g1 == (0b10001101, 0b01000111, 0b00101110, 0b00011011)
    assert first.g1_prime == (0b10001110, 0b01001101, 0b00101011, 0b00010111)
    assert seventh.g1_prime == (0b01010110, 0b00110011, 0b00001111, 0b11111111)
    assert eighth.g1_prime == (0b01010101, 0b00111001, 0b00001111, 0b11111111)
    assert first.generator[::4] == (0x8D008D, 0x008D8D, 0x8E8E8E)
    assert gf2.minimum_distance(first.product_code) == 8
    assert gf2.minimum_distance(first.repeated_code) == 12


def test_table_1_and_its_three_properties():
    assert paper.table_1() == TABLE_I
    own, *partners = map(set, paper.table_1())
    assert {len(each) for each in (own, *partners)} == {14}
    assert not any(own & each for each in partners)
    assert {len(a & b) for a, b in combinations(partners, 2)} == {2}
    assert len(own.union(*partners)) == 70


def test_q_is_an_8_56_14_2_2_design():
    q = np.array(paper.design_q())
    assert q.shape == (8, 56)
    assert (q.sum(axis=0) == 2).all()
    assert (q @ q.T == 2 + 12 * np.eye(8)).all()
    assert "".join(map(str, q[1])) == "00100010100000101000100000011000000100010100000101000100"


def test_every_choice_under_the_rules_gives_the_same_two_codes():
    expected = {words(each.g1_prime) for each in constructions()[6:]}
    for pair in paper.rule_rows(paper.EXAMPLE_P):
        assert {words((*rows, 0x0F, 0xFF)) for rows in pair} == expected


def test_exactly_the_eight_partners_are_accepted_among_all_30_hamming_codes():
    g1 = constructions()[0].g1
    shuffled = (
        tuple(gf2.pick(row, 8, (0, 1, 2, *order)) for row in g1)
        for order in permutations(range(3, 8))
    )
    hamming_codes = {words(each): each for each in shuffled}
    assert len(hamming_codes) == 30
    partners = {words(each.g1_prime) for each in constructions()}
    for code, generator in hamming_codes.items():
        summed = [
            (a ^ x) << 16 | (b ^ x) << 8 | a ^ b ^ x
            for a, b, x in product(words(g1), words(g1), code)
        ]
        assert (sorted(map(int.bit_count, summed))[1] == 8) == (code in partners)
        if code not in partners:
            with pytest.raises(InputError, match="share the weight-4 word"):
                Construction(g1, generator)


def test_turyn_is_the_fourth_case():
    assert words(load_code("turyn").generator) == words(load_code("pf4").generator)


def test_forney_is_one_of_the_rule_cases_of_its_own_p():
    cases = constructions([row & 15 for row in paper.FORNEY[0]])[6:]
    assert words(load_code("forney").generator) in {words(each.generator) for each in cases}


@pytest.mark.parametrize(
    ("partner", "reason"),
    [((1, 2, 3), "4 rows"), ((15, 240, 255, 51), "rank 3"), ((1, 2, 4, 8), "minimum distance 1")],
)
def test_a_bad_component_is_refused_with_the_reason(partner, reason):
    with pytest.raises(InputError, match=reason):
        Construction(constructions()[0].g1, partner)


@pytest.mark.parametrize("name", ["pf1", "pf7", "turyn", "forney"])
def test_the_paths_of_the_trellis_are_exactly_the_codewords(name):
    code = load_code(name)
    paths = [(0, 0)]
    for section in range(3):
        edges = code.trellis.edges(section)
        assert len({end for _, end, _ in edges}) == (64, 64, 1)[section]
        paths = [
            (end, word << 8 | byte ^ sign)
            for state, word in paths
            for start, end, byte in edges
            if start == state
            for sign in (0, 255)
        ]
    in_trellis_order = [gf2.pick(word, 24, code.trellis.order) for word in code.codewords.tolist()]
    assert sorted(word for _, word in paths) == sorted(in_trellis_order)
    assert all(start // 8 == end // 8 for start, end, _ in code.trellis.edges(1))


def test_info_shows_a_construction_only_for_the_code_that_it_makes(tmp_path, capsys):
    (tmp_path / "own.txt").write_text("\n".join(describe("forney")["generator"]))
    for code, constructed in (("forney", True), (tmp_path / "own.txt", False), ("m17", False)):
        assert main(["info", "--code", str(code)]) == 0
        shown = capsys.readouterr().out
        assert ("G1" in shown) == constructed != ("trellis of pf1" in shown)
