"""Files that declare their form: recordings, workspaces and memories."""

import io
import json
import struct
import subprocess
import tarfile
import wave

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile

from golayhw import InputError, Options, encode, load_code, read_words
from golayhw.code import gf2
from golayhw.files.words import read_soft

MESSAGES = [0xA5C, 0x123, 0x7E1, 0x0F0]
WORDS = encode(MESSAGES, "m17").tolist()
PACKED = b"".join(word.to_bytes(3, "big") for word in WORDS)
SOFT = (1 - 2 * gf2.unpack(WORDS, 24)) * np.random.default_rng(3).integers(1, 8, (4, 24))
HARD, ENCODER = Options("hard-decoder", code="m17"), Options("encoder", code="m17")
# Longer than the start of a file that is looked at, and with what could pass for data.
COMMENTS = "// [1, 2] b'\\x00'\n" * 600 + "/* @10\n a5cab2\n*/\n"


def soft(path, *arguments, **reading):
    batches = read_soft(path, 24, *arguments, **reading)
    return np.concatenate([each.values for each in batches]).tolist()


def hard(path, *arguments, options=HARD, **reading):
    return read_words(path, options, *arguments, **reading).tolist()


def wav(samples, size):
    """By the standard library, with a channel in each column."""
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((samples.shape[1], size, 9600, 0, "NONE", ""))
        values = (samples + 128 if size == 1 else samples).ravel().tolist()
        writer.writeframes(b"".join(x.to_bytes(size, "little", signed=size > 1) for x in values))
    return file.getvalue()


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_wav_of_integers(size, saved):
    values = SOFT << 8 * size - 4
    content = wav(values.reshape(-1, 1), size)
    tagged = content[:12] + b"LIST\3\0\0\0abc\0" + content[12:] + b"id3 \2\0\0\0ab"
    for each in (content, tagged):
        assert soft(saved(each)) == soft(saved(each), "float32") == values.tolist()
    stereo = saved(wav(np.c_[np.zeros(96, int), values.ravel()], size))
    assert soft(stereo, column=2) == values.tolist()
    with pytest.raises(InputError, match="2 channels; give --column with one of 1, 2"):
        soft(stereo)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_wav_of_floats(dtype, tmp_path):
    scipy.io.wavfile.write(tmp_path / "a.wav", 9600, (SOFT.ravel() / 8).astype(dtype))
    assert soft(tmp_path / "a.wav") == (SOFT / 8).tolist()


def test_wav_that_is_extensible_and_big_endian(saved):
    form = struct.pack(">HHIIHHHHIH14x", 0xFFFE, 1, 9600, 19200, 2, 16, 22, 16, 4, 1)
    data = SOFT.astype(">i2").tobytes()
    content = b"RIFX\0\0\0\0WAVEfmt \0\0\0\x28" + form + b"data\0\0\0\xc0" + data
    assert soft(saved(content)) == SOFT.tolist()


def sigmf(saved, data, datatype, **more):
    facts = {"global": {"core:datatype": datatype, **more}, "captures": []}
    saved(json.dumps(facts), "a.sigmf-meta")
    return saved(data.tobytes(), "a.sigmf-data")


@pytest.mark.parametrize(
    ("datatype", "dtype", "middle"),
    [
        ("ri8", "i1", 0),
        ("ri16_be", ">i2", 0),
        ("ru16_le", "<u2", 32768),
        ("rf64_le", "<f8", 0),
        ("cf32_le", "<f4", 0),
        ("ci32_le", "<i4", 0),
        ("cu8", "u1", 128),
    ],
)
def test_sigmf(datatype, dtype, middle, saved, tmp_path):
    values = np.c_[SOFT.ravel(), np.zeros(96)] if datatype[0] == "c" else SOFT
    data = sigmf(saved, (values + middle).astype(dtype), datatype)
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for name in ("a.sigmf-data", "a.sigmf-meta"):
            archive.add(tmp_path / name, f"a/{name}")
    for path in (data, tmp_path / "a.sigmf-meta", tmp_path / "a.sigmf"):
        assert soft(path) == SOFT.tolist()
    assert soft(data, "complex64") == SOFT.tolist()


def test_sigmf_with_channels_or_with_a_bit_in_each_of_i_and_q(saved):
    both = np.c_[-SOFT.ravel(), SOFT.ravel()].astype("<f4")
    path = sigmf(saved, both, "rf32_le", **{"core:num_channels": 2})
    assert soft(path, column=2) == SOFT.tolist()
    assert soft(sigmf(saved, SOFT.astype("<f4"), "cf32_le"), "float32") == SOFT.tolist()
    with pytest.raises(InputError, match="core:datatype"):
        soft(sigmf(saved, both, "rf16_le"))


def save_hdf5(path, variables):
    """As MATLAB's `save -v7.3` lays it out."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T.astype(float)
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def save_octave(path, variables):
    text = "# Created by Octave 7.3.0\n"
    for name, value in variables.items():
        rows = np.atleast_2d(value).tolist()
        text += f"# name: {name}\n# type: matrix\n# rows: {len(rows)}\n# columns: {len(rows[0])}\n"
        text += "".join(f" {' '.join(map(str, row))}\n" for row in rows) + "\n\n"
    path.write_text(text)


def save_npz(path, variables):
    with path.open("wb") as file:
        np.savez_compressed(file, **variables)


WORKSPACES = {
    "4": lambda path, variables: scipy.io.savemat(path, variables, format="4"),
    "6": scipy.io.savemat,
    "7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "7.3": save_hdf5,
    "Octave": save_octave,
    "npz": save_npz,
}


@pytest.mark.parametrize("version", WORKSPACES)
def test_a_workspace(version, tmp_path):
    path, save = tmp_path / "a.mat", WORKSPACES[version]
    for values in (SOFT, SOFT.T, SOFT.ravel(), SOFT.reshape(-1, 1)):
        save(path, {"llr": values / 2})
        assert soft(path) == (SOFT / 2).tolist()
    save(
        path, {"bits": gf2.unpack(WORDS, 24) * 1.0, "llr": SOFT * 1.0, "rx": np.array(WORDS) * 1.0}
    )
    assert soft(path, column="llr") == soft(path, column=2) == SOFT.tolist()
    assert hard(path, column="bits") == hard(path, column="rx") == WORDS
    with pytest.raises(InputError, match="3 variables; give --column with one of bits, llr, rx"):
        soft(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError):
        hard(path, column="rx")


def test_octaves_integers_and_structures(saved):
    inner = "# name: q\n# type: scalar\n7\n\n\n"
    structure = f"# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 1\n{inner}"
    integers = "# name: q\n# type: int8 matrix\n# ndims: 2\n 4 24\n"
    path = saved(integers + "".join(f"  {x}\n" for x in SOFT.T.ravel()) + structure)
    assert soft(path) == SOFT.tolist()


def test_octaves_rows_may_hold_several_words(tmp_path):
    for count in (1, 2):
        save_octave(tmp_path / "a", {"b": gf2.unpack(WORDS, 24).reshape(count, -1)})
        assert hard(tmp_path / "a") == WORDS


def test_a_matrix_in_a_mat_file(tmp_path):
    scipy.io.savemat(tmp_path / "g.mat", {"G": gf2.unpack(load_code("dcs").generator, 23) * 1.0})
    assert load_code(tmp_path / "g.mat").generator == load_code("dcs").generator


def coe(radix, cell, values=WORDS, separator=",\n"):
    vector = separator.join(map(cell.format, values))
    return f"; a; b\nmemory_initialization_radix = {radix};\nMEMORY_INITIALIZATION_VECTOR={vector};"


def mif(radix, body, width=24, depth=4):
    head = f"DEPTH = {depth};\nWIDTH={width}; -- end\nADDRESS_RADIX = UNS;\nDATA_RADIX = {radix};\n"
    return f"{head}CONTENT\nBEGIN\n{body}\nEND;\n"


def entries(cell, values=WORDS):
    return "\n".join(f"{i} : {cell.format(value)};" for i, value in enumerate(values))


def record(address, kind, data=b""):
    octets = bytes([len(data), *address.to_bytes(2, "big"), kind, *data])
    return f":{octets.hex().upper()}{-sum(octets) % 256:02X}\n"


MEMORIES = {
    "coe, hex": coe(16, "{:X}"),
    "coe, decimal": coe(10, "{}", separator=" "),
    "coe, binary": "; licence\n" * 1000 + coe(2, "{:b}") + "\n; the end\n",
    "mif, hex": "-- licence, and its terms\n" * 1000 + mif("HEX", entries("{:x}")),
    "mif, binary": "% two\nlines %\n" + mif("BIN", entries("{:024b} % a %")),
    "mif, signed": mif("DEC", entries("{}", [(w ^ 1 << 23) - (1 << 23) for w in WORDS])),
    "mif, a range": mif("OCT", "[0..3]: {3:o}; 1: {1:o} {2:o}; 0: {0:o};".format(*WORDS)),
    "readmemh": "@100 a5c_ab2 1230ac // a\n@102\n7e1e82 /* b */ f0be9\n",
    "readmemb": "@0\n" + "".join(f"{word:024b}\n" for word in WORDS),
    "Intel HEX, by word": "".join(record(i, 0, PACKED[3 * i : 3 * i + 3]) for i in range(4))
    + record(0, 1),
}


@pytest.mark.parametrize("form", MEMORIES)
def test_a_memory(form, saved, caplog):
    assert hard(saved(MEMORIES[form])) == hard(saved(COMMENTS + MEMORIES[form])) == WORDS
    assert not caplog.messages


def test_a_memory_of_messages_bytes_or_soft_values(saved):
    assert hard(saved(coe(10, "{}", [291, 240])), options=ENCODER) == [0x123, 0x0F0]
    assert hard(saved(coe(10, "{}", PACKED)), "hex") == WORDS
    assert soft(saved(coe(10, "{}", SOFT.ravel()))) == SOFT.tolist()
    in_hex = saved(mif("HEX", entries("{:x}", SOFT.ravel() & 15), width=4, depth=96))
    assert soft(in_hex, "tdata") == SOFT.tolist()
    with pytest.raises(InputError, match="--input-format tdata"):
        soft(in_hex)


@pytest.mark.parametrize(("target", "file_format"), [("ihex", "auto"), ("verilog", "hex")])
def test_what_objcopy_writes(target, file_format, saved, need, tmp_path):
    need("objcopy")
    command = ["objcopy", "-I", "binary", "-O", target, "--change-addresses", "0x1fff9"]
    subprocess.run([*command, saved(PACKED * 9, "a.bin"), tmp_path / "a.hex"], check=True)
    assert hard(tmp_path / "a.hex", file_format) == WORDS * 9


WAV = wav(SOFT.reshape(-1, 1) > 0, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("@0\na5cab2\n@2\n1230ac\n", "line 3: address 0x2 is not the next one, 0x1"),
        ("@0\na5cab2\nxxxxxx\n", "line 3: 'xxxxxx' is not a number"),
        (mif("HEX", "0: 1;\n2: 1;"), "line 8: address 0x2 is not the next one"),
        (mif("HEX", "4: 1;"), "line 7: .* outside the depth"),
        (mif("HEX", "0: 1\n1: 2;"), "line 7: .* not an address with its data"),
        (mif("HEX", "0: 1;")[:-5], "cut short"),
        (coe(10, "{:x}"), "line 3: 'a5cab2' is not a number in radix 10"),
        (coe(16, "{:x}0"), "does not fit in 24 bits"),
        (coe(3, "{}"), "radix of 2, 10 or 16"),
        (record(0, 0, PACKED) + record(13, 0, PACKED), "line 2: address 0xd is not the next"),
        (record(0, 0, PACKED).replace("A5", "A4"), "line 1: .* checksum"),
        (record(0, 0, PACKED), "no end record"),
        ("S1060000A5CAB2D8\n", "S-records.*objcopy"),
        ("a5cab2\n/* 1230ac\n", "ends inside a /"),
        (WAV[:-48], "offset 188: truncated: the header promises 48 more bytes"),
        (WAV + bytes(48), "offset 236: more samples follow"),
        (WAV[:30], "header is damaged"),
        (WAV[:20] + b"\7" + WAV[21:], "compressed format"),
        (b"\x1f\x8b\x08\0", "gunzip"),
        (b"MATLAB 5.0 MAT-file", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_damaged_file_is_refused_with_the_cause(content, message, saved):
    with pytest.raises(InputError, match=message):
        hard(saved(content))


@pytest.mark.parametrize(
    ("radix", "count", "cell"), [(16, 3, "{:02x}"), (16, 6, "{:02x}"), (2, 24, "{}")]
)
def test_a_coe_file_may_spell_out_a_word_on_each_line(radix, count, cell, saved):
    parts = np.reshape(list(PACKED) if radix == 16 else gf2.unpack(WORDS, 24), (-1, count))
    lines = [",".join(map(cell.format, row)) for row in parts]
    assert hard(saved(coe(radix, "{}", lines))) == WORDS


def test_octaves_variables_are_all_read_if_all_hold_words(tmp_path, caplog):
    save_octave(tmp_path / "a", {"first": SOFT[:1], "rest": SOFT[1:]})
    assert soft(tmp_path / "a") == SOFT.tolist() and "all 2 variables" in caplog.text
