# Sets $python to an interpreter that is new enough.
for python in ${PYTHON:-} python3 python python3.14 python3.13 python3.12 python3.11 ""; do
    if [ -z "$python" ]; then
        echo "Phaseline needs Python 3.11 or later on the path." >&2
        exit 1
    fi
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
done
