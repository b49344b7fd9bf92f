#include "server/grpc/lingering_close.h"

#include <poll.h>

#include <boost/asio/ip/tcp.hpp>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"

namespace slotmatch {
namespace {

using boost::asio::ip::tcp;

TEST(LingeringClose, EndsOurDirectionFirstWhereThereWasNoCall) {
  boost::asio::io_context io;
  tcp::acceptor acceptor(io, {boost::asio::ip::address_v4::loopback(), 0});
  const LingeringClose closing(acceptor.local_endpoint().port(), absl::Minutes(2));
  const auto closed_connection = [&](bool with_call) {
    tcp::socket caller(io);
    caller.connect(acceptor.local_endpoint());
    if (with_call)
      LingeringClose::NoteAnswer(absl::StrCat("ipv4:127.0.0.1:", caller.local_endpoint().port()));
    acceptor.accept().shutdown(tcp::socket::shutdown_both);
    return caller;
  };
  const auto sees_the_end = [](tcp::socket& caller, int milliseconds) {
    pollfd wanted{.fd = caller.native_handle(), .events = POLLRDHUP, .revents = 0};
    return poll(&wanted, 1, milliseconds) == 1;
  };

  tcp::socket answered = closed_connection(true), refused = closed_connection(false);
  EXPECT_TRUE(sees_the_end(refused, 60'000));
  EXPECT_FALSE(sees_the_end(answered, 0));
  EXPECT_TRUE(sees_the_end(answered, 60'000));
  EXPECT_TRUE(closing.has_sockets());
}

}  // namespace
}  // namespace slotmatch
