"""Fuzz the file reader: any bytes must give Contents or a one-line ValueError.

    python benchmarks/fuzz_tables.py -max_total_time=60

Needs atheris. Arguments go to libFuzzer, which writes a failing input to `crash-*`.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["cqdash.files"]):
    from cqdash.files.read import read_file

SEEDS = [
    "Run 7\n\nRate,1000\nt,v,\ns,mV,\n0,1.5,\n1,NaN,\n2,-3e2,\nTotal,4,\n",
    'sep=;\n"a";"b\nc"\n1.234;0,5\n1 234,5;(2)\n',
    "# x y\n1+2i 3\n(4-5j) 6\n",
    "Length,3,Points,0,1\nSource,CH1,,1,2\n,,,2,3\n",
    ",0,1\n0,1 mV,2\n1,3 mV,#N/A\n",
    "1,5\n2,25\n",
    "a\tb\n" + "1.5\t2\n" * 40,
    "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1.5\n2 1 3\n",
    "# name: A\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n",
]


def check(path: Path, data: bytes) -> None:
    path.write_bytes(data)
    try:
        contents = read_file(path, max_bytes=1_000_000, decimal=(None, ".", ",")[len(data) % 3])
    except ValueError as error:
        assert len(str(error).splitlines()) == 1
        # Any text is a table or holds none, so "damaged" here hides a fault in the parser.
        assert not str(error).startswith("the text table file is damaged"), error
        return
    assert contents.arrays
    assert len({array.name for array in contents.arrays}) == len(contents.arrays)
    assert all(array.data.dtype in (float, complex) and array.data.ndim <= 2 for array in contents.arrays)
    if contents.format == "text table":
        assert len({array.shape for array in contents.arrays}) == 1


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(SEEDS):
            (corpus / str(number)).write_text(seed, encoding="utf-8")
        arguments = [
            sys.argv[0],
            "-max_total_time=60",
            "-max_len=600",
            "-timeout=5",
            *sys.argv[1:],
            str(corpus),
        ]
        atheris.Setup(arguments, lambda data: check(Path(folder, "input"), data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
