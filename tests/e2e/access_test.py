"""TLS, mutual TLS and tokens, with certificates made for the run."""
import shutil
import subprocess
import unittest

import grpc

from certificates import make_certificates
from harness import BUILD, EXAMPLES, Code, Server, calls, eventually, example, failure, is_serving, scratch, slotmatch, stub_of

MARKET = EXAMPLES / "paper/example-1.json"
KEYS = make_certificates()


def secure_channel(server, authority, client=None):
    pair = [(KEYS / f"{client}-client.{kind}").read_bytes() for kind in ("key", "pem")] if client else []
    credentials = grpc.ssl_channel_credentials((KEYS / f"{authority}.pem").read_bytes(), *pair)
    return grpc.secure_channel(server.address, credentials, [("grpc.use_local_subchannel_pool", 1)])


def codes(channel, **options):
    """The codes that the RPCs end in, reflection included."""
    def reflect(**options):
        return list(channel.stream_stream("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo")(iter([b"\x3a\x00"]), **options))
    found = set()
    for call in [*calls(stub_of(channel), example("paper/example-1")).values(), reflect]:
        try:
            call(timeout=30, **options)
            found.add(Code.OK)
        except grpc.RpcError as error:
            found.add(error.code())
    return found


def bearer(token):
    return [("authorization", f"Bearer {token}")]


class Tokens(unittest.TestCase):
    def test_every_rpc_needs_a_token_and_tokens_rotate(self):
        path = scratch() / "tokens"
        path.write_text("# district\r\nfirst-token\r\n\r\nsecond-token\r\n")
        with Server("--token-file", path) as server:
            for wrong in [], bearer(""), bearer("first"), bearer("first-token!"), bearer("# district"), [("authorization", "first-token")]:
                self.assertEqual(codes(server.channel, metadata=wrong), {Code.UNAUTHENTICATED}, wrong)
            self.assertEqual(codes(server.channel, metadata=bearer("second-token")), {Code.OK})
            self.assertTrue(is_serving(server.channel))
            self.assertIn("UNAUTHENTICATED", slotmatch("solve", MARKET, "--server", server.address, exit_code=3).stderr)
            slotmatch("solve", MARKET, "--server", server.address, "--token-file", path)

            path.write_text("third-token\n")
            eventually(lambda: codes(server.channel, metadata=bearer("third-token")) == {Code.OK})
            self.assertEqual(codes(server.channel, metadata=bearer("first-token")), {Code.UNAUTHENTICATED})
            path.write_text("fourth-token\nthird-token # revoked\n")
            eventually(lambda: server.metric("slotmatch_access_files_ok") == 0 and server.log("bad_access_file"))
            self.assertEqual(codes(server.channel, metadata=bearer("third-token")), {Code.UNAUTHENTICATED})
            self.assertEqual(codes(server.channel, metadata=bearer("fourth-token")), {Code.OK})
            path.write_text("")
            eventually(lambda: codes(server.channel, metadata=bearer("fourth-token")) == {Code.UNAUTHENTICATED})
            self.assertNotRegex(server.log_path.read_text(), "(first|second|third)-token")


class Tls(unittest.TestCase):
    def test_tls(self):
        with Server("--tls-cert", KEYS / "old-server.pem", "--tls-key", KEYS / "old-server.key") as server:
            self.assertEqual(codes(secure_channel(server, "old")), {Code.OK})
            self.assertEqual(codes(server.channel), {Code.UNAVAILABLE})
            solve = ["solve", MARKET, "--server", server.address, "--attempts", 1]
            slotmatch(*solve, "--tls-ca", KEYS / "old.pem")
            slotmatch(*solve, "--tls-ca", KEYS / "new.pem", exit_code=3)
            slotmatch(*solve, "--tls-ca", KEYS / "old.pem", "--tls-server-name", "other.invalid", exit_code=3)

    def test_mutual_tls_and_rotation(self):
        live = scratch()

        def install(authority):
            for source, target in ("-server.pem", "cert"), ("-server.key", "key"), (".pem", "ca"):
                shutil.copy(KEYS / (authority + source), live / "next")
                (live / "next").rename(live / target)
        install("old")
        with Server("--tls-cert", live / "cert", "--tls-key", live / "key", "--tls-client-ca", live / "ca", "--health-listen", "127.0.0.1:0") as server:
            self.assertEqual(codes(secure_channel(server, "old", "old")), {Code.OK})
            for client in None, "new":
                self.assertEqual(codes(secure_channel(server, "old", client)), {Code.UNAVAILABLE}, client)
            slotmatch("solve", MARKET, "--server", server.address, "--tls-ca", KEYS / "old.pem",
                      "--client-cert", KEYS / "old-client.pem", "--client-key", KEYS / "old-client.key")
            health = grpc.insecure_channel(server.started["health_address"])
            self.assertTrue(is_serving(health))
            self.assertEqual(codes(health), {Code.UNIMPLEMENTED})

            install("new")
            eventually(lambda: codes(secure_channel(server, "new", "new")) == {Code.OK})
            self.assertEqual(failure(is_serving, secure_channel(server, "new", "old")).code(), Code.UNAVAILABLE)

    def test_faulty_authorities_raise_the_alert(self):
        live, good = scratch() / "ca", (KEYS / "old.pem").read_text()
        live.write_text(good)
        with Server("--tls-cert", KEYS / "old-server.pem", "--tls-key", KEYS / "old-server.key", "--tls-client-ca", live) as server:
            for text, fault in [(good[:300], "no PEM certificate"), (good + good[:300], "damaged"), (None, "cannot be read"),
                                (good + good.replace("BEGIN", "BEGUN"), "damaged"), ("", "no PEM certificate")]:
                logged = len(server.log("bad_access_file"))
                live.unlink() if text is None else live.write_text(text)
                eventually(lambda: any(f"tls-client-ca {live}" in line["message"] and fault in line["message"]
                                       for line in server.log("bad_access_file")[logged:]), seconds=20)
                self.assertEqual(server.metric("slotmatch_access_files_ok"), 0)
                for stranger in None, "new":
                    self.assertEqual(failure(is_serving, secure_channel(server, "old", stranger)).code(), Code.UNAVAILABLE)
            live.write_text(good)
            eventually(lambda: server.metric("slotmatch_access_files_ok") == 1 and codes(secure_channel(server, "old", "old")) == {Code.OK})

    def test_a_bad_setting_stops_the_start(self):
        pair = ["--tls-cert", "old-server.pem", "--tls-key", "old-server.key"]
        for flags, message in [(pair[:2], "needs both"), (["--tls-client-ca", "old.pem"], "needs both"), ([*pair[:3], "new-server.key"], "is not the key of"),
                               ([*pair[:3], "old.pem"], "no unencrypted PEM private key"), ([*pair[:3], "gone"], "cannot be read"),
                               ([*pair, "--tls-client-ca", "old.key"], "no PEM certificate"), (["--token-file", "/dev/null"], "holds no token"),
                               (["--token-file", ""], "is empty"), (["--tls-cert", "weak.pem", "--tls-key", "weak.key"], "cannot be used")]:
            run = subprocess.run([BUILD / "bin/slotmatch-server", "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0", *flags],
                                 cwd=KEYS, capture_output=True, text=True, timeout=60)
            self.assertEqual(run.returncode, 2, flags)
            self.assertIn(message, run.stderr)

    def test_plain_text_beyond_loopback_draws_a_warning(self):
        tokens = scratch() / "tokens"
        tokens.write_text("nobody-knows-this\n")
        for host, warnings in ("0.0.0.0", 1), ("localhost", 0):
            with Server("--listen", f"{host}:0", "--token-file", tokens) as server:
                self.assertEqual(len(server.log("plain_text")), warnings)
