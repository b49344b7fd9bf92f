// An airline's back-end: clears the upgrades of an invented flight at the gate, and again after a no-show.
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

// The service keeps no state, so gRPC may retry any call. All tries share one deadline.
const RETRIES = {
  "grpc.service_config": JSON.stringify({methodConfig: [{
    name: [{service: "slotmatch.v1.MatchingService"}],
    retryPolicy: {maxAttempts: 5, initialBackoff: "0.5s", maxBackoff: "5s", backoffMultiplier: 2,
      retryableStatusCodes: ["UNAVAILABLE", "RESOURCE_EXHAUSTED"]}}]}),
};

function solve(client, market) {
  const metadata = new grpc.Metadata({waitForReady: true});
  return new Promise((resolve, reject) => client.solve({market, includeChanges: true}, metadata, {deadline: Date.now() + 10_000},
    (error, response) => error ? reject(error) : resolve(response)));
}

// A booking moves whole or not at all. Each wish is a cabin, how it is paid for, and any cash bid.
function booking(id, party, status, ...wishes) {
  const number = (numberValue) => ({numberValue});
  return {
    id,
    attributes: {party: number(party), status: number(status)},
    preferences: wishes.map(([branch, terms, bid]) => ({branch, terms, attributes: bid ? {bid: number(bid)} : {}})),
  };
}

// The market of examples/airline/flight.json.
function flight() {
  const rewards = (cabin) => [[cabin, "status"], [cabin, "miles"]];
  const booked = {first: ["ames", "birk"], business: ["cole", "diaz", "eze"], premium: ["fox", "gill", "hale"]};
  return {
    agents: [
      booking("ames", 1, 4), booking("birk", 1, 2),
      booking("cole", 2, 4, ...rewards("first")), booking("diaz", 1, 3, ...rewards("first")), booking("eze", 2, 0),
      booking("fox", 2, 3, ...rewards("business")), booking("gill", 1, 2, ...rewards("business")), booking("hale", 1, 0),
      booking("imai", 3, 2, ...rewards("premium")), booking("jung", 2, 1, ["premium", "miles"]),
      booking("kaya", 1, 0, ["business", "cash", 400], ["premium", "cash", 150]), booking("lund", 1, 0, ["premium", "cash", 120])],
    branches: [
      {id: "first", slots: [{id: "any", count: 4, orderBy: "status DESC"}]},
      {id: "business", slots: [
        {id: "cash-only", count: 1, eligible: "terms = 'cash'", orderBy: "bid DESC", unfilledTo: "any"},
        {id: "any", count: 5, orderBy: "status DESC"}]},
      {id: "premium", slots: [{id: "any", count: 4, orderBy: "status DESC, bid DESC"}]}],
    size: "party",
    // Everyone holds the seats that they booked, so those that one booking leaves go to another in the same call.
    held: Object.entries(booked).flatMap(([branch, agents]) => agents.map((agent) => ({agent, branch}))),
    lottery: {seed: "flight 88, 2027-03-14"},
    optionalAttributes: ["bid"],
  };
}

// The others hold what the last call gave them, so nobody is downgraded.
function afterNoShow(market, outcome, absent) {
  return {
    ...market,
    agents: market.agents.filter(({id}) => id !== absent),
    held: outcome.assignments.filter(({agent}) => agent !== absent).map(({agent, branch, terms, slot}) => ({agent, branch, terms, slot})),
  };
}

async function upgrade(client, market) {
  const {outcome, warnings} = await solve(client, market);
  for (const warning of warnings) console.log(`warning: ${warning}`);
  for (const {assignment: {agent, branch, terms}, previous} of outcome.changes) {
    console.log(`${agent}: from ${previous?.branch ?? "economy"} to ${branch}, by ${terms}`);
  }
  return outcome;
}

async function main() {
  const client = new MatchingService(process.argv[2], grpc.credentials.createInsecure(), RETRIES);
  const market = flight();
  const outcome = await upgrade(client, market);
  console.log("ames is a no-show");
  await upgrade(client, afterNoShow(market, outcome, "ames"));

  market.agents[2].preferences[0].branch = "frist"; // A typo, to show what an error holds.
  await upgrade(client, market).catch((error) => {
    if (error.code !== grpc.status.INVALID_ARGUMENT) throw error;
    const [{field, description}] = details(error, "BadRequest")[0].fieldViolations;
    console.log(`refused: ${field}: ${description}`);
  });
  client.close();
}

main();
