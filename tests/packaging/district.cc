// Solves one market with the core library, and through the server that the argument names.

#include <iostream>

#include "slotmatch/client.h"
#include "slotmatch/core.h"

int main(int argc, char** argv) {
  const slotmatch::MarketSpec market = {
      .agents = {{.id = "ana", .attributes = {{"score", 7.0}}, .preferences = {{"north"}}},
                 {.id = "ben", .attributes = {{"score", 9.0}}, .preferences = {{"north"}}}},
      .branches = {{.id = "north", .slots = {{.count = 1, .order_by = "score DESC"}}}}};
  std::cout << "core: " << slotmatch::SolveMarket(market).value().assignments.at(0).agent << "\n";

  slotmatch::v1::SolveRequest request;
  slotmatch::v1::Agent& agent = *request.mutable_market()->add_agents();
  agent.set_id("cy");
  agent.add_preferences()->set_branch("south");
  slotmatch::v1::Branch& branch = *request.mutable_market()->add_branches();
  branch.set_id("south");
  branch.add_slots()->set_count(1);
  const slotmatch::Client client = slotmatch::Client::Connect({.address = argv[argc - 1]}).value();
  std::cout << "client: " << client.Solve(request).value().outcome().assignments(0).agent() << "\n";
}
