"""interrupt.py SIGNAL MOMENT COMMAND...: signals a run, and exits as it does.

MOMENT is `started`, once the seed is printed, or `drawing`, once draws are spooled. With
`unheard`, standard error is also closed before the signal.
"""

import contextlib
import pathlib
import signal
import subprocess
import sys
import time


def has_spooled(process):
    with contextlib.suppress(FileNotFoundError):
        return any(
            "ppl-draws-" in link.readlink().name and link.stat().st_size > 0
            for link in pathlib.Path(f"/proc/{process.pid}/fd").iterdir()
        )


name, moment, *command = sys.argv[1:]
# The tests themselves may have been started in the background, or under nohup.
signal.signal(signal.Signals[name], signal.SIG_DFL)
with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
    try:
        if moment == "started":
            sys.stderr.write(run.stderr.readline())
        while moment != "started" and run.poll() is None and not has_spooled(run):
            time.sleep(0.002)
        if moment == "unheard":
            run.stderr.close()
        run.send_signal(signal.Signals[name])
        sys.stderr.write(run.communicate(timeout=120)[1] or "")
    finally:
        run.kill()
sys.exit(run.returncode)
