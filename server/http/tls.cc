#include "server/http/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace slotmatch {
namespace {

using Certificate = std::unique_ptr<X509, void (*)(X509*)>;

std::unique_ptr<BIO, int (*)(BIO*)> PemInput(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

int NoPassword(char*, int, int, void*) { return 0; }

std::vector<Certificate> CertificatesIn(const std::string& pem) {
  std::vector<Certificate> all;
  const auto input = PemInput(pem);
  while (X509* next = PEM_read_bio_X509_AUX(input.get(), nullptr, NoPassword, nullptr))
    all.emplace_back(next, X509_free);
  ERR_clear_error();
  return all;
}

bool SetIdentity(SSL_CTX* context, const KeyPair& identity) {
  const std::vector<Certificate> chain = CertificatesIn(identity.certificates);
  bool ok = !chain.empty() && SSL_CTX_use_certificate(context, chain[0].get()) == 1;
  for (size_t i = 1; ok && i < chain.size(); ++i)
    ok = SSL_CTX_add1_chain_cert(context, chain[i].get()) == 1;
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(PemInput(identity.key).get(), nullptr, NoPassword, nullptr),
      EVP_PKEY_free);
  return ok && key && SSL_CTX_use_PrivateKey(context, key.get()) == 1;
}

bool RequireClientCertificate(SSL_CTX* context, const std::string& authorities) {
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  // As at the gRPC door, an authority need not be a root.
  X509_STORE_set_flags(SSL_CTX_get_cert_store(context), X509_V_FLAG_PARTIAL_CHAIN);
  for (const Certificate& authority : CertificatesIn(authorities)) {
    if (X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get()) != 1 ||
        SSL_CTX_add_client_CA(context, authority.get()) != 1)
      return false;
  }
  return true;
}

}  // namespace

absl::Status TlsContext::Refresh() {
  if (absl::AbsDuration(absl::Now() - read_at_) < absl::Seconds(1)) return absl::OkStatus();
  read_at_ = absl::Now();
  const bool mutual = !options_.tls_client_ca.empty();
  const KeyPair identity =
      ReadKeyPair("tls", options_.tls_cert, options_.tls_key).value_or(identity_);
  const std::string authorities =
      mutual ? ReadCertificates("tls-client-ca", options_.tls_client_ca).value_or(authorities_)
             : "";
  if (context_ && identity.certificates == identity_.certificates && authorities == authorities_)
    return absl::OkStatus();

  const std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!context || !SetIdentity(context.get(), identity) ||
      (mutual && !RequireClientCertificate(context.get(), authorities))) {
    return absl::InvalidArgumentError(
        absl::StrCat("the TLS files cannot be used for HTTP: ",
                     absl::NullSafeStringView(ERR_reason_error_string(ERR_get_error()))));
  }
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  // A resumed session would skip the check of a certificate that may since have expired.
  SSL_CTX_set_options(context.get(), SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context.get(), 0);
  context_ = context;
  identity_ = identity;
  authorities_ = authorities;
  return absl::OkStatus();
}

SSL_CTX* TlsContext::NewReference() const {
  SSL_CTX_up_ref(context_.get());
  return context_.get();
}

}  // namespace slotmatch
