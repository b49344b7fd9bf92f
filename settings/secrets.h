// Reads and checks the files of tokens, certificates and keys, for the server and the client.
// Errors name the setting and the path, and never the content.

#ifndef SLOTMATCH_SETTINGS_SECRETS_H_
#define SLOTMATCH_SETTINGS_SECRETS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace slotmatch {

struct TokenFile {
  std::vector<std::string> tokens;
  absl::Status fault;  // The first line that is no token, or that there are none.
};

// One token a line, without blank lines and lines that start with #. Fails if it cannot be read.
absl::StatusOr<TokenFile> ReadTokens(const std::string& path);

// A PEM file with at least one certificate, and none that is damaged.
absl::StatusOr<std::string> ReadCertificates(absl::string_view setting, const std::string& path);

// The same, of which at least one has not expired.
absl::StatusOr<std::string> ReadAuthorities(absl::string_view setting, const std::string& path);

struct KeyPair {
  std::string certificates, key;
};

// A certificate chain that is valid now, and its unencrypted private key. `prefix` names the two
// settings: PREFIX-cert and PREFIX-key.
absl::StatusOr<KeyPair> ReadKeyPair(absl::string_view prefix, const std::string& certificate_path,
                                    const std::string& key_path);

}  // namespace slotmatch

#endif  // SLOTMATCH_SETTINGS_SECRETS_H_
