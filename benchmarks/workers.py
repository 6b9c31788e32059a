"""The same run through Celery on Redis."""

import sys
import time
from contextlib import ExitStack

import redis

from benchmarks import bench, households
from benchmarks.runs import unbilled


def _run(count: int, workers: int) -> float:
    bench.fork("queued", of=unbilled(count))
    socket = bench.HOME / f"redis-{workers}"
    url = f"redis+socket://{socket}"
    with ExitStack() as stack:
        stack.enter_context(bench.running("redis-server", "--port", 0, "--unixsocket", socket, "--save", ""))
        for number in range(workers):
            words = ("-m", "celery", "-A", "config", "worker", "--concurrency=1", f"--hostname=w{number}")
            quiet = ("--without-mingle", "--without-gossip")
            stack.enter_context(bench.running(sys.executable, *words, *quiet, REDIS_URL=url))
        while not socket.exists() or redis.Redis(unix_socket_path=str(socket)).info()["blocked_clients"] < workers:
            time.sleep(0.2)
        taken = households.bill(0, REDIS_URL=url)
    bench.drop("queued")
    return taken.seconds


def measure(count: int) -> None:
    one = _run(count, 1)
    two = _run(count, 2)
    bench.fact("one worker", f"{one:.1f} s")
    bench.ratio("speed of two ÷ speed of one", one / two, least=1.4)
