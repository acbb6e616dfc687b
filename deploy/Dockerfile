# From the top of the checkout: docker build -f deploy/Dockerfile -t fdcd .

FROM debian:bookworm-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
WORKDIR /src
COPY . .
RUN make deb

FROM debian:bookworm-slim
COPY --from=build /src/build/fdcd_*.deb /tmp/
# A fixed user id keeps a volume usable from one image to the next.
RUN useradd --uid 1793 --user-group --home-dir /var/lib/fdcd --shell /usr/sbin/nologin fdcd \
    && install -d -o fdcd -g fdcd -m 700 /var/lib/fdcd \
    && apt-get update \
    && apt-get install -y --no-install-recommends /tmp/fdcd_*.deb \
    && rm -rf /tmp/fdcd_*.deb /var/lib/apt/lists/*
COPY deploy/docker-entrypoint /usr/local/bin/
USER fdcd
ENV FDCD_LISTEN=0.0.0.0:1793 FDCD_DB=/var/lib/fdcd/fdcd.db FDCD_TOKEN_FILE=/var/lib/fdcd/tokens
VOLUME /var/lib/fdcd
EXPOSE 1793
ENTRYPOINT ["docker-entrypoint"]
