# Both bases are published for amd64 and arm64, and must be the same Debian release.
ARG NODE_IMAGE=node:26-trixie-slim
ARG BASE_IMAGE=debian:trixie-slim
# Declared for builders that do not set it. With no default, the line would empty it in older releases of BuildKit.
ARG BUILDPLATFORM=${BUILDPLATFORM}

# The bundles are the same for every platform, so they are made once, with no emulator.
FROM --platform=${BUILDPLATFORM} ${NODE_IMAGE} AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
# The server list is compiled in. A copy beside the steps would only mislead whoever edited it.
RUN npm run build && rm assets/servers.json

# Node for the target platform. A release builds this stage first, to learn whether the builder can run that platform.
FROM ${NODE_IMAGE} AS runtime
RUN node --version > /tmp/VERSION

FROM ${BASE_IMAGE} AS system
# A release sets this to its date, so that it never takes an earlier day's zone rules from the layer cache.
ARG PACKAGES_AS_OF=any
# From Debian 13 on, names such as US/Pacific are in tzdata-legacy.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      binutils busybox libatomic1 libstdc++6 tzdata $(apt-cache pkgnames tzdata-legacy)
COPY --from=runtime /usr/local/bin/node /usr/local/bin/node
COPY scripts/image/gather.sh /tmp/gather.sh
RUN strip /usr/local/bin/node && bash /tmp/gather.sh /gathered

FROM scratch AS resource
COPY --from=system /gathered /
COPY --from=runtime /usr/local/LICENSE* /tmp/VERSION /usr/share/doc/node/
COPY --from=build /src/assets /src/LICENSE /opt/resource/
# No ENV, USER or ENTRYPOINT: a base resource type would lose them.
CMD ["bash"]

FROM resource AS tests
COPY test/image /tmp/tests
RUN sh /tmp/tests/contents.sh && sh /tmp/tests/steps.sh

# The same files as `resource`. The copy changes nothing, but it cannot be made unless the tests pass.
FROM resource AS tested
COPY --from=tests /opt/resource/LICENSE /opt/resource/

FROM resource
