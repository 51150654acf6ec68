resource_types:
  - name: time # takes the place of the built-in type
    type: registry-image
    source: { repository: ((registry))/roughtime-resource, tag: ((digest)) }

resources:
  - name: nightly # 02:00 on working days in Berlin
    type: time
    source: { cron: 0 2 * * Mon-Fri, location: Europe/Berlin, except_holidays: DE-BE }
  - name: deploy-hours # office hours, but not over the year's end
    type: time
    source:
      start: 9am
      stop: 4pm
      days: Mon-Thu
      location: Europe/Berlin
      except: { from: Dec 20, to: Jan 2 }

jobs:
  - name: build
    plan:
      - get: nightly
        trigger: true
  - name: deploy
    plan:
      - put: deploy-hours # the gate: outside those hours, the build fails here
        params: { gate: fail }
