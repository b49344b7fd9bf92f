// Solves a market with @grpc/grpc-js, and has no retry loop of its own.
//
// usage: node grpc_caller.js TARGET REQUEST_ID CHANNEL_OPTIONS REQUEST
// It calls again and again until standard input ends, and prints each failure and the last answer.
"use strict";

const path = require("node:path");
const grpc = require("@grpc/grpc-js");
const loader = require("@grpc/proto-loader");

const [target, id, options, request] = process.argv.slice(2);
const protos = loader.loadSync("slotmatch/v1/matching_service.proto", {includeDirs: [path.join(__dirname, "../../proto")]});
const {MatchingService} = grpc.loadPackageDefinition(protos).slotmatch.v1;
const client = new MatchingService(target, grpc.credentials.createInsecure(), JSON.parse(options));
const metadata = new grpc.Metadata();
metadata.set("x-request-id", id);

let left = 100_000;
process.stdin.on("end", () => (left = 0)).resume();

function solve() {
  client.solve(JSON.parse(request), metadata, {deadline: Date.now() + 60_000}, (error, response) => {
    if (error) console.log(error.message);
    if (--left > 0) return setTimeout(solve, 1);
    if (response) console.log(JSON.stringify(response));
    client.close();
  });
}

solve();
