// The entry point of a worker thread of `report`. See ../validate/worker.ts for its imports.

export default Promise.all([
  import("../validate/worker-handler.ts"),
  import("./count-batch.ts"),
]).then(([{ createWorkerHandler }, { countBatch }]) => createWorkerHandler(countBatch));
