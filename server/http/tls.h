#ifndef SLOTMATCH_SERVER_HTTP_TLS_H_
#define SLOTMATCH_SERVER_HTTP_TLS_H_

#include <openssl/types.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/server.h"
#include "settings/secrets.h"

namespace slotmatch {

// OpenSSL's settings for new connections, which follow the files that the options name. While a
// file is faulty, what it last held stays in force, and the dispatcher raises the alert. For one
// thread at a time.
class TlsContext {
 public:
  // `options` must outlive this.
  explicit TlsContext(const Server::Options& options) : options_(options) {}

  // Reads the files, unless it has in the last second.
  absl::Status Refresh();
  // A reference that the caller must free. Refresh() must have succeeded once.
  SSL_CTX* NewReference() const;

 private:
  const Server::Options& options_;
  absl::Time read_at_ = absl::InfinitePast();
  KeyPair identity_;
  std::string authorities_;
  std::shared_ptr<SSL_CTX> context_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_TLS_H_
