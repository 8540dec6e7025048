"""Builds generated code, and runs it on this machine and on an emulated Cortex-M4F."""

import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from plant_header import Floats, plant_header

HERE = Path(__file__).resolve().parent
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
CORTEX_M4F = [
    "-mcpu=cortex-m4",
    "-mthumb",
    "-mfloat-abi=hard",
    "-mfpu=fpv4-sp-d16",
    "-ffp-contract=fast",
]
ARM = "arm-none-eabi-gcc"


def run(*command: object, cwd: Path) -> str:
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=900
    )
    if done.returncode != 0:
        raise RuntimeError(f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}")
    return done.stdout


class Generated:
    """The output of `setcbf codegen` in a folder of its own."""

    def __init__(
        self, command: Path, filter_file: Path, folder: Path, precision: str, name: str = "safety"
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.filter_file, self.folder, self.name = filter_file, folder, name
        self.real = np.dtype(np.float32 if precision == "float" else np.float64)
        arguments = ["-o", folder, "--name", name, "--precision", precision, "--json"]
        self.summary = json.loads(run(command, "codegen", filter_file, *arguments, cwd=folder))
        self.sources = sorted([*folder.glob("*.c"), *folder.glob("*.cpp")])
        self._objects: dict[str, list[Path]] = {}

    def flags(self, compiler: str, source: Path) -> list[str]:
        language = (
            ["-std=c99"]
            if source.suffix == ".c"
            else ["-std=c++17", "-fno-exceptions", "-fno-rtti"]
        )
        return [*language, *WARNINGS, *(CORTEX_M4F if compiler == ARM else ["-fPIC"])]

    def objects(self, compiler: str = "gcc") -> list[Path]:
        """Compiled once for each compiler, where any warning is an error."""
        if compiler not in self._objects:
            built = [self.folder / f"{source.name}.{compiler}.o" for source in self.sources]
            for source, output in zip(self.sources, built, strict=True):
                run(
                    compiler,
                    "-O2",
                    *self.flags(compiler, source),
                    "-c",
                    source,
                    "-o",
                    output,
                    cwd=self.folder,
                )
            self._objects[compiler] = built
        return self._objects[compiler]

    def check_syntax(self, compiler: str) -> None:
        for source in [*self.sources, self.folder / "test" / f"{self.name}_test.c"]:
            run(compiler, *self.flags(compiler, source), "-fsyntax-only", source, cwd=self.folder)

    def on_host(self, main: Path, *arguments: object) -> str:
        """Links by the C compiler, so a need for the C++ library would show."""
        run("gcc", "-O1", "-I.", main, *self.objects(), "-lm", "-o", "program", cwd=self.folder)
        return run(self.folder / "program", *arguments, cwd=self.folder)

    def on_board(self, main: Path) -> str:
        board = [
            "--specs=rdimon.specs",
            "-nostartfiles",
            "-T",
            HERE / "board.ld",
            HERE / "startup.c",
        ]
        run(
            ARM,
            "-O2",
            *CORTEX_M4F,
            "-I.",
            *board,
            main,
            *self.objects(ARM),
            "-lm",
            "-o",
            "board.elf",
            cwd=self.folder,
        )
        machine = [
            "-M",
            "mps2-an386",
            "-display",
            "none",
            "-monitor",
            "none",
            "-serial",
            "none",
            "-nic",
            "none",
        ]
        return run(
            "qemu-system-arm",
            *machine,
            "-semihosting",
            "-icount",
            "shift=7",
            "-kernel",
            "board.elf",
            cwd=self.folder,
        )

    def hostile_loop(self, steps: int, *samples: Path) -> Any:
        (self.folder / "plant.h").write_text(plant_header(self.filter_file))
        return json.loads(self.on_host(HERE / "hostile_loop.c", steps, *samples))

    def middle(self) -> Floats:
        return np.array(json.loads(self.filter_file.read_text())["frame"]["x_eq"])

    def hostile_samples(self, steps: int) -> Floats:
        """Rows of x, u_des and s: a hostile closed loop, then as many of its samples out of order,
        with any s and with the states moved to between 0.5 and 1.5 times as far out."""
        self.hostile_loop(steps, self.folder / "loop.bin")
        loop = (
            np.fromfile(self.folder / "loop.bin", dtype=self.real).reshape(steps, -1).astype(float)
        )
        x_eq = self.middle()
        random, n = np.random.default_rng(0), len(x_eq)
        mixed = random.permutation(loop)
        mixed[:, :n] = x_eq + (random.permutation(loop)[:, :n] - x_eq) * random.uniform(
            0.5, 1.5, (steps, 1)
        )
        mixed[:, -1] = random.uniform(0.01, 1, steps)
        return np.vstack([loop, mixed])

    def count_instructions(self, steps: int, loop_only: bool = False) -> Any:
        """The mean and worst count of a step, and the bytes of flash, workspace and stack."""
        samples = self.hostile_samples(steps if loop_only else steps // 2)[:steps]
        samples.astype(self.real).tofile(self.folder / "samples.bin")
        counts = json.loads(self.on_board(HERE / "count_steps.c"))
        text, data, bss = map(
            int,
            run("arm-none-eabi-size", "-t", *self.objects(ARM), cwd=self.folder)
            .splitlines()[-1]
            .split()[:3],
        )
        return counts | {
            "flash": text,
            "globals": data + bss,
            "workspace": self.summary["workspace_bytes"],
        }


class TurningMotor(Generated):
    """That of examples/pmsm_any_speed.yaml, with any range of speeds that holds 0."""

    def hostile_loop(self, steps: int, *samples: Path) -> Any:
        parameters = json.loads(self.filter_file.read_text())["problem"]["parameters"]
        speeds = next(entry["range"] for entry in parameters if "range" in entry)
        return json.loads(self.on_host(HERE / "turning_motor.c", steps, *speeds, *samples))

    def middle(self) -> Floats:
        return np.zeros(2)
