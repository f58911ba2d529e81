import { freeAddresses, MEMORY_BYTES } from "../parallel/addresses.js";
import type { Cluster } from "../solve.js";
import { CLUSTER } from "../tuning.js";
import { parseAddress } from "./address.js";
import { atMost, Connection } from "./connection.js";
import { Dispatcher } from "./dispatcher.js";
import { type ClusterOptions, checkOptions, notifier, periodsOf } from "./options.js";

/** Where WebAssembly cannot run, the runtime advises the target `js`, which a cluster would refuse. */
function withClusterAdvice(error: unknown): unknown {
  if (!(error instanceof RangeError && error.message.includes("--target js"))) return error;
  // The compiler and a run with a second proof want three memories, and the heap has yet to grow.
  const remedy = freeAddresses() < MEMORY_BYTES ? "Raise the limit of ulimit -v by 33 GiB, or search" : "Search";
  const { cause } = error;
  const message = `Cannot run WebAssembly here (${cause}), and a cluster needs it. ${remedy} without the cluster, with the target js.`;
  return new RangeError(message, { cause });
}

/**
 * The workers on the Redis at this URL, as a value for the option `cluster`. It can serve any number of searches. Each
 * connects when it starts, and leaves nothing behind.
 */
export function clusterAt(url: string, given: ClusterOptions = {}): Cluster {
  // Each search reads them, and they count as they are now.
  const options = { ...given };
  checkOptions(options, ["jobSeconds", "timeout", "onNotice"]);
  const address = parseAddress(url);
  const { jobSeconds = CLUSTER.jobSeconds } = options;
  return {
    async lendTo(problem, { method = "auto", signal }, search) {
      if (method !== "auto") throw new RangeError(`The method ${method} cannot be shared with a cluster. Use auto.`);
      if (typeof problem?.code === "object" && "link" in problem.code) {
        throw new RangeError(
          "A cluster's workers run only WebAssembly, and this problem is compiled to JavaScript. Use the target wasm.",
        );
      }
      const connection = new Connection(address, periodsOf(options));
      const say = notifier(options);
      const isOpen = await connection.open(signal);
      let dispatcher: Dispatcher | undefined;
      let isOver = false;
      try {
        const result = await search((pool) => {
          if (isOpen && !isOver) dispatcher = new Dispatcher(connection, pool, jobSeconds, say);
        });
        if (isOpen && !dispatcher?.roster.isAccountedFor) say("The search has ended before any worker joined it.");
        return { ...result, stats: { remoteBoxes: 0, ...result.stats } };
      } catch (error) {
        throw withClusterAdvice(error);
      } finally {
        isOver = true;
        // The result does not wait for a Redis that has stopped answering. The keys then expire.
        if (dispatcher) await atMost(CLUSTER.closeSeconds, dispatcher.ended);
        connection.close();
      }
    },
  };
}
