# A Concourse image whose workers have this resource as the type `time`. docs/install.md says how to build and use it.
ARG CONCOURSE_IMAGE
ARG RESOURCE_IMAGE
# Declared for builders that do not set it. With no default, the line would empty it in older releases of BuildKit.
ARG BUILDPLATFORM=${BUILDPLATFORM}

FROM ${RESOURCE_IMAGE} AS resource

# Packs the target platform's files with the builder's own tools, so that no emulator is needed.
FROM --platform=${BUILDPLATFORM} ${RESOURCE_IMAGE} AS archive
COPY --from=resource / /rootfs
WORKDIR /time
# A worker imports the archive again only when `version` changes, so that holds the archive's hash.
RUN tar -czf rootfs.tgz -C /rootfs . \
 && printf '{"type":"time","version":"%s-%.12s","privileged":false,"unique_version_history":true}\n' \
      "$(roughtime-resource --version)" "$(sha256sum < rootfs.tgz)" > resource_metadata.json

FROM ${CONCOURSE_IMAGE}
COPY --from=archive /time /usr/local/concourse/resource-types/time
