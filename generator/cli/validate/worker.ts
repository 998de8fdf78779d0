// The entry point of a worker thread of `validate`. Piscina loads it with `require`, under which
// Node finds no exports in the runtime's .cts source file. So the imports are dynamic.

export default Promise.all([import("./worker-handler.ts"), import("./validate-batch.ts")]).then(
  ([{ createWorkerHandler }, { validateBatch }]) => createWorkerHandler(validateBatch),
);
