"""Two replicas behind the HAProxy configuration in deploy/, stopped and killed under load."""
import os
import subprocess
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import BUILD, EXAMPLES, ROOT, Server, eventually, free_address, queue, scratch, slotmatch


class Replicas(unittest.TestCase):
    def test_a_retrying_client_loses_no_call(self):
        one, two = self.enterContext(Server()), self.enterContext(Server())
        front = free_address()
        proxy = subprocess.Popen(["/usr/sbin/haproxy", "-db", "-q", "-f", ROOT / "deploy/haproxy/haproxy.cfg"], stderr=subprocess.DEVNULL,
                                 env={**os.environ, "FRONT": front, "REPLICA_1": one.address, "REPLICA_2": two.address})
        self.addCleanup(proxy.wait)
        self.addCleanup(proxy.kill)
        eventually(lambda: subprocess.run([BUILD / "bin/slotmatch", "health", "--server", front], capture_output=True).returncode == 0)

        # One market goes in one message; the other is streamed, and long enough to be cut off.
        large = scratch() / "large.binpb"
        large.write_bytes(queue(15_000, groups=200).SerializeToString())
        answers = {market: slotmatch("solve", market, "--format", "json").stdout for market in (EXAMPLES / "airline/airline-upgrades.json", large)}
        done = threading.Event()

        def keep_calling(market):
            for _ in range(3000):
                self.assertTrue(slotmatch("solve", market, "--format", "json", "--server", front, "--attempts", 8).stdout == answers[market])
                if done.is_set():
                    return

        def await_calls(*servers):
            before = [server.metric("slotmatch_calls_total", code="OK") for server in servers]
            eventually(lambda: all(server.metric("slotmatch_calls_total", code="OK") > count + 10 for server, count in zip(servers, before)))

        with ThreadPoolExecutor(6) as pool:
            callers = [pool.submit(keep_calling, market) for market in [*answers] * 3]
            try:
                await_calls(one, two)
                one.process.terminate()
                self.assertEqual(one.process.wait(60), 0)
                await_calls(two)
                again = self.enterContext(Server("--listen", one.address))
                await_calls(again, two)
                eventually(lambda: two.metric("slotmatch_workers_busy", lane="large") > 0)
                two.kill()
                await_calls(again)
            finally:
                done.set()
            for caller in callers:
                caller.result()
