"""A program in any language as a generator: it is run without a shell, once for each call."""

import contextlib
import math
import os
import shlex
import shutil
import signal
import subprocess
import threading
from dataclasses import replace
from io import BufferedReader
from pathlib import Path
from typing import cast

from variatebench._execution.threads import users_environment
from variatebench._inputs.reading import read_stream
from variatebench._inputs.samples import Reading, Sample
from variatebench._inputs.table import Format, Table, shown
from variatebench.validators import PoissonProcess
from variatebench.validators._core.stream import draws_for
from variatebench.validators._data.errors import OutputError, UsageError
from variatebench.validators._data.recorded import Recorded

_SHELL_WORDS = {"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1", "&"}
_STDERR_KEPT = 1_000  # bytes
_BYTES_PER_VALUE = 400  # 1e308 takes 316 characters with fixed decimals
_SPARE_BYTES = 2**21


class Program:
    def __init__(self, command: str, form: Format, reading: Reading, seeded: bool = True) -> None:
        self._words = _split(command, seeded)
        self._environment = users_environment()
        self._reading = reading
        self._ragged = isinstance(reading.claim, PoissonProcess)
        self._form = replace(form, flat=not form.columns, file=False)
        self._size = math.prod(reading.shape or ())
        self._told_n = any("{n}" in word for word in self._words)
        if self._ragged and not self._told_n:
            raise UsageError("--command needs {n}, the number of lines of arrival times to print")
        if reading.shape == () and len(form.columns) > 1:
            raise UsageError("a program's output is checked one --column at a time")

    @property
    def name(self) -> str:
        """The program's file and plain arguments, which also decide the seeds."""
        words = [Path(self._words[0]).name, *self._words[1:]]
        name = " ".join(word for word in words if "{seed}" not in word and "{n}" not in word)
        return " ".join(name.replace("[", "(").replace("]", ")").split())[:60] or "program"

    @property
    def short_call(self) -> int:
        """Enough draws to show how they are rounded."""
        return max(draws_for(4096, self._reading.claim.values_per_draw() or 1), 2)

    def __call__(self, seed: int, n: int) -> Recorded:
        return self.sample(seed, n).recorded

    def sample(self, seed: int, n: int) -> Sample:
        words = [w.replace("{seed}", str(seed)).replace("{n}", str(n)) for w in self._words]
        try:
            (sample,) = self._reading.samples(self._run(words, n))
        except UsageError as error:
            raise OutputError(f"running {shlex.join(words)}: {error}".rstrip(".")) from None
        return sample

    def _run(self, words: list[str], n: int) -> Table:
        wanted = n * self._size
        typical = (self._reading.claim.values_per_draw() or 1) * n if self._ragged else wanted
        max_bytes = _SPARE_BYTES + int(_BYTES_PER_VALUE * typical)
        enough = None if self._ragged else wanted + self._told_n
        with _Process(words, self._environment) as process:
            try:
                table = read_stream(process.output, self._form, enough, max_bytes)
            except UsageError as error:
                process.require_success(patience=0.5)
                raise UsageError(f"its output cannot be used: {error}") from None
            found = len(table.lengths) if self._ragged else table.values.size
            expected, unit = (n, "lines") if self._ragged else (wanted, "values")
            if found > expected and self._told_n:
                hint = " (if it prints several columns, choose one with --column)"
                raise UsageError(
                    f"it printed more than the {expected:,} {unit} that were asked for; it must "
                    f"stop there{'' if self._form.columns else hint}"
                )
            if self._told_n or found < expected:
                process.require_success(patience=None)
        if found < expected:
            raise UsageError(f"it printed only {found:,} of the {expected:,} {unit} asked for")
        if self._told_n:
            return table
        return table.take(slice(wanted // table.values.shape[1]))


def _split(command: str, seeded: bool) -> list[str]:
    try:
        words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise UsageError(f"--command {shown(command)}: {str(error).lower()}") from None
    if not words and not seeded:
        raise UsageError("--command is empty")
    takes_seed = any("{seed}" in word for word in words)
    if takes_seed and not seeded:
        raise UsageError("--unseeded is for a program that takes no seed, but this one has {seed}")
    if seeded and not takes_seed:
        raise UsageError(
            "--command needs {seed} where the seed goes, as in './sampler {seed} {n}'; "
            "give --unseeded for a secure or hardware source, or pipe one run of a program into "
            "`variatebench check -`"
        )
    if operators := [word for word in words if word in _SHELL_WORDS]:
        raise UsageError(
            f"--command runs without a shell, so {operators[0]!r} would be a plain argument; "
            "put the pipeline in a script"
        )
    program = words[0] = os.path.expanduser(words[0])
    if shutil.which(program) is None:
        if not os.path.isfile(program):
            raise UsageError(f"the program {program!r} was not found")
        if not os.path.dirname(program):
            raise UsageError(f"the program {program!r} is not on the PATH; write ./{program}")
        raise UsageError(f"the program {program!r} is not executable")
    return words


class _Process(contextlib.AbstractContextManager["_Process"]):
    """A running program. It stays in the worker's process group, and so dies with the worker."""

    def __init__(self, words: list[str], environment: dict[str, str]) -> None:
        pipe = subprocess.PIPE
        try:
            self._popen = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, env=environment
            )
        except OSError as error:
            raise UsageError(f"it cannot be started: {error.strerror}") from None
        self.output = cast(BufferedReader, self._popen.stdout)
        self._said = b""
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        """Keep the end of standard error, which must be drained or the program would block."""
        with cast(BufferedReader, self._popen.stderr) as errors:
            while chunk := errors.read1():
                self._said = (self._said + chunk)[-_STDERR_KEPT:]

    def require_success(self, patience: float | None) -> None:
        """Refuse a failure, if the program ends within `patience` seconds."""
        try:
            status = self._popen.wait(patience)
        except subprocess.TimeoutExpired:
            return
        if status:
            self._listener.join(1)
            said = self._said.decode(errors="replace").strip()
            how = f"exited with status {status}"
            if status < 0:
                how = f"was killed by signal {-status} ({signal.strsignal(-status)})"
            raise UsageError(f"it {how}" + (f", saying: {said}" if said else ""))

    def __exit__(self, *_: object) -> None:
        self._popen.kill()
        self.output.close()
        self._popen.wait()
