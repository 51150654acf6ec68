# Both bases are published for amd64 and arm64, and must be the same Debian release.
ARG NODE_IMAGE=node:26-trixie-slim
ARG BASE_IMAGE=debian:trixie-slim

# Runs on the target platform, because the image takes its Node binary from here.
FROM ${NODE_IMAGE} AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
# The server list is compiled in. A copy beside the steps would only mislead whoever edited it.
RUN npm run build && rm assets/servers.json

FROM ${BASE_IMAGE} AS system
# From Debian 13 on, names such as US/Pacific are in tzdata-legacy.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      binutils busybox libatomic1 libstdc++6 tzdata $(apt-cache pkgnames tzdata-legacy)
COPY --from=build /usr/local/bin/node /usr/local/bin/node
COPY scripts/image/gather.sh /tmp/gather.sh
RUN strip /usr/local/bin/node && bash /tmp/gather.sh /gathered

FROM scratch AS resource
COPY --from=system /gathered /
COPY --from=build /usr/local/LICENSE* /usr/share/doc/node/
COPY --from=build /src/assets /src/LICENSE /opt/resource/
# No ENV, USER or ENTRYPOINT: a base resource type would lose them.
CMD ["bash"]

FROM resource AS tests
COPY test/image /tmp/tests
RUN sh /tmp/tests/contents.sh && sh /tmp/tests/steps.sh

FROM resource
