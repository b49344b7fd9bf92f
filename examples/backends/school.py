"""A school district's back-end: assigns invented pupils, and explains each refusal.

usage: school.py HOST:PORT    (README.md in this folder says how to make the stubs)
"""
import json
import sys

import grpc
from google.protobuf.json_format import ParseDict
from google.rpc import error_details_pb2, status_pb2
from slotmatch.v1 import matching_service_pb2 as api
from slotmatch.v1 import matching_service_pb2_grpc as api_grpc

# The service keeps no state, so any call may be retried. The server itself tells gRPC not to
# retry a request that is over a limit.
SERVICE_CONFIG = json.dumps({
    "loadBalancingConfig": [{"round_robin": {}}],
    "methodConfig": [{
        "name": [{"service": "slotmatch.v1.MatchingService"}],
        "waitForReady": True,
        "retryPolicy": {
            "maxAttempts": 5, "initialBackoff": "0.5s", "maxBackoff": "5s", "backoffMultiplier": 2,
            "retryableStatusCodes": ["UNAVAILABLE", "RESOURCE_EXHAUSTED"]}}]})
CHANNEL_OPTIONS = [
    ("grpc.service_config", SERVICE_CONFIG),
    # gRPC retries only a request that it has kept, and by default it keeps 256 KiB.
    ("grpc.per_rpc_retry_buffer_size", 256 << 20)]
DEADLINE_SECONDS = 30

PUPILS = [("ana", 92, False), ("ben", 88, False), ("cai", 85, False), ("eva", 78, True)]


def market(order_by: str) -> dict[str, object]:
    return {
        "agents": [{"id": name, "attributes": {"score": score, "low_income": low_income},
                    "preferences": [{"branch": "north"}]} for name, score, low_income in PUPILS],
        "branches": [{"id": "north", "slots": [
            {"id": "reserve", "count": 1, "eligible": "low_income", "order_by": order_by, "unfilled_to": "open"},
            {"id": "open", "count": 2, "order_by": order_by}]}],
        "lottery": {"seed": "2027"}}


def faults(error: grpc.RpcError) -> list[str]:
    """The fields that the server refused, each with its reason."""
    trailer = dict(error.trailing_metadata()).get("grpc-status-details-bin", b"")
    bad_request = error_details_pb2.BadRequest()
    for detail in status_pb2.Status.FromString(trailer).details:
        detail.Unpack(bad_request)
    return [f"{each.field}: {each.description}" for each in bad_request.field_violations]


def assign(stub: api_grpc.MatchingServiceStub, order_by: str) -> None:
    try:
        request = ParseDict({"market": market(order_by)}, api.SolveRequest())
        response = stub.Solve(request, timeout=DEADLINE_SECONDS)
    except grpc.RpcError as error:
        if error.code() != grpc.StatusCode.INVALID_ARGUMENT:
            raise
        print("refused:", *faults(error))
        return
    for warning in response.warnings:
        print("warning:", warning)
    for seat in response.outcome.assignments:
        print(f"{seat.agent}: {seat.branch}, {seat.slot}")
    why = stub.Explain(api.ExplainRequest(market=request.market, unmatched=True), timeout=DEADLINE_SECONDS)
    for explanation in why.explanations:
        print(explanation.text, *(refusal.text for refusal in explanation.refusals), sep="\n  ")


def main() -> None:
    with grpc.insecure_channel(sys.argv[1], CHANNEL_OPTIONS) as channel:
        stub = api_grpc.MatchingServiceStub(channel)
        assign(stub, "score DESC")
        assign(stub, "scroe DESC")  # A typo, to show what an error holds.


if __name__ == "__main__":
    main()
