import signal

# A shell starts a background job with Ctrl-C ignored, and its children would inherit that. Several tests send one.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
