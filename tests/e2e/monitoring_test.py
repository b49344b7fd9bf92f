"""The files in deploy/, against a real Prometheus and each other."""
import json
import re
import subprocess
import unittest
import urllib.parse

import yaml

from harness import ROOT, Code, Server, api, eventually, example, failure, fetch, free_address, scratch, slotmatch

DEPLOY = ROOT / "deploy"
ALERTS = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"][0]["rules"]


class Monitoring(unittest.TestCase):
    def test_every_alert_is_tested_and_has_a_remedy(self):
        subprocess.run(["promtool", "test", "rules", DEPLOY / "prometheus/alerts_test.yml"], check=True, capture_output=True)
        subprocess.run(["promtool", "check", "config", DEPLOY / "prometheus/prometheus.yml"], check=True, capture_output=True)
        for rule in ALERTS:
            self.assertIn(rule["alert"], (DEPLOY / "prometheus/alerts_test.yml").read_text())
            self.assertIn(rule["alert"], (ROOT / "docs/operations.md").read_text())

    def test_every_query_finds_data_in_a_real_prometheus(self):
        server, folder, address = self.enterContext(Server()), scratch(), free_address()
        config = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())
        config["global"]["scrape_interval"] = "250ms"
        config["rule_files"] = [str(DEPLOY / "prometheus/alerts.yml")]
        config["scrape_configs"][0]["static_configs"][0]["targets"] = [server.started["metrics_address"]]
        (folder / "config.yml").write_text(yaml.dump(config))
        prometheus = subprocess.Popen(["prometheus", "--config.file", folder / "config.yml", "--storage.tsdb.path", folder / "data",
                                       "--web.listen-address", address], stderr=subprocess.DEVNULL)
        self.addCleanup(prometheus.wait)
        self.addCleanup(prometheus.kill)

        def has_data(query):
            server.stub.Solve(api.SolveRequest(market=example("paper/example-1")))
            self.assertEqual(failure(server.stub.Solve, api.SolveRequest()).code(), Code.INVALID_ARGUMENT)
            try:
                found = json.loads(fetch(f"http://{address}/api/v1/query?" + urllib.parse.urlencode({"query": query})))["data"]["result"]
            except OSError:
                return False
            return found and all(series["value"][1] != "NaN" for series in found)

        panels = json.loads((DEPLOY / "grafana/dashboards/slotmatch.json").read_text())["panels"]
        for query in (target["expr"].replace("$__rate_interval", "1m") for panel in panels for target in panel["targets"]):
            with self.subTest(query):
                eventually(lambda: has_data(query))
        for rule in ALERTS:
            with self.subTest(rule["alert"]):
                # Without its threshold, an alert must find series; with it, none.
                eventually(lambda: has_data(re.split(r" (?:>|==) ", rule["expr"])[0]))
                self.assertEqual(has_data(rule["expr"]), [])


class Manifests(unittest.TestCase):
    def test_kubernetes_objects_fit_together_and_the_server_takes_their_settings(self):
        built = subprocess.run(["kubectl", "kustomize", DEPLOY / "kubernetes"], check=True, capture_output=True, text=True).stdout
        objects = list(yaml.safe_load_all(built))
        self.assertEqual(sorted(each["kind"] for each in objects), ["Deployment", "HorizontalPodAutoscaler", "PodDisruptionBudget", "Service", "Service"])
        pod = next(each for each in objects if each["kind"] == "Deployment")["spec"]["template"]
        container = pod["spec"]["containers"][0]
        for spec in (each["spec"] for each in objects if "selector" in each["spec"]):
            self.assertEqual(spec["selector"].get("matchLabels", spec["selector"]), pod["metadata"]["labels"])
            self.assertLessEqual({port["targetPort"] for port in spec.get("ports", [])}, {port["name"] for port in container["ports"]})
        env = {each["name"]: each["value"] for each in container["env"]}
        for probe in "readinessProbe", "livenessProbe":
            self.assertEqual(env["SLOTMATCH_HEALTH_LISTEN"], f"0.0.0.0:{container[probe]['grpc']['port']}")
        self.assertLess(int(env["SLOTMATCH_DRAIN_DELAY"][:-1]) + int(env["SLOTMATCH_GRACE_PERIOD"][:-1]), pod["spec"]["terminationGracePeriodSeconds"])
        with Server("--health-listen", "127.0.0.1:0", env=env) as server:
            server.process.terminate()
            eventually(lambda: server.log("draining"))
            self.assertEqual(server.stub.Validate(api.ValidateRequest(market=example("paper/example-1"))).agents, 2)

    def test_the_docs_build_the_image_that_kubernetes_asks_for(self):
        built = subprocess.run(["kubectl", "kustomize", DEPLOY / "kubernetes"], check=True, capture_output=True, text=True).stdout
        image = re.search(r"image: (.*)", built)[1]
        self.assertIn(image, re.search(r"^docker build .*", (ROOT / "docs/operations.md").read_text(), re.M)[0].split())
        self.assertEqual(image, slotmatch("--version").stdout.strip().replace(" ", ":"))

    def test_each_port_of_the_image_is_offered(self):
        ports = dict(re.findall(r"SLOTMATCH_(\w+)=0.0.0.0:(\d+)", (ROOT / "Dockerfile").read_text()))
        self.assertEqual(set(ports.values()), set(re.search(r"EXPOSE (.*)", (ROOT / "Dockerfile").read_text())[1].split()))
        for port in ports["LISTEN"], ports["HTTP_LISTEN"]:
            self.assertIn(f"127.0.0.1:{port}:{port}", yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["slotmatch"]["ports"])
            self.assertIn(f"containerPort: {port}", (DEPLOY / "kubernetes/deployment.yaml").read_text())
            self.assertEqual((DEPLOY / "kubernetes/services.yaml").read_text().count(f"port: {port}"), 2)

    def test_compose_mounts_exist_and_ports_stay_on_loopback(self):
        for service in yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"].values():
            for volume in service.get("volumes", []):
                self.assertTrue((DEPLOY / volume.split(":")[0]).is_dir(), volume)
            self.assertTrue(all(port.startswith("127.0.0.1:") for port in service["ports"]))
