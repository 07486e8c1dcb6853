"""The start of the command `flowpart`, which answers Ctrl-C before it imports anything large."""

import os
import signal


def main() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda got, _: os._exit(128 + got))
    from flowpart import cli

    cli.main()


if __name__ == "__main__":
    main()
