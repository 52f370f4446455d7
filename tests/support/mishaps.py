"""What a differential run's worker can be given to do. Another process must be able to import it."""

import os
import time


def crash(case, folder):
    os._exit(3)


def hang(case, folder):
    time.sleep(600)
