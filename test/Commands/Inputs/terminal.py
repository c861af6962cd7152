"""terminal.py PATTERN COMMAND...: runs on a terminal, and types Ctrl-C once PATTERN shows.

Prints what the terminal received, with `<erase>` where lines were taken back, and
exits with the status that a shell would report.
"""

import contextlib
import os
import pty
import re
import signal
import sys

pattern, *command = sys.argv[1:]
child, terminal = pty.fork()
if child == 0:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.execvpe(command[0], command, {**os.environ, "TERM": "xterm"})

signal.alarm(120)
shown, has_typed = "", False
with contextlib.suppress(OSError):  # Linux ends a terminal's output with EIO.
    while chunk := os.read(terminal, 4096):
        shown += chunk.decode()
        if not has_typed and re.search(pattern, shown):
            os.write(terminal, b"\x03")
            has_typed = True
print(re.sub(r"\x1b\[\d+A\x1b\[J", "<erase>\n", shown.replace("\r", "")))
status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
sys.exit(128 - status if status < 0 else status)
