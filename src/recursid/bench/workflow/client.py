"""python -IS client.py SOCKET RULE OUTPUT PLAN: hands a job to a warm worker, and ends with its status.

It imports nothing of recursid's, so that it starts in milliseconds.
"""

import socket
import sys

if __name__ == "__main__":
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(sys.argv[1])
            connection.sendall("\0".join(sys.argv[2:]).encode() + b"\0\0")
            status = connection.recv(1)
        except OSError:
            status = b""
    advice = "If a method crashed it, give that method a time_limit: a crash then fails only its seed."
    sys.exit(status[0] if status else f"recursid: the process of job {sys.argv[3]} died. {advice}")
