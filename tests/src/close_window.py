"""Asks an X window to close, as a window manager does for a click on its close button."""

import sys
from ctypes import CDLL, Structure, byref, c_int, c_long, c_ulong, c_void_p

CLIENT_MESSAGE = 33


class ClientMessage(Structure):
    _fields_ = [
        ("type", c_int),
        ("serial", c_ulong),
        ("send_event", c_int),
        ("display", c_void_p),
        ("window", c_ulong),
        ("message_type", c_ulong),
        ("format", c_int),
        ("data", c_long * 5),
        ("rest_of_the_union", c_long * 24),
    ]


x11 = CDLL("libX11.so.6")
x11.XOpenDisplay.restype = c_void_p
display = c_void_p(x11.XOpenDisplay(None))
window = int(sys.argv[1])
protocols, delete = (x11.XInternAtom(display, name, 0) for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
message = ClientMessage(type=CLIENT_MESSAGE, window=window, message_type=protocols, format=32, data=(delete,))
x11.XSendEvent(display, c_ulong(window), 0, c_long(0), byref(message))
x11.XCloseDisplay(display)
