"""Each file here would take gigabytes if it were read. A process that cannot have one refuses them all."""

import io
import json
import subprocess
import sys
import zipfile

from core.files import limits
from tests.acts import PROJECT
from tests.core.files import forms

READER = """
import json, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from core.files.columns import Column, Text
from core.files.reader import open_table
from core.values.messages import Message, Refused
found = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        found[path.name] = repr(open_table(path, [Column("id", Message("Id"), Text())]).faults)
    except Refused as refusal:
        found[path.name] = repr(refusal.messages)
print(json.dumps(found))
"""


def with_part(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {each: archive.read(each) for each in archive.namelist()}
    return forms.zipped(parts | {name: change(parts[name])})


def claiming(content, size):
    """With its first member's unpacked size, in the directory, set to that."""
    place = content.index(b"PK\x01\x02") + 24
    return content[:place] + size.to_bytes(4, "little") + content[place + 4 :]


def test_a_file_past_a_limit_is_refused_within_a_gigabyte(tmp_path):
    small = forms.xlsx({"Datos": [["id"], ["a"]]})
    sheet = "xl/worksheets/sheet1.xml"
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="1000"/></table:table-row>'
    )
    laughs = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
    files = {
        "more than 10000000 rows": b"id\n" + b"1\n" * (limits.MOST_ROWS + 100),
        "row 2 has a cell of more than 32767": b"id\n" + b"a" * 40_000 + b"\n",
        "row 2 has more than 16384 columns": b"id\n" + b"," * 20_000 + b"\n",
        "holds more than 1 MB": b"id\n" + b"a" * 3 * limits.MB,
        "unpacks to more than 2048 MB": claiming(small, 3 * 2**30),
        "more than 5000 files": forms.zipped({f"{n}.csv": b"" for n in range(5001)}),
        "reaches row 1048576 and column 16384": with_part(
            small, sheet, lambda xml: xml.replace(b'"A2"', b'"XFD1048576"')
        ),
        "reaches row 1000001 and column 1000": forms.ods({"Datos": [["id"], repeated]}),
        "nested more than 64": with_part(small, sheet, lambda xml: xml.replace(b"<row", b"<a>" * 10**6 + b"<row", 1)),
        "more than 64 levels": b'<?xml version="1.0"?>' + b"<a>" * 10**6,
        "declares entities": f'<!DOCTYPE a [<!ENTITY e0 "ha">{laughs}]><a>&e9;</a>'.encode(),
        "it has a cell of more than": b"<feed>" + b"a" * 3 * limits.MB,
        "not a list of records": b"[" * 10**6,
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "more than 1024 MB").open("wb") as sparse:
        sparse.truncate(limits.LARGEST_FILE + 1)
    done = subprocess.run(
        [sys.executable, "-c", READER, tmp_path], cwd=PROJECT, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    said = json.loads(done.stdout)
    assert (len(said), {name: text for name, text in said.items() if name not in text}) == (len(files) + 1, {})
