#!/bin/sh
# exits.sh STATUS COMMAND...: fails unless the command exits with that status.
# Its standard error joins its output.
expected=$1
shift
"$@" 2>&1
status=$?
[ "$status" = "$expected" ] && exit 0
echo "expected exit status $expected, got $status" >&2
exit 1
