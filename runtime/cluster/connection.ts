import type { Redis, RedisOptions } from "ioredis";
import { CLUSTER } from "../tuning.js";
import { type Address, causeOf } from "./address.js";
import { ClusterError } from "./error.js";
import type { Periods } from "./options.js";
import { loadPeers, type Peers } from "./peers.js";

export const milliseconds = (seconds: number): number => Math.ceil(1000 * seconds);

/** Waits until the work has ended in any way, but no longer than this. */
export async function atMost(seconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds(seconds));
  });
  await Promise.race([work.catch(() => {}), late]);
  clearTimeout(timer);
}

function fixFor(cause: string): string {
  if (/^NOAUTH/.test(cause)) return "Give its password, as in redis://:password@host or in IGOC_REDIS_PASSWORD.";
  if (/^(WRONGPASS|NOPERM)/.test(cause)) return "Check the user and the password.";
  if (/DB index/.test(cause)) return "Check the number of the database.";
  if (/certificate/i.test(cause)) return "Name the certificate of its authority in NODE_EXTRA_CA_CERTS.";
  return "Check the address, and that redis-server runs there and takes connections from this machine.";
}

/** A connection to Redis. While that is broken it is tried again and again, and commands fail at once. */
export class Connection {
  readonly peers: Peers = loadPeers();
  readonly redis: Redis;
  /** Why it broke. Commands say only that it has. */
  private fault: unknown;

  constructor(
    readonly address: Address,
    readonly periods: Periods,
  ) {
    this.redis = this.another({
      lazyConnect: true,
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      commandTimeout: milliseconds(periods.timeout),
    });
    this.redis.on("error", (error) => {
      this.fault ??= error;
    });
  }

  /**
   * A client for a consumer of BullMQ, whose commands have to wait for Redis to come back. The consumer duplicates it. If
   * it is closed while it is mending that duplicate, it goes on to connect again, for ever. So `close` is for good, and for both.
   */
  forConsumer(): { readonly redis: Redis; close(): void } {
    const clients: Redis[] = [];
    let isClosed = false;
    const duplicate = (): Redis => {
      const redis = this.another({ maxRetriesPerRequest: null });
      const connect = redis.connect.bind(redis);
      redis.connect = () => (isClosed ? Promise.reject(new Error("Connection is closed.")) : connect());
      redis.duplicate = duplicate as Redis["duplicate"];
      clients.push(redis);
      return redis;
    };
    const close = (): void => {
      isClosed = true;
      for (const redis of clients) redis.disconnect();
    };
    return { redis: duplicate(), close };
  }

  /** One more, to the same server. */
  another(options: Omit<RedisOptions, "replyMapping">): Redis {
    const { timeout, beat } = this.periods;
    const redis = new this.peers.ioredis.Redis({
      ...this.address.options,
      // With version 3, a server can send its clients on to another address.
      protocol: 2,
      connectTimeout: milliseconds(timeout),
      disconnectTimeout: milliseconds(CLUSTER.disconnectSeconds),
      retryStrategy: () => milliseconds(beat),
      ...options,
    });
    // With no listener, ioredis prints each error.
    return redis.on("error", () => {});
  }

  /** The first attempt has to succeed. Resolves to false if it is aborted. */
  async open(signal?: AbortSignal): Promise<boolean> {
    const { redis, address } = this;
    if (signal?.aborted) return false;
    const abort = (): void => redis.disconnect();
    signal?.addEventListener("abort", abort);
    try {
      await redis.connect();
      await redis.ping();
      // A database that cannot be selected is only reported, and commands would go to another.
      if (this.fault) throw this.fault;
    } catch (error) {
      redis.disconnect();
      if (signal?.aborted) return false;
      const cause = causeOf(this.fault ?? error, address);
      throw new ClusterError(`Cannot use Redis at ${address.shown} (${cause}). ${fixFor(cause)}`);
    } finally {
      signal?.removeEventListener("abort", abort);
    }
    return true;
  }

  /** For a command that failed. */
  describe(error: unknown): string {
    const cause = this.redis.status === "ready" ? causeOf(error, this.address) : "the connection is broken";
    return `Redis at ${this.address.shown} has failed (${cause})`;
  }

  close(): void {
    this.redis.disconnect();
  }
}
