#include "server/admission/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/status_macros.h"
#include "settings/secrets.h"

namespace slotmatch {
namespace {

std::array<unsigned char, 32> DigestOf(absl::string_view token) {
  std::array<unsigned char, 32> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

}  // namespace

absl::Status Tokens::Reload() {
  ASSIGN_OR_RETURN(const TokenFile file, ReadTokens(path_));
  const std::lock_guard lock(mutex_);
  digests_.clear();
  for (const std::string& token : file.tokens) digests_.push_back(DigestOf(token));
  return file.fault;
}

bool Tokens::Admits(absl::string_view header) const {
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase(header, kScheme)) return false;
  const Digest given = DigestOf(absl::StripAsciiWhitespace(header.substr(kScheme.size())));
  bool admitted = false;
  const std::lock_guard lock(mutex_);
  for (const Digest& digest : digests_)
    admitted |= CRYPTO_memcmp(given.data(), digest.data(), digest.size()) == 0;
  return admitted;
}

}  // namespace slotmatch
