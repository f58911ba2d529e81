/** `igoc/cluster`: searches on many machines, through Redis. It needs Node, and the packages bullmq and ioredis. */
export type { Cluster } from "../solve.js";
export { clusterAt } from "./cluster.js";
export type { ClusterOptions, WorkOptions } from "./options.js";
export { work } from "./worker.js";
