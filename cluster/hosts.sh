#!/bin/bash
# Runs an evo command, or a Python script, on a Ray cluster of this host and others:
#
#     cluster/hosts.sh birch,ada@cedar campaign study.toml
#
# ssh must reach each host without a question. Run it from the environment that has evoshop, or
# set EVO_PYTHON to that environment's Python. It is looked for at the same path on the other
# hosts, unless EVO_REMOTE_PYTHON gives another. EVO_SSH replaces `ssh`, to add options.
set -eu

if [ $# -lt 2 ]; then
    echo "usage: $0 HOST[,HOST...] COMMAND..." >&2
    exit 2
fi
hosts=$1
shift
python=${EVO_PYTHON:-python3}
remote_python=${EVO_REMOTE_PYTHON:-$("$python" -c 'import sys; print(sys.executable)')}
ssh="${EVO_SSH:-ssh} -T -o BatchMode=yes -o ConnectTimeout=20 -o ServerAliveInterval=15 -- {}"
# Quoted once for the launcher, and once for the other host's shell.
quoted=$(printf %q "$(printf %q "$remote_python")")

exec "$python" -P -m evo.cluster.launch --hosts="$hosts" --reach "$ssh $quoted" -- "$@"
