ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY scripts/install-packages scripts/
RUN scripts/install-packages build
COPY . .
RUN cmake -S . -B build -G Ninja -DSLOTMATCH_BUILD_TESTS=OFF \
 && cmake --build build \
 && strip build/bin/slotmatch build/bin/slotmatch-server

FROM ${BASE}
COPY scripts/install-packages /tmp/scripts/
RUN /tmp/scripts/install-packages run \
 && apt-get clean \
 && rm -rf /tmp/scripts /var/lib/apt/lists/*
COPY --from=build /src/build/bin/slotmatch /src/build/bin/slotmatch-server /usr/local/bin/

# Health has a port of its own, so that the check works whatever TLS the service requires.
ENV SLOTMATCH_LISTEN=0.0.0.0:50051 \
    SLOTMATCH_HTTP_LISTEN=0.0.0.0:8080 \
    SLOTMATCH_METRICS_LISTEN=0.0.0.0:9464 \
    SLOTMATCH_HEALTH_LISTEN=127.0.0.1:50052
USER 65532:65532
EXPOSE 50051 8080 9464
# The check follows that port, and sees no other variable: they are meant for the server.
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s \
  CMD ["sh", "-c", "exec env -i PATH=\"$PATH\" slotmatch health --server \"127.0.0.1:${SLOTMATCH_HEALTH_LISTEN##*:}\" --timeout 3s"]
ENTRYPOINT ["slotmatch-server"]
