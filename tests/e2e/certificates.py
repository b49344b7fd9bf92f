"""Certificates made for the run: the authorities `old` and `new`, a server and a client of each, and a weak one."""
import subprocess

from harness import scratch


def make_certificates():
    folder = scratch()

    def make(name, *extra):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2",
                        "-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem", *extra], cwd=folder, check=True, capture_output=True)
    subprocess.run("openssl req -x509 -newkey rsa:512 -nodes -subj /CN=weak -keyout weak.key -out weak.pem".split(), cwd=folder, check=True, capture_output=True)
    for authority in "old", "new":
        make(authority)
        for role in "server", "client":
            make(f"{authority}-{role}", "-CA", f"{authority}.pem", "-CAkey", f"{authority}.key",
                 "-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE")
    make("issuer", "-CA", "old.pem", "-CAkey", "old.key")
    make("issuer-client", "-CA", "issuer.pem", "-CAkey", "issuer.key", "-addext", "basicConstraints=CA:FALSE")
    return folder
