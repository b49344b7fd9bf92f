#include "server/admission/metrics.h"

#include <mutex>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/limit.h"
#include "prometheus/counter.h"
#include "prometheus/exposer.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "server/service/resources.h"

namespace slotmatch {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Histogram;

Histogram::BucketBoundaries Seconds() {
  return {50e-6, 100e-6, 250e-6, 500e-6, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
          0.1,   0.25,   0.5,    1,      2.5,   5,      10,    30,   60};
}

Histogram::BucketBoundaries Sizes() { return {10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}; }

// Reads the gauges at the moment of a scrape.
class LoadCollector final : public prometheus::Collectable {
 public:
  explicit LoadCollector(std::function<Load()> load) : load_(std::move(load)) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    const Load load = load_();
    prometheus::Registry registry;
    const auto gauge = [&](const char* name, const char* help) -> auto& {
      return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
    };
    const auto by_lane = [&](const char* name, const char* help, std::array<size_t, 2> values) {
      auto& family = gauge(name, help);
      family.Add({{"lane", "small"}}).Set(values[0]);
      family.Add({{"lane", "large"}}).Set(values[1]);
    };
    gauge("slotmatch_build_info", "Always 1; the labels describe the build.")
        .Add({{"version", SLOTMATCH_VERSION}, {"compiler", __VERSION__}})
        .Set(1);
    gauge("slotmatch_calls_in_flight", "Calls being received, queued, worked on or answered.")
        .Add({})
        .Set(load.in_flight);
    by_lane("slotmatch_queue_depth", "Calls waiting for a worker.", load.queued);
    by_lane("slotmatch_queue_capacity", "Calls that may wait for a worker.",
            {load.max_queue, load.max_queue});
    by_lane("slotmatch_workers_busy", "Workers on a call.", load.busy);
    by_lane("slotmatch_workers", "Workers.", {load.workers, load.workers});
    gauge("slotmatch_memory_reserved_bytes", "Memory that calls in flight have reserved.")
        .Add({})
        .Set(load.memory_reserved);
    gauge("slotmatch_memory_budget_bytes", "Memory that calls in flight may reserve.")
        .Add({})
        .Set(load.memory_budget);
    gauge("slotmatch_access_files_ok", "0 while a file of tokens, keys or certificates is faulty.")
        .Add({})
        .Set(load.access_files_ok ? 1 : 0);
    gauge("process_resident_memory_bytes", "Resident memory of the process.")
        .Add({})
        .Set(ResidentMemory());
    prometheus::BuildCounter()
        .Name("slotmatch_log_lines_dropped_total")
        .Help("Log lines lost because the log was not read.")
        .Register(registry)
        .Add({})
        .Increment(load.log_lines_dropped);
    return registry.Collect();
  }

 private:
  std::function<Load()> load_;
};

class PrometheusMetrics final : public Metrics {
 public:
  PrometheusMetrics(const std::string& address, std::function<Load()> load)
      : load_(std::make_shared<LoadCollector>(std::move(load))) {
    // A series that first appears at 1 shows no increase, so those that alerts read start at 0.
    for (const Method& method : Methods()) {
      for (const auto code :
           {absl::StatusCode::kOk, absl::StatusCode::kInternal, absl::StatusCode::kDeadlineExceeded,
            absl::StatusCode::kUnauthenticated}) {
        SeriesOf(method.name, code);
      }
    }
    if (address.empty()) return;
    exposer_ = std::make_unique<prometheus::Exposer>(std::vector<std::string>{
        "listening_ports", address, "num_threads", "4", "request_timeout_ms", "5000"});
    exposer_->RegisterCollectable(registry_);
    exposer_->RegisterCollectable(load_);
  }

  int port() const override { return exposer_ ? exposer_->GetListeningPorts().at(0) : 0; }

  void Record(const CallRecord& call) override {
    const auto [count, duration] = SeriesOf(call.method, call.status.code());
    count->Increment();
    duration->Observe(absl::ToDoubleSeconds(call.duration));
    if (IsFailedCheck(call.status)) failed_checks_.Increment();
    if (absl::IsResourceExhausted(call.status))
      (ExceededLimit(call.status) ? over_limit_ : overloaded_).Increment();
    if (call.queued > absl::ZeroDuration()) queue_wait_.Observe(absl::ToDoubleSeconds(call.queued));
    if (!call.status.ok() || call.worked == absl::ZeroDuration()) return;
    if (call.unstable) unstable_outcomes_.Increment();
    agents_.Observe(call.size.agents);
    contracts_.Observe(call.size.contracts);
    if (absl::StartsWith(call.method, "Solve"))
      solve_duration_.Observe(absl::ToDoubleSeconds(call.worked));
  }

 private:
  using Series = std::pair<Counter*, Histogram*>;

  Series SeriesOf(absl::string_view method, absl::StatusCode code) {
    const std::lock_guard lock(mutex_);
    Series& series = series_[{method, code}];
    if (series.first == nullptr) {
      const std::string name(method);
      series = {&calls_.Add({{"method", name}, {"code", absl::StatusCodeToString(code)}}),
                &call_duration_.Add({{"method", name}}, Seconds())};
    }
    return series;
  }

  Family<Counter>& Counters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(*registry_);
  }
  Family<Histogram>& Histograms(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(*registry_);
  }

  std::shared_ptr<prometheus::Registry> registry_ = std::make_shared<prometheus::Registry>();
  std::shared_ptr<LoadCollector> load_;
  Family<Counter>& calls_ =
      Counters("slotmatch_calls_total", "Calls ended, by method and gRPC code.");
  Family<Counter>& refused_ =
      Counters("slotmatch_calls_refused_total", "Calls refused with RESOURCE_EXHAUSTED.");
  Counter& overloaded_ = refused_.Add({{"reason", "overloaded"}});
  Counter& over_limit_ = refused_.Add({{"reason", "limit_exceeded"}});
  Counter& failed_checks_ = Counters("slotmatch_stability_check_failures_total",
                                     "Outcomes withheld by the stability check.")
                                .Add({});
  Counter& unstable_outcomes_ =
      Counters("slotmatch_unstable_outcomes_total", "Outcomes returned with `unstable` set.")
          .Add({});
  Family<Histogram>& call_duration_ =
      Histograms("slotmatch_call_duration_seconds", "Time from a call's arrival to its status.");
  Histogram& solve_duration_ =
      Histograms("slotmatch_solve_duration_seconds",
                 "Time to decode, validate, solve, verify and encode a market.")
          .Add({}, Seconds());
  Histogram& queue_wait_ =
      Histograms("slotmatch_queue_wait_seconds", "Time that a call waited for a worker.")
          .Add({}, Seconds());
  Histogram& agents_ =
      Histograms("slotmatch_market_agents", "Agents in the market of a successful call.")
          .Add({}, Sizes());
  Histogram& contracts_ =
      Histograms("slotmatch_market_contracts", "Contracts in the market of a successful call.")
          .Add({}, Sizes());

  std::mutex mutex_;
  absl::flat_hash_map<std::pair<absl::string_view, absl::StatusCode>, Series>
      series_;  // Names are static.
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Metrics>> Metrics::Start(const std::string& address,
                                                        std::function<Load()> load) try {
  return std::make_unique<PrometheusMetrics>(address, std::move(load));
} catch (const std::exception&) {
  return absl::UnavailableError(
      absl::StrCat("cannot serve metrics on ", address,
                   ": the port is already in use, or the address is not this machine's"));
}

}  // namespace slotmatch
