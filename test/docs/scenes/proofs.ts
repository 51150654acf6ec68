// A file is stamped, and its proof is checked.
import { stage } from "../stage.ts";

async function stampAndRun(command) {
  const { step, shell } = await stage({
    files: { "build/app-1.2.tgz": "an artifact", "other.tgz": "another" },
  });
  const put = await step("out", { params: { stamp: "build/app-*.tgz" } });
  const get = await step("in", { version: JSON.parse(put.stdout).version }, "clock");
  return put.stderr + get.stderr + (await shell(`cp clock/proof.json build/* . && ${command}`));
}

export const stamped = () => stampAndRun("roughtime-resource verify proof.json --file app-1.2.tgz");
export const wrongFile = () => stampAndRun("roughtime-resource verify proof.json --file other.tgz");
export const strangeKeys = () =>
  stampAndRun(`ROUGHTIME_SERVERS=${process.env.ROUGHTIME_SERVERS} roughtime-resource verify proof.json`);
