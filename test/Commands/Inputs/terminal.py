"""terminal.py PATTERN COMMAND...: runs on a terminal, and types Ctrl-C once PATTERN shows.

Prints what the terminal received, with `<erase>` where lines were taken back.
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
sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
