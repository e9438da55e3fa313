"""Stand-ins for the process of the slow jobs. It imports this module, so that is kept light."""

import os
import signal
import time


def killed_in_the_second_job(root, settings, names, now_ns, progress):
    progress.send(1)
    os.kill(os.getpid(), signal.SIGKILL)


def hanging(*_):
    time.sleep(999)
