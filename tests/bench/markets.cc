#include "tests/bench/markets.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <numeric>
#include <random>

#include "absl/strings/str_cat.h"

namespace slotmatch::bench {
namespace {

constexpr int kBlock = 4096;

v1::SlotGroup& AddGroup(v1::Branch& branch, const std::string& id, int count,
                        const std::string& eligible, const std::string& order_by) {
  v1::SlotGroup& group = *branch.add_slots();
  group.set_id(id);
  group.set_count(count);
  group.set_eligible(eligible);
  group.set_order_by(order_by);
  return group;
}

void AddBranches(v1::Market& market, int count,
                 const std::function<void(v1::Branch&, int)>& add_groups) {
  for (int b = 0; b < count; ++b) {
    v1::Branch& branch = *market.add_branches();
    branch.set_id(absl::StrCat("b", b));
    add_groups(branch, b);
  }
}

// Each block has the agents' `score` and `low_income`, and one attribute of contracts.
void AddAgents(v1::Market& market, int agents, const char* of_contracts,
               const std::function<void(v1::AgentBlock&, int)>& add_rest) {
  market.mutable_lottery()->set_seed("bench");
  for (int i = 0; i < agents; ++i) {
    if (i % kBlock == 0) {
      v1::AgentBlock& block = *market.add_agent_blocks();
      block.add_agent_attributes()->set_name("score");
      block.add_agent_attributes()->set_name("low_income");
      block.add_contract_attributes()->set_name(of_contracts);
    }
    v1::AgentBlock& block = *market.mutable_agent_blocks(i / kBlock);
    const int before = block.branches_size();
    block.add_ids(absl::StrCat("a", i));
    add_rest(block, i);
    block.add_preference_counts(block.branches_size() - before);
  }
}

const char* Flag(uint8_t value) { return value != 0 ? "true" : "false"; }

std::string ContractAttribute(const PlainMarket& plain, size_t contract) {
  return plain.reserves ? Flag(plain.sibling[contract]) : absl::StrCat(plain.priority[contract]);
}

}  // namespace

v1::Market ToColumns(const PlainMarket& plain) {
  v1::Market market;
  AddBranches(market, plain.branches, [&](v1::Branch& branch, int) {
    for (const PlainMarket::Group& group : plain.groups)
      AddGroup(branch, group.id, group.count, group.eligible, group.order_by);
  });
  AddAgents(market, plain.agents, plain.reserves ? "sibling" : "priority",
            [&](v1::AgentBlock& block, size_t i) {
              block.mutable_agent_attributes(0)->add_integers(plain.score[i]);
              block.mutable_agent_attributes(1)->add_flags(plain.low_income[i] != 0);
              for (size_t x = i * kChoices; x < (i + 1) * kChoices; ++x) {
                block.add_branches(plain.branch[x]);
                v1::AttributeColumn& column = *block.mutable_contract_attributes(0);
                plain.reserves ? column.add_flags(plain.sibling[x] != 0)
                               : column.add_integers(plain.priority[x]);
              }
            });
  return market;
}

void WriteTables(const PlainMarket& plain, const std::string& order, const std::string& folder) {
  std::filesystem::create_directories(folder);
  std::ofstream agents(folder + "/agents.csv"), applications(folder + "/applications.csv"),
      slots(folder + "/slots.csv");
  agents << "agent,score,low_income\n";
  applications << "agent,choice,branch," << (plain.reserves ? "sibling\n" : "priority\n");
  for (size_t i = 0; i < plain.agents; ++i)
    agents << absl::StrCat("a", i, ",", plain.score[i], ",", Flag(plain.low_income[i]), "\n");
  std::vector<uint32_t> contracts(plain.branch.size());
  std::iota(contracts.begin(), contracts.end(), 0);
  if (order == "by-branch")
    std::ranges::sort(contracts, {}, [&](uint32_t x) { return std::pair(plain.branch[x], x); });
  if (order == "shuffled") std::ranges::shuffle(contracts, std::mt19937(1));
  for (const uint32_t x : contracts) {
    applications << absl::StrCat("a", x / kChoices, ",", x % kChoices + 1, ",b", plain.branch[x],
                                 ",", ContractAttribute(plain, x), "\n");
  }
  slots << "branch,slot,count,eligible,order_by\n";
  for (size_t b = 0; b < plain.branches; ++b) {
    for (const auto& group : plain.groups)
      slots << absl::StrCat("b", b, ",", group.id, ",", group.count, ",", group.eligible, ",\"",
                            group.order_by, "\"\n");
  }
}

void WriteJson(const PlainMarket& plain, const std::string& path) {
  std::ofstream json(path);
  json << "{\n  \"agents\": [";
  for (size_t i = 0; i < plain.agents; ++i) {
    std::string line = absl::StrCat(
        i == 0 ? "\n" : ",\n", R"(    {"id": "a)", i, R"(", "attributes": {"low_income": )",
        Flag(plain.low_income[i]), R"(, "score": )", plain.score[i], R"(}, "preferences": [)");
    for (size_t x = i * kChoices; x < (i + 1) * kChoices; ++x) {
      absl::StrAppend(&line, x % kChoices == 0 ? "" : ", ", R"({"branch": "b)", plain.branch[x],
                      R"(", "attributes": {")", plain.reserves ? "sibling" : "priority",
                      "\": ", ContractAttribute(plain, x), "}}");
    }
    json << line << "]}";
  }
  json << "\n  ],\n  \"branches\": [";
  for (size_t b = 0; b < plain.branches; ++b) {
    json << absl::StrCat(b == 0 ? "\n" : ",\n", R"(    {"id": "b)", b, R"(", "slots": [)");
    for (const PlainMarket::Group& group : plain.groups) {
      json << absl::StrCat(&group == plain.groups.data() ? "" : ",", "\n      {\"id\": \"",
                           group.id, R"(", "count": )", group.count, R"(, "eligible": ")",
                           group.eligible, R"(", "order_by": ")", group.order_by, "\"}");
    }
    json << "]}";
  }
  json << "\n  ]\n}\n";
}

void WriteAnswer(const PlainMarket& plain, const std::string& path) {
  const std::vector<int> seats = SolveByTextbook(plain);
  std::ofstream answer(path);
  answer << "agent,branch,terms,slot,choice\n";
  for (size_t i = 0; i < plain.agents; ++i) {
    if (seats[i] < 0) continue;
    const size_t k = seats[i] / plain.groups.size();
    answer << absl::StrCat("a", i, ",b", plain.branch[i * kChoices + k], ",,",
                           plain.groups[seats[i] % plain.groups.size()].id, ",", k + 1, "\n");
  }
}

std::optional<v1::Market> AwkwardMarket(const std::string& shape, int agents) {
  v1::Market market;
  int choices = 10;
  if (shape == "same-list") {
    AddBranches(market, 10, [&](v1::Branch& branch, int) {
      AddGroup(branch, "all", agents / 11, "", "bid DESC");
    });
  } else if (shape == "big-branch") {
    AddBranches(market, agents / 100, [&](v1::Branch& branch, int b) {
      AddGroup(branch, "all", b == 0 ? agents / 10 : 80, "", "bid DESC");
    });
  } else if (shape == "own-rules") {
    AddBranches(market, agents / 100, [](v1::Branch& branch, int b) {
      AddGroup(branch, "all", 90, absl::StrCat("bid != ", b),
               absl::StrCat("score * ", b + 1, " / 7 + bid DESC"));
    });
  } else if (shape == "many-bids") {
    choices = 100;
    AddBranches(market, agents / 100, [](v1::Branch& branch, int) {
      AddGroup(branch, "status", 10, "low_income", "score DESC");
      AddGroup(branch, "auction", 10, "", "bid DESC, score DESC");
    });
  } else if (shape == "many-groups" || shape == "long-transfers") {
    choices = 2;
    AddBranches(market, std::max(2, agents / 1250), [&](v1::Branch& branch, int) {
      for (int g = 0; g < 1000; ++g) {
        const bool passes_on = shape == "long-transfers" && g < 999;
        v1::SlotGroup& group =
            AddGroup(branch, absl::StrCat("g", g), 1, passes_on ? absl::StrCat("score = ", g) : "",
                     g % 2 == 0 ? "score DESC" : "bid DESC");
        if (passes_on) group.set_unfilled_to(absl::StrCat("g", g + 1));
      }
    });
  } else {
    return std::nullopt;
  }
  std::mt19937 random(1);
  const int branches = market.branches_size();
  AddAgents(market, agents, "bid", [&](v1::AgentBlock& block, int) {
    block.mutable_agent_attributes(0)->add_integers(random() % 1000);
    block.mutable_agent_attributes(1)->add_flags(random() % 10 < 3);
    const int start = random() % branches, stride = 1 + random() % std::max(1, branches / 11);
    for (int k = 0; k < choices; ++k) {
      const bool ladder = shape == "many-bids";
      const int other = shape == "big-branch"
                            ? (k == 0 ? 0 : 1 + (start + k * stride) % (branches - 1))
                            : (start + k * stride) % branches;
      block.add_branches(shape == "same-list" ? k : ladder ? start : other);
      block.mutable_contract_attributes(0)->add_integers(ladder ? 10 * k + stride % 10
                                                                : random() % 100000);
      if (!ladder) continue;
      if (block.terms().dictionary_size() == k)
        block.mutable_terms()->add_dictionary(absl::StrCat("bid ", k));
      block.mutable_terms()->add_codes(k);
    }
  });
  return market;
}

v1::Market Flight() {
  v1::Market market;
  market.mutable_lottery()->set_seed("flight 88");
  AddBranches(market, 2, [](v1::Branch& branch, int b) {
    AddGroup(branch, "cash-only", 2 + 4 * b, "terms = 'cash'", "bid DESC, status DESC")
        .set_unfilled_to("any");
    AddGroup(branch, "any", 2 + 6 * b, "", "terms = 'cash' DESC, status DESC");
  });
  std::mt19937 random(1);
  for (int i = 0; i < 60; ++i) {
    v1::Agent& agent = *market.add_agents();
    agent.set_id(absl::StrCat("pax", i));
    (*agent.mutable_attributes())["status"].set_number_value(random() % 5);
    for (int k = 0; k < 2 + i % 2; ++k) {
      v1::Preference& preference = *agent.add_preferences();
      preference.set_branch(absl::StrCat("b", random() % 2));
      preference.set_terms(std::array{"status", "miles", "cash"}[(i + k) % 3]);
      if (preference.terms() == "cash")
        (*preference.mutable_attributes())["bid"].set_number_value(50.0 * (1 + random() % 10));
    }
  }
  return market;
}

}  // namespace slotmatch::bench
