// Verifying a few signatures makes V8 grow its young heap and start its top compiler, at a cost of over 10 MB.
// A step ends before either pays off. `serve` and the library keep V8's defaults.
const FLAGS = "--no-opt --semi-space-growth-factor=1";

/** Call it just before a measurement. It acts once the first packets are out, since `node:v8` is slow to load. */
export function keepFootprintSmall(): void {
  setImmediate(() => process.getBuiltinModule("node:v8").setFlagsFromString(FLAGS));
}
