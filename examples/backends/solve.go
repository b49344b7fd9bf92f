// Solves a market file, and prints who got what. docs/api.md says how to build it.
//
// usage: solve HOST:PORT MARKET.json
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	pb "example.com/backend/gen/slotmatch/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
)

func main() {
	market := &pb.Market{}
	text, err := os.ReadFile(os.Args[2])
	check(err)
	check(protojson.Unmarshal(text, market))
	connection, err := grpc.Dial(os.Args[1], grpc.WithInsecure())
	check(err)
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	response, err := pb.NewMatchingServiceClient(connection).Solve(ctx, &pb.SolveRequest{Market: market})
	check(err)
	for _, seat := range response.Outcome.Assignments {
		fmt.Println(seat.Agent, seat.Branch)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
