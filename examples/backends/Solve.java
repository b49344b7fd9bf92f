// Solves a market file, and prints who got what. docs/api.md says how to build it.
//
// usage: java Solve.java HOST:PORT MARKET.json

import com.google.protobuf.util.JsonFormat;
import com.slotmatch.v1.Market;
import com.slotmatch.v1.MatchingServiceGrpc;
import com.slotmatch.v1.SolveRequest;
import com.slotmatch.v1.SolveResponse;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

public class Solve {
  public static void main(String[] arguments) throws Exception {
    Market.Builder market = Market.newBuilder();
    JsonFormat.parser().merge(Files.readString(Path.of(arguments[1])), market);
    ManagedChannel channel = ManagedChannelBuilder.forTarget(arguments[0]).usePlaintext().build();
    SolveResponse response =
        MatchingServiceGrpc.newBlockingStub(channel)
            .withDeadlineAfter(30, TimeUnit.SECONDS)
            .solve(SolveRequest.newBuilder().setMarket(market).build());
    for (var seat : response.getOutcome().getAssignmentsList()) {
      System.out.println(seat.getAgent() + " " + seat.getBranch());
    }
    channel.shutdown();
  }
}
