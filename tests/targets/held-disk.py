"""Serves empty disks to QEMU over NBD, and holds their commands when a scenario asks for that.

    held-disk.py TRACE SIZE DESCRIPTOR:TARGET... -- QEMU...

It becomes QEMU, with a socket at each DESCRIPTOR, and leaves a child that serves them until QEMU
ends. The child follows the disk at each SCSI TARGET in the file TRACE, where QEMU logs its events.

After a SEEK(10), a disk holds every request until a function has aborted a command of that disk.
At other times a read takes READ_SECONDS, since tmfcheck holds only commands that it has found slow.
"""

import os
import re
import socket
import struct
import sys
import threading
import time
from contextlib import suppress

READ_SECONDS = 1
POLL_SECONDS = 0.02
SEEK_10 = 0x2B

# The oldstyle handshake and the simple replies of the NBD protocol.
GREETING = struct.Struct(">8sQQI124x")
REQUEST = struct.Struct(">IHHQQI")
REPLY = struct.Struct(">IIQ")
OLDSTYLE_MAGIC, REPLY_MAGIC = 0x00420281861253, 0x67446698
HAS_FLAGS, SEND_FLUSH = 1, 4
READ, WRITE = 0, 1


class Trace:
    def __init__(self, path):
        self.path = path
        self.position = 0
        self.holding = set()
        self.lock = threading.Lock()

    def note(self, line):
        if found := re.search(rf"scsi_req_parsed target (\d+) .* command {SEEK_10} ", line):
            self.holding.add(found[1])
        elif found := re.search(r"scsi_req_cancel target (\d+) ", line):
            self.holding.discard(found[1])

    def holds(self, target):
        """QEMU logs a command before it passes it on, so the answer is never out of date."""
        with self.lock, open(self.path, "rb") as file:
            file.seek(self.position)
            for line in file:
                if line.endswith(b"\n"):
                    self.position += len(line)
                    self.note(line.decode())
            return target in self.holding


class Disk:
    def __init__(self, link, target, trace):
        self.link = link
        self.target = target
        self.trace = trace
        self.lock = threading.Lock()

    def serve(self, size):
        greeting = GREETING.pack(b"NBDMAGIC", OLDSTYLE_MAGIC, size, HAS_FLAGS | SEND_FLUSH)
        with suppress(OSError), self.link.makefile("rb") as stream:
            self.link.sendall(greeting)
            while len(header := stream.read(REQUEST.size)) == REQUEST.size:
                _, _, kind, handle, _, length = REQUEST.unpack(header)
                if kind == WRITE:
                    stream.read(length)
                data = bytes(length if kind == READ else 0)
                threading.Thread(target=self.answer, args=(handle, data), daemon=True).start()

    def answer(self, handle, data):
        if data and not self.trace.holds(self.target):
            time.sleep(READ_SECONDS)
        while self.trace.holds(self.target):
            time.sleep(POLL_SECONDS)
        with self.lock, suppress(OSError):
            self.link.sendall(REPLY.pack(REPLY_MAGIC, 0, handle) + data)


def main():
    split = sys.argv.index("--")
    path, size, *places = sys.argv[1:split]
    trace = Trace(path)
    disks, descriptors = [], []
    for descriptor, target in (place.split(":") for place in places):
        ours, theirs = socket.socketpair()
        descriptors.append(os.dup2(theirs.fileno(), int(descriptor)))
        theirs.close()
        disks.append(Disk(ours, target, trace))
    if os.fork():
        os.execvp(sys.argv[split + 1], sys.argv[split + 1 :])
    for descriptor in descriptors:
        os.close(descriptor)
    servers = [threading.Thread(target=disk.serve, args=(int(size),)) for disk in disks]
    for server in servers:
        server.start()
    for server in servers:
        server.join()


main()
