"""The generated reference has every public name."""

import os
import re
import subprocess

from command_line import BUILD, ROOT

REFERENCE = ROOT / "build" / "reference"


def test_the_reference_is_whole() -> None:
    environment = os.environ | {"SETCBF_BUILD_DIR": str(BUILD)}
    subprocess.run([ROOT / "scripts" / "reference"], env=environment, check=True)

    headers = "".join(path.read_text() for path in (ROOT / "include" / "setcbf").glob("*.hpp"))
    public = re.sub(r"(?s)namespace internal \{.*?\n\}", "", headers)
    names = set(re.findall(r"(?m)^(?:struct|class|enum class|using) (\w+)", public))
    names |= set(re.findall(r"(?m)^\w[\w:* ]* (\w+)\(", public))
    page = (REFERENCE / "cpp" / "namespacesetcbf.html").read_text()
    assert len(names) > 40
    assert [name for name in sorted(names) if f">{name}<" not in page] == []

    package = (ROOT / "python" / "setcbf" / "__init__.py").read_text()
    exported = re.findall(r'"(\w+)",', package)
    page = (REFERENCE / "python" / "setcbf.html").read_text()
    assert len(exported) > 10
    wanted = [*exported, "Design.codegen", "Filter.barrier", "Filter.memory", "Result.status"]
    assert [name for name in wanted if f'id="{name}"' not in page] == []
