// An airline's back-end: clears the upgrades of an invented flight at the gate.
//
// usage: node airline.js HOST:PORT
"use strict";

const path = require("node:path");
const grpc = require("@grpc/grpc-js");
const loader = require("@grpc/proto-loader");

const GOOGLE_PROTOS = process.env.GOOGLE_PROTOS ?? "/usr/share/gocode/src/github.com/gogo/googleapis";
const protos = loader.loadSync(
  ["slotmatch/v1/matching_service.proto", "google/rpc/status.proto", "google/rpc/error_details.proto"],
  {includeDirs: [path.join(__dirname, "../../proto"), GOOGLE_PROTOS], defaults: true, arrays: true});
const {MatchingService} = grpc.loadPackageDefinition(protos).slotmatch.v1;

// The details of an error that have the given type in google.rpc.
function details(error, type) {
  return error.metadata.get("grpc-status-details-bin")
    .flatMap((bytes) => protos["google.rpc.Status"].deserialize(bytes).details)
    .filter((detail) => detail.type_url.endsWith(`/google.rpc.${type}`))
    .map((detail) => protos[`google.rpc.${type}`].deserialize(detail.value));
}

// The service keeps no state, so any call may be retried. All tries share one deadline.
async function solve(client, market, deadline) {
  for (let pause = 100; ; pause = Math.min(2 * pause, 1000)) {
    try {
      return await new Promise((resolve, reject) =>
        client.solve({market}, {deadline}, (error, response) => error ? reject(error) : resolve(response)));
    } catch (error) {
      const retryable = error.code === grpc.status.UNAVAILABLE || details(error, "RetryInfo").length > 0;
      if (!retryable || Date.now() + pause > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random() / 2)));
    }
  }
}

function flight(cabin) {
  const passenger = (id, status, ...channels) =>
    ({id, attributes: {status: {numberValue: status}}, preferences: channels.map((terms) => ({branch: cabin, terms}))});
  return {
    agents: [passenger("ada", 4, "status", "cash"), passenger("bo", 3, "status", "cash"), passenger("cy", 1, "miles")],
    branches: [{id: "business", slots: [
      {id: "cash-only", count: 1, eligible: "terms = 'cash'", orderBy: "status DESC"},
      {id: "any", count: 1, orderBy: "status DESC"}]}],
    lottery: {seed: "flight 88, 2027-03-14"},
  };
}

async function upgrade(client, cabin) {
  try {
    const {outcome, warnings} = await solve(client, flight(cabin), Date.now() + 10_000);
    for (const warning of warnings) console.log(`warning: ${warning}`);
    for (const {agent, branch, terms} of outcome.assignments) console.log(`${agent}: ${branch}, by ${terms}`);
  } catch (error) {
    if (error.code !== grpc.status.INVALID_ARGUMENT) throw error;
    const [{field, description}] = details(error, "BadRequest")[0].fieldViolations;
    console.log(`refused: ${field}: ${description}`);
  }
}

async function main() {
  const client = new MatchingService(process.argv[2], grpc.credentials.createInsecure());
  await upgrade(client, "business");
  await upgrade(client, "busines"); // A typo, to show what an error holds.
  client.close();
}

main();
