import sys

for line in sys.stdin:
    print('{"type":"ready"}' if "init" in line else '{"type":"step"}', flush=True)
