// A test's own pipeline, and the parts that most of them share.
import { randomUUID } from "node:crypto";
import {
  buildsOf,
  fly,
  inputOf,
  setPipeline,
  tryFly,
  until,
  versionsOf,
} from "../../scripts/concourse/fly.ts";

export const seconds = (time) => Date.parse(time) / 1000;
export const inSeconds = (count) => new Date(Date.now() + count * 1000).toISOString().replace(/\.\d+/, "");

/** The resource `clock`. It is checked only when a test or a build asks, unless `check_every` is given. */
export const clock = (source, check_every = "never") => ({
  name: "clock",
  type: "time",
  source,
  check_every,
});

/** A pipeline whose one job, `job`, has this plan. */
export const oneJob = (resource, ...plan) => ({ resources: [resource], jobs: [{ name: "job", plan }] });

export const TRIGGER = { get: "clock", trigger: true };

/** A step that runs a script in our image. */
export const task = (script, { inputs = [], outputs = [] } = {}) => ({
  task: "script",
  config: {
    platform: "linux",
    image_resource: { type: "registry", source: { repository: "roughtime-resource" } },
    inputs: inputs.map((name) => ({ name })),
    outputs: outputs.map((name) => ({ name })),
    run: { path: "sh", args: ["-ec", script] },
  },
});

/** Sets and unpauses a pipeline, which is paused again when the test ends. */
export async function startPipeline({ onTestFinished }, config) {
  const name = `p-${randomUUID()}`;
  const pause = async () => void (await fly("pause-pipeline", "--pipeline", name));
  const unpause = () => fly("unpause-pipeline", "--pipeline", name);
  const builds = (job = "job") => buildsOf(name, job);
  const versions = () => versionsOf(name, "clock");
  const check = ["check-resource", "--resource", `${name}/clock`];

  /** The job's first builds, once they have ended, each with its log and its input. */
  async function finished(count, job = "job") {
    const all = await until(
      () => builds(job),
      (found) => found.length >= count && found.slice(0, count).every(({ end_time }) => end_time),
    );
    return Promise.all(
      all.slice(0, count).map(async (build) => ({
        ...build,
        input: await inputOf(build),
        log: (await tryFly("watch", "--build", `${build.id}`)).log,
      })),
    );
  }

  const trigger = (job = "job") => fly("trigger-job", "--job", `${name}/${job}`);

  await setPipeline(name, config);
  onTestFinished(pause);
  await unpause();
  return {
    name,
    pause,
    unpause,
    builds,
    versions,
    finished,
    trigger,
    set: (edited) => setPipeline(name, edited),
    times: async () => (await versions()).map(({ version }) => version.time),
    check: (...args) => fly(...check, ...args),
    tryCheck: () => tryFly(...check),
    /** Starts the job's first build by hand, and waits for its end. */
    run: (job = "job") => trigger(job).then(async () => (await finished(1, job))[0]),
  };
}

/** Returns once the scheduler has made two whole rounds, so that a build which is to come has come. */
export async function scheduled(context) {
  const witness = await startPipeline(context, { jobs: [{ name: "job", plan: [] }] });
  for (const count of [1, 2]) {
    await witness.trigger();
    await witness.finished(count);
  }
}

/** Skips the test on a Concourse that is older than that release. */
export async function skipBefore({ skip }, release) {
  const version = (await fly("--version")).trim();
  skip(version.localeCompare(release, "en", { numeric: true }) < 0, `it needs Concourse ${release}`);
}
