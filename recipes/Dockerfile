# The command without its window. It has not been built.
#
#   docker build -f recipes/Dockerfile -t kuwahara:0.1.0 .
FROM rust:1-bookworm AS build
WORKDIR /source
COPY Cargo.toml Cargo.lock build.rs README.md ./
COPY scripts/setup.sh scripts/
COPY benches benches
COPY plugin plugin
COPY src src
RUN scripts/setup.sh build && cargo build --release --locked --no-default-features --features cli,heif

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends libavdevice59 libheif1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /source/target/release/kuwahara /usr/local/bin/
ENTRYPOINT ["kuwahara"]
