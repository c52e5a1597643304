"""One run of a candidate's command, which may crash, hang or never stop printing."""

import contextlib
import math
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from queue import Empty, SimpleQueue
from typing import IO

from lapspec_exact.grading.patience import Patience
from lapspec_exact.grading.protocol import Fault, Reply, read_answer
from lapspec_exact.support.errors import InputError, quoted

# Bytes on either stream, and lines that answer nothing: room for plenty of debugging output.
_MOST_OUTPUT, _MOST_LINES = 16 * 2**20, 200_000
_FLOODED = Fault("flooded", f"over {_MOST_OUTPUT >> 20} MiB or {_MOST_LINES:,} lines")

# Seconds that a candidate has to exit after its last answer, and between two looks at the clock.
_GRACE, _TICK = 1.0, 0.05

# A line that names an error, with the next if it ends in a colon. The lines of a traceback are
# indented, or are one of these stock phrases of Octave and gfortran.
_ERROR = re.compile(
    r"^(?!\s|error: called from|error: ignoring const|Error termination)"
    r"(?=.*(?:error|exception|panic))(?:.*: *\n)?.*",
    re.IGNORECASE | re.MULTILINE,
)

# A line, then b"" at the end or None after a flood; and whether it is from standard output.
Printed = tuple[bytes | None, bool]


def run_once(
    command: Sequence[str],
    requests: Mapping[str, str],
    patience: Patience,
    take: Callable[[str, Reply], None],
) -> Fault | None:
    """Send the line of each id, and `take` its first answer. Returns what went wrong, or None."""
    waiting, chatter, complaints = set(requests), list[str](), list[str]()
    since, first = time.monotonic(), True
    deadline = since + patience.wait(first=True)
    with _started(command, "".join(line + "\n" for line in requests.values())) as child:
        for data, is_output in _printed(child):
            if data is None or len(chatter) > _MOST_LINES:
                return _FLOODED
            line = data.decode(errors="replace").strip()
            identifier, reply = (read_answer(line) if is_output else None) or ("", ())
            # After a crash, an unfinished line is only the end of a buffer.
            if identifier in waiting and (data.endswith(b"\n") or _status(child, _GRACE) == 0):
                waiting.remove(identifier)
                take(identifier, reply)
                patience.answered(time.monotonic() - since, first=first)
                since, first = time.monotonic(), False
                deadline = since + patience.wait()
            elif is_output:
                chatter.append(line)
            elif line:
                complaints.append(data.decode(errors="replace").rstrip())
            if not waiting:
                _status(child, _GRACE)
                return None
            if time.monotonic() > deadline and child.poll() is None:
                break
        status = _status(child, max(0, deadline - time.monotonic()))
    complaint = f"; it said {quoted(_message(complaints), 160)}" if complaints else ""
    rubbish = next((f"; it printed {quoted(line, 80)}" for line in chatter if line), "")
    if status is None:
        return Fault("timeout", patience.overdue(first=first).detail + rubbish)
    if status == 0:
        return Fault("no_answer", f"it ended without answering{complaint}{rubbish}")
    how = f"exit status {status}" if status > 0 else signal.strsignal(-status) or "a signal"
    return Fault("crashed", how + complaint + rubbish)


def _message(lines: Sequence[str]) -> str:
    """The last error message among the lines of standard error, or else the last line."""
    found = _ERROR.findall("\n".join(line[:1000] for line in lines))
    return " ".join((found or lines)[-1].split())


@contextlib.contextmanager
def _started(command: Sequence[str], text: str) -> Iterator[subprocess.Popen[bytes]]:
    """The input is a file, so a candidate may read all of it first and need never flush."""
    with tempfile.TemporaryFile() as file:
        file.write(text.encode())
        file.seek(0)
        try:
            # In a session of its own, so that whatever it starts can be ended with it.
            pipe = subprocess.PIPE
            child = subprocess.Popen(
                command, stdin=file, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(f"cannot run {quoted(command[0], 200)}: {reason}") from None
    try:
        yield child
    finally:
        if hasattr(os, "killpg"):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.wait()


def _status(child: subprocess.Popen[bytes], seconds: float) -> int | None:
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(seconds if seconds < math.inf else None)
    return child.returncode


def _printed(child: subprocess.Popen[bytes]) -> Iterator[Printed]:
    """The lines of both streams as they come, and an empty one at each tick of the clock."""
    lines, open_streams = SimpleQueue[Printed](), 2

    def pump(stream: IO[bytes]) -> None:
        with stream:
            room = _MOST_OUTPUT
            while room > 0 and (line := stream.readline(room)):
                lines.put((line, stream is child.stdout))
                room -= len(line)
            lines.put((b"" if room > 0 else None, False))

    for stream in (child.stdout, child.stderr):
        threading.Thread(target=pump, args=(stream,), daemon=True).start()
    idle = 0.0
    while open_streams and idle < _GRACE:  # past that, something that it started holds the pipes
        try:
            line, is_output = lines.get(timeout=_TICK)
        except Empty:
            idle = 0.0 if child.poll() is None else idle + _TICK
            yield b"", False
        else:
            if line == b"":
                open_streams -= 1
            yield line, is_output
