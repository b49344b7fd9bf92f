// Converts between a market's two forms, rows and columns. Every market here must be valid.

#ifndef SLOTMATCH_CLIENT_FORMS_MARKET_FORMS_H_
#define SLOTMATCH_CLIENT_FORMS_MARKET_FORMS_H_

#include <map>
#include <string>
#include <vector>

#include "google/protobuf/struct.pb.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

using ValueMap = google::protobuf::Map<std::string, google::protobuf::Value>;

// Gives each agent of a market in row form, without holding them all.
class AgentCursor {
 public:
  explicit AgentCursor(const v1::Market& market) : market_(market) {}

  // Null at the end. The agent is valid until the next call.
  const v1::Agent* Next();

 private:
  const v1::Market& market_;
  int row_ = 0, block_ = 0, index_ = 0, contract_ = 0;
  std::vector<int> agent_values_, contract_values_;  // How many of each column's have been used.
  v1::Agent agent_;
};

// The attributes that have a value, by lower-case name.
using AttributeValues = std::map<std::string, const google::protobuf::Value*>;
AttributeValues ValuesOf(const ValueMap& attributes);

// The type of each attribute that has a value somewhere, by lower-case name.
struct AttributeCatalog {
  using Types = std::map<std::string, google::protobuf::Value::KindCase>;

  explicit AttributeCatalog(const v1::Market& market);

  Types agents, contracts, branches;
  // The market's optional attributes, and the names that it mentions but gives no value. A form
  // that cannot mention a name must list it so, or a rule that uses it would be refused.
  std::vector<std::string> optional;
};

// `market` without its agents and their held seats.
v1::Market WithoutAgents(const v1::Market& market);

// `market` with its agents and their held seats in `agent_blocks`.
v1::Market ToColumns(const v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_MARKET_FORMS_H_
