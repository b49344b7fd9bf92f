#include "settings/secrets.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

absl::Status Bad(absl::string_view setting, const std::string& path, absl::string_view fault) {
  ERR_clear_error();
  return absl::InvalidArgumentError(absl::StrCat(setting, " ", path, " ", fault));
}

absl::StatusOr<std::string> Read(absl::string_view setting, const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string text;
  char buffer[4096];
  while (file && text.size() < size_t{16} << 20 && !std::feof(file.get()) &&
         !std::ferror(file.get())) {
    text.append(buffer, std::fread(buffer, 1, sizeof buffer, file.get()));
  }
  if (!file || std::ferror(file.get()))
    return Bad(setting, path, absl::StrCat("cannot be read: ", std::strerror(errno)));
  return text;
}

template <typename T>
std::unique_ptr<T, void (*)(T*)> ParsePem(const std::string& pem,
                                          T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                          void (*free)(T*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  return {read(input.get(), nullptr, [](char*, int, int, void*) { return 0; }, nullptr), free};
}

struct CertificateCount {
  size_t readable = 0, unexpired = 0;
};

// Like gRPC, this stops at the first that cannot be read.
CertificateCount CountCertificates(const std::string& pem) {
  const std::unique_ptr<BIO, int (*)(BIO*)> input(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  CertificateCount count;
  while (X509* certificate = PEM_read_bio_X509_AUX(
             input.get(), nullptr, [](char*, int, int, void*) { return 0; }, nullptr)) {
    ++count.readable;
    count.unexpired += X509_cmp_current_time(X509_get0_notAfter(certificate)) > 0;
    X509_free(certificate);
  }
  ERR_clear_error();
  return count;
}

size_t Occurrences(absl::string_view text, absl::string_view word) {
  size_t count = 0;
  for (size_t at = text.find(word); at != absl::string_view::npos; at = text.find(word, at + 1))
    ++count;
  return count;
}

}  // namespace

absl::StatusOr<TokenFile> ReadTokens(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, Read("token-file", path));
  TokenFile file;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(absl::StripPrefix(text, "\xEF\xBB\xBF"), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    if (std::ranges::all_of(line, absl::ascii_isgraph)) {
      file.tokens.emplace_back(line);
    } else {
      file.fault.Update(
          Bad("token-file", path,
              absl::StrCat("line ", number, ": a token is printable ASCII without spaces")));
    }
  }
  if (file.tokens.empty()) file.fault.Update(Bad("token-file", path, "holds no token"));
  return file;
}

absl::StatusOr<std::string> ReadCertificates(absl::string_view setting, const std::string& path) {
  ASSIGN_OR_RETURN(std::string pem, Read(setting, path));
  const size_t readable = CountCertificates(pem).readable;
  if (readable == 0) return Bad(setting, path, "holds no PEM certificate");
  // OpenSSL skips what does not begin as it should, so the lines that end a certificate count too.
  if (readable <
      std::max(Occurrences(pem, "-BEGIN CERTIFICATE-"), Occurrences(pem, "-END CERTIFICATE-")))
    return Bad(setting, path, "holds a PEM certificate that is damaged or cut short");
  return pem;
}

absl::StatusOr<std::string> ReadAuthorities(absl::string_view setting, const std::string& path) {
  ASSIGN_OR_RETURN(std::string pem, ReadCertificates(setting, path));
  if (CountCertificates(pem).unexpired == 0) return Bad(setting, path, "has expired");
  return pem;
}

absl::StatusOr<KeyPair> ReadKeyPair(absl::string_view prefix, const std::string& certificate_path,
                                    const std::string& key_path) {
  const std::string cert_setting = absl::StrCat(prefix, "-cert"),
                    key_setting = absl::StrCat(prefix, "-key");
  if (certificate_path.empty() || key_path.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("TLS needs both ", cert_setting, " and ", key_setting));
  }
  KeyPair pair;
  ASSIGN_OR_RETURN(pair.certificates, ReadCertificates(cert_setting, certificate_path));
  ASSIGN_OR_RETURN(pair.key, Read(key_setting, key_path));
  const auto certificate = ParsePem(pair.certificates, PEM_read_bio_X509, X509_free);
  const auto key = ParsePem(pair.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!certificate) return Bad(cert_setting, certificate_path, "holds no PEM certificate");
  if (!key) return Bad(key_setting, key_path, "holds no unencrypted PEM private key");
  if (X509_check_private_key(certificate.get(), key.get()) != 1)
    return Bad(key_setting, key_path, "is not the key of " + certificate_path);
  if (X509_cmp_current_time(X509_get0_notAfter(certificate.get())) < 0)
    return Bad(cert_setting, certificate_path, "has expired");
  const std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)> context(SSL_CTX_new(TLS_method()),
                                                             SSL_CTX_free);
  if (context && SSL_CTX_use_certificate(context.get(), certificate.get()) != 1) {
    return Bad(cert_setting, certificate_path,
               absl::StrCat("cannot be used: ",
                            absl::NullSafeStringView(ERR_reason_error_string(ERR_get_error()))));
  }
  return pair;
}

}  // namespace slotmatch
