#ifndef SLOTMATCH_TESTS_SERVER_MARKETS_H_
#define SLOTMATCH_TESTS_SERVER_MARKETS_H_

#include <string>

#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch::testing {

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

// `agents` applicants to one branch with half as many seats, which go to the higher numbers.
inline v1::Market Queue(int agents) {
  auto market = FromText<v1::Market>(
      "branches { id: 'b' slots { id: 'all' order_by: 'n DESC' } } lottery { seed: 's' }");
  market.mutable_branches(0)->mutable_slots(0)->set_count(agents / 2);
  v1::AgentBlock& block = *market.add_agent_blocks();
  block.add_agent_attributes()->set_name("n");
  for (int i = 0; i < agents; ++i) {
    block.add_ids("agent " + std::to_string(i));
    block.add_preference_counts(1);
    block.add_branches(0);
    block.mutable_agent_attributes(0)->add_integers(i);
  }
  return market;
}

template <typename Request>
Request Asking(const v1::Market& market) {
  Request request;
  *request.mutable_market() = market;
  return request;
}

}  // namespace slotmatch::testing

#endif  // SLOTMATCH_TESTS_SERVER_MARKETS_H_
