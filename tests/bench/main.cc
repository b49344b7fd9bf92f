// The measurements that run.py composes. Each prints one JSON object, with times in milliseconds.
//
//   slotmatch-bench baseline SHAPE AGENTS
//   slotmatch-bench write SHAPE AGENTS PREFIX       PREFIX.binpb, and its answer PREFIX.csv
//   slotmatch-bench write SHAPE AGENTS PREFIX FORM  PREFIX.FORM: json|tables|by-branch|shuffled
//   slotmatch-bench write POLICY AGENTS PREFIX      PREFIX.binpb and PREFIX.plain.binpb
//   slotmatch-bench solve FILE.binpb TIMES
//   slotmatch-bench phases FILE.binpb
//   slotmatch-bench flight HOST:PORT CALLERS CALLS

#include <fstream>
#include <iostream>
#include <sstream>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/io/market_file.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "server/service/market_decoder.h"
#include "server/service/outcome_encoder.h"
#include "server/service/resources.h"
#include "slotmatch/client.h"
#include "tests/bench/markets.h"
#include "tests/bench/policies.h"

namespace slotmatch::bench {
namespace {

class Stopwatch {
 public:
  ~Stopwatch() { std::cout << "{" << fields_ << "}\n"; }

  void Put(absl::string_view name, double value) {
    absl::StrAppend(&fields_, fields_.empty() ? "\"" : ", \"", name, "\": ", value);
  }
  void Restart() { start_ = absl::Now(); }
  void Lap(absl::string_view name) {
    Put(name, absl::ToDoubleMilliseconds(absl::Now() - start_));
    Restart();
  }

 private:
  absl::Time start_ = absl::Now();
  std::string fields_;
};

void Require(bool condition, absl::string_view what) {
  if (!condition) throw std::runtime_error(std::string(what));
}

void Baseline(const std::string& shape, int agents) {
  const PlainMarket market = PlainMarket::Generate(shape == "reserves", agents);
  Stopwatch watch;
  const std::vector<int> seats = SolveByTextbook(market);
  watch.Lap("baseline");
  watch.Put("unmatched", std::ranges::count(seats, -1));
}

void Save(const v1::Market& market, const std::string& path) {
  std::ofstream file(path);
  Require(market.SerializeToOstream(&file), "cannot write the market");
}

void Write(const std::string& shape, int agents, const std::string& prefix,
           const std::string& form) {
  const Stopwatch watch;
  if (const std::optional<v1::Market> market = AwkwardMarket(shape, agents))
    return Save(*market, prefix + ".binpb");
  if (const std::optional<PolicyMarkets> markets = MarketsOfPolicy(shape, agents)) {
    Save(markets->plain, prefix + ".plain.binpb");
    return Save(markets->with_policy, prefix + ".binpb");
  }
  Require(shape == "reserves" || shape == "independent", "no such shape");
  const PlainMarket plain = PlainMarket::Generate(shape == "reserves", agents);
  if (form == "json") return WriteJson(plain, prefix + ".json");
  if (!form.empty()) return WriteTables(plain, form, absl::StrCat(prefix, ".", form));
  Save(ToColumns(plain), prefix + ".binpb");
  WriteAnswer(plain, prefix + ".csv");
}

// Of this program alone. What getrusage gives is never under the peak of the one that started it.
double PeakMegabytes() {
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  Require(static_cast<bool>(status >> kibibytes), "cannot read the peak memory");
  return kibibytes * 1024 / 1e6;
}

// The mean time of a call in this process, from a request to a checked, compact outcome.
void SolveInProcess(const std::string& path, int times) {
  v1::SolveRequest request;
  std::ifstream file(path);
  Require(request.mutable_market()->ParseFromIstream(&file), "cannot read the market");
  request.set_compact(true);
  const Client client = Client::InProcess();
  const absl::Time start = absl::Now();
  v1::Summary summary;
  for (int i = 0; i < times; ++i) summary = client.Solve(request).value().outcome().summary();
  Stopwatch watch;
  watch.Put("solve", absl::ToDoubleMilliseconds(absl::Now() - start) / times);
  watch.Put("fallback", summary.origins().fallback());
  watch.Put("peak", PeakMegabytes());
}

// The steps of a solve in the command's own process, one by one.
void Phases(const std::string& path) {
  const std::string bytes = (std::ostringstream() << std::ifstream(path).rdbuf()).str();
  Call call{.execution = {AvailableCpus()}};
  Stopwatch watch;
  const v1::Market message = ParseMarket({bytes}, path).value().market;
  watch.Lap("decode");
  const Market market = DecodeMarket(message, call).value();
  watch.Lap("validate");
  const Mechanism solver(market);
  Lottery lottery = Lottery::Draw(market, market.data().seed, call.execution).value();
  watch.Lap("priorities");
  Seating seating = solver.Solve(lottery, call.execution).value().seating;
  watch.Lap("solve");
  SlotAudit audit = AuditSlots(market, lottery, seating, call.execution).value();
  watch.Lap("verify");
  Require(audit.passed(), "the outcome is not stable");
  v1::SolveRequest request;
  request.set_compact(true);
  v1::SolveResponse response;
  Require(EncodeOutcome(market, {std::move(audit.evidence), std::move(lottery), std::move(seating)},
                        request, call, response)
              .ok(),
          "cannot encode");
  const v1::Outcome& outcome = response.outcome();
  const size_t size = outcome.SerializeAsString().size();
  watch.Lap("encode");
  watch.Put("outcome_bytes", size);
  watch.Put("unmatched", outcome.summary().unmatched());
}

// Each caller makes one call after another.
void MeasureRate(const std::string& name, int callers, int calls, const std::function<bool()>& call,
                 Stopwatch& watch) {
  std::vector<double> times(static_cast<size_t>(callers) * calls);
  std::atomic<int> failures = 0;
  const absl::Time start = absl::Now();
  {
    std::vector<std::jthread> threads(callers);
    for (int c = 0; c < callers; ++c) {
      threads[c] = std::jthread([&, c] {
        for (int i = 0; i < calls; ++i) {
          const absl::Time sent = absl::Now();
          failures += !call();
          times[c * calls + i] = absl::ToDoubleMilliseconds(absl::Now() - sent);
        }
      });
    }
  }
  watch.Put(name + "_rate", times.size() / absl::ToDoubleSeconds(absl::Now() - start));
  Require(failures == 0, "a call failed");
  std::ranges::sort(times);
  watch.Put(name + "_p50", times[times.size() / 2]);
  watch.Put(name + "_p99", times[times.size() * 99 / 100]);
}

void Flights(const std::string& address, int callers, int calls) {
  const Client client = Client::Connect({.address = address, .max_attempts = 1}).value();
  v1::SolveRequest request;
  *request.mutable_market() = Flight();
  Require(client.Solve(request).value().outcome().summary().contracts() == 150,
          "a flight has 150 contracts");
  Stopwatch watch;
  MeasureRate("health", callers, calls, [&] { return client.CheckHealth().ok(); }, watch);
  MeasureRate("flight", callers, calls, [&] { return client.Solve(request).ok(); }, watch);

  // As a load generator does: the caller shares the server's cores, so it encodes and decodes
  // nothing.
  grpc::GenericStub stub(grpc::CreateChannel(address, grpc::InsecureChannelCredentials()));
  const auto send = [&](const char* path, const std::string& bytes) {
    return [&stub, path, slice = grpc::Slice(bytes)] {
      thread_local grpc::CompletionQueue queue;
      grpc::ClientContext context;
      grpc::ByteBuffer answer;
      grpc::Status status;
      const auto call = stub.PrepareUnaryCall(&context, path, grpc::ByteBuffer(&slice, 1), &queue);
      call->StartCall();
      call->Finish(&answer, &status, &status);
      void* tag = nullptr;
      bool ok = false;
      return queue.Next(&tag, &ok) && status.ok();
    };
  };
  MeasureRate("bytes_health", callers, calls, send("/grpc.health.v1.Health/Check", ""), watch);
  MeasureRate("bytes_flight", callers, calls,
              send("/slotmatch.v1.MatchingService/Solve", request.SerializeAsString()), watch);
}

}  // namespace
}  // namespace slotmatch::bench

int main(int argc, char** argv) try {
  namespace bench = slotmatch::bench;
  const std::vector<std::string> words(argv, argv + argc);
  if (words.at(1) == "baseline") {
    bench::Baseline(words.at(2), std::stoi(words.at(3)));
  } else if (words.at(1) == "write") {
    bench::Write(words.at(2), std::stoi(words.at(3)), words.at(4), argc > 5 ? words[5] : "");
  } else if (words.at(1) == "solve") {
    bench::SolveInProcess(words.at(2), std::stoi(words.at(3)));
  } else if (words.at(1) == "phases") {
    bench::Phases(words.at(2));
  } else {
    bench::Require(words.at(1) == "flight", "no such measurement");
    bench::Flights(words.at(2), std::stoi(words.at(3)), std::stoi(words.at(4)));
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << "slotmatch-bench: " << error.what() << "\n";
  return 2;
}
