// Makes the calls that standard input lists, with @connectrpc/connect-node, and prints the results.
//
// usage: node connect_caller.js DESCRIPTOR_SET URL
"use strict";

const fs = require("node:fs");
const {createFileRegistry, fromBinary, fromJson, toJson} = require("@bufbuild/protobuf");
const {FileDescriptorSetSchema} = require("@bufbuild/protobuf/wkt");
const {createClient} = require("@connectrpc/connect");
const {createConnectTransport} = require("@connectrpc/connect-node");

const protos = createFileRegistry(fromBinary(FileDescriptorSetSchema, fs.readFileSync(process.argv[2])));
const service = protos.getService("slotmatch.v1.MatchingService");
const [jsonClient, binaryClient] = [false, true].map((useBinaryFormat) =>
  createClient(service, createConnectTransport({baseUrl: process.argv[3], httpVersion: "1.1", useBinaryFormat})));

async function call({method, request, binary, timeoutMs, headers}) {
  const rpc = service.methods.find((each) => each.name === method);
  try {
    const response = await (binary ? binaryClient : jsonClient)[rpc.localName](fromJson(rpc.input, request), {timeoutMs, headers});
    return {response: toJson(rpc.output, response)};
  } catch (error) {
    if (error.name !== "ConnectError") throw error;
    const details = error.findDetails(protos).map((detail) => toJson(protos.getMessage(detail.$typeName), detail));
    return {code: error.code, message: error.rawMessage, details};
  }
}

async function main() {
  const results = [];
  for (const each of JSON.parse(fs.readFileSync(0, "utf8"))) results.push(await call(each));
  console.log(JSON.stringify(results));
}

main();
