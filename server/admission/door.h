#ifndef SLOTMATCH_SERVER_ADMISSION_DOOR_H_
#define SLOTMATCH_SERVER_ADMISSION_DOOR_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace slotmatch {

// A port that takes calls in one protocol, and makes a Passage of each. A server that stops calls
// these in order, and then destroys the door, which closes what is still open.
class Door {
 public:
  virtual ~Door() = default;

  virtual int port() const = 0;
  // Health checks fail from now on. Calls are served as before.
  virtual void FailHealth() = 0;
  // Stops listening, and asks callers to go elsewhere. Calls already on their way are still served.
  virtual void TurnAway() = 0;
  // Whether a caller may yet send a call, or has yet to read an answer.
  virtual bool HasCallers() = 0;
};

inline absl::Status CannotListen(const std::string& address) {
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", address,
                   ": the port is already in use, or the address is not this machine's"));
}

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_DOOR_H_
