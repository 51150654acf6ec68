# Builds, tests and pushes the image for amd64 and arm64: at each commit, and every 30 days for new zone rules.
#
#   fly -t TARGET set-pipeline --pipeline roughtime-image --config examples/build-image.yml \
#     --var git_uri=URL --var registry=HOST
#
# registry_username and registry_password come from your credential manager. The worker must allow privileged tasks,
# and emulate the other platform with QEMU. docs/install.md says which parts of this were run.

resources:
  - name: source
    type: git
    source: { uri: ((git_uri)) }

  # Stock's time resource reads these two as ours does, so the pipeline can make your first image.
  - name: monthly
    type: time
    source: { interval: 720h }
  - name: now
    type: time

  - name: image
    type: registry-image
    source:
      repository: ((registry))/roughtime-resource
      tag: latest
      username: ((registry_username))
      password: ((registry_password))

jobs:
  - name: build
    serial: true
    plan:
      - in_parallel:
          - { get: source, trigger: true }
          - { get: monthly, trigger: true }
          - put: now

      # It has no `caches`, since a cached layer would keep the old zone rules.
      - task: test-and-build
        privileged: true
        config:
          platform: linux
          image_resource:
            type: registry-image
            source: { repository: concourse/oci-build-task }
          inputs: [{ name: source }]
          outputs: [{ name: image }]
          params:
            CONTEXT: source
            IMAGE_PLATFORM: linux/amd64,linux/arm64
            OUTPUT_OCI: "true"
            # Built first, from the layers that are then pushed. It runs the steps on each platform.
            ADDITIONAL_TARGETS: tests
          run: { path: build }

      # The version that this shows holds the digest to pin. A tag of its own keeps the registry from deleting it.
      - put: image
        no_get: true
        params: { image: image/image, additional_tags: now/epoch, tag_prefix: build- }
