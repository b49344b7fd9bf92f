"""Installing slotmatch, and building an outside project against it."""
import os
import shutil
import subprocess
import unittest

from harness import BUILD, ROOT, Server, scratch


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)
    if done.returncode != 0:
        raise AssertionError(f"{command} failed:\n{done.stdout[-4000:]}")
    return done.stdout


class Packaging(unittest.TestCase):
    def check_outside_project(self, setting, server):
        build = scratch()
        run("cmake", "-S", ROOT / "tests/packaging", "-B", build, "-G", "Ninja", setting)
        run("cmake", "--build", build, "-j", os.cpu_count())
        self.assertEqual(run(build / "district", server.address), "core: ben\nclient: cy\n")

    def check_installed(self, prefix):
        with Server(program=prefix / "bin/slotmatch-server") as server:
            market = run(prefix / "bin/slotmatch", "init", "cadet", cwd=prefix)
            self.assertIn("c7,aviation,extended,service,2", run(prefix / "bin/slotmatch", "solve", "-", "--format", "csv", "--server", server.address, input=market))
            self.check_outside_project(f"-DCMAKE_PREFIX_PATH={prefix}", server)
        self.assertTrue((prefix / "share/slotmatch/proto/slotmatch/v1/matching_service.proto").is_file())
        self.assertEqual(sorted(path.name for path in (prefix / "include/slotmatch").iterdir()), ["client.h", "core.h", "v1"])

    def test_install_then_the_deb(self):
        prefix, folder = scratch(), scratch()
        run("cmake", "--install", BUILD, "--prefix", prefix)
        self.check_installed(prefix)
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
        [deb] = folder.glob("*.deb")
        self.assertIn("libgrpc++1.51", run("dpkg-deb", "--field", deb, "Depends"))
        run("dpkg-deb", "--extract", deb, folder / "root")
        self.check_installed(folder / "root/usr")

    def test_fetch_content_from_a_git_url(self):
        source = scratch()
        for part in "cmake", "proto", "core", "protocol", "settings", "server", "client":
            shutil.copytree(ROOT / part, source / part)
        shutil.copy(ROOT / "CMakeLists.txt", source)
        run("git", "init", "-b", "main", cwd=source)
        run("git", "add", ".", cwd=source)
        run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "Sources", cwd=source)
        with Server() as server:
            self.check_outside_project(f"-DSLOTMATCH_URL=file://{source}", server)
