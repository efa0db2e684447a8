"""A stand-in for a DCC-EX command station, on a pseudo-terminal or on TCP. It answers as version 5.6.0 was seen to."""

import contextlib
import os
import re
import select
import socket
import threading
import tty

BANNER = "<iDCC-EX V-5.6.0 / MEGA / STAND_IN G-0>\n"


class Firmware:
    """Text goes in, and collects in `said`. Each output has its IFLAG and its state."""

    def __init__(self):
        self.sensors, self.turnouts = {1: False, 2: False, 3: False}, {21: 0}
        self.outputs = {11: [6, 1], 12: [2, 0], 13: [2, 0], 14: [2, 0]}
        self.is_powered, self.said, self.commands = True, "", []
        self.loses = lambda command: False
        self.after_each = lambda: None
        self._rest = ""

    def pin(self, output):
        flags, state = self.outputs[output]
        return bool(state ^ flags & 1)

    def sense(self, sensor, is_active):
        if self.sensors[sensor] != is_active:
            self.sensors[sensor] = is_active
            self.said += f"<{'qQ'[is_active]} {sensor}>\n"

    def restart(self):
        for output in (each for each in self.outputs.values() if each[0] & 2):
            output[1] = output[0] >> 2
        self.is_powered, self._rest = False, ""
        self.said += f"<* Scanning I2C bus for devices...\n  No I2C Devices found\n*>\n{BANNER}{self._power()}"

    def hear(self, text):
        # The serial buffer holds no more.
        *commands, self._rest = (self._rest + text[:63]).split(">")
        for command in (each.rpartition("<")[2] for each in commands):
            if not self.loses(command):
                self.commands.append(command)
                answer = self.obey(command)
                self.said += answer
                self.after_each()

    def obey(self, command):
        """Returns what only the sender is told."""
        name, *numbers = (int(each) if index else each for index, each in enumerate(re.findall(r"\w+", command)))
        sensors = "".join(f"<{'qQ'[is_active]} {n}>\n" for n, is_active in self.sensors.items())
        turnouts = "".join(f"<H {n} {position}>\n" for n, position in self.turnouts.items())
        match name, numbers:
            case "Q", []:
                return sensors
            case "s", []:
                return BANNER + self._power() + turnouts + sensors
            case "T", [] if turnouts:
                return turnouts
            case "Z", [] if self.outputs:
                return "".join(f"<Y {n} {n + 11} {flags} {state}>\n" for n, (flags, state) in self.outputs.items())
            case "Z", [output, state] if output in self.outputs:
                self.outputs[output][1] = state
                return f"<Y {output} {state}>\n"
            case "T", [turnout, position] if turnout in self.turnouts:
                self.said += f"<H {turnout} {position}>\n" * (self.turnouts[turnout] != position)
                self.turnouts[turnout] = position
            case "JT", [turnout]:
                return f"<jT {turnout} X>\n"
            case "0" | "1", []:
                if self.is_powered != (name == "1"):
                    self.is_powered = name == "1"
                    self.said += self._power()
            case _:
                return "<X>\n"
        return ""

    def _power(self):
        if self.is_powered:
            return '<p1 A>\n<p1 B>\n<p1>\n<p1 MAIN>\n<p1 PROG>\n<@ 0 2 "PWR On">\n'
        return '<p0 A>\n<p0 B>\n<p0>\n<@ 0 2 "PWR Off">\n'


class CommandStation:
    """Serves a `Firmware` at `where`, which is a module's `port` or `address`."""

    def __init__(self, folder, over):
        self.firmware, self._lock = Firmware(), threading.Lock()
        self._path = folder / "ttyACM0" if over == "serial" else None
        self._is_hung, self._babble = False, ""
        # The port stays bound throughout, so that no other test can be given it.
        self._bound = self._bind(0)
        self.where = f"port: {self._path}" if self._path else f"address: 127.0.0.1:{self._bound.getsockname()[1]}"

    def __enter__(self):
        self._plug_in()
        return self

    def __exit__(self, *_):
        self._unplug()
        self._bound.close()

    @staticmethod
    def _bind(port):
        bound = socket.socket()
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        bound.bind(("127.0.0.1", port))
        return bound

    def _plug_in(self):
        self._open, self._stop = contextlib.ExitStack(), threading.Event()
        listener = line = None
        if self._path:
            line, far_end = os.openpty()
            tty.setraw(far_end)
            os.set_blocking(line, False)
            self._path.symlink_to(os.ttyname(far_end))
            for undo in (lambda: os.close(line), lambda: os.close(far_end), self._path.unlink):
                self._open.callback(undo)
        else:
            listener = self._open.enter_context(self._bind(self._bound.getsockname()[1]))
            listener.listen()
        self._thread = threading.Thread(target=self._serve, args=(listener, line))
        self._thread.start()

    def _unplug(self):
        self._stop.set()
        self._thread.join()
        self._open.close()

    def _serve(self, listener, line):
        while not self._stop.wait(0.002):
            if listener and select.select([listener], [], [], 0)[0]:
                client = self._open.enter_context(listener.accept()[0])
                client.setblocking(False)
                line, self.firmware.said = client.fileno(), ""
            if line is not None and not self._is_hung:
                with self._lock, contextlib.suppress(OSError):
                    with contextlib.suppress(BlockingIOError):
                        self.firmware.hear(os.read(line, 4096).decode())
                    said, self.firmware.said = self.firmware.said + self._babble, ""
                    os.write(line, said.encode())

    @contextlib.contextmanager
    def held(self):
        """All that is done meanwhile falls between two commands."""
        with self._lock:
            yield self.firmware

    def throttle(self, *commands):
        """As another user would."""
        with self.held() as firmware:
            for command in commands:
                firmware.obey(command)

    @contextlib.contextmanager
    def unplugged(self):
        self._unplug()
        try:
            yield
        finally:
            self._plug_in()

    @contextlib.contextmanager
    def hung(self):
        self._is_hung = True
        yield
        self._is_hung = False

    @contextlib.contextmanager
    def babbling(self, text="\x00noise"):
        self._babble = text
        yield
        self._babble = ""
