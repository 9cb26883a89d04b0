"""How long a job stands still after each fault."""

import signal
import time

from benchmarks.measuring import print_table, service, timed_s
from tests.harness import Service, wait_until


def resume_s(client, job_id, since):
    """Seconds until the job has advanced three times, more than a surviving chunk explains."""
    start = wait_until(lambda: client.job(job_id))["progress"]
    for _ in range(3):
        start = wait_until(lambda at=start: (p := client.job(job_id).get("progress", 0)) > at and p)
    return time.monotonic() - since


def rows(running):
    client = running.client
    job_id = client.submit(trials=10**9)
    victims = {
        "a pool process": lambda: running.child("worker").children()[0],
        "the worker": lambda: running.child("worker"),
        "Redis": lambda: running.child("valkey-server"),
        "the API": lambda: running.child("api"),
    }
    for name, victim in victims.items():
        resume_s(client, job_id, 0)
        victim().kill()
        yield f"SIGKILL {name}", f"{resume_s(client, job_id, time.monotonic()):.1f}"

    running.child("valkey-server").send_signal(signal.SIGSTOP)
    slowest_s = max(timed_s(client.post, "/v1/simulations") for _ in range(30))
    running.child("valkey-server").send_signal(signal.SIGCONT)
    thawed = time.monotonic()
    yield "Redis frozen: slowest 503 of 30", f"{slowest_s:.1f}"
    yield "Redis thawed after that", f"{resume_s(client, job_id, thawed):.1f}"

    running.kill_all()
    killed = time.monotonic()
    with Service(running.data_dir.parent, "--workers", 1) as again:
        yield "SIGKILL everything, then restart", f"{resume_s(again.client, job_id, killed):.1f}"


def run():
    with service(workers=1) as running:
        print_table(["Fault", "Seconds"], rows(running))
